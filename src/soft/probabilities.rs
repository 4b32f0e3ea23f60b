//! The probabilities of all the values of one row's bytes.

use super::bcjr::Bcjr;
use super::floats::{Floats, LANES, log2};
use crate::kernel::auto_vectorized;

/// Every value has at least this probability. Real noise is not Gaussian, and without a floor one
/// byte that is wrong with great confidence would outweigh all of a row's checks.
const FLOOR: f32 = 3e-8;

/// A byte's values are named by their *error*: their XOR with its likeliest value.
pub struct RowProbabilities {
    /// For each column of the stretches, the probability of each value on the air.
    table: Vec<[Floats; 256]>,
    /// For each column of the row, its likeliest value on the air.
    likeliest: Vec<u8>,
    /// Σ −P · log2 P over all the bytes and values: the bits that the row's checks must supply.
    pub entropy: f32,
}

impl RowProbabilities {
    pub fn new(n: usize) -> Self {
        let table = vec![[Floats::default(); 256]; n.div_ceil(LANES)];
        Self { table, likeliest: vec![0; n], entropy: 0.0 }
    }

    pub fn compute(&mut self, bcjr: &Bcjr, row: usize) {
        let stretch_columns = self.table.len();
        self.entropy = 0.0;
        auto_vectorized(
            #[inline(always)]
            || {
                for (column, weights) in self.table.iter_mut().enumerate() {
                    bcjr.weigh_byte(row, column, weights);
                    let (likeliest, entropy) = normalise(weights);
                    let bytes = self.likeliest.iter_mut().skip(column).step_by(stretch_columns);
                    for (lane, byte) in bytes.enumerate() {
                        *byte = likeliest.0[lane] as u8;
                        self.entropy += entropy.0[lane];
                    }
                }
            },
        );
    }

    /// The likeliest value of each byte, as it was on the air.
    pub fn likeliest(&self) -> &[u8] {
        &self.likeliest
    }

    #[inline]
    pub fn get(&self, column: usize, error: u8) -> f32 {
        let (values, lane) = (&self.table[column % self.table.len()], column / self.table.len());
        values[usize::from(self.likeliest[column] ^ error)].0[lane]
    }

    /// The probability of each error in a column.
    pub fn copy_column(&self, column: usize, target: &mut [f32; 256]) {
        let (values, lane) = (&self.table[column % self.table.len()], column / self.table.len());
        for (error, target) in (0..=u8::MAX).zip(target) {
            *target = values[usize::from(self.likeliest[column] ^ error)].0[lane % LANES];
        }
    }

    /// Σ log2 P(byte) for the row that has these errors.
    pub fn log_probability(&self, errors: &[u8]) -> f64 {
        let bits = |(column, &error)| f64::from(log2(self.get(column, error)));
        errors.iter().enumerate().map(bits).sum()
    }
}

/// Turns a byte's weights into probabilities, and returns its likeliest value and its entropy.
#[inline(always)]
fn normalise(weights: &mut [Floats; 256]) -> (Floats, Floats) {
    let mut sum = Floats::splat(f32::MIN_POSITIVE);
    for &weight in weights.iter() {
        sum = sum + weight;
    }
    let scale = sum.map(|sum| (1.0 - 256.0 * FLOOR) / sum);
    let [mut likeliest, mut greatest, mut negentropy] = [Floats::splat(0.0); 3];
    for (value, weight) in (0..=u8::MAX).zip(weights) {
        let probability = *weight * scale + Floats::splat(FLOOR);
        *weight = probability;
        negentropy = negentropy + probability * probability.map(log2);
        // The values rise, so the last one to beat the others is the greatest that does.
        let beats = probability.zip(greatest, |p, most| if p > most { value.into() } else { 0.0 });
        likeliest = likeliest.zip(beats, |a, b| if a > b { a } else { b });
        greatest = greatest.zip(probability, |a, b| if a > b { a } else { b });
    }
    (likeliest, negentropy.map(|bits| -bits))
}
