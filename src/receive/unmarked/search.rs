//! Finding the rhythm again when no frame decodes in the old one.
//!
//! In the plain layout, the symbols of any row lie one column apart, wherever the frame begins. So
//! it is enough to try one row for each column of a frame's length, and then to look at the bytes
//! around the best of them.

use super::held::HeldFrames;
use super::rhythms::{Rhythms, best_shifts};
use crate::error::Result;
use crate::receive::Framing;
use crate::receive::randomizer::SHORT_PERIOD;
use crate::receive::rivals::{Alignment, InputExcerpt, Noise, Probers, RowProber};

/// A search tries at most this many rows, and at most this many products for their syndromes.
/// Longer codes are searched only near the old rhythm.
const MOST_ROWS: usize = 4096;
const MOST_PRODUCTS: usize = 1 << 28;

/// This many symbols are decoded at a time.
const SYMBOLS_AT_ONCE: usize = 1 << 16;

/// After a search that finds nothing, this many more rows of input must pass before the next. Up to
/// this many searches can be saved up. That keeps a hopeless input from taking much longer than its
/// decoding does.
const ROWS_FOR_A_SEARCH: i64 = 256;
const MOST_SAVED_SEARCHES: i64 = 12;

/// This many rhythms a period of the randomiser apart are tried, each on this many frames.
const MOST_TWINS: usize = 64;
const FRAMES_FOR_A_TWIN: usize = 32;

/// Decides where to search, and how often.
pub struct RhythmSearch {
    framing: Framing,
    /// The offset up to which the input has been counted against failed searches.
    paid_up_to: i64,
}

impl RhythmSearch {
    pub fn new(framing: &Framing) -> Self {
        Self { framing: framing.clone(), paid_up_to: i64::MIN / 2 }
    }

    /// Adds the rhythms in which frames decode near the `failures`, which are indices in `held`.
    pub fn add_to(
        &mut self,
        rhythms: &mut Rhythms,
        held: &HeldFrames,
        failures: &[usize],
        noise: &Noise,
        probers: &mut Probers,
    ) -> Result<()> {
        let (size, excerpt) = (held.frame_bytes, &held.excerpt);
        let price = ROWS_FOR_A_SEARCH * size / self.framing.code().depth() as i64;
        self.paid_up_to = self.paid_up_to.max(held.end() - MOST_SAVED_SEARCHES * price);

        // The latest failure shows the rhythm that goes on. The first ones may have had others.
        let early =
            [0, 1, 2, 3].into_iter().chain(std::iter::successors(Some(5), |i| Some(i * 3 / 2)));
        let early = early.map_while(|index| failures.get(index));
        let mut found: Vec<i64> = Vec::new();
        for &index in failures.last().into_iter().chain(early) {
            let around = held.start_of(index).min(excerpt.end() - size - size / 2);
            let mut is_known = false;
            for start in &found {
                let nearest = around + (start - around + size / 2).rem_euclid(size) - size / 2;
                is_known |= probers.frames()?.decode(excerpt, nearest)?.is_some();
            }
            if is_known || around < 0 || self.paid_up_to + price > held.end() {
                continue;
            }
            let start = find_start(probers.rows()?, &self.framing, excerpt, around)?;
            let start = start.filter(|&start| (start - held.first) % size != 0);
            let word =
                start.map(|start| probers.frames()?.decode(excerpt, start)).transpose()?.flatten();
            let Some((start, word)) = start.zip(word) else {
                self.paid_up_to += price;
                continue;
            };
            let shifts = best_shifts(&Alignment::new(noise, excerpt, start, &word.bytes));
            let better = shifts.into_iter().filter(|shift| shift.gain > 0).min_by_key(|s| -s.gain);
            found.push(start + better.map_or(0, |shift| shift.by));
        }
        found.into_iter().for_each(|start| rhythms.suggest(start));
        Ok(())
    }
}

/// Under the short randomiser, a frame of zeros decodes in every rhythm that is a multiple of the
/// sequence's period away. So for each new rhythm, this adds the one of those in which the most
/// other frames decode.
pub fn add_sequence_twins(
    rhythms: &mut Rhythms,
    held: &HeldFrames,
    probers: &mut Probers,
) -> Result<()> {
    let size = held.frame_bytes;
    for rhythm in rhythms.others().to_vec() {
        let mut best = (0, rhythm);
        for twin in (rhythm..rhythm + size).step_by(SHORT_PERIOD).take(MOST_TWINS) {
            let first = held.first + (twin - held.first).rem_euclid(size);
            let starts = (first..=held.arrived - size).step_by(size as usize);
            let mut decoded = 0;
            for start in starts.take(FRAMES_FOR_A_TWIN) {
                decoded += usize::from(probers.classic()?.decode(&held.excerpt, start)?.is_some());
            }
            if decoded > best.0 {
                best = (decoded, twin);
            }
        }
        rhythms.insist_on(best.1);
    }
    Ok(())
}

/// The likeliest start of a frame within half a frame of `around`, if any row there decodes.
fn find_start(
    rows: &mut RowProber,
    framing: &Framing,
    excerpt: &InputExcerpt,
    around: i64,
) -> Result<Option<i64>> {
    let code = rows.code().clone();
    let (size, depth) = (code.symbol_bytes() as i64, code.depth() as i64);
    // Under a mask, or in some layouts, one row does not pass for another. Then the first row is
    // tried at every byte.
    let rows_differ = !framing.frame_mask().is_empty() || !code.is_rectangle();
    let stride = if rows_differ { size } else { size * depth };
    let affordable = MOST_PRODUCTS / (code.n() * code.layout().least_parity());
    let count = (framing.frame_bytes().div_ceil(stride as usize) as i64)
        .min(MOST_ROWS.min(affordable) as i64);
    let starts: Vec<i64> = (0..count).map(|i| around + (i - count / 2) * stride).collect();
    let saved = savings(rows, excerpt, &starts)?;
    let best = starts.iter().zip(saved).max_by_key(|&(_, saving)| saving);
    let Some((&row, 1..)) = best else { return Ok(None) };
    if rows_differ || depth == 1 {
        return Ok(Some(row));
    }

    // The frame begins where a run of `depth` rows decodes best.
    let starts: Vec<i64> = (-2 * depth..2 * depth).map(|i| row + i * size).collect();
    let saved = savings(rows, excerpt, &starts)?;
    let (mut sum, mut best) = (0, (0, row));
    for (index, saving) in saved.iter().enumerate() {
        let first = (index + 1).saturating_sub(depth as usize);
        sum += saving;
        best = best.max((sum, starts[first]));
        sum -= if index + 1 >= depth as usize { saved[first] } else { 0 };
    }
    Ok(Some(best.1))
}

/// For the row at each start, the checks that its decoding leaves over, and one more. That is zero
/// for a row that fails, and for a constant one, which would decode anywhere.
fn savings(rows: &mut RowProber, excerpt: &InputExcerpt, starts: &[i64]) -> Result<Vec<usize>> {
    let mut savings = Vec::new();
    for starts in starts.chunks(SYMBOLS_AT_ONCE.div_ceil(rows.code().n())) {
        for &start in starts {
            rows.add_row(0, |offset| excerpt.get(start + offset as i64).unwrap_or(0));
        }
        let informative =
            rows.decode_rows()?.into_iter().map(|row| row.spare.filter(|_| !row.is_constant));
        savings.extend(informative.map(|spare| spare.map_or(0, |spare| spare + 1)));
    }
    Ok(savings)
}
