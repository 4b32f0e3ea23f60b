//! Sixteen numbers that are worked on side by side.
//!
//! The compiler turns these loops into vector instructions of any width. Lanes are never added to
//! each other, and no product is fused with a sum, so every processor rounds alike.

use std::ops::{Add, Mul};

pub const LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Floats(pub [f32; LANES]);

impl Floats {
    #[inline(always)]
    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |a, _| function(a))
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, function: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = function(self.0[lane], other.0[lane]);
        }
        self
    }
}

impl Add for Floats {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl Mul for Floats {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }
}

/// log2 of a positive number, within 0.002, and exact at the powers of two. The library's function
/// is slower, and may differ from one system to the next.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    let exponent = ((x.to_bits() >> 23) as i32).wrapping_sub(127) as f32;
    let fraction = f32::from_bits(x.to_bits() & 0x007f_ffff | 0x3f80_0000) - 1.0;
    exponent + fraction + fraction * (1.0 - fraction) * (0.4229 - 0.1563 * fraction)
}
