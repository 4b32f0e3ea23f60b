//! What SSSE3, AVX2 and NEON have in common: one instruction looks up a table of 16 bytes in every
//! lane. Its index is a *nibble*, which is half a byte.

use super::lanes::{Registers, SEGMENT};

pub trait Shuffles: Registers {
    /// Runs `work` with the instruction set enabled.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;

    /// `table[index]` where the index is below 16, and 0 where it is 128 or more. Instruction sets
    /// differ on the indices between.
    fn shuffle(self, table: &[u8; SEGMENT], index: Self::Register) -> Self::Register;

    fn high_nibbles(self, a: Self::Register) -> Self::Register;

    #[inline(always)]
    fn low_nibbles(self, a: Self::Register) -> Self::Register {
        self.and(a, self.splat(0x0f))
    }
}

/// [`Registers::look_up`], with one shuffle for every 16 entries.
#[inline(always)]
pub fn look_up_by_shuffles<R: Shuffles>(
    registers: R,
    table: &[u8; 256],
    used: usize,
    index: R::Register,
) -> R::Register {
    let (low, mut high) = (registers.low_nibbles(index), registers.high_nibbles(index));
    let zero = registers.splat(0);
    let mut entry = zero;
    for part in &table.as_chunks().0[..used.div_ceil(SEGMENT)] {
        entry = registers.select(registers.equal(high, zero), registers.shuffle(part, low), entry);
        high = registers.wrapping_sub(high, registers.splat(1));
    }
    entry
}
