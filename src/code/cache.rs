//! Tables that are built when first needed, and then shared by all users of a code.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use super::Code;

/// A code's tables. A table is found by its type, so there is at most one of each.
#[derive(Default)]
pub(super) struct Cache(Mutex<Vec<Arc<dyn Any + Send + Sync>>>);

impl Code {
    /// Whether the two share their tables.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The code's table of this type. It must depend on nothing but the code, and must not hold the
    /// code itself, which would then never be freed.
    pub(crate) fn table<T: Any + Send + Sync>(&self, build: impl FnOnce() -> T) -> Arc<T> {
        let tables = || self.0.cache.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = tables().iter().find(|table| table.is::<T>()).cloned();
        if let Some(Ok(table)) = known.map(Arc::downcast) {
            return table;
        }
        // The lock is not held meanwhile, because one table may be built from another.
        let table = Arc::new(build());
        let mut tables = tables();
        if !tables.iter().any(|table| table.is::<T>()) {
            tables.push(table.clone());
        }
        table
    }
}
