//! The Fourier transform of length 15 over GF(2^8), in 23 products instead of 196.

use super::{Lanes, Vector, aes};

/// The length of the transform.
pub const DFT_POINTS: usize = 15;

/// ω, an element of order 15.
pub fn dft_root() -> u8 {
    aes::pow(aes::GENERATOR, 255 / DFT_POINTS)
}

/// X_k = Σ_i x_i · ω^(ik).
pub struct Dft15<L: Lanes> {
    /// Multiplies by ω^5, of order 3.
    third: L::Map,
    /// Multiply by ρ, ρ², ρ⁴ and ρ + ρ⁴, where ρ = ω³ has order 5.
    fifth: [L::Map; 4],
}

impl<L: Lanes> Dft15<L> {
    pub fn new() -> Self {
        let omega = |exponent| aes::pow(dft_root(), exponent);
        Self {
            third: aes::times::<L>(omega(5)),
            fifth: [omega(3), omega(6), omega(12), omega(3) ^ omega(12)].map(aes::times::<L>),
        }
    }

    /// Good and Thomas: with i = 5a + 3b, ω^(ik) = (ω^5)^(ak) · (ω³)^(bk). So five transforms of
    /// length 3 and three of length 5 do the work, with no factors between them.
    #[inline(always)]
    pub fn apply(&self, x: [Vector<L>; DFT_POINTS]) -> [Vector<L>; DFT_POINTS] {
        let [a0, b0, c0] = self.dft3([x[0], x[5], x[10]]);
        let [a1, b1, c1] = self.dft3([x[3], x[8], x[13]]);
        let [a2, b2, c2] = self.dft3([x[6], x[11], x[1]]);
        let [a3, b3, c3] = self.dft3([x[9], x[14], x[4]]);
        let [a4, b4, c4] = self.dft3([x[12], x[2], x[7]]);
        // X_k is output k mod 5 of transform k mod 3.
        let [x0, x6, x12, x3, x9] = self.dft5([a0, a1, a2, a3, a4]);
        let [x10, x1, x7, x13, x4] = self.dft5([b0, b1, b2, b3, b4]);
        let [x5, x11, x2, x8, x14] = self.dft5([c0, c1, c2, c3, c4]);
        [x0, x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14]
    }

    /// One product, because the square of a third root of unity is that root plus 1.
    #[inline(always)]
    fn dft3(&self, [x0, x1, x2]: [Vector<L>; 3]) -> [Vector<L>; 3] {
        let sum = x1 + x2;
        let first = x0 + x2 + sum.map(&self.third);
        [x0 + sum, first, first + sum]
    }

    /// Six products, because ρ² + ρ³ = ρ + ρ⁴ + 1.
    #[inline(always)]
    fn dft5(&self, [x0, x1, x2, x3, x4]: [Vector<L>; 5]) -> [Vector<L>; 5] {
        let [rho, rho2, rho4, rho_plus_rho4] = &self.fifth;
        let (outer, inner) = (x1 + x4, x2 + x3);
        let common = x0 + (x3 + x4).map(rho_plus_rho4);
        let first = common + x3 + outer.map(rho) + inner.map(rho2);
        let second = common + x4 + outer.map(rho2) + inner.map(rho4);
        let mirror = (outer + inner).map(rho_plus_rho4);
        [x0 + outer + inner, first, second, second + mirror + outer, first + mirror + inner]
    }
}
