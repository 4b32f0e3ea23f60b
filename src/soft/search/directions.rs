//! Choosing the directions to erase.
//!
//! The erased directions of a byte span a subspace of its errors. Errors that differ by an element
//! of it form a *coset*, and need no longer be told apart, so their probabilities are added up.

use std::collections::BinaryHeap;

use super::checks::Checks;
use crate::soft::floats::log2;
use crate::soft::probabilities::RowProbabilities;

/// A random offset of up to this many bits is added to the score of each direction.
const JITTER_BITS: f32 = 1.5;

#[derive(Clone)]
struct Byte {
    /// The probability of each coset. It is stored at the index of the one error in the coset that
    /// has only free bits.
    cosets: [f32; 256],
    /// The bits that are not yet the highest bit of an erased direction.
    free_bits: u8,
}

impl Byte {
    /// The cosets other than the span itself.
    #[inline(always)]
    fn other_cosets(&self) -> impl Iterator<Item = u8> + use<> {
        let free = self.free_bits;
        let next = move |&error: &u8| Some(error.wrapping_sub(free) & free);
        std::iter::successors(next(&0), next).take_while(|&error| error != 0)
    }

    /// The likeliest other coset, and its probability over that of the span.
    fn best_direction(&self) -> Option<(u8, f32)> {
        // Positive numbers are in the order of their bits, and their last eight hardly matter.
        let rank = |error: u8| self.cosets[usize::from(error)].to_bits() & !0xff | u32::from(error);
        let best = match self.free_bits {
            u8::MAX => (1..256).map(|error: u32| rank(error as u8)).max(),
            _ => self.other_cosets().map(rank).max(),
        }? as u8;
        Some((best, self.cosets[usize::from(best)] / self.cosets[0]))
    }

    fn erase(&mut self, direction: u8) {
        self.free_bits ^= 1 << direction.ilog2();
        for error in std::iter::once(0).chain(self.other_cosets()) {
            self.cosets[usize::from(error)] += self.cosets[usize::from(error ^ direction)];
        }
    }
}

pub struct Directions {
    bytes: Vec<Byte>,
    erased: Vec<(usize, u8)>,
}

impl Directions {
    pub fn new(n: usize) -> Self {
        Self { bytes: vec![Byte { cosets: [0.0; 256], free_bits: 0 }; n], erased: Vec::new() }
    }

    /// Erases `count` directions, each time the one that raises the probability of the span most.
    /// With a seed other than zero the order is a little different, so that a search which has
    /// failed gets other misses.
    pub fn erase(
        &mut self,
        probabilities: &RowProbabilities,
        checks: &mut Checks,
        count: usize,
        seed: u64,
    ) {
        let mut state = seed;
        let mut candidate = |column: usize, byte: &Byte| {
            // Knuth's linear congruential generator.
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            let uniform = (state >> 40) as f32 / (1 << 23) as f32 - 1.0;
            let jitter = if seed == 0 { 0.0 } else { JITTER_BITS * uniform };
            let (direction, odds) = byte.best_direction()?;
            Some(((1024.0 * (log2(odds) + jitter)) as i32, column, direction))
        };
        let mut candidates = BinaryHeap::new();
        for (column, byte) in self.bytes.iter_mut().enumerate() {
            probabilities.copy_column(column, &mut byte.cosets);
            byte.free_bits = u8::MAX;
            candidates.extend(candidate(column, byte));
        }
        while checks.erased().len() < count
            && let Some((_, column, direction)) = candidates.pop()
        {
            if checks.erase(column, direction) {
                self.bytes[column].erase(direction);
                candidates.extend(candidate(column, &self.bytes[column]));
            }
        }
        checks.erased().clone_into(&mut self.erased);
    }

    /// For each erased direction, the probability that it is part of its byte's error, if that
    /// error is no miss.
    pub fn chances(&self, probabilities: &RowProbabilities) -> Vec<f32> {
        let mut order: Vec<usize> = (0..self.erased.len()).collect();
        order.sort_by_key(|&index| self.erased[index].0);
        let (mut chances, mut span) = (vec![0.0; order.len()], Vec::new());
        for own in order.chunk_by(|&a, &b| self.erased[a].0 == self.erased[b].0) {
            let column = self.erased[own[0]].0;
            // Bit i of an element's index says whether it has the byte's direction i.
            span.clear();
            span.push(0);
            for &index in own {
                (0..span.len()).for_each(|element| span.push(span[element] ^ self.erased[index].1));
            }
            for (element, &error) in span.iter().enumerate() {
                let share = probabilities.get(column, error) / self.bytes[column].cosets[0];
                for (bit, &index) in own.iter().enumerate() {
                    chances[index] += share * (element >> bit & 1) as f32;
                }
            }
        }
        chances
    }

    /// Visits the column, the error and the cost of each miss up to `most_cost`. The cost is −log2
    /// of its odds against the span, in quarters of a bit, and at least 1.
    pub fn list_misses(&self, most_cost: u8, mut visit: impl FnMut(usize, u8, u8)) {
        for (column, byte) in self.bytes.iter().enumerate() {
            // The bits of a number are nearly its log2, with 23 places after the point.
            let span = byte.cosets[0].to_bits();
            for error in byte.other_cosets() {
                let cost = span.saturating_sub(byte.cosets[usize::from(error)].to_bits()) >> 21;
                if cost < most_cost.into() {
                    visit(column, error, cost as u8 + 1);
                }
            }
        }
    }
}
