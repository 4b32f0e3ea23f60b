//! Data that is a codeword of many codes, and so shows nothing.

use strum::VariantArray;

use crate::receive::Randomizer;

/// Removes each of the randomisers from a frame.
pub struct Derandomizer(Vec<Vec<u8>>);

impl Derandomizer {
    pub fn new(frame_bytes: usize) -> Self {
        Self(
            Randomizer::VARIANTS
                .iter()
                .map(|randomizer| randomizer.sequence(frame_bytes))
                .collect(),
        )
    }

    /// The frame without each randomiser, in the order of [`Randomizer::VARIANTS`].
    pub fn versions(&self, frame: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        self.0.iter().map(|sequence| {
            let masks = sequence.iter().cycle().chain(std::iter::repeat(&0));
            frame.iter().zip(masks).map(|(byte, mask)| byte ^ mask).collect()
        })
    }

    /// Whether a frame, as it is on the air, is periodic with or without some randomiser.
    pub fn is_blank(&self, frame: &[u8], depth: usize) -> bool {
        self.versions(frame).any(|version| is_periodic(&version, depth))
    }
}

/// A row that repeats itself, or has only a few values, can have zeros in its spectrum for that
/// reason alone.
pub fn is_informative(row: &[u8]) -> bool {
    let mut seen = [false; 256];
    row.iter().for_each(|&value| seen[usize::from(value)] = true);
    seen.iter().filter(|&&seen| seen).count() > 4 && !is_periodic(row, 1)
}

/// Whether every row repeats itself, at least twice over.
pub fn is_periodic(frame: &[u8], depth: usize) -> bool {
    let repeats = |period: usize| {
        frame.len() >= 2 * period && frame[period..] == frame[..frame.len() - period]
    };
    (1..=127).any(|period| repeats(period * depth))
}
