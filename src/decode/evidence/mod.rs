//! Evidence: how unlikely it is that noise gave an answer.
//!
//! Evidence is counted in bits. With b bits, rows of uniform noise would give an answer as good
//! with a chance of about 2^−b. `docs/decoding.md` states the rules and what they assume.
//!
//! A joint answer is tested as a whole, and in each of its parts. Then each row of the frame needs
//! evidence given the others: in the located columns ([`row`]), or under a [`forecast`] of bursts.

mod bits;
mod bounds;
mod classic;
mod exact;
mod forecast;
mod known_errors;
mod radius;
mod rank;
mod row;
#[cfg(test)]
mod tests;

use std::ops::Range;

use bits::log;
pub use bits::log_choose;
pub use bounds::{CountBounds, DamagedRows, SimilarRows};
pub use classic::ClassicAnswer;
pub use exact::FactFinder;
pub use forecast::{BURST_REACH, ErrorModel, Forecast};
pub use known_errors::KnownErrors;
use row::{ROW_BITS, Shape, UNAIDED_ROW_BITS};
pub use row::{RowFacts, Witnesses};

use super::Options;
use crate::code::Code;
pub(super) use crate::pipeline::is_beyond_classic;

/// The lowest default limit. Noise then passes in fewer than 1 of 10,000 frames, even if each of
/// the rungs tries.
const LEAST_DEFAULT_RISK_BITS: u32 = 16;

/// How many rows to either side count as the neighbourhood of a row.
const REACH: usize = 8;

/// The rows around one, and that row itself.
pub fn neighbourhood(row: usize, depth: usize) -> Range<usize> {
    row.saturating_sub(REACH)..depth.min(row + REACH + 1)
}

impl Code {
    /// The limit that holds unless [`Options::risk_bits`] names one. It is the evidence that the
    /// classic decoder has at its radius in the weakest row, but at least 16 bits and at most
    /// [`Options::DEFAULT_RISK_BITS`]. In a frame with erasures it may be lower, since they weaken
    /// the rows.
    pub fn default_risk_bits(&self) -> u32 {
        EvidenceRules::new(self.as_rated(), None).risk_bits as u32
    }
}

/// What the rules ask about an answer with a shared locator. A row's *spare* checks are those that
/// its erasures and the located columns leave.
///
/// The ladder knows these facts exactly, and the vector path knows bounds that never give more
/// evidence. So the ladder would accept every answer that the vector path accepts.
pub trait JointFacts {
    /// The number of located columns.
    fn located(&self) -> usize;

    /// Whether some row is past its classic radius.
    fn is_beyond_classic(&self) -> bool;

    /// Whether the rows with independent errors have `enough` spare checks.
    fn whole_has(&mut self, enough: impl Fn(usize) -> bool) -> bool;

    /// The same for each part of the answer. A column in which only some rows have errors makes a
    /// part: those rows, and the columns in which no other row has an error. `enough` takes the
    /// part's spare checks and its number of columns.
    fn every_part_has(&mut self, enough: impl Fn(usize, usize) -> bool) -> bool;

    /// The number of rows in the answer.
    fn rows(&self) -> usize;

    fn row(&self, member: usize) -> RowFacts;

    fn witnesses(&self, member: usize) -> Witnesses;

    /// The shape of the witnesses' errors, if the answer covers every damaged row of the frame.
    fn shape(&self, member: usize) -> Option<Shape>;
}

/// The rules that decide whether an answer has enough evidence.
#[derive(Clone, Copy)]
pub struct EvidenceRules {
    n: usize,
    symbol_bits: f64,
    risk_bits: f64,
    /// Whether the limit follows the strength of the weakest row, since the user has named none.
    is_default: bool,
    /// Whether a frame without erasures can have weak classic answers.
    pub code_has_weak_answers: bool,
}

impl EvidenceRules {
    /// The rules for a frame without erasures, with this limit or else the default one.
    pub fn new(code: &Code, risk_bits: Option<u32>) -> Self {
        let rules = Self {
            n: code.n(),
            symbol_bits: code.field().degree().into(),
            risk_bits: risk_bits.unwrap_or(0).into(),
            is_default: risk_bits.is_none(),
            code_has_weak_answers: risk_bits != Some(0),
        };
        let rules = rules.for_weakest_row(code.layout().least_parity());
        Self { code_has_weak_answers: rules.fullest_answers_are_weak(code), ..rules }
    }

    /// The rules for a frame whose weakest row has this many checks. By default, an answer need be
    /// no surer than a classic one in that row.
    #[inline]
    pub fn for_weakest_row(self, checks: usize) -> Self {
        if !self.is_default {
            return self;
        }
        let classic = self.check_bits(checks / 2) - self.choice_bits(checks / 2, 0);
        let risk_bits = (classic as u32).clamp(LEAST_DEFAULT_RISK_BITS, Options::DEFAULT_RISK_BITS);
        Self { risk_bits: risk_bits.into(), ..self }
    }

    /// The bits of evidence that `spare` checks give.
    #[inline]
    pub fn check_bits(&self, spare: usize) -> f64 {
        spare as f64 * self.symbol_bits
    }

    /// log2 C(n − `given`, `picked`): the bits of evidence that a decoder uses up by choosing
    /// `picked` columns freely, when `given` others are fixed.
    #[inline]
    pub fn choice_bits(&self, picked: usize, given: usize) -> f64 {
        log_choose(self.n - given, picked)
    }

    /// Whether the evidence is enough for an answer.
    #[inline]
    pub fn is_enough(&self, evidence: f64) -> bool {
        self.reaches(evidence, self.risk_bits)
    }

    /// A part of an answer needs half as much evidence as the whole.
    fn is_enough_for_part(&self, evidence: f64) -> bool {
        self.reaches(evidence, self.risk_bits / 2.0)
    }

    /// Whether the evidence is enough for a row, if the others have shown how the errors lie.
    #[inline]
    fn is_enough_aided(&self, evidence: f64) -> bool {
        self.reaches(evidence, ROW_BITS.min(self.risk_bits / 2.0))
    }

    /// The same if they have not. The row then needs at least as much as a part.
    #[inline]
    fn is_enough_unaided(&self, evidence: f64) -> bool {
        self.reaches(evidence, UNAIDED_ROW_BITS.clamp(self.risk_bits / 2.0, self.risk_bits))
    }

    /// Sums of logarithms that should meet a limit exactly may miss it in their last digits.
    #[inline]
    fn reaches(&self, evidence: f64, limit: f64) -> bool {
        self.risk_bits == 0.0 || evidence + 1e-6 >= limit
    }

    /// Whether there is enough evidence for a row that was decoded alone, after the `shared`
    /// columns of other rows were erased in it. Those columns may by themselves put the row past
    /// its classic radius. It then counts as a part of the answer that found them, and needs only
    /// the evidence of a part.
    pub fn own_errors_have_evidence(&self, row: ClassicAnswer, shared: usize) -> bool {
        let spare = row.checks - shared - row.errors;
        let evidence = self.check_bits(spare) - self.choice_bits(row.errors, row.erasures + shared);
        self.is_enough(evidence)
            || (is_beyond_classic(shared, row.checks) && self.is_enough_unaided(evidence))
    }

    /// Whether a joint answer passes, if it is one of `attempts` that were tried. The members that
    /// lack evidence in the located columns pass only if `have_other_support` says so.
    #[inline]
    pub fn accepts<F: JointFacts>(
        &self,
        answer: &mut F,
        attempts: usize,
        have_other_support: impl FnOnce(&mut dyn Iterator<Item = usize>) -> bool,
    ) -> bool {
        if !answer.is_beyond_classic() {
            return true;
        }
        self.locator_has_evidence(answer, attempts) && {
            let mut lacking = self.members_lacking_evidence(answer).peekable();
            lacking.peek().is_none() || have_other_support(&mut lacking)
        }
    }

    /// Whether the answer has enough evidence as a whole, and in each of its parts. More rows with
    /// errors in the same columns never make this false.
    pub fn locator_has_evidence(&self, answer: &mut impl JointFacts, attempts: usize) -> bool {
        let located = answer.located();
        let cost = self.choice_bits(located, 0) + log(attempts);
        // A row that has too many errors of its own can bend the locator by a few false columns.
        // The other rows have no errors there, so they say nothing about those columns.
        let part_convinces = |spare, columns| {
            self.is_enough_for_part(
                self.check_bits(spare) - self.choice_bits(columns, located - columns),
            )
        };
        answer.whole_has(|spare| self.is_enough(self.check_bits(spare) - cost))
            && answer.every_part_has(part_convinces)
    }
}
