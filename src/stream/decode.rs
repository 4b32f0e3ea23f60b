//! Decoding a stream.

use std::io;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use super::emit::{Emit, Emitter, OnFailure};
use super::{Endpoint, Reader, Source, StreamError, Writer};
use crate::decode::Options;
use crate::ordered::OrderedPool;
use crate::receive::{
    Batch, BatchDecoder, Cutter, Erasures, Frame, FrameRun, Framing, Sequencer, Summary,
};

/// Is shown the frames of a stream, some at a time and in order.
pub type Observer<'a> =
    dyn FnMut(&mut dyn Iterator<Item = Frame<'_>>) -> io::Result<()> + Send + 'a;

#[derive(Clone, Debug)]
pub struct DecodeJob {
    pub framing: Framing,
    pub options: Options,
    pub erasures: Erasures,
    /// `None` only checks the frames.
    pub emit: Option<Emit>,
    pub on_failure: OnFailure,
    pub threads: usize,
}

impl DecodeJob {
    /// A job with the default options, on one thread, that only checks the frames.
    pub fn new(framing: Framing) -> Self {
        let (options, erasures) = (Options::default(), Erasures::default());
        Self { framing, options, erasures, emit: None, on_failure: OnFailure::Keep, threads: 1 }
    }

    /// Decodes all of `input`. Frames that fail are no error: the summary counts them.
    ///
    /// A reader that fails with [`io::ErrorKind::WouldBlock`] has paused, and is read again.
    pub fn run(
        &self,
        input: Endpoint<Reader<'_>>,
        output: Endpoint<Writer<'_>>,
        mut observer: Option<&mut Observer<'_>>,
    ) -> Result<Summary, StreamError> {
        let input_format = input.format;
        let (mut source, stages) = Source::of_frames(input, &self.framing)?;
        let (framing, options) = (&stages, &self.options);
        let erasures = &framing.origin.erasures(&self.erasures)?;
        let mut emitter = Emitter::new(self.emit, self.on_failure, framing, input_format, output)?;
        let gathers_data = emitter.needs_gathered_data();
        let mut cutter = Cutter::new(framing, *options, erasures);
        let mut sequencer = Sequencer::new(framing, *options, erasures, gathers_data);
        let rhythm = AtomicU64::new(0);
        let mut release = |run: FrameRun<'_>| {
            emitter.write(&run)?;
            let observed = observer.as_mut().map(|observe| observe(&mut run.iter()));
            observed.transpose().map(drop).map_err(StreamError::Report)
        };

        // The memory outside the workers, counted in workers. The marker search has a decoder and a
        // buffer of its own. Without markers, frames are also held back.
        let others = if framing.marker().is_empty() { 2 } else { 1 };
        // Soft values may take twice the usual memory, so a worker counts half. If the markers are
        // found from the signs alone, most of the memory is needed for the latest values instead.
        let worker_bytes = match framing.worker_bytes() {
            bytes if framing.has_soft_markers() => bytes / 2,
            bytes if framing.signal().is_soft() => 8 * bytes,
            bytes => bytes,
        };
        OrderedPool::new(self.threads).within_memory(worker_bytes, others).run(
            || {
                let decoder = BatchDecoder::new(framing, *options, erasures, gathers_data)?;
                Ok::<_, StreamError>((decoder, Batch::new(framing)))
            },
            |(_, batch)| {
                let rhythm = rhythm.load(Ordering::Relaxed);
                cutter.next(batch, rhythm, &mut |buffer| source.supply(buffer))
            },
            |(decoder, batch)| Ok(decoder.decode(batch)?),
            |(_, batch)| {
                sequencer.accept(batch, &mut release)?;
                rhythm.store(sequencer.rhythm(), Ordering::Relaxed);
                Ok(ControlFlow::Continue(()))
            },
        )?;

        emitter.finish()?;
        let mut summary = sequencer.finish()?;
        source.complete(&mut summary);
        match summary {
            summary if summary.frames > 0 || framing.marker().is_empty() => Ok(summary),
            Summary { bytes: 0, .. } => Err(StreamError::EmptyInput),
            Summary { bytes, .. } => Err(StreamError::NoMarker(bytes)),
        }
    }
}
