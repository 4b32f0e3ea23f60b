//! Forney's formula in every lane, and the correction of the sheet.

use super::findings::{Findings, Survey, multiply};
use crate::code::tiles::Tile;
use crate::code::transform::{Group, STRIP, Transform};
use crate::kernel::{Lanes, Vector};

impl<L: Lanes> Survey<L> {
    /// Corrects the chosen rows of every tile, and counts what changed.
    pub fn repair(&mut self, sheet: &mut [u8]) {
        let Self { lanes, transform, tiling, findings, changed_columns } = self;
        let (lanes, pitch) = (*lanes, tiling.pitch);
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
                    for group in &transform.groups {
                        for (tile, findings) in tiles.iter().zip(strip.iter_mut()) {
                            if findings.chosen != 0 {
                                target.correct(group, tile.offset, findings);
                            }
                        }
                    }
                }
            },
        );
    }
}

/// Computes the numerator Ω(x) = Ψ(x) · S(x) and the denominator x · Ψ'(x) of Forney's formula.
#[inline(always)]
fn prepare<L: Lanes>(lanes: L, tile: &Tile<L>, findings: &mut Findings<L>) {
    let Findings { locator, evaluator, odd_terms, degree, .. } = findings;
    multiply(lanes, locator, &tile.syndromes, locator.len() - 1, evaluator);
    // Past a row's own degree there may be terms from syndromes that it does not have.
    for (power, term) in evaluator.iter_mut().enumerate() {
        *term = *term & !degree.at_most(Vector::splat(lanes, power as u8));
    }
    locator.clone_into(odd_terms);
    for term in odd_terms.iter_mut().step_by(2) {
        *term = Vector::zero(lanes);
    }
}

struct Target<'a, L: Lanes> {
    lanes: L,
    transform: &'a Transform<L>,
    sheet: &'a mut [u8],
    pitch: usize,
    changed_columns: &'a mut [u64],
}

impl<L: Lanes> Target<'_, L> {
    /// e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j, for a group's columns in one tile.
    #[inline(always)]
    fn correct(&mut self, group: &Group<L>, offset: usize, findings: &mut Findings<L>) {
        let numerators = self.transform.evaluate(group, &findings.evaluator);
        let denominators = self.transform.evaluate(group, &findings.odd_terms);
        let mut changed = findings.changed;
        for (slot, &column) in group.columns.iter().enumerate() {
            let Some(column) = column else { continue };
            let rows = Vector::mask(self.lanes, findings.errata[column] & findings.chosen);
            let weighted = numerators[slot] * denominators[slot].inverse();
            let error = weighted.map(&group.unweigh[slot]) & rows;

            let stored = &mut self.sheet[column * self.pitch + offset..];
            (Vector::load(self.lanes, stored) + error).store(stored);
            let is_changed = !error.is_zero();
            changed = changed.count(is_changed);
            self.changed_columns[column] |= is_changed.bits();
        }
        findings.changed = changed;
    }
}
