//! Finding the error columns of every lane: erasures removed, synthesis, Chien search.

use std::ops::Range;

use tracing::trace_span;

use super::chien::RootFinder;
use super::column_sets::ColumnSets;
use super::erasures::ErasureLocator;
use super::polynomials::Polynomials;
use super::sequences::Sequences;
use super::state::{SheetState, TileState};
use crate::code::Code;
use crate::code::lanes::Tile;
use crate::kernel::{ByteField, Lanes, Vector};
use crate::synthesis::simd_batch::BatchSynthesizer;

/// One locator a lane, for all the tiles.
pub struct SharedLocator<L: Lanes> {
    pub connection: Vec<Vector<L>>,
    pub length: Vector<L>,
    pub roots: ColumnSets<L>,
}

pub struct ErrorSearch<L: Lanes> {
    field: ByteField<L>,
    max_errors: usize,
    synthesizer: BatchSynthesizer<L, ByteField<L>>,
    polynomials: Polynomials<L, ByteField<L>>,
    root_finder: RootFinder<L>,
    erasures: ErasureLocator<L>,
    /// Γ(x) · S(x).
    filtered: Vec<Vector<L>>,
    sequences: Sequences<L, Vector<L>>,
    pub shared: SharedLocator<L>,
}

impl<L: Lanes> ErrorSearch<L> {
    pub fn new(lanes: L, code: &Code, max_errors: usize) -> Self {
        let roots = ColumnSets::new(lanes, code.n());
        Self {
            field: ByteField(lanes),
            max_errors,
            synthesizer: BatchSynthesizer::new(),
            polynomials: Polynomials::new(),
            root_finder: RootFinder::new(lanes, code),
            erasures: ErasureLocator::new(lanes, code),
            filtered: Vec::new(),
            sequences: Sequences::new(),
            shared: SharedLocator { connection: Vec::new(), length: Vector::zero(lanes), roots },
        }
    }

    /// The classic decoder's search, in those of these tiles that are dirty.
    pub fn rows_alone(&mut self, state: &mut SheetState<L>, tiles: Range<usize>) {
        let _span = trace_span!("rows").entered();
        let lanes = self.field.0;
        let tiles = state.tiling.tiles[tiles.clone()].iter().zip(&mut state.tile_states[tiles]);
        lanes.run(
            #[inline(always)]
            || {
                for (tile, tile_state) in tiles {
                    if tile_state.dirty != 0 {
                        let decoded = match tile_state.has_erasures {
                            true => self.locate_beside_erasures(tile, tile_state),
                            false => self.locate_errors(tile, None, tile_state),
                        };
                        tile_state.may_have_zero_errors = tile_state.has_erasures;
                        tile_state.failed = tile_state.dirty & !decoded;
                    }
                }
            },
        );
    }

    /// Finds one locator for each lane of all the tiles, with no regard for erasures. Returns the
    /// lanes in which it has as many roots as its length, at most `limit`.
    pub fn tiles_jointly(&mut self, state: &SheetState<L>, limit: usize) -> u64 {
        let _span = trace_span!("all_rows_jointly").entered();
        let Self { field, sequences, shared, .. } = self;
        sequences.clear();
        for tile in &state.tiling.tiles {
            sequences.push(field.0, &tile.parities, &tile.syndromes);
        }
        let limit = limit.min(self.max_errors);
        let registers = self.synthesizer.run(field, &sequences.symbols, &sequences.delays, limit);
        registers.connection.clone_into(&mut shared.connection);
        shared.length = registers.length;
        self.root_finder.search(&registers, &mut shared.roots)
    }

    /// Locates the errors alone, from the filtered syndromes if rows have this many `erasures`.
    /// Returns the rows in which that succeeds.
    #[inline(always)]
    fn locate_errors(
        &mut self,
        tile: &Tile<L>,
        erasures: Option<Vector<L>>,
        tile_state: &mut TileState<L>,
    ) -> u64 {
        let Self { field, sequences, .. } = self;
        let syndromes = if erasures.is_some() { &self.filtered } else { &tile.syndromes };
        sequences.clear();
        sequences.push(field.0, &tile.parities, syndromes);
        let Sequences { symbols, delays } = sequences;
        if let Some(erasures) = erasures {
            delays[0] = delays[0].saturating_plus(erasures);
        }
        let limit = (syndromes.len() / 2).min(self.max_errors);
        let registers = self.synthesizer.run(field, symbols, delays, limit);
        registers.connection.clone_into(&mut tile_state.locator);
        tile_state.degree = registers.length;
        self.root_finder.search(&registers, &mut tile_state.errata)
    }

    #[inline(always)]
    fn locate_beside_erasures(&mut self, tile: &Tile<L>, tile_state: &mut TileState<L>) -> u64 {
        let (lanes, longest) = (self.field.0, tile.syndromes.len());
        self.erasures.update(&tile_state.erased);
        let (count, erased) = (self.erasures.count, &self.erasures.polynomial);
        // The synthesizer passes over as many terms as a row has erasures.
        let fewest = Vector::bytes(&[count]).iter().fold(u8::MAX, |least, &count| least.min(count));
        self.polynomials.multiply(
            &self.field,
            erased,
            &tile.syndromes,
            fewest.into()..longest,
            &mut self.filtered,
        );
        let mut decoded = 0;
        for (parity, rows) in tile.parities.iter() {
            let parity = Vector::splat(lanes, parity as u8);
            decoded |= rows & count.at_most(parity).bits();
            tile_state.without_checks |= rows & count.equals(parity).bits();
        }
        tile_state.erasures = count;
        decoded &= self.locate_errors(tile, Some(count), tile_state);

        // That would be a repeated root of Ψ(x).
        decoded &= !tile_state.errata.lanes_meeting(&tile_state.erased);
        tile_state.errata.include(&tile_state.erased, !Vector::zero(lanes));
        tile_state.degree = tile_state.degree.plus(count);
        let (errors, erased) = (&tile_state.locator, &self.erasures.polynomial);
        let terms = (errors.len() + erased.len() - 1).min(longest + 1);
        self.polynomials.multiply(&self.field, errors, erased, 0..terms, &mut self.filtered);
        self.filtered.clone_into(&mut tile_state.locator);
        decoded
    }
}
