//! Decoding a stream.

use std::io::{self, BufWriter};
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
        let (source, stages) = Source::of_frames(input, &self.framing)?;
        // Packets are released one by one, and are too small for a call to the system each.
        let mut buffered;
        let file = match stages.has_packets() {
            true => {
                buffered = BufWriter::with_capacity(64 << 10, output.file);
                &mut buffered as Writer<'_>
            }
            false => &mut *output.file,
        };
        let output = Endpoint::new(file, output.format);
        let mut emitter = Emitter::new(self.emit, self.on_failure, &stages, input_format, output)?;
        let wishes = Wishes {
            gathers_data: emitter.needs_gathered_data(),
            checks_framing: true,
            keeps_values: false,
        };
        let summary =
            self.receive(source, &stages, (&self.erasures, wishes), &mut |run| match run {
                Some(run) => release_to(&mut emitter, &mut observer, &run),
                None => emitter.flush(),
            })?;
        emitter.finish()?;
        self.with_frames(summary)
    }

    /// Shows each frame of the input to `visit`, and returns their number.
    pub(crate) fn visit(
        &self,
        input: Endpoint<Reader<'_>>,
        mut visit: impl FnMut(Frame<'_>) -> Result<(), StreamError> + Send,
    ) -> Result<u64, StreamError> {
        let (source, stages) = Source::of_frames(input, &self.framing)?;
        let summary =
            self.receive(source, &stages, (&self.erasures, Wishes::default()), &mut |run| {
                run.iter().flat_map(FrameRun::iter).try_for_each(&mut visit)
            })?;
        Ok(self.with_frames(summary)?.frames)
    }

    /// Runs the stages on a source. `take` gets the frames, and `None` after each piece of the input.
    pub(super) fn receive(
        &self,
        mut source: Source<'_>,
        framing: &Framing,
        (erasures, wishes): (&Erasures, Wishes),
        take: &mut (dyn FnMut(Option<FrameRun<'_>>) -> Result<(), StreamError> + Send),
    ) -> Result<Summary, StreamError> {
        let erasures = source.allow_unknown(erasures);
        let (mut inlet, pipeline, mut sequencer) =
            Pipeline::start(framing.clone(), self.options, &erasures, wishes)?;

        // Soft values may take twice the usual memory, so a worker counts half.
        let (worker_bytes, held_bytes) = match framing.is_soft() {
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
            |worker| {
                sequencer.accept(worker, &mut |run: FrameRun<'_>| take(Some(run)))?;
                take(None).map(ControlFlow::Continue)
            },
        )?;
        let mut summary = sequencer.finish()?;
        source.complete(&mut summary);
        Ok(summary)
    }

    /// Fails if a marker is named and has given no frame.
    pub(super) fn with_frames(&self, summary: Summary) -> Result<Summary, StreamError> {
        match summary {
            summary if summary.frames > 0 || self.framing.marker().is_empty() => Ok(summary),
            Summary { bytes: 0, .. } => Err(StreamError::EmptyInput),
            Summary { bytes, .. } => Err(StreamError::NoMarker(bytes)),
        }
    }
}

pub(super) fn release_to(
    emitter: &mut Emitter<'_, '_>,
    observer: &mut Option<&mut Observer<'_>>,
    run: &FrameRun<'_>,
) -> Result<(), StreamError> {
    emitter.write(run)?;
    let observed = observer.as_mut().map(|observe| observe(&mut run.iter()));
    observed.transpose().map(drop).map_err(StreamError::Report)
}
