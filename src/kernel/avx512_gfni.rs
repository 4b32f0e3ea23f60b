//! AVX-512 with GFNI: 64 lanes, and one instruction for a product, an inverse or a linear map.

use std::arch::x86_64::*;

use super::aes;
use super::avx2::Avx2;
use super::avx2_gfni::{IDENTITY, bit_matrix};
use super::lanes::{Lanes, Registers, SEGMENT};
use super::unrolled;

/// Proof that the processor has AVX-512 (F, BW, VL and VBMI) and GFNI.
#[derive(Clone, Copy)]
pub struct Avx512Gfni(Avx2);

impl Avx512Gfni {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("gfni");
        Avx2::detect().filter(|_| present).map(Self)
    }
}

impl Registers for Avx512Gfni {
    const BYTES: usize = 64;
    type Register = __m512i;

    #[inline(always)]
    fn splat(self, byte: u8) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves AVX-512, and slicing checks the length.
        unsafe { _mm512_loadu_si512(bytes[..Self::BYTES].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, a: __m512i, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX-512, and slicing checks the length.
        unsafe { _mm512_storeu_si512(bytes[..Self::BYTES].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn join<'a>(self, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> __m512i {
        let low = self.0.join(&segment);
        let high = self.0.join(
            #[inline(always)]
            |index| segment(2 + index),
        );
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high) }
    }

    #[inline(always)]
    fn interleave(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        // SAFETY: `self` proves AVX-512.
        unsafe { [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)] }
    }

    #[inline(always)]
    fn shift_down(self, a: __m512i, b: __m512i) -> __m512i {
        // The bytes move within segments, so each segment is paired with the one after it.
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_alignr_epi8::<1>(_mm512_alignr_epi64::<2>(b, a), a) }
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_or_si512(a, b) }
    }

    #[inline(always)]
    fn wrapping_add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_add_epi8(a, b) }
    }

    #[inline(always)]
    fn wrapping_sub(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_sub_epi8(a, b) }
    }

    #[inline(always)]
    fn saturating_add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_adds_epu8(a, b) }
    }

    #[inline(always)]
    fn min(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_min_epu8(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        self.bits_to_mask(unsafe { _mm512_cmpeq_epi8_mask(a, b) })
    }

    #[inline(always)]
    fn at_most(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        self.bits_to_mask(unsafe { _mm512_cmple_epu8_mask(a, b) })
    }

    #[inline(always)]
    fn select(self, mask: __m512i, a: __m512i, b: __m512i) -> __m512i {
        // The compiler would turn a blend into a masked store, and a load of the same bytes has to
        // wait until such a store has reached the cache.
        const FIRST_CHOOSES: i32 = 0xca;
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_ternarylogic_epi64::<FIRST_CHOOSES>(mask, a, b) }
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 256], _: usize, index: __m512i) -> __m512i {
        let [a, b, c, d] = unrolled!(quarter in 0..4 => self.load(&table[64 * quarter..]));
        // SAFETY: `self` proves AVX-512 with VBMI.
        unsafe {
            let low = _mm512_permutex2var_epi8(a, index, b);
            let high = _mm512_permutex2var_epi8(c, index, d);
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), low, high)
        }
    }

    #[inline(always)]
    fn mask_to_bits(self, mask: __m512i) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_movepi8_mask(mask) }
    }

    #[inline(always)]
    fn bits_to_mask(self, bits: u64) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_movm_epi8(bits) }
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        Registers::prefetch(self.0, address);
    }
}

impl Lanes for Avx512Gfni {
    type Registers = Self;
    type Map = i64;
    type Argument = __m512i;
    type Factor = __m512i;

    #[inline(always)]
    fn registers(self) -> Self {
        self
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,gfni")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves each of these features.
        unsafe { enabled(work) }
    }

    fn linear_map(function: impl Fn(u8) -> u8) -> i64 {
        bit_matrix(function)
    }

    #[inline(always)]
    fn argument(self, a: __m512i) -> __m512i {
        a
    }

    #[inline(always)]
    fn apply(self, map: &i64, a: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 and GFNI.
        unsafe { _mm512_gf2p8affine_epi64_epi8::<0>(a, _mm512_set1_epi64(*map)) }
    }

    fn multiply_bytes(a: u8, b: u8) -> u8 {
        aes::multiply(a, b)
    }

    #[inline(always)]
    fn factor(self, a: __m512i) -> __m512i {
        a
    }

    #[inline(always)]
    fn multiply(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 and GFNI.
        unsafe { _mm512_gf2p8mul_epi8(a, b) }
    }

    #[inline(always)]
    fn invert(self, a: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 and GFNI.
        unsafe { _mm512_gf2p8affineinv_epi64_epi8::<0>(a, _mm512_set1_epi64(IDENTITY)) }
    }

    #[inline(always)]
    fn select_factor(self, mask: __m512i, a: __m512i, b: __m512i) -> __m512i {
        self.select(mask, a, b)
    }
}
