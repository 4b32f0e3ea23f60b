//! Frames that decode in no single lock: those with an accident in their middle, and short ones.

use super::Ending;
use super::inquiry::Inquiry;
use crate::error::Result;
use crate::receive::batch::Batch;
use crate::receive::evidence::{Heard, Word};
use crate::receive::lock::Lock;

/// So many changes of lock are tried, each with so many cuts, or as many as fit in so many bytes.
const MOST_BREAKS: usize = 8;
const MOST_CUTS: usize = 128;
const MOST_BYTES: usize = 1 << 20;

/// A frame that was put together from the input between `entry` and `exit`.
pub struct Assembled<'a> {
    pub word: Word<'a>,
    pub frame: Batch,
    pub entry: Lock,
    pub exit: Lock,
    /// Unless it is short, its record as `entry` reads it. The word has it as `exit` does.
    pub head: Option<Heard<'a>>,
}

pub fn assemble<'a>(inquiry: &mut Inquiry<'a>) -> Result<Vec<Assembled<'a>>> {
    let (plan, end) = (inquiry.shelf.plan, inquiry.shelf.air.end());
    let mut assembled = Vec::new();
    if plan.sync.is_none() && inquiry.case.ending == Ending::Ended {
        let is_last = |lock: &Lock| (plan.byte..plan.period).contains(&(end - lock.start));
        for entry in inquiry.slots.iter().map(|slot| slot.lock).filter(is_last).collect::<Vec<_>>()
        {
            assembled.extend(short(inquiry, entry, Lock { start: end, ..entry })?);
        }
    }
    for (entry, exit) in breaks(inquiry, &assembled) {
        assembled.extend(splice(inquiry, entry, exit)?);
        if plan.sync.is_none()
            && exit.start - entry.start < plan.period
            && exit.start + plan.byte <= end
        {
            // A whole frame that has lost some of its first zeros looks short too.
            let is_plainly_short = |short: &Assembled<'_>| {
                let mut data = Vec::new();
                plan.code().extract_data(short.frame.codeword(0), &mut data);
                data[0] != 0
            };
            assembled.extend(short(inquiry, entry, exit)?.filter(is_plainly_short));
        }
    }
    Ok(assembled)
}

/// The places where one lock is last seen, and about a record later another is first seen.
fn breaks(inquiry: &Inquiry<'_>, shorts: &[Assembled<'_>]) -> Vec<(Lock, Lock)> {
    let (plan, case, measure) = (inquiry.shelf.plan, inquiry.case, inquiry.measure());
    let is_alive = |lock: Lock| {
        inquiry.slot(lock).is_some_and(|slot| slot.word.is_some() || slot.sync_bits.is_some())
    };
    let locks = || inquiry.slots.iter().map(|slot| slot.lock);
    let follows_frame = |&lock: &Lock| match &plan.sync {
        Some(_) if inquiry.slot(lock).is_some_and(|slot| slot.sync_bits.is_some()) => true,
        _ => lock == case.origin.unwrap_or_default() || is_alive(lock.moved(-plan.period)),
    };
    let mut exits: Vec<Lock> = locks()
        .filter(|&lock| is_alive(lock))
        .chain(shorts.iter().map(|short| short.entry))
        .collect();
    if case.ending == Ending::Ended && plan.sync.is_none() {
        exits.push(Lock { start: inquiry.shelf.air.end() / plan.step * plan.step, ..case.first });
    }
    exits.sort_by_key(|exit| exit.start);
    let mut breaks = Vec::new();
    for entry in locks().filter(follows_frame) {
        let later = &exits[exits.partition_point(|exit| exit.start <= entry.start)..];
        for &exit in later.iter().take_while(|exit| exit.start < entry.start + plan.period * 3 / 2)
        {
            let decoded = [entry, exit.moved(-plan.period)]
                .iter()
                .filter(|&&lock| inquiry.word(lock).is_some())
                .count();
            // The locks whose frames fit best are tried first.
            let damage = |lock: Lock| {
                inquiry.word(lock).map_or(0, |word| measure.damage(word, 0..word.length()))
            };
            let misfit = damage(entry.moved(-plan.period)) + damage(exit);
            let is_early =
                case.ending == Ending::Open && !inquiry.has_arrived(exit.moved(-plan.period));
            if inquiry.has_arrived(entry) && !is_early && !entry.is_in_step(exit, plan.period) {
                breaks.push((
                    (
                        decoded,
                        misfit,
                        !entry.is_in_step(case.first, plan.period),
                        inquiry.rank(exit),
                    ),
                    (entry, exit),
                ));
            }
        }
    }
    breaks.sort_by_key(|&(rank, _)| rank);
    breaks.into_iter().take(MOST_BREAKS).map(|(_, locks)| locks).collect()
}

fn short<'a>(inquiry: &mut Inquiry<'a>, entry: Lock, exit: Lock) -> Result<Option<Assembled<'a>>> {
    let (plan, air) = (inquiry.shelf.plan, inquiry.shelf.air);
    let bytes = ((exit.start - entry.start) / plan.byte) as usize;
    let codeword_bytes = bytes.saturating_sub(plan.framing.uncoded().bytes());
    if plan.code().missing_symbols(codeword_bytes).is_none() {
        return Ok(None);
    }
    inquiry.work += 5000 + 4 * bytes as i64;
    let frame = inquiry.shelf.decoder.decode_short(plan, air, entry, bytes)?;
    let word = frame.is_good(0).then(|| inquiry.word_among_slots(entry, frame.codeword(0)));
    Ok(word.map(|word| Assembled { word, frame, entry, exit, head: None }))
}

/// Reads the start of a frame in one lock and its end in another, with the cut at many places.
fn splice<'a>(inquiry: &mut Inquiry<'a>, entry: Lock, exit: Lock) -> Result<Option<Assembled<'a>>> {
    let (plan, code) = (inquiry.shelf.plan, inquiry.shelf.plan.code());
    let (last, size) = (exit.moved(-plan.period), plan.framing.frame_bytes());
    let missing = ((entry.start - last.start + plan.byte - 1) / plan.byte).max(0) as usize;
    // Where both locks decode the frame, nothing is left to find.
    if missing >= code.parity_bytes()
        || [entry, last].iter().all(|&lock| inquiry.word(lock).is_some())
    {
        return Ok(None);
    }
    // A cut that is off by a quarter of the radius leaves the rest for the noise.
    let unit = if code.is_rectangle() { code.column_bytes() } else { code.symbol_bytes() };
    let most_cuts = (MOST_BYTES / size).clamp(1, MOST_CUTS);
    let spacing =
        (unit * (code.classic_radius() / 2).max(1)).max(code.frame_bytes().div_ceil(most_cuts));
    let cuts: Vec<usize> = (spacing / 2..code.frame_bytes() - missing).step_by(spacing).collect();

    let (head, tail) = (inquiry.hear(entry), inquiry.hear(last));
    let [heads, tails] =
        [&head, &tail].map(|heard| heard.bytes_from(plan.framing.marker().len() as i64));
    let (mut frames, mut erased) = (Vec::with_capacity(cuts.len() * size), Vec::new());
    let lead = plan.framing.lead_bytes();
    for (index, &cut) in cuts.iter().enumerate() {
        let at = plan.framing.header() + cut;
        frames.extend_from_slice(&heads[..at]);
        frames.extend_from_slice(&tails[at..]);
        let unknown = head
            .unknown_within(lead..lead + cut)
            .chain(tail.unknown_within(lead + cut..lead + code.frame_bytes()));
        let ranges = unknown
            .map(|range| range.start - lead..range.end - lead)
            .chain((missing > 0).then_some(cut..cut + missing));
        erased.extend(ranges.map(|range| (index, range)));
    }
    inquiry.work += cuts.len() as i64 * (2000 + 4 * size as i64);
    // Most cuts fail, and only the classic decoder does that quickly.
    let decoder = inquiry.shelf.decoder.or_classic(plan, inquiry.is_classic)?;
    let batch =
        decoder.decode_bytes(plan, inquiry.shelf.air, entry, &frames, erased.into_iter())?;
    let is_checked = |&index: &usize| batch.is_good(index) && !batch.report(index).is_unchecked();
    let best = (0..batch.count())
        .filter(is_checked)
        .min_by_key(|&index| batch.report(index).symbols_corrected());
    Ok(best.map(|index| {
        let (word, frame) =
            (inquiry.word_among_slots(last, batch.codeword(index)), batch.single(index));
        Assembled { word, frame, entry, exit, head: Some(head) }
    }))
}
