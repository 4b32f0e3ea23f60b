//! Step 5: the values of a row's errors, once their columns are known.

use super::arithmetic::Arithmetic;
use crate::code::Code;

/// Forney's formula, and the buffers to compute it in.
#[derive(Default)]
pub struct Forney {
    evaluator: Vec<u16>,
    odd_terms: Vec<u16>,
    numerators: Vec<u16>,
    denominators: Vec<u16>,
}

impl Forney {
    /// The error values at `columns`, whose locator is Ψ(x), or `None` if no errors in just these
    /// columns explain all the syndromes. So a row corrected by these values is a codeword.
    pub fn error_values(
        &mut self,
        code: &Code,
        arithmetic: &mut dyn Arithmetic,
        syndromes: &[u16],
        locator: &[u16],
        columns: &[usize],
    ) -> Option<&[u16]> {
        // The key equation: Ω(x) = Ψ(x) · S(x) mod x^r has a lower degree than Ψ(x).
        arithmetic.multiply(locator, syndromes, &mut self.evaluator);
        let (evaluator, excess) = self.evaluator.split_at_checked(columns.len())?;
        if excess.iter().fold(0, |any, coefficient| any | coefficient) != 0 {
            return None;
        }

        // e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j. In characteristic 2, x · Ψ'(x) is the odd
        // terms of Ψ(x).
        locator.clone_into(&mut self.odd_terms);
        self.odd_terms.iter_mut().step_by(2).for_each(|even_term| *even_term = 0);
        arithmetic.evaluate(evaluator, columns, &mut self.numerators);
        arithmetic.evaluate(&self.odd_terms, columns, &mut self.denominators);

        let (field, multipliers) = (code.field(), &code.columns().multipliers);
        for ((value, &derivative), &column) in
            self.numerators.iter_mut().zip(&self.denominators).zip(columns)
        {
            *value = field.divide_by_product(*value, derivative, multipliers[column]);
        }
        Some(&self.numerators)
    }
}
