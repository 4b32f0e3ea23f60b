//! The third stage: releasing the frames in order, and keeping the totals.

use std::ops::Range;

use super::batch::Batch;
use super::frame::FrameRun;
use super::soft::{MarkerVote, SecondTry};
use super::summary::{Summary, SummaryCounter};
use super::unmarked::Tracker;
use super::warnings::Sample;
use super::{Erasures, Framing};
use crate::decode::Options;
use crate::error::Error;

pub struct Sequencer {
    framing: Framing,
    /// Present for frames without markers. With markers, the cutter has settled every place.
    tracker: Option<Tracker>,
    /// Present if the markers were found among soft values.
    vote: Option<MarkerVote>,
    /// Present if the input is soft, and the frames were found by its signs.
    second_try: Option<Box<SecondTry>>,
    counter: SummaryCounter,
    /// Absent if nobody will read the warnings about the framing.
    sample: Option<Sample>,
    /// The length of the input so far, in received bits.
    values: u64,
}

impl Sequencer {
    /// `gathers_data` must be what the batch decoders were told.
    pub fn new(
        framing: &Framing,
        options: Options,
        erasures: &Erasures,
        gathers_data: bool,
    ) -> Self {
        let erasures = framing.erasures_in_bytes(erasures);
        let new_tracker = || Tracker::new(framing, options, &erasures, gathers_data);
        let is_by_signs = framing.signal().is_soft() && !framing.has_soft_markers();
        Self {
            framing: framing.clone(),
            tracker: framing.needs_rhythm().then(new_tracker),
            vote: framing.has_soft_markers().then(|| MarkerVote::new(framing.marker())),
            second_try: is_by_signs.then(|| Box::new(SecondTry::new(framing, options))),
            counter: SummaryCounter::default(),
            sample: Some(Sample::new(framing, options)),
            values: 0,
        }
    }

    /// Leaves out the warnings about the framing, which take far longer than a frame does.
    pub fn skip_framing_checks(&mut self) {
        self.sample = None;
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
        release: &mut impl FnMut(FrameRun<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { framing, tracker, vote, second_try, counter, sample, values } = self;
        *values = batch.soft.value_count;
        if let Some(second_try) = second_try {
            second_try.take_recent_values(batch);
        }
        let mut count_and_release = |batch: &Batch, frames: Range<usize>| {
            let (batch, frames) = match second_try {
                Some(second_try) => (second_try.revise(batch, frames.clone())?, 0..frames.len()),
                None => (batch, frames),
            };
            let first_index = counter.summary.frames;
            counter.count(framing, batch, frames.clone());
            sample.iter_mut().for_each(|sample| sample.add(batch, frames.clone()));
            release(FrameRun { batch, frames, first_index })
        };
        match (tracker, vote) {
            (Some(tracker), _) => tracker.accept(batch, &mut count_and_release),
            (None, Some(vote)) => vote.accept(batch, &mut count_and_release),
            (None, None) if batch.count() == 0 => Ok(()),
            (None, None) => count_and_release(batch, 0..batch.count()),
        }
    }

    /// The totals, once the batch that the end of the input follows has been accepted.
    pub fn finish(self) -> Result<Summary, Error> {
        let mut summary = self.counter.finish(&self.framing, self.values);
        if let Some(tracker) = &self.tracker {
            summary.slips = tracker.slips;
            summary.cut_off |= tracker.is_cut_off;
        }
        if let Some(sample) = &self.sample {
            summary.warnings.splice(0..0, sample.warnings()?);
        }
        Ok(summary)
    }
}
