//! A register with operators, so that the algorithms read like their equations.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Mul, Not};

use super::lanes::{Lanes, MAX_WIDTH, Register, Registers, SEGMENT};

/// One byte in every lane. `+` and `*` are those of the AES field; `&`, `|` and `!` combine masks.
/// The methods that compare and count treat the bytes as small integers.
#[derive(Clone, Copy)]
pub struct Vector<L: Lanes> {
    lanes: L,
    register: Register<L>,
}

impl<L: Lanes> Vector<L> {
    #[inline(always)]
    pub fn splat(lanes: L, byte: u8) -> Self {
        Self { lanes, register: lanes.registers().splat(byte) }
    }

    #[inline(always)]
    pub fn zero(lanes: L) -> Self {
        Self::splat(lanes, 0)
    }

    #[inline(always)]
    pub fn load(lanes: L, bytes: &[u8]) -> Self {
        Self { lanes, register: lanes.registers().load(bytes) }
    }

    /// The mask of the lanes whose bits are set.
    #[inline(always)]
    pub fn mask(lanes: L, bits: u64) -> Self {
        Self { lanes, register: lanes.registers().bits_to_mask(bits) }
    }

    #[inline(always)]
    pub(super) fn join<'a>(lanes: L, segment: impl Fn(usize) -> &'a [u8; SEGMENT]) -> Self {
        Self { lanes, register: lanes.registers().join(segment) }
    }

    #[inline(always)]
    pub fn store(self, bytes: &mut [u8]) {
        self.registers().store(self.register, bytes);
    }

    /// The lanes as an array, followed by zeros.
    #[inline(always)]
    pub fn to_array(self) -> [u8; MAX_WIDTH] {
        let mut bytes = [0; MAX_WIDTH];
        self.store(&mut bytes);
        bytes
    }

    /// The lanes of a mask, as bits.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.registers().mask_to_bits(self.register)
    }

    #[inline(always)]
    pub fn map(self, map: &L::Map) -> Self {
        self.with(self.lanes.apply(map, self.register))
    }

    /// 1/self, and 0 for 0.
    #[inline(always)]
    pub fn inverse(self) -> Self {
        self.with(self.lanes.invert(self.register))
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Self {
        self.with(self.registers().equal(self.register, other.register))
    }

    #[inline(always)]
    pub fn is_zero(self) -> Self {
        self.equals(Self::zero(self.lanes))
    }

    #[inline(always)]
    pub fn at_most(self, other: Self) -> Self {
        self.with(self.registers().at_most(self.register, other.register))
    }

    /// The difference as integers, modulo 256.
    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.with(self.registers().wrapping_sub(self.register, other.register))
    }

    /// The sum as integers, modulo 256.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        self.minus(Self::zero(self.lanes).minus(other))
    }

    /// The sum as integers, or 255 if that is less.
    #[inline(always)]
    pub fn saturating_plus(self, other: Self) -> Self {
        self.with(self.registers().saturating_add(self.register, other.register))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.registers().min(self.register, other.register))
    }

    /// Counts one up in the lanes of `mask`, where the mask is −1.
    #[inline(always)]
    pub fn count(self, mask: Self) -> Self {
        self.minus(mask)
    }

    /// `chosen` in the lanes of this mask, `otherwise` in the rest.
    #[inline(always)]
    pub fn select(self, chosen: Self, otherwise: Self) -> Self {
        otherwise + (self & (chosen + otherwise))
    }

    #[inline(always)]
    pub(super) fn interleave(self, other: Self) -> [Self; 2] {
        let [low, high] = self.registers().interleave(self.register, other.register);
        [self.with(low), self.with(high)]
    }

    #[inline(always)]
    fn registers(self) -> L::Registers {
        self.lanes.registers()
    }

    #[inline(always)]
    fn with(self, register: Register<L>) -> Self {
        Self { lanes: self.lanes, register }
    }
}

impl<L: Lanes> Add for Vector<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(self.registers().xor(self.register, other.register))
    }
}

impl<L: Lanes> AddAssign for Vector<L> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<L: Lanes> Mul for Vector<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.with(self.lanes.multiply(self.register, other.register))
    }
}

impl<L: Lanes> BitAnd for Vector<L> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        self.with(self.registers().and(self.register, other.register))
    }
}

impl<L: Lanes> BitOr for Vector<L> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl<L: Lanes> Not for Vector<L> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self + Self::splat(self.lanes, 0xff)
    }
}
