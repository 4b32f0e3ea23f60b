//! Writing codewords as the bits that are on the air.

use super::{Sink, StreamError};
use crate::receive::{Coder, Framing};

pub struct AirSink<'a> {
    sink: Sink<'a>,
    coder: Coder,
    /// The bits that do not fill a byte yet.
    sent: Vec<i8>,
    frame_bytes: usize,
}

impl<'a> AirSink<'a> {
    pub fn new(sink: Sink<'a>, stages: &Framing) -> Self {
        let coder = Coder::new(stages, stages.signal());
        Self {
            sink: sink.of_bits(),
            coder,
            sent: Vec::new(),
            frame_bytes: stages.code().frame_bytes(),
        }
    }

    /// Writes some codewords, of which the last may be short.
    pub fn write(&mut self, codewords: &[u8]) -> Result<(), StreamError> {
        for codeword in codewords.chunks(self.frame_bytes) {
            self.coder.send_codeword(codeword, &mut self.sent)?;
        }
        self.sink.write(&Coder::take_bytes(&mut self.sent, false))
    }

    pub fn finish(mut self) -> Result<(), StreamError> {
        self.coder.finish(&mut self.sent);
        self.sink.write(&Coder::take_bytes(&mut self.sent, true))?;
        self.sink.finish()
    }
}
