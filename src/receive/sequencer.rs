//! The third stage: releasing the frames in order, and keeping the totals.

use std::ops::Range;

use super::batch::Batch;
use super::frame::Run;
use super::summary::{Counter, Summary};
use super::unmarked::Tracker;
use super::warnings::Sample;
use super::{Erasures, Framing};
use crate::decode::Options;
use crate::error::Error;

pub struct Sequencer {
    framing: Framing,
    /// Present for frames without markers. With markers, the cutter has settled every place.
    tracker: Option<Tracker>,
    counter: Counter,
    sample: Sample,
    /// The number of bytes in the input so far.
    bytes: u64,
}

impl Sequencer {
    /// `gathers_data` must be what the batch decoders were told.
    pub fn new(
        framing: &Framing,
        options: Options,
        erasures: &Erasures,
        gathers_data: bool,
    ) -> Self {
        let new_tracker = || Tracker::new(framing, options, erasures, gathers_data);
        Self {
            framing: framing.clone(),
            tracker: framing.marker().is_empty().then(new_tracker),
            counter: Counter::default(),
            sample: Sample::new(framing, options),
            bytes: 0,
        }
    }

    /// An offset at which a frame without a marker is thought to begin.
    pub fn rhythm(&self) -> u64 {
        self.tracker.as_ref().map_or(0, Tracker::rhythm)
    }

    /// Takes the next decoded batch, and passes the frames that are now certain to `release`. The
    /// batch may be kept, and another one left in its place.
    pub fn accept<E: From<Error>>(
        &mut self,
        batch: &mut Batch,
        release: &mut impl FnMut(Run<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { framing, tracker, counter, sample, bytes } = self;
        let mut count_and_release = |batch: &Batch, frames: Range<usize>| {
            let first_index = counter.summary.frames;
            counter.count(framing, batch, frames.clone());
            sample.add(batch, frames.clone());
            release(Run { batch, frames, first_index })
        };
        *bytes = batch.input_bytes;
        match tracker {
            Some(tracker) => tracker.accept(batch, &mut count_and_release),
            None if batch.count() == 0 => Ok(()),
            None => count_and_release(batch, 0..batch.count()),
        }
    }

    /// The totals, once the batch that the end of the input follows has been accepted.
    pub fn finish(self) -> Result<Summary, Error> {
        let mut summary = self.counter.finish(&self.framing, self.bytes);
        if let Some(tracker) = &self.tracker {
            summary.slips = tracker.slips;
            summary.cut_off |= tracker.is_cut_off;
        }
        summary.warnings.splice(0..0, self.sample.warnings()?);
        Ok(summary)
    }
}
