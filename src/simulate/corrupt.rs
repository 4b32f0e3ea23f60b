//! Damaging a stream of frames.

use std::io::{Read, Write};
use std::ops::ControlFlow;

use super::Channel;
use crate::ordered::Crew;
use crate::receive::{Chunk, Framing};
use crate::stream::{Chunks, StreamError};

/// Sends every frame through the channel, and returns the number of frames. The frames must lie end
/// to end from the first byte. Their markers pass unharmed.
pub fn corrupt(
    framing: &Framing,
    channel: &Channel,
    seed: u64,
    threads: usize,
    input: impl Read + Send,
    mut output: impl Write + Send,
) -> Result<u64, StreamError> {
    let (size, marker) = (framing.record_bytes(), framing.marker().len());
    let mut chunks = Chunks::new(input, size, framing.batch_frames());
    Crew::new(threads).within_memory(framing.worker_bytes() + channel.scratch_bytes(), 0).run(
        || Ok((Chunk::default(), channel.clone())),
        |(chunk, _)| chunks.next(chunk),
        |(chunk, channel)| {
            let first = chunk.offset / size as u64;
            for (index, record) in (first..).zip(chunk.bytes_mut().chunks_mut(size)) {
                let frame = record.get_mut(marker..).unwrap_or_default();
                framing.randomize(frame);
                framing.code().check_symbols(frame, index * size as u64 + marker as u64)?;
                channel.damage(frame, &mut channel.generator(seed, index));
                framing.randomize(frame);
            }
            Ok(())
        },
        |(chunk, _)| {
            output.write_all(chunk.bytes()).map_err(StreamError::Write)?;
            Ok(ControlFlow::Continue(()))
        },
    )?;
    Ok(chunks.length.div_ceil(size as u64))
}
