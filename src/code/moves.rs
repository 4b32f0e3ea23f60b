//! Copying symbols from one order into another.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::kernel::Permutation;

/// For each symbol, its position in the first buffer and its position in the second.
pub(super) struct Moves {
    symbol_bytes: usize,
    pairs: Vec<[u32; 2]>,
    /// A fast plan for each direction. Making it is costly, so that waits for the second use.
    plans: [OnceLock<Permutation>; 2],
    was_used: AtomicBool,
}

impl Moves {
    pub fn new(pairs: impl Iterator<Item = [usize; 2]>, symbol_bytes: usize) -> Self {
        let pairs = pairs.map(|pair| pair.map(|position| position as u32)).collect();
        Self { symbol_bytes, pairs, plans: Default::default(), was_used: AtomicBool::new(false) }
    }

    /// Copies from the first buffer to the second.
    pub fn forward(&self, first: &[u8], second: &mut [u8]) {
        self.copy(0, first, second);
    }

    /// Copies from the second buffer to the first.
    pub fn backward(&self, second: &[u8], first: &mut [u8]) {
        self.copy(1, second, first);
    }

    /// `from` is the index of the source in each pair.
    fn copy(&self, from: usize, source: &[u8], target: &mut [u8]) {
        let size = self.symbol_bytes as u32;
        let bytes = self.pairs.iter().flat_map(move |pair| {
            (0..size).map(move |byte| [pair[from] * size + byte, pair[1 - from] * size + byte])
        });
        if self.plans[from].get().is_some() || self.was_used.swap(true, Ordering::Relaxed) {
            self.plans[from].get_or_init(|| Permutation::new(bytes)).apply(source, target);
        } else {
            bytes.for_each(|[from, to]| target[to as usize] = source[from as usize]);
        }
    }
}
