//! Encoding a stream.

use std::ops::ControlFlow;

use super::{AirSink, Chunks, Endpoint, Reader, Sink, Source, StreamError, Writer};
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
    sink.write_zeros(framing.skip())?;
    let new_worker = || {
        let encoder = Encoder::with_backend(code, backend)?;
        Ok(Worker { encoder, data: Chunk::default(), codewords: Vec::new(), records: Vec::new() })
    };
    let source = Source::of_data(input, code);
    let mut chunks = Chunks::new(source, code.data_bytes(), stages.batch_frames());
    let mut run = |write: &mut (dyn FnMut(&Worker) -> Result<(), StreamError> + Send)| {
        OrderedPool::new(threads).within_memory(stages.worker_bytes(), 0).run(
            new_worker,
            |worker| chunks.next(&mut worker.data),
            |worker| Ok(worker.encode(&stages)?),
            |worker| write(worker).map(ControlFlow::Continue),
        )
    };
    if stages.is_coded() {
        let mut sink = AirSink::new(sink, &stages);
        run(&mut |worker| sink.write(&worker.codewords))?;
        sink.finish()?;
    } else {
        run(&mut |worker| sink.write(&worker.records))?;
        sink.finish()?;
    }
    Ok(chunks.records)
}

impl Worker {
    fn encode(&mut self, framing: &Framing) -> Result<(), Error> {
        let (code, data) = (framing.code(), self.data.bytes());
        framing.check_fills_frames(self.data.end())?;
        code.check_symbols(data, self.data.offset)?;
        self.records.clear();
        if framing.record_bytes() == code.frame_bytes() && !framing.is_coded() {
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
