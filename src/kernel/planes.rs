//! Any GF(2^m) in every lane. An element takes one or two bytes, and a vector that holds the same
//! byte of every lane's element is a *plane*.

use std::array::from_fn;
use std::ops::{Add, AddAssign};

use super::{Elements, LaneField, Lanes, Vector};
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

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> u16 {
        self.0.iter().rev().fold(0, |element, plane| element << 8 | u16::from(plane.lane(lane)))
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, element: u16) {
        for (plane, byte) in self.0.iter_mut().zip(element.to_le_bytes()) {
            plane.set_lane(lane, byte);
        }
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
    #[inline(always)]
    fn constant(lanes: L, byte: u8) -> Self {
        let mut planes = [Vector::zero(lanes); P];
        planes[0] = Vector::splat(lanes, byte);
        Self(planes)
    }

    #[inline(always)]
    fn zeros(self) -> Vector<L> {
        (self.0[0] | self.0[P - 1]).is_zero()
    }

    #[inline(always)]
    fn only(mut self, mask: Vector<L>) -> Self {
        for plane in &mut self.0 {
            *plane = *plane & mask;
        }
        self
    }

    #[inline(always)]
    fn replaced(mut self, mask: Vector<L>, others: Self) -> Self {
        for (plane, &other) in self.0.iter_mut().zip(&others.0) {
            *plane = mask.select(other, *plane);
        }
        self
    }
}

/// A field whose elements take `P` bytes, with its products by shifts and sums.
pub struct PlaneField<L: Lanes, const P: usize> {
    lanes: L,
    /// How many bits the highest plane uses.
    top_bits: u32,
    /// The field's polynomial, as far as it fits the planes.
    polynomial: Planes<L, P>,
    inverses: Vec<u16>,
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
            inverses: (0..=field.period() as u16).map(inverse).collect(),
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
    fn times_x(&self, mut a: Planes<L, P>) -> Planes<L, P> {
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
    fn inverse(&self, mut a: Planes<L, P>) -> Planes<L, P> {
        for lane in 0..L::WIDTH {
            a.set_lane(lane, self.inverses[usize::from(a.lane(lane))]);
        }
        a
    }
}
