//! What is known about the rows of a sheet as it passes through the stages.

use tracing::trace_span;

use super::column_sets::ColumnSets;
use super::lane_code::LaneCode;
use super::sequences::nonzero_rows;
use crate::code::Code;
use crate::code::lanes::Tiling;
use crate::decode::evidence::ClassicAnswer;
use crate::kernel::{Elements, Lanes, Vector};

/// What is known about the rows of one tile. A `u64` is a set of lanes, with one bit for each.
pub struct TileState<L: Lanes, E = Vector<L>> {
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
    pub locator: Vec<E>,
    /// How many errata each row has.
    pub degree: Vector<L>,
    /// The rows to repair.
    pub chosen: u64,
    /// How many symbols the repair changes in each row.
    pub changed: Vector<L>,
}

/// The tiles of a sheet, and what is known about each.
pub struct SheetState<L: Lanes, C: LaneCode<L>> {
    pub lanes: L,
    pub code: C,
    pub tiling: Tiling<L, C::Elements>,
    pub tile_states: Vec<TileState<L, C::Elements>>,
}

impl<L: Lanes, C: LaneCode<L>> SheetState<L, C> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let tiling = Tiling::new(lanes, code);
        let tile_states = tiling.tiles.iter().map(|_| TileState::new(lanes, code)).collect();
        Self { lanes, code: C::new(lanes, code), tile_states, tiling }
    }

    /// Starts over with the syndromes of a sheet, and no erasures.
    pub fn read(&mut self, sheet: &[u8]) {
        let _span = trace_span!("syndromes").entered();
        self.code.syndromes(sheet, &mut self.tiling);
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

    /// The lanes that failed in any tile.
    pub fn failed(&self) -> u64 {
        self.tile_states.iter().fold(0, |lanes, tile_state| lanes | tile_state.failed)
    }
}

impl<L: Lanes, E: Elements<L>> TileState<L, E> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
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
        }
    }

    /// Chooses the rows to repair, and cuts the locator to the degree that they need.
    pub fn choose(&mut self, lanes: L, rows: u64) {
        (self.chosen, self.changed) = (rows, Vector::zero(lanes));
        if rows != 0 {
            lanes.run(
                #[inline(always)]
                || {
                    self.locator.truncate(self.degree.range_in(rows).end() + 1);
                    self.errata.keep_lanes(Vector::mask(lanes, rows));
                },
            );
        }
    }

    /// No chosen row has more errata than this.
    pub fn degree_to_repair(&self) -> usize {
        if self.chosen == 0 { 0 } else { self.locator.len() - 1 }
    }

    /// The number of one row's erasures.
    #[inline]
    pub fn erasures_in(&self, lane: usize) -> usize {
        if self.has_erasures { self.erasures.lane(lane).into() } else { 0 }
    }

    /// The lanes whose erasures are not those of another tile.
    pub fn lanes_with_other_erasures(&self, other: &Self) -> u64 {
        let (ours, theirs) = (&self.erased, &other.erased);
        ours.lanes.run(
            #[inline(always)]
            || match (self.has_erasures, other.has_erasures) {
                (true, true) => ours.lanes_outside(theirs) | theirs.lanes_outside(ours),
                (true, false) => ours.lanes_meeting(ours),
                (false, true) => theirs.lanes_meeting(theirs),
                (false, false) => 0,
            },
        )
    }

    /// The size of the answer of a row that has decoded alone, or is clean.
    #[inline]
    pub fn classic_answer(&self, lane: usize, parity: usize) -> ClassicAnswer {
        let erasures = self.erasures_in(lane);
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
