//! The third stage, for frames whose lock may move. It follows the lock from record to record, lets
//! the [`watch`] confirm frames, and asks the [judge](super::judge) where that cannot.
//!
//! Every step is taken at a place in the input, and sees the input only up to there. So the
//! results do not depend on the pieces in which the input comes, or on what the cutter has guessed.

mod budget;
mod release;
mod watch;

use std::ops::Range;

use watch::{Reason, Watch};

use super::Doubt;
use super::batch::Batch;
use super::chunk::Supply;
use super::clue::Clue;
use super::judge::{Case, Ending, FADING_RECORDS, Judge, Ruling};
use super::lock::Lock;
use super::outlet::{Outlet, Release};
use super::plan::Plan;
use super::store::{Present, Store};
use super::survey::Survey;
use crate::error::Error;

/// After the lock has changed, so many records are decoded in it at first. Then the number doubles.
const FIRST_RECORDS: usize = 8;

pub struct Tracker {
    /// The record after the last one that was released.
    origin: Lock,
    /// The first record that waits. It lies after the origin if a fade was too long to be held.
    first_waiting: Lock,
    /// The record after the last one that waits.
    cursor: Lock,
    watch: Watch,
    judge: Judge,
    store: Store,
    /// Records that the cutter's guess has missed.
    own_survey: Survey,
    survey_records: usize,
    /// The accident of which good frames are warned, if they are released without a ruling.
    doubt: Option<Doubt>,
}

/// One call's view of the pipeline.
struct Step<'a, 'b, R> {
    plan: &'a Plan,
    present: Present<'b>,
    outlet: &'a mut Outlet,
    release: &'a mut R,
    /// The input has arrived up to here.
    end: i64,
}

impl Tracker {
    pub fn new(plan: &Plan) -> Self {
        Self {
            origin: Lock::default(),
            first_waiting: Lock::default(),
            cursor: Lock::default(),
            watch: Watch::new(plan),
            judge: Judge::default(),
            store: Store::default(),
            own_survey: Survey::new(plan),
            survey_records: FIRST_RECORDS,
            doubt: None,
        }
    }

    /// The lock in which the next records are expected.
    pub fn lock(&self) -> Lock {
        self.cursor
    }

    /// Takes the next piece, and releases the frames that are now certain.
    pub fn accept<E: From<Error>>(
        &mut self,
        plan: &Plan,
        (present, followed_by): (Present<'_>, Option<Supply>),
        outlet: &mut Outlet,
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        let end = plan.air(present.chunk).end();
        let step = &mut Step { plan, present, outlet, release, end };
        self.follow(step, followed_by.is_some())?;
        match followed_by {
            Some(Supply::End) => return self.end(step),
            Some(_) => self.pause(step)?,
            None => (),
        }
        self.store.keep(plan, &mut step.present, self.span(plan, end).start);
        Ok(())
    }

    /// The positions up to `end` that the judge may read. It compares a record with the one before.
    fn span(&self, plan: &Plan, end: i64) -> Range<i64> {
        self.first_waiting.start - plan.period * 3 / 2 - plan.overhang..end
    }

    /// Shows the watch all the records that have arrived.
    fn follow<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
        is_silent: bool,
    ) -> Result<(), E> {
        let plan = step.plan;
        while let available @ 1.. = plan.records_before(self.cursor, step.end, is_silent) {
            let surveys = [&*step.present.survey, &self.own_survey];
            let Some(clues) =
                surveys.into_iter().find_map(|survey| survey.clues_from(plan, self.cursor))
            else {
                self.survey(step, available)?;
                continue;
            };
            let (taken, mut reason) = self.watch.take(clues);
            self.cursor = plan.after(self.cursor, taken);
            if reason.is_none() && self.watch.is_searching() && self.has_sighting(step) {
                reason = Some(Reason::Stuck);
            }
            if let Some(reason) = reason {
                self.release_confirmed(step)?;
                self.look(step, reason, Ending::Open)?;
            }
        }
        self.release_confirmed(step)
    }

    /// Whether a record that has now arrived begins with a sync word. The judge looks ever more seldom
    /// at noise, and a signal's first frames must not wait for that.
    fn has_sighting(&mut self, step: &mut Step<'_, '_, impl Sized>) -> bool {
        let (plan, horizon) = (step.plan, step.end.min(self.cursor.start + step.plan.overhang));
        let air = self.store.open(plan, &mut step.present, self.span(plan, horizon)).air;
        self.judge.scout(plan, air, self.first_waiting)
    }

    fn survey<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
        available: usize,
    ) -> Result<(), E> {
        let (plan, guessed) = (step.plan, step.present.survey.first);
        let mut count = available.min(self.survey_records).min(plan.framing.batch_frames());
        if guessed.is_in_step(self.cursor, plan.period) && guessed.start > self.cursor.start {
            count = count.min(((guessed.start - self.cursor.start) / plan.period) as usize);
        }
        self.survey_records = self.survey_records.saturating_mul(2);
        let span =
            self.span(plan, step.end.min(plan.after(self.cursor, count).start + plan.overhang));
        let mut shelf = self.store.open(plan, &mut step.present, span);
        self.own_survey.of_records(plan, shelf.decoder, shelf.air, (self.cursor, count))?;
        shelf.put(std::mem::replace(&mut self.own_survey.batch, Batch::new(plan)));
        Ok(())
    }

    /// A frame that shows no sign of an accident does not wait while the sender is silent.
    fn pause<E: From<Error>>(&mut self, step: &mut Step<'_, '_, impl Release<E>>) -> Result<(), E> {
        let ends_soundly = |watch: &Watch| {
            watch.waiting.last().is_some_and(|clue| clue.is_informative && clue.signs == 0)
        };
        if step.plan.sync.is_some() || (self.watch.is_held() && ends_soundly(&self.watch)) {
            self.look(step, Reason::Stuck, Ending::Paused)?;
            self.follow(step, true)?;
        }
        if step.plan.sync.is_none()
            && !self.watch.is_held()
            && (ends_soundly(&self.watch) || !self.watch.has_alarms())
        {
            self.watch.confirm_first(self.watch.waiting.len());
        }
        self.release_confirmed(step)
    }

    /// Releases all that is left.
    fn end<E: From<Error>>(&mut self, step: &mut Step<'_, '_, impl Release<E>>) -> Result<(), E> {
        let (plan, end) = (step.plan, step.end);
        if plan.sync.is_some() {
            self.look(step, Reason::Stuck, Ending::Ended)?;
            let is_in_step =
                step.outlet.has_frames() && plan.costs().ends_in_step(self.origin, end);
            let count = if is_in_step { plan.records_before(self.origin, end, true) } else { 0 };
            // The judge has left these frames out, so nothing shows their polarity.
            self.doubt = Some(Doubt::Flip);
            self.release_until(step, plan.after(self.origin, count))?;
            return self.release_begun_marker(step);
        }
        let mut tail = self.tail(step)?;
        let is_plain = |tail: &Batch| tail.is_good(0) && !tail.answer(0).changes_an_end();
        if self.watch.has_alarms() || self.watch.is_held() || !tail.as_ref().is_none_or(is_plain) {
            self.look(step, Reason::Stuck, Ending::Ended)?;
            tail = self.tail(step)?;
        }
        self.release_until(
            step,
            plan.after(self.origin, plan.records_before(self.origin, end, true)),
        )?;
        tail.map_or(Ok(()), |tail| step.outlet.release(plan, &tail, 0..1, step.release))
    }

    /// The short frame that follows the last whole one, if any bytes are left for it.
    fn tail<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
    ) -> Result<Option<Batch>, E> {
        let (plan, span) = (step.plan, self.span(step.plan, step.end));
        let lock = plan.after(self.origin, plan.records_before(self.origin, step.end, true));
        if step.end - lock.start < plan.byte {
            return Ok(None);
        }
        let shelf = self.store.open(plan, &mut step.present, span);
        Ok(shelf.decoder.decode_tail(plan, shelf.air, lock)?)
    }

    /// Asks the judge about the frames that wait, and carries out its ruling.
    fn look<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
        reason: Reason,
        ending: Ending,
    ) -> Result<(), E> {
        let (plan, judged) = (step.plan, self.watch.waiting.clone());
        let horizon = if ending == Ending::Open {
            step.end.min(self.cursor.start + plan.overhang)
        } else {
            step.end
        };
        let may_have_tail = ending == Ending::Ended && plan.sync.is_none();
        let case = Case {
            has_good_tail: may_have_tail && self.tail(step)?.is_some_and(|tail| tail.is_good(0)),
            origin: step.outlet.has_frames().then_some(self.origin),
            first: self.first_waiting,
            clues: &judged,
            ending,
            is_overdrawn: self.watch.need.is_overdrawn(),
            is_full: reason == Reason::Full,
            is_proven: self.watch.is_proven(),
            allowance: if reason == Reason::Curious { 0 } else { self.watch.need.units() },
        };
        let span = self.span(plan, horizon);
        let (ruling, work) =
            self.judge.examine(self.store.open(plan, &mut step.present, span), &case)?;
        tracing::trace!(?reason, records = judged.len(), work, "the judge has looked");
        if reason == Reason::Curious { &mut self.watch.curiosity } else { &mut self.watch.need }
            .spend(work);
        match ruling {
            Some(ruling) => self.carry_out(step, ruling, (reason, &judged))?,
            None => self.watch.acquit(&judged, reason != Reason::Curious),
        }
        self.release_confirmed(step)?;
        if reason == Reason::Full && self.watch.waiting.len() + FADING_RECORDS >= judged.len() {
            // Without a sync word the lock is believed. With one, this is a fade or only noise.
            let count = self.watch.waiting.len() / 2;
            self.watch.forget(count);
            if plan.sync.is_none() {
                self.release_until(step, plan.after(self.first_waiting, count))?;
            } else {
                self.first_waiting = plan.after(self.first_waiting, count);
            }
        }
        Ok(())
    }

    fn carry_out<E: From<Error>>(
        &mut self,
        step: &mut Step<'_, '_, impl Release<E>>,
        ruling: Ruling,
        (reason, judged): (Reason, &[Clue]),
    ) -> Result<(), E> {
        let (plan, first_judged, last_judged) = (step.plan, self.first_waiting, self.cursor);
        for (frame, exit) in &ruling.frames {
            self.bridge(step, frame.first)?;
            step.outlet.release(plan, frame, 0..1, step.release)?;
            (self.origin, self.first_waiting) = (*exit, *exit);
        }
        self.watch.set_proven(ruling.is_proven);
        let stays = self.first_waiting.is_in_step(first_judged, plan.period)
            && self.first_waiting.start <= last_judged.start;
        if stays {
            self.watch
                .forget(((self.first_waiting.start - first_judged.start) / plan.period) as usize);
        } else {
            (self.cursor, self.survey_records) = (self.origin, FIRST_RECORDS);
            self.watch.restart();
        }
        if !ruling.pending.is_empty() {
            self.watch
                .adjourn(((last_judged.start - self.cursor.start) / plan.period).max(0) as usize);
        } else {
            self.watch.acquit(if stays { judged } else { &[] }, reason != Reason::Curious);
        }
        Ok(())
    }
}
