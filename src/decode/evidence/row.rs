//! The evidence of one row in the located columns, given the errors of the other rows.
//!
//! The strong rows of a frame can locate columns beyond all doubt, and still say nothing about a
//! weak row: with no check to spare, it fits those columns wherever its errors are. So each row
//! must pass on its own checks, and the other rows only say where to look. A row that does not pass
//! here may still pass under the [`forecast`](super::forecast) of bursts.

use super::bits::log_choose;
use super::{EvidenceRules, JointFacts};
use crate::pipeline::{Answer, Member};

/// A row needs this much evidence, if the other rows have shown how errors lie in the frame. Noise
/// passes once in 256 times, and only in the few frames whose other rows mislead.
pub(super) const ROW_BITS: f64 = 8.0;

/// It needs this much if they have not, since it may then be noise in every frame. These are the
/// fewest bits that noise has in under 1 of 10,000 rows.
pub(super) const UNAIDED_ROW_BITS: f64 = 14.0;

/// Whether errors fill whole columns is judged on at most this many rows.
pub const ROWS_THAT_SHOW_THE_SHAPE: usize = 16;

/// A row's answer. Its *suspects* are the columns in which other rows have errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RowFacts {
    /// The row's parity less its erasures.
    pub checks: usize,
    pub erasures: usize,
    /// No erased column is among them.
    pub suspects: usize,
    pub errors_in_suspects: usize,
    /// The errors outside the suspects.
    pub own_errors: usize,
}

/// A row's *witnesses* are the other rows that have a spare check, and so could have shown an
/// error outside the located columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Witnesses {
    /// How many symbols they have in the located columns, and how many of those are right.
    pub symbols: usize,
    pub gaps: usize,
    /// Whether only one of them has an error in some column.
    pub has_lone_column: bool,
    /// Their spare checks, without those of the one that has most.
    pub confirming_checks: usize,
}

/// How the errors lie in the first witnesses, taken as a frame of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
    pub errors: usize,
    /// The number of runs of errors in stored order lies between these two.
    pub runs: [usize; 2],
}

impl EvidenceRules {
    /// The evidence of the row's checks: m bits for each that its errors leave, less the bits that
    /// say where the errors are.
    #[inline]
    pub(super) fn evidence_of_checks(&self, row: RowFacts) -> f64 {
        self.check_bits(row.checks - row.errors_in_suspects - row.own_errors)
            - log_choose(row.suspects, row.errors_in_suspects)
            - self.choice_bits(row.own_errors, row.erasures + row.suspects)
    }

    /// The members of a joint answer that lack evidence in the located columns.
    #[inline]
    pub fn members_lacking_evidence(
        &self,
        answer: &impl JointFacts,
    ) -> impl Iterator<Item = usize> {
        (0..answer.rows()).filter(|&member| !self.member_has_evidence(answer, member))
    }

    #[inline]
    fn member_has_evidence(&self, answer: &impl JointFacts, member: usize) -> bool {
        let row = answer.row(member);
        // The first test is the quickest, and most rows pass it.
        self.is_enough_unaided(self.evidence_of_checks(row))
            || self.row_has_evidence(row, answer.witnesses(member))
            || self.is_enough_unaided(self.member_evidence(answer, member))
    }

    /// Whether a row that fits the columns of these witnesses has enough evidence.
    pub fn row_has_evidence(&self, row: RowFacts, witnesses: Witnesses) -> bool {
        let evidence = self.evidence_of_checks(row);
        self.is_enough_unaided(evidence)
            || (self.agree(witnesses) && self.is_enough_aided(evidence))
    }

    /// Whether the witnesses evidently share their columns. A burst that ends among them leaves
    /// gaps or a lone column, and may well bring new errors to the row in question. Uniform errors
    /// leave gaps too, so the six symbols of three rows in two columns may have one.
    pub(super) fn agree(&self, witnesses: Witnesses) -> bool {
        self.is_a_check(witnesses.confirming_checks)
            && !witnesses.has_lone_column
            && 6 * witnesses.gaps <= witnesses.symbols
    }

    /// The evidence of a row's checks, and that of its witnesses for errors in whole columns.
    pub(super) fn member_evidence(&self, answer: &impl JointFacts, member: usize) -> f64 {
        // Witnesses that fit the strongest one's columns by chance fill them for no reason.
        let most = self.check_bits(answer.witnesses(member).confirming_checks);
        let shape = answer.shape(member).filter(|shape| shape.errors > 0);
        self.evidence_of_checks(answer.row(member))
            + shape.map_or(0.0, |shape| self.whole_columns(shape).clamp(0.0, most))
    }

    /// How many bits shorter the errors' description is as whole columns than as runs in stored
    /// order. Bursts and independent errors look so much like columns with a chance of 2^−bits.
    fn whole_columns(&self, Shape { rows, columns, errors, runs }: Shape) -> f64 {
        let as_columns = self.choice_bits(columns, 0) + self.check_bits(rows * columns - errors);
        let gaps = rows * self.n - errors + 1;
        let as_runs =
            |runs: usize| log_choose(gaps, runs.min(gaps)) + log_choose(errors - 1, runs - 1);
        // The function is concave, so it is least at one end of the range.
        as_runs(runs[0]).min(as_runs(runs[1])) - as_columns
    }

    /// Whether a row that was fitted to `located` columns is *unchecked*: they leave it no spare
    /// check, and too few of its symbols in them are right to make up for that.
    #[inline]
    pub fn is_unchecked(&self, spare: usize, located: usize, errors: usize) -> bool {
        let evidence = || self.check_bits(spare + located - errors) - log_choose(located, errors);
        !self.is_a_check(spare) && evidence() < UNAIDED_ROW_BITS
    }

    /// Whether a joint answer past the classic radius has a row that is unchecked.
    pub fn has_unchecked_member(&self, answer: &Answer) -> bool {
        let is_unchecked = |(member, values): (&Member, &[u16])| {
            let errors = values.iter().filter(|&&value| value != 0).count();
            self.is_unchecked(member.spare, member.located, errors)
        };
        answer.members.iter().any(|member| member.beyond_classic)
            && answer.members.iter().zip(answer.values.iter()).any(is_unchecked)
    }

    /// Whether this many spare checks count at all. With symbols of 8 bits or more, one does.
    #[inline]
    fn is_a_check(&self, spare: usize) -> bool {
        self.check_bits(spare) >= ROW_BITS
    }
}
