//! How many errors the decoders correct, and how often the joint decoder fails.

use super::Code;
use crate::field::Field;

/// Virtual extension uses no higher power than this. Only rates below 1/36 would gain from more.
const HIGHEST_POWER: usize = 8;

impl Code {
    /// The number of bad columns that decoding row by row always corrects: half the parity of the
    /// weakest row.
    pub fn classic_radius(&self) -> usize {
        self.layout().least_parity() / 2
    }

    /// The number of bad columns that one shared locator can correct:
    /// min(Σ r_h / (L + 1), min r_h) for L rows with r_h parity symbols.
    pub fn joint_radius(&self) -> usize {
        joint_limit(self.layout().parities()) as usize
    }

    /// The number of errors that virtual extension can correct in the weakest row. It exceeds the
    /// classic radius only at rates below about a third.
    pub fn power_radius(&self) -> usize {
        let parity = self.layout().least_parity();
        let extended = |powers| {
            let virtual_rows = self.virtual_parities(self.layout().n - parity).take(powers);
            joint_limit(virtual_rows.chain([parity])) as usize
        };
        (0..HIGHEST_POWER).map(extended).max().unwrap_or(0)
    }

    /// An upper bound on the chance that the joint decoder fails when `columns` columns are hit by
    /// uniform non-zero error vectors (Schmidt, Sidorenko and Bossert, 2009). It counts neither
    /// answers that are refused for lack of evidence, nor, where `columns` uses up all of a row's
    /// parity, the frames in which only such rows have an error in some column.
    pub fn joint_failure_bound(&self, columns: usize) -> f64 {
        if columns <= self.classic_radius() {
            return 0.0;
        }
        let (t, t_max) = (columns as f64, joint_limit(self.layout().parities()));
        if t > t_max {
            return 1.0;
        }
        let (q, rows) = (self.field().order() as f64, self.depth() as f64);
        // (q^L − 1/q) / (q^L − 1), in a form that does not overflow.
        let ratio = (1.0 - q.powf(-rows - 1.0)) / (1.0 - q.powf(-rows));
        (ratio.powf(t) * q.powf(-(rows + 1.0) * (t_max - t)) / (q - 1.0)).min(1.0)
    }

    /// The parity of the powers 2, 3, … of a row. Power p has the dimension p(k − 1) + 1.
    pub(crate) fn virtual_parities(&self, k: usize) -> impl Iterator<Item = usize> + use<> {
        let n = self.layout().n;
        (2..=HIGHEST_POWER).map_while(move |power| (n - 1).checked_sub(power * (k - 1)))
    }
}

/// t_max, not rounded. Each row gives r_h − t equations for the t unknowns of the locator.
fn joint_limit(parities: impl Iterator<Item = usize>) -> f64 {
    let (rows, sum, least) = parities
        .fold((0, 0, usize::MAX), |(rows, sum, least), r| (rows + 1, sum + r, least.min(r)));
    (sum as f64 / f64::from(rows + 1)).min(least as f64)
}
