//! A register with operators, so that the algorithms read like their equations.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Mul, Not, RangeInclusive};

use super::lanes::{Lanes, Register, Registers, SEGMENT, first_lanes};

/// One byte in every lane. `+` is that of GF(2^8); `&`, `|` and `!` combine masks.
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

    /// The byte in one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> u8 {
        Self::bytes(std::slice::from_ref(self))[lane]
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, byte: u8) {
        Self::bytes_mut(std::slice::from_mut(self))[lane] = byte;
    }

    /// The lanes of one vector after the other.
    #[inline(always)]
    pub fn bytes(vectors: &[Self]) -> &[u8] {
        const { assert!(size_of::<Self>() == L::WIDTH) };
        // SAFETY: a vector is as large as the bytes of its register, so it has no padding.
        unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), size_of_val(vectors)) }
    }

    #[inline(always)]
    pub fn bytes_mut(vectors: &mut [Self]) -> &mut [u8] {
        const { assert!(size_of::<Self>() == L::WIDTH) };
        // SAFETY: as for `bytes`, and any bytes are a valid register.
        unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), size_of_val(vectors)) }
    }

    /// The lanes of a mask, as bits.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.registers().mask_to_bits(self.register)
    }

    #[inline(always)]
    pub fn map(self, map: &L::Map) -> Self {
        self.argument().map(map)
    }

    #[inline(always)]
    pub fn argument(self) -> Argument<L> {
        Argument { lanes: self.lanes, prepared: self.lanes.argument(self.register) }
    }

    #[inline(always)]
    pub fn factor(self) -> Factor<L> {
        Factor { lanes: self.lanes, prepared: self.lanes.factor(self.register) }
    }

    /// `table[self]` in every lane. The table must be zero from entry `used` on.
    #[inline(always)]
    pub fn look_up(self, table: &[u8; 256], used: usize) -> Self {
        self.with(self.registers().look_up(table, used, self.register))
    }

    /// The lanes that are not zero, as bits.
    #[inline(always)]
    pub fn nonzero_lanes(self) -> u64 {
        self.is_zero().bits() ^ first_lanes(L::WIDTH)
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
        self.with(self.registers().wrapping_add(self.register, other.register))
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

    /// Adds 1 in the lanes of `mask`. As an integer, the mask is −1 there.
    #[inline(always)]
    pub fn increment_where(self, mask: Self) -> Self {
        self.minus(mask)
    }

    /// `chosen` in the lanes of this mask, `otherwise` in the rest.
    #[inline(always)]
    pub fn select(self, chosen: Self, otherwise: Self) -> Self {
        self.with(self.registers().select(self.register, chosen.register, otherwise.register))
    }

    /// Each lane gets the byte of the next, and the last gets the first byte of `next`.
    #[inline(always)]
    pub fn shift_down(self, next: Self) -> Self {
        self.with(self.registers().shift_down(self.register, next.register))
    }

    /// The least and the greatest byte in a set of lanes, which must not be empty.
    #[inline(always)]
    pub fn range_in(self, lanes: u64) -> RangeInclusive<usize> {
        let mask = Self::mask(self.lanes, lanes);
        let least = Self::bytes(&[self | !mask]).iter().copied().fold(u8::MAX, u8::min);
        least.into()..=Self::bytes(&[self & mask]).iter().copied().fold(0, u8::max).into()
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
        self.with(self.registers().or(self.register, other.register))
    }
}

impl<L: Lanes> Not for Vector<L> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self + Self::splat(self.lanes, 0xff)
    }
}

/// A vector that is prepared for any number of linear maps.
#[derive(Clone, Copy)]
pub struct Argument<L: Lanes> {
    lanes: L,
    prepared: L::Argument,
}

impl<L: Lanes> Argument<L> {
    #[inline(always)]
    pub fn map(self, map: &L::Map) -> Vector<L> {
        Vector { lanes: self.lanes, register: self.lanes.apply(map, self.prepared) }
    }
}

/// A vector that is prepared for any number of products in the lane field.
#[derive(Clone, Copy)]
pub struct Factor<L: Lanes> {
    lanes: L,
    prepared: L::Factor,
}

impl<L: Lanes> Factor<L> {
    /// 1/self, and 0 for 0.
    #[inline(always)]
    pub fn inverse(self) -> Self {
        Self { lanes: self.lanes, prepared: self.lanes.invert(self.prepared) }
    }

    /// These factors, but the `others` in the lanes of the mask.
    #[inline(always)]
    pub fn replaced(self, mask: Vector<L>, others: Self) -> Self {
        let prepared = self.lanes.select_factor(mask.register, others.prepared, self.prepared);
        Self { lanes: self.lanes, prepared }
    }
}

impl<L: Lanes> Mul for Factor<L> {
    type Output = Vector<L>;

    #[inline(always)]
    fn mul(self, other: Self) -> Vector<L> {
        Vector { lanes: self.lanes, register: self.lanes.multiply(self.prepared, other.prepared) }
    }
}
