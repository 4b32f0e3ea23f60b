//! The third stage for packets: choosing among readings that overlap, and releasing the frames.

use super::reader::Reading;
use crate::error::Error;
use crate::receive::batch::{Batch, Notes};
use crate::receive::choose::costs::{LOST, SURE};
use crate::receive::choose::{Span, choose};
use crate::receive::guards;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;
use crate::receive::row_prober::RowProber;

pub struct PacketQueue {
    /// Readings that contend with each other, in the order of their starts.
    waiting: Vec<Reading>,
    /// Those that begin before this position may still join them.
    horizon: i64,
    /// Those that begin before this one have been ruled on.
    ruled: i64,
    /// Where the last frame that was released ended.
    origin: Option<Lock>,
    batch: Batch,
    rows: Option<Box<RowProber>>,
}

impl PacketQueue {
    pub fn new(plan: &Plan) -> Self {
        Self {
            waiting: Vec::new(),
            horizon: 0,
            ruled: 0,
            origin: None,
            batch: Batch::new(plan),
            rows: None,
        }
    }

    /// Takes the next readings, after which none will begin before `until`.
    pub fn accept<E: From<Error>>(
        &mut self,
        plan: &Plan,
        readings: impl Iterator<Item = Reading>,
        until: i64,
        release: &mut impl FnMut(&Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        for reading in readings {
            let (start, exit) = (reading.candidate.entry.start, reading.candidate.exit.start);
            if start >= self.horizon {
                self.rule(plan, release)?;
            }
            // A packet that was read during a pause comes again with the next piece.
            if start >= self.ruled {
                let first = self.waiting.first().map_or(start, |first| first.candidate.entry.start);
                let end = if reading.candidate.word.is_some() {
                    exit.min(first + 2 * plan.period)
                } else {
                    0
                };
                self.horizon = self.horizon.max(end).max(start + 1);
                self.waiting.push(reading);
            }
        }
        if until >= self.horizon { self.rule(plan, release) } else { Ok(()) }
    }

    fn rule<E: From<Error>>(
        &mut self,
        plan: &Plan,
        release: &mut impl FnMut(&Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let candidates = Vec::from_iter(self.waiting.iter().map(|reading| reading.candidate));
        let Some(last) = candidates.last() else { return Ok(()) };
        let path = choose(&plan.costs(), Span { origin: self.origin, end: None }, &candidates);
        for chosen in &path {
            self.hold(plan, chosen.index, false)?;
            match chosen.rival.filter(|_| self.batch.is_good(0)) {
                Some((lead, doubt)) if lead < LOST => self.batch.refuse(0, Some(doubt)),
                Some((lead, doubt)) if lead < SURE => self.batch.notes[0].doubt = Some(doubt),
                _ => (),
            }
            self.origin = Some(candidates[chosen.index].exit);
            release(&self.batch)?;
        }
        // Its marker may be noise, but its values are worth adding to those of another recording.
        if plan.keeps_values && path.is_empty() && last.word.is_none() {
            self.hold(plan, candidates.len() - 1, true)?;
            release(&self.batch)?;
        }
        (self.ruled, self.horizon) = (last.entry.start + 1, 0);
        self.waiting.clear();
        Ok(())
    }

    /// Makes the batch of a reading that waits.
    fn hold(&mut self, plan: &Plan, index: usize, is_faint: bool) -> Result<(), Error> {
        let (batch, reading) = (&mut self.batch, &mut self.waiting[index]);
        let (entry, exit) = (reading.candidate.entry, reading.candidate.exit);
        batch.hold(entry, &reading.frame, Notes { is_faint, ..reading.notes });
        batch.extent = Some(exit.start - entry.start);
        batch.moments.extend(plan.framing.signal().is_soft().then_some(reading.moments));
        batch.values.extend(plan.keeps_values.then(|| std::mem::take(&mut reading.values)));
        if batch.is_good(0) && !reading.notes.is_blank {
            guards::inspect(plan, batch, &mut self.rows)?;
        }
        if plan.gathers_data && !reading.frame.decoded.is_empty() {
            batch.gather_data();
        }
        Ok(())
    }
}
