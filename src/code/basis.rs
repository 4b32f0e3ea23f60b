//! How a stored symbol stands for an element of the field.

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

/// Converts between stored symbols and field elements. Both ways are linear over GF(2).
pub(crate) enum SymbolMap {
    Conventional,
    Dual { elements: Box<[u8; 256]>, symbols: Box<[u8; 256]> },
}

impl SymbolMap {
    pub fn new(field: &BinaryField, basis: Basis) -> Self {
        if basis == Basis::Conventional {
            return Self::Conventional;
        }
        let symbols = Box::new(std::array::from_fn(|element| dual_symbol(field, element as u16)));
        Self::Dual { elements: Box::new(inverse_table(&symbols)), symbols }
    }

    pub fn basis(&self) -> Basis {
        match self {
            Self::Conventional => Basis::Conventional,
            Self::Dual { .. } => Basis::Dual,
        }
    }

    #[inline]
    pub fn element(&self, symbol: u16) -> u16 {
        match self {
            Self::Conventional => symbol,
            Self::Dual { elements, .. } => elements[usize::from(symbol)].into(),
        }
    }

    #[inline]
    pub fn symbol(&self, element: u16) -> u16 {
        match self {
            Self::Conventional => element,
            Self::Dual { symbols, .. } => symbols[usize::from(element)].into(),
        }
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
