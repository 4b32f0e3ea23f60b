//! The Fourier transform of length 15 over GF(2^8), in 20 products instead of 196.

use super::{Lanes, Vector, unrolled};

/// The length of the transform.
pub const DFT_POINTS: usize = 15;

/// X_k = Σ_i x_i · ω^(ik), where ω has order 15.
pub struct Dft15<L: Lanes> {
    /// Multiplies by ω^5, of order 3.
    third: L::Map,
    /// The maps that multiply by ρ², ρ + ρ², ρ² + ρ⁴ and ρ + ρ⁴, where ρ = ω³ has order 5.
    fifth: [L::Map; 4],
}

impl<L: Lanes> Dft15<L> {
    /// `times_power(a, k)` is a · ω^k, in whatever basis the transform is to work in.
    pub fn new(times_power: impl Fn(u8, usize) -> u8) -> Self {
        let times_sum = |exponents: &[usize]| {
            L::linear_map(|a| exponents.iter().fold(0, |sum, &k| sum ^ times_power(a, k)))
        };
        Self {
            third: times_sum(&[5]),
            fifth: [&[6][..], &[3, 6], &[6, 12], &[3, 12]].map(times_sum),
        }
    }

    /// Takes x_i from `input`, and hands k and X_k to `output`.
    ///
    /// Good and Thomas: with i = 5a + 3b, ω^(ik) = (ω^5)^(ak) · (ω³)^(bk). So five transforms of
    /// length 3 and three of length 5 do the work, with no factors between them.
    #[inline(always)]
    pub fn apply(
        &self,
        input: impl Fn(usize) -> Vector<L>,
        mut output: impl FnMut(usize, Vector<L>),
    ) {
        let thirds = unrolled!(b in 0..5 => {
            self.dft3(unrolled!(a in 0..3 => input((5 * a + 3 * b) % DFT_POINTS)))
        });
        unrolled!(k_mod_3 in 0..3 => {
            let fifths = self.dft5(unrolled!(b in 0..5 => thirds[b][k_mod_3]));
            // The Chinese remainder theorem gives k.
            unrolled!(k_mod_5 in 0..5 => {
                output((10 * k_mod_3 + 6 * k_mod_5) % DFT_POINTS, fifths[k_mod_5])
            })
        });
    }

    /// One product, because the square of a third root of unity is that root plus 1.
    #[inline(always)]
    fn dft3(&self, [x0, x1, x2]: [Vector<L>; 3]) -> [Vector<L>; 3] {
        let sum = x1 + x2;
        let first = x0 + x2 + sum.map(&self.third);
        [x0 + sum, first, first + sum]
    }

    /// Five products, because ρ² + ρ³ = ρ + ρ⁴ + 1.
    #[inline(always)]
    fn dft5(&self, [x0, x1, x2, x3, x4]: [Vector<L>; 5]) -> [Vector<L>; 5] {
        let [rho2, rho_plus_rho2, rho2_plus_rho4, rho_plus_rho4] = &self.fifth;
        let (outer, inner) = (x1 + x4, x2 + x3);
        let all = outer + inner;
        let common = x0 + (x3 + x4).map(rho_plus_rho4) + all.map(rho2);
        let first = common + x3 + outer.map(rho_plus_rho2);
        let second = common + x4 + inner.map(rho2_plus_rho4);
        let mirror = all.map(rho_plus_rho4);
        [x0 + all, first, second, second + mirror + outer, first + mirror + inner]
    }
}
