//! Forney's formula in every lane, and the correction of the sheet.

use super::findings::{Findings, Survey, multiply};
use crate::code::tiles::Tile;
use crate::code::transform::{ColumnLanes, Group, STRIP, Transform};
use crate::kernel::{Lanes, Vector, unrolled};

impl<L: Lanes> Survey<L> {
    /// Corrects the chosen rows of every tile, and counts what changed.
    pub fn repair(&mut self, sheet: &mut [u8]) {
        let Self { lanes, transform, tiling, findings, changed_columns } = self;
        let (lanes, pitch) = (*lanes, tiling.pitch as u32);
        changed_columns.fill(0);
        lanes.run(
            #[inline(always)]
            || {
                let mut target = Target { lanes, transform, sheet, pitch, changed_columns };
                for (tiles, strip) in tiling.tiles.chunks(STRIP).zip(findings.chunks_mut(STRIP)) {
                    for (tile, findings) in tiles.iter().zip(strip.iter_mut()) {
                        findings.changed = Vector::zero(lanes);
                        if findings.chosen != 0 {
                            prepare(lanes, tile, findings);
                        }
                    }
                    for (index, group) in transform.groups.iter().enumerate() {
                        for (tile, findings) in tiles.iter().zip(strip.iter_mut()) {
                            if findings.chosen != 0 {
                                transform.prefetch_after(index, target.sheet, pitch, tile.offset);
                                target.correct(group, tile.offset, findings);
                            }
                        }
                    }
                }
            },
        );
    }
}

/// Computes Ω(x) = Ψ(x) · S(x), the numerator of Forney's formula.
#[inline(always)]
fn prepare<L: Lanes>(lanes: L, tile: &Tile<L>, findings: &mut Findings<L>) {
    let Findings { locator, evaluator, degree, .. } = findings;
    multiply(lanes, locator, &tile.syndromes, locator.len() - 1, evaluator);
    // Past a row's own degree there may be terms from syndromes that it does not have.
    for (power, term) in evaluator.iter_mut().enumerate() {
        *term = *term & !degree.at_most(Vector::splat(lanes, power as u8));
    }
}

struct Target<'a, L: Lanes> {
    lanes: L,
    transform: &'a Transform<L>,
    sheet: &'a mut [u8],
    pitch: u32,
    changed_columns: &'a mut ColumnLanes,
}

impl<L: Lanes> Target<'_, L> {
    /// e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j, for a group's columns in one tile.
    #[inline(always)]
    fn correct(&mut self, group: &Group<L>, offset: usize, findings: &mut Findings<L>) {
        let numerators = self.transform.evaluate(group, &findings.evaluator);
        // In characteristic 2, x · Ψ'(x) is the odd terms of Ψ(x).
        let denominators = self.transform.evaluate_odd_terms(group, &findings.locator);
        let mut changed = findings.changed;
        let symbols = &mut self.sheet[offset..];
        // All loads come before all stores. In a frame whose depth is a multiple of the page size,
        // the processor would otherwise take each load for one that must wait for the store before.
        let corrected = unrolled!(slot in 0..15 => {
            let column = usize::from(group.columns[slot]);
            let rows = Vector::mask(self.lanes, findings.errata[column] & findings.chosen);
            let weighted = numerators[slot] * denominators[slot].inverse();
            let error = weighted.map(&group.unweigh[slot]) & rows;
            let is_changed = !error.is_zero();
            changed = changed.count(is_changed);
            self.changed_columns[column] |= is_changed.bits();

            let start = group.start(slot, self.pitch);
            Vector::load(self.lanes, &symbols[start..start + L::WIDTH]) + error
        });
        unrolled!(slot in 0..15 => if group.is_used[slot] != 0 {
            let start = group.start(slot, self.pitch);
            corrected[slot].store(&mut symbols[start..start + L::WIDTH]);
        });
        findings.changed = changed;
    }
}
