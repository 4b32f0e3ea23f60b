//! The kinds of damage that need no inner code. Each takes a whole or a short frame.

use rand::prelude::*;
use rand_distr::Geometric;

use super::scatter::{BinomialTable, SubsetSampler, scale};
use crate::code::Code;
use crate::field::Field;

/// The bits that symbols use, in eight bytes of a frame.
pub fn symbol_mask(code: &Code) -> u64 {
    let ones = u64::MAX / ((1 << (8 * code.symbol_bytes())) - 1);
    ones * (code.field().order() - 1)
}

/// A frame, and what it takes to damage it.
pub struct FrameToDamage<'a, R> {
    pub code: &'a Code,
    pub frame: &'a mut [u8],
    pub sampler: &'a mut SubsetSampler,
    pub generator: &'a mut R,
}

/// Gilbert and Elliott's chain: good and bad symbols come in runs of geometric length.
#[derive(Clone)]
pub struct Bursts {
    share: f64,
    /// The lengths of the runs, less one.
    good: Geometric,
    bad: Geometric,
}

impl Bursts {
    pub fn new(share: f64, mean_length: f64) -> Self {
        let run = |ends: f64| Geometric::new(ends.min(1.0)).expect("a probability");
        Self { share, good: run(share / (1.0 - share) / mean_length), bad: run(1.0 / mean_length) }
    }
}

impl<R: Rng> FrameToDamage<'_, R> {
    /// Hits some of the columns that are stored whole, each with a uniform non-zero vector. `count`
    /// is told how many there are, and says how many are hit.
    pub fn hit_columns(self, count: impl FnOnce(usize, &mut R) -> usize) {
        if self.code.arrangement().is_some() {
            return self.hit_arranged_columns(count);
        }
        let (layout, mask) = (self.code.layout(), symbol_mask(self.code));
        let columns = layout.whole_columns(self.frame.len());
        let size = layout.depth() * layout.symbol_bytes;
        let start = self.stored_symbols() * layout.symbol_bytes - columns * size;
        let hit = |column: usize, _, generator: &mut R| {
            add_nonzero_vector(&mut self.frame[start + column * size..][..size], mask, generator);
        };
        self.sampler.pick(
            columns,
            columns.min(count(columns, self.generator)),
            self.generator,
            hit,
        );
    }

    /// The same in any layout. Here a column counts if any row stores it.
    fn hit_arranged_columns(self, count: impl FnOnce(usize, &mut R) -> usize) {
        let (layout, mask) = (self.code.layout(), symbol_mask(self.code));
        let Some(missing) = self.code.missing_symbols(self.frame.len()) else { return };
        let mut columns = vec![Vec::new(); layout.n];
        for (stored, position) in self.code.positions(missing).into_iter().enumerate() {
            columns[position / layout.depth()].push(stored);
        }
        columns.retain(|symbols| !symbols.is_empty());
        let hit = |column: usize, _, generator: &mut R| {
            let mut errors = vec![0; columns[column].len() * layout.symbol_bytes];
            add_nonzero_vector(&mut errors, mask, generator);
            for (index, &stored) in columns[column].iter().enumerate() {
                layout.add(self.frame, stored, layout.read(&errors, index));
            }
        };
        self.sampler.pick(
            columns.len(),
            columns.len().min(count(columns.len(), self.generator)),
            self.generator,
            hit,
        );
    }

    /// `count` is the distribution of the number of wrong symbols in a whole frame.
    pub fn hit_symbols(self, count: &BinomialTable) {
        let (layout, stored) = (self.code.layout(), self.stored_symbols());
        let hit = |position, spare_bits, _: &mut R| {
            if position < stored {
                let (error, _) = scale(spare_bits, self.code.field().period());
                layout.add(self.frame, position, 1 + error as u16);
            }
        };
        self.sampler.pick(
            self.code.frame_symbols(),
            count.sample(self.generator),
            self.generator,
            hit,
        );
    }

    /// `count` is the distribution of the number of wrong bits in a whole frame.
    pub fn flip_bits(self, count: &BinomialTable) {
        let (layout, stored) = (self.code.layout(), self.stored_symbols());
        let m = self.code.field().degree() as usize;
        let flip = |bit: usize, _, _: &mut R| {
            // The usual size spares a division.
            let (position, bit) = if m == 8 { (bit / 8, bit % 8) } else { (bit / m, bit % m) };
            if position < stored {
                layout.add(self.frame, position, 1 << bit);
            }
        };
        let bits = self.code.frame_symbols() * m;
        self.sampler.pick(bits, count.sample(self.generator), self.generator, flip);
    }

    /// The chain starts each frame in its steady state.
    pub fn hit_bursts(self, bursts: &Bursts) {
        let (stored, most) = (self.stored_symbols(), self.code.field().period() as u16);
        let Self { code, frame, generator, .. } = self;
        let end_of_run = |lengths: &Geometric, start: usize, generator: &mut R| {
            let length = lengths.sample(generator).saturating_add(1);
            start + length.min((stored - start) as u64) as usize
        };
        let starts_bad = generator.random_bool(bursts.share);
        let mut start = if starts_bad { 0 } else { end_of_run(&bursts.good, 0, generator) };
        while start < stored {
            let end = end_of_run(&bursts.bad, start, generator);
            for position in start..end {
                code.layout().add(frame, position, generator.random_range(1..=most));
            }
            start = end_of_run(&bursts.good, end, generator);
        }
    }

    fn stored_symbols(&self) -> usize {
        self.frame.len() / self.code.symbol_bytes()
    }
}

fn add_nonzero_vector(column: &mut [u8], mask: u64, generator: &mut impl Rng) {
    let mut any = 0;
    // Adding the zero vector changes nothing, so drawing again is all it takes.
    while any == 0 {
        for bytes in column.chunks_mut(8) {
            for (byte, error) in bytes.iter_mut().zip((generator.next_u64() & mask).to_le_bytes()) {
                *byte ^= error;
                any |= error;
            }
        }
    }
}
