//! The result of a synthesis.

use crate::field::Field;
use crate::field::polynomial::convolve;

/// A linear feedback shift register of length l, with the connection polynomial
/// σ(x) = 1 + σ_1·x + … + σ_l·x^l. It generates a sequence if S_j = −Σ_i σ_i · S_(j−i) from the
/// symbol after the first l on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShiftRegister<E> {
    polynomial: Vec<E>,
    unique: Option<bool>,
}

impl<E: Copy> ShiftRegister<E> {
    pub(super) fn new(polynomial: Vec<E>, unique: Option<bool>) -> Self {
        Self { polynomial, unique }
    }

    /// l, the number of cells. It can exceed the polynomial's degree.
    pub fn length(&self) -> usize {
        self.polynomial.len() - 1
    }

    /// The l + 1 coefficients of σ(x), from σ_0 = 1 up.
    pub fn polynomial(&self) -> &[E] {
        &self.polynomial
    }

    /// Whether no other register of this length would do, if the algorithm can tell.
    pub fn is_unique(&self) -> Option<bool> {
        self.unique
    }

    /// The symbols that follow `sequence`, without end. These fill in its wild cards. A register
    /// leaves its first l symbols free, so where the sequence is shorter than that, they are zeros.
    pub fn continuation<F: Field<Element = E>>(
        &self,
        field: &F,
        sequence: &[E],
    ) -> impl Iterator<Item = E> {
        let mut cells = sequence[sequence.len().saturating_sub(self.length())..].to_vec();
        std::iter::repeat_with(move || {
            if cells.len() < self.length() {
                cells.push(F::ZERO);
                return F::ZERO;
            }
            let next = field.sub(F::ZERO, convolve(field, &self.polynomial[1..], &cells));
            cells.push(next);
            cells.remove(0);
            next
        })
    }
}
