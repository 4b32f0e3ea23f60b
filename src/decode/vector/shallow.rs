//! Frames with fewer rows than a vector has lanes: a frame to a lane, a row to a tile.

use super::batch::{Batch, BatchDecoder};
use super::findings::Survey;
use super::locate::Locator;
use super::repair::Locators;
use crate::code::Code;
use crate::code::tiles::Block;
use crate::decode::evidence::{CountBounds, Ruling, Scale};
use crate::decode::ladder::Ladder;
use crate::decode::{Options, Reports, Rung, Strategy};
use crate::kernel::transpose::transpose_bits;
use crate::kernel::{Lanes, MAX_WIDTH, Vector, first_lanes, set_lanes};

/// Fewer frames than this go faster one at a time than in mostly empty lanes.
const FEWEST_FRAMES: usize = 5;

pub struct Shallow<L: Lanes> {
    block: Block<L>,
    stages: Stages<L>,
    /// Dirty frames from blocks that were mostly clean, waiting for enough others to fill the
    /// lanes.
    waiting: Vec<usize>,
}

struct Stages<L: Lanes> {
    code: Code,
    strategy: Strategy,
    scale: Scale,
    survey: Survey<L>,
    locator: Locator<L>,
    /// For each row, how many symbols were changed in each lane.
    changed: Vec<[u8; MAX_WIDTH]>,
}

impl<L: Lanes> Shallow<L> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        let survey = Survey::new(lanes, code);
        let stages = Stages {
            code: code.clone(),
            strategy: options.strategy,
            scale: Scale::new(code, options.risk_bits),
            locator: Locator::new(&survey, options.max_errors),
            survey,
            changed: Vec::new(),
        };
        Self { block: Block::new(lanes, code.layout()), stages, waiting: Vec::new() }
    }

    /// Decodes a frame a lane. With `may_wait`, a few dirty frames are put off instead.
    fn decode_block(&mut self, batch: &mut Batch<'_>, indices: &[usize], may_wait: bool) {
        if indices.len() < FEWEST_FRAMES {
            return batch.unfinished.extend(indices);
        }
        let sheet = self.block.load(batch.frames, indices);
        let stages = &mut self.stages;
        stages.survey.read(sheet);
        let with_erasures = stages.mark_erasures(batch, indices);
        let dirty = stages.survey.dirty() & first_lanes(indices.len());
        if dirty == 0 || (may_wait && (dirty.count_ones() as usize) < indices.len() / 2) {
            return self.waiting.extend(set_lanes(dirty).map(|lane| indices[lane]));
        }

        let (alone, jointly) = stages.locate(dirty, with_erasures);
        let mut finished = 0;
        if alone | jointly != 0 {
            stages
                .survey
                .repair(sheet, if alone == 0 { Locators::Shared } else { Locators::OfEachRow });
            finished = stages.report(alone, jointly, indices, batch.reports);
            set_lanes(finished).for_each(|lane| batch.keep_original(indices[lane]));
            self.block.store(finished, 0..batch.frame_bytes, batch.frames);
        }
        batch.unfinished.extend(set_lanes(dirty & !finished).map(|lane| indices[lane]));
    }

    fn decode_waiting(&mut self, batch: &mut Batch<'_>) {
        let count = self.waiting.len().min(L::WIDTH);
        let mut indices = [0; MAX_WIDTH];
        indices[..count].copy_from_slice(&self.waiting[..count]);
        self.waiting.drain(..count);
        self.decode_block(batch, &indices[..count], false);
    }
}

impl<L: Lanes> BatchDecoder for Shallow<L> {
    fn decode(&mut self, batch: &mut Batch<'_>, _: &mut Ladder) {
        let count = batch.count();
        if count < FEWEST_FRAMES {
            return batch.unfinished.extend(0..count);
        }
        for first in (0..count).step_by(L::WIDTH) {
            let indices: [usize; MAX_WIDTH] = std::array::from_fn(|lane| first + lane);
            self.decode_block(batch, &indices[..L::WIDTH.min(count - first)], true);
            if self.waiting.len() >= L::WIDTH {
                self.decode_waiting(batch);
            }
        }
        self.decode_waiting(batch);
    }
}

impl<L: Lanes> Stages<L> {
    /// Returns the lanes that have erasures.
    fn mark_erasures(&mut self, batch: &Batch<'_>, indices: &[usize]) -> u64 {
        if batch.erased.is_none() {
            return 0;
        }
        let (depth, mut lanes) = (self.code.depth(), 0);
        for (lane, &index) in indices.iter().enumerate() {
            for position in batch.erasures(index).into_iter().flat_map(|erased| erased.iter_ones())
            {
                self.survey.findings[position % depth].erase(position / depth, 1 << lane);
                lanes |= 1 << lane;
            }
        }
        lanes
    }

    /// Chooses the rows to repair. Returns the frames that are decoded row by row, and those that
    /// have a shared locator.
    fn locate(&mut self, dirty: u64, with_erasures: u64) -> (u64, u64) {
        let opening = self.strategy.opening(self.code.depth());
        let mut open = dirty;
        if opening.rows_alone {
            self.locator.rows_alone(&mut self.survey);
            open &= self.survey.failed();
        }
        let alone = if opening.all_rows_jointly || opening.goes_on { dirty & !open } else { dirty };
        let candidates = if opening.all_rows_jointly { open } else { 0 };
        for findings in &mut self.survey.findings {
            findings.chosen = alone & findings.dirty & !findings.failed;
        }
        let candidates = candidates & !with_erasures;
        (alone, if candidates == 0 { 0 } else { self.locate_jointly(candidates) })
    }

    fn locate_jointly(&mut self, candidates: u64) -> u64 {
        let mut found =
            candidates & self.locator.tiles_jointly(&self.survey, self.code.joint_radius());
        let shared = &self.locator.shared;
        if self.strategy.opening(self.code.depth()).rows_alone {
            // Weighing a classic answer against the shared locator is left to the ladder.
            for findings in &self.survey.findings {
                let columns = findings.errata.iter().zip(&shared.roots);
                let elsewhere = columns.fold(0, |lanes, (own, shared)| lanes | own & !shared);
                found &= !(elsewhere & findings.dirty & !findings.failed);
            }
        }
        let lanes = self.survey.lanes;
        lanes.run(
            #[inline(always)]
            || {
                let (mask, zero) = (Vector::mask(lanes, found), Vector::zero(lanes));
                for findings in &mut self.survey.findings {
                    findings.chosen |= found;
                    findings.degree = mask.select(shared.length, findings.degree);
                    findings
                        .locator
                        .resize(findings.locator.len().max(shared.connection.len()), zero);
                    for (power, term) in findings.locator.iter_mut().enumerate() {
                        *term = mask.select(*shared.connection.get(power).unwrap_or(&zero), *term);
                    }
                    for (errata, roots) in findings.errata.iter_mut().zip(&shared.roots) {
                        *errata = *errata & !found | roots & found;
                    }
                }
            },
        );
        found
    }

    /// Reports the repaired frames, but for the joint ones whose evidence needs a closer look, and
    /// returns their lanes.
    fn report(
        &mut self,
        alone: u64,
        jointly: u64,
        indices: &[usize],
        reports: &mut Reports,
    ) -> u64 {
        self.changed.clear();
        self.changed
            .extend(self.survey.findings.iter().map(|findings| findings.changed.to_array()));
        let located = self.locator.shared.length.to_array();
        let mut finished = alone;
        for lane in set_lanes(jointly) {
            let errors = self.changed.iter().map(|changed| usize::from(changed[lane]));
            let rows = self.code.layout().parities().zip(errors);
            let mut bounds = CountBounds::new(located[lane].into(), rows);
            let beyond_classic = bounds.is_beyond_classic();
            if self.scale.rule(&mut bounds, 1, self.strategy.trusts_columns()) != Ruling::Refused {
                let tally = reports.tally(indices[lane]);
                (tally.rung, tally.beyond_classic) = (Some(Rung::Joint), beyond_classic);
                finished |= 1 << lane;
            }
        }

        for (row, findings) in self.survey.findings.iter().enumerate() {
            set_lanes(findings.failed & alone)
                .for_each(|lane| reports.fail_row(indices[lane], row));
        }
        self.survey.lanes.run(
            #[inline(always)]
            || self.report_changes(finished, indices, reports),
        );
        finished
    }

    #[inline(always)]
    fn report_changes(&self, finished: u64, indices: &[usize], reports: &mut Reports) {
        let mut totals = [0u16; MAX_WIDTH];
        for changed in &self.changed {
            totals.iter_mut().zip(changed).for_each(|(total, &count)| *total += u16::from(count));
        }
        let mut columns = self.survey.changed_columns;
        let squares = &mut columns.as_chunks_mut().0[..self.code.n().div_ceil(64)];
        for square in squares.iter_mut() {
            transpose_bits(square);
        }
        for lane in set_lanes(finished) {
            let tally = reports.tally(indices[lane]);
            tally.symbols_corrected = totals[lane].into();
            tally.rung = tally.rung.or(Some(Rung::Rows));
            for (word, square) in
                reports.column_bytes(indices[lane]).as_chunks_mut().0.iter_mut().zip(&*squares)
            {
                *word = square[lane].to_le_bytes();
            }
        }
    }
}
