//! Encoding a stream.

use std::io::{Read, Write};
use std::ops::ControlFlow;

use super::{Chunks, StreamError};
use crate::code::Encoder;
use crate::error::Error;
use crate::kernel::Backend;
use crate::ordered::Crew;
use crate::receive::{Chunk, Framing};

struct Worker {
    encoder: Encoder,
    data: Chunk,
    frames: Vec<u8>,
    records: Vec<u8>,
}

/// Encodes all of `input`, and returns the number of frames.
pub fn encode(
    framing: &Framing,
    backend: Backend,
    threads: usize,
    input: impl Read + Send,
    mut output: impl Write + Send,
) -> Result<u64, StreamError> {
    let code = framing.code();
    let new_worker = || {
        let encoder = Encoder::with_backend(code, backend)?;
        Ok(Worker { encoder, data: Chunk::default(), frames: Vec::new(), records: Vec::new() })
    };
    let mut chunks = Chunks::new(input, code.data_bytes(), framing.batch_frames());
    Crew::new(threads).within_memory(framing.worker_bytes(), 0).run(
        new_worker,
        |worker| chunks.next(&mut worker.data),
        |worker| Ok(worker.encode(framing)?),
        |worker| {
            let bytes = if framing.marker().is_empty() { &worker.frames } else { &worker.records };
            output.write_all(bytes).map_err(StreamError::Write)?;
            Ok(ControlFlow::Continue(()))
        },
    )?;
    Ok(chunks.length.div_ceil(code.data_bytes() as u64))
}

impl Worker {
    fn encode(&mut self, framing: &Framing) -> Result<(), Error> {
        let (code, data) = (framing.code(), self.data.bytes());
        let (unit, size) = match framing.marker() {
            [] => ("symbols", code.symbol_bytes()),
            _ => ("frames, as a sync marker needs them,", code.data_bytes()),
        };
        if !data.len().is_multiple_of(size) {
            return Err(Error::Ragged { length: self.data.offset + data.len() as u64, unit, size });
        }
        code.check_symbols(data, self.data.offset)?;
        self.frames.clear();
        self.encoder.encode(data, &mut self.frames)?;
        framing.randomize(&mut self.frames);
        if !framing.marker().is_empty() {
            self.records.clear();
            for frame in self.frames.chunks(code.frame_bytes()) {
                self.records.extend_from_slice(framing.marker());
                self.records.extend_from_slice(frame);
            }
        }
        Ok(())
    }
}
