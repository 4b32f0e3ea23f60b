//! A frame as one recording has it, and its form in a temporary file.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::{Deserialize, Serialize};

use super::sketch::SKETCH_BYTES;
use crate::receive::air::Air;
use crate::receive::batch::{Batch, Decoded, Notes};
use crate::receive::lock::Lock;
use crate::receive::packets::Geometry;
use crate::receive::{Frame, Framing, Inner};
use crate::soft::Moments;

/// The size of the values that stand for hard bits.
const HARD_SIZE: i8 = 32;

#[derive(Clone, Serialize, Deserialize)]
pub struct FrameCopy {
    pub recording: usize,
    pub(super) lock: Lock,
    /// The number of positions that it takes.
    pub extent: i64,
    pub(super) frame: Decoded,
    pub(super) notes: Notes,
    pub(super) moments: Option<Moments>,
    /// If it is lost: the values of its record, with the margins that decoding reads.
    pub(super) values: Vec<i8>,
    /// The last values of its codeword.
    pub parity: Vec<i8>,
}

impl FrameCopy {
    /// `stages` is the framing of the stages that have released the frame.
    pub fn of(stages: &Framing, frame: Frame<'_>, recording: usize) -> Self {
        Self::in_batch(stages, frame.batch, frame.in_batch, recording)
    }

    pub(super) fn in_batch(
        stages: &Framing,
        batch: &Batch,
        index: usize,
        recording: usize,
    ) -> Self {
        let (frame, byte) = (batch.decoded(index), stages.signal().coding().values_per_byte());
        let margin = stages.margin_bytes() * byte;
        let mut values = batch.values.get(index).cloned().unwrap_or_else(|| {
            // Only hard bits are left, or nothing if the frame lay in a fade that was too long to be held.
            let (mut values, is_held) =
                (vec![0; margin], frame.received.iter().any(|&byte| byte != 0));
            let size = if is_held || frame.is_good() { HARD_SIZE } else { 0 };
            values.extend(sent_codeword(stages, &frame.received).iter().map(|sign| sign * size));
            values.resize(stages.code().frame_bytes() * byte + 2 * margin, 0);
            values
        });
        let parity = match Geometry::of(stages) {
            Some(packet) => {
                let mut codeword = Vec::new();
                packet.append_codeword(
                    Air::of_values(&values, Inner::None),
                    Lock::default(),
                    frame.received.len(),
                    &mut codeword,
                );
                parity_of(stages, &codeword[byte..codeword.len() - byte])
            }
            None => parity_of(stages, &values[margin..values.len() - margin]),
        };
        values.truncate(if frame.is_good() { 0 } else { usize::MAX });
        Self {
            recording,
            lock: batch.lock(index),
            extent: batch.extent.unwrap_or(stages.record_values() as i64),
            notes: batch.notes[index],
            moments: batch.moments.get(index).copied(),
            frame,
            values,
            parity,
        }
    }

    pub fn position(&self) -> i64 {
        self.lock.start
    }

    /// Whether it may be nothing but noise.
    pub fn is_faint(&self) -> bool {
        self.notes.is_faint
    }

    /// A hash of its codeword, if it is good.
    pub fn word(&self) -> Option<u64> {
        self.frame
            .is_good()
            .then(|| BuildHasherDefault::<DefaultHasher>::default().hash_one(&self.frame.decoded))
    }

    /// Whether the two agree so far beyond their signal that they must come from one recording.
    pub fn has_noise_of(&self, other: &Self) -> bool {
        let product = |a: &[i8], b: &[i8]| {
            a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
        };
        let (own, other) = (&self.parity[..], &other.parity[..]);
        let correlation =
            product(own, other).abs() / (product(own, own) * product(other, other)).sqrt();
        let signs = Vec::from_iter(own.iter().map(|value| value.signum()));
        let noise_share =
            1.0 - product(own, &signs).powi(2) / (product(own, own) * product(&signs, &signs));
        1.0 - correlation <= 0.1 * noise_share + 1e-9
    }
}

/// The values of a frame's codeword without noise.
fn sent_codeword(stages: &Framing, frame: &[u8]) -> Vec<i8> {
    let mut codeword = frame[stages.uncoded().codeword_in(frame.len())].to_vec();
    stages.randomize(&mut codeword);
    stages.signal().coding().encode(&codeword)
}

pub(super) fn sent_parity(stages: &Framing, frame: &[u8]) -> Vec<i8> {
    parity_of(stages, &sent_codeword(stages, frame))
}

fn parity_of(stages: &Framing, codeword: &[i8]) -> Vec<i8> {
    let bytes = stages.code().parity_bytes().min(SKETCH_BYTES);
    codeword[codeword.len().saturating_sub(bytes * stages.signal().coding().values_per_byte())..]
        .into()
}
