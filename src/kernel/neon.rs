//! NEON: 16 lanes, for 64-bit ARM processors.

use std::arch::aarch64::*;

use super::lanes::{Registers, SEGMENT};
use super::shuffles::{Shuffles, look_up_by_shuffles};

/// Each lane's bit within a byte of a set of lanes.
const BIT_OF_LANE: [u8; SEGMENT] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// Proof that the processor has NEON.
#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    pub fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

impl Registers for Neon {
    const BYTES: usize = 16;
    type Register = uint8x16_t;

    #[inline(always)]
    fn splat(self, byte: u8) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vdupq_n_u8(byte) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: `self` proves NEON, and slicing checks the length.
        unsafe { vld1q_u8(bytes[..Self::BYTES].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, a: uint8x16_t, bytes: &mut [u8]) {
        // SAFETY: `self` proves NEON, and slicing checks the length.
        unsafe { vst1q_u8(bytes[..Self::BYTES].as_mut_ptr(), a) }
    }

    #[inline(always)]
    fn join<'a>(self, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> uint8x16_t {
        self.load(segment(0))
    }

    #[inline(always)]
    fn interleave(self, a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [vzip1q_u8(a, b), vzip2q_u8(a, b)] }
    }

    #[inline(always)]
    fn shift_down(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vextq_u8::<1>(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { veorq_u8(a, b) }
    }

    #[inline(always)]
    fn and(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vandq_u8(a, b) }
    }

    #[inline(always)]
    fn or(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vorrq_u8(a, b) }
    }

    #[inline(always)]
    fn wrapping_add(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vaddq_u8(a, b) }
    }

    #[inline(always)]
    fn wrapping_sub(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vsubq_u8(a, b) }
    }

    #[inline(always)]
    fn saturating_add(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vqaddq_u8(a, b) }
    }

    #[inline(always)]
    fn min(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vminq_u8(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vceqq_u8(a, b) }
    }

    #[inline(always)]
    fn at_most(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vcleq_u8(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: uint8x16_t, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vbslq_u8(mask, a, b) }
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 256], used: usize, index: uint8x16_t) -> uint8x16_t {
        look_up_by_shuffles(self, table, used, index)
    }

    #[inline(always)]
    fn mask_to_bits(self, mask: uint8x16_t) -> u64 {
        let bits = self.and(mask, self.load(&BIT_OF_LANE));
        // SAFETY: `self` proves NEON.
        let (low, high) = unsafe { (vaddv_u8(vget_low_u8(bits)), vaddv_u8(vget_high_u8(bits))) };
        u16::from_le_bytes([low, high]).into()
    }

    #[inline(always)]
    fn bits_to_mask(self, bits: u64) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe {
            let spread = vcombine_u8(vdup_n_u8(bits as u8), vdup_n_u8((bits >> 8) as u8));
            vtstq_u8(spread, self.load(&BIT_OF_LANE))
        }
    }
}

impl Shuffles for Neon {
    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "neon")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves NEON.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn shuffle(self, table: &[u8; SEGMENT], index: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vqtbl1q_u8(self.load(table), index) }
    }

    #[inline(always)]
    fn high_nibbles(self, a: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vshrq_n_u8::<4>(a) }
    }
}
