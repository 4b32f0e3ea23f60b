//! The AES field, in which every back end multiplies, and the way into it from other fields.
//!
//! The GFNI instructions know only GF(2^8) modulo 0x11b. All fields of 256 elements are isomorphic,
//! and an isomorphism is linear over GF(2), so one [`Lanes::apply`] carries any symbol there.

use std::sync::LazyLock;

use galois_2p8::{Field, GeneralField, IrreducablePolynomial};

use super::Lanes;

/// x^8 reduced by the field's polynomial.
pub const REDUCTION: u8 = 0x1b;

/// x + 1, whose powers are all the non-zero elements.
pub const GENERATOR: u8 = 3;

/// a · b at index 256a + b.
static PRODUCTS: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let field = GeneralField::new(IrreducablePolynomial::Poly84310);
    (0..=u16::MAX).map(u16::to_be_bytes).map(|[a, b]| field.mult(a, b)).collect()
});

/// The generator's powers, and the exponent of each element but zero.
static POWERS_AND_LOGARITHMS: LazyLock<(Vec<u8>, [usize; 256])> = LazyLock::new(|| {
    let (powers, mut logarithms) = (powers(GENERATOR).take(255).collect::<Vec<_>>(), [0; 256]);
    (0..).zip(&powers).for_each(|(exponent, &power)| logarithms[usize::from(power)] = exponent);
    (powers, logarithms)
});

/// 1/a at index a, and 0 at 0.
pub static INVERSES: LazyLock<[u8; 256]> =
    LazyLock::new(|| std::array::from_fn(|a| pow(a as u8, 254)));

pub fn mul(a: u8, b: u8) -> u8 {
    PRODUCTS[usize::from(u16::from_be_bytes([a, b]))]
}

pub fn inverse(a: u8) -> u8 {
    INVERSES[usize::from(a)]
}

/// 1, base, base², …
pub fn powers(base: u8) -> impl Iterator<Item = u8> {
    std::iter::successors(Some(1), move |&power| Some(mul(power, base)))
}

pub fn pow(base: u8, exponent: usize) -> u8 {
    let (powers, logarithms) = &*POWERS_AND_LOGARITHMS;
    match base {
        0 => u8::from(exponent == 0),
        _ => powers[logarithms[usize::from(base)] * (exponent % 255) % 255],
    }
}

/// The map that multiplies by a constant.
pub fn times<L: Lanes>(constant: u8) -> L::Map {
    L::linear_map(|a| mul(a, constant))
}

/// The image of every element of the field with this irreducible polynomial of degree 8: x goes to
/// a root of the polynomial.
pub fn isomorphism(polynomial: u32) -> [u8; 256] {
    let evaluate = |bits: u32, point: u8| {
        (0..=8).rev().fold(0, |value, bit| mul(value, point) ^ (bits >> bit & 1) as u8)
    };
    let root = (0..=255)
        .find(|&point| evaluate(polynomial, point) == 0)
        .expect("an irreducible polynomial of degree 8 splits in GF(2^8)");
    std::array::from_fn(|element| evaluate(element as u32, root))
}
