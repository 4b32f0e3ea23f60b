//! The vector path for deep frames, which have at least as many rows as a vector has lanes. They
//! are decoded where they lie, with one row in each lane.

use super::batch::{FrameBatch, VectorDecoder};
use super::column_sets::ColumnSets;
use super::corrections::{Corrections, add_by_columns};
use super::forney::Forney;
use super::hopeless::Hopeless;
use super::known_columns::KnownColumns;
use super::lane_code::{ByteCode, LaneCode};
use super::locate::ErrorSearch;
use super::masks::DeepMask;
use super::state::{SheetState, TileState};
use crate::code::Code;
use crate::code::lanes::Sheet;
use crate::decode::evidence::{CountBounds, DamagedRows, EvidenceRules, JointFacts, SimilarRows};
use crate::decode::ladder::{Ladder, ReceivedFrame, attempts_on_hopeless_frame};
use crate::decode::options::FirstRungs;
use crate::decode::{Options, Report, Reports, Rung};
use crate::kernel::{Lanes, Vector, set_lanes};

/// With no more errata in any row, most columns of a tile have none.
const FEW_ERRATA: usize = 3;

/// How a frame is to be corrected.
enum Repair {
    /// Each row by its own locator.
    RowByRow,
    /// All rows in the same errata, which are within the classic radius.
    InKnownColumns,
    /// All rows in the same errata, which one locator has found.
    Jointly,
}

pub struct Deep<L: Lanes> {
    code: Code,
    first_rungs: FirstRungs,
    max_errors: usize,
    rules: EvidenceRules,
    trusts_columns: bool,
    state: SheetState<L, ByteCode<L>>,
    mask: DeepMask,
    search: ErrorSearch<L, ByteCode<L>>,
    forney: Forney<L, ByteCode<L>>,
    /// One for each of the tiles that are repaired together.
    corrections: Vec<Corrections<L>>,
    known_columns: KnownColumns<L>,
    hopeless: Hopeless<L, ByteCode<L>>,
    sets: ColumnSets<L>,
    sample: Vec<usize>,
    /// The columns that are erased in every row, followed by the located ones.
    errata: Vec<usize>,
    /// The columns that the last repair row by row has changed, if they are within the classic
    /// radius.
    recent_columns: Vec<usize>,
    damaged: DamagedRows,
}

impl<L: Lanes> VectorDecoder for Deep<L> {
    fn decode(&mut self, batch: &mut FrameBatch<'_>, ladder: &mut Ladder) {
        for index in 0..batch.count() {
            let received = batch.received(index);
            self.state.read(received.bytes);
            if self.state.dirty() == 0 && received.erased.is_none() {
                continue;
            }
            let Some(repair) = self.locate(received, ladder) else {
                self.give_up(batch, index);
                continue;
            };
            batch.keep_original(index);
            match repair {
                Repair::RowByRow => self.repair_rows(batch, index),
                Repair::InKnownColumns => self.repair_known_columns(batch, index),
                Repair::Jointly => self.repair_jointly(batch, index),
            }
        }
        self.hopeless.finish(&mut self.state.code, batch);
    }
}

impl<L: Lanes> Deep<L> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        let rules = EvidenceRules::new(code, options.risk_bits);
        Self {
            code: code.clone(),
            first_rungs: options.strategy.first_rungs(code.depth()),
            max_errors: options.max_errors,
            trusts_columns: options.strategy.trusts_columns(),
            rules,
            state: SheetState::new(lanes, code),
            mask: DeepMask::default(),
            search: ErrorSearch::new(lanes, code, options.max_errors),
            forney: Forney::new(lanes),
            corrections: Vec::new(),
            known_columns: KnownColumns::new(lanes, code),
            hopeless: Hopeless::new(
                lanes,
                code,
                attempts_on_hopeless_frame(code, options.strategy),
            ),
            sets: ColumnSets::new(lanes, code.n()),
            sample: Vec::new(),
            errata: Vec::new(),
            recent_columns: Vec::new(),
            damaged: DamagedRows::default(),
        }
    }

    /// Takes the first rungs, or returns `None` if the frame needs the ladder.
    fn locate(&mut self, received: ReceivedFrame<'_>, ladder: &mut Ladder) -> Option<Repair> {
        let (first_rungs, erased) = (self.first_rungs, received.erased.unwrap_or_default());
        self.mask.read(erased, self.code.depth());
        self.errata.clone_from(&self.mask.whole);
        if first_rungs.rows_alone {
            if self.mask.is_empty() {
                if self.recent_columns_explain() {
                    return Some(Repair::InKnownColumns);
                }
            } else {
                if self.mask.partial.is_empty()
                    && self.known_columns.explain(&self.state, &self.errata)
                {
                    return Some(Repair::InKnownColumns);
                }
                self.mask.enter(erased, &mut self.state, &mut self.sets);
            }
            // If a row of the first tile fails, the other tiles need not be tried alone.
            self.search.rows_alone(&mut self.state, 0..1);
            if self.state.failed() != 0 && self.locate_jointly(received, ladder) {
                return Some(Repair::Jointly);
            }
            let tiles = self.state.tile_states.len();
            self.search.rows_alone(&mut self.state, 1..tiles);
            if first_rungs.ends_with_rows_alone() {
                return Some(Repair::RowByRow);
            }
            if self.state.failed() == 0 {
                return (!self.answers_may_be_weak()).then_some(Repair::RowByRow);
            }
            if self.state.tile_states[0].failed != 0 {
                return None;
            }
        }
        self.locate_jointly(received, ladder).then_some(Repair::Jointly)
    }

    /// Whether the ladder may weigh the classic answers against a shared locator.
    fn answers_may_be_weak(&self) -> bool {
        let tiles = self.state.tiling.tiles.iter().zip(&self.state.tile_states);
        let rows = tiles.flat_map(|(tile, tile_state)| {
            let parity = |lane| self.code.layout().parity(tile.offset + lane);
            set_lanes(tile.live).map(move |lane| tile_state.classic_answer(lane, parity(lane)))
        });
        self.first_rungs.all_rows_jointly
            && (self.rules.code_has_weak_answers || !self.mask.is_empty())
            && self.rules.classic_answers_are_weak(rows, || self.code.n())
    }

    /// A broken device spoils the same columns in frame after frame. Within the classic radius a
    /// row has only one explanation, so if those columns give it, no search could find another.
    fn recent_columns_explain(&mut self) -> bool {
        let explains = !self.recent_columns.is_empty()
            && self.known_columns.explain(&self.state, &self.recent_columns);
        if explains {
            self.errata.clone_from(&self.recent_columns);
        }
        explains
    }

    fn remember_columns(&mut self, report: Report<'_>) {
        let radius = (self.code.layout().least_parity() / 2).min(self.max_errors);
        self.recent_columns.clear();
        self.recent_columns.extend(report.columns().take(radius + 1));
        if self.recent_columns.len() > radius {
            self.recent_columns.clear();
        }
    }

    /// Finds the locator from a few rows, and then only checks that the other rows fit it. If a
    /// register is the unique shortest one for some rows, and generates all the rows, then it is
    /// the unique shortest one for all.
    fn locate_jointly(&mut self, received: ReceivedFrame<'_>, ladder: &mut Ladder) -> bool {
        // Unless some row has failed alone, erasures would make it hard to tell whether any is past
        // its classic radius.
        let suits_erasures =
            self.mask.partial.is_empty() && (self.first_rungs.rows_alone || self.mask.is_empty());
        if !self.first_rungs.all_rows_jointly || !suits_erasures {
            return false;
        }
        // The sample grows until it has enough evidence. Each row adds at least one equation. It
        // starts at a row that needs the locator.
        let skipped = self.state.tile_states.iter().position(|tile| tile.failed != 0).unwrap_or(0);
        for size in [4, 16, 16.max(self.code.layout().most_parity()) + 8] {
            let tiles = self.state.tiling.tiles.iter().zip(&self.state.tile_states).skip(skipped);
            let open = tiles.flat_map(|(tile, tile_state)| {
                let rows =
                    if tile_state.failed == 0 { tile_state.dirty } else { tile_state.failed };
                set_lanes(rows).map(|lane| tile.offset + lane)
            });
            self.sample.clear();
            self.sample.extend(open.take(size));
            if let Some(located) = ladder.locate_in_sample(received, &self.sample) {
                let is_new = located.iter().all(|column| !self.errata.contains(column));
                self.errata.extend(located);
                return is_new
                    && located.len() <= self.max_errors
                    && self.known_columns.explain(&self.state, &self.errata);
            }
        }
        false
    }

    fn give_up(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        let tiles = &self.state.tiling.tiles;
        let all_failed =
            tiles.iter().zip(&self.state.tile_states).all(|(t, found)| found.failed == t.live);
        if all_failed && self.mask.is_empty() {
            let rows =
                tiles.iter().flat_map(|tile| set_lanes(tile.live).map(move |lane| (tile, lane)));
            self.hopeless.add(index, rows);
        } else {
            batch.unfinished.push(index);
        }
    }

    fn repair_rows(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        let Self {
            state: SheetState { lanes, code, tiling, tile_states },
            forney,
            corrections,
            ..
        } = self;
        let frame = &mut batch.frames[index * batch.frame_bytes..][..batch.frame_bytes];
        for tile_state in tile_states.iter_mut() {
            tile_state.choose(*lanes, tile_state.dirty & !tile_state.failed);
        }
        let together = tiling.tiles_together();
        corrections.resize_with(together, Corrections::new);
        for (tiles, tile_states) in
            tiling.tiles.chunks(together).zip(tile_states.chunks_mut(together))
        {
            if code.correct_if_cheaper(tiles, tile_states, Sheet::new(frame, tiling.pitch)) {
                continue;
            }
            for ((tile, tile_state), corrections) in
                tiles.iter().zip(tile_states).zip(&mut *corrections)
            {
                forney.list_errors(code, tile, tile_state, corrections);
                // Columns that lie far apart compete for the same sets of the cache, so row by row
                // each error would miss it.
                if tiling.is_far_apart() && corrections.columns.len() > FEW_ERRATA {
                    corrections.spread(*lanes, self.code.n(), tile_state.chosen);
                }
                for lane in set_lanes(if corrections.is_by_column { 0 } else { tile_state.chosen })
                {
                    corrections.add_listed(lane, &mut frame[tile.offset + lane..], tiling.pitch);
                }
            }
            let offsets = tiles.iter().map(|tile| tile.offset);
            add_by_columns(*lanes, offsets.zip(&*corrections), frame, tiling.pitch);
        }
        let changed = |tile_state: &TileState<L>| sum(Vector::bytes(&[tile_state.changed]));
        let tally = batch.reports.tally(index);
        tally.symbols_corrected = tile_states.iter().map(changed).sum();
        tally.rung = Some(Rung::Rows);
        tally.is_unchecked = tile_states.iter().any(|tile_state| tile_state.without_checks != 0);
        self.report_rows(batch.reports, index);
        self.remember_columns(batch.reports.get(index).expect("a report for each frame"));
    }

    /// Reports the failed rows, and the columns that were changed in the others.
    fn report_rows(&mut self, reports: &mut Reports, index: usize) {
        let (SheetState { lanes, tiling, tile_states, .. }, changed_columns) =
            (&self.state, &mut self.sets);
        lanes.run(
            #[inline(always)]
            || {
                changed_columns.clear();
                for (tile, tile_state) in tiling.tiles.iter().zip(tile_states) {
                    changed_columns
                        .include(&tile_state.errata, Vector::mask(*lanes, tile_state.chosen));
                    set_lanes(tile_state.failed)
                        .for_each(|lane| reports.fail_row(index, tile.offset + lane));
                }
            },
        );
        let in_lanes = Vector::bytes(changed_columns.bytes()).chunks(L::WIDTH);
        for (byte, in_lanes) in reports.column_bytes(index).iter_mut().zip(in_lanes) {
            *byte = in_lanes.iter().fold(0, |any, byte| any | byte);
        }
    }

    fn repair_known_columns(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        self.add_errors_in_errata(batch, index);
        self.report_errata(Rung::Rows, batch.reports, index);
        batch.reports.tally(index).is_unchecked = self.erasures_use_up_a_row();
    }

    /// The evidence of each row is known only from its errors. If it falls short, the repair is
    /// undone, by adding the same errors again.
    fn repair_jointly(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        self.add_errors_in_errata(batch, index);
        let Some((beyond_classic, is_unchecked)) = self.judge_rows() else {
            self.add_errors_in_errata(batch, index);
            return batch.unfinished.push(index);
        };
        self.report_errata(Rung::Joint, batch.reports, index);
        let tally = batch.reports.tally(index);
        (tally.beyond_classic, tally.is_unchecked) = (beyond_classic, is_unchecked);
    }

    /// If the ladder would surely accept every row, returns whether one is past its classic radius,
    /// and whether one is unchecked.
    fn judge_rows(&mut self) -> Option<(bool, bool)> {
        let (layout, erasures) = (self.code.layout(), self.mask.whole.len());
        let located = self.errata.len() - erasures;
        // Beside erasures, the count of a row's changes only bounds that of its errors.
        if erasures > 0 && self.errata.len() == layout.least_parity() {
            return None;
        }
        // Only rows without a spare check need the shape, and with it the order of the rows.
        let needs_shape = self.errata.len() == layout.least_parity();
        self.count_errors(!needs_shape);
        let clusters = self.errata.chunk_by(|&column, &next| column + 1 == next).count();
        let bounds = CountBounds::new(located, needs_shape.then_some(clusters), &self.damaged);
        let is_accepted = self.trusts_columns
            || (self.rules.members_lacking_evidence(&bounds).next().is_none()
                && self.damaged.clean_rows_stand_alone(&self.rules));
        // If the rows were tried alone, then one of them has failed.
        let is_beyond_classic = self.first_rungs.rows_alone || bounds.is_beyond_classic();
        is_accepted
            .then(|| (is_beyond_classic, is_beyond_classic && bounds.is_unchecked(&self.rules)))
    }

    /// Counts each row's errors. Most rows have one in every located column, and `may_group` lets
    /// those of a tile be counted together.
    fn count_errors(&mut self, may_group: bool) {
        let (lanes, layout) = (self.state.lanes, self.code.layout());
        let (erasures, errata) = (self.mask.whole.len(), self.errata.len());
        let similar = move |count, parity: usize, changed: usize| SimilarRows {
            count,
            checks: parity - erasures,
            errors: (changed > 0).then(|| changed.saturating_sub(erasures)),
        };
        let tiles = self.state.tiling.tiles.iter().zip(&self.known_columns.changed);
        let rows = tiles.flat_map(|(tile, changed)| {
            let are_full = lanes.run(
                #[inline(always)]
                || changed.equals(Vector::splat(lanes, errata as u8)).bits(),
            );
            let grouped = if may_group { tile.live & are_full } else { 0 };
            let groups = tile.parities.iter().map(move |(parity, rows)| {
                similar((rows & grouped).count_ones() as usize, parity, errata)
            });
            groups.chain(set_lanes(tile.live & !grouped).map(move |lane| {
                similar(1, layout.parity(tile.offset + lane), changed.lane(lane).into())
            }))
        });
        self.damaged.count(errata - erasures, rows);
    }

    fn erasures_use_up_a_row(&self) -> bool {
        self.mask.whole.len() == self.code.layout().least_parity()
    }

    fn add_errors_in_errata(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        let frame = &mut batch.frames[index * batch.frame_bytes..][..batch.frame_bytes];
        self.known_columns.repair(&self.state, &self.errata, frame);
    }

    fn report_errata(&self, rung: Rung, reports: &mut Reports, index: usize) {
        let errors_seen = Vector::bytes(&self.known_columns.errors_seen).chunks(L::WIDTH);
        for (&column, errors) in self.errata.iter().zip(errors_seen) {
            if errors.iter().any(|&error| error != 0) {
                reports.mark_column(index, column);
            }
        }
        let tally = reports.tally(index);
        tally.symbols_corrected = sum(Vector::bytes(&self.known_columns.changed));
        tally.rung = Some(rung);
    }
}

fn sum(counts: &[u8]) -> u32 {
    counts.iter().map(|&count| u32::from(count)).sum()
}
