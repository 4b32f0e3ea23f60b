//! Syndromes as the synthesizer takes them, where the lanes may differ in how many they have.

use crate::code::lanes::Parities;
use crate::kernel::{Elements, Lanes, Vector};

pub struct Sequences<L: Lanes, E> {
    /// One sequence after the other, each lane's aligned to the right.
    pub symbols: Vec<E>,
    /// For each sequence, how many of its first places each lane leaves empty.
    pub delays: Vec<Vector<L>>,
}

impl<L: Lanes, E: Elements<L>> Sequences<L, E> {
    pub fn new() -> Self {
        Self { symbols: Vec::new(), delays: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.symbols.clear();
        self.delays.clear();
    }

    /// Appends a sequence. Each lane gets as many of the first syndromes as it has parity.
    pub fn push(&mut self, lanes: L, parities: &Parities, syndromes: &[E]) {
        let (start, longest) = (self.symbols.len(), syndromes.len());
        self.symbols.extend_from_slice(syndromes);
        lanes.run(
            #[inline(always)]
            || {
                let mut delay = Vector::zero(lanes);
                for (parity, rows) in parities.iter().filter(|&(parity, _)| parity < longest) {
                    let rows = Vector::mask(lanes, rows);
                    delay = rows.select(Vector::splat(lanes, (longest - parity) as u8), delay);
                    let aligned = &mut self.symbols[start + longest - parity..];
                    for (symbol, &syndrome) in aligned.iter_mut().zip(syndromes) {
                        *symbol = symbol.replaced(rows, syndrome);
                    }
                }
                self.delays.push(delay);
            },
        );
    }
}

/// The rows in which some term, from `first` up to the row's parity, is not zero.
#[inline(always)]
pub fn nonzero_rows<L: Lanes, E: Elements<L>>(
    lanes: L,
    parities: &Parities,
    terms: &[E],
    first: usize,
) -> u64 {
    let mut nonzero = 0;
    for (parity, rows) in parities.iter() {
        let mut all_zero = !Vector::zero(lanes);
        for term in &terms[first..parity] {
            all_zero = all_zero & term.zeros();
        }
        nonzero |= rows & !all_zero.bits();
    }
    nonzero
}
