//! How many errors the decoders correct, and how often the joint decoder fails.

use super::Code;
use crate::field::Field;

/// Virtual extension uses no higher power than this. Only rates below 1/36 would gain from more.
const HIGHEST_POWER: usize = 8;

impl Code {
    /// The number of bad columns that decoding row by row always corrects: half the parity of the
    /// weakest row.
    pub fn classic_radius(&self) -> usize {
        self.as_rated().layout().least_parity() / 2
    }

    /// The number of bad columns that one shared locator can correct:
    /// min(Σ r_h / (L + 1), min r_h) for L rows with r_h parity symbols.
    pub fn joint_radius(&self) -> usize {
        joint_limit(self.as_rated().layout().parities()) as usize
    }

    /// The number of errors that virtual extension can correct in the weakest row. It exceeds the
    /// classic radius only at rates below about a third.
    pub fn power_radius(&self) -> usize {
        let parity = self.as_rated().layout().least_parity();
        let extended = |powers| {
            let virtual_rows =
                self.virtual_parities(self.as_rated().layout().n - parity).take(powers);
            joint_limit(virtual_rows.chain([parity])) as usize
        };
        (0..HIGHEST_POWER).map(extended).max().unwrap_or(0)
    }

    /// An upper bound on the chance that the joint decoder fails or errs when `columns` columns are
    /// hit by uniform non-zero error vectors. It does not count answers that are refused for lack
    /// of evidence. For rows of equal rate, it is the bound of Schmidt, Sidorenko and Bossert
    /// (2009).
    pub fn joint_failure_bound(&self, columns: usize) -> f64 {
        if columns <= self.classic_radius() {
            return 0.0;
        }
        let (t, t_max) = (columns as f64, joint_limit(self.as_rated().layout().parities()));
        if t > t_max {
            return 1.0;
        }
        let (q, rows) = (self.field().order() as f64, self.depth() as f64);
        // (q^L − 1/q) / (q^L − 1), in a form that does not overflow.
        let ratio = (1.0 - q.powf(-rows - 1.0)) / (1.0 - q.powf(-rows));
        let surplus =
            self.as_rated().layout().parities().map(|r| (r - columns) as f64).sum::<f64>() - t;
        let by_all_rows = ratio.powf(t) * q.powf(-surplus) / (q - 1.0);
        (by_all_rows + self.failure_by_weak_rows(columns)).min(1.0)
    }

    /// Bounds the chance that some w of the t bad columns have errors only in rows with fewer than
    /// w spare checks, and that those checks do not suffice to locate them.
    ///
    /// The locator is not unique if a vector v, times each row's errors, satisfies that row's
    /// s_h = r_h − t checks. If v has the weight w, then a row with s_h ≥ w must be free of errors
    /// in those columns, and any other row passes with the chance q^−s_h. There are (q − 1)^(w − 1)
    /// such v, up to a factor. The published bound covers the weights above every s_h.
    fn failure_by_weak_rows(&self, columns: usize) -> f64 {
        let mut spares: Vec<usize> =
            self.as_rated().layout().parities().map(|r| r - columns).collect();
        spares.sort_unstable();
        let (q, rows) = (self.field().order() as f64, spares.len());
        // No column's vector is zero, which makes each of the others a little likelier.
        let log_nonzero = (-q.powf(-(rows as f64))).ln_1p();
        let (mut sum, mut log_sets, mut weak_rows, mut weak_checks) = (0.0, 0.0, 0, 0);
        for weight in 1..=columns.min(spares[rows - 1]) {
            while spares[weak_rows] < weight {
                (weak_rows, weak_checks) = (weak_rows + 1, weak_checks + spares[weak_rows]);
            }
            let w = weight as f64;
            log_sets += ((columns - weight + 1) as f64 / w).ln();
            let log_spared = -w * ((rows - weak_rows) as f64 * q.ln() + log_nonzero);
            let log_fitted = (w - 1.0) * (q - 1.0).ln() - weak_checks as f64 * q.ln();
            if weak_rows > 0 {
                sum += (log_sets + log_spared + log_fitted.min(0.0)).exp();
            }
        }
        sum
    }

    /// The parity of the powers 2, 3, … of a row. Power p has the dimension p(k − 1) + 1.
    pub(crate) fn virtual_parities(&self, k: usize) -> impl Iterator<Item = usize> + use<> {
        let n = self.as_rated().layout().n;
        (2..=HIGHEST_POWER).map_while(move |power| (n - 1).checked_sub(power * (k - 1)))
    }
}

/// t_max, not rounded. Each row gives r_h − t equations for the t unknowns of the locator.
fn joint_limit(parities: impl Iterator<Item = usize>) -> f64 {
    let (rows, sum, least) = parities
        .fold((0, 0, usize::MAX), |(rows, sum, least), r| (rows + 1, sum + r, least.min(r)));
    (sum as f64 / f64::from(rows + 1)).min(least as f64)
}
