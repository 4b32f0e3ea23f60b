//! How a stored symbol stands for an element of the field.

use std::borrow::Cow;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::field::{BinaryField, Field};

/// The field polynomial of CCSDS 131.0-B, the only one with a standard dual basis.
pub(super) const CCSDS_POLYNOMIAL: u32 = 0x187;

/// The basis in which symbols are stored.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Basis {
    /// Bit i is the coefficient of x^i.
    #[default]
    Conventional,
    /// Berlekamp's dual basis, as CCSDS transmits symbols.
    Dual,
}

impl Basis {
    pub(crate) fn exists_for(self, polynomial: u32) -> bool {
        self == Self::Conventional || polynomial == CCSDS_POLYNOMIAL
    }
}

/// The order in which the bits of each byte of a frame are sent.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum BitOrder {
    /// The highest bit comes first.
    #[default]
    Msb,
    /// The lowest bit comes first. A file has the first bit of a byte on top, so its bytes are
    /// mirrored.
    Lsb,
}

impl BitOrder {
    /// Takes bytes from their values to how they are stored, or back.
    pub(crate) fn apply(self, bytes: &mut [u8]) {
        if self == Self::Lsb {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }

    /// The same for a copy, if one is needed.
    pub(crate) fn applied(self, bytes: &[u8]) -> Cow<'_, [u8]> {
        match self {
            Self::Msb => bytes.into(),
            Self::Lsb => bytes.iter().map(|byte| byte.reverse_bits()).collect(),
        }
    }
}

/// Converts between stored symbols and field elements. Both ways are linear over GF(2).
#[derive(Clone)]
pub(crate) struct SymbolMap {
    basis: Basis,
    /// To elements, and to symbols. Absent if the two are equal.
    tables: Option<Box<[[u8; 256]; 2]>>,
}

impl SymbolMap {
    /// Unless both are the default, the field must have 8 bits.
    pub fn new(field: &BinaryField, basis: Basis, order: BitOrder) -> Self {
        let tables = || {
            let mut symbols = std::array::from_fn(|element| match basis {
                Basis::Conventional => element as u8,
                Basis::Dual => dual_symbol(field, element as u16),
            });
            order.apply(&mut symbols);
            Box::new([inverse_table(&symbols), symbols])
        };
        Self { basis, tables: ((basis, order) != Default::default()).then(tables) }
    }

    pub fn basis(&self) -> Basis {
        self.basis
    }

    pub fn is_identity(&self) -> bool {
        self.tables.is_none()
    }

    #[inline]
    pub fn element(&self, symbol: u16) -> u16 {
        self.tables.as_ref().map_or(symbol, |tables| tables[0][usize::from(symbol)].into())
    }

    #[inline]
    pub fn symbol(&self, element: u16) -> u16 {
        self.tables.as_ref().map_or(element, |tables| tables[1][usize::from(element)].into())
    }
}

/// The basis is dual to 1, β, …, β⁷ with β = x^117, so bit i from the top is Tr(β^i · element).
fn dual_symbol(field: &BinaryField, element: u16) -> u8 {
    let trace = |z: u16| (0..8).fold(0, |sum, i| sum ^ field.pow(z, 1 << i));
    (0..8).fold(0, |symbol, i| {
        symbol << 1 | trace(field.mul(field.pow(0b10, 117 * i), element)) as u8
    })
}

/// The table that undoes a permutation of the bytes.
pub(super) fn inverse_table(table: &[u8; 256]) -> [u8; 256] {
    let mut inverse = [0; 256];
    for (byte, &image) in table.iter().enumerate() {
        inverse[usize::from(image)] = byte as u8;
    }
    inverse
}
