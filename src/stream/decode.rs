//! Decoding a stream.

use std::io;
use std::ops::ControlFlow;

use super::emit::{Emit, Emitter, OnFailure};
use super::{Endpoint, Reader, Source, StreamError, Writer};
use crate::decode::Options;
use crate::ordered::OrderedPool;
use crate::receive::{Erasures, Frame, FrameRun, Framing, Pipeline, Summary, Wishes};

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
        let (framing, erasures) = (&stages, source.allow_unknown(&self.erasures));
        let mut emitter = Emitter::new(self.emit, self.on_failure, framing, input_format, output)?;
        let wishes = Wishes { gathers_data: emitter.needs_gathered_data(), checks_framing: true };
        let (mut inlet, pipeline, mut sequencer) =
            Pipeline::start(stages.clone(), self.options, &erasures, wishes)?;
        let mut release = |run: FrameRun<'_>| {
            emitter.write(&run)?;
            let observed = observer.as_mut().map(|observe| observe(&mut run.iter()));
            observed.transpose().map(drop).map_err(StreamError::Report)
        };

        // Soft values may take twice the usual memory, so a worker counts half.
        let (worker_bytes, held_bytes) = match framing.signal().is_soft() {
            true => (framing.worker_bytes() / 2, framing.worker_bytes() / 2),
            false => (framing.worker_bytes(), framing.code().held_bytes(framing.batch_frames())),
        };
        // Six batches may wait for the judge.
        OrderedPool::new(self.threads).within_memory(worker_bytes, 6 * held_bytes).run(
            || Ok::<_, StreamError>(pipeline.worker(None)?),
            |worker| {
                inlet.feed(worker, &mut |buffer| source.supply_erasing(buffer, framing, &erasures))
            },
            |worker| Ok(worker.decode()?),
            |worker| sequencer.accept(worker, &mut release).map(ControlFlow::Continue),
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
