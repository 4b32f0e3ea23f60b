//! Step 4: the values of a row's errors, once their columns are known.

use super::arithmetic::{Arithmetic, Plain};
use super::erasure::{locator_of, with_punctured};
use crate::code::Code;
use crate::error::Result;
use crate::field::check_elements;

/// The errors of one row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RowErrors {
    /// Ω(x) = Ψ(x) · S(x) mod x^r, without zeros above its degree. Ψ(x) is the product of
    /// (1 − X · x) over the located and the erased columns, and r is the number of syndromes.
    pub evaluator: Vec<u16>,
    /// Each column that has an error, in rising order, and the value to XOR onto its stored symbol.
    pub errors: Vec<(usize, u16)>,
}

/// Step 4: a row's errors, from its syndromes and its *errata*, which are the located columns and
/// its erased ones. The error at the point X is X^−b · Ω(x) / (x · Ψ'(x)) at x = 1/X, for the first
/// root b.
///
/// The result is `None` if the errata outnumber the syndromes, or if no errors in just those columns
/// explain all the syndromes.
pub fn forney(code: &Code, syndromes: &[u16], errata: &[usize]) -> Result<Option<RowErrors>> {
    check_elements(code.field(), syndromes)?;
    let (textbook, errata) = (code.textbook_form(), with_punctured(code, errata)?);
    let (mut forney, mut locator) = (Forney::default(), Vec::new());
    locator_of(&textbook, &errata, &mut locator);
    let arithmetic = &mut Plain::new(&textbook);
    let Some(values) = forney.error_values(&textbook, arithmetic, syndromes, &locator, &errata)
    else {
        return Ok(None);
    };
    let stored =
        errata.iter().zip(values).filter(|&(&j, &value)| j < code.layout().n && value != 0);
    let errors = stored.map(|(&column, &value)| (column, code.symbols().symbol(value))).collect();
    let mut evaluator = forney.evaluator;
    while evaluator.pop_if(|coefficient| *coefficient == 0).is_some() {}
    Ok(Some(RowErrors { evaluator, errors }))
}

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
