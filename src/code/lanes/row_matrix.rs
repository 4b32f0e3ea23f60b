//! A single row times a constant matrix. The lanes hold neighbouring entries of the result. All of
//! this is in the code's own field, so it needs no embedding.

use std::array::from_fn;
use std::sync::Arc;

use crate::code::Code;
use crate::field::Field;
use crate::kernel::{Argument, Lanes, MAX_WIDTH, Vector, unrolled};

/// Up to this many vectors of a row are summed together, and share the load of its factor.
const BLOCK: usize = 4;

/// The maps that multiply by the factor at their index.
pub type Multipliers<L> = [<L as Lanes>::Map; 256];

pub struct Scalings<L: Lanes> {
    pub times: Multipliers<L>,
    /// For a basis in which a stored symbol is not the element itself.
    times_symbol: Option<Box<Multipliers<L>>>,
    /// Divides by the element at its index.
    pub over: Multipliers<L>,
}

impl<L: Lanes> Scalings<L> {
    pub fn of(code: &Code) -> Arc<Self> {
        code.table(|| {
            let field = code.field();
            // In a field of fewer than 8 bits, the bytes outside it never occur.
            let element = |byte: usize| (byte & field.period()) as u16;
            let times: Multipliers<L> = from_fn(|factor| {
                L::linear_map(|a| field.mul(element(a.into()), element(factor)) as u8)
            });
            let by_symbol = |symbol| times[usize::from(code.symbols().element(symbol as u16))];
            Self {
                times_symbol: (!code.symbols().is_identity()).then(|| Box::new(from_fn(by_symbol))),
                over: from_fn(|divisor| times[usize::from(field.div(1, element(divisor).max(1)))]),
                times,
            }
        })
    }

    /// Multiplies by the element that the stored symbol at its index stands for.
    pub fn times_symbol(&self) -> &Multipliers<L> {
        self.times_symbol.as_deref().unwrap_or(&self.times)
    }
}

/// `count` factors, which lie `stride` places apart in `values`. Only their low bytes count.
#[derive(Clone, Copy)]
pub struct Factors<'a, T> {
    pub values: &'a [T],
    pub stride: usize,
    pub count: usize,
}

/// A matrix of up to 255 columns.
pub struct RowMatrix<L: Lanes> {
    lanes: L,
    height: usize,
    /// How many vectors of a row lie together.
    block: usize,
    /// One block after the other, each row by row.
    vectors: Vec<Argument<L>>,
}

impl<L: Lanes> RowMatrix<L> {
    /// There is at least one row, and all are equally long.
    pub fn new(lanes: L, rows: &[Vec<u16>]) -> Self {
        let width = rows[0].len().div_ceil(L::WIDTH);
        let block = width.next_power_of_two().min(BLOCK);
        let mut vectors = Vec::new();
        for first in (0..width).step_by(block) {
            for row in rows {
                for start in (first..first + block).map(|vector| vector * L::WIDTH) {
                    let bytes: [u8; MAX_WIDTH] =
                        from_fn(|lane| row.get(start + lane).map_or(0, |&entry| entry as u8));
                    vectors.push(Vector::load(lanes, &bytes).argument());
                }
            }
        }
        Self { lanes, height: rows.len(), block, vectors }
    }

    /// Writes Σ_i factor_i · row_i to the start of `sums`.
    #[inline(always)]
    pub fn combine<T: Copy + Into<u16>>(
        &self,
        times: &Multipliers<L>,
        factors: Factors<'_, T>,
        sums: &mut [u8; 256],
    ) {
        self.combine_halves(
            times,
            factors,
            #[inline(always)]
            |first, even, odd| (even + odd).store(&mut sums[first..]),
        );
    }

    /// The same sum in two halves: over the even i, and over the odd ones. `output` gets them a
    /// vector at a time, with the column of its first lane.
    #[inline(always)]
    pub fn combine_halves<T: Copy + Into<u16>>(
        &self,
        times: &Multipliers<L>,
        factors: Factors<'_, T>,
        output: impl FnMut(usize, Vector<L>, Vector<L>),
    ) {
        match self.block {
            1 => self.combine_blocks::<T, 1>(times, factors, output),
            2 => self.combine_blocks::<T, 2>(times, factors, output),
            _ => self.combine_blocks::<T, BLOCK>(times, factors, output),
        }
    }

    #[inline(always)]
    fn combine_blocks<T: Copy + Into<u16>, const VECTORS: usize>(
        &self,
        times: &Multipliers<L>,
        Factors { values, stride, count }: Factors<'_, T>,
        mut output: impl FnMut(usize, Vector<L>, Vector<L>),
    ) {
        // With a stride of 32 bits, the compiler can see that no index below overflows.
        let stride = stride as u32 as usize;
        let (mut rows, mut first) = (self.vectors.as_chunks::<VECTORS>().0, 0);
        while let Some((block, later)) = rows.split_at_checked(self.height) {
            let mut halves = [[Vector::zero(self.lanes); VECTORS]; 2];
            let (eights, rest) = block[..count].as_chunks::<8>();
            let mut values = values;
            for rows in eights {
                let eight = &values[..=7 * stride];
                unrolled!(i in 0..8 => {
                    add_multiple(&mut halves[i % 2], times, eight[i * stride], &rows[i])
                });
                values = values.get(8 * stride..).unwrap_or_default();
            }
            for (pair, rows) in rest.chunks(2).enumerate() {
                unrolled!(i in 0..2 => if let Some(row) = rows.get(i) {
                    add_multiple(&mut halves[i], times, values[(2 * pair + i) * stride], row);
                });
            }
            for (even, odd) in halves[0].into_iter().zip(halves[1]) {
                output(first, even, odd);
                first += L::WIDTH;
            }
            rows = later;
        }
    }
}

#[inline(always)]
fn add_multiple<L: Lanes, const VECTORS: usize>(
    sums: &mut [Vector<L>; VECTORS],
    times: &Multipliers<L>,
    factor: impl Into<u16>,
    row: &[Argument<L>; VECTORS],
) {
    let factor = factor.into() as u8;
    // Half the terms of a derivative are zero. In a narrow block the test would cost more than it
    // saves.
    if VECTORS < BLOCK || factor != 0 {
        for (sum, vector) in sums.iter_mut().zip(row) {
            *sum += vector.map(&times[usize::from(factor)]);
        }
    }
}
