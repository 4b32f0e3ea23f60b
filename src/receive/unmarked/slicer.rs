//! Cutting an input without markers into batches of whole frames.

use crate::receive::Framing;
use crate::receive::batch::Batch;
use crate::receive::chunk::Supply;

pub struct Slicer {
    frame_bytes: usize,
    batch_bytes: usize,
    /// The start of a frame that came with the last batch, and its offset in the input.
    carried: Vec<u8>,
    offset: u64,
    /// Whether the caller's batch holds bytes from an earlier call.
    is_filling: bool,
    has_ended: bool,
}

impl Slicer {
    pub fn new(framing: &Framing) -> Self {
        let frame_bytes = framing.frame_bytes();
        Self {
            frame_bytes,
            batch_bytes: frame_bytes * framing.batch_frames(),
            carried: Vec::new(),
            offset: 0,
            is_filling: false,
            has_ended: false,
        }
    }

    /// See [`Cutter::next`](crate::receive::cutter::Cutter::next).
    pub fn next<E>(
        &mut self,
        batch: &mut Batch,
        rhythm: u64,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        if self.has_ended {
            return Ok(false);
        }
        if !std::mem::replace(&mut self.is_filling, true) {
            batch.refill(self.offset, &self.carried);
        }
        // Bytes before the next frame of the rhythm go out by themselves.
        let size = self.frame_bytes as u64;
        let out_of_step = ((rhythm % size + size - self.offset % size) % size) as usize;
        let least = if out_of_step > 0 { out_of_step } else { self.frame_bytes };
        let most = if out_of_step > 0 { out_of_step } else { self.batch_bytes };
        while batch.chunk.bytes().len() < least && batch.followed_by.is_none() {
            match batch.chunk.fill(source, most - batch.chunk.bytes().len())? {
                Supply::Bytes(_) => (),
                Supply::Later => return Ok(false),
                pause_or_end => batch.followed_by = Some(pause_or_end),
            }
        }

        let length = batch.chunk.bytes().len();
        let kept = if length < least { length } else { most.min(length - length % least) };
        batch.chunk.bytes()[kept..].clone_into(&mut self.carried);
        batch.chunk.truncate(kept);
        batch.is_fragment = kept < self.frame_bytes;
        batch.input_bytes = batch.chunk.end();
        (self.offset, self.is_filling) = (batch.chunk.end(), false);
        self.has_ended = batch.followed_by == Some(Supply::End);
        Ok(true)
    }
}
