//! Where all frames leave the receiver, in order. They are numbered, counted and sampled here.

use std::ops::Range;

use super::Doubt;
use super::batch::Batch;
use super::frame::FrameRun;
use super::plan::Plan;
use super::summary::{Summary, SummaryCounter};
use super::warnings::Sample;
use crate::error::{Error, Result};

/// Is given the frames.
pub trait Release<E>: FnMut(FrameRun<'_>) -> Result<(), E> {}

impl<E, F: FnMut(FrameRun<'_>) -> Result<(), E>> Release<E> for F {}

pub struct Outlet {
    counter: SummaryCounter,
    /// Absent if nobody will read the warnings about the framing.
    sample: Option<Sample>,
    /// Whether the last frame makes it likely that the next is blank: it is lost, or ends with a
    /// byte that a blank frame consists of.
    may_go_blank: bool,
}

impl Outlet {
    pub fn new(plan: &Plan, checks_framing: bool) -> Self {
        let sample = (checks_framing && !plan.framing.has_packets()).then(|| Sample::new(plan));
        Self { counter: SummaryCounter::default(), sample, may_go_blank: true }
    }

    pub fn has_frames(&self) -> bool {
        self.counter.summary.frames > 0
    }

    pub fn release<E: From<Error>>(
        &mut self,
        plan: &Plan,
        batch: &Batch,
        mut frames: Range<usize>,
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        // The first blank frame of an input is a dropout if the remains of other data are in it,
        // and the frame before does not lead up to it.
        while self.counter.blank == 0
            && let Some(index) = frames.clone().find(|&index| batch.notes[index].is_blank)
            && batch.notes[index].has_remains
        {
            self.pass(plan, batch, frames.start..index, release)?;
            frames.start = index;
            if self.may_go_blank {
                break;
            }
            let mut wiped = batch.single(index);
            wiped.refuse(0, Some(Doubt::Dropout));
            self.pass(plan, &wiped, 0..1, release)?;
            frames.start += 1;
        }
        self.pass(plan, batch, frames, release)
    }

    fn pass<E: From<Error>>(
        &mut self,
        plan: &Plan,
        batch: &Batch,
        frames: Range<usize>,
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        let Some(last) = frames.clone().next_back() else { return Ok(()) };
        let (first_index, codeword) = (self.counter.summary.frames, batch.codeword(last));
        let last_data = plan.last_data_byte(codeword);
        self.may_go_blank = !batch.is_good(last) || matches!(last_data, None | Some(0 | 0xff));
        self.counter.count(plan, batch, frames.clone());
        if let Some(sample) = &mut self.sample {
            sample.add(plan, batch, frames.clone(), first_index)?;
        }
        release(FrameRun { batch, frames, first_index })
    }

    /// The totals of an input that ends at this position.
    pub fn finish(self, plan: &Plan, end: i64) -> Result<Summary> {
        let mut summary = self.counter.finish(plan, end);
        if let Some(sample) = self.sample {
            summary.warnings.splice(0..0, sample.warnings(plan)?);
        }
        Ok(summary)
    }
}
