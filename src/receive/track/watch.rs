//! The policy for lock: when a frame is confirmed, and when the judge must look.
//!
//! Each record *supports* its lock with some bits: its frame by decoding without a sign of a shift,
//! and the next sync word by being there. A frame is *confirmed* once the records after it have given
//! enough support. Until then it *waits*. A sign of an accident is an *alarm*. The judge is asked
//! if the alarm is a strong one, or if the frames stay unconfirmed.

use super::budget::Account;
use crate::receive::clue::{
    BURST, CHANGED, Clue, FAILED, FRAME_BITS, MISSING, REPEATED, SHIFTED, Signs, TURNED,
};
use crate::receive::judge::{CONFIRMING_BITS, FADING_RECORDS};
use crate::receive::plan::Plan;

/// A lost frame or a missing sync word takes this much support away. It is more than noise earns by
/// decoding under a weak code.
const FAILURE_BITS: i32 = 2;

/// The judge is shown this many records after an alarm.
const RECORDS_AHEAD: usize = FADING_RECORDS + 1;

/// Frames without sync words are stuck if this many wait and one has failed, or else twice as many.
/// Fewer are common on a noisy link.
const STUCK_RECORDS: usize = 8;

/// No more than this waits: in records, in their bytes, and in soft values.
const MOST_RECORDS: usize = 2048;
const MOST_BYTES: usize = 2 << 20;
const MOST_VALUES: usize = 8 << 20;

/// However large they are, so many may wait. At the classic radius one frame in four has a sign, and
/// with one record less the judge would have to look three times as often.
const LEAST_RECORDS: usize = RECORDS_AHEAD + 3;

/// A sign that the judge has found harmless in all of the last frames is ignored for this many more.
const USUAL_RECORDS: usize = 512;

/// Why the judge must look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// The frames might be confirmed, but they show a strong sign.
    Curious,
    /// They cannot be confirmed without the judge.
    Stuck,
    /// No more can wait.
    Full,
}

pub struct Watch {
    pub waiting: Vec<Clue>,
    /// The records before those that are confirmed, and have not been collected.
    confirmed: usize,
    /// No run of the last records has more support than this.
    support: i32,
    /// The number of records until the alarms are dealt with, if there are any.
    due: Option<usize>,
    /// If the judge must look before any frame is confirmed, the reason.
    hold: Option<Reason>,
    last: Clue,
    /// The signs that are usual, and the bytes of the outer parity that usually repeat.
    usual: Signs,
    usual_repeats: u64,
    /// The number of records so far, the number at which the usual signs count again, and the
    /// number that have earned their work.
    taken: usize,
    usual_until: usize,
    paid: usize,
    /// While the named sync word is not known to stand right before the frames: how many more frames
    /// must show no sign.
    unproven: usize,
    pub curiosity: Account,
    pub need: Account,
    has_sync: bool,
    has_weak_sync: bool,
    record_bytes: usize,
    limit: usize,
}

impl Watch {
    pub fn new(plan: &Plan) -> Self {
        let record_bytes = plan.framing.record_bytes();
        let by_values = if plan.is_soft { MOST_VALUES / plan.period as usize } else { usize::MAX };
        Self {
            waiting: Vec::new(),
            confirmed: 0,
            support: 0,
            due: None,
            hold: None,
            last: Clue::FAILURE,
            usual: 0,
            usual_repeats: 0,
            taken: 0,
            usual_until: 0,
            paid: 0,
            unproven: if plan.sync.is_some() {
                (CONFIRMING_BITS / i32::from(FRAME_BITS)) as usize
            } else {
                0
            },
            curiosity: Account::CURIOSITY,
            need: Account::NEED,
            has_sync: plan.sync.is_some(),
            has_weak_sync: plan.has_weak_sync(),
            record_bytes,
            limit: MOST_RECORDS.min(MOST_BYTES / record_bytes).min(by_values).max(LEAST_RECORDS),
        }
    }

    pub fn is_proven(&self) -> bool {
        self.unproven == 0
    }

    /// Once the judge has begun to vote on the sync word, it has the last word.
    pub fn set_proven(&mut self, is_proven: bool) {
        self.unproven = if is_proven { 0 } else { usize::MAX };
    }

    /// Whether the sync word has been missing since the start, or for longer than an accident would
    /// explain. A weak one is left out, since noise has it in every record.
    pub fn is_searching(&self) -> bool {
        let is_missing = |clue: &Clue| !clue.has_sync && clue.signs & MISSING != 0;
        self.has_sync
            && !self.has_weak_sync
            && self.waiting.len() >= self.taken.clamp(1, 2 * RECORDS_AHEAD)
            && self.waiting.iter().rev().take(2 * RECORDS_AHEAD).all(is_missing)
    }

    /// Takes clues until the judge must look, or one that leaves it searching. Returns how many it took, and the reason.
    pub fn take(&mut self, clues: &[Clue]) -> (usize, Option<Reason>) {
        let mut taken = self.take_quiet(clues);
        while let Some(&clue) = clues.get(taken) {
            self.take_one(clue);
            taken += 1;
            if (self.due.is_some() || self.waiting.len() >= self.limit)
                && let Some(reason) = self.count_down()
            {
                return (taken, Some(reason));
            } else if self.is_searching() {
                break;
            }
            taken += self.take_quiet(&clues[taken..]);
        }
        (taken, None)
    }

    fn take_one(&mut self, clue: Clue) {
        self.taken += 1;
        let signs = (clue.signs | self.repetition(self.last, clue)) & !self.usual_signs();
        let clue = Clue { signs, ..clue };
        if clue.signs != 0 || self.unproven > 0 {
            self.notice(clue);
        }
        self.last = clue;
        self.waiting.push(clue);
        self.add_support(self.frame_support(clue) + self.sync_support(clue));
    }

    /// The fast path in lock: it takes the first clues at once, as far as they have no sign.
    fn take_quiet(&mut self, clues: &[Clue]) -> usize {
        if self.due.is_some() || self.unproven > 0 {
            return 0;
        }
        let room = self.limit.saturating_sub(self.waiting.len() + 1);
        let (mut last, mut count, mut support) = (&self.last, 0, 0);
        for clue in clues.iter().take(room) {
            if clue.signs != 0 || self.repetition(*last, *clue) != 0 {
                break;
            }
            support += i32::from(clue.frame_bits) + i32::from(clue.next_sync_bits);
            (last, count) = (clue, count + 1);
        }
        (self.last, self.taken) = (*last, self.taken + count);
        self.waiting.extend_from_slice(&clues[..count]);
        self.add_support(support);
        count
    }

    fn add_support(&mut self, bits: i32) {
        self.support = (self.support + bits).clamp(0, 1 << 20);
    }

    fn usual_signs(&self) -> Signs {
        if self.taken < self.usual_until { self.usual } else { 0 }
    }

    /// The sign that a frame's outer parity gives, beside that of the frame before.
    #[inline]
    fn repetition(&self, before: Clue, clue: Clue) -> Signs {
        let (is_unusual, sign) = match self.usual_repeats {
            0 => (clue.outer_parity as u8 == before.outer_parity as u8, REPEATED),
            usual => (clue.repeats(before) != usual, CHANGED),
        };
        if is_unusual && clue.is_informative && before.is_informative { sign } else { 0 }
    }

    /// The number of records that have been confirmed since the last call.
    pub fn collect(&mut self) -> usize {
        self.confirm();
        std::mem::take(&mut self.confirmed)
    }

    fn frame_support(&self, clue: Clue) -> i32 {
        match clue.signs & (FAILED | SHIFTED) {
            0 => clue.frame_bits.into(),
            FAILED if !self.has_sync => -FAILURE_BITS,
            _ => 0,
        }
    }

    fn sync_support(&self, clue: Clue) -> i32 {
        match clue.signs {
            signs if signs & (MISSING | TURNED) != 0 => -FAILURE_BITS,
            // Regular data can hold a short sync word in every record.
            signs if signs & FAILED != 0 && self.has_weak_sync => 0,
            _ => clue.next_sync_bits.into(),
        }
    }

    /// The signs of a record that its next sync word does not dispel.
    fn alarms(&self, clue: Clue) -> Signs {
        let is_confirmed = i32::from(clue.next_sync_bits) >= CONFIRMING_BITS;
        if is_confirmed { clue.signs & BURST } else { clue.signs }
    }

    pub fn has_alarms(&self) -> bool {
        self.waiting.iter().any(|&clue| self.alarms(clue) != 0)
    }

    /// Deals with a clue that has signs, before it joins the waiting ones.
    fn notice(&mut self, clue: Clue) {
        let alarms = self.alarms(clue);
        // Support is about to be taken away, and must confirm what it can first.
        if alarms & (FAILED | MISSING | TURNED) != 0 {
            self.confirm();
        }
        if self.unproven > 0 && clue.is_informative {
            let is_sound = clue.signs == 0
                && clue.has_sync
                && !self.waiting.iter().any(|clue| clue.signs & SHIFTED != 0);
            self.unproven -= usize::from(is_sound);
            match self.unproven {
                0 if !self.has_alarms() => (self.hold, self.due) = (None, None),
                _ => self.hold_for(Reason::Stuck, STUCK_RECORDS),
            }
        }
        if alarms == 0 {
            return;
        }
        let is_strong = |signs: Signs| signs.count_ones() >= 2 || signs & (BURST | FAILED) != 0;
        if alarms & TURNED != 0 {
            self.hold_for(Reason::Stuck, RECORDS_AHEAD);
        } else if is_strong(alarms) || self.alarms(self.last) != 0 || self.taken == 1 {
            self.curiosity.earn((self.taken - self.paid) * self.record_bytes);
            self.paid = self.taken;
            if self.curiosity.units() > 0 {
                let is_confirmed = i32::from(clue.next_sync_bits) >= CONFIRMING_BITS;
                self.hold_for(Reason::Curious, if is_confirmed { 1 } else { RECORDS_AHEAD });
            }
        }
        self.due.get_or_insert(RECORDS_AHEAD + 1);
    }

    /// Confirms no more frames until the judge has looked, `records` after the next one.
    fn hold_for(&mut self, reason: Reason, records: usize) {
        if self.hold.is_none() {
            self.confirm();
            self.due = Some(records + 1);
        }
        self.hold = self.hold.max(Some(reason));
    }

    fn count_down(&mut self) -> Option<Reason> {
        self.due = self.due.map(|records| records.saturating_sub(1));
        let is_due = self.due == Some(0);
        if !is_due && self.waiting.len() < self.limit {
            return None;
        }
        self.confirm();
        let is_stuck = self.is_stuck();
        if is_due && is_stuck {
            self.need.earn(RECORDS_AHEAD.max(self.patience()) * self.record_bytes);
        }
        if self.waiting.len() >= self.limit {
            return Some(self.hold.filter(|&hold| hold == Reason::Curious).unwrap_or(Reason::Full));
        } else if !is_due {
            return None;
        } else if self.hold.is_some() {
            return self.hold.max((is_stuck && self.need.units() > 0).then_some(Reason::Stuck));
        }
        self.due = self.has_alarms().then_some(self.patience());
        // The search for a sync word takes a fixed time for each byte, so it needs no budget.
        (self.due.is_some() && is_stuck && (self.has_sync || self.need.units() > 0))
            .then_some(Reason::Stuck)
    }

    fn is_stuck(&self) -> bool {
        let has_failed = || self.waiting.iter().any(|clue| clue.signs & FAILED != 0);
        match self.waiting.len() {
            count if self.has_sync => count >= RECORDS_AHEAD,
            count => count >= 2 * STUCK_RECORDS || (count >= STUCK_RECORDS && has_failed()),
        }
    }

    /// The records from one look to the next, if it has confirmed nothing. They grow, so that the work
    /// stays linear. But a lone frame behind a sync word must not wait long.
    fn patience(&self) -> usize {
        let most = if self.has_sync { (16 << 10) / self.record_bytes } else { usize::MAX };
        (self.waiting.len() / 2).min(most).max(RECORDS_AHEAD)
    }

    /// Confirms the frames that have enough support after them.
    fn confirm(&mut self) {
        if self.support < CONFIRMING_BITS || self.hold.is_some() {
            return;
        }
        let (mut sum, mut most, mut count) = (0, 0, self.waiting.len());
        while let Some(&clue) = self.waiting[..count].last() {
            sum += self.sync_support(clue);
            if sum >= CONFIRMING_BITS {
                break;
            }
            sum += self.frame_support(clue);
            (most, count) = (most.max(sum), count - 1);
        }
        self.support = most;
        self.confirm_first(count);
    }

    pub fn confirm_first(&mut self, count: usize) {
        self.forget(count);
        self.confirmed += count;
    }

    /// The first records no longer wait.
    pub fn forget(&mut self, count: usize) {
        self.waiting.drain(..count.min(self.waiting.len()));
    }

    /// The lock has changed.
    pub fn restart(&mut self) {
        self.waiting.clear();
        (self.support, self.usual, self.usual_repeats, self.last) = (0, 0, 0, Clue::FAILURE);
    }

    pub fn is_held(&self) -> bool {
        self.hold.is_some()
    }

    /// The judge cannot rule yet, and must look again after the records that it has seen.
    pub fn adjourn(&mut self, unseen_before: usize) {
        (self.hold, self.due) = (Some(Reason::Stuck), Some(unseen_before + self.patience()));
    }

    /// The judge has found no accident, so the signs of a shift were only damage. `judged` are the
    /// clues that it was shown. Signs that persist are harmless only if it could search too.
    pub fn acquit(&mut self, judged: &[Clue], has_searched: bool) {
        let persist =
            judged.iter().rev().take(RECORDS_AHEAD - 1).all(|clue| clue.signs & SHIFTED != 0);
        if persist && !has_searched && !self.has_sync {
            (self.hold, self.due) = (None, Some(RECORDS_AHEAD));
            return;
        } else if self.unproven > 0 && judged.iter().any(|clue| clue.is_informative) {
            return self.adjourn(0);
        }
        if let Some(last) = judged.last_chunk::<{ RECORDS_AHEAD + 1 }>() {
            let common = last.iter().fold(SHIFTED, |signs, clue| signs & clue.signs);
            if common != 0 {
                let usual = self.usual_signs();
                self.usual_repeats = last
                    .windows(2)
                    .fold(u64::MAX, |repeats, pair| repeats & pair[1].repeats(pair[0]));
                (self.usual, self.usual_until) =
                    (usual | (common & !(REPEATED | CHANGED)), self.taken + USUAL_RECORDS);
            }
        }
        self.waiting.iter_mut().for_each(|clue| clue.signs &= !SHIFTED);
        self.last.signs &= !SHIFTED;
        self.support = CONFIRMING_BITS;
        self.hold = None;
        self.due = self.has_alarms().then_some(self.patience());
        // The frames before a fade have only their own sync words.
        let marked = self.waiting.iter().take_while(|clue| clue.has_sync).count();
        self.confirm_first(marked.min(self.waiting.len().saturating_sub(FADING_RECORDS)));
    }
}
