//! Taking one frame out of a stream.

use std::io;

use super::{DecodeJob, Endpoint, Format, Reader, StreamError, Writer};
use crate::receive::{Doubt, Frame};

/// A codeword as the decoder got it: without its marker and its randomiser.
pub struct PickedFrame {
    pub received: Vec<u8>,
    /// The positions of its erased symbols.
    pub erased: Vec<usize>,
    /// Whether the receiver has passed the frame, and the accident for which it has not.
    pub is_good: bool,
    pub doubt: Option<Doubt>,
}

impl DecodeJob {
    /// Decodes the input as far as the frame with this index.
    pub fn pick(
        &self,
        input: Endpoint<Reader<'_>>,
        index: u64,
    ) -> Result<PickedFrame, StreamError> {
        let (mut picked, mut nowhere) = (None, io::sink());
        let mut observe = |frames: &mut dyn Iterator<Item = Frame<'_>>| {
            let Some(frame) = frames.filter(|frame| frame.index() == index).last() else {
                return Ok(());
            };
            let ((received, erased), is_good) = (frame.received(), frame.is_good());
            picked = Some(PickedFrame {
                received: received.into(),
                erased,
                is_good,
                doubt: frame.doubt(),
            });
            // An observer's error is what ends a run early.
            Err(io::ErrorKind::Other.into())
        };
        let output = Endpoint::new(&mut nowhere as Writer<'_>, Format::Binary);
        let outcome = self.run(input, output, Some(&mut observe));
        picked.map_or_else(|| Err(StreamError::NoSuchFrame { index, frames: outcome?.frames }), Ok)
    }
}
