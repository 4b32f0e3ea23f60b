//! The candidates that the frames of an inquiry give, and their gains.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::inquiry::{Inquiry, Slot};
use super::splices::Assembled;
use crate::error::Result;
use crate::receive::batch::Batch;
use crate::receive::choose::Candidate;
use crate::receive::choose::costs::{LOST, MOST_REPEATED, PLACE, RIVAL_END, SPLICE, SURE};
use crate::receive::clue::{FRAME_BITS, decoding_bits};
use crate::receive::evidence::{Cut, Heard, Measure, Word};
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;

/// A candidate, and the frame that it stands for.
pub struct Offer {
    pub candidate: Candidate,
    /// The bits with which it supports the frames before it.
    pub support: i32,
    /// Whether noise might have decoded as well as it does.
    pub is_weak: bool,
    pub is_short: bool,
    /// Whether the sync word is seen where it begins or where it was decoded.
    pub has_sync: bool,
    source: Source,
}

enum Source {
    /// The frame that is decoded at this lock.
    Slot(Lock),
    Assembled(Box<Batch>),
}

impl Offer {
    pub fn frame(&self, inquiry: &mut Inquiry<'_>) -> Result<Batch> {
        let (plan, air, Candidate { entry, exit, .. }) =
            (inquiry.shelf.plan, inquiry.shelf.air, self.candidate);
        let is_cut_off = exit.start - air.end() >= plan.byte;
        let mut frame = match &self.source {
            Source::Slot(_) if is_cut_off && plan.sync.is_none() => {
                inquiry.shelf.decoder.decode_short(
                    plan,
                    air,
                    entry,
                    ((air.end() - entry.start) / plan.byte).max(1) as usize,
                )?
            }
            &Source::Slot(lock) => {
                inquiry.shelf.frame(lock, 1).map(|(batch, index)| batch.single(index))?
            }
            Source::Assembled(batch) => batch.single(0),
        };
        frame.first = entry;
        if is_cut_off {
            // What it lacks may as well have been lost from its start, so it is not restored.
            frame.refuse(0, None);
            frame.notes[0].is_cut_off = true;
        } else if !self.is_short {
            frame.slip = exit.start - entry.start - plan.period;
        }
        Ok(frame)
    }
}

/// How a word fits where it was decoded.
#[derive(Clone, Copy)]
struct Fit {
    /// The bits that its parity saves, and how many of those other frames repeat.
    parity: i32,
    repeated: Option<i32>,
    /// What the codeword's flaws cost, and how much of that is for bytes that are not known.
    codeword_damage: i32,
    unknown: i32,
}

/// The candidates of a span, sorted by their start.
pub struct Offers {
    pub list: Vec<Offer>,
    /// The fit of each word, sorted by its start.
    fits: Vec<(Lock, Fit)>,
    measure: Measure,
}

impl Offers {
    /// The frames as they decode.
    pub fn plain(inquiry: &Inquiry<'_>, assembled: &[Assembled<'_>]) -> Self {
        let (plan, measure) = (inquiry.shelf.plan, inquiry.measure());
        let shorts = || assembled.iter().filter(|frame| frame.head.is_none());
        let words = inquiry
            .slots
            .iter()
            .filter(|slot| !slot.is_derived)
            .filter_map(|slot| slot.word.as_ref())
            .chain(shorts().map(|short| &short.word));
        let mut fits: Vec<_> = words.map(|word| (word.lock, Fit::of(word, measure))).collect();
        fits.sort_by_key(|(lock, _)| lock.start);
        let mut offers = Self { list: Vec::new(), fits, measure };

        let mut decoding: Vec<Lock> = vec![inquiry.case.first];
        for lock in inquiry.slots.iter().filter(|slot| slot.word.is_some()).map(|slot| slot.lock) {
            decoding.extend(
                (!decoding.iter().any(|other| other.is_in_step(lock, plan.period))).then_some(lock),
            );
        }
        for Slot { lock, sync_bits, word, is_derived } in &inquiry.slots {
            let ([entry, exit], source) = ([*lock, plan.after(*lock, 1)], Source::Slot(*lock));
            // Regular data can hold a short sync word in every record, so that alone makes no lock.
            let is_credible = !plan.has_weak_sync()
                || decoding.iter().any(|other| other.is_in_step(entry, plan.period));
            if let Some(word) = word {
                // A frame that can be passed on is preferred to the same word that cannot.
                let cost = measure.damage(word, 0..word.length()) + i32::from(*is_derived);
                let cost = cost + choice_bits(inquiry, word, cost);
                offers.add(inquiry, word, [entry, exit], cost, source);
            } else if let Some(gain) = sync_bits.filter(|_| is_credible) {
                let candidate = Candidate { entry, exit, gain, word: None, is_blank: false };
                offers.list.push(Offer {
                    candidate,
                    support: gain,
                    is_weak: false,
                    is_short: false,
                    has_sync: true,
                    source,
                });
            }
        }
        assembled.iter().for_each(|frame| offers.add_assembled(inquiry, frame));
        offers.sort(inquiry);
        offers
    }

    fn add_assembled(&mut self, inquiry: &Inquiry<'_>, assembled: &Assembled<'_>) {
        let (plan, Assembled { word, frame, entry, exit, head }) = (inquiry.shelf.plan, assembled);
        let cost = match head {
            None => {
                let is_last = exit.start + plan.byte > inquiry.shelf.air.end();
                self.measure.damage(word, 0..word.length()) + plan.costs().short_frame(is_last)
            }
            Some(head) => {
                let damage =
                    self.measure.damage_across(word, head, false, cut(plan, *entry, word.lock));
                if word.parity_bits().0 + word.sync_bits() - damage < SPLICE {
                    return;
                }
                damage + plan.costs().inside(*entry, word.lock)
            }
        };
        self.add(
            inquiry,
            word,
            [*entry, *exit],
            cost,
            Source::Assembled(Box::new(frame.single(0))),
        );
    }

    /// Adds the frames with a change of lock inside them, from or to one of the likely locks.
    pub fn add_changes(&mut self, inquiry: &mut Inquiry<'_>, likely: &[Lock]) {
        for Change { lock, head, tail, damage } in changes_inside(inquiry, likely, self.measure) {
            let (plan, Some(Slot { word: Some(word), is_derived, .. })) =
                (inquiry.shelf.plan, inquiry.slot(lock))
            else {
                continue;
            };
            let cost = damage + plan.costs().inside(head, tail) + i32::from(*is_derived);
            self.add(inquiry, word, [head, plan.after(tail, 1)], cost, Source::Slot(lock));
        }
        self.sort(inquiry);
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        self.list.iter().map(|offer| offer.candidate).collect()
    }

    fn sort(&mut self, inquiry: &Inquiry<'_>) {
        let is_believed =
            |lock: Lock| lock.is_in_step(inquiry.case.first, inquiry.shelf.plan.period);
        self.list
            .sort_by_key(|offer| (offer.candidate.entry.start, !is_believed(offer.candidate.exit)));
    }

    /// Adds the candidate for a word that lies between two locks, at this cost.
    fn add(
        &mut self,
        inquiry: &Inquiry<'_>,
        word: &Word<'_>,
        [entry, exit]: [Lock; 2],
        cost: i32,
        source: Source,
    ) {
        let plan = inquiry.shelf.plan;
        let is_rival = !word.lock.is_in_step(inquiry.case.first, plan.period);
        let mut own = Fit::of(word, self.measure);
        // Frames that are alike all show the same small regularity of their parity, so it is no evidence.
        let believed = inquiry
            .word(inquiry.case.first.nearest_to(word.lock, plan.period))
            .filter(|_| word.is_mostly_repeated());
        let difference = believed.map_or(0, |other| other.parity_bits().0 - own.parity);
        if difference.abs() < PLACE {
            own.parity += difference;
            own.repeated = own.repeated.map(|bits| bits + difference);
        }
        let saved = if word.is_constant() { 0 } else { self.saved_bits(plan, word.lock, own) };
        let is_weak = saved - own.codeword_damage < LOST && !word.is_constant();
        let end_bits =
            if is_rival && (is_weak || word.wrong_ends() != [false; 2]) { RIVAL_END } else { 0 };
        // One bit makes a blank frame better than no frame.
        let gain = saved + word.sync_bits() + 1 - cost - end_bits;
        let number = BuildHasherDefault::<DefaultHasher>::default().hash_one(&word.bytes);
        let (evidence, sync) = (
            saved - own.codeword_damage,
            word.sync_bits() - self.measure.damage(word, 0..word.indices().start),
        );
        self.list.push(Offer {
            candidate: Candidate {
                entry,
                exit,
                gain,
                word: Some(number),
                is_blank: word.is_constant(),
            },
            support: evidence.clamp(0, FRAME_BITS.into()) + sync.max(0),
            is_weak,
            is_short: word.bytes.len() < plan.code().frame_bytes(),
            has_sync: [entry, word.lock]
                .iter()
                .any(|&lock| inquiry.slot(lock).is_some_and(|slot| slot.sync_bits.is_some())),
            source,
        });
    }

    /// What a word saves, beside the other words at about its place.
    fn saved_bits(&self, plan: &Plan, lock: Lock, own: Fit) -> i32 {
        let first =
            self.fits.partition_point(|(other, _)| other.start <= lock.start - plan.period / 2);
        let near = self.fits[first..]
            .iter()
            .take_while(|(other, _)| other.start < lock.start + plan.period / 2);
        let near = || near.clone().map(|(_, fit)| fit).filter(|fit| fit.parity > 0);
        // Parity that other frames repeat is likelier to be a header. But frames may be all alike, so
        // only the excess over the other words counts.
        let least_repeated = near().filter_map(|fit| fit.repeated).min();
        let excess = own
            .repeated
            .zip(least_repeated)
            .map_or(0, |(own, least)| (own - least).clamp(0, MOST_REPEATED));
        // The measure counts errors one by one. A frame that decodes is evidence even if its errors
        // fill columns, so all the words get what the best of them lacks.
        let lacking = near().max_by_key(|fit| fit.parity - fit.codeword_damage).map_or(0, |best| {
            decoding_bits(plan.code()).min(2 * SURE).min(best.parity - best.unknown)
                - (best.parity - best.codeword_damage)
        });
        own.parity - excess + lacking.max(0)
    }
}

/// If frames are nearly alike, a rival lock can read a frame's end from its neighbour. Beside a frame
/// that is lost anyway, it then takes whichever of the two has fewer errors, and pays for that choice.
fn choice_bits(inquiry: &Inquiry<'_>, word: &Word<'_>, damage: i32) -> i32 {
    let (plan, believed) =
        (inquiry.shelf.plan, inquiry.case.first.nearest_to(word.lock, inquiry.shelf.plan.period));
    let shift = (word.lock.start - believed.start) / plan.byte;
    let is_lost =
        |lock: Lock| inquiry.slot(lock).is_some_and(|slot| slot.word.is_none() || slot.is_derived);
    let has_choice = plan.sync.is_none()
        && [0, shift.signum()].iter().any(|side| is_lost(believed.moved(side * plan.period)));
    if has_choice && word.is_mostly_repeated() {
        (damage / 2).min(2 * shift.abs() as i32)
    } else {
        0
    }
}

impl Fit {
    fn of(word: &Word<'_>, measure: Measure) -> Self {
        let (parity, repeated) = word.parity_bits();
        let codeword_damage = measure.damage(word, word.indices());
        Self { parity, repeated, codeword_damage, unknown: word.unknown_bits() }
    }
}

/// The word at `lock`, if its record begins in the lock `head` and ends in the lock `tail`.
struct Change {
    lock: Lock,
    head: Lock,
    tail: Lock,
    damage: i32,
}

fn cut(plan: &Plan, head: Lock, tail: Lock) -> Cut {
    let shift = tail.start - head.start;
    let is_clean = shift % plan.byte == 0 && head.orientation == tail.orientation;
    // A Viterbi decoder takes a few bytes to find its way again.
    let blurred =
        if plan.framing.signal().coding().is_convolutional { 3 } else { i64::from(!is_clean) };
    Cut { missing: ((-shift).max(0) + plan.byte / 2) / plan.byte, blurred }
}

/// For each word, the other locks nearby that explain some of its errors.
fn changes_inside(inquiry: &mut Inquiry<'_>, likely: &[Lock], measure: Measure) -> Vec<Change> {
    let plan = inquiry.shelf.plan;
    let mut starts: Vec<Lock> =
        inquiry.slots.iter().map(|slot| slot.lock).chain([inquiry.case.first]).collect();
    starts.sort_by_key(|lock| lock.start);
    let (mut changes, mut readings) = (Vec::new(), HashMap::<Lock, Heard<'_>>::new());
    for index in 0..inquiry.slots.len() {
        let Some(word) = &inquiry.slots[index].word else { continue };
        let (lock, plain) = (word.lock, measure.damage(word, 0..word.length()));
        let near = |locks: &[Lock]| {
            let first = locks.partition_point(|other| other.start < lock.start - 2 * plan.period);
            let near = locks[first..]
                .iter()
                .take_while(|other| other.start <= lock.start + 2 * plan.period);
            near.map(|other| other.nearest_to(lock, plan.period)).collect::<Vec<_>>()
        };
        let (mut others, near_likely) = (Vec::<Lock>::new(), near(likely));
        for other in if near_likely.contains(&lock) { near(&starts) } else { near_likely } {
            others
                .extend((other != lock && plain > 0 && !others.contains(&other)).then_some(other));
        }
        for other in others {
            let heard = readings.entry(other).or_insert_with(|| inquiry.hear(other));
            let word = inquiry.slots[index].word.as_ref().expect("a word");
            for [head, tail] in [[other, lock], [lock, other]] {
                let cut = cut(plan, head, tail);
                let coded =
                    cut.missing - (plan.framing.lead_bytes() + plan.framing.trailer()) as i64;
                if coded > i64::from(plain).min(plan.code().parity_bytes() as i64) {
                    continue;
                }
                // The same accident could lie just outside the frame, and must be likelier inside.
                let surcharge = plan.costs().inside(head, tail) - plan.costs().between(head, tail);
                let damage = measure.damage_across(word, heard, tail == other, cut);
                changes.extend((damage + surcharge < plain).then_some(Change {
                    lock,
                    head,
                    tail,
                    damage,
                }));
            }
            inquiry.work += 3000 + word.length();
        }
    }
    changes
}
