//! The soft values behind a channel's hard decisions, for the decoder `soft`.

use rand::prelude::*;
use rand_distr::StandardNormal;
use statrs::function::erf::{erfc, erfc_inv};

use super::viterbi::SOFT_GAIN;
use crate::soft::{Coding, Observation, SETTLING_BYTES};

/// The bytes of values on either side of a frame.
const MARGIN: usize = SETTLING_BYTES;

/// The values of some frames, each with its margins.
pub struct SoftValues {
    coding: Coding,
    frame_bytes: usize,
    values: Vec<i8>,
}

impl SoftValues {
    pub fn new(coding: Coding, frame_bytes: usize) -> Self {
        Self { coding, frame_bytes, values: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.values.clear();
    }

    /// Each frame is a block of its own, so the encoder has zeros before it and after it.
    pub fn observation(&self, frame: usize) -> Observation<'_> {
        let size = self.stride();
        let zeros = if self.coding.is_convolutional { &[0; MARGIN][..] } else { &[] };
        let values = &self.values[frame * size..][..size];
        Observation { values, margin: MARGIN, before: zeros, after: zeros }
    }

    /// Adds a frame whose bits were flipped without any noise being drawn. Each value is now drawn
    /// from the Gaussian around its sent bit, on the side of zero that its received bit says.
    pub fn add_behind_flips(
        &mut self,
        sent: &[u8],
        received: &[u8],
        deviation: f64,
        generator: &mut impl Rng,
    ) {
        let scale = deviation * std::f64::consts::SQRT_2;
        let tail = erfc(scale.recip());
        let (sent, received) = (self.coding.encode(sent), self.coding.encode(received));
        self.add(sent.iter().zip(&received).map(|(&sent, &received)| {
            let size = if sent == received {
                let draw = || 1.0 + deviation * generator.sample::<f64, _>(StandardNormal);
                std::iter::repeat_with(draw).find(|&size| size > 0.0).unwrap_or(1.0)
            } else {
                scale * erfc_inv(tail * (1.0 - generator.random::<f64>())) - 1.0
            };
            received * ((SOFT_GAIN * size + 0.5) as i8).max(1)
        }));
    }

    pub fn add(&mut self, values: impl Iterator<Item = i8>) {
        let start = self.values.len();
        self.values.resize(start + MARGIN * self.coding.values_per_byte(), 0);
        self.values.extend(values);
        self.values.resize(start + self.stride(), 0);
    }

    fn stride(&self) -> usize {
        (self.frame_bytes + 2 * MARGIN) * self.coding.values_per_byte()
    }
}
