//! How well a sample's bytes can be foreseen without any code.
//!
//! Parity that a simple model would have predicted is no evidence for a code. If bytes come from the
//! model, they equal given ones that surprise it by b bits with the chance 2^−b. The model is a
//! mixture, and follows whichever of its parts has lately done best:
//!
//! - all values are equally likely;
//! - the values are as common as they have been;
//! - so are the differences from the byte at some distance, as in counters, tables and sound;
//! - so are the differences from the byte with which the CCSDS randomiser's sequence would go on;
//! - two bytes are followed by the byte that followed them last time, as in text.

/// The share of the weights that is spread evenly after each byte, so that any part can take over.
const SWITCH_RATE: f64 = 1.0 / 128.0;

const DISTANCES: usize = 6;
const TABLES: usize = DISTANCES + 2;
const PARTS: usize = TABLES + 2;

/// Each byte of that sequence is the sum of those at these distances, even with a constant added:
/// read forwards, and backwards.
const RANDOMIZER_TAPS: [[usize; 7]; 2] = [[2, 3, 4, 5, 6, 8, 9], [1, 3, 4, 5, 6, 7, 9]];

pub struct Predictor {
    /// The number of values that a byte may have, which is a power of two.
    order: usize,
    distances: [usize; DISTANCES],
    /// Whether it is given each frame from its last byte to its first.
    pub is_reversed: bool,
    history: Vec<u8>,
    /// For the values, and then for each kind of difference.
    counts: [[f64; 256]; TABLES],
    followers: Vec<u8>,
    /// Whether the last follower was right. After a miss and after a hit: the misses and the hits.
    has_hit: bool,
    outcomes: [[f64; 2]; 2],
    weights: [f64; PARTS],
}

impl Predictor {
    pub fn new(order: usize, depth: usize, frame_bytes: usize, is_reversed: bool) -> Self {
        Self {
            order,
            is_reversed,
            distances: [1, 2, 3, 4, depth.max(8), frame_bytes],
            history: Vec::new(),
            counts: [[1.0 / order as f64; 256]; TABLES],
            followers: vec![0; 1 << 16],
            has_hit: false,
            outcomes: [[0.5; 2]; 2],
            weights: [1.0 / PARTS as f64; PARTS],
        }
    }

    /// The bits by which this next byte would surprise the model.
    pub fn surprise(&self, byte: u8) -> f64 {
        let parts = self.probabilities(byte).into_iter().zip(self.weights);
        -parts.map(|(probability, weight)| probability * weight).sum::<f64>().log2()
    }

    pub fn learn(&mut self, byte: u8) {
        let probabilities = self.probabilities(byte);
        self.weights.iter_mut().zip(probabilities).for_each(|(weight, p)| *weight *= p);
        let scale = (1.0 - SWITCH_RATE) / self.weights.iter().sum::<f64>();
        self.weights = self.weights.map(|weight| weight * scale + SWITCH_RATE / PARTS as f64);
        for (part, index) in self.indices(byte).into_iter().enumerate() {
            self.counts[part][index] += 1.0;
        }
        let context = self.context();
        let is_hit = std::mem::replace(&mut self.followers[context], byte) == byte;
        self.outcomes[usize::from(self.has_hit)][usize::from(is_hit)] += 1.0;
        self.has_hit = is_hit;
        self.history.push(byte);
    }

    fn probabilities(&self, byte: u8) -> [f64; PARTS] {
        let (uniform, share) = (1.0 / self.order as f64, 1.0 / (self.history.len() + 1) as f64);
        let mut probabilities = [uniform; PARTS];
        for (part, index) in self.indices(byte).into_iter().enumerate() {
            probabilities[part] = self.counts[part][index] * share;
        }
        let [misses, hits] = self.outcomes[usize::from(self.has_hit)];
        let hits_here = if self.followers[self.context()] == byte { hits } else { 0.0 };
        probabilities[TABLES] = (hits_here + misses * uniform) / (hits + misses);
        probabilities
    }

    fn indices(&self, byte: u8) -> [usize; TABLES] {
        std::array::from_fn(|part| {
            let difference = match part {
                0 => byte,
                1..=DISTANCES => byte.wrapping_sub(self.earlier(self.distances[part - 1])),
                _ => RANDOMIZER_TAPS[usize::from(self.is_reversed)]
                    .iter()
                    .fold(byte, |sum, &tap| sum ^ self.earlier(tap)),
            };
            usize::from(difference) & (self.order - 1)
        })
    }

    fn context(&self) -> usize {
        usize::from(u16::from_le_bytes([self.earlier(1), self.earlier(2)]))
    }

    fn earlier(&self, distance: usize) -> u8 {
        self.history.len().checked_sub(distance).map_or(0, |index| self.history[index])
    }
}
