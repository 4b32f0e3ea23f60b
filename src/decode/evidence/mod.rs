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

/// Whether the classic decoder cannot correct so many errors with the checks that erasures leave.
#[inline]
pub fn is_beyond_classic(errors: usize, checks: usize) -> bool {
    2 * errors > checks
}

/// What the rules ask about an answer with a shared locator. A row's *spare* checks are those that
/// its erasures and the located columns leave.
///
/// The ladder knows these facts exactly. The vector path gives lower bounds. No rule is hurt by a
/// larger number, so whatever the bounds get accepted, the ladder would accept too.
pub trait JointFacts {
    /// The number of located columns.
    fn located(&self) -> usize;

    /// The fewest spare checks of a row that is past its classic radius, if there is such a row.
    fn least_spare_beyond_classic(&self) -> Option<usize>;

    /// In how many located columns the rows with an error there, but for the strongest of them,
    /// have `enough` spare checks.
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
pub enum Ruling {
    Refused,
    Accepted,
    /// Accepted, and its errors evidently fill columns, so they say something about other rows too.
    SharedColumns,
}

/// The worth of checks, and the limits that evidence must reach.
#[derive(Clone)]
pub struct Scale {
    n: usize,
    symbol_bits: f64,
    risk_bits: f64,
    log_factorials: Arc<LogFactorials>,
}

/// log2(i!) at index i, up to n.
struct LogFactorials(Vec<f64>);

impl Scale {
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

    /// What `spare` checks are worth.
    pub fn bits(&self, spare: usize) -> f64 {
        spare as f64 * self.symbol_bits
    }

    /// What it costs to pick `picked` columns freely when `given` others are not up for choice.
    pub fn choice(&self, picked: usize, given: usize) -> f64 {
        let (log_factorial, open) = (&self.log_factorials.0, self.n - given);
        log_factorial[open] - log_factorial[picked] - log_factorial[open - picked]
    }

    /// Whether the evidence is enough for an answer.
    pub fn convinces(&self, evidence: f64) -> bool {
        self.risk_bits == 0.0 || evidence >= self.risk_bits
    }

    /// Whether the evidence is enough for a part of an answer that convinces as a whole.
    pub fn convinces_in_part(&self, evidence: f64) -> bool {
        self.convinces(2.0 * evidence)
    }

    /// Whether a row's classic answer gives way to a convincing joint answer that explains the row
    /// with `spare` checks left. Each of the `agreeing` neighbours has errors in the same columns.
    pub fn classic_yields(&self, row: ClassicAnswer, agreeing: usize, spare: usize) -> bool {
        let left_over = self.bits(row.checks - row.errors);
        let per_neighbour = (left_over - (2.0 * REACH as f64).log2()).max(0.0);
        let own = left_over - self.choice(row.errors, row.erasures);
        own + agreeing as f64 * per_neighbour < self.risk_bits + self.bits(spare)
    }

    /// Whether a row convinces that was decoded alone, with the columns erased that other rows
    /// share. If those columns by themselves put the row past its classic radius, then it is a part
    /// of the answer that found them, and is held to the limit for a part.
    pub fn own_errors_convince(&self, row: ClassicAnswer, shared: usize) -> bool {
        let spare = row.checks - shared - row.errors;
        let evidence = self.bits(spare) - self.choice(row.errors, row.erasures + shared);
        self.convinces(evidence)
            || (is_beyond_classic(shared, row.checks) && self.convinces_in_part(evidence))
    }

    /// Rules on a joint answer that was picked from `attempts` like it. With `trusts_columns`, the
    /// user has said that errors fill columns.
    pub fn rule(
        &self,
        answer: &mut impl JointFacts,
        attempts: usize,
        trusts_columns: bool,
    ) -> Ruling {
        let Some(least_spare) = answer.least_spare_beyond_classic() else {
            return Ruling::Accepted;
        };
        let shared = self.columns_are_shared(answer);
        // A row with too few spare checks would fit the located columns wherever its errors were.
        let rows_fit = trusts_columns || shared || self.convinces_in_part(self.bits(least_spare));
        match rows_fit && self.locator_convinces(answer, attempts) {
            false => Ruling::Refused,
            true if shared => Ruling::SharedColumns,
            true => Ruling::Accepted,
        }
    }

    /// Whether the errors evidently fill columns: three in four located columns have errors in
    /// several rows, and are checked by more than the strongest of them.
    pub fn columns_are_shared(&self, answer: &impl JointFacts) -> bool {
        let shared = answer.shared_columns(|spare| self.convinces_in_part(self.bits(spare)));
        4 * shared >= 3 * answer.located()
    }

    /// Whether the answer convinces as a whole, and in each of its columns. More rows with errors
    /// in the same columns never make this false.
    pub fn locator_convinces(&self, answer: &mut impl JointFacts, attempts: usize) -> bool {
        let located = answer.located();
        let cost = self.choice(located, 0) + (attempts as f64).log2();
        // A row that has too many errors of its own can bend the locator by a few false columns.
        // The other rows have no errors there, so they say nothing about those columns.
        let part_convinces = |spare, columns| {
            self.convinces_in_part(self.bits(spare) - self.choice(columns, located - columns))
        };
        answer.whole_has(|spare| self.convinces(self.bits(spare) - cost))
            && answer.every_part_has(part_convinces)
    }
}

/// The size of a row's classic answer.
#[derive(Clone, Copy)]
pub struct ClassicAnswer {
    /// r − e.
    pub checks: usize,
    pub erasures: usize,
    pub errors: usize,
}
