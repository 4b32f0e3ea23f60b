//! What is known about the rows of a sheet as it passes through the stages.

use std::sync::Arc;

use tracing::trace_span;

use super::column_sets::ColumnSets;
use super::sequences::nonzero_rows;
use crate::code::Code;
use crate::code::lanes::{SyndromeMatrix, Tiling};
use crate::decode::evidence::ClassicAnswer;
use crate::kernel::{Lanes, Vector};

/// What is known about the rows of one tile. A `u64` is a set of lanes, with one bit for each.
pub struct TileState<L: Lanes> {
    /// The *dirty* rows: those with a syndrome that is not zero, or with erasures.
    pub dirty: u64,
    /// The dirty rows that the classic decoder cannot correct.
    pub failed: u64,
    /// The rows that have as many erasures as parity.
    pub without_checks: u64,
    /// Each row's erased columns, and how many they are. They are valid only if the tile has erasures.
    pub erased: ColumnSets<L>,
    pub erasures: Vector<L>,
    pub has_erasures: bool,
    /// Each row's *errata*: the columns that are erased or located.
    pub errata: ColumnSets<L>,
    /// Whether some errata may turn out to have the error value zero. An erased symbol may be
    /// right, and so may a row's symbol in a shared column.
    pub may_have_zero_errors: bool,
    /// Ψ(x), the locator of the errata.
    pub locator: Vec<Vector<L>>,
    /// How many errata each row has.
    pub degree: Vector<L>,
    /// The rows to repair.
    pub chosen: u64,
    /// How many symbols the repair changes in each row.
    pub changed: Vector<L>,
}

/// The tiles of a sheet, and what is known about each.
pub struct SheetState<L: Lanes> {
    pub lanes: L,
    syndromes: Arc<SyndromeMatrix<L>>,
    pub tiling: Tiling<L>,
    pub tile_states: Vec<TileState<L>>,
}

impl<L: Lanes> SheetState<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let tiling = Tiling::new(lanes, code.layout());
        let tile_states = tiling.tiles.iter().map(|_| TileState {
            dirty: 0,
            failed: 0,
            without_checks: 0,
            erasures: Vector::zero(lanes),
            erased: ColumnSets::new(lanes, code.n()),
            has_erasures: false,
            errata: ColumnSets::new(lanes, code.n()),
            may_have_zero_errors: false,
            locator: Vec::new(),
            degree: Vector::zero(lanes),
            chosen: 0,
            changed: Vector::zero(lanes),
        });
        let tile_states = tile_states.collect();
        Self { lanes, syndromes: SyndromeMatrix::of(lanes, code), tile_states, tiling }
    }

    /// Starts over with the syndromes of a sheet, and no erasures.
    pub fn read(&mut self, sheet: &[u8]) {
        let _span = trace_span!("syndromes").entered();
        self.syndromes.apply(sheet, &mut self.tiling);
        self.lanes.run(
            #[inline(always)]
            || {
                for (tile, tile_state) in self.tiling.tiles.iter().zip(&mut self.tile_states) {
                    tile_state.dirty =
                        tile.live & nonzero_rows(self.lanes, &tile.parities, &tile.syndromes, 0);
                    (tile_state.failed, tile_state.chosen, tile_state.has_erasures) = (0, 0, false);
                    tile_state.without_checks = 0;
                }
            },
        );
    }

    /// The lanes that are dirty in any tile.
    pub fn dirty(&self) -> u64 {
        self.tile_states.iter().fold(0, |lanes, tile_state| lanes | tile_state.dirty)
    }

    /// The lanes in which some row that has decoded alone has errors besides its erasures.
    pub fn lanes_with_errors(&self) -> u64 {
        self.lanes.run(
            #[inline(always)]
            || {
                let mut lanes = 0;
                for tile in &self.tile_states {
                    let erasures =
                        if tile.has_erasures { tile.erasures } else { Vector::zero(self.lanes) };
                    lanes |= tile.dirty & !tile.degree.equals(erasures).bits();
                }
                lanes
            },
        )
    }

    /// The lanes that failed in any tile.
    pub fn failed(&self) -> u64 {
        self.tile_states.iter().fold(0, |lanes, tile_state| lanes | tile_state.failed)
    }
}

impl<L: Lanes> TileState<L> {
    /// The size of the answer of a row that has decoded alone, or is clean.
    #[inline]
    pub fn classic_answer(&self, lane: usize, parity: usize) -> ClassicAnswer {
        let erasures = if self.has_erasures { self.erasures.lane(lane).into() } else { 0 };
        let is_dirty = self.dirty >> lane & 1 == 1;
        let errors = if is_dirty { usize::from(self.degree.lane(lane)) - erasures } else { 0 };
        ClassicAnswer { checks: parity - erasures, erasures, errors }
    }

    /// Takes note of the erasures, once they have been entered. Only the `live` rows count.
    #[inline(always)]
    pub fn note_erasures(&mut self, live: u64) -> u64 {
        let rows = self.erased.lanes_meeting(&self.erased) & live;
        self.dirty |= rows;
        self.has_erasures = rows != 0;
        rows
    }
}
