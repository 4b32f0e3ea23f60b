//! The rest of step 1: taking the erasures out of a row's syndromes.

use super::arithmetic::{Arithmetic, Plain};
use crate::code::Code;
use crate::error::{Result, in_range};
use crate::field::check_elements;
use crate::field::polynomial::extend_locator;

/// What the synthesizer gets from a row whose `erased` columns are known: the coefficients of
/// Γ(x) · S(x) from x^e up to x^(r − 1), where Γ(x) = Π (1 − X · x) over the e erased columns, and r
/// is the number of syndromes. Without erasures, these are the syndromes themselves.
pub fn sequence(code: &Code, syndromes: &[u16], erased: &[usize]) -> Result<Vec<u16>> {
    check_elements(code.field(), syndromes)?;
    let (textbook, erased) = (code.textbook_form(), with_punctured(code, erased)?);
    let mut filter = ErasureFilter::default();
    Ok(filter.remove(&textbook, &mut Plain::new(&textbook), syndromes, &erased).to_vec())
}

/// These columns and the punctured ones, each once and in rising order.
pub(super) fn with_punctured(code: &Code, columns: &[usize]) -> Result<Vec<usize>> {
    let stored = code.layout().n;
    columns
        .iter()
        .try_for_each(|&column| in_range("a column", column, 0..=stored - 1).map(drop))?;
    let mut all = Vec::from_iter(columns.iter().copied().chain(stored..code.textbook_form().n()));
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

/// Π (1 − X_j · x) over these columns.
pub(super) fn locator_of(code: &Code, columns: &[usize], locator: &mut Vec<u16>) {
    locator.clear();
    locator.push(1);
    for &column in columns {
        extend_locator(code.field(), locator, code.columns().points[column]);
    }
}

/// Forney's modified syndromes, and the buffers to compute them in.
#[derive(Default)]
pub struct ErasureFilter {
    locator: Vec<u16>,
    product: Vec<u16>,
}

impl ErasureFilter {
    /// From x^e on, the coefficients of Γ(x) · S(x) no longer depend on the erased symbols. So the
    /// sequence is shorter by e.
    pub fn remove<'a>(
        &'a mut self,
        code: &Code,
        arithmetic: &mut dyn Arithmetic,
        syndromes: &'a [u16],
        erasures: &[usize],
    ) -> &'a [u16] {
        if erasures.is_empty() {
            return syndromes;
        }
        locator_of(code, erasures, &mut self.locator);
        arithmetic.multiply(&self.locator, syndromes, &mut self.product);
        self.product.get(erasures.len()..).unwrap_or_default()
    }
}
