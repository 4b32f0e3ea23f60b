//! Step 2: taking the erasures out of a row's syndromes.

use super::arithmetic::Arithmetic;
use crate::code::Code;
use crate::field::polynomial::extend_locator;

/// Forney's modified syndromes, and the buffers to compute them in.
#[derive(Default)]
pub struct ErasureFilter {
    locator: Vec<u16>,
    product: Vec<u16>,
}

impl ErasureFilter {
    /// With Γ(x) = Π (1 − X_j · x) over the e erased columns, the coefficients of Γ(x) · S(x) from
    /// x^e on no longer depend on the erased symbols. So the sequence is shorter by e.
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
        self.locator.clear();
        self.locator.push(1);
        for &column in erasures {
            extend_locator(code.field(), &mut self.locator, code.columns().points[column]);
        }
        arithmetic.multiply(&self.locator, syndromes, &mut self.product);
        self.product.get(erasures.len()..).unwrap_or_default()
    }
}
