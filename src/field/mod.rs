//! Finite fields: the [`Field`] trait, GF(2^m) and GF(p).

mod binary;
pub(crate) mod polynomial;
mod prime;

pub use binary::BinaryField;
pub use prime::PrimeField;

use crate::error::{Error, Result};

/// The arithmetic of a finite field.
///
/// The operations take elements of the field, as [`Field::element`] makes them. They may panic on
/// other values of the element type.
pub trait Field {
    /// An element of the field.
    type Element: Copy + Eq + std::fmt::Debug + Into<u64>;

    /// The additive identity.
    const ZERO: Self::Element;

    /// The multiplicative identity.
    const ONE: Self::Element;

    /// The number of elements.
    fn order(&self) -> u64;

    /// The element that the number `value` stands for, if it is below the field's order.
    fn element(&self, value: u64) -> Option<Self::Element>;

    /// a + b.
    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// a − b.
    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// a · b.
    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// a / b, where b is not zero.
    fn div(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// base^exponent, with 0^0 = 1.
    fn pow(&self, base: Self::Element, exponent: u64) -> Self::Element {
        let bits = u64::BITS - exponent.leading_zeros();
        (0..bits).rev().fold(Self::ONE, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }
}

/// Fails on the first number that is no element of the field.
pub(crate) fn check_elements<F: Field>(field: &F, symbols: &[F::Element]) -> Result<()> {
    match symbols.iter().map(|&symbol| symbol.into()).find(|&value| value >= field.order()) {
        Some(value) => {
            Err(Error::OutOfRange { name: "a symbol", value, min: 0, max: field.order() - 1 })
        }
        None => Ok(()),
    }
}
