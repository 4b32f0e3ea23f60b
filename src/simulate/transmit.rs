//! Sending a stream of frames through Gaussian noise, and writing the soft values.

use std::ops::ControlFlow;

use rand::prelude::*;
use rand_distr::StandardNormal;

use super::viterbi::SOFT_GAIN;
use super::{Channel, SimulationError};
use crate::ordered::OrderedPool;
use crate::receive::{Chunk, Coder, Framing, Inner, Signal, SignalFormat};
use crate::soft::Coding;
use crate::stream::{Chunks, Endpoint, Reader, Source, StreamError, Writer};

/// About this many bytes of frames are sent at a time. Their values take up to 64 times as much.
const CHUNK_BYTES: usize = 16 << 10;

/// How frames become soft values.
#[derive(Clone, Copy)]
pub struct Transmitter {
    /// The standard deviation of the noise, for a signal of ±1.
    deviation: f64,
    signal: Signal,
}

#[derive(Default)]
struct Worker {
    chunk: Chunk,
    /// The bits on the air for each record, and the index of the first.
    sent: Vec<Vec<i8>>,
    first: u64,
    output: Vec<u8>,
}

impl Transmitter {
    /// A channel up to its soft values. If the signal names no inner code, it has the channel's.
    pub fn new(channel: &Channel, signal: Signal) -> Result<Self, SimulationError> {
        let (coding, deviation) = channel.gaussian()?;
        let is_implied = coding.is_convolutional && signal.inner == Inner::None;
        Ok(Self {
            deviation,
            signal: if is_implied { signal.with_inner(Inner::Ccsds) } else { signal },
        })
    }

    /// Sends every frame with its marker, and returns the number of records in the input. If the
    /// framing is coded, the input has the bits on the air already.
    pub fn run(
        self,
        framing: &Framing,
        (channel, seed): (&Channel, u64),
        threads: usize,
        input: Endpoint<Reader<'_>>,
        output: Writer<'_>,
    ) -> Result<u64, StreamError> {
        let (mut source, _) = Source::of_frames(input, framing)?;
        source.copy_skipped(|bytes| output.write_all(bytes).map_err(StreamError::Write))?;
        let size = framing.record_bytes();
        let frames = (CHUNK_BYTES / size).max(1);
        let mut chunks = Chunks::new(source, size, frames);
        let mut coder = (!framing.is_coded()).then(|| Coder::new(framing, self.signal));
        OrderedPool::new(threads).within_memory(160 * frames * size, 0).run(
            || Ok::<_, StreamError>(Worker::default()),
            |worker| {
                worker.first = chunks.records;
                let has_frames = chunks.next(&mut worker.chunk)?;
                let send = |record: &[u8]| match &mut coder {
                    None => Coding { is_convolutional: false, nrzm: false }.encode(record),
                    Some(coder) => {
                        let mut sent = Vec::new();
                        coder.send_record(record, &mut sent);
                        sent
                    }
                };
                worker.sent = worker.chunk.bytes().chunks(size).map(send).collect();
                Ok(has_frames)
            },
            |Worker { sent, first, output, .. }| {
                output.clear();
                for (index, record) in (*first..).zip(sent) {
                    self.add_noise(record, &mut channel.generator(seed, index), output);
                }
                Ok(())
            },
            |worker| {
                output.write_all(&worker.output).map_err(StreamError::Write)?;
                Ok(ControlFlow::Continue(()))
            },
        )?;
        let (mut sent, mut rest) = (Vec::new(), Vec::new());
        coder.iter_mut().for_each(|coder| coder.finish(&mut sent));
        self.add_noise(&sent, &mut channel.generator(seed, chunks.records), &mut rest);
        output.write_all(&rest).map_err(StreamError::Write)?;
        Ok(chunks.records)
    }

    fn add_noise(self, sent: &[i8], generator: &mut impl Rng, output: &mut Vec<u8>) {
        for &sign in sent {
            let noise: f64 = generator.sample(StandardNormal);
            let value = f64::from(sign) + self.deviation * noise;
            match self.signal.format {
                SignalFormat::F32 => output.extend((value as f32).to_le_bytes()),
                SignalFormat::S16 => {
                    output.extend(((64.0 * SOFT_GAIN * value).round() as i16).to_le_bytes())
                }
                SignalFormat::U8 => output.push((128.0 + SOFT_GAIN * value) as u8),
                _ => output.push((SOFT_GAIN * value).round().clamp(-127.0, 127.0) as i8 as u8),
            }
        }
    }
}
