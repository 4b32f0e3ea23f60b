//! The vector path for shallow frames. Each frame has a lane, and each row a tile.
//!
//! The frames in the lanes are a *block*. A step costs the same however few of them need it. So
//! frames that need other steps than most of their block are *put off*, until there are enough of
//! them for a block of their own.

mod exact;
mod memo;
mod repair;
mod report;
mod verdicts;
mod weak;

use repair::Repairer;
use weak::WeakAnswers;

use super::FEWEST_LANES;
use super::batch::{FrameBatch, VectorDecoder};
use super::hopeless::Hopeless;
use super::lane_code::LaneCode;
use super::locate::ErrorSearch;
use super::masks::ShallowMasks;
use super::state::SheetState;
use crate::code::Code;
use crate::code::lanes::TransposedFrames;
use crate::decode::Options;
use crate::decode::ladder::{Ladder, attempts_on_hopeless_frame};
use crate::decode::options::FirstRungs;
use crate::kernel::{Lanes, MAX_WIDTH, first_lanes, set_lanes};

pub struct Shallow<L: Lanes, C: LaneCode<L>> {
    code: Code,
    first_rungs: FirstRungs,
    /// The most columns that a joint answer may have.
    joint_limit: usize,
    /// The first of the rows with the least parity.
    weakest_row: usize,
    transposed_frames: TransposedFrames<L>,
    state: SheetState<L, C>,
    masks: ShallowMasks<L>,
    search: ErrorSearch<L, C>,
    weak_answers: WeakAnswers<L>,
    repairer: Repairer<L, C>,
    hopeless: Hopeless<L, C>,
    /// The frames that have been put off.
    waiting: Vec<usize>,
    /// Whether the classic decoder has sufficed for the batch so far. If so, it is likely to finish
    /// a few more frames one row at a time.
    is_classic: bool,
}

/// The frames in the lanes. A `u64` is a set of lanes.
struct Block<'a, 'b> {
    batch: &'a mut FrameBatch<'b>,
    /// The frame in each lane.
    indices: &'a [usize],
    /// The frames that are still to be dealt with.
    open: u64,
    with_erasures: u64,
    /// Whether frames can be put off.
    has_later_block: bool,
}

impl Block<'_, '_> {
    /// Whether these lanes are none, or few enough to be put off.
    fn can_do_without(&self, lanes: u64) -> bool {
        lanes == 0
            || (self.has_later_block && (lanes.count_ones() as usize) < self.indices.len() / 2)
    }

    /// Closes these lanes, and returns their frames.
    fn close(&mut self, lanes: u64) -> impl Iterator<Item = usize> + use<'_> {
        self.open &= !lanes;
        set_lanes(lanes).map(|lane| self.indices[lane])
    }

    fn leave_to_the_ladder(&mut self, lanes: u64) {
        self.open &= !lanes;
        self.batch.unfinished.extend(set_lanes(lanes).map(|lane| self.indices[lane]));
    }
}

impl<L: Lanes, C: LaneCode<L>> VectorDecoder for Shallow<L, C> {
    fn decode(&mut self, batch: &mut FrameBatch<'_>, _: &mut Ladder) {
        let count = batch.count();
        self.is_classic = true;
        for first in (0..count).step_by(L::WIDTH) {
            let indices: [usize; MAX_WIDTH] = std::array::from_fn(|lane| first + lane);
            let has_later_block = first + L::WIDTH < count || !self.waiting.is_empty();
            self.decode_block(batch, &indices[..L::WIDTH.min(count - first)], has_later_block);
            if self.waiting.len() >= L::WIDTH {
                self.decode_waiting(batch);
            }
        }
        self.decode_waiting(batch);
        self.hopeless.finish(&mut self.state.code, batch);
    }
}

impl<L: Lanes, C: LaneCode<L>> Shallow<L, C> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        let (layout, depth) = (code.layout(), code.depth());
        // A block makes the attempt on all the rows itself.
        let mut attempts = attempts_on_hopeless_frame(code, options.strategy);
        attempts.iter_mut().for_each(|attempts| attempts.retain(|rows| rows.size < depth));
        Self {
            code: code.clone(),
            first_rungs: options.strategy.first_rungs(depth),
            joint_limit: code.joint_radius().min(options.max_errors),
            weakest_row: (0..depth).min_by_key(|&row| layout.parity(row)).unwrap_or(0),
            transposed_frames: TransposedFrames::new(lanes, code.frame_bytes()),
            state: SheetState::new(lanes, code),
            masks: ShallowMasks::new(lanes, code),
            search: ErrorSearch::new(lanes, code, options.max_errors),
            weak_answers: WeakAnswers::new(lanes, code, options),
            repairer: Repairer::new(lanes, code, options),
            hopeless: Hopeless::new(lanes, code, attempts),
            waiting: Vec::new(),
            is_classic: true,
        }
    }

    fn decode_waiting(&mut self, batch: &mut FrameBatch<'_>) {
        let count = self.waiting.len().min(L::WIDTH);
        let mut indices = [0; MAX_WIDTH];
        indices[..count].copy_from_slice(&self.waiting[..count]);
        self.waiting.drain(..count);
        self.decode_block(batch, &indices[..count], false);
    }

    fn decode_block(
        &mut self,
        batch: &mut FrameBatch<'_>,
        indices: &[usize],
        has_later_block: bool,
    ) {
        if indices.len() < FEWEST_LANES && self.is_classic && self.code.field().degree() == 8 {
            return batch.untried.extend(indices);
        } else if indices.is_empty() {
            return;
        }
        self.state.read(self.transposed_frames.load(batch.frames, indices));
        let with_erasures = self.masks.read(batch, indices, &mut self.state);
        let open = self.state.dirty() & first_lanes(indices.len());
        let block = &mut Block { batch, indices, open, with_erasures, has_later_block };
        if self.put_off_if_few(block, open) {
            return;
        }
        if self.first_rungs.rows_alone {
            self.take_both_rungs(block);
        } else {
            let found = self.search.tiles_jointly(&mut self.state, open, self.joint_limit);
            self.repair_jointly(block, found, 0);
        }
        block.leave_to_the_ladder(block.open);
    }

    /// Returns whether the block is now rid of these lanes.
    fn put_off_if_few(&mut self, block: &mut Block<'_, '_>, lanes: u64) -> bool {
        let are_few = block.can_do_without(lanes);
        if are_few {
            self.waiting.extend(block.close(lanes));
        }
        are_few
    }

    /// The weakest row goes first. If it decodes, its columns may well serve all rows. If it fails,
    /// one locator for all rows is likelier to help than the other rows alone.
    fn take_both_rungs(&mut self, block: &mut Block<'_, '_>) {
        let (weakest, depth) = (self.weakest_row, self.code.depth());
        self.search.rows_alone(&mut self.state, weakest..weakest + 1);
        if depth > 1 && self.repair_like_weakest_row(block) {
            return;
        }
        let is_joint_first = self.first_rungs.all_rows_jointly
            && self.put_off_if_few(block, block.open & !self.state.failed());
        if is_joint_first {
            self.take_joint_rung(block, 0);
            if self.put_off_if_few(block, block.open) {
                return;
            }
        }
        self.search.rows_alone(&mut self.state, 0..weakest);
        self.search.rows_alone(&mut self.state, weakest + 1..depth);
        let failed = block.open & self.state.failed();
        if self.first_rungs.ends_with_rows_alone() {
            return self.repair_rows(block, block.open);
        } else if !self.first_rungs.all_rows_jointly || is_joint_first {
            self.repair_rows(block, block.open & !failed);
        } else {
            let weak = self.weak_answers.lanes_in_doubt(&self.state, block, !failed);
            match self.put_off_if_few(block, failed | weak) {
                true => self.repair_rows(block, block.open),
                false => self.take_joint_rung(block, weak),
            }
        }
        let rows = self.state.tile_states.iter();
        let all_failed = rows.fold(block.open & !block.with_erasures, |all, row| all & row.failed);
        for (lane, index) in set_lanes(all_failed).zip(block.close(all_failed)) {
            self.hopeless.add(index, self.state.tiling.tiles.iter().map(|tile| (tile, lane)));
        }
    }

    /// Repairs the frames whose rows have no errata but those of the weakest row. Within the classic
    /// radius a row has only one explanation, so no search could find another. This is done only if
    /// all the other frames can be put off, and the result says whether it was.
    fn repair_like_weakest_row(&mut self, block: &mut Block<'_, '_>) -> bool {
        let model = &self.state.tile_states[self.weakest_row];
        let (decoded, unchecked) = (block.open & model.dirty & !model.failed, model.without_checks);
        let enough = |lanes: u64| block.can_do_without(block.open & !lanes);
        let explained = self.search.share_errata(&self.state, self.weakest_row, decoded, enough);
        if explained != 0 {
            let shared = &self.search.shared;
            self.repairer.repair_classic_columns(
                &mut self.state,
                shared,
                block,
                explained,
                unchecked,
            );
            self.put_off_if_few(block, block.open);
        }
        explained != 0
    }

    /// Tries one locator for all rows, in the frames with a failed row and in those whose classic
    /// answers may be `weak`. It also repairs the frames whose classic answers stand.
    fn take_joint_rung(&mut self, block: &mut Block<'_, '_>, weak: u64) {
        self.is_classic = false;
        let failed = block.open & self.state.failed();
        // Whether a weak answer has a rival must be known for certain, also past the limit.
        let is_limited = weak == 0 && self.joint_limit == self.code.joint_radius();
        let limit =
            if is_limited { self.joint_limit } else { self.code.layout().most_parity() - 1 };
        let mut found = self.search.tiles_jointly(&mut self.state, failed | weak, limit);
        let shared = &self.search.shared;
        let contested = self.weak_answers.lanes_with_rival(&self.state, shared, found & weak);
        let is_too_long = |&lane: &usize| usize::from(shared.length.lane(lane)) > self.joint_limit;
        found = found & failed | contested;
        let too_long = set_lanes(if is_limited { 0 } else { found }).filter(is_too_long);
        block.leave_to_the_ladder(too_long.fold(0, |lanes, lane| lanes | 1 << lane));
        let standing = self.repair_jointly(block, found & block.open, contested);
        block.leave_to_the_ladder(found & block.open & !standing);
        self.repair_rows(block, block.open & !failed);
    }

    fn repair_rows(&mut self, block: &mut Block<'_, '_>, lanes: u64) {
        if lanes != 0 {
            self.repairer.repair_rows(&mut self.state, &mut self.transposed_frames, block, lanes);
        }
    }

    /// Repairs those of the frames with a shared locator whose answers have enough evidence. Returns
    /// the frames whose classic answers were `contested`, and stand.
    fn repair_jointly(&mut self, block: &mut Block<'_, '_>, found: u64, contested: u64) -> u64 {
        let Self { state, search, repairer, .. } = self;
        let by_rows = found & (block.with_erasures | contested);
        if found != by_rows {
            repairer.repair_located_columns(state, &search.shared, block, found & !by_rows);
        }
        match by_rows {
            0 => 0,
            _ => repairer.repair_located_rows(state, search, block, [by_rows, contested]),
        }
    }
}
