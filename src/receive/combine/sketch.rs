//! Telling whether two recordings have the same frame, although neither decodes.
//!
//! Frames may have nearly the same data, as idle frames with a counter do. But a row that differs at
//! all differs throughout its parity. So the signs of the parity's values are compared, row by row.

use crate::receive::Framing;

/// So many bytes at the end of a codeword are compared.
pub const SKETCH_BYTES: usize = 128;

/// Noise agrees by this many standard deviations once in three million times.
const CLEAR_DEVIATIONS: f32 = 5.0;

/// A row that agrees less than this share of the best row is another.
const LEAST_SHARE: f32 = 0.4;

/// For each byte from the last on, 16 bits: the signs of its values, and which of them are known.
#[derive(Clone, Copy)]
pub struct Sketch(pub [[u64; SKETCH_BYTES / 4]; 2]);

pub struct Likeness {
    /// How far the signs agree, in standard deviations of noise.
    pub deviations: f32,
    pub differs_in_a_row: bool,
}

impl Likeness {
    pub fn is_clear(&self) -> bool {
        self.deviations >= CLEAR_DEVIATIONS
    }

    pub fn is_same_frame(&self) -> bool {
        self.is_clear() && !self.differs_in_a_row
    }
}

impl Sketch {
    pub fn of(framing: &Framing, parity: &[i8]) -> Self {
        let [mut signs, mut known] = [[0; SKETCH_BYTES / 4]; 2];
        let bytes = parity.rchunks_exact(framing.signal().coding().values_per_byte());
        for (index, values) in bytes.take(SKETCH_BYTES).enumerate() {
            let bits = |test: fn(i8) -> bool| {
                values.iter().fold(0, |bits, &value| bits << 1 | u64::from(test(value)))
                    << (16 * (index % 4))
            };
            signs[index / 4] |= bits(|value| value > 0);
            known[index / 4] |= bits(|value| value != 0);
        }
        Self([signs, known])
    }

    pub fn compare(&self, other: &Self, framing: &Framing) -> Likeness {
        let ([own_signs, own_known], [signs, known]) = (&self.0, &other.0);
        // The signs that are known in both, and by how many more of them agree than not.
        let count = |word: usize, mask: u64| {
            let both = own_known[word] & known[word] & mask;
            let differing = ((own_signs[word] ^ signs[word]) & both).count_ones() as i32;
            [both.count_ones() as i32, both.count_ones() as i32 - 2 * differing]
        };
        let add = |[a, b]: [i32; 2], [c, d]: [i32; 2]| [a + c, b + d];
        let [common, lead] = (0..signs.len()).map(|word| count(word, u64::MAX)).fold([0; 2], add);
        let sign = if framing.signal().nrzm && lead < 0 { -1.0 } else { 1.0 };
        let deviations =
            |[common, lead]: [i32; 2]| sign * lead as f32 / (common.max(1) as f32).sqrt();
        let mut likeness =
            Likeness { deviations: deviations([common, lead]), differs_in_a_row: false };
        if likeness.is_clear() {
            let depth = framing.code().depth();
            let of_row = |row: usize| {
                let bytes = (row..SKETCH_BYTES).step_by(depth);
                deviations(
                    bytes
                        .map(|byte| count(byte / 4, 0xffff << (16 * (byte % 4))))
                        .fold([0; 2], add),
                )
            };
            let rows = Vec::from_iter((0..depth.min(SKETCH_BYTES)).map(of_row));
            let best = rows.iter().copied().fold(0.0, f32::max);
            likeness.differs_in_a_row =
                best >= CLEAR_DEVIATIONS && rows.iter().any(|&row| row < LEAST_SHARE * best);
        }
        likeness
    }
}
