//! Frames with at least as many rows as a vector has lanes: decoded where they lie, a row to a
//! lane.

use super::batch::{Batch, BatchDecoder};
use super::column_sets::ColumnSets;
use super::corrections::{Corrections, add_by_columns};
use super::findings::Survey;
use super::forney::Forney;
use super::hopeless::Hopeless;
use super::known_columns::KnownColumns;
use super::locate::Locator;
use super::masks::DeepMask;
use crate::code::Code;
use crate::decode::evidence::{ClassicAnswer, Scale, is_beyond_classic, neighbourhood};
use crate::decode::ladder::{Ladder, Received};
use crate::decode::options::Opening;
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
    opening: Opening,
    max_errors: usize,
    scale: Scale,
    survey: Survey<L>,
    mask: DeepMask,
    locator: Locator<L>,
    forney: Forney<L>,
    /// One for each of the tiles that are repaired together.
    corrections: Vec<Corrections<L>>,
    known_columns: KnownColumns<L>,
    hopeless: Hopeless<L>,
    sets: ColumnSets<L>,
    sample: Vec<usize>,
    /// The columns that are erased in every row, followed by the located ones.
    errata: Vec<usize>,
    /// The columns that the last repair row by row has changed, if they are within the classic radius.
    recent_columns: Vec<usize>,
    /// The rows whose classic answers lie outside the errata, with their numbers of errors.
    contradicting: Vec<(usize, usize)>,
}

impl<L: Lanes> BatchDecoder for Deep<L> {
    fn decode(&mut self, batch: &mut Batch<'_>, ladder: &mut Ladder) {
        for index in 0..batch.count() {
            let received = batch.received(index);
            self.survey.read(received.bytes);
            if self.survey.dirty() == 0 && received.erased.is_none() {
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
            opening: options.strategy.opening(code.depth()),
            max_errors: options.max_errors,
            scale: Scale::new(code, options.risk_bits),
            survey: Survey::new(lanes, code),
            mask: DeepMask::default(),
            locator: Locator::new(lanes, code, options.max_errors),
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

    /// Takes the opening rungs, or returns `None` if the frame needs the ladder.
    fn locate(&mut self, received: Received<'_>, ladder: &mut Ladder) -> Option<Repair> {
        let (opening, erased) = (self.opening, received.erased.unwrap_or_default());
        self.mask.read(erased, self.code.depth());
        self.errata.clone_from(&self.mask.whole);
        if opening.rows_alone {
            if self.mask.is_empty() {
                if self.recent_columns_explain() {
                    return Some(Repair::InErrata(Rung::Rows));
                }
            } else {
                if self.mask.partial.is_empty()
                    && self.known_columns.explain(&self.survey, &self.errata)
                {
                    return Some(Repair::InErrata(Rung::Rows));
                }
                self.mask.enter(erased, &mut self.survey, &mut self.sets);
            }
            self.locator.rows_alone(&mut self.survey);
            if self.survey.failed() == 0 || opening.ends_with_rows_alone() {
                return Some(Repair::RowByRow);
            }
        }
        // Unless some row has failed alone, erasures would make it hard to tell whether any is past
        // its classic radius.
        let suits_erasures =
            self.mask.partial.is_empty() && (opening.rows_alone || self.mask.is_empty());
        let is_located = opening.all_rows_jointly
            && suits_erasures
            && self.locate_jointly(received, ladder)
            && (!opening.rows_alone || self.classic_answers_yield());
        is_located.then_some(Repair::InErrata(Rung::Joint))
    }

    /// A broken device spoils the same columns in frame after frame. Within the classic radius a row
    /// has only one explanation, so if those columns give it, no search could find another.
    fn recent_columns_explain(&mut self) -> bool {
        let explains = !self.recent_columns.is_empty()
            && self.known_columns.explain(&self.survey, &self.recent_columns);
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

    /// A few rows give the locator, and the others only have to fit it. A register that is the only
    /// shortest one for some rows, and generates all, is the only shortest one for all.
    fn locate_jointly(&mut self, received: Received<'_>, ladder: &mut Ladder) -> bool {
        // Ever more rows, until they have the evidence. Each adds at least one equation.
        for size in [4, 16, 16.max(self.code.layout().most_parity()) + 8] {
            let tiles = self.survey.tiling.tiles.iter().zip(&self.survey.findings);
            let open = tiles.flat_map(|(tile, findings)| {
                let rows = if self.opening.rows_alone { findings.failed } else { findings.dirty };
                set_lanes(rows).map(|lane| tile.offset + lane)
            });
            self.sample.clear();
            self.sample.extend(open.take(size));
            if let Some(located) = ladder.locate_in_sample(received, &self.sample) {
                let is_new = located.iter().all(|column| !self.errata.contains(column));
                self.errata.extend(located);
                return is_new
                    && located.len() <= self.max_errors
                    && self.known_columns.explain(&self.survey, &self.errata);
            }
        }
        false
    }

    /// Whether the ladder's review would surely overrule every classic answer outside the errata.
    fn classic_answers_yield(&mut self) -> bool {
        let erasures = self.mask.whole.len();
        self.sets.set_in_every_lane(&self.errata);
        self.contradicting.clear();
        self.survey.lanes.run(
            #[inline(always)]
            || {
                for (tile, findings) in self.survey.tiling.tiles.iter().zip(&self.survey.findings) {
                    let decoded = findings.dirty & !findings.failed;
                    for lane in set_lanes(decoded & findings.errata.lanes_outside(&self.sets)) {
                        let errors = usize::from(findings.degree.lane(lane)) - erasures;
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
                && self.scale.classic_yields(classic, agreeing_at_most, parity - self.errata.len())
        })
    }

    fn give_up(&mut self, batch: &mut Batch<'_>, index: usize) {
        let tiles = &self.survey.tiling.tiles;
        let all_failed =
            tiles.iter().zip(&self.survey.findings).all(|(t, found)| found.failed == t.live);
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
        self.survey.findings[tile].failed >> (row - self.survey.tiling.tiles[tile].offset) & 1 == 1
    }

    fn repair_rows(&mut self, batch: &mut Batch<'_>, index: usize) {
        let Self { survey: Survey { lanes, tiling, findings, .. }, forney, corrections, .. } = self;
        let frame = &mut batch.frames[index * batch.frame_bytes..][..batch.frame_bytes];
        let (together, mut symbols_corrected) = (tiling.tiles_together(), 0);
        corrections.resize_with(together, Corrections::new);
        for (tiles, findings) in tiling.tiles.chunks(together).zip(findings.chunks_mut(together)) {
            for ((tile, findings), corrections) in tiles.iter().zip(findings).zip(&mut *corrections)
            {
                findings.chosen = findings.dirty & !findings.failed;
                forney.solve(tile, findings, corrections);
                symbols_corrected += sum(&corrections.changed);
                // Columns that lie far apart compete for the same sets of the cache, so row by row
                // each error would miss it.
                if tiling.is_far_apart() && corrections.columns.len() > FEW_ERRATA {
                    corrections.spread(*lanes, self.code.n(), findings.chosen);
                }
                for lane in set_lanes(if corrections.is_by_column { 0 } else { findings.chosen }) {
                    corrections.add_listed(lane, &mut frame[tile.offset + lane..], tiling.pitch);
                }
            }
            let offsets = tiles.iter().map(|tile| tile.offset);
            add_by_columns(*lanes, offsets.zip(&*corrections), frame, tiling.pitch);
        }
        let tally = batch.reports.tally(index);
        (tally.symbols_corrected, tally.rung) = (symbols_corrected, Some(Rung::Rows));
        self.report_rows(batch.reports, index);
        self.remember_columns(batch.reports.get(index).expect("a report for each frame"));
    }

    /// Reports the failed rows, and the columns that were changed in the others.
    fn report_rows(&mut self, reports: &mut Reports, index: usize) {
        let (Survey { lanes, tiling, findings, .. }, changed_columns) =
            (&self.survey, &mut self.sets);
        lanes.run(
            #[inline(always)]
            || {
                changed_columns.clear();
                for (tile, findings) in tiling.tiles.iter().zip(findings) {
                    changed_columns
                        .include(&findings.errata, Vector::mask(*lanes, findings.chosen));
                    set_lanes(findings.failed)
                        .for_each(|lane| reports.fail_row(index, tile.offset + lane));
                }
            },
        );
        let in_lanes = Vector::bytes(changed_columns.bytes()).chunks(L::WIDTH);
        for (byte, in_lanes) in reports.column_bytes(index).iter_mut().zip(in_lanes) {
            *byte = in_lanes.iter().fold(0, |any, byte| any | byte);
        }
    }

    fn repair_errata(&mut self, rung: Rung, batch: &mut Batch<'_>, index: usize) {
        let frame = &mut batch.frames[index * batch.frame_bytes..][..batch.frame_bytes];
        self.known_columns.repair(&self.survey, &self.errata, frame);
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

    /// Either a row has failed alone, or there are no erasures to discount.
    fn is_beyond_classic(&self) -> bool {
        let mut tiles = self.survey.tiling.tiles.iter().zip(&self.known_columns.changed);
        self.opening.rows_alone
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
