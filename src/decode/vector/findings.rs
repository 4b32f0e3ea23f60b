//! What is known about the rows of a sheet as it passes through the stages.

use std::sync::Arc;

use tracing::trace_span;

use super::column_sets::ColumnSets;
use super::sequences::nonzero_rows;
use crate::code::Code;
use crate::code::lanes::{SyndromeMatrix, Tiling};
use crate::kernel::{Lanes, Vector};

/// The findings for one tile. Sets of lanes are bits.
pub struct Findings<L: Lanes> {
    /// The rows with a syndrome that is not zero, or with erasures.
    pub dirty: u64,
    /// The dirty rows that the classic decoder cannot correct.
    pub failed: u64,
    /// Each row's erased columns. They are valid only if the tile has erasures.
    pub erased: ColumnSets<L>,
    pub has_erasures: bool,
    /// Each row's *errata*: the columns that are erased or located.
    pub errata: ColumnSets<L>,
    /// Whether some of those may turn out to be right, as an erased or a shared column can.
    pub may_have_right_errata: bool,
    /// Ψ(x), the locator of the errata.
    pub locator: Vec<Vector<L>>,
    /// How many errata each row has.
    pub degree: Vector<L>,
    /// The rows to repair.
    pub chosen: u64,
}

/// The tiles of a sheet with their findings.
pub struct Survey<L: Lanes> {
    pub lanes: L,
    syndromes: Arc<SyndromeMatrix<L>>,
    pub tiling: Tiling<L>,
    pub findings: Vec<Findings<L>>,
}

impl<L: Lanes> Survey<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let tiling = Tiling::new(lanes, code.layout());
        let findings = tiling.tiles.iter().map(|_| Findings {
            dirty: 0,
            failed: 0,
            erased: ColumnSets::new(lanes, code.n()),
            has_erasures: false,
            errata: ColumnSets::new(lanes, code.n()),
            may_have_right_errata: false,
            locator: Vec::new(),
            degree: Vector::zero(lanes),
            chosen: 0,
        });
        let findings = findings.collect();
        Self { lanes, syndromes: SyndromeMatrix::of(lanes, code), findings, tiling }
    }

    /// Starts over with the syndromes of a sheet, and no erasures.
    pub fn read(&mut self, sheet: &[u8]) {
        let _span = trace_span!("syndromes").entered();
        self.syndromes.apply(sheet, &mut self.tiling);
        self.lanes.run(
            #[inline(always)]
            || {
                for (tile, findings) in self.tiling.tiles.iter().zip(&mut self.findings) {
                    findings.dirty =
                        tile.live & nonzero_rows(self.lanes, &tile.parities, &tile.syndromes, 0);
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
    /// Takes note of the erasures, once they have been entered. Only the `live` rows count.
    #[inline(always)]
    pub fn note_erasures(&mut self, live: u64) -> u64 {
        let rows = self.erased.lanes_meeting(&self.erased) & live;
        self.dirty |= rows;
        self.has_erasures = rows != 0;
        rows
    }
}
