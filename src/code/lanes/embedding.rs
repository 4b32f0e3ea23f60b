//! The isomorphism between a code's field and the field in which the instruction set multiplies.

use std::array::from_fn;
use std::sync::Arc;

use crate::code::Code;
use crate::code::basis::inverse_table;
use crate::field::{BinaryField, Field};
use crate::kernel::Lanes;

/// How a byte stands for an element of the code's field.
#[derive(Clone, Copy)]
pub enum Form {
    /// As a symbol of a frame.
    Stored,
    /// As an element of the lane field.
    Lanes,
}

pub struct Embedding<L: Lanes> {
    field: BinaryField,
    /// For each [`Form`], the byte of every element and the element of every byte.
    bytes: [[u8; 256]; 2],
    elements: [[u8; 256]; 2],
    /// Multiplies in the lane field by the element of the code's field at its index.
    pub times: [L::Map; 256],
    /// Turns elements of the lane field into stored symbols.
    pub to_stored: L::Map,
}

impl<L: Lanes> Embedding<L> {
    pub fn of(code: &Code) -> Arc<Self> {
        code.table(|| {
            let field = code.field().clone();
            let stored: [u8; 256] = from_fn(|element| code.symbols().symbol(element as u16) as u8);
            let in_lanes = isomorphism::<L>(field.polynomial());
            let from_lanes = inverse_table(&in_lanes);
            let element = |byte: u8| u16::from(from_lanes[usize::from(byte)]);
            let times = |factor: u16| {
                L::linear_map(|byte| in_lanes[usize::from(field.mul(element(byte), factor))])
            };
            Self {
                times: from_fn(|factor| times(factor as u16)),
                to_stored: L::linear_map(|byte| stored[usize::from(element(byte))]),
                elements: [inverse_table(&stored), from_lanes],
                bytes: [stored, in_lanes],
                field,
            }
        })
    }

    /// An element of the code's field as one of the lane field.
    pub fn image(&self, element: u16) -> u8 {
        self.bytes[Form::Lanes as usize][usize::from(element)]
    }

    /// `byte` times an element of the code's field, taken from one form to another.
    pub fn product(&self, byte: u8, from: Form, factor: u16, to: Form) -> u8 {
        let element = self.elements[from as usize][usize::from(byte)];
        self.bytes[to as usize][usize::from(self.field.mul(element.into(), factor))]
    }

    /// [`Embedding::product`] as a map.
    pub fn map(&self, from: Form, factor: u16, to: Form) -> L::Map {
        L::linear_map(|byte| self.product(byte, from, factor, to))
    }
}

/// The image of every element of the field with this irreducible polynomial of degree 8: x goes to
/// a root of the polynomial.
fn isomorphism<L: Lanes>(polynomial: u32) -> [u8; 256] {
    let evaluate = |bits: u32, point: u8| {
        (0..=8)
            .rev()
            .fold(0, |value, bit| L::multiply_bytes(value, point) ^ (bits >> bit & 1) as u8)
    };
    let root = (0..=255)
        .find(|&point| evaluate(polynomial, point) == 0)
        .expect("an irreducible polynomial of degree 8 splits in GF(2^8)");
    let mut images = [0; 256];
    for bit in (0..8).map(|place| 1 << place) {
        let image = evaluate(bit as u32, root);
        (0..bit).for_each(|lower| images[bit + lower] = images[lower] ^ image);
    }
    images
}
