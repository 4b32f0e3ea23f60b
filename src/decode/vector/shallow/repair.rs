//! Finishing the frames of a block whose errata are known: the values of their errors, the verdict
//! on a joint answer, the corrections, and the reports.

use super::Block;
use super::exact::{ExactJudge, RowCounts};
use super::report::Reporter;
use super::verdicts::{Accepted, CountJudge, Shown};
use crate::code::Code;
use crate::code::lanes::{Sheet, TransposedFrames};
use crate::decode::vector::column_lists::count_clusters;
use crate::decode::vector::column_sets::ColumnSets;
use crate::decode::vector::corrections::Corrections;
use crate::decode::vector::forney::{Forney, SharedForney};
use crate::decode::vector::lane_code::LaneCode;
use crate::decode::vector::locate::{ErrorSearch, SharedLocator};
use crate::decode::vector::state::{SheetState, TileState};
use crate::decode::{Options, Rung};
use crate::kernel::{Elements, Lanes, MAX_WIDTH, Vector, set_lanes};

/// So that their polynomials stay in the first cache, only this many rows go through Forney's
/// formula together.
const ROWS_TOGETHER: usize = 8;

pub struct Repairer<L: Lanes, C: LaneCode<L>> {
    forney: Forney<L, C>,
    shared_forney: SharedForney<L, C>,
    by_counts: CountJudge,
    by_values: ExactJudge,
    /// For each row: its errors, and its part in a joint answer that has a locator for each row.
    corrections: Vec<Corrections<L, C::Elements>>,
    joint_states: Vec<TileState<L, C::Elements>>,
    changed_columns: ColumnSets<L>,
    reporter: Reporter,
}

impl<L: Lanes, C: LaneCode<L>> Repairer<L, C> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        Self {
            forney: Forney::new(lanes),
            shared_forney: SharedForney::new(lanes, code),
            by_counts: CountJudge::new(code, options),
            by_values: ExactJudge::new(code, options),
            corrections: (0..code.depth()).map(|_| Corrections::new()).collect(),
            changed_columns: ColumnSets::new(lanes, code.n()),
            joint_states: (0..code.depth()).map(|_| TileState::new(lanes, code)).collect(),
            reporter: Reporter::default(),
        }
    }

    /// Repairs the rows that have decoded alone, and reports the others as failed.
    pub fn repair_rows(
        &mut self,
        state: &mut SheetState<L, C>,
        transposed_frames: &mut TransposedFrames<L>,
        block: &mut Block<'_, '_>,
        chosen: u64,
    ) {
        let SheetState { lanes, code, tiling, tile_states } = state;
        for tile_state in tile_states.iter_mut() {
            tile_state.choose(*lanes, chosen & tile_state.dirty & !tile_state.failed);
        }
        let mut has_changed_sheet = false;
        let rows = tiling.tiles.chunks(ROWS_TOGETHER).zip(tile_states.chunks_mut(ROWS_TOGETHER));
        for ((tiles, tile_states), corrections) in
            rows.zip(self.corrections.chunks_mut(ROWS_TOGETHER))
        {
            let sheet = Sheet::new(transposed_frames.sheet(), tiling.pitch);
            if code.correct_if_cheaper(tiles, tile_states, sheet) {
                has_changed_sheet = true;
                corrections.iter_mut().for_each(Corrections::clear);
                continue;
            }
            for ((tile, tile_state), corrections) in tiles.iter().zip(tile_states).zip(corrections)
            {
                self.forney.list_errors(code, tile, tile_state, corrections);
            }
        }
        keep_originals(block, chosen);
        if has_changed_sheet {
            transposed_frames.store(chosen, 0..block.batch.frame_bytes, block.batch.frames);
        }
        self.add_listed_errors(Some(&state.tile_states), block, chosen);
        for (row, tile_state) in state.tile_states.iter().enumerate() {
            for lane in set_lanes(tile_state.failed & chosen) {
                block.batch.reports.fail_row(block.indices[lane], row);
            }
            mark_unchecked(block, tile_state.without_checks & chosen);
        }
    }

    /// Repairs frames whose errata lie within every row's classic radius.
    pub fn repair_classic_columns(
        &mut self,
        state: &mut SheetState<L, C>,
        shared: &SharedLocator<L, C::Elements>,
        block: &mut Block<'_, '_>,
        chosen: u64,
        unchecked: u64,
    ) {
        self.shared_forney.find_errors(state, shared, chosen);
        self.add_shared_errors(state, block, chosen);
        mark_unchecked(block, unchecked & chosen);
    }

    /// Repairs frames without erasures by their shared locator, if the answer has enough evidence.
    pub fn repair_located_columns(
        &mut self,
        state: &mut SheetState<L, C>,
        shared: &SharedLocator<L, C::Elements>,
        block: &mut Block<'_, '_>,
        found: u64,
    ) {
        let Self { shared_forney: forney, by_counts, by_values, .. } = self;
        forney.find_errors(state, shared, found);
        let (clusters, mut accepted) = (count_clusters(state.lanes, &forney.columns), 0);
        for lane in set_lanes(found) {
            let located = shared.length.lane(lane);
            let errors = state.tile_states.iter().map(|row| row.changed.lane(lane));
            let shown = by_counts.judge(located, clusters.lane(lane), errors.clone());
            if !matches!(shown, Shown::Enough(_)) {
                let columns = &forney.columns[..located.into()];
                by_values.begin(columns.iter().map(|columns| columns.element(lane).into()));
                for (row, errors) in errors.enumerate() {
                    let counts = RowCounts {
                        row,
                        erasures: 0,
                        errata: columns.len(),
                        is_clean: errors == 0,
                    };
                    by_values.add_row(counts, forney.errors_of(row, lane, columns.len()));
                }
            }
            let verdict = match shown {
                Shown::Enough(verdict) => Some(verdict),
                Shown::AllButLocator(verdict) => {
                    by_values.locator_has_evidence().then_some(verdict)
                }
                Shown::TooLittle => by_values.judge(),
            };
            accepted |= report_verdict(block, lane, verdict);
        }
        self.add_shared_errors(state, block, accepted);
    }

    /// The same where each row needs a locator of its own: in frames with erasures, and in those
    /// whose classic answers are `contested`. Returns the latter whose classic answers stand.
    pub fn repair_located_rows(
        &mut self,
        state: &mut SheetState<L, C>,
        search: &mut ErrorSearch<L, C>,
        block: &mut Block<'_, '_>,
        [found, contested]: [u64; 2],
    ) -> u64 {
        let explained = search.spread_shared_locator(state, found, &mut self.joint_states);
        if explained == 0 {
            return 0;
        }
        let rows = state.tiling.tiles.iter().zip(&mut self.joint_states);
        for ((tile, joint_state), corrections) in rows.zip(&mut self.corrections) {
            joint_state.choose(state.lanes, explained);
            self.forney.list_errors(&mut state.code, tile, joint_state, corrections);
        }
        let (mut accepted, mut standing) = (0, 0);
        for lane in set_lanes(explained) {
            self.enter_listed_errors(state, &search.shared, lane);
            let classic = |row: usize| {
                state.tile_states[row].classic_answer(lane, state.tiling.tiles[row].parities.most())
            };
            if contested >> lane & 1 == 1 && !self.by_values.prevails(classic) {
                standing |= 1 << lane;
            } else {
                accepted |= report_verdict(block, lane, self.by_values.judge());
            }
        }
        keep_originals(block, accepted);
        self.add_listed_errors(None, block, accepted);
        standing
    }

    /// Gives the judge of values one frame's joint answer.
    fn enter_listed_errors(
        &mut self,
        state: &SheetState<L, C>,
        shared: &SharedLocator<L, C::Elements>,
        lane: usize,
    ) {
        let is_located = |&(column, _): &(usize, u16)| shared.roots.contains(lane, column);
        let located = self.corrections[0].listed(lane).filter(is_located);
        self.by_values.begin(located.map(|(column, _)| column));
        for (row, (received, joint)) in state.tile_states.iter().zip(&self.joint_states).enumerate()
        {
            let (erasures, errata) = (received.erasures_in(lane), joint.degree.lane(lane).into());
            let counts =
                RowCounts { row, erasures, errata, is_clean: joint.changed.lane(lane) == 0 };
            let unless_erased = |(column, error)| {
                if erasures > 0 && received.erased.contains(lane, column) { 0 } else { error }
            };
            let errors = self.corrections[row].listed(lane).filter(is_located);
            self.by_values.add_row(counts, errors.map(unless_erased));
        }
    }

    /// The errors are those of the `classic` answers, or else of the joint ones.
    fn add_listed_errors(
        &mut self,
        classic: Option<&[TileState<L, C::Elements>]>,
        block: &mut Block<'_, '_>,
        chosen: u64,
    ) {
        let (rows, lanes) = (classic.unwrap_or(&self.joint_states), self.changed_columns.lanes);
        let (size, planes) = (block.batch.frame_bytes, C::Elements::PLANES);
        // One frame is finished before the next, while it is in the first cache.
        for lane in set_lanes(chosen) {
            let frame = &mut block.batch.frames[block.indices[lane] * size..][..size];
            for (row, corrections) in self.corrections.iter().enumerate() {
                corrections.add_listed(lane, &mut frame[row * planes..], rows.len() * planes);
            }
        }
        lanes.run(
            #[inline(always)]
            || {
                self.changed_columns.clear();
                for row in rows {
                    self.changed_columns.include(&row.errata, Vector::mask(lanes, row.chosen));
                }
            },
        );
        self.reporter.report(rows, &self.changed_columns, block, chosen);
    }

    fn add_shared_errors(
        &mut self,
        state: &SheetState<L, C>,
        block: &mut Block<'_, '_>,
        chosen: u64,
    ) {
        keep_originals(block, chosen);
        self.shared_forney.add_errors(
            state.lanes,
            chosen,
            &frame_starts(block),
            block.batch.frames,
        );
        self.reporter.report(
            &state.tile_states,
            &self.shared_forney.changed_columns,
            block,
            chosen,
        );
    }
}

/// Where each lane's frame begins. A lane without one gets the first.
fn frame_starts(block: &Block<'_, '_>) -> [usize; MAX_WIDTH] {
    let mut starts = [0; MAX_WIDTH];
    for (start, index) in starts.iter_mut().zip(block.indices) {
        *start = index * block.batch.frame_bytes;
    }
    starts
}

fn keep_originals(block: &mut Block<'_, '_>, lanes: u64) {
    if block.batch.originals.is_some() {
        set_lanes(lanes).for_each(|lane| block.batch.keep_original(block.indices[lane]));
    }
}

fn mark_unchecked(block: &mut Block<'_, '_>, lanes: u64) {
    set_lanes(lanes)
        .for_each(|lane| block.batch.reports.tally(block.indices[lane]).is_unchecked = true);
}

/// Returns the lane as a set, which is empty unless its joint answer was accepted.
#[inline]
fn report_verdict(block: &mut Block<'_, '_>, lane: usize, verdict: Option<Accepted>) -> u64 {
    let Some(Accepted { is_beyond_classic, is_unchecked }) = verdict else { return 0 };
    let tally = block.batch.reports.tally(block.indices[lane]);
    (tally.beyond_classic, tally.is_unchecked) = (is_beyond_classic, is_unchecked);
    tally.rung = Some(Rung::Joint);
    1 << lane
}
