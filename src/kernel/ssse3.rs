//! SSSE3: 16 lanes, for x86-64 processors without AVX2.

use std::arch::x86_64::*;

use super::lanes::{Registers, SEGMENT};
use super::shuffles::{Shuffles, look_up_by_shuffles};

/// Proof that the processor has SSSE3.
#[derive(Clone, Copy)]
pub struct Ssse3(());

impl Ssse3 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("ssse3").then_some(Self(()))
    }
}

impl Registers for Ssse3 {
    const BYTES: usize = 16;
    type Register = __m128i;

    #[inline(always)]
    fn splat(self, byte: u8) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m128i {
        // SAFETY: `self` proves SSSE3, and slicing checks the length.
        unsafe { _mm_loadu_si128(bytes[..Self::BYTES].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, a: __m128i, bytes: &mut [u8]) {
        // SAFETY: `self` proves SSSE3, and slicing checks the length.
        unsafe { _mm_storeu_si128(bytes[..Self::BYTES].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn join<'a>(self, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> __m128i {
        self.load(segment(0))
    }

    #[inline(always)]
    fn interleave(self, a: __m128i, b: __m128i) -> [__m128i; 2] {
        // SAFETY: `self` proves SSSE3.
        unsafe { [_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)] }
    }

    #[inline(always)]
    fn shift_down(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_alignr_epi8::<1>(b, a) }
    }

    #[inline(always)]
    fn xor(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_xor_si128(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_and_si128(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_or_si128(a, b) }
    }

    #[inline(always)]
    fn wrapping_add(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_add_epi8(a, b) }
    }

    #[inline(always)]
    fn wrapping_sub(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_sub_epi8(a, b) }
    }

    #[inline(always)]
    fn saturating_add(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_adds_epu8(a, b) }
    }

    #[inline(always)]
    fn min(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_min_epu8(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_cmpeq_epi8(a, b) }
    }

    #[inline(always)]
    fn at_most(self, a: __m128i, b: __m128i) -> __m128i {
        self.equal(a, self.min(a, b))
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 256], used: usize, index: __m128i) -> __m128i {
        look_up_by_shuffles(self, table, used, index)
    }

    #[inline(always)]
    fn mask_to_bits(self, mask: __m128i) -> u64 {
        // SAFETY: `self` proves SSSE3.
        u64::from(unsafe { _mm_movemask_epi8(mask) } as u32)
    }

    #[inline(always)]
    fn bits_to_mask(self, bits: u64) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe {
            // Lane i takes byte i / 8 of the bits, and tests bit i % 8 of it.
            let byte_of_lane = _mm_set_epi64x(0x0101_0101_0101_0101, 0);
            let bit_of_lane = _mm_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let spread = _mm_shuffle_epi8(_mm_cvtsi32_si128(bits as i32), byte_of_lane);
            self.equal(self.and(spread, bit_of_lane), bit_of_lane)
        }
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 has the instruction, and it faults on no address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
    }
}

impl Shuffles for Ssse3 {
    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "ssse3")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves SSSE3.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn shuffle(self, table: &[u8; SEGMENT], index: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { _mm_shuffle_epi8(self.load(table), index) }
    }

    #[inline(always)]
    fn high_nibbles(self, a: __m128i) -> __m128i {
        // SAFETY: `self` proves SSSE3.
        unsafe { self.and(_mm_srli_epi16::<4>(a), self.splat(0x0f)) }
    }
}
