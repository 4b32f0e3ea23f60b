//! The syndromes of every row of a sheet: S_k = Σ_j y_j · v_j · X_j^k, in the lane field.

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use super::cosets::{COSETS, coset_columns, leader_power, matrix_cost, root_power, transform_cost};
use super::tiles::{RUN_BYTES, Tile, Tiling, pitch};
use super::{Embedding, Form};
use crate::code::Code;
use crate::field::Field;
use crate::kernel::{
    AlignedBytes, BlockedMatrix, DFT_POINTS, Dft15, Lanes, Offsets, Vector, unrolled,
};

/// Where columns are copied before they are read, this many bytes of each are taken at a time.
const COPY_BYTES: usize = 256;

/// Entry k has output k of every coset's transform.
pub type Spectrum<L> = [[Vector<L>; COSETS]; DFT_POINTS];

pub struct SyndromeMatrix<L: Lanes> {
    lanes: L,
    method: Method<L>,
}

enum Method<L: Lanes> {
    Direct(BlockedMatrix<L::Map>),
    ByCosets(Box<ByCosets<L>>),
}

/// In a cyclic code v_j = X_j^b, so S_k is output b + k of one long transform. The symbols then go
/// into the short transforms just as they are stored.
struct ByCosets<L: Lanes> {
    dft: Dft15<L>,
    /// Where the columns of each coset begin in the sheet. A shortened code lacks some of them, and
    /// the first column is read in their place.
    starts: [Offsets<DFT_POINTS>; COSETS],
    /// The same in a copy of the coset's runs.
    copy_starts: Offsets<DFT_POINTS>,
    /// For a code that is not cyclic, the maps that multiply each coset's columns by v_j.
    weights: Option<Vec<[L::Map; DFT_POINTS]>>,
    /// The exponent b.
    first_power: usize,
    /// Entry k takes a row of the spectrum to S_k, S_(k + 15), and so on.
    combiners: Vec<BlockedMatrix<L::Map>>,
    /// For each syndrome of a shortened cyclic code, the map that cancels the first column where
    /// it was read in place of another.
    surpluses: Vec<L::Map>,
}

impl<L: Lanes> SyndromeMatrix<L> {
    pub fn of(lanes: L, code: &Code) -> Arc<Self> {
        code.table(|| {
            let (field, columns, n) = (code.field(), code.columns(), code.n());
            let (embedding, parity) = (Embedding::<L>::of(code), code.layout().most_parity());
            let method = if transform_cost::<L>(parity) < matrix_cost::<L>(n, parity) {
                Method::ByCosets(Box::new(ByCosets::new(code, &embedding)))
            } else {
                Method::Direct(BlockedMatrix::new(parity, n, |k, j| {
                    let power = field.pow(columns.points[j], k as u64);
                    embedding.map(
                        Form::Stored,
                        field.mul(columns.multipliers[j], power),
                        Form::Lanes,
                    )
                }))
            };
            Self { lanes, method }
        })
    }

    /// Fills in the syndromes of every tile.
    pub fn apply(&self, sheet: &[u8], tiling: &mut Tiling<L>) {
        match &self.method {
            Method::Direct(matrix) => multiply(self.lanes, matrix, sheet, tiling),
            Method::ByCosets(method) => method.apply(self.lanes, sheet, tiling),
        }
    }
}

fn multiply<L: Lanes>(
    lanes: L,
    matrix: &BlockedMatrix<L::Map>,
    sheet: &[u8],
    tiling: &mut Tiling<L>,
) {
    let pitch = tiling.pitch;
    lanes.run(
        #[inline(always)]
        || {
            for Tile { offset, syndromes, .. } in &mut tiling.tiles {
                let offset = *offset;
                matrix.multiply(
                    lanes,
                    |map| map,
                    matrix.width(),
                    #[inline(always)]
                    |column| {
                        let start = column * pitch + offset;
                        lanes.prefetch(sheet, start + RUN_BYTES);
                        Vector::load(lanes, &sheet[start..start + L::WIDTH])
                    },
                    #[inline(always)]
                    |k, syndrome| syndromes[k] = syndrome,
                );
            }
        },
    );
}

impl<L: Lanes> ByCosets<L> {
    fn new(code: &Code, embedding: &Embedding<L>) -> Self {
        let (field, columns, cosets) = (code.field(), code.columns(), coset_columns(code));
        let is_cyclic = columns.roots.is_some();
        let first_power = columns.roots.map_or(0, |roots| roots.first);
        let weight = |column: Option<usize>| {
            embedding.map(Form::Stored, column.map_or(0, |j| columns.multipliers[j]), Form::Stored)
        };

        // The first column was read in place of each column that the code lacks. Adding it once
        // more, times this factor, cancels that.
        let surplus = |power: usize| {
            let places = (0..COSETS).flat_map(|coset| (0..DFT_POINTS).map(move |i| (coset, i)));
            places.filter(|&(coset, i)| cosets[coset][i].is_none()).fold(0, |sum, (coset, i)| {
                sum ^ field.mul(leader_power(field, coset, power), root_power(field, i * power))
            })
        };
        let parity = code.layout().most_parity();
        let is_shortened = is_cyclic && code.n() < 255;
        let powers = first_power..first_power + if is_shortened { parity } else { 0 };
        let times = |factor: u16| embedding.map(Form::Stored, factor, Form::Lanes);
        let combiner = |k: usize| {
            BlockedMatrix::new((parity - k).div_ceil(DFT_POINTS), COSETS, |row, coset| {
                times(leader_power(field, coset, first_power + k + row * DFT_POINTS))
            })
        };
        let start = |column: Option<usize>| column.unwrap_or(0) * pitch::<L>(code);
        Self {
            dft: Dft15::new(|symbol, k| {
                embedding.product(symbol, Form::Stored, root_power(field, k), Form::Stored)
            }),
            starts: from_fn(|coset| Offsets::new(cosets[coset].map(start))),
            copy_starts: Offsets::new(from_fn(|i| i * COPY_BYTES)),
            weights: (!is_cyclic).then(|| cosets.iter().map(|coset| coset.map(weight)).collect()),
            first_power,
            combiners: (0..parity.min(DFT_POINTS)).map(combiner).collect(),
            surpluses: powers.map(surplus).map(times).collect(),
        }
    }

    fn apply(&self, lanes: L, sheet: &[u8], tiling: &mut Tiling<L>) {
        let (is_far_apart, copies_runs) =
            (tiling.is_far_apart(), tiling.columns_evict_each_other());
        let together = if copies_runs { COPY_BYTES / L::WIDTH } else { tiling.tiles_together() };
        let Tiling { tiles, spectra, copies, .. } = tiling;
        spectra.resize_with(together, || [[Vector::zero(lanes); _]; _]);
        for tiles in tiles.chunks_mut(together) {
            let run = tiles[0].offset..tiles[tiles.len() - 1].offset + L::WIDTH;
            lanes.run(
                #[inline(always)]
                || {
                    for coset in 0..COSETS {
                        let (symbols, starts) = match copies_runs {
                            true => (self.copy_runs(coset, sheet, &run, copies), &self.copy_starts),
                            false => (&sheet[run.start..], &self.starts[coset]),
                        };
                        for (tile, spectrum) in tiles.iter().zip(spectra.iter_mut()) {
                            if is_far_apart {
                                self.prefetch_after(lanes, coset, sheet, tile.offset);
                            }
                            let load = starts.loader(lanes, &symbols[tile.offset - run.start..]);
                            self.transform(coset, load, spectrum);
                        }
                    }
                },
            );
            for (tile, spectrum) in tiles.iter_mut().zip(spectra.iter()) {
                self.combine(lanes, &sheet[tile.offset..], spectrum, &mut tile.syndromes);
            }
        }
    }

    /// Copies the same run of bytes out of each column of a coset, to places that lie side by side.
    #[inline(always)]
    fn copy_runs<'a>(
        &self,
        coset: usize,
        sheet: &[u8],
        run: &Range<usize>,
        copies: &'a mut AlignedBytes,
    ) -> &'a [u8] {
        copies.resize(DFT_POINTS * COPY_BYTES);
        for (i, copy) in copies.chunks_exact_mut(COPY_BYTES).enumerate() {
            copy[..run.len()].copy_from_slice(&sheet[self.starts[coset].get(i)..][run.clone()]);
        }
        copies
    }

    /// Prefetches the tile's bytes for the next coset. After the last coset, it prefetches the next
    /// run.
    #[inline(always)]
    fn prefetch_after(&self, lanes: L, coset: usize, sheet: &[u8], offset: usize) {
        let (starts, offset) = match self.starts.get(coset + 1) {
            Some(next) => (next, offset),
            None => (&self.starts[0], offset + RUN_BYTES),
        };
        unrolled!(i in 0..15 => lanes.prefetch(sheet, starts.get(i) + offset));
    }

    #[inline(always)]
    fn transform(
        &self,
        coset: usize,
        load: impl Fn(usize) -> Vector<L>,
        spectrum: &mut Spectrum<L>,
    ) {
        let store = |k: usize, value| spectrum[k][coset] = value;
        match &self.weights {
            None => self.dft.apply(load, store),
            Some(weights) => self.dft.apply(
                #[inline(always)]
                |i| load(i).map(&weights[coset][i]),
                store,
            ),
        }
    }

    fn combine(
        &self,
        lanes: L,
        symbols: &[u8],
        spectrum: &Spectrum<L>,
        syndromes: &mut [Vector<L>],
    ) {
        lanes.run(
            #[inline(always)]
            move || {
                let mut output = self.first_power % DFT_POINTS;
                for (k, combiner) in self.combiners.iter().enumerate() {
                    let inputs = &spectrum[output];
                    combiner.multiply(
                        lanes,
                        |map| map,
                        COSETS,
                        #[inline(always)]
                        |coset| inputs[coset],
                        #[inline(always)]
                        |row, syndrome| syndromes[k + row * DFT_POINTS] = syndrome,
                    );
                    output = if output + 1 < DFT_POINTS { output + 1 } else { 0 };
                }
                let first_column = Vector::load(lanes, symbols).argument();
                for (syndrome, surplus) in syndromes.iter_mut().zip(&self.surpluses) {
                    *syndrome += first_column.map(surplus);
                }
            },
        );
    }
}
