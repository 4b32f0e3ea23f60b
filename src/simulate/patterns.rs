//! Recorded errors, which the channel `replay` adds to the frames.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::SimulationError;
use crate::code::Code;

/// An error pattern for each frame, end to end as in a codeword file.
#[derive(Clone)]
pub struct Patterns {
    bytes: Arc<Vec<u8>>,
    frame_bytes: usize,
}

/// What results store of the patterns, so that only parts with the same ones add up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub frames: u64,
    pub crc32: u32,
}

impl Patterns {
    /// They are held in memory.
    pub const MOST_BYTES: usize = 1 << 30;

    pub fn new(code: &Code, bytes: Vec<u8>) -> Result<Self, SimulationError> {
        let frame_bytes = code.frame_bytes();
        if bytes.len() > Self::MOST_BYTES {
            return Err(SimulationError::TooManyPatterns);
        } else if bytes.is_empty() || !bytes.len().is_multiple_of(frame_bytes) {
            return Err(SimulationError::RaggedPatterns { bytes: bytes.len(), frame_bytes });
        }
        code.check_symbols(&bytes, 0)?;
        Ok(Self { bytes: Arc::new(bytes), frame_bytes })
    }

    pub fn frames(&self) -> u64 {
        (self.bytes.len() / self.frame_bytes) as u64
    }

    pub(super) fn fingerprint(&self) -> Fingerprint {
        Fingerprint { frames: self.frames(), crc32: crc32fast::hash(&self.bytes) }
    }

    /// After the last pattern, the first comes again. A short frame gets the start of its pattern.
    pub(super) fn add_to(&self, frame: &mut [u8], index: u64) {
        let pattern = &self.bytes[(index % self.frames()) as usize * self.frame_bytes..];
        frame.iter_mut().zip(pattern).for_each(|(byte, error)| *byte ^= error);
    }
}
