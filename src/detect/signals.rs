//! Which soft signals a sample could hold, judging by how common its bytes are.

use strum::VariantArray;

use super::Hints;
use crate::receive::{Inner, Signal, SignalFormat, likelier_signedness};

/// One byte in this many is counted in a large sample.
const STRIDE: usize = 5;
const SMALL_BYTES: usize = 64 << 10;

/// How often each value stands at each of the four places in a word.
pub struct Histogram([[usize; 256]; 4]);

impl Histogram {
    pub fn of(sample: &[u8]) -> Self {
        let mut counts = [[0; 256]; 4];
        let stride = if sample.len() > SMALL_BYTES { STRIDE } else { 1 };
        for word in sample.as_chunks::<4>().0.iter().step_by(stride) {
            counts.iter_mut().zip(word).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
        }
        Self(counts)
    }

    pub fn signedness(&self) -> Option<SignalFormat> {
        likelier_signedness(&self.of_all_places())
    }

    /// How much likelier these bytes are in the sample than among random bytes, in bits.
    pub fn excess(&self, bytes: &[u8]) -> f32 {
        let counts = self.of_all_places();
        let usual = counts.iter().sum::<usize>() as f32 / 256.0;
        bytes
            .iter()
            .map(|&byte| ((counts[usize::from(byte)] as f32 + 1.0) / (usual + 1.0)).log2())
            .sum()
    }

    /// The signals that the hints allow, without those that the bytes rule out. Regular data under
    /// an inner code can pass for soft values, so a thorough search keeps hard bits.
    pub fn signals(&self, hints: Hints, is_thorough: bool) -> Vec<Signal> {
        let formats = self.formats(hints, is_thorough);
        let with_inner = |format| {
            Inner::VARIANTS.iter().map(move |&inner| Signal::new(format).with_inner(inner))
        };
        let signals = formats
            .into_iter()
            .flat_map(with_inner)
            .flat_map(|signal| [signal, signal.with_nrzm(true)]);
        // Hard bits would lose most frames of that interleaver.
        let is_usual = |signal: Signal| {
            signal.format != SignalFormat::Binary
                || signal.inner != Inner::Meteor80k
                || hints.inner.is_some()
        };
        // A punctured code is slow to look for, and fills its signal with values that vary.
        let counts = self.of_all_places();
        let varies = counts.iter().all(|&count| 3 * count < 2 * counts.iter().sum::<usize>());
        let is_usual =
            |signal: Signal| is_usual(signal) && (varies || signal.inner.puncturing().is_none());
        signals
            .filter(|&signal| signal.is_soft() && hints.allow(signal) && is_usual(signal))
            .collect()
    }

    /// The formats that the bytes do not rule out, and then hard bits. The `preferred` one is first if
    /// they allow it.
    pub fn likeliest_formats(&self, preferred: Option<SignalFormat>) -> Vec<SignalFormat> {
        let mut formats = self.formats(Hints::default(), false);
        if preferred == Some(SignalFormat::U8) && self.signedness().is_none() {
            formats
                .iter_mut()
                .filter(|format| **format == SignalFormat::S8)
                .for_each(|format| *format = SignalFormat::U8);
        }
        let rank = |format: &SignalFormat| match format {
            _ if Some(*format) == preferred => 0,
            SignalFormat::S16 => 1,
            SignalFormat::S8 | SignalFormat::U8 => 2,
            SignalFormat::Binary => 3,
            _ => 4,
        };
        formats.sort_by_key(rank);
        formats.extend((!formats.contains(&SignalFormat::Binary)).then_some(SignalFormat::Binary));
        formats
    }

    pub fn formats(&self, hints: Hints, is_thorough: bool) -> Vec<SignalFormat> {
        if let Some(format) = hints.format {
            return vec![format.signal()];
        }
        // The top byte of a number takes fewer values than the byte below it.
        let [first, second, third, top] = self.0.each_ref().map(|counts| concentration(counts));
        if top > 4.0 * third && top > 4.0 * second {
            return vec![SignalFormat::F32];
        }
        let all = self.of_all_places();
        let high = concentration(&Vec::from_iter(all.chunks(16).map(|run| run.iter().sum())));
        let low =
            concentration(&Vec::from_iter((0..16).map(|at| all[at..].iter().step_by(16).sum())));
        // Hard bits know nothing of bytes, so both halves of a byte are alike.
        let may_be_hard = high < 1.3 * low && low < 1.3 * high;
        let is_wide = second > 1.2 * first && top > 1.2 * third;
        let has_equal_places =
            first.max(second).max(third).max(top) < 1.2 * first.min(second).min(third).min(top);
        let formats = [
            (SignalFormat::Binary, may_be_hard || is_thorough),
            (self.signedness().unwrap_or(SignalFormat::S8), concentration(&all) > 1.05),
            (SignalFormat::S16, is_wide),
            (SignalFormat::F32, !has_equal_places),
        ];
        formats.into_iter().filter_map(|(format, may_be)| may_be.then_some(format)).collect()
    }

    fn of_all_places(&self) -> [usize; 256] {
        std::array::from_fn(|value| self.0.iter().map(|counts| counts[value]).sum())
    }
}

/// How many times as often as by chance two of the counted values are equal.
fn concentration(counts: &[usize]) -> f64 {
    let pairs = |count: usize| count as f64 * (count as f64 - 1.0);
    counts.len() as f64 * counts.iter().map(|&count| pairs(count)).sum::<f64>()
        / pairs(counts.iter().sum()).max(1.0)
}
