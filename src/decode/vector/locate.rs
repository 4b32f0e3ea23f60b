//! Finding the error columns of every lane: erasures removed, synthesis, Chien search.

use tracing::trace_span;

use super::findings::{Findings, Survey, multiply};
use crate::code::tiles::Tile;
use crate::code::transform::{ColumnLanes, Transform};
use crate::kernel::{Lanes, Vector, aes, unrolled};
use crate::synthesis::across_lanes::{LaneRegisters, LaneSynthesizer};

/// One locator a lane, for all the tiles.
pub struct SharedLocator<L: Lanes> {
    pub connection: Vec<Vector<L>>,
    pub length: Vector<L>,
    /// For each column, the lanes that have a root there.
    pub roots: ColumnLanes,
}

pub struct Locator<L: Lanes> {
    lanes: L,
    max_errors: usize,
    synthesizer: LaneSynthesizer<L>,
    /// The synthesizer's input.
    sequences: Vec<Vector<L>>,
    delays: Vec<Vector<L>>,
    /// Γ(x), and Γ(x) · S(x).
    erasure_locator: Vec<Vector<L>>,
    filtered: Vec<Vector<L>>,
    /// Multiplies by the locator of the column at its index.
    times_locator: Vec<L::Map>,
    pub shared: SharedLocator<L>,
}

impl<L: Lanes> Locator<L> {
    pub fn new(survey: &Survey<L>, max_errors: usize) -> Self {
        let (lanes, columns) = (survey.lanes, &survey.transform.columns);
        let roots = [0; _];
        Self {
            lanes,
            max_errors,
            synthesizer: LaneSynthesizer::new(lanes),
            sequences: Vec::new(),
            delays: Vec::new(),
            erasure_locator: Vec::new(),
            filtered: Vec::new(),
            times_locator: columns.iter().map(|column| aes::times::<L>(column.locator)).collect(),
            shared: SharedLocator { connection: Vec::new(), length: Vector::zero(lanes), roots },
        }
    }

    /// The classic decoder's search, on every dirty tile.
    pub fn rows_alone(&mut self, survey: &mut Survey<L>) {
        let _span = trace_span!("rows").entered();
        for (tile, findings) in survey.tiling.tiles.iter().zip(&mut survey.findings) {
            if findings.dirty != 0 {
                self.lanes.run(
                    #[inline(always)]
                    || self.locate_rows(&survey.transform, tile, findings),
                );
            }
        }
    }

    /// Finds one locator for each lane of all the tiles, with no regard for erasures. Returns the
    /// lanes in which it has as many roots as its length, at most `limit`.
    pub fn tiles_jointly(&mut self, survey: &Survey<L>, limit: usize) -> u64 {
        let _span = trace_span!("all_rows_jointly").entered();
        self.sequences.clear();
        self.delays.clear();
        for tile in &survey.tiling.tiles {
            self.lanes.run(
                #[inline(always)]
                || {
                    push_aligned(
                        self.lanes,
                        tile,
                        &tile.syndromes,
                        &mut self.sequences,
                        &mut self.delays,
                    )
                },
            );
        }
        let registers =
            self.synthesizer.run(&self.sequences, &self.delays, limit.min(self.max_errors));
        registers.connection.clone_into(&mut self.shared.connection);
        self.shared.length = registers.length;
        chien_search(self.lanes, &survey.transform, &registers, &mut self.shared.roots)
    }

    #[inline(always)]
    fn locate_rows(
        &mut self,
        transform: &Transform<L>,
        tile: &Tile<L>,
        findings: &mut Findings<L>,
    ) {
        let (lanes, longest) = (self.lanes, tile.syndromes.len());
        let (erasures, mut possible, syndromes) = if findings.has_erasures {
            let (erasures, possible) = self.remove_erasures(tile, &findings.erased);
            (erasures, possible, &self.filtered)
        } else {
            (Vector::zero(lanes), u64::MAX, &tile.syndromes)
        };
        self.sequences.clear();
        self.delays.clear();
        push_aligned(lanes, tile, syndromes, &mut self.sequences, &mut self.delays);
        self.delays[0] = self.delays[0].plus(erasures);

        let limit = (longest / 2).min(self.max_errors);
        let registers = self.synthesizer.run(&self.sequences, &self.delays, limit);
        possible &= chien_search(lanes, transform, &registers, &mut findings.errata);
        findings.degree = registers.length.plus(erasures);

        if findings.has_erasures {
            for (errata, &erased) in findings.errata.iter_mut().zip(&findings.erased) {
                // That would be a repeated root of Ψ(x).
                possible &= !(*errata & erased);
                *errata |= erased;
            }
            let (errors, erased) = (registers.connection, &self.erasure_locator);
            let terms = (errors.len() + erased.len() - 1).min(longest + 1);
            multiply(lanes, errors, erased, terms, &mut findings.locator);
        } else {
            registers.connection.clone_into(&mut findings.locator);
        }
        findings.failed = findings.dirty & !possible;
    }

    /// Computes Γ(x) and Γ(x) · S(x). Returns the number of erasures in each row, and the rows that
    /// have no more of them than parity.
    #[inline(always)]
    fn remove_erasures(&mut self, tile: &Tile<L>, erased: &[u64]) -> (Vector<L>, u64) {
        let (lanes, longest) = (self.lanes, tile.syndromes.len());
        let mut count = Vector::zero(lanes);
        let locator = &mut self.erasure_locator;
        locator.clear();
        locator.push(Vector::splat(lanes, 1));
        for (&rows, times_locator) in erased.iter().zip(&self.times_locator) {
            if rows == 0 {
                continue;
            }
            let rows = Vector::mask(lanes, rows);
            count = count.count(rows);
            let outgrown = count.equals(Vector::splat(lanes, locator.len() as u8)).bits() != 0;
            if outgrown && locator.len() <= longest {
                locator.push(Vector::zero(lanes));
            }
            for power in (1..locator.len()).rev() {
                let shifted = locator[power - 1].map(times_locator);
                locator[power] += shifted & rows;
            }
        }
        multiply(lanes, locator, &tile.syndromes, longest, &mut self.filtered);

        let mut possible = 0;
        for &(parity, rows) in &tile.parities {
            possible |= rows & count.at_most(Vector::splat(lanes, parity as u8)).bits();
        }
        (count, possible)
    }
}

/// Appends a tile's sequences, each row's aligned to the right, and their delays.
#[inline(always)]
fn push_aligned<L: Lanes>(
    lanes: L,
    tile: &Tile<L>,
    syndromes: &[Vector<L>],
    sequences: &mut Vec<Vector<L>>,
    delays: &mut Vec<Vector<L>>,
) {
    let (start, longest) = (sequences.len(), syndromes.len());
    sequences.extend_from_slice(syndromes);
    let mut delay = Vector::zero(lanes);
    for &(parity, rows) in tile.parities.iter().filter(|&&(parity, _)| parity < longest) {
        let rows = Vector::mask(lanes, rows);
        delay = rows.select(Vector::splat(lanes, (longest - parity) as u8), delay);
        for (symbol, &syndrome) in sequences[start + longest - parity..].iter_mut().zip(syndromes) {
            *symbol = rows.select(syndrome, *symbol);
        }
    }
    delays.push(delay);
}

/// Notes each column's roots, and returns the lanes that have as many as their register is long.
fn chien_search<L: Lanes>(
    lanes: L,
    transform: &Transform<L>,
    registers: &LaneRegisters<'_, L>,
    roots: &mut ColumnLanes,
) -> u64 {
    lanes.run(
        #[inline(always)]
        || {
            let mut count = Vector::zero(lanes);
            for group in &transform.groups {
                let values = transform.evaluate(group, registers.connection);
                unrolled!(slot in 0..15 => {
                    let is_root = values[slot].is_zero() & Vector::splat(lanes, group.is_used[slot]);
                    roots[usize::from(group.columns[slot])] = is_root.bits();
                    count = count.count(is_root);
                });
            }
            registers.found & count.equals(registers.length).bits()
        },
    )
}
