//! Field elements in lanes, for the algorithms that serve every symbol size. Each lane holds an
//! element of its own.

use std::ops::{Add, AddAssign};

use super::{Factor, Lanes, Vector};

/// Where products are cheap, a loop takes this many terms of a polynomial in each turn.
pub const TERMS_TOGETHER: usize = 4;

/// An element of a binary field in every lane.
pub trait Elements<L: Lanes>: Copy + Send + Sync + Add<Output = Self> + AddAssign {
    /// The element whose bits are those of `byte`.
    fn constant(lanes: L, byte: u8) -> Self;
    /// The mask of the lanes that hold zero.
    fn zeros(self) -> Vector<L>;
    /// These elements in the lanes of the mask, and zero in the rest.
    fn only(self, mask: Vector<L>) -> Self;
    /// These elements, but the `others` in the lanes of the mask.
    fn replaced(self, mask: Vector<L>, others: Self) -> Self;
}

/// Products and inverses of [`Elements`].
pub trait LaneField<L: Lanes> {
    /// Whether a product takes fewer instructions than a turn of a loop.
    const HAS_CHEAP_PRODUCTS: bool = false;
    type Elements: Elements<L>;
    /// Elements that are prepared for any number of products.
    type Factor: Copy + Send + Sync;

    fn lanes(&self) -> L;
    fn factor(&self, a: Self::Elements) -> Self::Factor;
    fn product(&self, a: Self::Factor, b: Self::Factor) -> Self::Elements;
    /// 1/a, and 0 for 0.
    fn inverse(&self, a: Self::Factor) -> Self::Factor;

    /// Replaces `factors` by those of a list.
    #[inline(always)]
    fn factors(&self, list: &[Self::Elements], factors: &mut Vec<Self::Factor>) {
        factors.resize(list.len(), self.factor(Self::Elements::constant(self.lanes(), 0)));
        for (factor, &elements) in factors.iter_mut().zip(list) {
            *factor = self.factor(elements);
        }
    }
}

/// The instruction set's own GF(2^8).
pub struct ByteField<L>(pub L);

impl<L: Lanes> Elements<L> for Vector<L> {
    #[inline(always)]
    fn constant(lanes: L, byte: u8) -> Self {
        Self::splat(lanes, byte)
    }

    #[inline(always)]
    fn zeros(self) -> Self {
        self.is_zero()
    }

    #[inline(always)]
    fn only(self, mask: Self) -> Self {
        self & mask
    }

    #[inline(always)]
    fn replaced(self, mask: Self, others: Self) -> Self {
        mask.select(others, self)
    }
}

impl<L: Lanes> LaneField<L> for ByteField<L> {
    const HAS_CHEAP_PRODUCTS: bool = L::PRODUCT_COST <= L::MAP_COST;
    type Elements = Vector<L>;
    type Factor = Factor<L>;

    #[inline(always)]
    fn lanes(&self) -> L {
        self.0
    }

    #[inline(always)]
    fn factor(&self, a: Vector<L>) -> Factor<L> {
        a.factor()
    }

    #[inline(always)]
    fn product(&self, a: Factor<L>, b: Factor<L>) -> Vector<L> {
        a * b
    }

    #[inline(always)]
    fn inverse(&self, a: Factor<L>) -> Factor<L> {
        a.inverse()
    }
}
