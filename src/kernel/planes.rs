//! Any GF(2^m) in every lane. An element takes one or two bytes, and so as many planes.

use std::array::from_fn;
use std::ops::{Add, AddAssign};
use std::sync::Arc;

use super::{Elements, LaneField, LaneTable, Lanes, Vector};
use crate::field::{BinaryField, Field};

/// The low bytes first.
#[derive(Clone, Copy)]
pub struct Planes<L: Lanes, const P: usize>(pub [Vector<L>; P]);

/// The product with a constant: for each plane of the result, a map from each plane of the input.
pub struct PlaneMap<L: Lanes, const P: usize>([[L::Map; P]; P]);

impl<L: Lanes, const P: usize> PlaneMap<L, P> {
    pub fn times(field: &BinaryField, constant: u16) -> Self {
        let map = |output: usize, input: usize| {
            L::linear_map(|byte| {
                let element = u16::from(byte) << (8 * input) & field.period() as u16;
                field.mul(element, constant).to_le_bytes()[output]
            })
        };
        Self(from_fn(|output| from_fn(|input| map(output, input))))
    }
}

impl<L: Lanes, const P: usize> Planes<L, P> {
    #[inline(always)]
    pub fn map(self, map: &PlaneMap<L, P>) -> Self {
        let mut image = self;
        for (sum, maps) in image.0.iter_mut().zip(&map.0) {
            *sum = self.0[0].map(&maps[0]);
            if P > 1 {
                *sum += self.0[P - 1].map(&maps[P - 1]);
            }
        }
        image
    }
}

impl<L: Lanes, const P: usize> Add for Planes<L, P> {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl<L: Lanes, const P: usize> AddAssign for Planes<L, P> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        for (plane, &other) in self.0.iter_mut().zip(&other.0) {
            *plane += other;
        }
    }
}

impl<L: Lanes, const P: usize> Elements<L> for Planes<L, P> {
    const PLANES: usize = P;

    #[inline(always)]
    fn from_planes(plane: impl Fn(usize) -> Vector<L>) -> Self {
        let mut planes = [plane(0); P];
        if P > 1 {
            planes[P - 1] = plane(P - 1);
        }
        Self(planes)
    }

    #[inline(always)]
    fn plane(&self, index: usize) -> &Vector<L> {
        &self.0[index]
    }

    #[inline(always)]
    fn plane_mut(&mut self, index: usize) -> &mut Vector<L> {
        &mut self.0[index]
    }
}

/// A field whose elements take `P` bytes, with its products by shifts and sums.
#[derive(Clone)]
pub struct PlaneField<L: Lanes, const P: usize> {
    lanes: L,
    /// How many bits the highest plane uses.
    top_bits: u32,
    /// The field's polynomial, as far as it fits the planes.
    polynomial: Planes<L, P>,
    inverses: Arc<LaneTable>,
}

impl<L: Lanes, const P: usize> PlaneField<L, P> {
    pub fn new(lanes: L, field: &BinaryField) -> Self {
        assert_eq!(field.degree().div_ceil(8) as usize, P);
        let inverse = |element| if element == 0 { 0 } else { field.div(1, element) };
        let polynomial = field.polynomial().to_le_bytes();
        Self {
            lanes,
            top_bits: field.degree() - 8 * (P as u32 - 1),
            polynomial: Planes(from_fn(|plane| Vector::splat(lanes, polynomial[plane]))),
            inverses: Arc::new((0..=field.period() as u16).map(inverse).collect()),
        }
    }

    /// Whether the upper four bits of the highest plane are always zero.
    #[inline(always)]
    pub fn leaves_top_nibble_unused(&self) -> bool {
        self.top_bits <= 4
    }

    #[inline(always)]
    fn has_bit(&self, plane: Vector<L>, place: u32) -> Vector<L> {
        let bit = Vector::splat(self.lanes, 1 << place);
        (plane & bit).equals(bit)
    }

    #[inline(always)]
    pub fn times_x(&self, mut a: Planes<L, P>) -> Planes<L, P> {
        let overflows = self.has_bit(a.0[P - 1], self.top_bits - 1);
        let mut carries = Vector::zero(self.lanes);
        for plane in &mut a.0 {
            (*plane, carries) =
                (plane.plus(*plane).increment_where(carries), self.has_bit(*plane, 7));
        }
        a + self.polynomial.only(overflows)
    }
}

impl<L: Lanes, const P: usize> LaneField<L> for PlaneField<L, P> {
    type Elements = Planes<L, P>;
    type Factor = Planes<L, P>;

    #[inline(always)]
    fn lanes(&self) -> L {
        self.lanes
    }

    #[inline(always)]
    fn factor(&self, a: Planes<L, P>) -> Planes<L, P> {
        a
    }

    /// Σ_i a_i · (b · x^i).
    #[inline(always)]
    fn product(&self, a: Planes<L, P>, mut b: Planes<L, P>) -> Planes<L, P> {
        let mut product = Planes::constant(self.lanes, 0);
        for (index, &plane) in a.0.iter().enumerate() {
            let mut bit = Vector::splat(self.lanes, 1);
            for _ in 0..if index == P - 1 { self.top_bits } else { 8 } {
                product += b.only((plane & bit).equals(bit));
                (b, bit) = (self.times_x(b), bit.plus(bit));
            }
        }
        product
    }

    #[inline(always)]
    fn inverse(&self, a: Planes<L, P>) -> Planes<L, P> {
        a.entries_of(&self.inverses)
    }

    #[inline(always)]
    fn replaced(&self, a: Planes<L, P>, mask: Vector<L>, others: Planes<L, P>) -> Planes<L, P> {
        a.replaced(mask, others)
    }
}
