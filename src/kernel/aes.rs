//! The AES field, GF(2^8) modulo 0x11b. It is the only one that the GFNI instructions know, and the
//! portable back end multiplies in it too.

use std::sync::LazyLock;

use galois_2p8::{Field, GeneralField, IrreducablePolynomial};

/// x^8 reduced by the field's polynomial.
pub const REDUCTION: u8 = 0x1b;

/// x + 1, whose powers are all the non-zero elements.
const GENERATOR: u8 = 3;

/// The generator's powers, and the exponent of each element but zero.
static POWERS_AND_LOGARITHMS: LazyLock<([u8; 255], [usize; 256])> = LazyLock::new(|| {
    let field = GeneralField::new(IrreducablePolynomial::Poly84310);
    let (mut powers, mut logarithms) = ([1; 255], [0; 256]);
    for exponent in 1..powers.len() {
        powers[exponent] = field.mult(powers[exponent - 1], GENERATOR);
        logarithms[usize::from(powers[exponent])] = exponent;
    }
    (powers, logarithms)
});

/// 1/a at index a, and 0 at 0.
pub static INVERSES: LazyLock<[u8; 256]> = LazyLock::new(|| {
    let (powers, logarithms) = &*POWERS_AND_LOGARITHMS;
    std::array::from_fn(|a| if a == 0 { 0 } else { powers[(255 - logarithms[a]) % 255] })
});

pub fn multiply(a: u8, b: u8) -> u8 {
    let (powers, logarithms) = &*POWERS_AND_LOGARITHMS;
    match (a, b) {
        (0, _) | (_, 0) => 0,
        _ => powers[(logarithms[usize::from(a)] + logarithms[usize::from(b)]) % 255],
    }
}
