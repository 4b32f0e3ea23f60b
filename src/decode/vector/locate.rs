//! Finding the error columns of every lane: erasures removed, synthesis, Chien search.

use std::ops::Range;

use tracing::trace_span;

use super::column_sets::ColumnSets;
use super::erasures::ErasureLocator;
use super::lane_code::LaneCode;
use super::polynomials::Polynomials;
use super::sequences::Sequences;
use super::state::{SheetState, TileState};
use crate::code::Code;
use crate::code::lanes::Tile;
use crate::kernel::{Elements, LaneField, Lanes, Vector};
use crate::synthesis::simd_batch::{BatchSynthesizer, LaneRegisters};

/// One locator a lane, for all the tiles.
pub struct SharedLocator<L: Lanes, E> {
    pub connection: Vec<E>,
    pub length: Vector<L>,
    pub roots: ColumnSets<L>,
}

pub struct ErrorSearch<L: Lanes, C: LaneCode<L>> {
    lanes: L,
    max_errors: usize,
    synthesizer: BatchSynthesizer<L, C::Field>,
    polynomials: Polynomials<L, C::Field>,
    erasures: ErasureLocator<L, C::Elements>,
    /// The latest product of two polynomials, such as Γ(x) · S(x).
    product: Vec<C::Elements>,
    sequences: Sequences<L, C::Elements>,
    pub shared: SharedLocator<L, C::Elements>,
}

/// Notes the roots of the registers that were found in the `wanted` lanes. Returns the lanes that
/// have as many roots as their register is long.
pub fn find_roots<L: Lanes, C: LaneCode<L>>(
    code: &mut C,
    registers: &LaneRegisters<'_, L, C::Elements>,
    wanted: u64,
    roots: &mut ColumnSets<L>,
) -> u64 {
    let (found, length) = (registers.found & wanted, registers.length);
    if found == 0 {
        return 0;
    }
    code.field().lanes().run(
        #[inline(always)]
        || {
            let locator = &registers.connection[..=*length.range_in(found).end()];
            found & code.roots(locator, roots).equals(length).bits()
        },
    )
}

impl<L: Lanes, C: LaneCode<L>> ErrorSearch<L, C> {
    pub fn new(lanes: L, code: &Code, max_errors: usize) -> Self {
        let roots = ColumnSets::new(lanes, code.n());
        Self {
            lanes,
            max_errors,
            synthesizer: BatchSynthesizer::new(),
            polynomials: Polynomials::new(),
            erasures: ErasureLocator::new(lanes, code),
            product: Vec::new(),
            sequences: Sequences::new(),
            shared: SharedLocator { connection: Vec::new(), length: Vector::zero(lanes), roots },
        }
    }

    /// The classic decoder's search, in those of these tiles that are dirty.
    pub fn rows_alone(&mut self, state: &mut SheetState<L, C>, tiles: Range<usize>) {
        let _span = trace_span!("rows").entered();
        let tiles = state.tiling.tiles[tiles.clone()].iter().zip(&mut state.tile_states[tiles]);
        for (tile, tile_state) in tiles.filter(|(_, tile_state)| tile_state.dirty != 0) {
            self.sequences.clear();
            let wanted = tile_state.dirty & self.push_sequence(&state.code, tile, tile_state);
            let Sequences { symbols, delays } = &self.sequences;
            let limit = (tile.parities.most() / 2).min(self.max_errors);
            let registers = self.synthesizer.run(state.code.field(), symbols, delays, limit);
            registers.connection.clone_into(&mut tile_state.locator);
            tile_state.degree = registers.length;
            let mut decoded =
                find_roots(&mut state.code, &registers, wanted, &mut tile_state.errata);
            if tile_state.has_erasures {
                decoded &= !self.join_erasures(&state.code, tile, tile_state);
            }
            tile_state.may_have_zero_errors = tile_state.has_erasures;
            tile_state.failed = tile_state.dirty & !decoded;
        }
    }

    /// Finds one locator for each `wanted` lane of all the tiles. Returns the lanes in which it has
    /// as many roots as its length, at most `limit`.
    pub fn tiles_jointly(
        &mut self,
        state: &mut SheetState<L, C>,
        wanted: u64,
        limit: usize,
    ) -> u64 {
        let _span = trace_span!("all_rows_jointly").entered();
        self.sequences.clear();
        for (tile, tile_state) in state.tiling.tiles.iter().zip(&mut state.tile_states) {
            self.push_sequence(&state.code, tile, tile_state);
        }
        let Self { sequences: Sequences { symbols, delays }, shared, .. } = self;
        let registers = self.synthesizer.run(state.code.field(), symbols, delays, limit);
        registers.connection.clone_into(&mut shared.connection);
        shared.length = registers.length;
        find_roots(&mut state.code, &registers, wanted, &mut shared.roots)
    }

    /// Makes the errata of one tile's rows the shared locator. Returns the `wanted` lanes in which
    /// every other tile has the same erasures, and no errors elsewhere. It gives up, and returns
    /// none, as soon as those are not `enough`.
    pub fn share_errata(
        &mut self,
        state: &SheetState<L, C>,
        model: usize,
        mut wanted: u64,
        enough: impl Fn(u64) -> bool,
    ) -> u64 {
        let TileState { locator, degree, errata, .. } = &state.tile_states[model];
        let others = || (0..state.tile_states.len()).filter(|&tile| tile != model);
        for tile in others() {
            wanted &= !state.tile_states[tile].lanes_with_other_erasures(&state.tile_states[model]);
        }
        // One term of each row shows nearly always whether it has errors of its own.
        for terms in [1, usize::MAX] {
            for tile in others().map(|tile| &state.tiling.tiles[tile]) {
                if wanted == 0 || !enough(wanted) {
                    return 0;
                }
                wanted = self.solved_rows(&state.code, tile, (locator, *degree), wanted, terms);
            }
        }
        self.shared.connection.clone_from(locator);
        self.shared.length = *degree;
        self.shared.roots.copy_from(errata);
        if enough(wanted) { wanted } else { 0 }
    }

    /// Gives each row the shared locator's roots and its own erasures as its errata, in a state
    /// beside that of its classic answer. Returns the `wanted` lanes in which those explain every row.
    pub fn spread_shared_locator(
        &mut self,
        state: &SheetState<L, C>,
        mut wanted: u64,
        joint_states: &mut [TileState<L, C::Elements>],
    ) -> u64 {
        let tiles = state.tiling.tiles.iter().zip(&state.tile_states);
        for ((tile, classic), tile_state) in tiles.zip(joint_states) {
            // A column that is both located and erased must be a root only once.
            match classic.has_erasures {
                true => tile_state.errata.copy_from(&classic.erased),
                false => tile_state.errata.clear(),
            }
            self.lanes.run(
                #[inline(always)]
                || tile_state.errata.exclude(&self.shared.roots),
            );
            self.erasures.update(&state.code, &tile_state.errata);
            tile_state.locator.clone_from(&self.shared.connection);
            (tile_state.degree, tile_state.may_have_zero_errors) = (self.shared.length, true);
            self.multiply_by_erasures(&state.code, tile, tile_state);
            self.lanes.run(
                #[inline(always)]
                || {
                    tile_state.errata.include(&self.shared.roots, !Vector::zero(self.lanes));
                    wanted &= rows_with_room(self.lanes, tile, tile_state.degree);
                },
            );
            if wanted == 0 {
                break;
            }
            let locator = (&tile_state.locator[..], tile_state.degree);
            wanted = self.solved_rows(&state.code, tile, locator, wanted, usize::MAX);
        }
        wanted
    }

    /// Appends a tile's syndromes to the sequences, with its erasures taken out. Returns the rows
    /// that have no more erasures than parity.
    fn push_sequence(
        &mut self,
        code: &C,
        tile: &Tile<C::Elements>,
        tile_state: &mut TileState<L, C::Elements>,
    ) -> u64 {
        let lanes = self.lanes;
        if !tile_state.has_erasures {
            self.sequences.push(lanes, &tile.parities, &tile.syndromes);
            return u64::MAX;
        }
        self.erasures.update(code, &tile_state.erased);
        let ErasureLocator { count, polynomial, .. } = &self.erasures;
        tile_state.erasures = *count;
        lanes.run(
            #[inline(always)]
            || {
                // The synthesizer passes over as many terms as a row has erasures.
                let terms = *count.range_in(tile.live).start()..tile.syndromes.len();
                let (field, filtered) = (code.field(), &mut self.product);
                self.polynomials.multiply(field, polynomial, &tile.syndromes, terms, filtered);
                self.sequences.push(lanes, &tile.parities, filtered);
                let delay = self.sequences.delays.last_mut().expect("the sequence just pushed");
                *delay = delay.saturating_plus(*count);
                for (parity, rows) in tile.parities.iter() {
                    let are_used_up = count.equals(Vector::splat(lanes, parity as u8));
                    tile_state.without_checks |= rows & are_used_up.bits();
                }
                rows_with_room(lanes, tile, *count)
            },
        )
    }

    /// Adds the erasures to the errata of rows that were tried alone. Returns the rows in which an
    /// erased column was located too, which would be a repeated root of Ψ(x).
    fn join_erasures(
        &mut self,
        code: &C,
        tile: &Tile<C::Elements>,
        tile_state: &mut TileState<L, C::Elements>,
    ) -> u64 {
        self.multiply_by_erasures(code, tile, tile_state);
        let TileState { errata, erased, .. } = tile_state;
        self.lanes.run(
            #[inline(always)]
            || {
                let repeated = errata.lanes_meeting(erased);
                errata.include(erased, !Vector::zero(self.lanes));
                repeated
            },
        )
    }

    /// Ψ(x) = Λ(x) · Γ(x).
    fn multiply_by_erasures(
        &mut self,
        code: &C,
        tile: &Tile<C::Elements>,
        tile_state: &mut TileState<L, C::Elements>,
    ) {
        let (errors, erased) = (&tile_state.locator, &self.erasures.polynomial);
        let terms = (errors.len() + erased.len() - 1).min(tile.syndromes.len() + 1);
        self.polynomials.multiply(code.field(), errors, erased, 0..terms, &mut self.product);
        std::mem::swap(&mut self.product, &mut tile_state.locator);
        tile_state.degree = self.lanes.run(
            #[inline(always)]
            || tile_state.degree.saturating_plus(self.erasures.count),
        );
    }

    /// The `wanted` rows whose errors all lie at the roots of their locator, as far as this many
    /// terms show. By the key equation, Ψ(x) · S(x) then has a lower degree than Ψ(x). All rows of
    /// the tile have the same parity.
    fn solved_rows(
        &mut self,
        code: &C,
        tile: &Tile<C::Elements>,
        (locator, degree): (&[C::Elements], Vector<L>),
        wanted: u64,
        terms: usize,
    ) -> u64 {
        let (lanes, parity) = (self.lanes, tile.parities.most());
        lanes.run(
            #[inline(always)]
            || {
                let (least, most) = degree.range_in(wanted).into_inner();
                let terms = least.max(parity.saturating_sub(terms))..parity;
                let (locator, product) = (&locator[..=most], &mut self.product);
                self.polynomials.multiply(
                    code.field(),
                    locator,
                    &tile.syndromes,
                    terms.clone(),
                    product,
                );
                let mut is_unsolved = Vector::zero(lanes);
                for power in terms {
                    let must_vanish = degree.at_most(Vector::splat(lanes, power as u8));
                    is_unsolved = is_unsolved | must_vanish & !product[power].zeros();
                }
                wanted & !is_unsolved.bits()
            },
        )
    }
}

/// The rows that have at least this much parity.
#[inline(always)]
fn rows_with_room<L: Lanes, E>(lanes: L, tile: &Tile<E>, count: Vector<L>) -> u64 {
    let mut with_room = 0;
    for (parity, rows) in tile.parities.iter() {
        with_room |= rows & count.at_most(Vector::splat(lanes, parity as u8)).bits();
    }
    with_room
}
