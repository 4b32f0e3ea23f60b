//! Algorithm 4 for a single problem whose symbols fit a byte. The lanes of a vector hold neighbouring
//! coefficients of a polynomial.
//!
//! A sum across lanes is slow, so the discrepancies are never summed. Beside σ(x) the state holds
//! σ(x) · S^(h)(x) for every h, whose coefficients are all the discrepancies to come. The update of
//! σ(x) is linear, so the same update keeps these products right. With t sequences, a step costs
//! t + 1 times more products than the paper's, which pays while the state fits a few vectors.

use super::efficient::leaves_freedom;
use crate::jagged::Jagged;
use crate::kernel::{AlignedBytes, Lanes, Vector};

/// With GFNI, the paper's own form is faster once the state takes more vectors than this. Without
/// GFNI, the limit is lower.
const MOST_VECTORS: usize = 48;

/// When sequence h last lengthened the register: n^(h) and k^(h) = n^(h) − l^(h).
#[derive(Default)]
struct Saved {
    /// N − N_h.
    delay: usize,
    step: usize,
    stripe: usize,
    /// Zeros as long as the state, and then the state at that time, divided by d^(h).
    state: AlignedBytes,
}

pub struct SingleSynthesizer<L: Lanes> {
    lanes: L,
    /// For each power of x: its coefficient in the t products, then in σ(x).
    state: AlignedBytes,
    saved: Vec<Saved>,
    /// The next state to be saved is written here, and then takes the place of the old one.
    spare: AlignedBytes,
}

impl<L: Lanes> SingleSynthesizer<L> {
    pub fn new(lanes: L) -> Self {
        let (state, spare) = Default::default();
        Self { lanes, state, saved: Vec::new(), spare }
    }

    /// Whether this form is the faster one for these sequences.
    pub fn suits(sequences: &Jagged<u16>) -> bool {
        longest(sequences) * (sequences.len() + 1) <= MOST_VECTORS / L::MAP_COST * L::WIDTH
    }

    /// Returns whether the shortest register is the only one, and if so writes its σ_0 … σ_l. The
    /// maps multiply and divide by the element at their index.
    pub fn run(
        &mut self,
        times: &[L::Map; 256],
        over: &[L::Map; 256],
        sequences: &Jagged<u16>,
        connection: &mut Vec<u16>,
    ) -> bool {
        let (longest, pitch) = (longest(sequences), sequences.len() + 1);
        let length = self.lanes.run(
            #[inline(always)]
            || {
                self.reset(sequences, longest, pitch);
                self.iterate(times, over, longest, pitch)
            },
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

    #[inline(always)]
    fn reset(&mut self, sequences: &Jagged<u16>, longest: usize, pitch: usize) {
        let size = (longest.max(1) * pitch).next_multiple_of(L::WIDTH);
        clear(&mut self.state, size);
        clear(&mut self.spare, 2 * size);
        self.state[pitch - 1] = 1;
        self.saved.resize_with(self.saved.len().max(sequences.len()), Saved::default);
        for (h, (sequence, saved)) in sequences.iter().zip(&mut self.saved).enumerate() {
            let delay = longest - sequence.len();
            (saved.delay, saved.step, saved.stripe) = (delay, delay, delay);
            clear(&mut saved.state, 2 * size);
            let powers = self.state[delay * pitch..].chunks_exact_mut(pitch);
            powers.zip(sequence).for_each(|(terms, &symbol)| terms[h] = symbol as u8);
        }
    }

    #[inline(always)]
    fn iterate(
        &mut self,
        times: &[L::Map; 256],
        over: &[L::Map; 256],
        longest: usize,
        pitch: usize,
    ) -> usize {
        let (lanes, state, all_saved) =
            (self.lanes, &mut self.state[..], &mut self.saved[..pitch - 1]);
        let (size, mut length) = (state.len(), 0);
        for n in 1..longest + 1 {
            for (h, saved) in all_saved.iter_mut().enumerate() {
                let discrepancy = usize::from(state[(n - 1) * pitch + h]);
                if discrepancy == 0 || n - length <= saved.delay {
                    continue;
                }
                let lengthens = n - length > saved.stripe;
                let (times, over) = (times[discrepancy], over[discrepancy]);
                let shifted = &saved.state[size - (n - saved.step) * pitch..][..size];
                let spare = &mut self.spare[size..][..size];
                let vectors = state.chunks_exact_mut(L::WIDTH).zip(shifted.chunks_exact(L::WIDTH));
                for ((state, shifted), spare) in vectors.zip(spare.chunks_exact_mut(L::WIDTH)) {
                    let before = Vector::load(lanes, state);
                    (before + Vector::load(lanes, shifted).map(&times)).store(state);
                    if lengthens {
                        before.map(&over).store(spare);
                    }
                }
                if lengthens {
                    std::mem::swap(&mut saved.state, &mut self.spare);
                    (length, saved.step, saved.stripe) = (n - saved.stripe, n, n - length);
                }
            }
        }
        length
    }
}

#[inline(always)]
fn clear(bytes: &mut AlignedBytes, length: usize) {
    bytes.resize(length);
    bytes.fill(0);
}

fn longest(sequences: &Jagged<u16>) -> usize {
    sequences.iter().map(<[_]>::len).max().unwrap_or(0)
}
