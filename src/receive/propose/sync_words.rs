//! Finding frames by their sync words.
//!
//! Noise has a short or damaged sync word again and again. Such a sighting is proposed only if
//! others lie whole periods from it, or if a row decodes behind it.

use std::ops::Range;

use super::row_work;
use crate::error::Result;
use crate::receive::evidence::Heard;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;
use crate::receive::store::Shelf;
use crate::receive::sync::{Sighting, SyncWord};

/// A lock is proposed with so much evidence that noise has it once in some hundred records.
fn enough_bits(plan: &Plan) -> f32 {
    (plan.period.ilog2() + 13).clamp(24, 27) as f32
}

/// The sync words so many periods before and after a sighting count for it. Each that is missing
/// takes some bits away.
const NEIGHBOURS: i64 = 4;
const MISSING_BITS: i32 = 4;

/// So many locks are proposed for each period at most.
const MOST_PER_PERIOD: usize = 3;

/// The locks that the sync words among these starts suggest, the likeliest first.
pub fn find(
    shelf: &mut Shelf<'_>,
    sync: &SyncWord,
    starts: Range<i64>,
    work: &mut i64,
) -> Result<Vec<Lock>> {
    let (plan, air) = (shelf.plan, shelf.air);
    let with_neighbours = |sighting: Sighting| {
        let side = |direction: i64| {
            let checks = (1..=NEIGHBOURS).map(|periods| {
                sync.evidence(air, sighting.lock.moved(direction * periods * plan.period))
            });
            let sums = checks.scan(0, |sum, bits| {
                *sum += bits.unwrap_or(-MISSING_BITS);
                Some(*sum)
            });
            sums.fold(0, i32::max) as f32
        };
        Sighting { bits: sighting.bits + side(-1) + side(1), ..sighting }
    };
    let mut sightings: Vec<Sighting> =
        sync.find(air, starts.clone()).into_iter().map(with_neighbours).collect();
    *work += 50 * sightings.len() as i64;
    let enough = match sync {
        // At the weakest signals that decode, a lone sync word has no more than this.
        SyncWord::Soft(marker) if !plan.has_weak_sync() => marker.noticed_bits(),
        SyncWord::Soft(_) => enough_bits(plan) + 8.0,
        SyncWord::Bits { .. } => {
            add_rows(shelf, &mut sightings, work)?;
            enough_bits(plan)
        }
    };
    sightings.retain(|sighting| sighting.bits >= enough);
    sightings.sort_by(|a, b| b.bits.total_cmp(&a.bits));
    let (mut locks, mut phases) = (Vec::new(), Vec::<Lock>::new());
    let most = MOST_PER_PERIOD * ((starts.end - starts.start) / plan.period + 1).max(1) as usize;
    for Sighting { lock, .. } in sightings {
        let is_known = phases.iter().any(|phase| phase.is_in_step(lock, plan.period));
        if is_known || phases.len() < most {
            locks.push(lock);
            phases.extend((!is_known).then_some(lock));
        }
    }
    Ok(locks)
}

/// Adds to each sighting among bits the evidence of a row behind it. With a strong sync word, only
/// those that need it get it.
fn add_rows(shelf: &mut Shelf<'_>, sightings: &mut [Sighting], work: &mut i64) -> Result<()> {
    let plan = shelf.plan;
    let is_open =
        |sighting: &&mut Sighting| sighting.bits < enough_bits(plan) || plan.has_weak_sync();
    let mut open: Vec<&mut Sighting> = sightings.iter_mut().filter(is_open).collect();
    let (Some(first), Some(last)) = (open.first(), open.last()) else { return Ok(()) };
    let upright = Lock { start: first.lock.start & !7, ..Lock::default() };
    let length = (last.lock.start - upright.start) / 8 + plan.framing.record_bytes() as i64 + 1;
    let heard = Heard::new(plan, shelf.air, shelf.decoder, upright, 0..length);
    let (prober, rows) = (shelf.decoder.rows(plan)?, plan.code().depth().min(2));
    for sighting in &open {
        let start = plan.codeword_of(sighting.lock).start - upright.start;
        let (bytes, inversion) = (
            heard.bytes_from(start / 8),
            if sighting.lock.orientation.is_inverted() { 0xff } else { 0 },
        );
        let byte_at = |at: usize| {
            (u16::from_be_bytes([bytes[at], bytes[at + 1]]) << (start % 8) >> 8) as u8 ^ inversion
        };
        (0..rows).for_each(|row| prober.add_row(row, byte_at));
    }
    *work += (open.len() * rows) as i64 * row_work(plan);
    let is_masked = !plan.framing.frame_mask().is_empty();
    for (sighting, rows) in open.iter_mut().zip(prober.decode_rows()?.chunks(rows)) {
        let telling = rows.iter().filter(|row| is_masked || !row.is_constant);
        sighting.bits += telling.filter_map(|row| row.bits).sum::<i32>() as f32;
    }
    Ok(())
}
