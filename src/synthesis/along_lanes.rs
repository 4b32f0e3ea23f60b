//! Algorithm 4 for one problem over GF(2^8), with the lanes running along the polynomials.
//!
//! A sum across lanes is slow, so the discrepancies are never summed. Beside σ(x) the state holds
//! σ(x) · S^(h)(x) for every h, whose coefficients are all the discrepancies to come. The update of
//! σ(x) is linear, so the same update keeps these products right. With t sequences, a step costs
//! t + 1 times more products than the paper's, which pays while the state fits a few vectors.

use super::efficient::leaves_freedom;
use crate::field::{BinaryField, Field};
use crate::jagged::Jagged;
use crate::kernel::{AlignedBytes, Lanes, Vector};

/// Beyond this many vectors of state, at one instruction a product, the paper's own form is faster.
const MOST_VECTORS: usize = 48;

/// When sequence h last lengthened the register: n^(h) and k^(h) = n^(h) − l^(h).
#[derive(Clone, Copy)]
struct Saved {
    /// N − N_h.
    delay: usize,
    step: usize,
    stripe: usize,
}

pub struct ProductSynthesizer<L: Lanes> {
    lanes: L,
    /// Multiplies by the element at its index.
    times: Box<[L::Map; 256]>,
    /// Divides by the element at its index.
    over: Box<[L::Map; 256]>,
    /// For each power of x: its coefficient in the t products, then in σ(x).
    state: AlignedBytes,
    saved: Vec<Saved>,
    /// For each sequence: zeros as long as the state, then the saved state divided by d^(h).
    saved_states: AlignedBytes,
}

impl<L: Lanes> ProductSynthesizer<L> {
    pub fn new(lanes: L, field: &BinaryField) -> Self {
        let times = |factor: u16| L::linear_map(|a| field.mul(a.into(), factor) as u8);
        Self {
            lanes,
            times: Box::new(std::array::from_fn(|factor| times(factor as u16))),
            over: Box::new(std::array::from_fn(|divisor| {
                times(field.div(1, divisor.max(1) as u16))
            })),
            state: AlignedBytes::default(),
            saved: Vec::new(),
            saved_states: AlignedBytes::default(),
        }
    }

    /// Whether this form is the faster one for these sequences.
    pub fn suits(sequences: &Jagged<u16>) -> bool {
        longest(sequences) * (sequences.len() + 1) <= MOST_VECTORS / L::MAP_COST * L::WIDTH
    }

    /// Returns whether the shortest register is the only one, and if so writes its σ_0 … σ_l.
    pub fn run(&mut self, sequences: &Jagged<u16>, connection: &mut Vec<u16>) -> bool {
        let (longest, pitch) = (longest(sequences), sequences.len() + 1);
        self.reset(sequences, longest, pitch);
        let length = self.lanes.run(
            #[inline(always)]
            || self.iterate(longest, pitch),
        );
        let is_free = |(sequence, saved): (&[u16], &Saved)| {
            leaves_freedom(saved.stripe, length, sequence.len(), longest)
        };
        if sequences.iter().zip(&self.saved).any(is_free) {
            return false;
        }
        // The only register is shorter than the sequences, so the state has room for it.
        connection.clear();
        connection.extend((0..length + 1).map(|i| u16::from(self.state[i * pitch + pitch - 1])));
        true
    }

    fn reset(&mut self, sequences: &Jagged<u16>, longest: usize, pitch: usize) {
        let size = (longest.max(1) * pitch).next_multiple_of(L::WIDTH);
        self.state.resize(size);
        self.state.fill(0);
        self.state[pitch - 1] = 1;
        self.saved_states.resize(2 * size * sequences.len());
        self.saved_states.fill(0);
        self.saved.clear();
        for (h, sequence) in sequences.iter().enumerate() {
            let delay = longest - sequence.len();
            self.saved.push(Saved { delay, step: delay, stripe: delay });
            for (i, &symbol) in sequence.iter().enumerate() {
                self.state[(delay + i) * pitch + h] = symbol as u8;
            }
        }
    }

    #[inline(always)]
    fn iterate(&mut self, longest: usize, pitch: usize) -> usize {
        let (state, saved_states) = (&mut self.state[..], &mut self.saved_states[..]);
        let (size, times, over) = (state.len(), &*self.times, &*self.over);
        let mut length = 0;
        for n in 1..=longest {
            for (h, saved) in self.saved.iter_mut().enumerate() {
                let discrepancy = usize::from(state[(n - 1) * pitch + h]);
                if discrepancy == 0 || n - length <= saved.delay {
                    continue;
                }
                let lengthens = n - length > saved.stripe;
                let (times, over) = (&times[discrepancy], &over[discrepancy]);
                let saved_state = &mut saved_states[2 * size * h..][..2 * size];
                let shifted = size - (n - saved.step) * pitch;
                // From the top down, so that each saved byte is read before it is replaced.
                for at in (0..size / L::WIDTH).rev().map(|vector| vector * L::WIDTH) {
                    let before = Vector::load(self.lanes, &state[at..]);
                    let correction = Vector::load(self.lanes, &saved_state[shifted + at..]);
                    (before + correction.map(times)).store(&mut state[at..]);
                    if lengthens {
                        before.map(over).store(&mut saved_state[size + at..]);
                    }
                }
                if lengthens {
                    let stripe = n - length;
                    length = n - saved.stripe;
                    (saved.step, saved.stripe) = (n, stripe);
                }
            }
        }
        length
    }
}

fn longest(sequences: &Jagged<u16>) -> usize {
    sequences.iter().map(<[_]>::len).max().unwrap_or(0)
}
