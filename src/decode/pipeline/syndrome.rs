//! Step 1: the syndromes of a row.

use crate::field::Field;

/// S_i = Σ_j y_j · v_j · X_j^i for i < `count`. A codeword adds nothing to these sums, so they
/// depend on the errors alone: S_i = Σ_j e_j · v_j · X_j^i.
///
/// `terms` holds y_j · v_j on entry, and is used up.
pub fn syndromes<F: Field>(
    field: &F,
    locators: &[F::Element],
    terms: &mut [F::Element],
    count: usize,
    syndromes: &mut Vec<F::Element>,
) {
    syndromes.clear();
    for _ in 0..count {
        let mut sum = F::ZERO;
        for (term, &locator) in terms.iter_mut().zip(locators) {
            sum = field.add(sum, *term);
            *term = field.mul(*term, locator);
        }
        syndromes.push(sum);
    }
}
