//! AVX2: 32 lanes. A linear map is two byte shuffles, one for each half of a byte.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::aes;
use super::lanes::{Lanes, Registers, SEGMENT};

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    #[inline]
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    /// `table[index]` in every lane whose index is below 16, and 0 where its top bit is set.
    #[inline(always)]
    fn look_up(self, table: &[u8; SEGMENT], index: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2, and the table has the 16 bytes that are read.
        unsafe {
            let table = _mm256_broadcastsi128_si256(_mm_loadu_si128(table.as_ptr().cast()));
            _mm256_shuffle_epi8(table, index)
        }
    }

    /// The mask of the lanes whose top bit is set, and the lanes shifted left by one bit.
    #[inline(always)]
    fn shift_out(self, a: __m256i) -> (__m256i, __m256i) {
        // SAFETY: `self` proves AVX2.
        unsafe { (_mm256_cmpgt_epi8(self.splat(0), a), _mm256_add_epi8(a, a)) }
    }
}

impl Registers for Avx2 {
    const BYTES: usize = 32;
    type Register = __m256i;

    #[inline(always)]
    fn splat(self, byte: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves AVX2, and slicing checks the length.
        unsafe { _mm256_loadu_si256(bytes[..Self::BYTES].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, a: __m256i, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX2, and slicing checks the length.
        unsafe { _mm256_storeu_si256(bytes[..Self::BYTES].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn join<'a>(self, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> __m256i {
        // SAFETY: `self` proves AVX2, and each segment has the 16 bytes that are read.
        unsafe { _mm256_loadu2_m128i(segment(1).as_ptr().cast(), segment(0).as_ptr().cast()) }
    }

    #[inline(always)]
    fn interleave(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)] }
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn wrapping_sub(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_sub_epi8(a, b) }
    }

    #[inline(always)]
    fn saturating_add(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_adds_epu8(a, b) }
    }

    #[inline(always)]
    fn min(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_min_epu8(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cmpeq_epi8(a, b) }
    }

    #[inline(always)]
    fn at_most(self, a: __m256i, b: __m256i) -> __m256i {
        self.equal(a, self.min(a, b))
    }

    #[inline(always)]
    fn mask_to_bits(self, mask: __m256i) -> u64 {
        // SAFETY: `self` proves AVX2.
        u64::from(unsafe { _mm256_movemask_epi8(mask) } as u32)
    }

    #[inline(always)]
    fn bits_to_mask(self, bits: u64) -> __m256i {
        const EACH_BYTE: i64 = 0x0101_0101_0101_0101;
        // SAFETY: `self` proves AVX2.
        unsafe {
            // Lane i takes byte i / 8 of the bits, and tests bit i % 8 of it.
            let byte_of_lane = _mm256_setr_epi64x(0, EACH_BYTE, 2 * EACH_BYTE, 3 * EACH_BYTE);
            let bit_of_lane = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let spread = _mm256_shuffle_epi8(_mm256_set1_epi32(bits as i32), byte_of_lane);
            self.equal(self.and(spread, bit_of_lane), bit_of_lane)
        }
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 has the instruction, and it faults on no address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
    }
}

impl Lanes for Avx2 {
    const MAP_COST: usize = 2;
    type Registers = Self;
    /// The images of the 16 low half-bytes, and of the 16 high ones.
    type Map = [[u8; SEGMENT]; 2];

    #[inline(always)]
    fn registers(self) -> Self {
        self
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves AVX2.
        unsafe { enabled(work) }
    }

    fn linear_map(function: impl Fn(u8) -> u8) -> Self::Map {
        [from_fn(|low| function(low as u8)), from_fn(|high| function((high as u8) << 4))]
    }

    #[inline(always)]
    fn apply(self, [low_images, high_images]: &Self::Map, a: __m256i) -> __m256i {
        let low = self.and(a, self.splat(0x0f));
        // SAFETY: `self` proves AVX2.
        let high = self.and(unsafe { _mm256_srli_epi16::<4>(a) }, self.splat(0x0f));
        self.xor(self.look_up(low_images, low), self.look_up(high_images, high))
    }

    /// Σ_i a_i · (b · x^i). In a loop that keeps `a` or `b` fixed, half of the work is done once.
    #[inline(always)]
    fn multiply(self, a: __m256i, mut b: __m256i) -> __m256i {
        let mut product = self.splat(0);
        for bit in 0..8 {
            let bit = self.splat(1 << bit);
            product = self.xor(product, self.and(self.equal(self.and(a, bit), bit), b));
            let (overflows, doubled) = self.shift_out(b);
            b = self.xor(doubled, self.and(overflows, self.splat(aes::REDUCTION)));
        }
        product
    }

    /// Looks the inverse up in 16 tables of 16.
    #[inline(always)]
    fn invert(self, mut a: __m256i) -> __m256i {
        let mut inverse = self.splat(0);
        for table in aes::INVERSES.as_chunks().0 {
            // Adding 0x70 sets the top bit of every index above 15.
            let index = self.saturating_add(a, self.splat(0x70));
            inverse = self.xor(inverse, self.look_up(table, index));
            a = self.wrapping_sub(a, self.splat(16));
        }
        inverse
    }
}
