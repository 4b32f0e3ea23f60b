//! Revising the decoder's answer for a window, with what is known about the ways that shards fail.

use std::collections::BTreeSet;

use bitvec::prelude::*;

use super::{MARGIN, ShardWindow, WindowDecoder};
use crate::error::Error;
use crate::shards::decoder::CONVINCING_ROWS;

use crate::shards::swap::find_swaps;

/// Where a row of noise decodes more often than this, so do short runs of them.
const LIKELY_NOISE: f64 = 0.25;

impl ShardWindow<'_> {
    /// `corrected` is the number of bytes that the decoder has changed.
    pub(super) fn revise(
        &mut self,
        decoder: &mut WindowDecoder,
        corrected: usize,
    ) -> Result<(), Error> {
        let is_whole = self.count_absent(self.depth - 1) == 0;
        // From 4 parity shards on, a swap is within the classic radius, and cannot be miscorrected.
        let may_hide_swap = self.code.parity < 4 && corrected >= CONVINCING_ROWS && is_whole;
        let has_end_of_shard = self.has_end_of_shard();
        let may_be_noise = corrected > 0
            && self.has_check(0)
            && self.chance_of_noise(self.count_absent(0)) > LIKELY_NOISE;
        if self.result.failed_rows.is_empty()
            && !(may_hide_swap || has_end_of_shard || may_be_noise)
        {
            return Ok(());
        }
        if is_whole {
            self.undo_swap(decoder)?;
        }
        if self.erase_bad_shards_in_failed_rows(&mut decoder.erased) {
            self.run_decoder(decoder)?;
        }
        if has_end_of_shard {
            self.fail_unchecked_rows();
        }
        if may_be_noise {
            self.fail_runs_of_noise();
        }
        Ok(())
    }

    /// Past the end of a short shard, rows have fewer checks. The decoder takes the shards that are
    /// corrupt in the other rows for corrupt there too, even if that leaves no check at all.
    fn fail_unchecked_rows(&mut self) {
        let is_unchecked = |&row: &usize| {
            let corrected = self.corrected_at(row).len();
            corrected > 0 && corrected + self.count_absent(row) >= self.code.parity
        };
        self.fail_rows((0..self.depth).filter(is_unchecked).collect());
    }

    /// In a wide set with little parity, most rows of noise are near some codeword. So a short run
    /// of too much damage can decode, but then its corrections hop from shard to shard.
    fn fail_runs_of_noise(&mut self) {
        const FEWEST_ROWS: usize = 4;
        const NEGLIGIBLE_CHANCE: f64 = 1e-6;
        let damaged: Vec<usize> = self.list_damaged_rows().collect();
        let is_noise = |run: &&[usize]| {
            let shards: BTreeSet<usize> =
                run.iter().flat_map(|&row| self.corrected_at(row)).collect();
            let chance = self.chance_of_noise(self.count_absent(run[0])).powi(run.len() as i32);
            run.len() >= FEWEST_ROWS
                && shards.len() > self.code.parity.max(run.len().min(MARGIN) / 2)
                && chance > NEGLIGIBLE_CHANCE
        };
        let runs = damaged.chunk_by(|row, next| row + 1 == *next);
        self.fail_rows(runs.filter(is_noise).flatten().copied().collect());
    }

    /// About the chance that a row of noise decodes classically. With n shards and r checks left,
    /// that is C(n, t) / 256^(r − t) at t = r / 2.
    fn chance_of_noise(&self, absent: usize) -> f64 {
        let (shards, checks) =
            (self.code.shards() - absent, self.code.parity.saturating_sub(absent));
        let factors = (0..checks / 2).map(|i| (shards - i) as f64 / (256 * (i + 1)) as f64);
        factors.product::<f64>() / if checks % 2 == 1 { 256.0 } else { 1.0 }
    }

    fn list_damaged_rows(&self) -> impl Iterator<Item = usize> + use<> {
        (0..).zip(self.damaged_rows()).filter_map(|(row, is_damaged)| is_damaged.then_some(row))
    }

    /// Takes back the corrections of these rows.
    fn fail_rows(&mut self, rows: Vec<usize>) {
        for shard in (0..self.code.shards()).filter(|&shard| self.result.in_frame[shard]) {
            for &row in &rows {
                self.result.frame[shard * self.depth + row] = self.received[shard][row];
            }
        }
        self.result.failed_rows.extend(rows);
        self.result.failed_rows.sort_unstable();
        self.result.failed_rows.dedup();
    }

    /// Two swapped shards give every row the same error pattern but for a factor. The rows then say
    /// no more together than one does alone, and with little parity all are miscorrected alike.
    fn undo_swap(&mut self, decoder: &mut WindowDecoder) -> Result<(), Error> {
        let depth = self.depth;
        let rows: Vec<usize> = self.list_damaged_rows().take(CONVINCING_ROWS).collect();
        let (a, b) = match find_swaps(&decoder.generator, &self.gather(&rows, Self::received))[..] {
            [] => return Ok(()),
            [pair] => pair,
            // In a code with symmetries, two different swaps can each give a valid set.
            _ => {
                self.fail_rows(self.list_damaged_rows().collect());
                return Ok(());
            }
        };
        let is_explained =
            self.result.failed_rows.is_empty() && self.result.changed[a] && self.result.changed[b];
        if !is_explained {
            self.result.in_frame.fill(false);
            self.fill_frame();
            let (before, after) = self.result.frame.split_at_mut(b * depth);
            before[a * depth..][..depth].swap_with_slice(&mut after[..depth]);
            (self.result.changed[a], self.result.changed[b]) = (true, true);
            self.run_decoder(decoder)?;
        }
        Ok(())
    }

    /// A shard that is wrong in many of the rows around a failed one is as good as missing there.
    /// Returns whether that gives any failed row a new chance.
    fn erase_bad_shards_in_failed_rows(&self, erased: &mut BitVec) -> bool {
        let depth = self.depth;
        let suspects: Vec<usize> =
            (0..self.code.shards()).filter(|&shard| self.result.changed[shard]).collect();
        let mut positions = Vec::new();
        for (index, &row) in self.result.failed_rows.iter().enumerate() {
            let nearby = row.saturating_sub(MARGIN)..depth.min(row + MARGIN + 1);
            // Where many rows fail, those that did not may be miscorrected.
            if self
                .result
                .failed_rows
                .get(index + MARGIN / 2)
                .is_some_and(|other| nearby.contains(other))
            {
                return false;
            }
            let is_bad = |&&shard: &&usize| {
                let wrong = nearby.clone().filter(|&other| self.is_changed(shard, other)).count();
                wrong >= CONVINCING_ROWS.max(nearby.len() / 3)
            };
            let is_erased =
                |shard: usize| erased.get(self.position(row, shard)).is_some_and(|bit| *bit);
            let bad: Vec<usize> = suspects
                .iter()
                .filter(is_bad)
                .copied()
                .filter(|&shard| !is_erased(shard))
                .collect();
            // One check must be left, or the row would pass whatever it held.
            if bad.len() + (0..self.code.shards()).filter(|&shard| is_erased(shard)).count()
                < self.code.parity
            {
                positions.extend(bad.iter().map(|&shard| self.position(row, shard)));
            }
        }
        for &position in &positions {
            erased.resize(self.result.frame.len(), false);
            erased.set(position, true);
        }
        !positions.is_empty()
    }
}
