//! What the decoder says about each frame.

use std::fmt;
use std::ops::Range;

use bitvec::prelude::*;
use strum::{Display, IntoStaticStr};

use crate::code::Layout;
use crate::kernel::set_lanes;

/// What became of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Status {
    /// Every row was a codeword as received.
    Clean,
    /// Symbols were changed, and every row is now a codeword.
    Corrected,
    /// Some rows could not be corrected. They stay as received.
    Failed,
}

/// A step of the decoder's ladder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub enum Rung {
    /// Each row alone, up to half its minimum distance.
    Rows,
    /// One locator for all rows, or for all that had failed.
    Joint,
    /// One locator for a few of the failed rows.
    Subsets,
    /// The columns that the decoded rows share, erased in a failed row.
    SharedColumns,
    /// The likeliest places of errors, judging by the decoded rows, erased in a failed row.
    Forecast,
    /// The same, with one locator for the rest of several rows' errors.
    JointForecast,
    /// Virtual extension of low-rate rows.
    Power,
    /// From soft values: the likeliest bytes, given the rows that have decoded.
    Pinning,
    /// The same, with a row's least reliable bytes erased.
    Erasures,
    /// The same, with a search among the likely values of a row's bytes.
    Search,
}

/// The part of a frame's report that has a fixed size.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub symbols_corrected: u32,
    pub failed: bool,
    pub beyond_classic: bool,
    pub lacked_evidence: bool,
    pub is_unchecked: bool,
    /// The last rung that decoded a row.
    pub rung: Option<Rung>,
}

/// A frame's report, without what a comparison of its bytes before and after decoding shows.
#[derive(Clone, Default)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Verdict {
    pub rung: Option<Rung>,
    pub beyond_classic: bool,
    pub lacked_evidence: bool,
    pub is_unchecked: bool,
    pub failed_rows: Vec<usize>,
}

impl Verdict {
    pub fn of(report: Report<'_>) -> Self {
        let &Tally { rung, beyond_classic, lacked_evidence, is_unchecked, failed, .. } =
            report.tally;
        let failed_rows = if failed { report.failed_rows().collect() } else { Vec::new() };
        Self { rung, beyond_classic, lacked_evidence, is_unchecked, failed_rows }
    }

    pub fn failure(depth: usize) -> Self {
        Self { failed_rows: (0..depth).collect(), ..Self::default() }
    }
}

/// The reports of one call to a [`Decoder`](crate::Decoder), one for each frame.
#[derive(Clone)]
pub struct Reports {
    tallies: Vec<Tally>,
    /// For each frame, one bit for each column, padded to a multiple of 64.
    columns: Vec<u8>,
    column_bytes: usize,
    /// For each frame, one bit for each row.
    failed_rows: BitVec,
    depth: usize,
}

/// The report of one frame.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    reports: &'a Reports,
    frame: usize,
    tally: &'a Tally,
}

impl Reports {
    /// The number of frames.
    pub fn len(&self) -> usize {
        self.tallies.len()
    }

    /// Whether there were no frames.
    pub fn is_empty(&self) -> bool {
        self.tallies.is_empty()
    }

    /// Whether every frame is clean or corrected.
    pub fn all_good(&self) -> bool {
        self.tallies.iter().all(|tally| !tally.failed)
    }

    /// The report of a frame.
    #[inline]
    pub fn get(&self, frame: usize) -> Option<Report<'_>> {
        self.tallies.get(frame).map(|tally| Report { reports: self, frame, tally })
    }

    /// The reports in the order of the frames.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Report<'_>> {
        self.into_iter()
    }

    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            tallies: Vec::new(),
            columns: Vec::new(),
            column_bytes: layout.n.div_ceil(64) * 8,
            failed_rows: BitVec::new(),
            depth: layout.depth(),
        }
    }

    /// Starts over with this many frames, all clean.
    pub(crate) fn reset(&mut self, frames: usize) {
        self.tallies.clear();
        self.tallies.resize(frames, Tally::default());
        self.columns.clear();
        self.columns.resize(frames * self.column_bytes, 0);
        self.failed_rows.as_raw_mut_slice().fill(0);
        self.failed_rows.resize(frames * self.depth, false);
    }

    /// Starts over with a copy of some of the other's reports.
    pub(crate) fn copy_from(&mut self, other: &Self, frames: Range<usize>) {
        let scaled = |factor: usize| frames.start * factor..frames.end * factor;
        other.tallies[frames.clone()].clone_into(&mut self.tallies);
        other.columns[scaled(self.column_bytes)].clone_into(&mut self.columns);
        self.failed_rows.clear();
        self.failed_rows.extend_from_bitslice(&other.failed_rows[scaled(self.depth)]);
    }

    /// Gives a frame the report of the other's first.
    pub(super) fn replace(&mut self, frame: usize, other: &Self) {
        self.tallies[frame] = other.tallies[0];
        self.set_columns(frame, &other.columns);
        let rows = &other.failed_rows[..self.depth];
        self.failed_rows[frame * self.depth..][..self.depth].copy_from_bitslice(rows);
    }

    /// Reports a frame as failed in every row, and as unchanged.
    pub(crate) fn fail_frame(&mut self, frame: usize) {
        self.tallies[frame] = Tally { failed: true, ..Tally::default() };
        self.column_bytes(frame).fill(0);
        self.failed_rows[frame * self.depth..][..self.depth].fill(true);
    }

    /// Replaces a frame's report. `changed` has the positions of the changed symbols, in stored order.
    pub(crate) fn restate(
        &mut self,
        frame: usize,
        verdict: &Verdict,
        changed: impl Iterator<Item = usize>,
    ) {
        let &Verdict { rung, beyond_classic, lacked_evidence, is_unchecked, .. } = verdict;
        self.tallies[frame] =
            Tally { rung, beyond_classic, lacked_evidence, is_unchecked, ..Tally::default() };
        let depth = self.depth;
        self.recount(frame, changed.map(|position| position / depth));
        self.failed_rows[frame * depth..][..depth].fill(false);
        verdict.failed_rows.iter().for_each(|&row| self.fail_row(frame, row));
    }

    /// Starts a frame's corrections over, with the column of each symbol that has changed.
    pub(super) fn recount(&mut self, frame: usize, columns: impl Iterator<Item = usize>) {
        self.column_bytes(frame).fill(0);
        self.tallies[frame].symbols_corrected = 0;
        for column in columns {
            self.mark_column(frame, column);
            self.tallies[frame].symbols_corrected += 1;
        }
    }

    #[inline]
    pub(super) fn tally(&mut self, frame: usize) -> &mut Tally {
        &mut self.tallies[frame]
    }

    /// The bytes of a frame's set of corrected columns.
    #[inline]
    pub(super) fn column_bytes(&mut self, frame: usize) -> &mut [u8] {
        &mut self.columns[frame * self.column_bytes..][..self.column_bytes]
    }

    /// Takes a frame's set of corrected columns from the first of these bytes.
    #[inline]
    pub(super) fn set_columns(&mut self, frame: usize, bytes: &[u8]) {
        let words = self.column_bytes(frame);
        // A copy of known size needs no call, and this is the size for most codes.
        match <&mut [u8; 32]>::try_from(&mut *words) {
            Ok(words) => words.copy_from_slice(&bytes[..32]),
            Err(_) => words.copy_from_slice(&bytes[..words.len()]),
        }
    }

    pub(super) fn mark_column(&mut self, frame: usize, column: usize) {
        self.column_bytes(frame)[column / 8] |= 1 << (column % 8);
    }

    pub(super) fn fail_row(&mut self, frame: usize, row: usize) {
        self.tallies[frame].failed = true;
        self.failed_rows.set(frame * self.depth + row, true);
    }
}

/// Goes through [`Reports`] in the order of the frames.
#[derive(Clone, Debug)]
pub struct ReportIter<'a> {
    reports: &'a Reports,
    frames: Range<usize>,
}

impl<'a> IntoIterator for &'a Reports {
    type Item = Report<'a>;
    type IntoIter = ReportIter<'a>;

    #[inline]
    fn into_iter(self) -> ReportIter<'a> {
        ReportIter { reports: self, frames: 0..self.len() }
    }
}

impl<'a> Iterator for ReportIter<'a> {
    type Item = Report<'a>;

    #[inline]
    fn next(&mut self) -> Option<Report<'a>> {
        self.reports.get(self.frames.next()?)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<Report<'a>> {
        self.reports.get(self.frames.nth(skipped)?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.frames.size_hint()
    }
}

impl ExactSizeIterator for ReportIter<'_> {}

impl<'a> Report<'a> {
    /// What became of the frame.
    #[inline]
    pub fn status(&self) -> Status {
        match self.tally {
            Tally { failed: true, .. } => Status::Failed,
            Tally { symbols_corrected: 0, .. } => Status::Clean,
            _ => Status::Corrected,
        }
    }

    /// How many symbols were changed. In a failed frame, these are in the rows that decoded.
    #[inline]
    pub fn symbols_corrected(&self) -> usize {
        self.tally.symbols_corrected as usize
    }

    /// The columns in which symbols were changed, in rising order. They count in the direction in
    /// which rows are stored. Rows of different lengths line up at their lowest degree.
    #[inline]
    pub fn columns(&self) -> impl Iterator<Item = usize> + use<'a> {
        let Reports { columns, column_bytes, .. } = self.reports;
        let words = columns[self.frame * column_bytes..][..*column_bytes].as_chunks().0.iter();
        words.enumerate().flat_map(|(index, &word)| {
            set_lanes(u64::from_le_bytes(word)).map(move |bit| 64 * index + bit)
        })
    }

    /// Those of the first 64 columns, as the bits of a number.
    pub(crate) fn first_columns(&self) -> u64 {
        let Reports { columns, column_bytes, .. } = self.reports;
        columns[self.frame * column_bytes..]
            .first_chunk()
            .map_or(0, |&word| u64::from_le_bytes(word))
    }

    /// Whether a column is one of them.
    pub(crate) fn has_column(&self, column: usize) -> bool {
        let Reports { columns, column_bytes, .. } = self.reports;
        let bytes = &columns[self.frame * column_bytes..][..*column_bytes];
        bytes.get(column / 8).is_some_and(|byte| byte >> (column % 8) & 1 != 0)
    }

    /// How many those columns are.
    pub(crate) fn column_count(&self) -> usize {
        let Reports { columns, column_bytes, .. } = self.reports;
        let words = columns[self.frame * column_bytes..][..*column_bytes].as_chunks().0.iter();
        words.map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum()
    }

    /// The rows that could not be corrected, in rising order.
    pub fn failed_rows(&self) -> impl Iterator<Item = usize> + use<'a> {
        let Reports { failed_rows, depth, .. } = self.reports;
        failed_rows[self.frame * depth..][..*depth].iter_ones()
    }

    /// Whether the frame was corrected, and [`Strategy::Rows`](crate::Strategy::Rows) would not
    /// have returned it.
    #[inline]
    pub fn beyond_classic(&self) -> bool {
        self.tally.beyond_classic && !self.tally.failed
    }

    /// The rung that finished a corrected frame.
    pub fn rung(&self) -> Option<Rung> {
        self.tally.rung.filter(|_| self.status() == Status::Corrected)
    }

    /// Whether the frame is good, but some row had no check to spare, so that a further error in it
    /// would have gone unnoticed. Its erasures, or the bad columns that other rows located, used up
    /// all its parity. With symbols of fewer than 8 bits, spare checks count only from 8 bits on.
    #[inline]
    pub fn is_unchecked(&self) -> bool {
        self.tally.is_unchecked && !self.tally.failed
    }

    /// Whether the frame failed, and an answer was found for some rows but refused for lack of
    /// evidence.
    #[inline]
    pub fn lacked_evidence(&self) -> bool {
        self.tally.lacked_evidence && self.tally.failed
    }
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Report")
            .field("status", &self.status())
            .field("rung", &self.rung())
            .field("symbols_corrected", &self.symbols_corrected())
            .field("beyond_classic", &self.beyond_classic())
            .field("lacked_evidence", &self.lacked_evidence())
            .field("is_unchecked", &self.is_unchecked())
            .field("columns", &self.columns().collect::<Vec<_>>())
            .field("failed_rows", &self.failed_rows().collect::<Vec<_>>())
            .finish()
    }
}

impl fmt::Debug for Reports {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.iter()).finish()
    }
}
