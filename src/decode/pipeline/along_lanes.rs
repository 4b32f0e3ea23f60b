//! The pipeline's long loops for one row over GF(2^8), with the lanes running along the syndromes
//! or the columns. Every step is a sum of vectors, each scaled by one coefficient.

use std::array::from_fn;

use super::arithmetic::{Arithmetic, Plain};
use crate::code::{Code, RowSymbols};
use crate::field::Field;
use crate::jagged::Jagged;
use crate::kernel::{Lanes, MAX_WIDTH, Vector, WithLanes, first_lanes, set_lanes, unrolled};
use crate::synthesis::along_lanes::ProductSynthesizer;

/// No row over GF(2^8) has this many columns or syndromes.
const LINE: usize = 256;

pub struct NewAlongLanes<'a>(pub &'a Code);

impl WithLanes for NewAlongLanes<'_> {
    type Output = Box<dyn Arithmetic>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        Box::new(AlongLanes::new(lanes, self.0))
    }
}

/// A matrix, cut into bands that are one vector wide.
struct Matrix<L: Lanes> {
    height: usize,
    vectors: Vec<Vector<L>>,
}

impl<L: Lanes> Matrix<L> {
    fn new(lanes: L, rows: &[Vec<u8>]) -> Self {
        let band = |first: usize| {
            rows.iter().map(move |row| {
                let bytes: [u8; MAX_WIDTH] = from_fn(|lane| *row.get(first + lane).unwrap_or(&0));
                Vector::load(lanes, &bytes)
            })
        };
        let vectors = (0..rows[0].len()).step_by(L::WIDTH).flat_map(band).collect();
        Self { height: rows.len(), vectors }
    }

    #[inline(always)]
    fn bands(&self) -> impl Iterator<Item = (usize, &[Vector<L>])> {
        (0..).step_by(L::WIDTH).zip(self.vectors.chunks(self.height))
    }
}

struct AlongLanes<L: Lanes> {
    lanes: L,
    n: usize,
    /// Multiplies by the element at its index.
    times: Box<[L::Map; 256]>,
    /// Multiplies by the element that the stored symbol at its index stands for.
    times_symbol: Box<[L::Map; 256]>,
    /// v_j · X_j^i in row j.
    checks: Matrix<L>,
    /// X_j^(−i) in row i.
    inverse_powers: Matrix<L>,
    synthesizer: ProductSynthesizer<L>,
    plain: Plain,
}

impl<L: Lanes> AlongLanes<L> {
    fn new(lanes: L, code: &Code) -> Self {
        let (field, columns, parity) = (code.field(), code.columns(), code.layout().most_parity());
        let times = |factor: u16| L::linear_map(|a| field.mul(a.into(), factor) as u8);
        let check_row = |(&x, &v): (&u16, &u16)| {
            let mut terms = vec![0; parity];
            field.add_progression(v, x, &mut terms);
            terms.into_iter().map(|term| term as u8).collect()
        };
        let power_row = |i: usize| {
            columns.inverse_locators.iter().map(|&x| field.pow(x, i as u64) as u8).collect()
        };
        let checks: Vec<_> =
            columns.locators.iter().zip(&columns.multipliers).map(check_row).collect();
        let inverse_powers: Vec<_> = (0..=parity).map(power_row).collect();
        Self {
            lanes,
            n: code.n(),
            times: Box::new(from_fn(|element| times(element as u16))),
            times_symbol: Box::new(from_fn(|symbol| times(code.symbols().element(symbol as u16)))),
            checks: Matrix::new(lanes, &checks),
            inverse_powers: Matrix::new(lanes, &inverse_powers),
            synthesizer: ProductSynthesizer::new(lanes, field),
            plain: Plain::new(code),
        }
    }

    /// Σ_i coefficients_i · band_i.
    #[inline(always)]
    fn combine(&self, coefficients: &[u16], band: &[Vector<L>]) -> Vector<L> {
        let mut sum = Vector::zero(self.lanes);
        for (&coefficient, vector) in coefficients.iter().zip(band) {
            sum += vector.map(&self.times[usize::from(coefficient as u8)]);
        }
        sum
    }
}

impl<L: Lanes> Arithmetic for AlongLanes<L> {
    fn syndromes(&mut self, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>) {
        self.lanes.run(
            #[inline(always)]
            || {
                let mut sums = [0; LINE];
                for (first, band) in self.checks.bands().take(count.div_ceil(L::WIDTH)) {
                    let mut sum = Vector::zero(self.lanes);
                    let mut add = |checks: &Vector<L>, symbol: u8| {
                        sum += checks.map(&self.times_symbol[usize::from(symbol)])
                    };
                    let (eights, rest) = band.as_chunks::<8>();
                    let mut symbols = row.bytes;
                    for checks in eights {
                        let stored = &symbols[..=7 * row.stride];
                        unrolled!(i in 0..8 => add(&checks[i], stored[i * row.stride]));
                        symbols = symbols.get(8 * row.stride..).unwrap_or_default();
                    }
                    for (i, checks) in rest.iter().enumerate() {
                        add(checks, symbols[i * row.stride]);
                    }
                    sum.store(&mut sums[first..]);
                }
                widen(&sums[..count], syndromes);
            },
        );
    }

    fn multiply(&mut self, a: &[u16], b: &[u16], product: &mut Vec<u16>) {
        self.lanes.run(
            #[inline(always)]
            || {
                // Reading from further left in the zeros multiplies b by x.
                let mut padded = [0; 2 * LINE];
                for (byte, &coefficient) in padded[LINE..].iter_mut().zip(b) {
                    *byte = coefficient as u8;
                }
                let mut sums = [0; LINE];
                for first in (0..b.len()).step_by(L::WIDTH) {
                    let mut sum = Vector::zero(self.lanes);
                    for (power, &coefficient) in a.iter().enumerate() {
                        let shifted = Vector::load(self.lanes, &padded[LINE + first - power..]);
                        sum += shifted.map(&self.times[usize::from(coefficient as u8)]);
                    }
                    sum.store(&mut sums[first..]);
                }
                widen(&sums[..b.len()], product);
            },
        );
    }

    fn synthesize(&mut self, sequences: &Jagged<u16>, locator: &mut Vec<u16>) -> bool {
        if ProductSynthesizer::<L>::suits(sequences) {
            self.synthesizer.run(sequences, locator)
        } else {
            self.plain.synthesize(sequences, locator)
        }
    }

    fn roots(&mut self, locator: &[u16], columns: &mut Vec<usize>) {
        columns.clear();
        self.lanes.run(
            #[inline(always)]
            || {
                for (first, band) in self.inverse_powers.bands() {
                    let zeros =
                        self.combine(locator, band).is_zero().bits() & first_lanes(self.n - first);
                    set_lanes(zeros).for_each(|lane| columns.push(first + lane));
                }
            },
        );
    }

    fn evaluate(&mut self, p: &[u16], columns: &[usize], values: &mut Vec<u16>) {
        // The vectors evaluate at every column, which pays only if their products are cheap.
        if self.n.div_ceil(L::WIDTH) * L::MAP_COST > 2 * columns.len() {
            return self.plain.evaluate(p, columns, values);
        }
        self.lanes.run(
            #[inline(always)]
            || {
                let mut everywhere = [0; LINE];
                for (first, band) in self.inverse_powers.bands() {
                    self.combine(p, band).store(&mut everywhere[first..]);
                }
                values.clear();
                values.extend(columns.iter().map(|&column| u16::from(everywhere[column])));
            },
        );
    }
}

#[inline(always)]
fn widen(bytes: &[u8], elements: &mut Vec<u16>) {
    elements.clear();
    elements.extend(bytes.iter().map(|&byte| u16::from(byte)));
}
