//! A search for a row's errors among the likely values of its bytes.
//!
//! Erasing a byte uses up eight of the row's 8r binary checks. But a doubtful byte has only a few
//! likely values, so it is enough to erase some *directions*: XOR differences, of which any sum may
//! be the byte's error. Each uses up one check.
//!
//! 1. [`directions`] erases the directions that hold the most probability, until only a few checks
//!    are left. Those are the *key*.
//! 2. A *miss* is an error that the erased directions of its byte do not add up to. [`patterns`]
//!    lists the likeliest sets of misses, and finds two sets whose keys add up to the syndrome's.
//! 3. [`checks`] then gives the rest of the errors, and the whole answer is weighed.
//!
//! This is decoding by ordered statistics, with the collision search of Stern and Dumer.

mod checks;
mod directions;
mod patterns;
mod plan;

use checks::{Checks, SYNDROME};
use directions::Directions;
use patterns::{Miss, Patterns};
pub use plan::Plan;

use super::probabilities::RowProbabilities;
use crate::code::Code;

pub struct RowSearch {
    checks: Checks,
    directions: Directions,
    patterns: Patterns,
    misses: Vec<Miss>,
}

impl RowSearch {
    pub fn new(code: &Code) -> Self {
        let (checks, directions) = (Checks::new(code), Directions::new(code.n()));
        Self { checks, directions, patterns: Patterns::default(), misses: Vec::new() }
    }

    /// The errors in the `likeliest` bytes of a row, if some are found whose probability has a log2
    /// of at least `least_bits`.
    pub fn run(
        &mut self,
        probabilities: &RowProbabilities,
        likeliest: &[u8],
        parity: usize,
        plan: &Plan,
        least_bits: f64,
    ) -> Option<Vec<u8>> {
        let Self { checks, directions, patterns, misses } = self;
        checks.begin(likeliest, parity);
        directions.erase(
            probabilities,
            checks,
            (8 * parity).saturating_sub(plan.key_bits),
            plan.seed,
        );

        let digests = checks.digests(&directions.chances(probabilities));
        misses.clear();
        directions.list_misses(plan.most_miss_cost(), |column, error, cost| {
            misses.push(Miss {
                digest: digests.of(column, error),
                column: column as u8,
                error,
                cost,
            });
        });
        patterns.join(misses, digests.of(SYNDROME, 1), digests.test(), plan, |chosen| {
            let errors =
                checks.solve(chosen.iter().map(|miss| (miss.column.into(), miss.error)))?;
            (probabilities.log_probability(&errors) >= least_bits).then_some(errors)
        })
    }
}
