//! When a classic answer gives way to the columns of other rows.
//!
//! With little parity, a row past its radius often lies within the radius of a wrong codeword: with
//! 8 parity symbols in 255, one row in 25 does.

use super::bits::{chance, log, log_choose};
use super::{EvidenceRules, JointFacts, REACH, is_beyond_classic};
use crate::code::Code;
use crate::pipeline::Member;

/// An answer is clearly better than another if it has this many more bits of evidence. More would
/// keep miscorrections that come once in a thousand rows, and fewer would drop right answers.
const CLEARLY_BETTER: f64 = 4.0;

/// Miscorrections that are rarer than this are not looked for. It is a fifth of the 1 in 10,000
/// that the default decoder may add to the wrong frames of the joint one.
pub(super) const NEGLIGIBLE_MISCORRECTION: f64 = 2e-5;

/// The size of a row's classic answer.
#[derive(Clone, Copy, Debug)]
pub struct ClassicAnswer {
    /// The row's parity less its erasures.
    pub checks: usize,
    pub erasures: usize,
    pub errors: usize,
}

impl EvidenceRules {
    /// Whether a row's classic answer is good enough for a rescued frame, whatever the other rows
    /// hold. A clean row has one too, with no errors.
    #[inline]
    pub fn stands_alone(&self, row: ClassicAnswer) -> bool {
        self.is_enough_unaided(self.classic_evidence(row))
    }

    /// The evidence of a row by itself.
    #[inline]
    pub(super) fn classic_evidence(&self, row: ClassicAnswer) -> f64 {
        self.check_bits(row.checks - row.errors) - self.choice_bits(row.errors, row.erasures)
    }

    /// Whether a frame in which every row has decoded alone deserves a joint attempt too.
    /// `count_columns` says in how many columns its classic answers have errors.
    ///
    /// It does if one locator could find more bad columns than the weakest row corrects, and if
    /// those could well have given such answers.
    #[inline]
    pub fn classic_answers_are_weak(
        &self,
        rows: impl Iterator<Item = ClassicAnswer> + Clone,
        count_columns: impl FnOnce() -> usize,
    ) -> bool {
        let (mut least_checks, mut most_errors) = (usize::MAX, 0);
        let (mut depth, mut checks, mut erasures) = (0, 0, 0);
        for row in rows.clone() {
            (least_checks, most_errors) =
                (least_checks.min(row.checks), most_errors.max(row.errors));
            (depth, checks, erasures) = (depth + 1, checks + row.checks, erasures + row.erasures);
        }
        let columns = most_errors.max(least_checks / 2 + 1);
        let may_be_weak = self.code_has_weak_answers || (erasures > 0 && self.risk_bits > 0.0);
        if columns > least_checks || !may_be_weak {
            return false;
        }
        let spare = checks - depth * columns;
        spare >= columns
            && self
                .for_weakest_row(least_checks)
                .is_enough(self.check_bits(spare) - self.choice_bits(columns, 0))
            && self.chance_of_miscorrection(rows, columns) > NEGLIGIBLE_MISCORRECTION
            && is_beyond_classic(count_columns(), least_checks)
    }

    /// Whether the answers are weak if every row has as many errors as it corrects, up to one more
    /// than the weakest. If not, no frame without erasures is examined.
    pub(super) fn fullest_answers_are_weak(&self, code: &Code) -> bool {
        let most_errors = code.classic_radius() + 1;
        let rows = code.k().iter().map(|k| code.n() - k).map(|checks| ClassicAnswer {
            checks,
            erasures: 0,
            errors: most_errors.min(checks / 2),
        });
        self.classic_answers_are_weak(rows, || code.n())
    }

    /// About the chance that this many bad columns give the rows answers of these sizes, and some
    /// row a wrong one. A row past its radius is decoded rightly if enough of its symbols in those
    /// columns happen to be right.
    #[inline]
    pub(super) fn chance_of_miscorrection(
        &self,
        rows: impl Iterator<Item = ClassicAnswer>,
        columns: usize,
    ) -> f64 {
        let (mut all_decode, mut all_right) = (1.0, 1.0);
        for row in rows.filter(|row| is_beyond_classic(columns, row.checks)) {
            let right =
                chance(self.check_bits(columns - row.errors) - log_choose(columns, row.errors));
            let wrong = chance(self.classic_evidence(row));
            (all_decode, all_right) = (all_decode * (right + wrong).min(1.0), all_right * right);
            if all_decode <= NEGLIGIBLE_MISCORRECTION {
                break;
            }
        }
        all_decode - all_right
    }

    /// Whether a classic answer gives way to the row's part in a joint answer, although no row has
    /// failed. Rows can have independent errors. So the other rows must agree on their columns, or
    /// else the joint answer must be clearly better.
    pub(super) fn classic_yields_to_rival(
        &self,
        row: ClassicAnswer,
        rival: &impl JointFacts,
        member: usize,
    ) -> bool {
        self.agree(rival.witnesses(member))
            || self.classic_evidence(row) + CLEARLY_BETTER <= self.member_evidence(rival, member)
    }

    /// Whether a joint answer would change some of a frame's classic answers, and each of those
    /// gives way to it. `classic` has the size of a row's own answer.
    pub fn rival_prevails(
        &self,
        rival: &impl JointFacts,
        members: &[Member],
        classic: impl Fn(usize) -> ClassicAnswer,
    ) -> bool {
        let mut changed = members.iter().enumerate().filter(|(_, member)| member.beyond_classic);
        rival.is_beyond_classic()
            && changed.all(|(index, member)| {
                self.classic_yields_to_rival(classic(member.row), rival, index)
            })
    }

    /// Whether a classic answer gives way to the columns that have rescued a nearby row, and that
    /// leave this one `spare` checks. Each of the `agreeing` neighbours has errors in the same
    /// columns as the classic answer.
    pub fn classic_yields_to_neighbours(
        &self,
        row: ClassicAnswer,
        agreeing: usize,
        spare: usize,
    ) -> bool {
        let per_neighbour = (self.check_bits(row.checks - row.errors) - log(2 * REACH)).max(0.0);
        self.classic_evidence(row) + agreeing as f64 * per_neighbour
            < self.risk_bits + self.check_bits(spare)
    }
}
