//! The back end for any processor: loops over small arrays, which compilers turn into whatever
//! vector instructions the target always has.

use std::array::from_fn;

use super::aes;
use super::lanes::{Lanes, Registers, SEGMENT};

const WIDTH: usize = SEGMENT;

#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Bytes([u8; WIDTH]);

#[derive(Clone, Copy)]
pub struct Portable;

#[inline(always)]
fn lanewise(a: Bytes, b: Bytes, operation: impl Fn(u8, u8) -> u8) -> Bytes {
    let mut result = a;
    for lane in 0..WIDTH {
        result.0[lane] = operation(a.0[lane], b.0[lane]);
    }
    result
}

#[inline(always)]
fn mask_if(condition: bool) -> u8 {
    u8::from(condition).wrapping_neg()
}

impl Portable {
    /// The mask of the lanes whose top bit is set, and the lanes shifted left by one bit.
    #[inline(always)]
    fn shift_out(self, a: Bytes) -> (Bytes, Bytes) {
        (lanewise(a, a, |a, _| mask_if(a >= 0x80)), lanewise(a, a, u8::wrapping_add))
    }
}

impl Registers for Portable {
    const BYTES: usize = WIDTH;
    type Register = Bytes;

    #[inline(always)]
    fn splat(self, byte: u8) -> Bytes {
        Bytes([byte; WIDTH])
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Bytes {
        let mut register = [0; WIDTH];
        register.copy_from_slice(&bytes[..WIDTH]);
        Bytes(register)
    }

    #[inline(always)]
    fn store(self, a: Bytes, bytes: &mut [u8]) {
        bytes[..WIDTH].copy_from_slice(&a.0);
    }

    #[inline(always)]
    fn join<'a>(self, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> Bytes {
        Bytes(*segment(0))
    }

    #[inline(always)]
    fn interleave(self, a: Bytes, b: Bytes) -> [Bytes; 2] {
        let alternate = |index: usize| [a, b][index % 2].0[index / 2];
        [Bytes(from_fn(alternate)), Bytes(from_fn(|lane| alternate(WIDTH + lane)))]
    }

    #[inline(always)]
    fn xor(self, a: Bytes, b: Bytes) -> Bytes {
        lanewise(a, b, |a, b| a ^ b)
    }

    #[inline(always)]
    fn and(self, a: Bytes, b: Bytes) -> Bytes {
        lanewise(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn wrapping_sub(self, a: Bytes, b: Bytes) -> Bytes {
        lanewise(a, b, u8::wrapping_sub)
    }

    #[inline(always)]
    fn saturating_add(self, a: Bytes, b: Bytes) -> Bytes {
        lanewise(a, b, u8::saturating_add)
    }

    #[inline(always)]
    fn min(self, a: Bytes, b: Bytes) -> Bytes {
        lanewise(a, b, u8::min)
    }

    #[inline(always)]
    fn equal(self, a: Bytes, b: Bytes) -> Bytes {
        lanewise(a, b, |a, b| mask_if(a == b))
    }

    #[inline(always)]
    fn at_most(self, a: Bytes, b: Bytes) -> Bytes {
        lanewise(a, b, |a, b| mask_if(a <= b))
    }

    #[inline(always)]
    fn mask_to_bits(self, mask: Bytes) -> u64 {
        (0..WIDTH).fold(0, |bits, lane| bits | u64::from(mask.0[lane] & 1) << lane)
    }

    #[inline(always)]
    fn bits_to_mask(self, bits: u64) -> Bytes {
        Bytes(from_fn(|lane| mask_if(bits >> lane & 1 == 1)))
    }
}

impl Lanes for Portable {
    const MAP_COST: usize = 12;
    type Registers = Self;
    /// The images of the eight bits, from the top bit down, each in every lane.
    type Map = [Bytes; 8];

    #[inline(always)]
    fn registers(self) -> Self {
        self
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn linear_map(function: impl Fn(u8) -> u8) -> [Bytes; 8] {
        from_fn(|bit| Self.splat(function(0x80 >> bit)))
    }

    #[inline(always)]
    fn apply(self, map: &[Bytes; 8], mut a: Bytes) -> Bytes {
        let mut image = self.splat(0);
        for &bit_image in map {
            let (has_bit, rest) = self.shift_out(a);
            image = self.xor(image, self.and(has_bit, bit_image));
            a = rest;
        }
        image
    }

    /// Horner's rule over the bits of `a`.
    #[inline(always)]
    fn multiply(self, mut a: Bytes, b: Bytes) -> Bytes {
        let mut product = self.splat(0);
        for _ in 0..8 {
            let (overflows, doubled) = self.shift_out(product);
            let (has_bit, rest) = self.shift_out(a);
            product = self.xor(doubled, self.and(overflows, self.splat(aes::REDUCTION)));
            product = self.xor(product, self.and(has_bit, b));
            a = rest;
        }
        product
    }

    #[inline(always)]
    fn invert(self, a: Bytes) -> Bytes {
        let inverses = &*aes::INVERSES;
        lanewise(a, a, |a, _| inverses[usize::from(a)])
    }
}
