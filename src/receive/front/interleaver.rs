//! Undoing the convolutional interleaver of Meteor-M's 80k mode.
//!
//! On the air, each *period* of 80 values is a marker of 8 bits and 72 code bits. The code bits go
//! to 36 branches in turn, each with its own delay, so a frame is spread over 2.6 million values.
//! The phase and the strength of the signal change in that time. So both are measured on the
//! markers and undone, block by block, before the values are mixed.

use super::Stage;
use crate::receive::Orientation;
use crate::receive::chunk::{Chunk, Supply};

const PERIOD: usize = 80;
const MARKER: u8 = 0x27;
const MARKER_VALUES: usize = 8;
const SHARE_OF_MARKERS: f64 = MARKER_VALUES as f64 / PERIOD as f64;
const BRANCHES: usize = 36;

/// The delay from one branch to the next, in code bits.
const BRANCH_DELAY: usize = 2048 * BRANCHES;

/// The periods in a block. Their markers stand out by 17 standard deviations at −2 dB.
const BLOCK_PERIODS: usize = 64;
const BLOCK_VALUES: usize = BLOCK_PERIODS * PERIOD;

/// The values that are needed to read a block, wherever its first marker is.
const NEEDED: usize = BLOCK_VALUES + PERIOD + MARKER_VALUES + Orientation::REACH;

/// A block whose markers stand out by fewer standard deviations is noise, and becomes zeros.
const LEAST_DEVIATIONS: f64 = 6.0;

/// A block with this ratio of signal power to noise power, or more, gets this amplitude. A weaker
/// one gets less in proportion, so that equal values are equally sure.
const STRONG_RATIO: f64 = 4.0;
const STRONG_AMPLITUDE: f64 = 48.0;

/// The sender's side.
pub struct Interleaver {
    /// The code bits that have not all been sent, and the number of those that have come.
    ring: Vec<i8>,
    count: usize,
}

impl Interleaver {
    pub fn new() -> Self {
        Self { ring: filler().take(BRANCHES * BRANCH_DELAY).collect(), count: 0 }
    }

    /// Takes code bits as +1 and −1, and appends as many to `sent`, with the markers between them.
    pub fn send(&mut self, code_bits: impl Iterator<Item = i8>, sent: &mut Vec<i8>) {
        let length = self.ring.len();
        for bit in code_bits {
            if self.count.is_multiple_of(PERIOD - MARKER_VALUES) {
                sent.extend(
                    (0..MARKER_VALUES).map(|bit| if MARKER << bit >= 0x80 { 1 } else { -1 }),
                );
            }
            self.ring[self.count % length] = bit;
            sent.push(
                self.ring[(self.count + length - self.count % BRANCHES * BRANCH_DELAY) % length],
            );
            self.count += 1;
        }
    }

    /// Sends what the branches still hold.
    pub fn flush(&mut self, sent: &mut Vec<i8>) {
        self.send(filler().take((BRANCHES - 1) * BRANCH_DELAY), sent);
    }
}

/// Bits that look random, as those of the frames before and after would. They are the top bits of
/// Knuth's linear congruential generator.
fn filler() -> impl Iterator<Item = i8> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(1), next).map(|state| if state >> 63 == 1 { 1 } else { -1 })
}

pub struct Deinterleaver {
    /// The values that are not yet in the ring, from half a period before the next marker on. So a
    /// slip of less than that, either way, leaves the count of the periods right.
    waiting: Vec<i8>,
    /// The code bits in their true order. Those at `head` and after it are still being filled in.
    ring: Vec<i8>,
    head: usize,
}

impl Deinterleaver {
    pub fn new() -> Self {
        Self { waiting: vec![0; PERIOD / 2], ring: vec![0; BRANCHES * BRANCH_DELAY], head: 0 }
    }

    /// Takes the next values, and appends the code bits that are complete to `values`. Those that
    /// were sent before the input, or after it, are zeros.
    fn take(&mut self, next: &[i8], is_last: bool, values: &mut Vec<i8>) {
        self.waiting.extend_from_slice(next);
        let end = self.waiting.len();
        if is_last {
            self.waiting.resize(end + NEEDED, 0);
        }
        let mut done = 0;
        while done + NEEDED <= self.waiting.len() {
            let (marker, code_bits) = read_block(&self.waiting[done..done + NEEDED]);
            code_bits.as_chunks().0.iter().for_each(|turn| self.pass(turn, values));
            done += BLOCK_VALUES + marker - PERIOD / 2;
        }
        self.waiting.drain(..done);
        if is_last && end > PERIOD / 2 {
            (0..(BRANCHES - 1) * BRANCH_DELAY / BRANCHES)
                .for_each(|_| self.pass(&[0; BRANCHES], values));
        }
    }

    /// Puts a value into each branch, and takes one out of each.
    fn pass(&mut self, turn: &[i8; BRANCHES], values: &mut Vec<i8>) {
        let length = self.ring.len();
        for (branch, &value) in turn.iter().enumerate() {
            let place = self.head + branch + (BRANCHES - 1 - branch) * BRANCH_DELAY;
            self.ring[if place < length { place } else { place - length }] = value;
        }
        values.extend_from_slice(&self.ring[self.head..][..BRANCHES]);
        self.head = (self.head + BRANCHES) % length;
    }
}

impl Stage for Deinterleaver {
    fn rewrite(&mut self, chunk: &mut Chunk, fresh: usize, supply: Supply) {
        let mut values = Vec::new();
        self.take(
            bytemuck::cast_slice(&chunk.bytes()[fresh..]),
            supply == Supply::End,
            &mut values,
        );
        chunk.truncate(fresh);
        chunk.extend(bytemuck::cast_slice(&values));
    }
}

/// Where the blocks begin that have the interleaver's markers.
#[cfg(feature = "cli")]
pub fn find_interleaver(values: &[i8]) -> impl Iterator<Item = usize> {
    (0..values.len().saturating_sub(NEEDED)).step_by(BLOCK_VALUES).filter(|&start| {
        let block = &values[start..][..NEEDED];
        stands_out(find_markers(block).2, energy_of(&block[..BLOCK_VALUES]))
    })
}

fn energy_of(block: &[i8]) -> f64 {
    f64::from(block.iter().map(|&value| i32::from(value).pow(2)).sum::<i32>())
}

fn stands_out(correlation: f64, energy: f64) -> bool {
    correlation > LEAST_DEVIATIONS * (energy * SHARE_OF_MARKERS).sqrt()
}

/// Returns where a block's first marker is, and the block's code bits.
fn read_block(values: &[i8]) -> (usize, Vec<i8>) {
    let (marker, orientation, correlation) = find_markers(values);
    let block = &values[marker..][..BLOCK_VALUES];
    let (energy, count) =
        (energy_of(block), block.iter().filter(|&&value| value != 0).count() as f64);
    if !stands_out(correlation, energy) {
        return (PERIOD / 2, vec![0; BLOCK_PERIODS * (PERIOD - MARKER_VALUES)]);
    }
    let amplitude = correlation / (count * SHARE_OF_MARKERS);
    let noise = (energy / count - amplitude.powi(2)).max(amplitude.powi(2) / STRONG_RATIO);
    let gain = (STRONG_AMPLITUDE / STRONG_RATIO * amplitude / noise) as f32;

    // The first marker's first pair is left out, since its orientation needs the value before it.
    let mut oriented = vec![0; BLOCK_VALUES];
    orientation.undo(&values[marker + 1..], &mut oriented[2..]);
    let weights = impulse_weights(&oriented);
    let mut code_bits = Vec::with_capacity(BLOCK_VALUES);
    for (period, weights) in oriented.chunks(PERIOD).zip(weights.chunks(PERIOD)) {
        let products =
            period.iter().zip(weights).map(|(&value, weight)| gain * weight * f32::from(value));
        let rounded =
            products.map(|product| ((product + 0.5f32.copysign(product)) as i8).max(-127));
        code_bits.extend(rounded.skip(MARKER_VALUES));
    }
    (marker, code_bits)
}

/// A weight for each value, which is below 1 where the sizes around it scatter far more than usual.
/// That is the mark of an impulse of interference. Once its values are spread over many frames,
/// nothing would tell them from sure ones.
fn impulse_weights(values: &[i8]) -> Vec<f32> {
    const REACH: usize = 8;
    const USUAL_SCATTER: f32 = 2.0;
    let sizes = values.iter().map(|&value| i32::from(value).abs());
    let mean = sizes.clone().sum::<i32>() / values.len() as i32;
    // The sums of the squared deviations before each value.
    let mut sums = vec![0];
    sums.extend(sizes.scan(0, |sum, size| {
        *sum += (size - mean).pow(2);
        Some(*sum)
    }));
    let usual = USUAL_SCATTER * sums[values.len()].max(1) as f32 / values.len() as f32;
    let weight = |index: usize| {
        let near = sums[values.len().min(index + REACH + 1)] - sums[index.saturating_sub(REACH)];
        let ratio = usual / (near as f32 / (2 * REACH + 1) as f32).max(usual);
        ratio * ratio
    };
    (0..values.len()).map(weight).collect()
}

/// The place in the period and the orientation at which the block's markers correlate best.
fn find_markers(values: &[i8]) -> (usize, Orientation, f64) {
    let mut folded = [0i32; PERIOD + MARKER_VALUES + Orientation::REACH];
    for period in 0..BLOCK_PERIODS {
        let values = &values[period * PERIOD..];
        folded.iter_mut().zip(values).for_each(|(sum, &value)| *sum += i32::from(value));
    }
    let mut best = (PERIOD / 2, Orientation::default(), 0);
    for (start, order) in
        (0..PERIOD).flat_map(|start| Orientation::ORDERS.map(|order| (start, order)))
    {
        let sums = [0, 1].map(|bit| {
            let sign = |pair: usize| if MARKER << (2 * pair + bit) >= 0x80 { 1 } else { -1 };
            let first = start + order.places()[bit];
            (0..MARKER_VALUES / 2).map(|pair| sign(pair) * folded[first + 2 * pair]).sum::<i32>()
        });
        let correlation = sums[0].abs() + sums[1].abs();
        if correlation > best.2 {
            best = (start, Orientation { inverted: sums.map(|sum| sum < 0), ..order }, correlation);
        }
    }
    (best.0, best.1, best.2.into())
}
