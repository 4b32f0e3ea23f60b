//! Damaging a stream of frames.

use std::io;
use std::ops::ControlFlow;

use super::Channel;
use crate::error::Error;
use crate::ordered::OrderedPool;
use crate::receive::{Chunk, Framing};
use crate::stream::{
    AirSink, Chunks, DecodeJob, Endpoint, Reader, Sink, Source, StreamError, Writer,
    check_conversion,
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
    if framing.is_coded() {
        return corrupt_on_air(framing, (channel, seed), input, output);
    }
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

/// Under an inner code, or as packets, the codewords must be received first, and then sent anew.
fn corrupt_on_air(
    framing: &Framing,
    (channel, seed): (&Channel, u64),
    input: Endpoint<Reader<'_>>,
    output: Endpoint<Writer<'_>>,
) -> Result<u64, StreamError> {
    let (mut sink, stages) = Sink::of_frames(output, framing)?;
    sink.write_zeros(framing.skip())?;
    let (mut sink, mut channel) = (AirSink::new(sink, &stages), channel.clone());
    let frames = DecodeJob::new(framing.clone()).visit(input, |frame| {
        let (index, mut codeword) = (frame.index(), frame.codeword().to_vec());
        if !frame.is_good() {
            return Err(StreamError::Damaged(index));
        }
        channel.damage(&mut codeword, index, &mut channel.generator(seed, index));
        sink.write(&codeword)
    })?;
    sink.finish().map(|()| frames)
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
