//! The two passes over the trellis, against the `fec` crate and against exhaustive search.

use rand::prelude::*;

use super::bcjr::Bcjr;
use super::probabilities::RowProbabilities;
use super::reliability::Reliability;
use super::*;
use crate::kernel::Backend;

/// The values for these bytes, with ±32 for the signal and noise that is nearly Gaussian.
fn noisy(coding: Coding, bytes: &[u8], deviation: f32, rng: &mut SmallRng) -> Vec<i8> {
    let mut value = |sign: i8| {
        let noise: f32 = (0..12).map(|_| rng.random::<f32>() - 0.5).sum();
        (32.0 * (f32::from(sign) + deviation * noise)).round().clamp(-127.0, 127.0) as i8
    };
    coding.encode(bytes).into_iter().map(&mut value).collect()
}

#[test]
fn the_viterbi_decoder_is_as_good_as_the_fec_crates_on_every_back_end() {
    let (coding, rng) =
        (Coding { is_convolutional: true, nrzm: false }, &mut SmallRng::seed_from_u64(1));
    let sent: Vec<u8> = (0..20_000).map(|_| rng.random()).chain([0]).collect();
    let values = noisy(coding, &sent, 0.87, rng);
    let errors = |bytes: &[u8]| bytes.iter().zip(&sent).filter(|(a, b)| a != b).count();

    let unsigned: Vec<u8> = values.iter().map(|&value| value as u8 ^ 0x80).collect();
    let mut theirs = vec![0; sent.len() - 1];
    fec::ConvDecoder::new(2, 7, &[0x4f, 0x6d]).decode_soft(&unsigned, &mut theirs).unwrap();
    let decide = |backend| {
        let (mut decisions, mut bytes) =
            (HardDecisions::new(coding, 1291, backend).unwrap(), Vec::new());
        decisions.decide([(&values[..], Moments::of(&values))].into_iter(), &mut bytes);
        bytes
    };
    let ours = decide(Backend::Portable);
    assert!(errors(&theirs) > 1000 && 100 * errors(&ours) <= 103 * errors(&theirs));
    assert!(Backend::available().all(|backend| decide(backend) == ours));
}

/// The probabilities of the first of two bytes, by trying both in all their values.
fn exhaustive(
    coding: Coding,
    values: &[i8],
    reliability: Reliability,
    second: Option<u8>,
) -> Vec<f64> {
    let (bits, mut weights) = (reliability.bits(), vec![0.0; 256]);
    for [first, other] in (0..=u16::MAX).map(u16::to_be_bytes) {
        if second.is_none_or(|second| second == other) {
            let sent = coding.encode(&[first, other]);
            let sum: f64 =
                values.iter().zip(sent).map(|(&value, sign)| bits(value * sign) / 2.0).sum();
            // Under NRZ-M, the level before the first byte may be either.
            weights[usize::from(first)] +=
                sum.exp2() + if coding.nrzm { (-sum).exp2() } else { 0.0 };
        }
    }
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

#[test]
fn the_probabilities_are_those_of_an_exhaustive_search() {
    let rng = &mut SmallRng::seed_from_u64(2);
    for (is_convolutional, nrzm) in [(true, false), (true, true), (false, false), (false, true)] {
        let coding = Coding { is_convolutional, nrzm };
        let reliability =
            Reliability::estimate(coding, &noisy(coding, &[0x35; 999], 1.1, rng), &[0x35; 999]);
        let inside = noisy(coding, &[0xa7, 0x1c], 1.1, rng);
        let margin = vec![0; coding.values_per_byte()];
        let values = [&margin[..], &inside, &margin].concat();
        let (mut bcjr, mut probabilities) = (Bcjr::new(coding, 1, 2), RowProbabilities::new(1));
        bcjr.observe(
            Observation { values: &values, margin: 1, before: &[0], after: &[] },
            reliability,
        );
        for second in [None, Some(0x1c)] {
            second.into_iter().for_each(|byte| bcjr.pin(1, byte));
            bcjr.update();
            probabilities.compute(&bcjr, 0);
            for (value, expected) in
                (0..=u8::MAX).zip(exhaustive(coding, &inside, reliability, second))
            {
                let found = f64::from(probabilities.get(0, value ^ probabilities.likeliest()[0]));
                assert!(
                    (found - expected).abs() < 1e-6 + 1e-3 * expected,
                    "{coding:?} {found} {expected}"
                );
            }
        }
    }
}

#[test]
fn the_quick_logarithm_is_close() {
    for x in (1..5000).map(|step| step as f32 * 3.1e-4).chain([3e-8, 1.0]) {
        assert!((floats::log2(x) - x.log2()).abs() < 2e-3, "{x}");
    }
}
