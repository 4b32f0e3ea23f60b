//! Damaging a stream of frames.

use std::io;
use std::ops::ControlFlow;

use super::Channel;
use crate::error::Error;
use crate::ordered::OrderedPool;
use crate::receive::{Chunk, Framing};
use crate::stream::{
    Chunks, Endpoint, Reader, Sink, Source, StreamError, Writer, check_conversion,
};

struct Worker {
    chunk: Chunk,
    /// The number of frames before the chunk.
    first_frame: u64,
    channel: Channel,
}

/// Sends every codeword through the channel, and returns the number of frames. The frames must lie
/// end to end. All bytes outside the code pass unharmed, and so does a parity file.
pub fn corrupt(
    framing: &Framing,
    (channel, seed): (&Channel, u64),
    threads: usize,
    input: Endpoint<Reader<'_>>,
    output: Endpoint<Writer<'_>>,
) -> Result<u64, StreamError> {
    check_conversion(framing, input.format, output.format)?;
    let mut nowhere = io::sink();
    let parity = input.parity.is_some().then_some(&mut nowhere as Writer<'_>);
    let (mut sink, _) = Sink::of_frames(
        Endpoint { file: &mut *output.file, parity, format: output.format },
        framing,
    )?;
    let (mut source, stages) = Source::of_frames(input, framing)?;
    source.copy_skipped(|bytes| sink.write_skipped(bytes))?;
    let mut chunks = Chunks::new(source, stages.record_bytes(), stages.batch_frames());
    OrderedPool::new(threads)
        .within_memory(stages.worker_bytes() + channel.scratch_bytes(), 0)
        .run(
            || Ok(Worker { chunk: Chunk::default(), first_frame: 0, channel: channel.clone() }),
            |worker| {
                worker.first_frame = chunks.records;
                chunks.next(&mut worker.chunk)
            },
            |worker| Ok(worker.damage(&stages, seed)?),
            |worker| sink.write(worker.chunk.bytes()).map(ControlFlow::Continue),
        )?;
    sink.finish()?;
    Ok(chunks.records)
}

impl Worker {
    fn damage(&mut self, framing: &Framing, seed: u64) -> Result<(), Error> {
        let (size, lead, start) = (framing.record_bytes(), framing.lead_bytes(), self.chunk.offset);
        for (index, record) in (0..).zip(self.chunk.bytes_mut().chunks_mut(size)) {
            let end = record.len().saturating_sub(framing.trailer());
            let codeword = record.get_mut(lead..end).unwrap_or_default();
            framing.randomize(codeword);
            framing.code().check_symbols(codeword, start + index * size as u64 + lead as u64)?;
            let index = self.first_frame + index;
            self.channel.damage(codeword, index, &mut self.channel.generator(seed, index));
            framing.randomize(codeword);
        }
        Ok(())
    }
}
