//! A cyclic code whose symbols have another size than 8 bits. Its syndromes and its Chien search
//! take only products with constants.

use std::sync::Arc;

use super::{LaneCode, LaneColumns};
use crate::code::Code;
use crate::code::lanes::{Tile, Tiling};
use crate::decode::vector::column_sets::ColumnSets;
use crate::field::Field;
use crate::kernel::{Elements, LaneField, Lanes, PlaneField, PlaneMap, Planes, Vector};

/// This many columns are worked on at a time, which keeps them in the cache. The number is even.
const PIECE: usize = 64;

struct Tables<L: Lanes, const P: usize> {
    field: PlaneField<L, P>,
    columns: LaneColumns,
    /// Multiply by each root of the generator, and by its square.
    roots: Vec<[PlaneMap<L, P>; 2]>,
    /// Entry i − 1 takes the term of x^i at one column's 1/X_j to that at the column before.
    steps: Vec<PlaneMap<L, P>>,
}

impl<L: Lanes, const P: usize> Tables<L, P> {
    fn new(lanes: L, code: &Code) -> Self {
        let (field, columns, parity) = (code.field(), code.columns(), code.layout().most_parity());
        let roots = columns.roots.expect("a cyclic code");
        let root_maps = |k| {
            let root = roots.get(field, k);
            [root, field.mul(root, root)].map(|constant| PlaneMap::times(field, constant))
        };
        let ratio = columns.inverse_points[code.n() - 2];
        let step = |power: usize| PlaneMap::times(field, field.pow(ratio, power as u64));
        Self {
            field: PlaneField::new(lanes, field),
            columns: LaneColumns::new(code, |element| element),
            roots: (0..parity).map(root_maps).collect(),
            steps: (1..=parity).map(step).collect(),
        }
    }
}

/// A symbol takes `P` bytes.
pub struct PlaneCode<L: Lanes, const P: usize> {
    n: usize,
    tables: Arc<Tables<L, P>>,
    /// For each syndrome, Horner's sums over the columns at odd and at even powers.
    halves: Vec<[Planes<L, P>; 2]>,
    /// A locator's terms at the present column.
    terms: Vec<Planes<L, P>>,
    /// For a piece of the columns, their symbols or a locator's values.
    piece: Vec<Planes<L, P>>,
}

impl<L: Lanes, const P: usize> LaneCode<L> for PlaneCode<L, P> {
    type Elements = Planes<L, P>;
    type Field = PlaneField<L, P>;

    fn new(lanes: L, code: &Code) -> Self {
        let zero = Planes::constant(lanes, 0);
        Self {
            n: code.n(),
            tables: code.table(|| Tables::new(lanes, code)),
            halves: vec![[zero; 2]; code.layout().most_parity()],
            terms: Vec::new(),
            piece: vec![zero; PIECE],
        }
    }

    #[inline(always)]
    fn field(&self) -> &PlaneField<L, P> {
        &self.tables.field
    }

    #[inline(always)]
    fn columns(&self) -> &LaneColumns {
        &self.tables.columns
    }

    #[inline(always)]
    fn to_stored(&self, elements: Planes<L, P>) -> Planes<L, P> {
        elements
    }

    fn syndromes(&mut self, sheet: &[u8], tiling: &mut Tiling<L, Planes<L, P>>) {
        self.field().lanes().run(
            #[inline(always)]
            || {
                for tile in &mut tiling.tiles {
                    self.syndromes_of_tile(sheet, tiling.pitch, tile);
                }
            },
        );
    }

    fn roots(&mut self, locator: &[Planes<L, P>], roots: &mut ColumnSets<L>) -> Vector<L> {
        let lanes = self.field().lanes();
        // The last column has the point 1, so there the terms are the coefficients.
        locator[1..].clone_into(&mut self.terms);
        lanes.run(
            #[inline(always)]
            || {
                let mut count = Vector::zero(lanes);
                roots.clear();
                for done in (0..self.n).step_by(PIECE) {
                    let values = &mut self.piece[..PIECE.min(self.n - done)];
                    values.fill(locator[0]);
                    for (saved, step) in self.terms.iter_mut().zip(&self.tables.steps) {
                        let mut term = *saved;
                        for value in values.iter_mut() {
                            *value += term;
                            term = term.map(step);
                        }
                        *saved = term;
                    }
                    for (index, value) in values.iter().enumerate() {
                        roots.insert(self.n - 1 - done - index, value.zeros());
                        count = count.increment_where(value.zeros());
                    }
                }
                count
            },
        )
    }
}

impl<L: Lanes, const P: usize> PlaneCode<L, P> {
    /// S_k = y(root_k).
    #[inline(always)]
    fn syndromes_of_tile(&mut self, sheet: &[u8], pitch: usize, tile: &mut Tile<Planes<L, P>>) {
        let Tables { field, roots, .. } = &*self.tables;
        let (lanes, halves) = (field.lanes(), &mut self.halves[..tile.parities.most()]);
        halves.fill([Planes::constant(lanes, 0); 2]);
        // Only the first piece may be short, so that all others have whole pairs of columns.
        let (mut first, mut count) = (0, (self.n - 1) % PIECE + 1);
        while first < self.n {
            let symbols = &mut self.piece[..count];
            for (column, symbol) in (first..).zip(symbols.iter_mut()) {
                let bytes = &sheet[column * pitch + tile.offset..];
                *symbol = Planes::from_planes(
                    #[inline(always)]
                    |plane| Vector::load(lanes, &bytes[plane * L::WIDTH..]),
                );
            }
            for (halves, [_, square]) in halves.iter_mut().zip(roots) {
                *halves = match field.leaves_top_nibble_unused() {
                    true => horner_in_pairs::<L, P, 0x0f>(lanes, *halves, square, symbols),
                    false => horner_in_pairs::<L, P, 0xff>(lanes, *halves, square, symbols),
                };
            }
            (first, count) = (first + count, PIECE);
        }
        let sums = halves.iter().zip(roots);
        for (syndrome, ([odd, even], [root, _])) in tile.syndromes.iter_mut().zip(sums) {
            *syndrome = odd.map(root) + *even;
        }
    }
}

/// Horner's rule in x², on two sums that do not wait for each other. An odd number of columns must
/// be the first ones.
///
/// An element's highest byte has no bits outside `TOP_BITS`. Masking with them changes nothing, but
/// it lets the compiler drop the look-ups for a nibble that is always zero.
#[inline(always)]
fn horner_in_pairs<L: Lanes, const P: usize, const TOP_BITS: u8>(
    lanes: L,
    [mut odd, mut even]: [Planes<L, P>; 2],
    square: &PlaneMap<L, P>,
    symbols: &[Planes<L, P>],
) -> [Planes<L, P>; 2] {
    let (single, pairs) = symbols.as_rchunks::<2>();
    if let [first] = single {
        even = *first;
    }
    for pair in pairs {
        for sum in [&mut odd, &mut even] {
            sum.0[P - 1] = sum.0[P - 1] & Vector::splat(lanes, TOP_BITS);
        }
        odd = odd.map(square) + pair[0];
        even = even.map(square) + pair[1];
    }
    [odd, even]
}
