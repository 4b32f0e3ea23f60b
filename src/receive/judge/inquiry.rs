//! The places at which the judge has decoded frames, and what it found there.

use std::collections::HashMap;

use super::{Case, Ending};
use crate::decode::Status;
use crate::error::Result;
use crate::receive::evidence::{Heard, Measure, Word, has_more_errors_at};
use crate::receive::lock::Lock;
use crate::receive::store::Shelf;

/// The noise is estimated from so many frames.
const SAMPLE_WORDS: usize = 24;

/// A place where a record may lie.
pub struct Slot<'a> {
    pub lock: Lock,
    /// The evidence of its sync word, if that is seen.
    pub sync_bits: Option<i32>,
    /// Its codeword, if it decodes.
    pub word: Option<Word<'a>>,
    /// Whether that is only the rotation of a word that decodes nearby. It is then a rival of that
    /// word, but cannot be passed on.
    pub is_derived: bool,
}

pub struct Inquiry<'a> {
    pub shelf: Shelf<'a>,
    pub case: &'a Case<'a>,
    pub slots: Vec<Slot<'a>>,
    index: HashMap<Lock, usize>,
    /// Whether the classic decoder has sufficed for all the frames so far. It seldom does for the
    /// bursts of a Viterbi decoder.
    pub is_classic: bool,
    /// The work so far, in the units of the budget.
    pub work: i64,
}

impl<'a> Inquiry<'a> {
    pub fn new(shelf: Shelf<'a>, case: &'a Case<'a>) -> Self {
        let is_classic = !shelf.plan.framing.signal().coding().is_convolutional;
        Self { shelf, case, slots: Vec::new(), index: HashMap::new(), is_classic, work: 2000 }
    }

    pub fn slot(&self, lock: Lock) -> Option<&Slot<'a>> {
        self.index.get(&lock).map(|&index| &self.slots[index])
    }

    /// A place that was proposed earlier has a lower rank.
    pub fn rank(&self, lock: Lock) -> Option<usize> {
        self.index.get(&lock).copied()
    }

    pub fn word(&self, lock: Lock) -> Option<&Word<'a>> {
        self.slot(lock)?.word.as_ref()
    }

    /// Near the radius, a frame may fail in its true lock and decode a few bytes away, where one of
    /// its errors lies outside. So each slot that fails gets the word that its neighbours imply.
    pub fn derive_words(&mut self) -> Result<()> {
        let (plan, air) = (self.shelf.plan, self.shelf.air);
        let mut decoded: Vec<Lock> =
            self.slots.iter().filter(|slot| slot.word.is_some()).map(|slot| slot.lock).collect();
        decoded.sort_by_key(|lock| lock.start);
        for index in 0..self.slots.len() {
            let lock = self.slots[index].lock;
            // Frames that are nearly alike decode at any distance, which matters for the believed lock.
            let reach = match lock.is_in_step(self.case.first, plan.period) {
                _ if !plan.shifts_rotate() => 0,
                true => plan.period / 2,
                false => plan.costs().most_shift,
            };
            let first = decoded.partition_point(|other| other.start < lock.start - reach);
            let near =
                decoded[first..].iter().take_while(|other| other.start <= lock.start + reach);
            let is_telling = |word: &&Word<'_>| {
                (word.lock.start - lock.start).abs() <= plan.costs().most_shift
                    || word.is_mostly_repeated()
            };
            let mut near = near.filter_map(|&other| self.word(other)).filter(is_telling);
            let is_open = self.slots[index].word.is_none() && self.has_arrived(lock);
            let Some(word) = is_open.then(|| near.find_map(|word| word.rotated(lock))).flatten()
            else {
                continue;
            };
            let frame =
                [&vec![0; plan.framing.header()], &word[..], &vec![0; plan.framing.trailer()]]
                    .concat();
            let batch =
                self.shelf.decoder.decode_bytes(plan, air, lock, &frame, std::iter::empty())?;
            self.work += 5000 + 4 * frame.len() as i64;
            if batch.report(0).status() == Status::Clean {
                self.slots[index].word = Some(self.word_among_slots(lock, batch.codeword(0)));
                self.slots[index].is_derived = true;
            }
        }
        Ok(())
    }

    pub fn measure(&self) -> Measure {
        Measure::of(
            self.shelf.plan,
            self.slots.iter().filter_map(|slot| slot.word.as_ref()).take(SAMPLE_WORDS),
        )
    }

    /// The record at a lock, as that lock reads it.
    pub fn hear(&mut self, lock: Lock) -> Heard<'a> {
        let Shelf { plan, air, .. } = self.shelf;
        Heard::new(plan, air, self.shelf.decoder, lock, 0..plan.framing.record_bytes() as i64)
    }

    /// The word of a good frame whose record lies at a lock.
    pub fn word_of(&mut self, lock: Lock, codeword: Vec<u8>) -> Word<'a> {
        let Shelf { plan, air, .. } = self.shelf;
        let (record, reach) =
            (plan.framing.record_bytes() as i64, plan.framing.most_shift() as i64);
        self.work += 2000 + 3 * record;
        Word::new(
            plan,
            lock,
            codeword,
            Heard::new(plan, air, self.shelf.decoder, lock, -reach - 8..record + reach + 8),
        )
    }

    pub fn words(&self, locks: &[Lock]) -> Vec<&Word<'a>> {
        locks.iter().filter_map(|&lock| self.word(lock)).collect()
    }

    /// Tells each word at these places of one lock which of its bytes the nearest others have too.
    pub fn compare(&mut self, locks: &[Lock]) {
        const REACH: usize = 2;
        let mut slots: Vec<usize> =
            locks.iter().filter_map(|lock| self.index.get(lock).copied()).collect();
        slots.retain(|&slot| self.slots[slot].word.is_some());
        for (place, &slot) in slots.iter().enumerate() {
            let first = place.saturating_sub(REACH).min(slots.len().saturating_sub(2 * REACH + 1));
            let near = slots[first..].iter().take(2 * REACH + 1).filter(|&&other| other != slot);
            let others: Vec<_> =
                near.filter_map(|&other| self.slots[other].word.as_ref()).collect();
            let repeated = self.slots[slot].word.as_ref().map(|word| word.repetitions(&others));
            self.slots[slot]
                .word
                .iter_mut()
                .zip(repeated)
                .for_each(|(word, repeated)| word.set_repetitions(repeated));
        }
    }

    /// An error must cost the same in a word and in its rotations, whichever of their neighbours
    /// happen to decode. So those take what is repeated from the word of the believed lock.
    pub fn share_repetitions(&mut self) {
        let (first, period) = (self.case.first, self.shelf.plan.period);
        for index in 0..self.slots.len() {
            let lock = self.slots[index].lock;
            let believed =
                self.word(first.nearest_to(lock, period)).filter(|word| word.lock != lock);
            if let (Some(repeated), Some(word)) =
                (believed.and_then(|word| word.repetitions_at(lock)), &mut self.slots[index].word)
            {
                word.set_repetitions(repeated);
            }
        }
    }

    /// The word of a frame that has no slot, compared with the frames around it.
    pub fn word_among_slots(&mut self, lock: Lock, codeword: &[u8]) -> Word<'a> {
        let (mut word, period) = (self.word_of(lock, codeword.into()), self.shelf.plan.period);
        let mut others = self.words(&[-2, -1, 1, 2, 3].map(|periods| lock.moved(periods * period)));
        others.retain(|other| other.bytes.len() == codeword.len());
        word.set_repetitions(word.repetitions(&others));
        word
    }

    pub fn is_in_span(&self, lock: Lock) -> bool {
        let plan = self.shelf.plan;
        let is_possible = plan.sync.is_some() || lock.start % plan.step == 0;
        is_possible
            && (self.case.first.start - plan.period / 2..self.shelf.air.end()).contains(&lock.start)
    }

    /// Whether the record at a lock can be decoded. At the end of the input, its parity may make up
    /// for what it lacks.
    pub fn has_arrived(&self, lock: Lock) -> bool {
        let (plan, ending) = (self.shelf.plan, self.case.ending);
        let spare = if ending == Ending::Ended { plan.costs().most_shift } else { 0 };
        // An open span ends at the same record in all locks, or one of them would gain a frame.
        let is_last =
            self.case.first.periods_to(lock, plan.period).0 + 1 >= self.case.clues.len() as i64;
        match ending {
            Ending::Open => !is_last,
            _ => plan.records_before(lock, self.shelf.air.end() + spare, true) > 0,
        }
    }

    /// Makes a slot for each of `count` records from a lock on that lies in the span.
    pub fn visit(&mut self, first: Lock, count: usize) -> Result<()> {
        let plan = self.shelf.plan;
        let locks = (0..count).map(|index| plan.after(first, index));
        let locks: Vec<Lock> = locks.filter(|&lock| self.is_in_span(lock)).collect();
        let whole = locks.partition_point(|&lock| self.has_arrived(lock));
        locks
            .into_iter()
            .enumerate()
            .try_for_each(|(index, lock)| self.add_slot(lock, whole.saturating_sub(index)))
    }

    /// `whole` is the number of records from this one on that may be decoded.
    fn add_slot(&mut self, lock: Lock, whole: usize) -> Result<()> {
        let (plan, air) = (self.shelf.plan, self.shelf.air);
        if self.index.contains_key(&lock) {
            return Ok(());
        }
        let sync_bits = plan.sync.as_ref().and_then(|sync| sync.evidence(air, lock));
        let is_marked = sync_bits.is_some() && !plan.has_weak_sync();
        let codeword = if whole > 0 { self.decode(lock, whole, is_marked)? } else { None };
        let word = codeword.map(|codeword| self.word_of(lock, codeword));
        self.index.insert(lock, self.slots.len());
        self.slots.push(Slot { lock, sync_bits, word, is_derived: false });
        Ok(())
    }

    /// The codeword at a lock, if it decodes. Failures are costly, so a rival lock without a strong
    /// sync word gets no soft steps. It may get only the classic decoder if the believed lock has a
    /// frame there, since [`Inquiry::derive_words`] makes up for that.
    fn decode(&mut self, lock: Lock, whole: usize, is_marked: bool) -> Result<Option<Vec<u8>>> {
        let (plan, air, first) = (self.shelf.plan, self.shelf.air, self.case.first);
        let is_believed = lock.is_in_step(first, plan.period);
        let clue = self.case.clues.get(first.periods_to(lock, plan.period).0 as usize);
        let believed = self.word(first.nearest_to(lock, plan.period));
        let is_classic = (self.is_classic
            || believed.is_some_and(|word| has_more_errors_at(word, lock)))
            && plan.shifts_rotate()
            && clue.is_some_and(|clue| clue.is_informative);
        let quick;
        let (batch, at) = if !is_believed && !is_marked && (plan.is_soft || is_classic) {
            quick =
                self.shelf.decoder.or_classic(plan, is_classic)?.decode_hard(plan, air, lock)?;
            (&quick, 0)
        } else {
            self.shelf.frame(lock, whole)?
        };
        self.is_classic &= !batch.report(at).beyond_classic();
        let per_byte = match (plan.is_soft, batch.report(at).status()) {
            (false, _) => 4,
            (true, Status::Failed) if is_marked => 400,
            (true, _) => 30,
        };
        self.work +=
            if is_believed { 100 } else { 2000 + per_byte * plan.framing.record_bytes() as i64 };
        Ok(batch.is_good(at).then(|| batch.codeword(at).to_vec()))
    }
}
