//! Random choices that use nothing but the generator's raw words and exact arithmetic, so that a
//! seed gives the same input on any machine and with any version of `rand`.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// Each name and seed give a stream of their own.
    pub fn new(name: &str, seed: u64) -> Self {
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(Xoshiro256PlusPlus::seed_from_u64(name.bytes().chain(seed.to_le_bytes()).fold(1, mix)))
    }

    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.next_u64() < (probability * u64::MAX as f64) as u64
    }

    /// `count` different numbers below `limit`.
    pub fn pick(&mut self, count: usize, limit: usize) -> Vec<usize> {
        let mut picked = Vec::with_capacity(count);
        while picked.len() < count {
            picked.extend(Some(self.below(limit)).filter(|number| !picked.contains(number)));
        }
        picked
    }

    pub fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    pub fn one_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// A number from 1 to `most`, in which small ones are common.
    pub fn size(&mut self, most: usize) -> usize {
        let widest = self.below(most.ilog2() as usize + 2);
        let bits = self.below(widest + 1);
        self.between(1 << bits, (2 << bits) - 1).min(most)
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        let words = std::iter::repeat_with(|| self.0.next_u64().to_le_bytes());
        words.flatten().take(count).collect()
    }

    /// The sum of eight uniform numbers, scaled to the variance 1. That is nearly Gaussian.
    pub fn noise(&mut self) -> f32 {
        let sum: u32 = self.0.next_u64().to_le_bytes().into_iter().map(u32::from).sum();
        (sum as f32 - 1020.0) / 209.0
    }
}
