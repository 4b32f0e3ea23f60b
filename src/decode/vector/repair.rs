//! Forney's formula in every lane, and the correction of the sheet.

use tracing::trace_span;

use super::findings::{Findings, Survey, multiply};
use crate::code::tiles::Tile;
use crate::code::transform::{ColumnLanes, Group, STRIP, Transform};
use crate::kernel::{DFT_POINTS as GROUP, Lanes, Vector, unrolled};

/// Whether the chosen rows of a lane have the same locator in every tile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Locators {
    OfEachRow,
    Shared,
}

impl<L: Lanes> Survey<L> {
    /// Corrects the chosen rows of every tile, and counts what changed.
    pub fn repair(&mut self, sheet: &mut [u8], locators: Locators) {
        let _span = trace_span!("forney").entered();
        let Self { lanes, transform, tiling, findings, changed_columns } = self;
        let (lanes, pitch) = (*lanes, tiling.pitch as u32);
        changed_columns.fill(0);
        lanes.run(
            #[inline(always)]
            || {
                let mut errors = [[Vector::zero(lanes); GROUP]; STRIP];
                let mut forney =
                    Forney { lanes, transform, changed_columns, reciprocals: errors[0] };
                for (tiles, strip) in tiling.tiles.chunks(STRIP).zip(findings.chunks_mut(STRIP)) {
                    for (tile, findings) in tiles.iter().zip(strip.iter_mut()) {
                        prepare(lanes, tile, findings);
                    }
                    for (index, group) in transform.groups.iter().enumerate() {
                        let (mut offsets, mut count) = ([0; STRIP], 0);
                        for (tile, findings) in tiles.iter().zip(strip.iter_mut()) {
                            if findings.chosen != 0 {
                                transform.prefetch_after(index, sheet, pitch, tile.offset);
                                if count == 0 || locators == Locators::OfEachRow {
                                    forney.invert_denominators(group, findings);
                                }
                                forney.error_values(group, findings, &mut errors[count]);
                                offsets[count] = tile.offset;
                                count += 1;
                            }
                        }
                        add_errors(lanes, group, &offsets[..count], &errors, sheet, pitch);
                    }
                }
            },
        );
    }
}

/// Computes Ω(x) = Ψ(x) · S(x), the numerator of Forney's formula.
#[inline(always)]
fn prepare<L: Lanes>(lanes: L, tile: &Tile<L>, findings: &mut Findings<L>) {
    let Findings { locator, evaluator, degree, chosen, changed, .. } = findings;
    *changed = Vector::zero(lanes);
    if *chosen == 0 {
        return;
    }
    multiply(lanes, locator, &tile.syndromes, locator.len() - 1, evaluator);
    // Past a row's own degree there may be terms from syndromes that it does not have.
    for (power, term) in evaluator.iter_mut().enumerate() {
        *term = *term & !degree.at_most(Vector::splat(lanes, power as u8));
    }
}

/// e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j, for a group's columns in one tile.
struct Forney<'a, L: Lanes> {
    lanes: L,
    transform: &'a Transform<L>,
    changed_columns: &'a mut ColumnLanes,
    reciprocals: [Vector<L>; GROUP],
}

impl<L: Lanes> Forney<'_, L> {
    /// In characteristic 2, x · Ψ'(x) is the odd terms of Ψ(x).
    #[inline(always)]
    fn invert_denominators(&mut self, group: &Group<L>, findings: &Findings<L>) {
        let denominators = self.transform.evaluate_odd_terms(group, &findings.locator);
        unrolled!(slot in 0..15 => self.reciprocals[slot] = denominators[slot].inverse());
    }

    #[inline(always)]
    fn error_values(
        &mut self,
        group: &Group<L>,
        findings: &mut Findings<L>,
        errors: &mut [Vector<L>; GROUP],
    ) {
        let numerators = self.transform.evaluate(group, &findings.evaluator);
        let mut changed = findings.changed;
        unrolled!(slot in 0..15 => {
            let column = usize::from(group.columns[slot]);
            let rows = Vector::mask(self.lanes, findings.errata[column] & findings.chosen);
            let error = (numerators[slot] * self.reciprocals[slot]).map(&group.unweigh[slot]) & rows;
            let is_changed = !error.is_zero();
            changed = changed.count(is_changed);
            self.changed_columns[column] |= is_changed.bits();
            errors[slot] = error;
        });
        findings.changed = changed;
    }
}

/// A column at a time. If the depth is a multiple of the page size, the columns of a tile all
/// compete for one set of the cache.
#[inline(always)]
fn add_errors<L: Lanes>(
    lanes: L,
    group: &Group<L>,
    offsets: &[usize],
    errors: &[[Vector<L>; GROUP]; STRIP],
    sheet: &mut [u8],
    pitch: u32,
) {
    for slot in 0..GROUP {
        let column = &mut sheet[group.start(slot, pitch)..];
        for (&offset, errors) in offsets.iter().zip(errors) {
            let stored = &mut column[offset..];
            (Vector::load(lanes, stored) + errors[slot]).store(stored);
        }
    }
}
