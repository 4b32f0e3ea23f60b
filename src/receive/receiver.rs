//! The three stages on one thread, for a caller that pushes bytes.

use std::fmt;

use super::chunk::Supply;
use super::frame::FrameRun;
use super::frame_decoder::FrameDecoder;
use super::pipeline::{Inlet, Pipeline, Sequencer, Wishes, Worker};
use super::{Erasures, Frames, Framing, Intake, Summary};
use crate::decode::Options;
use crate::error::{Error, Result};

/// Finds and corrects the frames in a stream of bytes. The [module](super) has an example.
///
/// A frame is handed out once what follows it has confirmed its place: the next marker, or without
/// markers the next three frames. The frames and their reports do not depend on how the input is
/// cut into pieces.
pub struct Receiver {
    intake: Intake,
    inlet: Inlet,
    worker: Worker,
    sequencer: Sequencer,
    finished: Frames,
    /// After an error, the stages are out of step with each other.
    has_stopped: bool,
}

/// The decoder of a receiver that has finished.
pub(crate) struct SpareDecoder(Box<FrameDecoder>);

impl Receiver {
    /// A receiver for frames that are sent this way. Fails if the processor lacks the back end.
    pub fn new(framing: Framing, options: Options) -> Result<Self> {
        Self::with_erasures(framing, options, Erasures::default())
    }

    /// The same, for an input of which some bytes are known to be unreliable.
    pub fn with_erasures(framing: Framing, options: Options, erasures: Erasures) -> Result<Self> {
        Self::build(&framing, options, &erasures, None, true)
    }

    /// A receiver that takes over the decoder of an earlier one for the same frames, and with it
    /// the scratch memory. It gives no warnings about the framing, which take longer than a frame.
    pub(crate) fn for_one_call(framing: Framing, spare: Option<SpareDecoder>) -> Result<Self> {
        Self::build(&framing, Options::default(), &Erasures::default(), spare, false)
    }

    fn build(
        framing: &Framing,
        options: Options,
        erasures: &Erasures,
        spare: Option<SpareDecoder>,
        checks_framing: bool,
    ) -> Result<Self> {
        let stages = framing.for_stages()?;
        let (intake, wishes) = (
            Intake::for_frames(framing, &stages),
            Wishes { gathers_data: true, checks_framing, keeps_values: false },
        );
        let (inlet, pipeline, sequencer) = Pipeline::start(stages, options, erasures, wishes)?;
        let worker = pipeline.worker(spare.map(|SpareDecoder(decoder)| decoder))?;
        Ok(Self {
            intake,
            inlet,
            worker,
            sequencer,
            finished: Frames::default(),
            has_stopped: false,
        })
    }

    /// Takes the next bytes of the input, and returns the frames that are finished now.
    ///
    /// A lost frame is no error. A symbol outside the code's field is one, and the receiver takes
    /// no input after it.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<&Frames> {
        self.run(|buffer| {
            let count = bytes.len().min(buffer.len());
            buffer[..count].copy_from_slice(&bytes[..count]);
            bytes = &bytes[count..];
            if count > 0 { Supply::Bytes(count) } else { Supply::Later }
        })
    }

    /// Says that a live input has fallen silent. Returns the frames that only waited for what
    /// follows them, and show no sign of an accident themselves.
    ///
    /// These go without that last check, so call this only when a delay would matter.
    pub fn pause(&mut self) -> Result<&Frames> {
        let mut supply = Supply::Pause;
        self.run(|_| std::mem::replace(&mut supply, Supply::Later))
    }

    /// Ends the input, and returns the last frames and the totals.
    pub fn finish(self) -> Result<(Frames, Summary)> {
        self.finish_with_spare().map(|(frames, summary, _)| (frames, summary))
    }

    /// The same, and it leaves the decoder for the next receiver.
    pub(crate) fn finish_with_spare(mut self) -> Result<(Frames, Summary, SpareDecoder)> {
        self.run(|_| Supply::End)?;
        let mut summary = self.sequencer.finish()?;
        self.intake.complete(&mut summary);
        Ok((self.finished, summary, SpareDecoder(self.worker.into_decoder())))
    }

    fn run(&mut self, mut source: impl FnMut(&mut [u8]) -> Supply) -> Result<&Frames> {
        let Self { intake, inlet, worker, sequencer, finished, has_stopped } = self;
        if std::mem::replace(has_stopped, true) {
            return Err(Error::ReceiverStopped);
        }
        finished.clear();
        let mut input = |buffer: &mut [u8]| Ok::<_, Error>(source(buffer));
        let mut source = |buffer: &mut [u8]| intake.supply(buffer, &mut input);
        while inlet.feed(worker, &mut source)? {
            worker.decode()?;
            sequencer.accept(worker, &mut |run: FrameRun<'_>| {
                finished.append(run);
                Ok::<_, Error>(())
            })?;
        }
        *has_stopped = false;
        Ok(finished)
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Receiver").field("code", self.worker.code()).finish_non_exhaustive()
    }
}
