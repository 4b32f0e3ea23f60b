//! Which part of a span is searched for other locks, and how far the budget lets that go.

use super::inquiry::Inquiry;
use super::{Case, Ending};
use crate::error::Result;
use crate::receive::air::Air;
use crate::receive::clue::{CHANGED, Clue, FAILED, FRAME_BITS, MISSING, TURNED};
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;
use crate::receive::propose::{rows, sync_words};

#[derive(Default)]
pub struct Search {
    /// The input before this position has been searched.
    searched: Option<i64>,
}

impl Search {
    /// Searches what has not been searched, as far as the allowance goes.
    pub fn propose(&mut self, inquiry: &mut Inquiry<'_>, case: &Case<'_>) -> Result<Vec<Lock>> {
        let (plan, end) = (inquiry.shelf.plan, inquiry.shelf.air.end());
        let first = self.searched.unwrap_or(i64::MIN).max(case.first.start - plan.period / 2);
        let Some(sync) = &plan.sync else { return self.search_rows(inquiry, case, first) };
        let is_in_lock = |clue: &Clue| clue.has_sync && clue.signs & (MISSING | TURNED) == 0;
        let has_failed = |clue: &Clue| clue.signs & FAILED != 0 && plan.has_weak_sync();
        if case.ending == Ending::Open
            && case.clues.iter().all(|clue| is_in_lock(clue) && !has_failed(clue))
        {
            return Ok(Vec::new());
        }
        // A sync word is looked at once its record has arrived, or if nothing more will.
        let whole = end - plan.period - plan.overhang + 1;
        let mut starts = first..if case.ending == Ending::Open { whole } else { end };
        if plan.has_weak_sync() {
            // Most of its sightings need a row to be decoded, so this search is on the budget.
            if case.allowance <= 0 && case.ending != Ending::Ended {
                return Ok(Vec::new());
            }
            starts.start = starts.start.max(starts.end - 12 * plan.period);
            inquiry.work += 3 * (starts.end - starts.start).max(0) / plan.byte;
        }
        self.searched = Some(whole.max(first));
        sync_words::find(&mut inquiry.shelf, sync, starts, &mut inquiry.work)
    }

    /// Returns whether a sync word lies in what has not been searched. If none does, that is done with.
    pub fn scout(&mut self, plan: &Plan, air: Air<'_>, first: Lock) -> bool {
        let first = self.searched.unwrap_or(i64::MIN).max(first.start - plan.period / 2);
        let starts = first..air.end() - plan.period - plan.overhang + 1;
        let is_found =
            plan.sync.as_ref().is_some_and(|sync| !sync.find(air, starts.clone()).is_empty());
        self.searched = Some(if is_found { first } else { starts.end.max(first) });
        is_found
    }

    /// Tries the records that fail or say little: first the newest, and then others.
    fn search_rows(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        case: &Case<'_>,
        first: i64,
    ) -> Result<Vec<Lock>> {
        const MOST_RECORDS: usize = 3;
        let plan = inquiry.shelf.plan;
        // Where shifts do not rotate the frame, its corrections do not show the true lock.
        let is_unclear = |clue: &Clue| match clue.signs {
            0 => clue.is_informative && clue.frame_bits < FRAME_BITS,
            signs => {
                signs & (FAILED | CHANGED) != 0
                    || clue.frame_bits < FRAME_BITS
                    || !plan.shifts_rotate()
            }
        };
        let whole = case.clues.len().saturating_sub(usize::from(case.ending != Ending::Ended));
        let unclear = (0..whole).filter(|&index| is_unclear(&case.clues[index]));
        let records: Vec<Lock> = unclear
            .map(|index| plan.after(case.first, index))
            .filter(|lock| lock.start >= first)
            .collect();
        let mut locks = Vec::new();
        for &record in records.iter().rev().step_by(records.len().div_ceil(MOST_RECORDS).max(1)) {
            if inquiry.work >= case.allowance
                && (case.ending != Ending::Ended || Some(&record) != records.last())
            {
                break;
            }
            self.searched = self.searched.max(Some(record.start + 1));
            locks.extend(rows::find(&mut inquiry.shelf, record, &mut inquiry.work)?);
        }
        Ok(locks)
    }
}
