//! The two long sums of a cyclic code over any field: the syndromes, and a locator's values at all
//! columns. Both take only products with constants.

use crate::code::Code;
use crate::field::Field;
use crate::kernel::{
    AlignedBytes, Elements, Lanes, MAX_WIDTH, PlaneField, PlaneMap, Planes, Vector, transpose,
};

/// This many columns are worked on at a time, which keeps them in the cache. The number is even.
const PIECE: usize = 64;

pub struct Tables<L: Lanes, const P: usize> {
    pub field: PlaneField<L, P>,
    /// Multiply by each root of the generator, and by its square.
    roots: Vec<[PlaneMap<L, P>; 2]>,
    /// Entry i − 1 takes the term of x^i at one column's 1/X_j to that at the column before.
    steps: Vec<PlaneMap<L, P>>,
}

impl<L: Lanes, const P: usize> Tables<L, P> {
    pub fn new(lanes: L, code: &Code) -> Self {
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
            roots: (0..parity).map(root_maps).collect(),
            steps: (1..=parity / 2).map(step).collect(),
        }
    }
}

pub struct Sums<L: Lanes, const P: usize> {
    lanes: L,
    n: usize,
    depth: usize,
    /// A piece of every lane's row: with its symbols side by side, and transposed.
    gathered: Vec<u8>,
    transposed: AlignedBytes,
    /// For each syndrome, Horner's sums over the columns at odd and at even powers.
    halves: Vec<[Planes<L, P>; 2]>,
    terms: Vec<Planes<L, P>>,
    values: Vec<Planes<L, P>>,
}

impl<L: Lanes, const P: usize> Sums<L, P> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let zero = Planes::constant(lanes, 0);
        let mut transposed = AlignedBytes::default();
        transposed.resize(PIECE * P * L::WIDTH);
        Self {
            lanes,
            n: code.n(),
            depth: code.depth(),
            gathered: vec![0; PIECE * P * L::WIDTH],
            transposed,
            halves: vec![[zero; 2]; code.layout().most_parity()],
            terms: Vec::new(),
            values: vec![zero; PIECE],
        }
    }

    /// S_k = y(root_k), for the rows that begin at these bytes of the frames.
    pub fn syndromes(
        &mut self,
        tables: &Tables<L, P>,
        frames: &[u8],
        starts: &[usize],
        syndromes: &mut [Planes<L, P>],
    ) {
        let lanes = self.lanes;
        self.halves.fill([Planes::constant(lanes, 0); 2]);
        // Only the first piece may be short, so that all others have whole pairs of columns.
        let (mut first, mut count) = (0, (self.n - 1) % PIECE + 1);
        while first < self.n {
            self.transpose(frames, starts, first, count);
            let symbols = &self.transposed[..count * P * L::WIDTH];
            lanes.run(
                #[inline(always)]
                || {
                    for (halves, [_, square]) in self.halves.iter_mut().zip(&tables.roots) {
                        *halves = match tables.field.leaves_top_nibble_unused() {
                            true => horner_in_pairs::<L, P, 0x0f>(lanes, *halves, square, symbols),
                            false => horner_in_pairs::<L, P, 0xff>(lanes, *halves, square, symbols),
                        };
                    }
                },
            );
            (first, count) = (first + count, PIECE);
        }
        lanes.run(
            #[inline(always)]
            || {
                let sums = self.halves.iter().zip(&tables.roots);
                for (syndrome, ([odd, even], [root, _])) in syndromes.iter_mut().zip(sums) {
                    *syndrome = odd.map(root) + *even;
                }
            },
        );
    }

    fn transpose(&mut self, frames: &[u8], starts: &[usize], first: usize, count: usize) {
        let (stride, positions) = (self.depth * P, 0..count * P);
        if self.depth == 1 {
            let pieces = &frames[first * P..];
            return transpose::to_lanes(
                self.lanes,
                pieces,
                starts,
                positions,
                &mut self.transposed,
            );
        }
        for (&start, piece) in starts.iter().zip(self.gathered.chunks_mut(PIECE * P)) {
            let symbols = frames[start + first * stride..].chunks(stride);
            for (target, symbol) in piece.as_chunks_mut::<P>().0[..count].iter_mut().zip(symbols) {
                target.copy_from_slice(&symbol[..P]);
            }
        }
        let pieces: [usize; MAX_WIDTH] = std::array::from_fn(|lane| lane * PIECE * P);
        let starts = &pieces[..starts.len()];
        transpose::to_lanes(self.lanes, &self.gathered, starts, positions, &mut self.transposed);
    }

    /// The Chien search. `found` gets each column, with the lanes whose locator has a root there.
    #[inline(always)]
    pub fn roots(
        &mut self,
        tables: &Tables<L, P>,
        locator: &[Planes<L, P>],
        mut found: impl FnMut(usize, u64),
    ) {
        // The last column has the point 1, so there the terms are the coefficients.
        locator[1..].clone_into(&mut self.terms);
        for done in (0..self.n).step_by(PIECE) {
            let values = &mut self.values[..PIECE.min(self.n - done)];
            values.fill(locator[0]);
            for (saved, step) in self.terms.iter_mut().zip(&tables.steps) {
                let mut term = *saved;
                for value in values.iter_mut() {
                    *value += term;
                    term = term.map(step);
                }
                *saved = term;
            }
            for (index, value) in values.iter().enumerate() {
                found(self.n - 1 - done - index, value.zeros().bits());
            }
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
    symbols: &[u8],
) -> [Planes<L, P>; 2] {
    let size = P * L::WIDTH;
    let (single, pairs) = symbols.split_at(symbols.len() % (2 * size));
    if !single.is_empty() {
        even = load(lanes, single);
    }
    for pair in pairs.chunks_exact(2 * size) {
        for sum in [&mut odd, &mut even] {
            sum.0[P - 1] = sum.0[P - 1] & Vector::splat(lanes, TOP_BITS);
        }
        odd = odd.map(square) + load(lanes, pair);
        even = even.map(square) + load(lanes, &pair[size..]);
    }
    [odd, even]
}

#[inline(always)]
fn load<L: Lanes, const P: usize>(lanes: L, bytes: &[u8]) -> Planes<L, P> {
    let mut planes = [Vector::zero(lanes); P];
    for (index, plane) in planes.iter_mut().enumerate() {
        *plane = Vector::load(lanes, &bytes[index * L::WIDTH..]);
    }
    Planes(planes)
}
