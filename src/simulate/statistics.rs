//! Binomial tails and confidence intervals.

use statrs::distribution::{Binomial, Discrete};

/// The chance on either side of a 95% interval.
const TAIL: f64 = 0.025;

/// P(X ≥ `least`), where X counts the successes in `trials` trials of this probability.
///
/// The terms are summed away from the mean, where they fall fast, so tiny tails keep their digits.
pub fn binomial_tail(trials: u64, probability: f64, least: u64) -> f64 {
    if least == 0 || least > trials || probability <= 0.0 || probability >= 1.0 {
        return f64::from(least == 0 || (least <= trials && probability >= 1.0));
    }
    if (least as f64) < trials as f64 * probability {
        return 1.0 - falling_sum(trials, 1.0 - probability, trials - least + 1);
    }
    falling_sum(trials, probability, least)
}

fn falling_sum(trials: u64, probability: f64, first: u64) -> f64 {
    let odds = probability / (1.0 - probability);
    let mut term = Binomial::new(probability, trials).map_or(0.0, |binomial| binomial.pmf(first));
    let mut sum = 0.0;
    for count in first..=trials {
        sum += term;
        term *= odds * (trials - count) as f64 / (count + 1) as f64;
        if term <= sum * f64::EPSILON {
            break;
        }
    }
    sum.min(1.0)
}

/// The exact 95% interval for a probability, after `events` in `trials` trials.
pub fn clopper_pearson(events: u64, trials: u64) -> (f64, f64) {
    let estimate = events as f64 / trials.max(1) as f64;
    // The probability at which at least `least` events have this chance.
    let solve = |least: u64, chance: f64, mut low: f64, mut high: f64| {
        while high - low > 1e-10 * high {
            let middle = (low + high) / 2.0;
            *if binomial_tail(trials, middle, least) < chance { &mut low } else { &mut high } =
                middle;
        }
        high
    };
    (
        if events == 0 { 0.0 } else { solve(events, TAIL, 0.0, estimate) },
        if events == trials { 1.0 } else { solve(events + 1, 1.0 - TAIL, estimate, 1.0) },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_close(got: f64, expected: f64) {
        assert!((got - expected).abs() <= 1e-5 * expected, "{got:e}, not {expected:e}");
    }

    /// The expected values are SciPy's `beta.ppf` and `binom.sf`.
    #[test]
    fn intervals_and_tails_agree_with_scipy() {
        let intervals = [
            (0, 1_000, 0.000000, 3.682084e-03),
            (1, 10, 2.528579e-03, 4.450161e-01),
            (10, 10, 6.915029e-01, 1.000000),
            (78, 20_000, 3.083972e-03, 4.865021e-03),
            (100, 1_000_000_000, 8.136399e-08, 1.216268e-07),
            (500_000, 1_000_000, 4.990195e-01, 5.009805e-01),
        ];
        for (events, trials, low, high) in intervals {
            let interval = clopper_pearson(events, trials);
            assert_close(interval.0, low);
            assert_close(interval.1, high);
        }
        assert_close(binomial_tail(255, 0.001, 17), 1.060951e-25);
        assert_close(binomial_tail(255, 0.05, 17), 1.413860e-01);
        assert_close(binomial_tail(255, 0.1, 17), 9.753041e-01);
    }
}
