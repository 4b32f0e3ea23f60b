//! Finding frames without a sync word, by decoding a few of their rows at each place.

use super::row_work;
use crate::error::Result;
use crate::receive::evidence::Heard;
use crate::receive::lock::Lock;
use crate::receive::store::Shelf;

/// One pass tries so many places at most, and fewer if that would take more than this work.
const MOST_PLACES: usize = 4096;
const MOST_WORK: i64 = 6_000_000;

/// The best places are tried again with more rows, and the best of those are proposed.
const SHORTLIST: usize = 16;
const MOST_ROWS: usize = 8;
const MOST_LOCKS: usize = 2;

/// The locks within half a frame of `near` at which rows decode better than they do there.
pub fn find(shelf: &mut Shelf<'_>, near: Lock, work: &mut i64) -> Result<Vec<Lock>> {
    let (plan, code) = (shelf.plan, shelf.plan.code());
    let (record, step) = (plan.framing.record_bytes() as i64, plan.step / plan.byte);
    let heard = Heard::new(plan, shelf.air, shelf.decoder, near, -record..2 * record);
    let mut search = Search { shelf, heard, work };

    // Where all rows are alike, any row decodes in any row's place. A column is then near enough.
    let is_uniform = code.is_rectangle() && plan.framing.frame_mask().is_empty();
    let stride = if is_uniform { code.column_bytes() as i64 } else { step };
    let outer_rows: Vec<usize> = if code.depth() > 1 { vec![0, code.depth() - 1] } else { vec![0] };
    let most = MOST_PLACES.min((MOST_WORK / row_work(plan)) as usize / outer_rows.len()).max(3);
    let around = |middle: i64, stride: i64, reach: i64| {
        let distances =
            (1..=(reach / stride).min(most as i64 / 2)).flat_map(|steps| [-steps, steps]);
        [0].into_iter().chain(distances).map(|steps| middle + steps * stride).collect::<Vec<_>>()
    };
    let shifts = around(0, stride, record / 2 + stride - 1);
    let least_bits = shifts.len().ilog2() as i32 + 4;
    let all_rows: Vec<usize> = (0..code.depth())
        .step_by(code.depth().div_ceil(MOST_ROWS))
        .chain([code.depth() - 1])
        .collect();
    let mut best_of = |shifts: Vec<i64>| {
        let hits = search.rank(shifts, &outer_rows, least_bits)?;
        // If the frames are nearly alike, these rows may fit everywhere, and only the others tell.
        let ties = hits.iter().take_while(|&&(bits, _)| bits == hits[0].0).count();
        let shortlist = hits.iter().map(|&(_, shift)| shift).take(SHORTLIST.max(ties));
        match hits.is_empty() {
            true => Ok(hits),
            false => search.rank([0].into_iter().chain(shortlist).collect(), &all_rows, least_bits),
        }
    };
    let mut hits = best_of(shifts)?;
    if let Some(&(_, best)) = hits.first().filter(|_| stride > step) {
        hits = best_of(around(best, step, 2 * stride))?;
    }
    let better = hits.into_iter().take_while(|&(_, shift)| shift != 0);
    Ok(better.take(MOST_LOCKS).map(|(_, shift)| near.moved(shift * plan.byte)).collect())
}

struct Search<'a, 'b> {
    shelf: &'a mut Shelf<'b>,
    heard: Heard<'b>,
    work: &'a mut i64,
}

impl Search<'_, '_> {
    /// The shifts in bytes at which these rows have enough evidence, with that evidence, the best first.
    fn rank(
        &mut self,
        shifts: Vec<i64>,
        rows: &[usize],
        least_bits: i32,
    ) -> Result<Vec<(i32, i64)>> {
        const AT_ONCE: usize = 256;
        let plan = self.shelf.plan;
        let (prober, is_masked) =
            (self.shelf.decoder.rows(plan)?, !plan.framing.frame_mask().is_empty());
        *self.work += (shifts.len() * rows.len()) as i64 * row_work(plan);
        let mut ranked = Vec::new();
        for shifts in shifts.chunks(AT_ONCE) {
            for &shift in shifts {
                let codeword = self.heard.bytes_from(plan.framing.lead_bytes() as i64 + shift);
                rows.iter().for_each(|&row| {
                    prober.add_row(row, |at| codeword.get(at).copied().unwrap_or(0))
                });
            }
            for (&shift, outcomes) in shifts.iter().zip(prober.decode_rows()?.chunks(rows.len())) {
                // A constant row decodes anywhere. But under a mask, it is the mask in its right place.
                let bits = outcomes.iter().map(|row| match row.is_constant {
                    true if is_masked => row.bits.map_or(0, |bits| bits + 1),
                    true => 0,
                    false => row.bits.unwrap_or(0),
                });
                ranked.push((bits.sum::<i32>(), shift));
            }
        }
        ranked.retain(|&(bits, _)| bits >= least_bits);
        ranked.sort_by_key(|&(bits, _)| -bits);
        Ok(ranked)
    }
}
