//! Checking that the marker which the user named really stands right before the frames.
//!
//! Behind a wrong marker every frame is displaced, unless noise blurs that. Behind the right one, a
//! few in a thousand seem so by chance. So until the marker is proven, a frame that does not fit
//! exactly waits for the votes of those after it.

use std::ops::Range;

use super::reading::SoftFit;
use crate::receive::Doubt;
use crate::receive::batch::Batch;

/// The vote is decided once either side leads by this much. No lead grows beyond twice that.
const DECISIVE_LEAD: i32 = 6;

/// No frame waits for more than this many others.
const MOST_WAITING: usize = 16;

pub struct MarkerVote {
    /// A marker of under four bytes is often missed, so that few frames may vote. Then only frames
    /// that fit exactly count for it, and even those wait.
    is_strict: bool,
    /// The votes for the marker, less those against it.
    lead: i32,
    /// A copy of each frame that waits.
    waiting: Vec<Batch>,
}

impl MarkerVote {
    pub fn new(marker: &[u8]) -> Self {
        Self { is_strict: marker.len() < 4, lead: 0, waiting: Vec::new() }
    }

    /// Counts a batch's readings, and releases the frames that need not wait, in order. A reading
    /// that was dropped still votes.
    pub fn accept<E>(
        &mut self,
        batch: &Batch,
        release: &mut impl FnMut(&Batch, Range<usize>) -> Result<(), E>,
    ) -> Result<(), E> {
        // The frames from here up to the present one need not wait, and have not been released.
        let mut start = 0;
        for (index, reading) in batch.soft.readings.iter().enumerate() {
            let is_sure = match reading.fit {
                SoftFit::Silent => true,
                SoftFit::Exact if !self.is_strict => true,
                _ => self.lead >= DECISIVE_LEAD,
            };
            self.count(reading.fit);
            if is_sure && !reading.is_dropped && self.waiting.is_empty() {
                continue;
            }
            if start < index {
                release(batch, start..index)?;
            }
            start = index + 1;
            if !reading.is_dropped {
                let mut copy = Batch::empty(&batch.code, batch.uncoded, batch.origin);
                copy.copy_from(batch, index..index + 1);
                self.waiting.push(copy);
            }
            if self.lead.abs() >= DECISIVE_LEAD || self.waiting.len() > MOST_WAITING {
                self.release_waiting(release)?;
            }
        }
        if start < batch.count() {
            release(batch, start..batch.count())?;
        }
        if batch.followed_by.is_some() { self.release_waiting(release) } else { Ok(()) }
    }

    fn count(&mut self, fit: SoftFit) {
        let vote = match fit {
            SoftFit::Silent => 0,
            SoftFit::Exact => 3,
            SoftFit::Blurred => i32::from(!self.is_strict),
            SoftFit::Displaced => -4,
        };
        self.lead = (self.lead + vote).clamp(-2 * DECISIVE_LEAD, 2 * DECISIVE_LEAD);
    }

    fn release_waiting<E>(
        &mut self,
        release: &mut impl FnMut(&Batch, Range<usize>) -> Result<(), E>,
    ) -> Result<(), E> {
        for mut frame in self.waiting.drain(..) {
            if self.lead < i32::from(self.is_strict)
                && frame.soft.readings[0].fit != SoftFit::Silent
            {
                frame.refuse(0, Some(Doubt::Slip));
                frame.gather_data_again();
            }
            release(&frame, 0..1)?;
        }
        Ok(())
    }
}
