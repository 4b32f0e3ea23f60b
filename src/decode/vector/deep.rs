//! The vector path for deep frames, which have at least as many rows as a vector has lanes. They
//! are decoded where they lie, with one row in each lane.

use super::batch::{FrameBatch, VectorDecoder};
use super::column_sets::ColumnSets;
use super::corrections::{Corrections, add_by_columns};
use super::forney::Forney;
use super::hopeless::Hopeless;
use super::known_columns::KnownColumns;
use super::locate::ErrorSearch;
use super::masks::DeepMask;
use super::state::{SheetState, TileState};
use crate::code::Code;
use crate::code::lanes::Sheet;
use crate::decode::evidence::{ClassicAnswer, EvidenceRules, is_beyond_classic, neighbourhood};
use crate::decode::ladder::{Ladder, ReceivedFrame};
use crate::decode::options::FirstRungs;
use crate::decode::{Options, Report, Reports, Rung};
use crate::kernel::{Lanes, Vector, set_lanes};

/// With no more errata in any row, most columns of a tile have none.
const FEW_ERRATA: usize = 3;

/// How a frame is to be corrected.
enum Repair {
    /// Each row by its own locator.
    RowByRow,
    /// All rows in the same errata, which this rung would have found.
    InErrata(Rung),
}

pub struct Deep<L: Lanes> {
    code: Code,
    first_rungs: FirstRungs,
    max_errors: usize,
    rules: EvidenceRules,
    state: SheetState<L>,
    mask: DeepMask,
    search: ErrorSearch<L>,
    forney: Forney<L>,
    /// One for each of the tiles that are repaired together.
    corrections: Vec<Corrections<L>>,
    known_columns: KnownColumns<L>,
    hopeless: Hopeless<L>,
    sets: ColumnSets<L>,
    sample: Vec<usize>,
    /// The columns that are erased in every row, followed by the located ones.
    errata: Vec<usize>,
    /// The columns that the last repair row by row has changed, if they are within the classic
    /// radius.
    recent_columns: Vec<usize>,
    /// The rows whose classic answers lie outside the errata, with their numbers of errors.
    contradicting: Vec<(usize, usize)>,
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
                Repair::InErrata(rung) => self.repair_errata(rung, batch, index),
            }
        }
        self.hopeless.finish(batch);
    }
}

impl<L: Lanes> Deep<L> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        Self {
            code: code.clone(),
            first_rungs: options.strategy.first_rungs(code.depth()),
            max_errors: options.max_errors,
            rules: EvidenceRules::new(code, options.risk_bits),
            state: SheetState::new(lanes, code),
            mask: DeepMask::default(),
            search: ErrorSearch::new(lanes, code, options.max_errors),
            forney: Forney::new(lanes, code),
            corrections: Vec::new(),
            known_columns: KnownColumns::new(lanes, code),
            hopeless: Hopeless::new(lanes, code, options.strategy),
            sets: ColumnSets::new(lanes, code.n()),
            sample: Vec::new(),
            errata: Vec::new(),
            recent_columns: Vec::new(),
            contradicting: Vec::new(),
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
                    return Some(Repair::InErrata(Rung::Rows));
                }
            } else {
                if self.mask.partial.is_empty()
                    && self.known_columns.explain(&self.state, &self.errata)
                {
                    return Some(Repair::InErrata(Rung::Rows));
                }
                self.mask.enter(erased, &mut self.state, &mut self.sets);
            }
            self.search.rows_alone(&mut self.state);
            if self.state.failed() == 0 || first_rungs.ends_with_rows_alone() {
                return Some(Repair::RowByRow);
            }
        }
        // Unless some row has failed alone, erasures would make it hard to tell whether any is past
        // its classic radius.
        let suits_erasures =
            self.mask.partial.is_empty() && (first_rungs.rows_alone || self.mask.is_empty());
        let is_located = first_rungs.all_rows_jointly
            && suits_erasures
            && self.locate_jointly(received, ladder)
            && (!first_rungs.rows_alone || self.classic_answers_yield());
        is_located.then_some(Repair::InErrata(Rung::Joint))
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
        // The sample grows until it has enough evidence. Each row adds at least one equation.
        for size in [4, 16, 16.max(self.code.layout().most_parity()) + 8] {
            let tiles = self.state.tiling.tiles.iter().zip(&self.state.tile_states);
            let open = tiles.flat_map(|(tile, tile_state)| {
                let rows =
                    if self.first_rungs.rows_alone { tile_state.failed } else { tile_state.dirty };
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

    /// Whether the ladder would surely overrule every classic answer outside the errata.
    fn classic_answers_yield(&mut self) -> bool {
        let erasures = self.mask.whole.len();
        self.sets.set_in_every_lane(&self.errata);
        self.contradicting.clear();
        self.state.lanes.run(
            #[inline(always)]
            || {
                for (tile, tile_state) in
                    self.state.tiling.tiles.iter().zip(&self.state.tile_states)
                {
                    let decoded = tile_state.dirty & !tile_state.failed;
                    for lane in set_lanes(decoded & tile_state.errata.lanes_outside(&self.sets)) {
                        let errors = usize::from(tile_state.degree.lane(lane)) - erasures;
                        self.contradicting.push((tile.offset + lane, errors));
                    }
                }
            },
        );
        self.contradicting.iter().all(|&(row, errors)| {
            let nearby = neighbourhood(row, self.code.depth());
            let rank = |row| self.contradicting.partition_point(|&(other, _)| other < row);
            let agreeing_at_most = rank(nearby.end) - rank(nearby.start) - 1;
            let parity = self.code.layout().parity(row);
            let classic = ClassicAnswer { checks: parity - erasures, erasures, errors };
            nearby.clone().any(|row| self.has_failed(row))
                && self.rules.classic_yields(classic, agreeing_at_most, parity - self.errata.len())
        })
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

    fn has_failed(&self, row: usize) -> bool {
        let tile = row / L::WIDTH;
        self.state.tile_states[tile].failed >> (row - self.state.tiling.tiles[tile].offset) & 1 == 1
    }

    fn repair_rows(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        let Self {
            state: SheetState { lanes, tiling, tile_states, .. }, forney, corrections, ..
        } = self;
        let frame = &mut batch.frames[index * batch.frame_bytes..][..batch.frame_bytes];
        for tile_state in tile_states.iter_mut() {
            tile_state.chosen = tile_state.dirty & !tile_state.failed;
        }
        let together = tiling.tiles_together();
        corrections.resize_with(together, Corrections::new);
        for (tiles, tile_states) in
            tiling.tiles.chunks(together).zip(tile_states.chunks_mut(together))
        {
            if forney.correct_if_cheaper(tiles, tile_states, Sheet::new(frame, tiling.pitch)) {
                continue;
            }
            for ((tile, tile_state), corrections) in
                tiles.iter().zip(tile_states).zip(&mut *corrections)
            {
                forney.list_errors(tile, tile_state, corrections);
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

    fn repair_errata(&mut self, rung: Rung, batch: &mut FrameBatch<'_>, index: usize) {
        let frame = &mut batch.frames[index * batch.frame_bytes..][..batch.frame_bytes];
        self.known_columns.repair(&self.state, &self.errata, frame);
        let errors_seen = Vector::bytes(&self.known_columns.errors_seen).chunks(L::WIDTH);
        for (&column, errors) in self.errata.iter().zip(errors_seen) {
            if errors.iter().any(|&error| error != 0) {
                batch.reports.mark_column(index, column);
            }
        }
        let tally = batch.reports.tally(index);
        tally.symbols_corrected = sum(Vector::bytes(&self.known_columns.changed));
        tally.rung = Some(rung);
        tally.beyond_classic = rung == Rung::Joint && self.is_beyond_classic();
    }

    /// If the rows were tried alone, then one of them has failed. Otherwise there are no erasures,
    /// and the numbers of errors decide.
    fn is_beyond_classic(&self) -> bool {
        let mut tiles = self.state.tiling.tiles.iter().zip(&self.known_columns.changed);
        self.first_rungs.rows_alone
            || tiles.any(|(tile, errors)| {
                set_lanes(tile.live).any(|lane| {
                    let parity = self.code.layout().parity(tile.offset + lane);
                    is_beyond_classic(errors.lane(lane).into(), parity)
                })
            })
    }
}

fn sum(counts: &[u8]) -> u32 {
    counts.iter().map(|&count| u32::from(count)).sum()
}
