//! `cargo test` runs a tenth of the seeds and cases of each slow test. With `IRS_THOROUGH=1`, as in
//! `.ci/run`, it runs them all.

pub fn is_thorough() -> bool {
    std::env::var_os("IRS_THOROUGH").is_some_and(|value| value != "0")
}

/// All the items in a thorough run, and else the first tenth.
pub fn some_of<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    let items = Vec::from_iter(items);
    let count = if is_thorough() { items.len() } else { items.len().div_ceil(10) };
    items.into_iter().take(count)
}
