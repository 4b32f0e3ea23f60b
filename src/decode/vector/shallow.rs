//! Frames with fewer rows than a vector has lanes: a frame to a lane, a row to a tile.

use super::FEWEST_LANES;
use super::batch::{Batch, BatchDecoder};
use super::column_sets::{ColumnSets, MOST_BYTES};
use super::corrections::{Corrections, add_by_columns};
use super::findings::Survey;
use super::forney::Forney;
use super::hopeless::Hopeless;
use super::locate::Locator;
use super::masks::ShallowMasks;
use crate::code::Code;
use crate::code::lanes::Block;
use crate::decode::evidence::{CountBounds, Ruling, Scale};
use crate::decode::ladder::Ladder;
use crate::decode::options::Opening;
use crate::decode::{Options, Reports, Rung};
use crate::kernel::{
    AlignedBytes, Lanes, MAX_WIDTH, Vector, first_lanes, set_lanes, transpose, unrolled,
};

pub struct Shallow<L: Lanes> {
    code: Code,
    opening: Opening,
    trusts_columns: bool,
    scale: Scale,
    block: Block<L>,
    survey: Survey<L>,
    masks: ShallowMasks<L>,
    locator: Locator<L>,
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
            opening: options.strategy.opening(code.depth()),
            trusts_columns: options.strategy.trusts_columns(),
            scale: Scale::new(code, options.risk_bits),
            block: Block::new(lanes, code.frame_bytes()),
            survey: Survey::new(lanes, code),
            masks: ShallowMasks::new(lanes, code),
            locator: Locator::new(lanes, code, options.max_errors),
            forney: Forney::new(lanes, code),
            hopeless: Hopeless::new(lanes, code, options.strategy),
            corrections: (0..code.depth()).map(|_| Corrections::new()).collect(),
            changed_columns: ColumnSets::new(lanes, code.n()),
            column_bytes: Default::default(),
            waiting: Vec::new(),
        }
    }

    /// Decodes a frame a lane. With `may_wait`, a few dirty frames are put off instead.
    fn decode_block(&mut self, batch: &mut Batch<'_>, indices: &[usize], may_wait: bool) {
        if indices.len() < FEWEST_LANES {
            return batch.unfinished.extend(indices);
        }
        self.survey.read(self.block.load(batch.frames, indices));
        let with_erasures = self.masks.read(batch, indices, &mut self.survey);
        let dirty = self.survey.dirty() & first_lanes(indices.len());
        if dirty == 0 || (may_wait && (dirty.count_ones() as usize) < indices.len() / 2) {
            return self.waiting.extend(set_lanes(dirty).map(|lane| indices[lane]));
        }

        let (alone, jointly) = self.locate(dirty, with_erasures);
        let mut finished = 0;
        if alone | jointly != 0 {
            let tiles = self.survey.tiling.tiles.iter().zip(&mut self.survey.findings);
            for ((tile, findings), corrections) in tiles.zip(&mut self.corrections) {
                self.forney.solve(tile, findings, corrections);
            }
            finished = alone | self.accept_joint_answers(jointly, indices, batch.reports);
            self.correct(finished, indices, batch);
            self.report_columns(finished, indices, batch.reports);
            for (row, findings) in self.survey.findings.iter().enumerate() {
                for lane in set_lanes(findings.failed & alone) {
                    batch.reports.fail_row(indices[lane], row);
                }
            }
        }
        let all_failed = self.survey.findings.iter().fold(!0, |lanes, row| lanes & row.failed);
        for lane in set_lanes(dirty & !finished) {
            if (all_failed & !with_erasures) >> lane & 1 == 1 {
                let rows = self.survey.tiling.tiles.iter().map(|tile| (tile, lane));
                self.hopeless.add(indices[lane], rows);
            } else {
                batch.unfinished.push(indices[lane]);
            }
        }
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
        let mut open = dirty;
        if self.opening.rows_alone {
            self.locator.rows_alone(&mut self.survey);
            open &= self.survey.failed();
        }
        let alone = if self.opening.ends_with_rows_alone() { dirty } else { dirty & !open };
        for findings in &mut self.survey.findings {
            findings.chosen = alone & findings.dirty & !findings.failed;
        }
        let candidates = if self.opening.all_rows_jointly { open & !with_erasures } else { 0 };
        (alone, if candidates == 0 { 0 } else { self.locate_jointly(candidates) })
    }

    fn locate_jointly(&mut self, candidates: u64) -> u64 {
        let mut found =
            candidates & self.locator.tiles_jointly(&self.survey, self.code.joint_radius());
        let (lanes, shared) = (self.survey.lanes, &self.locator.shared);
        lanes.run(
            #[inline(always)]
            || {
                if self.opening.rows_alone {
                    // Weighing a classic answer against the shared locator is left to the ladder.
                    for findings in &self.survey.findings {
                        let decoded = findings.dirty & !findings.failed;
                        found &= !(decoded & findings.errata.lanes_outside(&shared.roots));
                    }
                }
                let (mask, zero) = (Vector::mask(lanes, found), Vector::zero(lanes));
                for findings in &mut self.survey.findings {
                    // The rows that are not repaired get the shared locator too. Then tile after
                    // tile has the same one, and Forney's denominators are found only once.
                    let mask = mask | !Vector::mask(lanes, findings.chosen);
                    findings.chosen |= found;
                    findings.may_have_right_errata = true;
                    findings.degree = mask.select(shared.length, findings.degree);
                    findings.errata.replace(mask, &shared.roots);
                    let locator = &mut findings.locator;
                    locator.resize(locator.len().max(shared.connection.len()), zero);
                    for (power, term) in locator.iter_mut().enumerate() {
                        *term = mask.select(*shared.connection.get(power).unwrap_or(&zero), *term);
                    }
                }
            },
        );
        found
    }

    /// Reports the joint answers whose evidence needs no closer look, and returns their lanes.
    fn accept_joint_answers(&self, jointly: u64, indices: &[usize], reports: &mut Reports) -> u64 {
        let mut accepted = 0;
        for lane in set_lanes(jointly) {
            let located = self.locator.shared.length.lane(lane).into();
            let errors = self.corrections.iter().map(|row| usize::from(row.changed[lane]));
            let mut bounds = CountBounds::new(located, self.code.layout().parities().zip(errors));
            if self.scale.rule(&mut bounds, 1, self.trusts_columns) != Ruling::Refused {
                let tally = reports.tally(indices[lane]);
                (tally.rung, tally.beyond_classic) =
                    (Some(Rung::Joint), bounds.is_beyond_classic());
                accepted |= 1 << lane;
            }
        }
        accepted
    }

    /// Corrects the finished frames where they are stored, and reports how many symbols changed.
    fn correct(&mut self, finished: u64, indices: &[usize], batch: &mut Batch<'_>) {
        set_lanes(finished).for_each(|lane| batch.keep_original(indices[lane]));
        if self.corrections.iter().any(|row| row.is_by_column) {
            let Survey { lanes, tiling, .. } = &self.survey;
            let offsets = tiling.tiles.iter().map(|tile| tile.offset);
            add_by_columns(
                *lanes,
                offsets.zip(&self.corrections),
                self.block.sheet(),
                tiling.pitch,
            );
            self.block.store(finished, 0..batch.frame_bytes, batch.frames);
        }
        let depth = self.code.depth();
        for lane in set_lanes(finished) {
            let index = indices[lane];
            let frame = &mut batch.frames[index * batch.frame_bytes..][..batch.frame_bytes];
            let tally = batch.reports.tally(index);
            tally.rung = tally.rung.or(Some(Rung::Rows));
            for (row, corrections) in self.corrections.iter().enumerate() {
                corrections.add_listed(lane, &mut frame[row..], depth);
                tally.symbols_corrected += u32::from(corrections.changed[lane]);
            }
        }
    }

    fn report_columns(&mut self, finished: u64, indices: &[usize], reports: &mut Reports) {
        let (lanes, changed) = (self.survey.lanes, &mut self.changed_columns);
        lanes.run(
            #[inline(always)]
            || {
                changed.clear();
                for findings in &self.survey.findings {
                    changed.include(&findings.errata, Vector::mask(lanes, findings.chosen));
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
