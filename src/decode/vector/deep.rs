//! Frames with at least as many rows as a vector has lanes: decoded where they lie, a row to a
//! lane.

use bitvec::prelude::*;

use super::batch::{Batch, BatchDecoder};
use super::findings::{Survey, multiply, nonzero_rows};
use super::locate::Locator;
use super::repair::Locators;
use crate::code::Code;
use crate::decode::evidence::{ClassicAnswer, Scale, is_beyond_classic, neighbourhood};
use crate::decode::ladder::{Ladder, Received};
use crate::decode::{Options, Reports, Rung, Strategy};
use crate::field::polynomial::include_locator;
use crate::kernel::{Lanes, Vector, first_lanes, set_lanes};

pub struct Deep<L: Lanes> {
    code: Code,
    options: Options,
    scale: Scale,
    survey: Survey<L>,
    locator: Locator<L>,
    sample: Vec<usize>,
    /// The columns that are erased in every row, followed by the located ones.
    errata: Vec<usize>,
    errata_locator: Vec<u16>,
    /// The rows whose classic answers lie outside the errata, with their numbers of errors.
    contradicting: Vec<(usize, usize)>,
}

impl<L: Lanes> BatchDecoder for Deep<L> {
    fn decode(&mut self, batch: &mut Batch<'_>, ladder: &mut Ladder) {
        for index in 0..batch.count() {
            let received = batch.received(index);
            self.survey.read(received.bytes);
            let erased_columns = self.mark_erasures(received.erased);
            if self.survey.dirty() == 0 {
                continue;
            }
            match self.locate(received, erased_columns, ladder) {
                Some(rung) => {
                    let locators =
                        if rung == Rung::Joint { Locators::Shared } else { Locators::OfEachRow };
                    batch.keep_original(index);
                    self.survey.repair(&mut batch.frames[index * batch.frame_bytes..], locators);
                    self.report(rung, batch.reports, index);
                }
                None => batch.unfinished.push(index),
            }
        }
    }
}

impl<L: Lanes> Deep<L> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        let survey = Survey::new(lanes, code);
        Self {
            code: code.clone(),
            options: *options,
            scale: Scale::new(code, options.risk_bits),
            locator: Locator::new(&survey, options.max_errors),
            survey,
            sample: Vec::new(),
            errata: Vec::new(),
            errata_locator: Vec::new(),
            contradicting: Vec::new(),
        }
    }

    /// Returns the number of erased columns, or `None` if the rows differ in their erasures.
    fn mark_erasures(&mut self, erased: Option<&BitSlice>) -> Option<usize> {
        self.errata.clear();
        let mut whole_columns = true;
        let columns = erased.unwrap_or_default().chunks(self.code.depth()).enumerate();
        for (column, rows) in columns.filter(|(_, rows)| rows.any()) {
            let is_whole = rows.all();
            whole_columns &= is_whole;
            self.errata.push(column);
            for (tile, findings) in self.survey.tiling.tiles.iter().zip(&mut self.survey.findings) {
                let lanes =
                    if is_whole { u64::MAX } else { rows[tile.offset..][..L::WIDTH].load_le() };
                if lanes & tile.live != 0 {
                    findings.erase(column, lanes & tile.live);
                }
            }
        }
        whole_columns.then_some(self.errata.len())
    }

    /// Chooses the rows to repair, and returns the rung that does it.
    fn locate(
        &mut self,
        received: Received<'_>,
        erased_columns: Option<usize>,
        ladder: &mut Ladder,
    ) -> Option<Rung> {
        let strategy = self.options.strategy;
        if strategy != Strategy::Joint {
            self.locator.rows_alone(&mut self.survey);
            if strategy == Strategy::Rows || self.survey.failed() == 0 {
                for findings in &mut self.survey.findings {
                    findings.chosen = findings.dirty & !findings.failed;
                }
                return Some(Rung::Rows);
            }
        }
        let erasures = match (strategy, erased_columns) {
            (Strategy::Auto, Some(erasures)) | (Strategy::Joint, Some(erasures @ 0)) => erasures,
            _ => return None,
        };
        let located = self.locate_jointly(received, ladder)
            && (strategy == Strategy::Joint || self.classic_answers_yield(erasures));
        located.then(|| {
            self.choose_errata();
            Rung::Joint
        })
    }

    /// A few rows give the locator, and the others only have to fit it. A register that is the only
    /// shortest one for some rows, and generates all, is the only shortest one for all.
    fn locate_jointly(&mut self, received: Received<'_>, ladder: &mut Ladder) -> bool {
        // Ever more rows, until they have the evidence. Each adds at least one equation.
        for size in [4, 16, 16.max(self.code.layout().most_parity()) + 8] {
            let tiles = self.survey.tiling.tiles.iter().zip(&self.survey.findings);
            let damaged = tiles.flat_map(|(tile, findings)| {
                let rows = if self.options.strategy == Strategy::Joint {
                    findings.dirty
                } else {
                    findings.failed
                };
                set_lanes(rows).map(|lane| tile.offset + lane)
            });
            self.sample.clear();
            self.sample.extend(damaged.take(size));
            if let Some(located) = ladder.locate_in_sample(received, &self.sample) {
                let is_new = located.iter().all(|column| !self.errata.contains(column));
                self.errata.extend(located);
                let is_allowed = located.len() <= self.options.max_errors
                    && self.errata.len() <= self.code.layout().least_parity();
                return is_new && is_allowed && self.all_rows_fit();
            }
        }
        false
    }

    /// Gives every tile the errata's locator, and checks the key equation in every row.
    fn all_rows_fit(&mut self) -> bool {
        self.errata_locator.clear();
        self.errata_locator.push(1);
        for &column in &self.errata {
            let locator = self.code.columns().locators[column];
            include_locator(self.code.field(), &mut self.errata_locator, locator);
        }
        let Survey { lanes, transform, tiling, findings, .. } = &mut self.survey;
        let lanes = *lanes;
        lanes.run(
            #[inline(always)]
            || {
                for (tile, findings) in tiling.tiles.iter().zip(findings) {
                    findings.locator.clear();
                    for &term in &self.errata_locator {
                        findings
                            .locator
                            .push(Vector::splat(lanes, transform.to_aes[usize::from(term)]));
                    }
                    let (syndromes, product) = (&tile.syndromes, &mut findings.evaluator);
                    multiply(lanes, &findings.locator, syndromes, syndromes.len(), product);
                    if nonzero_rows(lanes, tile, product, self.errata.len()) != 0 {
                        return false;
                    }
                }
                true
            },
        )
    }

    /// Whether the ladder's review would surely overrule every classic answer outside the errata.
    fn classic_answers_yield(&mut self, erasures: usize) -> bool {
        self.contradicting.clear();
        for (tile, findings) in self.survey.tiling.tiles.iter().zip(&mut self.survey.findings) {
            self.errata.iter().for_each(|&column| findings.errata[column] = 0);
            let elsewhere =
                findings.errata[..self.code.n()].iter().fold(0, |rows, errata| rows | errata);
            for lane in set_lanes(elsewhere & findings.dirty & !findings.failed) {
                let errors = usize::from(findings.degree.to_array()[lane]) - erasures;
                self.contradicting.push((tile.offset + lane, errors));
            }
        }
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

    fn has_failed(&self, row: usize) -> bool {
        let tile = row / L::WIDTH;
        self.survey.findings[tile].failed >> (row - self.survey.tiling.tiles[tile].offset) & 1 == 1
    }

    fn choose_errata(&mut self) {
        let degree = Vector::splat(self.survey.lanes, self.errata.len() as u8);
        for findings in &mut self.survey.findings {
            (findings.chosen, findings.failed, findings.degree) = (findings.dirty, 0, degree);
            findings.errata[..self.code.n()].fill(0);
            self.errata.iter().for_each(|&column| findings.errata[column] = first_lanes(L::WIDTH));
        }
    }

    fn report(&self, rung: Rung, reports: &mut Reports, index: usize) {
        let mut symbols_corrected = 0;
        for (tile, findings) in self.survey.tiling.tiles.iter().zip(&self.survey.findings) {
            symbols_corrected += self.survey.lanes.run(
                #[inline(always)]
                || findings.changed.to_array().iter().map(|&count| u32::from(count)).sum::<u32>(),
            );
            set_lanes(findings.failed).for_each(|lane| reports.fail_row(index, tile.offset + lane));
        }
        let words = self.survey.changed_columns[..self.code.n()].chunks(8);
        for (byte, columns) in reports.column_bytes(index).iter_mut().zip(words) {
            *byte = columns.iter().rev().fold(0, |byte, &rows| byte << 1 | u8::from(rows != 0));
        }
        let tally = reports.tally(index);
        (tally.symbols_corrected, tally.rung) = (symbols_corrected, Some(rung));
        tally.beyond_classic = rung == Rung::Joint && self.is_beyond_classic();
    }

    /// Under `auto`, a row has failed alone. Under `joint` there are no erasures to discount.
    fn is_beyond_classic(&self) -> bool {
        let mut tiles = self.survey.tiling.tiles.iter().zip(&self.survey.findings);
        self.options.strategy == Strategy::Auto
            || tiles.any(|(tile, findings)| {
                let errors = findings.changed.to_array();
                let is_beyond = |lane: usize| {
                    is_beyond_classic(
                        errors[lane].into(),
                        self.code.layout().parity(tile.offset + lane),
                    )
                };
                set_lanes(tile.live).any(is_beyond)
            })
    }
}
