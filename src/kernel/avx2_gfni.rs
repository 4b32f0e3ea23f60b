//! AVX2 with GFNI: 32 lanes, and one instruction for a product, an inverse or a linear map.

use std::arch::x86_64::*;

use super::aes;
use super::avx2::Avx2;
use super::lanes::{Lanes, Registers};

/// The matrix of the identity map, as `gf2p8affine` reads it.
pub const IDENTITY: i64 = 0x0102_0408_1020_4080;

/// The matrix of a linear function, as `gf2p8affine` reads it: byte 7 − i selects the input bits
/// whose sum is output bit i.
pub fn bit_matrix(function: impl Fn(u8) -> u8) -> i64 {
    // Byte i starts as the image of input bit i. Three exchanges of blocks transpose the bits.
    let mut bits = u64::from_le_bytes(std::array::from_fn(|input| function(1 << input)));
    for (distance, block) in
        [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0xf0f0_f0f0)]
    {
        let differing = (bits ^ bits >> distance) & block;
        bits ^= differing | differing << distance;
    }
    bits.swap_bytes() as i64
}

/// Proof that the processor has AVX2 and GFNI.
#[derive(Clone, Copy)]
pub struct Avx2Gfni(Avx2);

impl Avx2Gfni {
    pub fn detect() -> Option<Self> {
        Avx2::detect().filter(|_| is_x86_feature_detected!("gfni")).map(Self)
    }
}

impl Lanes for Avx2Gfni {
    type Registers = Avx2;
    type Map = i64;
    type Argument = __m256i;
    type Factor = __m256i;

    #[inline(always)]
    fn registers(self) -> Avx2 {
        self.0
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,gfni")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves AVX2 and GFNI.
        unsafe { enabled(work) }
    }

    fn linear_map(function: impl Fn(u8) -> u8) -> i64 {
        bit_matrix(function)
    }

    #[inline(always)]
    fn argument(self, a: __m256i) -> __m256i {
        a
    }

    #[inline(always)]
    fn apply(self, map: &i64, a: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2 and GFNI.
        unsafe { _mm256_gf2p8affine_epi64_epi8::<0>(a, _mm256_set1_epi64x(*map)) }
    }

    fn multiply_bytes(a: u8, b: u8) -> u8 {
        aes::multiply(a, b)
    }

    #[inline(always)]
    fn factor(self, a: __m256i) -> __m256i {
        a
    }

    #[inline(always)]
    fn multiply(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2 and GFNI.
        unsafe { _mm256_gf2p8mul_epi8(a, b) }
    }

    #[inline(always)]
    fn invert(self, a: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2 and GFNI.
        unsafe { _mm256_gf2p8affineinv_epi64_epi8::<0>(a, _mm256_set1_epi64x(IDENTITY)) }
    }

    #[inline(always)]
    fn select_factor(self, mask: __m256i, a: __m256i, b: __m256i) -> __m256i {
        self.0.select(mask, a, b)
    }
}
