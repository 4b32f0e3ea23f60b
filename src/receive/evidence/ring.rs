//! A codeword as a ring, which continues beyond both of its ends.
//!
//! A window that is shifted over a cyclic codeword, repeated for ever, is a codeword too. Punctured
//! symbols belong to that ring, and a mask runs on in its own period.

use crate::receive::randomizer::SHORT_PERIOD;
use crate::receive::{Framing, Randomizer};

/// A word as it is on the air, and its continuation.
pub struct Ring<'a> {
    word: &'a [u8],
    /// Absent if the word simply repeats.
    parts: Option<Parts>,
}

struct Parts {
    /// One turn of the ring, without the masks.
    turn: Vec<u8>,
    /// One period of each mask, from the first byte of the word on.
    masks: Vec<Vec<u8>>,
}

impl<'a> Ring<'a> {
    pub fn new(framing: &Framing, word: &'a [u8]) -> Self {
        if framing.mask().is_empty() && framing.code().storage().puncture == 0 {
            return Self { word, parts: None };
        }
        // Under the long sequence no shifted window decodes, so that one may stay on the word.
        let short = if framing.randomizer() == Randomizer::Ccsds { SHORT_PERIOD } else { 0 };
        let mut masks = vec![framing.mask().to_vec(), Randomizer::Ccsds.sequence(short)];
        masks.retain(|mask| !mask.is_empty());
        for mask in &mut masks {
            let phase = framing.header() % mask.len();
            mask.rotate_left(phase);
        }
        let mut turn: Vec<u8> =
            (0..).zip(word).map(|(index, byte)| byte ^ mask_at(&masks, index)).collect();
        turn.extend(framing.code().continuation(&turn));
        Self { word, parts: Some(Parts { turn, masks }) }
    }

    /// The byte at any index, also a negative one.
    #[inline]
    pub fn at(&self, index: i64) -> u8 {
        match (self.word.get(index as usize), &self.parts) {
            (Some(&byte), _) => byte,
            (None, None) => repeated(self.word, index),
            (None, Some(parts)) => repeated(&parts.turn, index) ^ mask_at(&parts.masks, index),
        }
    }

    /// The bytes at these indices.
    pub fn window(&self, indices: std::ops::Range<i64>) -> Vec<u8> {
        let mut window = Vec::with_capacity((indices.end - indices.start) as usize);
        if self.parts.is_none() {
            while let wanted @ 1.. = (indices.end - indices.start) as usize - window.len() {
                let next = (indices.start + window.len() as i64).rem_euclid(self.word.len() as i64);
                let piece = &self.word[next as usize..];
                window.extend_from_slice(&piece[..piece.len().min(wanted)]);
            }
            return window;
        }
        let [start, end] =
            [0, self.word.len() as i64].map(|edge| edge.clamp(indices.start, indices.end));
        window.extend((indices.start..start).map(|index| self.at(index)));
        window.extend(self.word.get(start as usize..end as usize).unwrap_or_default());
        window.extend((end..indices.end).map(|index| self.at(index)));
        window
    }
}

fn mask_at(masks: &[Vec<u8>], index: i64) -> u8 {
    masks.iter().fold(0, |sum, mask| sum ^ repeated(mask, index))
}

fn repeated(bytes: &[u8], index: i64) -> u8 {
    bytes[index.rem_euclid(bytes.len() as i64) as usize]
}
