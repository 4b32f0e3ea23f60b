//! The vector path for shallow frames, which have fewer rows than a vector has lanes. Each frame
//! has a lane, and each row a tile.

use super::FEWEST_LANES;
use super::batch::{FrameBatch, VectorDecoder};
use super::column_sets::{ColumnSets, MOST_BYTES};
use super::corrections::Corrections;
use super::forney::Forney;
use super::hopeless::Hopeless;
use super::locate::ErrorSearch;
use super::masks::ShallowMasks;
use super::state::SheetState;
use super::verdicts::{LaneJudge, Verdicts};
use crate::code::Code;
use crate::code::lanes::{Sheet, TransposedFrames};
use crate::decode::ladder::Ladder;
use crate::decode::options::FirstRungs;
use crate::decode::{Options, Reports, Rung};
use crate::kernel::{
    AlignedBytes, Lanes, MAX_WIDTH, Vector, first_lanes, set_lanes, transpose, unrolled,
};

/// So that their polynomials stay in the first cache, only this many rows go through Forney's
/// formula together.
const ROWS_TOGETHER: usize = 8;

pub struct Shallow<L: Lanes> {
    code: Code,
    first_rungs: FirstRungs,
    judge: LaneJudge<L>,
    transposed_frames: TransposedFrames<L>,
    state: SheetState<L>,
    masks: ShallowMasks<L>,
    search: ErrorSearch<L>,
    forney: Forney<L>,
    hopeless: Hopeless<L>,
    /// One for each row.
    corrections: Vec<Corrections<L>>,
    changed_columns: ColumnSets<L>,
    /// The bytes of those sets, by vector and by lane.
    column_bytes: [AlignedBytes; 2],
    /// Dirty frames from blocks that were mostly clean, waiting for enough others to fill the
    /// lanes.
    waiting: Vec<usize>,
}

impl<L: Lanes> Shallow<L> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        Self {
            code: code.clone(),
            first_rungs: options.strategy.first_rungs(code.depth()),
            judge: LaneJudge::new(lanes, code, options),
            transposed_frames: TransposedFrames::new(lanes, code.frame_bytes()),
            state: SheetState::new(lanes, code),
            masks: ShallowMasks::new(lanes, code),
            search: ErrorSearch::new(lanes, code, options.max_errors),
            forney: Forney::new(lanes, code),
            hopeless: Hopeless::new(lanes, code, options.strategy),
            corrections: (0..code.depth()).map(|_| Corrections::new()).collect(),
            changed_columns: ColumnSets::new(lanes, code.n()),
            column_bytes: Default::default(),
            waiting: Vec::new(),
        }
    }

    /// Decodes up to one frame in each lane. With `may_wait`, the damaged frames of a mostly clean
    /// block are put off until there are enough to fill the lanes.
    fn decode_block(&mut self, batch: &mut FrameBatch<'_>, indices: &[usize], may_wait: bool) {
        if indices.len() < FEWEST_LANES {
            return batch.unfinished.extend(indices);
        }
        self.state.read(self.transposed_frames.load(batch.frames, indices));
        let with_erasures = self.masks.read(batch, indices, &mut self.state);
        let dirty = self.state.dirty() & first_lanes(indices.len());
        if dirty == 0 || (may_wait && (dirty.count_ones() as usize) < indices.len() / 2) {
            return self.waiting.extend(set_lanes(dirty).map(|lane| indices[lane]));
        }

        let (alone, jointly) = self.locate(dirty, with_erasures);
        let mut finished = 0;
        if alone | jointly != 0 {
            let has_changed_sheet = self.find_errors();
            let verdicts = self.judge.judge(&self.state, &self.search.shared, jointly);
            report_joint_answers(verdicts, indices, batch.reports);
            finished = alone | verdicts.accepted;
            self.correct(finished, has_changed_sheet, indices, batch);
            self.report_columns(finished, indices, batch.reports);
            for (row, tile_state) in self.state.tile_states.iter().enumerate() {
                for lane in set_lanes(tile_state.failed & alone) {
                    batch.reports.fail_row(indices[lane], row);
                }
                for lane in set_lanes(tile_state.without_checks & alone) {
                    batch.reports.tally(indices[lane]).is_unchecked = true;
                }
            }
        }
        let all_failed = self.state.tile_states.iter().fold(!0, |lanes, row| lanes & row.failed);
        for lane in set_lanes(dirty & !finished) {
            if (all_failed & !with_erasures) >> lane & 1 == 1 {
                let rows = self.state.tiling.tiles.iter().map(|tile| (tile, lane));
                self.hopeless.add(indices[lane], rows);
            } else {
                batch.unfinished.push(indices[lane]);
            }
        }
    }

    fn decode_waiting(&mut self, batch: &mut FrameBatch<'_>) {
        let count = self.waiting.len().min(L::WIDTH);
        let mut indices = [0; MAX_WIDTH];
        indices[..count].copy_from_slice(&self.waiting[..count]);
        self.waiting.drain(..count);
        self.decode_block(batch, &indices[..count], false);
    }
}

impl<L: Lanes> VectorDecoder for Shallow<L> {
    fn decode(&mut self, batch: &mut FrameBatch<'_>, _: &mut Ladder) {
        let count = batch.count();
        for first in (0..count).step_by(L::WIDTH) {
            let indices: [usize; MAX_WIDTH] = std::array::from_fn(|lane| first + lane);
            self.decode_block(batch, &indices[..L::WIDTH.min(count - first)], true);
            if self.waiting.len() >= L::WIDTH {
                self.decode_waiting(batch);
            }
        }
        self.decode_waiting(batch);
        self.hopeless.finish(batch);
    }
}

impl<L: Lanes> Shallow<L> {
    /// Chooses the rows to repair. Returns the frames that are decoded row by row, and those that
    /// have a shared locator.
    fn locate(&mut self, dirty: u64, with_erasures: u64) -> (u64, u64) {
        let FirstRungs { rows_alone, all_rows_jointly, .. } = self.first_rungs;
        let (weakest, depth) = (self.judge.weakest_row, self.code.depth());
        let candidates = if all_rows_jointly { dirty & !with_erasures } else { 0 };
        let (mut alone, mut found) = (0, None);
        if rows_alone {
            self.search.rows_alone(&mut self.state, weakest..weakest + 1);
            // The other rows need not be tried alone if every frame has a shared locator.
            if self.state.failed() & candidates == dirty {
                found = Some(self.find_shared_locators(dirty));
            }
            if found != Some(dirty) {
                self.search.rows_alone(&mut self.state, 0..weakest);
                self.search.rows_alone(&mut self.state, weakest + 1..depth);
                alone = self.finished_alone(dirty, with_erasures);
            }
        }
        for tile_state in &mut self.state.tile_states {
            tile_state.chosen = alone & tile_state.dirty & !tile_state.failed;
        }
        let open = candidates & if rows_alone { self.state.failed() } else { dirty };
        let found = found.unwrap_or_else(|| self.find_shared_locators(open));
        if found != 0 {
            self.choose_shared_locators(found);
        }
        (alone, found)
    }

    /// The frames for which no further rung follows, now that each row has been tried alone.
    /// Weighing weak classic answers against a shared locator is left to the ladder.
    fn finished_alone(&mut self, dirty: u64, with_erasures: u64) -> u64 {
        let decoded = dirty & !self.state.failed();
        match self.first_rungs {
            rungs if rungs.ends_with_rows_alone() => dirty,
            FirstRungs { all_rows_jointly: false, .. } => decoded,
            _ => decoded & !self.judge.weak_lanes(&self.state, decoded, with_erasures),
        }
    }

    fn find_shared_locators(&mut self, candidates: u64) -> u64 {
        match candidates {
            0 => 0,
            _ => candidates & self.search.tiles_jointly(&self.state, self.code.joint_radius()),
        }
    }

    /// Gives every row of these frames the shared locator.
    fn choose_shared_locators(&mut self, found: u64) {
        let (lanes, shared) = (self.state.lanes, &self.search.shared);
        lanes.run(
            #[inline(always)]
            || {
                let (mask, zero) = (Vector::mask(lanes, found), Vector::zero(lanes));
                for tile_state in &mut self.state.tile_states {
                    // The rows that are not repaired get the shared locator too. Then tile after
                    // tile has the same one, and Forney's denominators are found only once.
                    let mask = mask | !Vector::mask(lanes, tile_state.chosen);
                    tile_state.chosen |= found;
                    tile_state.may_have_zero_errors = true;
                    tile_state.degree = mask.select(shared.length, tile_state.degree);
                    tile_state.errata.replace(mask, &shared.roots);
                    let locator = &mut tile_state.locator;
                    locator.resize(locator.len().max(shared.connection.len()), zero);
                    for (power, term) in locator.iter_mut().enumerate() {
                        *term = mask.select(*shared.connection.get(power).unwrap_or(&zero), *term);
                    }
                }
            },
        );
    }

    /// Applies Forney's formula to the chosen rows. Returns whether it has added some of the errors
    /// to the sheet. The frames themselves are not changed yet.
    fn find_errors(&mut self) -> bool {
        let SheetState { tiling, tile_states, .. } = &mut self.state;
        let mut has_changed_sheet = false;
        let rows = tiling.tiles.chunks(ROWS_TOGETHER).zip(tile_states.chunks_mut(ROWS_TOGETHER));
        for ((tiles, tile_states), corrections) in
            rows.zip(self.corrections.chunks_mut(ROWS_TOGETHER))
        {
            let sheet = Sheet::new(self.transposed_frames.sheet(), tiling.pitch);
            if self.forney.correct_if_cheaper(tiles, tile_states, sheet) {
                has_changed_sheet = true;
                corrections.iter_mut().for_each(Corrections::clear);
                continue;
            }
            for ((tile, tile_state), corrections) in tiles.iter().zip(tile_states).zip(corrections)
            {
                self.forney.list_errors(tile, tile_state, corrections);
            }
        }
        has_changed_sheet
    }

    /// Corrects the finished frames where they are stored, and reports how many symbols changed.
    fn correct(
        &self,
        finished: u64,
        has_changed_sheet: bool,
        indices: &[usize],
        batch: &mut FrameBatch<'_>,
    ) {
        if batch.originals.is_some() {
            set_lanes(finished).for_each(|lane| batch.keep_original(indices[lane]));
        }
        if has_changed_sheet {
            self.transposed_frames.store(finished, 0..batch.frame_bytes, batch.frames);
        }
        let depth = self.code.depth();
        if self.corrections.iter().any(|row| !row.columns.is_empty()) {
            for lane in set_lanes(finished) {
                let frame = &mut batch.frames[indices[lane] * batch.frame_bytes..];
                for (row, corrections) in self.corrections.iter().enumerate() {
                    corrections.add_listed(lane, &mut frame[row..batch.frame_bytes], depth);
                }
            }
        }
        let mut changed = [0; MAX_WIDTH];
        for tile_state in &self.state.tile_states {
            for (sum, &count) in changed.iter_mut().zip(Vector::bytes(&[tile_state.changed])) {
                *sum += u16::from(count);
            }
        }
        for lane in set_lanes(finished) {
            let tally = batch.reports.tally(indices[lane]);
            tally.rung = tally.rung.or(Some(Rung::Rows));
            tally.symbols_corrected += u32::from(changed[lane]);
        }
    }

    fn report_columns(&mut self, finished: u64, indices: &[usize], reports: &mut Reports) {
        let (lanes, changed) = (self.state.lanes, &mut self.changed_columns);
        lanes.run(
            #[inline(always)]
            || {
                changed.clear();
                for tile_state in &self.state.tile_states {
                    changed.include(&tile_state.errata, Vector::mask(lanes, tile_state.chosen));
                }
            },
        );
        // A transposition writes whole vectors.
        let size = MOST_BYTES.max(L::WIDTH);
        let [by_vector, by_lane] = &mut self.column_bytes;
        by_vector.resize(size * L::WIDTH);
        by_lane.resize(size * L::WIDTH);
        let bytes = Vector::bytes(changed.bytes());
        by_vector[..bytes.len()].copy_from_slice(bytes);
        by_vector[bytes.len()..MOST_BYTES * L::WIDTH].fill(0);
        let starts: [usize; MAX_WIDTH] = std::array::from_fn(|lane| lane * size);
        transpose::from_lanes(lanes, by_vector, finished, &starts, 0..size, by_lane);
        for lane in set_lanes(finished) {
            let words = reports.column_bytes(indices[lane]).as_chunks_mut::<8>().0;
            let found = by_lane[lane * size..][..MOST_BYTES].as_chunks().0;
            unrolled!(index in 0..4 => if let Some(word) = words.get_mut(index) {
                *word = found[index];
            });
        }
    }
}

fn report_joint_answers(verdicts: Verdicts, indices: &[usize], reports: &mut Reports) {
    for lane in set_lanes(verdicts.accepted) {
        let tally = reports.tally(indices[lane]);
        tally.rung = Some(Rung::Joint);
        tally.beyond_classic = verdicts.beyond_classic >> lane & 1 == 1;
        tally.is_unchecked = verdicts.unchecked >> lane & 1 == 1;
    }
}
