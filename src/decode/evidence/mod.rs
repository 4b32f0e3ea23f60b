//! Evidence: how unlikely it is that noise gave an answer.
//!
//! Evidence is counted in bits. With b bits, rows of uniform noise would give an answer as good
//! with a chance of about 2^−b. `docs/decoding.md` states the rules and what they assume.

mod bounds;
mod exact;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub use bounds::CountBounds;
pub use exact::FactFinder;

use crate::code::Code;

/// How many rows to either side count as the neighbourhood of a row.
const REACH: usize = 8;

/// The rows around one, and that row itself.
pub fn neighbourhood(row: usize, depth: usize) -> Range<usize> {
    row.saturating_sub(REACH)..depth.min(row + REACH + 1)
}

/// Whether the classic decoder cannot correct this many errors with the checks that erasures leave.
#[inline]
pub fn is_beyond_classic(errors: usize, checks: usize) -> bool {
    2 * errors > checks
}

/// What the rules ask about an answer with a shared locator. A row's *spare* checks are those that
/// its erasures and the located columns leave.
///
/// The ladder knows these facts exactly, and the vector path knows lower bounds. A larger number
/// never turns an acceptance into a refusal. So the ladder would accept every answer that the
/// vector path accepts.
pub trait JointFacts {
    /// The number of located columns.
    fn located(&self) -> usize;

    /// The fewest spare checks of a row that is past its classic radius, if there is such a row.
    fn least_spare_beyond_classic(&self) -> Option<usize>;

    /// The number of located columns that are *shared*. Take the rows with an error in a column,
    /// and leave out the one with the most spare checks. The column is shared if the others have
    /// `enough` spare checks together.
    fn shared_columns(&self, enough: impl Fn(usize) -> bool) -> usize;

    /// Whether the rows with independent errors have `enough` spare checks.
    fn whole_has(&mut self, enough: impl Fn(usize) -> bool) -> bool;

    /// The same for each part of the answer. A column in which only some rows have errors makes a
    /// part: those rows, and the columns in which no other row has an error. `enough` takes the
    /// part's spare checks and its number of columns.
    fn every_part_has(&mut self, enough: impl Fn(usize, usize) -> bool) -> bool;
}

/// What the rules say of a joint answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Acceptance {
    Refused,
    Accepted,
    /// Accepted, and its errors evidently fill columns, so they say something about other rows too.
    SharedColumns,
}

/// The rules that decide whether an answer has enough evidence.
#[derive(Clone)]
pub struct EvidenceRules {
    n: usize,
    symbol_bits: f64,
    risk_bits: f64,
    log_factorials: Arc<LogFactorials>,
}

/// log2(i!) at index i, up to n.
struct LogFactorials(Vec<f64>);

impl EvidenceRules {
    pub fn new(code: &Code, risk_bits: u32) -> Self {
        let log_factorials = code.table(|| {
            let mut sums = vec![0.0];
            for i in 1..=code.n() {
                sums.push(sums[i - 1] + (i as f64).log2());
            }
            LogFactorials(sums)
        });
        let symbol_bits = code.field().degree().into();
        Self { n: code.n(), symbol_bits, risk_bits: risk_bits.into(), log_factorials }
    }

    /// The bits of evidence that `spare` checks give.
    pub fn check_bits(&self, spare: usize) -> f64 {
        spare as f64 * self.symbol_bits
    }

    /// log2 C(n − `given`, `picked`): the bits of evidence that a decoder uses up by choosing
    /// `picked` columns freely, when `given` others are fixed.
    pub fn choice_bits(&self, picked: usize, given: usize) -> f64 {
        let (log_factorial, open) = (&self.log_factorials.0, self.n - given);
        log_factorial[open] - log_factorial[picked] - log_factorial[open - picked]
    }

    /// Whether the evidence is enough for an answer.
    pub fn is_enough(&self, evidence: f64) -> bool {
        self.risk_bits == 0.0 || evidence >= self.risk_bits
    }

    /// Whether the evidence is enough for a part of an answer. A part needs half as much as the
    /// whole.
    pub fn is_enough_for_part(&self, evidence: f64) -> bool {
        self.is_enough(2.0 * evidence)
    }

    /// Whether a row's classic answer gives way to a convincing joint answer that explains the row
    /// with `spare` checks left. Each of the `agreeing` neighbours has errors in the same columns.
    pub fn classic_yields(&self, row: ClassicAnswer, agreeing: usize, spare: usize) -> bool {
        let left_over = self.check_bits(row.checks - row.errors);
        let per_neighbour = (left_over - (2.0 * REACH as f64).log2()).max(0.0);
        let own = left_over - self.choice_bits(row.errors, row.erasures);
        own + agreeing as f64 * per_neighbour < self.risk_bits + self.check_bits(spare)
    }

    /// Whether there is enough evidence for a row that was decoded alone, after the `shared`
    /// columns of other rows were erased in it. Those columns may by themselves put the row past
    /// its classic radius. It then counts as a part of the answer that found them, and needs only
    /// the evidence of a part.
    pub fn own_errors_have_evidence(&self, row: ClassicAnswer, shared: usize) -> bool {
        let spare = row.checks - shared - row.errors;
        let evidence = self.check_bits(spare) - self.choice_bits(row.errors, row.erasures + shared);
        self.is_enough(evidence)
            || (is_beyond_classic(shared, row.checks) && self.is_enough_for_part(evidence))
    }

    /// Judges a joint answer, which is one of `attempts` that were tried. With `trusts_columns`,
    /// the user has said that errors fill columns.
    pub fn judge(
        &self,
        answer: &mut impl JointFacts,
        attempts: usize,
        trusts_columns: bool,
    ) -> Acceptance {
        let Some(least_spare) = answer.least_spare_beyond_classic() else {
            return Acceptance::Accepted;
        };
        let shared = self.columns_are_shared(answer);
        // A row with too few spare checks would fit the located columns wherever its errors were.
        let rows_fit =
            trusts_columns || shared || self.is_enough_for_part(self.check_bits(least_spare));
        match rows_fit && self.locator_has_evidence(answer, attempts) {
            false => Acceptance::Refused,
            true if shared => Acceptance::SharedColumns,
            true => Acceptance::Accepted,
        }
    }

    /// Whether the errors evidently fill columns, which is so if three in four located columns are
    /// shared.
    pub fn columns_are_shared(&self, answer: &impl JointFacts) -> bool {
        let shared = answer.shared_columns(|spare| self.is_enough_for_part(self.check_bits(spare)));
        4 * shared >= 3 * answer.located()
    }

    /// Whether the answer has enough evidence as a whole, and in each of its parts. More rows with
    /// errors in the same columns never make this false.
    pub fn locator_has_evidence(&self, answer: &mut impl JointFacts, attempts: usize) -> bool {
        let located = answer.located();
        let cost = self.choice_bits(located, 0) + (attempts as f64).log2();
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

/// The size of a row's classic answer.
#[derive(Clone, Copy)]
pub struct ClassicAnswer {
    /// The row's parity less its erasures.
    pub checks: usize,
    pub erasures: usize,
    pub errors: usize,
}
