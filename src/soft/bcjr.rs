//! The forward-backward algorithm of Bahl, Cocke, Jelinek and Raviv, with known bytes pinned.
//!
//! α(s) is the probability of the state s given the values before it, and β(s) that of the values
//! after it given s. γ is the probability of one step. Where a byte is known, it is *pinned*: γ is
//! zero on the branches that contradict it. That sharpens the probabilities of the bytes nearby.
//!
//! The frame is cut into 16 *stretches* of whole columns, and each stretch has a lane. So at any
//! step, all the lanes are in the same row.

use std::array::from_fn;

use super::SETTLING_BYTES;
use super::coding::{Coding, Nrzm, STATES, code_bits};
use super::floats::{Floats, LANES};
use super::reliability::Reliability;
use crate::kernel::auto_vectorized;

/// Every state keeps at least this much probability, so that no number underflows.
const LEAST_PROBABILITY: Floats = Floats::splat(1e-10);

/// α is kept after this many bits of a byte. The state then holds them and the bit before the byte.
const LEADING_BITS: usize = 5;

type States = [Floats; STATES];

/// The soft values of a frame, and what is known of the bytes around it.
#[derive(Clone, Copy)]
pub struct Observation<'a> {
    /// The values of the frame, and of `margin` bytes on either side of it.
    pub values: &'a [i8],
    pub margin: usize,
    /// The bytes that are known to stand right before the frame, and right after it.
    pub before: &'a [u8],
    pub after: &'a [u8],
}

impl<'a> Observation<'a> {
    /// The values of the frame alone.
    pub fn inside(&self, coding: Coding) -> &'a [i8] {
        let margin = self.margin * coding.values_per_byte();
        &self.values[margin..self.values.len() - margin]
    }
}

pub struct Bcjr {
    coding: Coding,
    depth: usize,
    /// The bytes in a stretch. Its lane covers [`SETTLING_BYTES`] more on either side.
    stretch_bytes: usize,
    /// For each value of the encoder's register, the kind of its branch: its two code bits, plus
    /// four times its data bit.
    branches: [u8; 2 * STATES],
    /// For each byte and bit of the lanes, the likelihood of each pair of code bits.
    likelihoods: Vec<[[Floats; 4]; 8]>,
    /// The pinned bytes, from [`SETTLING_BYTES`] before the frame on.
    pins: Vec<Option<u8>>,
    /// For each byte of the stretches: α after its leading bits, and β after all of them.
    alphas: Vec<States>,
    betas: Vec<States>,
}

impl Bcjr {
    pub fn new(coding: Coding, n: usize, depth: usize) -> Self {
        let branch = |register: usize| {
            // Without an inner code, the first code bit is the input and the second is unknown.
            let sent = if coding.is_convolutional { code_bits(register) } else { register % 2 * 2 };
            let data = if coding.nrzm { register ^ register >> 1 } else { register } % 2;
            (sent + 4 * data) as u8
        };
        let stretch_bytes = n.div_ceil(LANES) * depth;
        Self {
            coding,
            depth,
            stretch_bytes,
            branches: from_fn(branch),
            likelihoods: vec![Default::default(); stretch_bytes + 2 * SETTLING_BYTES],
            pins: vec![None; LANES * stretch_bytes + 2 * SETTLING_BYTES],
            alphas: vec![[LEAST_PROBABILITY; STATES]; stretch_bytes],
            betas: vec![[LEAST_PROBABILITY; STATES]; stretch_bytes],
        }
    }

    /// Starts over with another frame, of which no byte is pinned.
    pub fn observe(&mut self, observation: Observation<'_>, reliability: Reliability) {
        // For each value, the likelihoods of a 0 and of a 1, of which the greater is 1.
        let mut table = [[1.0; 2]; 256];
        for (size, odds) in (0..=128u8).zip(reliability.odds()) {
            table[usize::from(size)] = [odds.recip() as f32, 1.0];
            table[usize::from(size.wrapping_neg())] = [1.0, odds.recip() as f32];
        }
        let size = self.coding.values_per_byte();
        let values_at = |byte: usize| {
            let start = (byte + observation.margin).checked_sub(SETTLING_BYTES)? * size;
            observation.values.get(start..start + size)
        };
        for (byte, steps) in self.likelihoods.iter_mut().enumerate() {
            for lane in 0..LANES {
                let values = values_at(lane * self.stretch_bytes + byte).unwrap_or(&[0; 16]);
                for (bit, step) in steps.iter_mut().enumerate() {
                    let pair = match self.coding.is_convolutional {
                        true => [values[2 * bit], values[2 * bit + 1]],
                        false => [values[bit], 0],
                    };
                    let [first, second] = pair.map(|value| table[usize::from(value as u8)]);
                    for (bits, likelihood) in step.iter_mut().enumerate() {
                        likelihood.0[lane] = first[bits / 2] * second[bits % 2];
                    }
                }
            }
        }

        self.pins.fill(None);
        let frame_bytes = observation.inside(self.coding).len() / size;
        let (before, rest) = self.pins.split_at_mut(SETTLING_BYTES);
        let known_before = before.iter_mut().rev().zip(observation.before.iter().rev());
        let known_after = rest[frame_bytes..].iter_mut().zip(observation.after);
        known_before.chain(known_after).for_each(|(pin, &byte)| *pin = Some(byte));
    }

    /// Pins a byte of the frame to what was on the air.
    pub fn pin(&mut self, position: usize, byte: u8) {
        self.pins[SETTLING_BYTES + position] = Some(byte);
    }

    /// Computes α and β with the present pins.
    pub fn update(&mut self) {
        auto_vectorized(
            #[inline(always)]
            || {
                self.run_forward();
                self.run_backward();
            },
        );
    }

    #[inline(always)]
    fn run_forward(&mut self) {
        let (mut buffers, mut sum) = ([[Floats::splat(1.0); STATES]; 2], Floats::splat(64.0));
        let [mut alpha, mut next] = buffers.each_mut();
        for byte in 0..SETTLING_BYTES + self.stretch_bytes {
            let pins = self.pins_of(byte);
            for bit in 0..8 {
                let gamma = self.gamma(byte, bit, &pins, sum);
                sum = Floats::splat(0.0);
                for (state, next) in next.iter_mut().enumerate() {
                    let by_zero = alpha[state / 2] * gamma[self.branch(state)];
                    let by_one = alpha[(state + STATES) / 2] * gamma[self.branch(state + STATES)];
                    *next = by_zero + by_one + LEAST_PROBABILITY;
                    sum = sum + *next;
                }
                std::mem::swap(&mut alpha, &mut next);
                if bit + 1 == LEADING_BITS && byte >= SETTLING_BYTES {
                    self.alphas[byte - SETTLING_BYTES] = *alpha;
                }
            }
        }
    }

    #[inline(always)]
    fn run_backward(&mut self) {
        let (mut buffers, mut sum) = ([[Floats::splat(1.0); STATES]; 2], Floats::splat(64.0));
        let [mut beta, mut earlier] = buffers.each_mut();
        for byte in (SETTLING_BYTES..self.likelihoods.len()).rev() {
            if let Some(kept) = self.betas.get_mut(byte - SETTLING_BYTES) {
                *kept = *beta;
            }
            let pins = self.pins_of(byte);
            for bit in (0..8).rev() {
                let gamma = self.gamma(byte, bit, &pins, sum);
                sum = Floats::splat(0.0);
                for (state, earlier) in earlier.iter_mut().enumerate() {
                    let by_zero = beta[2 * state % STATES] * gamma[self.branch(2 * state)];
                    let by_one = beta[(2 * state + 1) % STATES] * gamma[self.branch(2 * state + 1)];
                    *earlier = by_zero + by_one + LEAST_PROBABILITY;
                    sum = sum + *earlier;
                }
                std::mem::swap(&mut beta, &mut earlier);
            }
        }
    }

    #[inline(always)]
    fn branch(&self, register: usize) -> usize {
        usize::from(self.branches[register] % 8)
    }

    /// For a byte of the lanes: in each lane its pinned value, or −1.
    #[inline(always)]
    fn pins_of(&self, byte: usize) -> [i32; LANES] {
        from_fn(|lane| self.pins[lane * self.stretch_bytes + byte].map_or(-1, i32::from))
    }

    /// γ for each kind of branch. It is divided by the `sum` of the last step, to keep the scale.
    #[inline(always)]
    fn gamma(&self, byte: usize, bit: usize, pins: &[i32; LANES], sum: Floats) -> [Floats; 8] {
        let mut weights = [sum.map(f32::recip); 2];
        for (lane, &pin) in pins.iter().enumerate() {
            for (data, weight) in (0..).zip(&mut weights) {
                let is_allowed = (pin < 0) | (pin >> (7 - bit) & 1 == data);
                weight.0[lane] = if is_allowed { weight.0[lane] } else { 0.0 };
            }
        }
        let mut gamma = [Floats::default(); 8];
        for (branch, gamma) in gamma.iter_mut().enumerate() {
            *gamma = self.likelihoods[byte][bit][branch % 4] * weights[branch / 4];
        }
        gamma
    }

    /// Fills in numbers that are proportional to the probabilities of the 256 values on the air,
    /// for a row's byte in one column of each stretch. The byte must not be pinned.
    #[inline(always)]
    pub fn weigh_byte(&self, row: usize, column: usize, weights: &mut [Floats; 256]) {
        let byte = column * self.depth + row;
        let [.., sixth, seventh, eighth] = &self.likelihoods[SETTLING_BYTES + byte];
        let (alpha, beta) = (&self.alphas[byte], &self.betas[byte]);
        // The factor keeps the products well above the least normal number.
        let mut ends = [Floats::splat(1e20); 2 * STATES];
        for (register, end) in ends.iter_mut().enumerate() {
            *end = *end * eighth[self.branch(register) % 4] * beta[register % STATES];
        }
        for (value, weight) in (0..=u8::MAX).zip(weights) {
            *weight = Floats::splat(0.0);
            for before in 0..2 {
                let levels = if self.coding.nrzm { Nrzm::levels(value, before) } else { value };
                // The nine bits that the byte's last three registers are cut from.
                let path = usize::from(before) << 8 | usize::from(levels);
                *weight = *weight
                    + ends[path % 128]
                        * seventh[self.branch((path >> 1) % 128) % 4]
                        * sixth[self.branch(path >> 2) % 4]
                        * alpha[path >> 3];
            }
        }
    }
}
