//! Copying symbols from one order into another.

/// A run of neighbours that stay neighbours is copied in one piece if it has this many symbols.
const SHORTEST_BLOCK: usize = 16;

/// Pairs of positions, each of which a symbol has in one of two buffers.
pub(super) struct Moves {
    symbol_bytes: usize,
    /// The first byte of each run in both buffers, and its size.
    blocks: Vec<([usize; 2], usize)>,
    singles: Vec<[u32; 2]>,
}

impl Moves {
    pub fn new(pairs: impl Iterator<Item = [usize; 2]>, symbol_bytes: usize) -> Self {
        let pairs: Vec<[u32; 2]> = pairs.map(|pair| pair.map(|position| position as u32)).collect();
        let (mut blocks, mut singles) = (Vec::new(), Vec::new());
        for run in pairs.chunk_by(|pair, next| pair.map(|position| position + 1) == *next) {
            if run.len() >= SHORTEST_BLOCK {
                let starts = run[0].map(|position| position as usize * symbol_bytes);
                blocks.push((starts, run.len() * symbol_bytes));
            } else {
                singles.extend_from_slice(run);
            }
        }
        Self { symbol_bytes, blocks, singles }
    }

    /// Copies from the first buffer to the second.
    pub fn forward(&self, first: &[u8], second: &mut [u8]) {
        self.copy::<0, 1>(first, second);
    }

    /// Copies from the second buffer to the first.
    pub fn backward(&self, second: &[u8], first: &mut [u8]) {
        self.copy::<1, 0>(second, first);
    }

    fn copy<const FROM: usize, const TO: usize>(&self, source: &[u8], target: &mut [u8]) {
        for &(starts, size) in &self.blocks {
            target[starts[TO]..][..size].copy_from_slice(&source[starts[FROM]..][..size]);
        }
        match self.symbol_bytes {
            1 => self.copy_singles::<FROM, TO, _>(source, target),
            _ => self
                .copy_singles::<FROM, TO, [u8; 2]>(source.as_chunks().0, target.as_chunks_mut().0),
        }
    }

    fn copy_singles<const FROM: usize, const TO: usize, T: Copy>(
        &self,
        source: &[T],
        target: &mut [T],
    ) {
        for pair in &self.singles {
            target[pair[TO] as usize] = source[pair[FROM] as usize];
        }
    }
}
