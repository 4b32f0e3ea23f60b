//! What is known about the rows of a sheet as it passes through the stages.

use tracing::trace_span;

use crate::code::Code;
use crate::code::tiles::{Tile, Tiling};
use crate::code::transform::{ColumnLanes, Transform};
use crate::kernel::{Lanes, Vector};

/// The findings for one tile. Sets of lanes are bits.
pub struct Findings<L: Lanes> {
    /// The rows with a syndrome that is not zero, or with erasures.
    pub dirty: u64,
    /// The dirty rows that the classic decoder cannot correct.
    pub failed: u64,
    pub has_erasures: bool,
    /// For each column, the rows in which it is erased. Valid only if the tile has erasures.
    pub erased: Vec<u64>,
    /// For each column, the rows in which it is erased or located.
    pub errata: ColumnLanes,
    /// Ψ(x), the locator of the errata.
    pub locator: Vec<Vector<L>>,
    /// How many errata each row has.
    pub degree: Vector<L>,
    /// Ω(x).
    pub evaluator: Vec<Vector<L>>,
    /// The rows to repair.
    pub chosen: u64,
    /// How many symbols the repair changed in each row.
    pub changed: Vector<L>,
}

/// The tiles of a sheet with their findings.
pub struct Survey<L: Lanes> {
    pub lanes: L,
    pub transform: Transform<L>,
    pub tiling: Tiling<L>,
    pub findings: Vec<Findings<L>>,
    /// For each column, the lanes in which the repair changed a symbol of any tile.
    pub changed_columns: ColumnLanes,
}

impl<L: Lanes> Survey<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let tiling = Tiling::new(lanes, code.layout());
        let findings = tiling.tiles.iter().map(|_| Findings {
            dirty: 0,
            failed: 0,
            has_erasures: false,
            erased: Vec::new(),
            errata: [0; _],
            locator: Vec::new(),
            degree: Vector::zero(lanes),
            evaluator: Vec::new(),
            chosen: 0,
            changed: Vector::zero(lanes),
        });
        Self {
            lanes,
            transform: Transform::new(lanes, code),
            findings: findings.collect(),
            tiling,
            changed_columns: [0; _],
        }
    }

    /// Starts over with the syndromes of a sheet, and no erasures.
    pub fn read(&mut self, sheet: &[u8]) {
        let _span = trace_span!("syndromes").entered();
        self.transform.syndromes(sheet, &mut self.tiling);
        self.lanes.run(
            #[inline(always)]
            || {
                for (tile, findings) in self.tiling.tiles.iter().zip(&mut self.findings) {
                    findings.dirty = nonzero_rows(self.lanes, tile, &tile.syndromes, 0);
                    (findings.failed, findings.chosen, findings.has_erasures) = (0, 0, false);
                }
            },
        );
    }

    /// The lanes that are dirty in any tile.
    pub fn dirty(&self) -> u64 {
        self.findings.iter().fold(0, |lanes, findings| lanes | findings.dirty)
    }

    /// The lanes that failed in any tile.
    pub fn failed(&self) -> u64 {
        self.findings.iter().fold(0, |lanes, findings| lanes | findings.failed)
    }
}

impl<L: Lanes> Findings<L> {
    pub fn erase(&mut self, column: usize, rows: u64) {
        if !self.has_erasures {
            self.erased.clear();
            self.erased.resize(self.errata.len(), 0);
            self.has_erasures = true;
        }
        self.erased[column] |= rows;
        self.dirty |= rows;
    }
}

/// The live rows of a tile in which some coefficient, from `first` up to the row's parity, is not
/// zero.
#[inline(always)]
pub fn nonzero_rows<L: Lanes>(lanes: L, tile: &Tile<L>, terms: &[Vector<L>], first: usize) -> u64 {
    let mut nonzero = 0;
    for &(parity, rows) in &tile.parities {
        let mut any = Vector::zero(lanes);
        for &term in &terms[first..parity] {
            any = any | term;
        }
        nonzero |= rows & !any.is_zero().bits();
    }
    nonzero & tile.live
}

/// product(x) = a(x) · b(x) modulo x^`terms`.
#[inline(always)]
pub fn multiply<L: Lanes>(
    lanes: L,
    a: &[Vector<L>],
    b: &[Vector<L>],
    terms: usize,
    product: &mut Vec<Vector<L>>,
) {
    product.resize(terms, Vector::zero(lanes));
    for (power, coefficient) in product.iter_mut().enumerate() {
        let mut sum = Vector::zero(lanes);
        let lowest = (power + 1).saturating_sub(b.len());
        for (&a, &b) in a[lowest..].iter().zip(b[..=power - lowest].iter().rev()) {
            sum += a * b;
        }
        *coefficient = sum;
    }
}
