//! Step 5: the values of a row's errors, once their columns are known.

use super::arithmetic::Arithmetic;
use crate::code::Code;
use crate::field::Field;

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
        if excess.iter().any(|&coefficient| coefficient != 0) {
            return None;
        }

        // e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j. In characteristic 2, x · Ψ'(x) is the odd
        // terms of Ψ(x).
        self.odd_terms.clear();
        let terms = locator.iter().enumerate();
        self.odd_terms.extend(terms.map(|(power, &term)| if power % 2 == 1 { term } else { 0 }));
        arithmetic.evaluate(evaluator, columns, &mut self.numerators);
        arithmetic.evaluate(&self.odd_terms, columns, &mut self.denominators);

        let (field, multipliers) = (code.field(), &code.columns().multipliers);
        for (index, value) in self.numerators.iter_mut().enumerate() {
            let denominator = field.mul(self.denominators[index], multipliers[columns[index]]);
            *value = field.div(*value, denominator);
        }
        Some(&self.numerators)
    }
}
