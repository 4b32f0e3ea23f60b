//! How the tracker passes on the frames that need no ruling: confirmed ones, and those in a gap.

use super::{Step, Tracker};
use crate::error::Error;
use crate::receive::Doubt;
use crate::receive::batch::Batch;
use crate::receive::lock::{Lock, NEAR};
use crate::receive::outlet::Release;

/// If the first sync word is in step with the start of soft values, up to this many records before it
/// count as lost frames.
const MOST_FADED_AT_START: usize = 32;

impl Tracker {
    /// If the input ends inside a sync word, the frame behind that is cut off.
    pub(super) fn release_begun_marker<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
    ) -> Result<(), E> {
        let (plan, span) = (step.plan, self.span(step.plan, step.end));
        let bytes = ((step.end - self.origin.start) / plan.byte).max(0) as usize;
        let Some(begun) =
            plan.framing.marker().get(..bytes).filter(|_| bytes > 0 && step.outlet.has_frames())
        else {
            return Ok(());
        };
        let shelf = self.store.open(plan, &mut step.present, span);
        if shelf.decoder.read(plan, shelf.air, self.origin, bytes) != begun {
            return Ok(());
        }
        let mut lost = Batch::of_lost_frames(plan, self.origin, 1);
        lost.notes[0].is_cut_off = true;
        step.outlet.release(plan, &lost, 0..1, step.release)
    }

    /// Releases the frames that lay between the origin and the next one of a ruling.
    pub(super) fn bridge<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
        next: Lock,
    ) -> Result<(), E> {
        let plan = step.plan;
        if !step.outlet.has_frames() {
            self.origin.orientation = next.orientation;
        }
        let (periods, shift) = self.origin.periods_to(next, plan.period);
        let end = plan.after(self.origin, periods.max(0) as usize);
        if self.origin.is_in_step(next, plan.period) {
            return self.release_until(step, end);
        }
        // Other gaps hold no frames: they are a header, or the noise between two packets.
        let most_shift = match (&plan.sync, step.outlet.has_frames()) {
            (None, true) => plan.period,
            (None, false) => plan.costs().most_shift,
            (Some(_), true) if self.origin == self.first_waiting => NEAR,
            (Some(_), _) => -1,
        };
        let doubt = if shift == 0 { Doubt::Flip } else { Doubt::Slip };
        while shift.abs() <= most_shift && self.origin.start < end.start {
            let (span, count) =
                (self.span(plan, step.end), (end.start - self.origin.start) / plan.period);
            let mut shelf = self.store.open(plan, &mut step.present, span);
            let (batch, index) = shelf.frame(self.origin, count as usize)?;
            let mut lost = batch.single(index);
            lost.refuse(0, Some(doubt));
            step.outlet.release(plan, &lost, 0..1, step.release)?;
            self.origin = plan.after(self.origin, 1);
        }
        Ok(())
    }

    pub(super) fn release_confirmed<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
    ) -> Result<(), E> {
        match self.watch.collect() {
            0 => Ok(()),
            count => self.release_until(step, step.plan.after(self.first_waiting, count)),
        }
    }

    /// Releases the frames from the origin up to a record that is in step with it, as they decode.
    pub(super) fn release_until<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
        end: Lock,
    ) -> Result<(), E> {
        let plan = step.plan;
        if plan.is_soft && !step.outlet.has_frames() {
            self.skip_first_noise(step, end)?;
        }
        while let count @ 1.. = ((end.start - self.origin.start) / plan.period).max(0) as usize {
            let unheld =
                ((self.first_waiting.start - self.origin.start) / plan.period).max(0) as usize;
            let count = if unheld > 0 {
                let lost = Batch::of_lost_frames(
                    plan,
                    self.origin,
                    count.min(unheld).min(plan.framing.batch_frames()),
                );
                step.outlet.release(plan, &lost, 0..lost.count(), step.release)?;
                lost.count()
            } else {
                self.release_held(step, count)?
            };
            self.origin = plan.after(self.origin, count);
        }
        if self.origin.start >= self.first_waiting.start {
            self.first_waiting = self.origin;
        }
        Ok(())
    }

    /// Soft values may begin with any amount of noise, which may happen to be whole records. In a
    /// file of bytes those are likelier to be destroyed frames, which must not go unreported.
    fn skip_first_noise(
        &mut self,
        step: &mut Step<'_, '_, impl Sized>,
        end: Lock,
    ) -> Result<(), Error> {
        let (plan, span) = (step.plan, self.span(step.plan, step.end));
        let Some(sync) = plan.sync.as_ref().filter(|_| self.origin.start < end.start) else {
            return Ok(());
        };
        let mut shelf = self.store.open(plan, &mut step.present, span);
        let held = Lock {
            start: self.first_waiting.start.clamp(self.origin.start, end.start),
            ..self.origin
        };
        let mut first = held;
        while first.start < end.start && !sync.is_seen(shelf.air, first) {
            first = plan.after(first, 1);
        }
        while first != held
            && shelf.frame(first.moved(-plan.period), 1).map(|(batch, at)| batch.is_good(at))?
        {
            first = first.moved(-plan.period);
        }
        if first.start > plan.after(self.origin, MOST_FADED_AT_START).start {
            self.origin = first;
        }
        Ok(())
    }

    /// Releases up to `count` frames from the origin on, and returns how many.
    fn release_held<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
        count: usize,
    ) -> Result<usize, E> {
        let (plan, lock, span) = (step.plan, self.origin, self.span(step.plan, step.end));
        if self.store.find(&step.present.survey.batch, lock).is_none() {
            let end = step.end.min(plan.after(lock, count).start + plan.overhang);
            self.store.open(plan, &mut step.present, span.start..end).frame(lock, count)?;
        }
        let (batch, first) =
            self.store.find(&step.present.survey.batch, lock).expect("a decoded frame");
        let mut frames = first..batch.count().min(first + count);
        let was_confined = |&index: &usize| batch.notes[index].was_confined;
        if plan.sync.is_some() && !plan.code().symbols_fill_bytes() {
            frames.end = frames.clone().skip(1).find(was_confined).unwrap_or(frames.end);
        }
        if let (Some(sync), true) = (&plan.sync, was_confined(&first)) {
            // Between two sync words, a symbol outside the field is no accident but a wrong input.
            // Noise has sync words too, if its symbols are small.
            let is_true_lock =
                batch.is_good(first) || lock.is_in_step(Lock::default(), plan.period);
            let air = self.store.open(plan, &mut step.present, span).air;
            if is_true_lock && sync.is_seen(air, lock) && sync.is_seen(air, plan.after(lock, 1)) {
                let start = plan.codeword_of(lock);
                let mut codeword = air.bits(start, plan.code().frame_bytes(), false).into_owned();
                plan.framing.randomize(&mut codeword);
                plan.code().check_symbols(&codeword, plan.stored_byte(start.start))?;
            }
        }
        let (batch, _) =
            self.store.find(&step.present.survey.batch, lock).expect("a decoded frame");
        if self.doubt.is_some() && batch.is_good(first) {
            let mut frame = batch.single(first);
            frame.notes[0].doubt = self.doubt;
            return step.outlet.release(plan, &frame, 0..1, step.release).map(|()| 1);
        } else if self.doubt.is_some() {
            frames.end = frames.clone().find(|&index| batch.is_good(index)).unwrap_or(frames.end);
        }
        step.outlet.release(plan, batch, frames.clone(), step.release)?;
        Ok(frames.len())
    }
}
