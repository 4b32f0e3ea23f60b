//! Field elements in lanes, for the algorithms that serve every symbol size. Each lane holds an
//! element of its own.

use std::ops::{Add, AddAssign};

use super::{Factor, Lanes, Vector};

/// Where products are cheap, a loop takes this many terms of a polynomial in each turn.
pub const TERMS_TOGETHER: usize = 4;

/// An element of a binary field in every lane. A vector that holds the same byte of every lane's
/// element is a *plane*.
pub trait Elements<L: Lanes>: Copy + Send + Sync + Add<Output = Self> + AddAssign {
    /// The number of planes, 1 or 2. The low bytes come first.
    const PLANES: usize;

    fn from_planes(plane: impl Fn(usize) -> Vector<L>) -> Self;
    fn plane(&self, index: usize) -> &Vector<L>;
    fn plane_mut(&mut self, index: usize) -> &mut Vector<L>;

    /// The element whose bits are those of `byte`.
    #[inline(always)]
    fn constant(lanes: L, byte: u8) -> Self {
        Self::from_planes(
            #[inline(always)]
            |index| Vector::splat(lanes, if index == 0 { byte } else { 0 }),
        )
    }

    /// The element in one lane.
    #[inline(always)]
    fn element(&self, lane: usize) -> u16 {
        let high = if Self::PLANES > 1 { self.plane(Self::PLANES - 1).lane(lane) } else { 0 };
        u16::from_le_bytes([self.plane(0).lane(lane), high])
    }

    #[inline(always)]
    fn set_element(&mut self, lane: usize, element: u16) {
        for index in 0..Self::PLANES {
            self.plane_mut(index).set_lane(lane, element.to_le_bytes()[index]);
        }
    }

    /// The mask of the lanes that hold zero.
    #[inline(always)]
    fn zeros(self) -> Vector<L> {
        (*self.plane(0) | *self.plane(Self::PLANES - 1)).is_zero()
    }

    /// These elements in the lanes of the mask, and zero in the rest.
    #[inline(always)]
    fn only(self, mask: Vector<L>) -> Self {
        Self::from_planes(
            #[inline(always)]
            |index| *self.plane(index) & mask,
        )
    }

    /// These elements, but the `others` in the lanes of the mask.
    #[inline(always)]
    fn replaced(self, mask: Vector<L>, others: Self) -> Self {
        Self::from_planes(
            #[inline(always)]
            |index| mask.select(*others.plane(index), *self.plane(index)),
        )
    }

    /// The entry that each lane's element names, or zero past the table's end.
    #[inline(always)]
    fn entries_of(mut self, table: &LaneTable) -> Self {
        if Self::PLANES == 1 {
            *self.plane_mut(0) = self.plane(0).look_up(&table.bytes, table.entries.len());
        } else {
            for lane in 0..L::WIDTH {
                let entry = table.entries.get(usize::from(self.element(lane)));
                self.set_element(lane, entry.copied().unwrap_or(0));
            }
        }
        self
    }
}

/// A table in which every lane looks up an entry of its own.
pub struct LaneTable {
    entries: Vec<u16>,
    /// The low bytes of the first entries, which is all that a field of one plane needs.
    bytes: [u8; 256],
}

impl FromIterator<u16> for LaneTable {
    fn from_iter<I: IntoIterator<Item = u16>>(entries: I) -> Self {
        let entries = Vec::from_iter(entries);
        Self { bytes: std::array::from_fn(|i| entries.get(i).map_or(0, |&e| e as u8)), entries }
    }
}

/// Products and inverses of [`Elements`].
pub trait LaneField<L: Lanes>: Clone + Send + Sync {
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
    /// The factors `a`, but the `others` in the lanes of the mask.
    fn replaced(&self, a: Self::Factor, mask: Vector<L>, others: Self::Factor) -> Self::Factor;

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
#[derive(Clone)]
pub struct ByteField<L>(pub L);

impl<L: Lanes> Elements<L> for Vector<L> {
    const PLANES: usize = 1;

    #[inline(always)]
    fn from_planes(plane: impl Fn(usize) -> Self) -> Self {
        plane(0)
    }

    #[inline(always)]
    fn plane(&self, _: usize) -> &Self {
        self
    }

    #[inline(always)]
    fn plane_mut(&mut self, _: usize) -> &mut Self {
        self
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

    #[inline(always)]
    fn replaced(&self, a: Factor<L>, mask: Vector<L>, others: Factor<L>) -> Factor<L> {
        a.replaced(mask, others)
    }
}
