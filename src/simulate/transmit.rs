//! Sending a stream of frames through Gaussian noise, and writing the soft values.

use std::ops::ControlFlow;

use rand::prelude::*;
use rand_distr::StandardNormal;

use super::viterbi::SOFT_GAIN;
use super::{Channel, SimulationError};
use crate::ordered::OrderedPool;
use crate::receive::{Chunk, Framing, SignalFormat};
use crate::soft::{Coding, Nrzm};
use crate::stream::{Chunks, Endpoint, Reader, Source, StreamError, Writer};

/// About this many bytes of frames are sent at a time. Their values take up to 64 times as much.
const CHUNK_BYTES: usize = 16 << 10;

/// How frames become soft values.
#[derive(Clone, Copy)]
pub struct Transmitter {
    /// The standard deviation of the noise, for a signal of ±1.
    deviation: f64,
    coding: Coding,
    format: SignalFormat,
}

#[derive(Default)]
struct Worker {
    chunk: Chunk,
    /// The byte before the chunk, which the encoder's register still holds.
    before: u8,
    output: Vec<u8>,
}

impl Transmitter {
    /// A channel up to its soft values.
    pub fn new(
        channel: &Channel,
        format: SignalFormat,
        nrzm: bool,
    ) -> Result<Self, SimulationError> {
        let (coding, deviation) = channel.gaussian()?;
        Ok(Self { deviation, coding: Coding { nrzm, ..coding }, format })
    }

    /// Sends every frame with its marker, and returns the number of frames. The inner code runs on
    /// from one frame to the next, and has its second bit inverted as the standard prescribes.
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
        let (mut chunks, mut nrzm, mut last) =
            (Chunks::new(source, size, frames), Nrzm::default(), 0);
        OrderedPool::new(threads).within_memory(160 * frames * size, 0).run(
            || Ok::<_, StreamError>(Worker::default()),
            |worker| {
                let has_frames = chunks.next(&mut worker.chunk)?;
                if self.coding.nrzm {
                    nrzm.encode(worker.chunk.bytes_mut());
                }
                worker.before = last;
                last = worker.chunk.bytes().last().copied().unwrap_or(last);
                Ok(has_frames)
            },
            |Worker { chunk, before, output }| {
                let coding = Coding { nrzm: false, ..self.coding };
                let sent = coding.encode(&[&[*before], chunk.bytes()].concat());
                let records =
                    sent[coding.values_per_byte()..].chunks(size * coding.values_per_byte());
                output.clear();
                for (index, record) in (chunk.offset / size as u64..).zip(records) {
                    self.add_noise(record, &mut channel.generator(seed, index), output);
                }
                Ok(())
            },
            |worker| {
                output.write_all(&worker.output).map_err(StreamError::Write)?;
                Ok(ControlFlow::Continue(()))
            },
        )?;
        Ok(chunks.records)
    }

    fn add_noise(self, sent: &[i8], generator: &mut impl Rng, output: &mut Vec<u8>) {
        for (index, &sign) in sent.iter().enumerate() {
            let is_inverted = self.coding.is_convolutional && index % 2 == 1;
            let noise: f64 = generator.sample(StandardNormal);
            let value = f64::from(if is_inverted { -sign } else { sign }) + self.deviation * noise;
            match self.format {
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
