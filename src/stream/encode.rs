//! Encoding a stream.

use std::ops::ControlFlow;

use super::{Chunks, Endpoint, Reader, Sink, Source, StreamError, Writer};
use crate::code::Encoder;
use crate::error::Error;
use crate::kernel::Backend;
use crate::ordered::OrderedPool;
use crate::receive::{Chunk, Framing};

struct Worker {
    encoder: Encoder,
    data: Chunk,
    codewords: Vec<u8>,
    records: Vec<u8>,
}

/// Encodes all of `input`, and returns the number of frames.
pub fn encode(
    framing: &Framing,
    backend: Backend,
    threads: usize,
    input: Endpoint<Reader<'_>>,
    output: Endpoint<Writer<'_>>,
) -> Result<u64, StreamError> {
    let (mut sink, stages) = Sink::of_frames(output, framing)?;
    let code = stages.code();
    write_zeros(&mut sink, framing.skip())?;
    let new_worker = || {
        let encoder = Encoder::with_backend(code, backend)?;
        Ok(Worker { encoder, data: Chunk::default(), codewords: Vec::new(), records: Vec::new() })
    };
    let source = Source::of_data(input, code);
    let mut chunks = Chunks::new(source, code.data_bytes(), stages.batch_frames());
    OrderedPool::new(threads).within_memory(stages.worker_bytes(), 0).run(
        new_worker,
        |worker| chunks.next(&mut worker.data),
        |worker| Ok(worker.encode(&stages)?),
        |worker| sink.write(&worker.records).map(ControlFlow::Continue),
    )?;
    sink.finish()?;
    Ok(chunks.records)
}

fn write_zeros(sink: &mut Sink<'_>, mut count: u64) -> Result<(), StreamError> {
    const ZEROS: [u8; 4096] = [0; 4096];
    while count > 0 {
        let part = count.min(ZEROS.len() as u64);
        sink.write_skipped(&ZEROS[..part as usize])?;
        count -= part;
    }
    Ok(())
}

impl Worker {
    fn encode(&mut self, framing: &Framing) -> Result<(), Error> {
        let (code, data) = (framing.code(), self.data.bytes());
        framing.check_fills_frames(self.data.end())?;
        code.check_symbols(data, self.data.offset)?;
        self.records.clear();
        if framing.record_bytes() == code.frame_bytes() {
            self.encoder.encode(data, &mut self.records)?;
            framing.randomize(&mut self.records);
        } else {
            self.codewords.clear();
            self.encoder.encode(data, &mut self.codewords)?;
            framing.wrap(&self.codewords, &mut self.records);
        }
        Ok(())
    }
}
