//! GF(2^8) by byte shuffles, for every instruction set that has them.
//!
//! The lane field is a *tower*: GF(16)\[y\] modulo y² + y + λ. A byte stands for a₁·y + a₀, with a₁
//! in its high nibble. The logarithms and powers of GF(16) each fit one shuffle, and by Karatsuba's
//! method a product takes three products in GF(16):
//!
//! a · b = a₀b₀ · (y + 1) + a₁b₁ · λ + (a₀ + a₁)(b₀ + b₁) · y

use std::array::from_fn;

use super::lanes::{Lanes, SEGMENT};
use super::shuffles::Shuffles;
use super::unrolled;

type Table = [u8; SEGMENT];

/// The order of x in GF(16), which is taken modulo x⁴ + x + 1.
const PERIOD: u8 = 15;

/// λ = x³, for which y² + y + λ has no root in GF(16).
const LAMBDA_LOGARITHM: usize = 3;

/// This value stays at 128 or more through the sums below, and a shuffle turns such an index into
/// 0. So a product with zero is zero.
const LOGARITHM_OF_ZERO: u8 = 0xff;

/// x^(`first` + `step` · i) · `spread` at index i. A `spread` of 0x10 moves it to the high nibble.
const fn powers(first: usize, step: usize, spread: u8) -> Table {
    const POWERS_OF_X: [u8; 15] = [1, 2, 4, 8, 3, 6, 12, 11, 5, 10, 7, 14, 15, 13, 9];
    let (mut table, mut i) = ([0; SEGMENT], 0);
    while i < POWERS_OF_X.len() {
        table[i] = POWERS_OF_X[(first + step * i) % POWERS_OF_X.len()] * spread;
        i += 1;
    }
    table
}

/// The table of logarithms for a table of powers.
const fn logarithms(powers: Table) -> Table {
    let (mut table, mut i) = ([LOGARITHM_OF_ZERO; SEGMENT], 0);
    while i < PERIOD {
        table[powers[i as usize] as usize] = i;
        i += 1;
    }
    table
}

const POWERS: Table = powers(0, 1, 0x01);
const LOGARITHMS: Table = logarithms(POWERS);
const LOGARITHMS_OF_INVERSES: Table = logarithms(powers(0, PERIOD as usize - 1, 0x01));
const SQUARES_TIMES_LAMBDA: Table = powers(LAMBDA_LOGARITHM, 2, 0x01);

/// From the logarithms of a₀b₀, a₁b₁ and (a₀ + a₁)(b₀ + b₁) to their terms of the product.
const TERMS: [Table; 3] =
    [powers(0, 1, 0x11), powers(LAMBDA_LOGARITHM, 1, 0x01), powers(0, 1, 0x10)];

#[derive(Clone, Copy)]
pub struct Tower<R>(pub R);

impl<R: Shuffles> Tower<R> {
    /// a + b modulo 15. Where the sum is below 15, taking 15 off wraps to a larger byte.
    #[inline(always)]
    fn add_logarithms(self, a: R::Register, b: R::Register) -> R::Register {
        let sum = self.0.saturating_add(a, b);
        self.0.min(sum, self.0.wrapping_sub(sum, self.0.splat(PERIOD)))
    }
}

impl<R: Shuffles> Lanes for Tower<R> {
    const MAP_COST: usize = 6;
    const PRODUCT_COST: usize = 23;
    type Registers = R;
    /// The images of the 16 low nibbles, and of the 16 high ones.
    type Map = [Table; 2];
    /// a₀ and a₁.
    type Argument = [R::Register; 2];
    /// The logarithms of a₀, a₁ and a₀ + a₁.
    type Factor = [R::Register; 3];

    #[inline(always)]
    fn registers(self) -> R {
        self.0
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.run(work)
    }

    fn linear_map(function: impl Fn(u8) -> u8) -> [Table; 2] {
        from_fn(|half| {
            let mut images = [0; SEGMENT];
            for bit in [1, 2, 4, 8] {
                let image = function((bit as u8) << (4 * half));
                (0..bit).for_each(|lower| images[bit + lower] = images[lower] ^ image);
            }
            images
        })
    }

    #[inline(always)]
    fn argument(self, a: R::Register) -> Self::Argument {
        [self.0.low_nibbles(a), self.0.high_nibbles(a)]
    }

    #[inline(always)]
    fn apply(self, map: &[Table; 2], [low, high]: Self::Argument) -> R::Register {
        self.0.xor(self.0.shuffle(&map[0], low), self.0.shuffle(&map[1], high))
    }

    fn multiply_bytes(a: u8, b: u8) -> u8 {
        let nibbles = |byte: u8| [byte & 0x0f, byte >> 4, (byte ^ byte >> 4) & 0x0f];
        let term = |i: usize| match [a, b].map(|byte| LOGARITHMS[usize::from(nibbles(byte)[i])]) {
            [LOGARITHM_OF_ZERO, _] | [_, LOGARITHM_OF_ZERO] => 0,
            [a, b] => TERMS[i][usize::from((a + b) % PERIOD)],
        };
        term(0) ^ term(1) ^ term(2)
    }

    #[inline(always)]
    fn factor(self, a: R::Register) -> Self::Factor {
        let [low, high] = self.argument(a);
        [
            self.0.shuffle(&LOGARITHMS, low),
            self.0.shuffle(&LOGARITHMS, high),
            self.0.shuffle(&LOGARITHMS, self.0.xor(low, high)),
        ]
    }

    #[inline(always)]
    fn multiply(self, a: Self::Factor, b: Self::Factor) -> R::Register {
        let lows = self.0.shuffle(&TERMS[0], self.add_logarithms(a[0], b[0]));
        let highs = self.0.shuffle(&TERMS[1], self.add_logarithms(a[1], b[1]));
        let sums = self.0.shuffle(&TERMS[2], self.add_logarithms(a[2], b[2]));
        self.0.xor(self.0.xor(lows, highs), sums)
    }

    /// The conjugate a₁·y + (a₀ + a₁), divided by the norm a₀(a₀ + a₁) + λ·a₁², which is in GF(16).
    #[inline(always)]
    fn invert(self, [low, high, sum]: Self::Factor) -> Self::Factor {
        let norm = self.0.xor(
            self.0.shuffle(&POWERS, self.add_logarithms(low, sum)),
            self.0.shuffle(&SQUARES_TIMES_LAMBDA, high),
        );
        let over_norm = self.0.shuffle(&LOGARITHMS_OF_INVERSES, norm);
        [
            self.add_logarithms(sum, over_norm),
            self.add_logarithms(high, over_norm),
            self.add_logarithms(low, over_norm),
        ]
    }

    #[inline(always)]
    fn select_factor(self, mask: R::Register, a: Self::Factor, b: Self::Factor) -> Self::Factor {
        unrolled!(i in 0..3 => self.0.select(mask, a[i], b[i]))
    }
}
