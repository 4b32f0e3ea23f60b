//! How much signal and how much noise soft values hold. Values of zero are left out, since they
//! may stand for bits that were never received.

use super::coding::Coding;
use crate::kernel::auto_vectorized;

/// No single value is believed more than with these odds, e^16.
const MOST_ODDS: f64 = 8.9e6;

/// A value's sign counts even where the moments show no signal. Otherwise all bytes would be equally
/// likely, the tie would go to zeros, and zeros pass every check.
const LEAST_ODDS_PER_UNIT: f64 = 1.001;

/// The sum of this many fourth powers fits in 32 bits, if each is split into its high and its low
/// part.
const RUN: usize = 256;

/// The sums of the values' second and fourth powers.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Moments {
    count: u64,
    second: u64,
    fourth: u64,
}

impl Moments {
    pub fn of(values: &[i8]) -> Self {
        let mut moments = Self::default();
        values.chunks(RUN).for_each(|run| moments.add(run));
        moments
    }

    /// The moments of a few thousand of the values, in runs that are spread evenly.
    pub fn of_sample(values: &[i8]) -> Self {
        Self::of_runs(values, 12)
    }

    /// The same with no more than this many runs.
    pub fn of_runs(values: &[i8], runs: usize) -> Self {
        let mut moments = Self::default();
        let parts = values.chunks(values.len().div_ceil(runs).max(RUN));
        parts.for_each(|part| moments.add(&part[..part.len().min(RUN)]));
        moments
    }

    fn add(&mut self, run: &[i8]) {
        let (count, second, high, low) = auto_vectorized(
            #[inline(always)]
            || {
                let (mut count, mut second, mut high, mut low) = (0u32, 0u32, 0u32, 0u32);
                for &value in run {
                    let square = i32::from(i16::from(value).wrapping_mul(value.into()));
                    count = count.wrapping_add(u32::from(value != 0));
                    second = second.wrapping_add(square as u32);
                    high = high.wrapping_add(square.wrapping_mul(square >> 8) as u32);
                    low = low.wrapping_add(square.wrapping_mul(square & 0xff) as u32);
                }
                (count, second, high, low)
            },
        );
        self.count += u64::from(count);
        self.second += u64::from(second);
        self.fourth += (u64::from(high) << 8) + u64::from(low);
    }

    pub fn root_mean_square(self) -> f64 {
        (self.second.max(1) as f64 / self.count.max(1) as f64).sqrt()
    }

    /// The energy of a value over the density of the noise, in dB, from −10 to 30.
    pub fn es_n0_db(self) -> f64 {
        let (signal, noise) = self.powers();
        10.0 * (signal / (2.0 * noise)).clamp(0.1, 1000.0).log10()
    }

    /// The factor a / σ² with which these values count in a sum with others. The ratio a² / σ² is
    /// held in a range, since hard bits and clipped values show no noise.
    #[cfg(feature = "cli")]
    pub fn weight(self, ratios: std::ops::RangeInclusive<f64>) -> f64 {
        let (signal, noise) = self.powers();
        let ratio = (signal / noise).clamp(*ratios.start(), *ratios.end());
        (ratio * (1.0 + ratio)).sqrt() / self.root_mean_square()
    }

    /// For ±a in Gaussian noise of the variance σ², the moments are M2 = a² + σ² and
    /// M4 = a⁴ + 6a²σ² + 3σ⁴. So 2a⁴ = 3·M2² − M4. This returns a² and σ².
    fn powers(self) -> (f64, f64) {
        let [m2, m4] = [self.second, self.fourth].map(|sum| sum as f64 / self.count.max(1) as f64);
        let signal = ((3.0 * m2 * m2 - m4) / 2.0).max(0.0).sqrt();
        (signal, (m2 - signal).max(1e-9))
    }
}

/// How far a soft value can be believed. A value y makes a 1 likelier than a 0 by the odds ρ^y.
#[derive(Clone, Copy, Debug)]
pub struct Reliability {
    /// ρ.
    odds_per_unit: f64,
}

impl Reliability {
    /// `bytes` are the hard decisions on `values`, or something better.
    pub fn estimate(coding: Coding, values: &[i8], bytes: &[u8]) -> Self {
        // For Gaussian noise, ln ρ = 2a / σ².
        let (signal, noise) = Moments::of(values).powers();
        let by_moments = (2.0 * signal.sqrt() / noise).exp().clamp(LEAST_ODDS_PER_UNIT, MOST_ODDS);
        // Without an inner code the decisions agree with every value, and so say nothing.
        if !coding.is_convolutional {
            return Self { odds_per_unit: by_moments };
        }
        // Each estimate has its bias. That by the moments is too high if the values are clipped,
        // and too low if the signal's strength varies. The fitted one is too high if the hard
        // decisions have followed the noise. So the fit only bounds the other.
        let skipped = coding.unsettled_values();
        let by_fit = Self::fit(&values[skipped..], &coding.encode(bytes)[skipped..]).odds_per_unit;
        Self { odds_per_unit: by_moments.clamp(by_fit.sqrt(), by_fit) }
    }

    /// Finds the ρ under which the values that contradict `sent` are as large in sum as expected.
    /// Unlike the moments, this holds for clipped values too.
    fn fit(values: &[i8], sent: &[i8]) -> Self {
        let (mut counts, mut agreement) = ([0u32; 129], 0);
        for (&value, &sign) in values.iter().zip(sent) {
            counts[usize::from(value.unsigned_abs())] += 1;
            agreement += i64::from(value) * i64::from(sign);
        }
        let masses = || (0..).zip(counts).map(|(size, count)| f64::from(size) * f64::from(count));
        // Under NRZ-M the sign of `sent` is not known.
        let wrong = (masses().sum::<f64>() - agreement.abs() as f64) / 2.0;
        let (mut low, mut high) = (1.0, MOST_ODDS);
        for _ in 0..20 {
            let middle = f64::sqrt(low * high);
            let odds = Self { odds_per_unit: middle }.odds();
            let expected: f64 = masses().zip(odds).map(|(mass, odds)| mass / (1.0 + odds)).sum();
            *if expected > wrong { &mut low } else { &mut high } = middle;
        }
        Self { odds_per_unit: low }
    }

    /// The odds that a value's sign is right, for the sizes 0, 1, 2 and so on.
    pub fn odds(self) -> impl Iterator<Item = f64> {
        let next = move |&odds: &f64| Some((odds * self.odds_per_unit).min(MOST_ODDS));
        std::iter::successors(Some(1.0), next)
    }

    /// log2 of the odds that a value gives for a 1.
    #[cfg(test)]
    pub fn bits(self) -> impl Fn(i8) -> f64 {
        let (per_unit, most) = (self.odds_per_unit.log2(), MOST_ODDS.log2());
        move |value| (f64::from(value) * per_unit).clamp(-most, most)
    }
}
