//! The back end for any processor: loops over small arrays, which compilers turn into whatever
//! vector instructions the target always has.

use std::array::from_fn;

use super::aes;
use super::lanes::{Lanes, Registers, SEGMENT};

#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Bytes<const WIDTH: usize>([u8; WIDTH]);

#[derive(Clone, Copy)]
pub struct Portable<const WIDTH: usize>;

#[inline(always)]
fn lanewise<const WIDTH: usize>(
    a: Bytes<WIDTH>,
    b: Bytes<WIDTH>,
    operation: impl Fn(u8, u8) -> u8,
) -> Bytes<WIDTH> {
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

impl<const WIDTH: usize> Portable<WIDTH> {
    /// The mask of the lanes whose top bit is set, and the lanes shifted left by one bit.
    #[inline(always)]
    fn shift_out(self, a: Bytes<WIDTH>) -> (Bytes<WIDTH>, Bytes<WIDTH>) {
        (lanewise(a, a, |a, _| mask_if(a >= 0x80)), lanewise(a, a, u8::wrapping_add))
    }
}

impl<const WIDTH: usize> Registers for Portable<WIDTH> {
    const BYTES: usize = WIDTH;
    type Register = Bytes<WIDTH>;

    #[inline(always)]
    fn splat(self, byte: u8) -> Bytes<WIDTH> {
        Bytes([byte; WIDTH])
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Bytes<WIDTH> {
        let mut register = [0; WIDTH];
        register.copy_from_slice(&bytes[..WIDTH]);
        Bytes(register)
    }

    #[inline(always)]
    fn store(self, a: Bytes<WIDTH>, bytes: &mut [u8]) {
        bytes[..WIDTH].copy_from_slice(&a.0);
    }

    #[inline(always)]
    fn join<'a>(self, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> Bytes<WIDTH> {
        let mut register = [0; WIDTH];
        for (index, part) in register.as_chunks_mut().0.iter_mut().enumerate() {
            *part = *segment(index);
        }
        Bytes(register)
    }

    #[inline(always)]
    fn interleave(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> [Bytes<WIDTH>; 2] {
        let alternate = |lane: usize, half: usize| {
            let (segment, place) = (lane - lane % SEGMENT, lane % SEGMENT);
            [&a, &b][place % 2].0[segment + (half * SEGMENT + place) / 2]
        };
        [Bytes(from_fn(|lane| alternate(lane, 0))), Bytes(from_fn(|lane| alternate(lane, 1)))]
    }

    #[inline(always)]
    fn shift_down(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        Bytes(from_fn(|lane| *a.0.get(lane + 1).unwrap_or(&b.0[0])))
    }

    #[inline(always)]
    fn xor(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, |a, b| a ^ b)
    }

    #[inline(always)]
    fn and(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn or(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, |a, b| a | b)
    }

    #[inline(always)]
    fn wrapping_add(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, u8::wrapping_add)
    }

    #[inline(always)]
    fn wrapping_sub(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, u8::wrapping_sub)
    }

    #[inline(always)]
    fn saturating_add(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, u8::saturating_add)
    }

    #[inline(always)]
    fn min(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, u8::min)
    }

    #[inline(always)]
    fn equal(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, |a, b| mask_if(a == b))
    }

    #[inline(always)]
    fn at_most(self, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(a, b, |a, b| mask_if(a <= b))
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 256], _: usize, index: Bytes<WIDTH>) -> Bytes<WIDTH> {
        lanewise(index, index, |index, _| table[usize::from(index)])
    }

    #[inline(always)]
    fn mask_to_bits(self, mask: Bytes<WIDTH>) -> u64 {
        (0..WIDTH).fold(0, |bits, lane| bits | u64::from(mask.0[lane] & 1) << lane)
    }

    #[inline(always)]
    fn bits_to_mask(self, bits: u64) -> Bytes<WIDTH> {
        Bytes(from_fn(|lane| mask_if(bits >> lane & 1 == 1)))
    }
}

impl<const WIDTH: usize> Lanes for Portable<WIDTH> {
    // The tests' emulation of 64 lanes claims the costs of GFNI, so that it takes the same paths.
    const MAP_COST: usize = if WIDTH == SEGMENT { 24 } else { 2 };
    const PRODUCT_COST: usize = if WIDTH == SEGMENT { 64 } else { 2 };
    type Registers = Self;
    /// The images of the eight bits, from the top bit down, each in every lane.
    type Map = [Bytes<WIDTH>; 8];
    type Argument = Bytes<WIDTH>;
    type Factor = Bytes<WIDTH>;

    #[inline(always)]
    fn registers(self) -> Self {
        self
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn linear_map(function: impl Fn(u8) -> u8) -> [Bytes<WIDTH>; 8] {
        from_fn(|bit| Self.splat(function(0x80 >> bit)))
    }

    #[inline(always)]
    fn argument(self, a: Bytes<WIDTH>) -> Bytes<WIDTH> {
        a
    }

    #[inline(always)]
    fn apply(self, map: &[Bytes<WIDTH>; 8], mut a: Bytes<WIDTH>) -> Bytes<WIDTH> {
        let mut image = self.splat(0);
        for &bit_image in map {
            let (has_bit, rest) = self.shift_out(a);
            image = self.xor(image, self.and(has_bit, bit_image));
            a = rest;
        }
        image
    }

    fn multiply_bytes(a: u8, b: u8) -> u8 {
        aes::multiply(a, b)
    }

    #[inline(always)]
    fn factor(self, a: Bytes<WIDTH>) -> Bytes<WIDTH> {
        a
    }

    /// Horner's rule over the bits of `a`.
    #[inline(always)]
    fn multiply(self, mut a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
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
    fn invert(self, a: Bytes<WIDTH>) -> Bytes<WIDTH> {
        self.look_up(&aes::INVERSES, 256, a)
    }

    #[inline(always)]
    fn select_factor(self, mask: Bytes<WIDTH>, a: Bytes<WIDTH>, b: Bytes<WIDTH>) -> Bytes<WIDTH> {
        self.select(mask, a, b)
    }
}
