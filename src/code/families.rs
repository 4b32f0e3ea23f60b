//! Standard codes that come in many sizes, and are named by a text.

use super::{Code, CodeBuilder, Fill, Order, Preset};
use crate::error::{Error, Result};

/// ISO/IEC 18004. For the levels L, M, Q and H and the versions 1 to 40: the number of rows, which
/// the standard calls blocks, and the parity symbols of each.
#[rustfmt::skip]
const QR_ROWS: [[u8; 40]; 4] = [
    [ 1,  1,  1,  1,  1,  2,  2,  2,  2,  4,  4,  4,  4,  4,  6,  6,  6,  6,  7,  8,
      8,  9,  9, 10, 12, 12, 12, 13, 14, 15, 16, 17, 18, 19, 19, 20, 21, 22, 24, 25],
    [ 1,  1,  1,  2,  2,  4,  4,  4,  5,  5,  5,  8,  9,  9, 10, 10, 11, 13, 14, 16,
     17, 17, 18, 20, 21, 23, 25, 26, 28, 29, 31, 33, 35, 37, 38, 40, 43, 45, 47, 49],
    [ 1,  1,  2,  2,  4,  4,  6,  6,  8,  8,  8, 10, 12, 16, 12, 17, 16, 18, 21, 20,
     23, 23, 25, 27, 29, 34, 34, 35, 38, 40, 43, 45, 48, 51, 53, 56, 59, 62, 65, 68],
    [ 1,  1,  2,  4,  4,  4,  5,  6,  8,  8, 11, 11, 16, 16, 18, 16, 19, 21, 25, 25,
     25, 34, 30, 32, 35, 37, 40, 42, 45, 48, 51, 54, 57, 60, 63, 66, 70, 74, 77, 81],
];
#[rustfmt::skip]
const QR_PARITY: [[u8; 40]; 4] = [
    [ 7, 10, 15, 20, 26, 18, 20, 24, 30, 18, 20, 24, 26, 30, 22, 24, 28, 30, 28, 28,
     28, 28, 30, 30, 26, 28, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30],
    [10, 16, 26, 18, 24, 16, 18, 22, 22, 26, 30, 22, 22, 24, 24, 28, 28, 26, 26, 26,
     26, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28, 28],
    [13, 22, 18, 26, 18, 24, 18, 22, 20, 24, 28, 26, 24, 20, 30, 24, 28, 28, 26, 30,
     28, 30, 30, 30, 30, 28, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30],
    [17, 28, 22, 16, 22, 28, 26, 26, 24, 28, 24, 28, 22, 24, 24, 30, 28, 28, 26, 28,
     30, 24, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30, 30],
];

/// ISO/IEC 16022, ECC 200. For each size: the number of rows, and the data and the parity symbols
/// of each. The rows of 144x144 differ, so that size is not among them.
#[rustfmt::skip]
const DATA_MATRIX: [(&str, usize, usize, usize); 29] = [
    ("10x10", 1, 3, 5), ("12x12", 1, 5, 7), ("14x14", 1, 8, 10), ("16x16", 1, 12, 12),
    ("18x18", 1, 18, 14), ("20x20", 1, 22, 18), ("22x22", 1, 30, 20), ("24x24", 1, 36, 24),
    ("26x26", 1, 44, 28), ("32x32", 1, 62, 36), ("36x36", 1, 86, 42), ("40x40", 1, 114, 48),
    ("44x44", 1, 144, 56), ("48x48", 1, 174, 68), ("52x52", 2, 102, 42), ("64x64", 2, 140, 56),
    ("72x72", 4, 92, 36), ("80x80", 4, 114, 48), ("88x88", 4, 144, 56), ("96x96", 4, 174, 68),
    ("104x104", 6, 136, 56), ("120x120", 6, 175, 68), ("132x132", 8, 163, 62), ("8x18", 1, 5, 7),
    ("8x32", 1, 10, 11), ("12x26", 1, 16, 14), ("12x36", 1, 22, 18), ("16x36", 1, 32, 24),
    ("16x48", 1, 49, 28),
];

/// For the correlation tags 1 to 11 of FX.25: the data and the parity symbols.
#[rustfmt::skip]
const FX25: [(usize, usize); 11] = [
    (239, 16), (128, 16), (64, 16), (32, 16),
    (223, 32), (128, 32), (64, 32), (32, 32),
    (191, 64), (128, 64), (64, 64),
];

impl Code {
    /// Starts a code from its name, in any letter case. The builder's setters override its values.
    ///
    /// | name | code |
    /// |---|---|
    /// | `ccsds`, `dvb` and so on | a [`Preset`] |
    /// | `qr-V-L`, such as `qr-5-q` | a QR symbol of version 1 to 40 and level L, M, Q or H |
    /// | `datamatrix-RxC`, such as `datamatrix-16x16` | a Data Matrix symbol |
    /// | `fx25-T`, such as `fx25-3` | an FX.25 block behind the correlation tag 1 to 11 |
    /// | `jt65` | a JT65 message, without its Gray code and its interleaver |
    pub fn named(name: &str) -> Result<CodeBuilder> {
        let lowercase = name.to_ascii_lowercase();
        let builder = match lowercase.split('-').collect::<Vec<_>>()[..] {
            ["qr", version, level] => qr(version, level),
            ["datamatrix", size] => data_matrix(size),
            ["fx25", tag] => fx25(tag),
            ["jt65"] => {
                Some(Code::builder().polynomial(0x43).first_root(3).rows(&[63], 51).reverse(true))
            }
            _ => name.parse::<Preset>().ok().map(Code::preset),
        };
        builder.ok_or_else(|| Error::UnknownCode(name.into()))
    }
}

fn qr(version: &str, level: &str) -> Option<CodeBuilder> {
    let version = version.parse::<usize>().ok().filter(|version| (1..=40).contains(version))?;
    let level = ["l", "m", "q", "h"].iter().position(|&name| name == level)?;
    let [rows, parity] = [QR_ROWS, QR_PARITY].map(|table| usize::from(table[level][version - 1]));
    // The symbols are shared out as evenly as can be, and the longer rows come last.
    let lengths: Vec<usize> = (0..rows).map(|row| (qr_symbols(version) + row) / rows).collect();
    Some(Code::builder().rows(&lengths, parity).data_order(Order::Rows))
}

/// The number of whole bytes in the modules that the fixed patterns leave.
fn qr_symbols(version: usize) -> usize {
    let side = 17 + 4 * version;
    let (finders, timing, format) = (3 * 8 * 8, 2 * (side - 16), 31);
    // The alignment patterns stand on a grid, but for three corners. Some cross the timing
    // patterns.
    let alignment = match version / 7 + 2 {
        _ if version == 1 => 0,
        grid => 25 * (grid * grid - 3) - 2 * 5 * (grid - 2),
    };
    let version_bits = if version >= 7 { 2 * 18 } else { 0 };
    (side * side - finders - timing - format - alignment - version_bits) / 8
}

fn data_matrix(size: &str) -> Option<CodeBuilder> {
    let field = Code::builder().polynomial(0x12d).first_root(1);
    if size == "144x144" {
        // Most writers, such as zint, begin the parity with the two short rows.
        return Some(field.rows(&[[218; 8].as_slice(), &[217; 2]].concat(), 62).keeping_turns());
    }
    let &(_, rows, data, parity) = DATA_MATRIX.iter().find(|entry| entry.0 == size)?;
    Some(field.rows(&vec![data + parity; rows], parity))
}

fn fx25(tag: &str) -> Option<CodeBuilder> {
    let (data, parity) = *FX25.get(tag.parse::<usize>().ok()?.checked_sub(1)?)?;
    Some(Code::builder().first_root(1).rows(&[data + parity], parity).fill(Fill::After))
}

#[cfg(feature = "cli")]
impl Code {
    /// The names of all QR, Data Matrix and FX.25 codes.
    pub(crate) fn names_in_families() -> impl Iterator<Item = String> {
        let qr = (1..=40)
            .flat_map(|version| ["l", "m", "q", "h"].map(|level| format!("qr-{version}-{level}")));
        let sizes = DATA_MATRIX.iter().map(|entry| entry.0).chain(["144x144"]);
        let fx25 = (1..=FX25.len()).map(|tag| format!("fx25-{tag}"));
        qr.chain(sizes.map(|size| format!("datamatrix-{size}"))).chain(fx25)
    }
}
