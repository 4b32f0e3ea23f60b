//! A constant matrix times a list of vectors, so that every lane gets a product of its own.

use super::{Lanes, Vector};

/// The rows that are summed together, so that they share the load of each input.
const BAND: usize = 4;

/// A matrix whose entries are linear maps, or stand for them.
pub struct BandedMatrix<E> {
    width: usize,
    /// The number of rows in each band, and its entries column by column.
    bands: Vec<(usize, Vec<E>)>,
}

impl<E> BandedMatrix<E> {
    /// `entry` takes a row and a column.
    pub fn new(height: usize, width: usize, entry: impl Fn(usize, usize) -> E) -> Self {
        let band = |first: usize| {
            let rows = BAND.min(height - first);
            let mut entries = Vec::with_capacity(rows * width);
            for column in 0..width {
                entries.extend((first..first + rows).map(|row| entry(row, column)));
            }
            (rows, entries)
        };
        Self { width, bands: (0..height).step_by(BAND).map(band).collect() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Takes the vector for each column from `input`, and hands each row of the product to `output`.
    #[inline(always)]
    pub fn multiply<'a, L: Lanes>(
        &'a self,
        lanes: L,
        map_of: impl Fn(&'a E) -> &'a L::Map,
        input: impl Fn(usize) -> Vector<L>,
        output: impl FnMut(usize, Vector<L>),
    ) {
        self.multiply_first(lanes, self.width, map_of, input, output);
    }

    /// The same for a slice of inputs. Those that it lacks count as zero.
    #[inline(always)]
    pub fn multiply_slice<'a, L: Lanes>(
        &'a self,
        lanes: L,
        map_of: impl Fn(&'a E) -> &'a L::Map,
        inputs: &[Vector<L>],
        output: impl FnMut(usize, Vector<L>),
    ) {
        let inputs = &inputs[..inputs.len().min(self.width)];
        self.multiply_first(lanes, inputs.len(), map_of, |column| inputs[column], output);
    }

    #[inline(always)]
    fn multiply_first<'a, L: Lanes>(
        &'a self,
        lanes: L,
        columns: usize,
        map_of: impl Fn(&'a E) -> &'a L::Map,
        input: impl Fn(usize) -> Vector<L>,
        mut output: impl FnMut(usize, Vector<L>),
    ) {
        let (map_of, input, output) = (&map_of, &input, &mut output);
        for (index, (rows, entries)) in self.bands.iter().enumerate() {
            let band = Band { first: index * BAND, columns, entries };
            match rows {
                1 => band.multiply::<L, 1>(lanes, map_of, input, output),
                2 => band.multiply::<L, 2>(lanes, map_of, input, output),
                3 => band.multiply::<L, 3>(lanes, map_of, input, output),
                _ => band.multiply::<L, BAND>(lanes, map_of, input, output),
            }
        }
    }
}

/// The first columns of the band that begins with row `first`.
struct Band<'a, E> {
    first: usize,
    columns: usize,
    entries: &'a [E],
}

impl<'a, E> Band<'a, E> {
    #[inline(always)]
    fn multiply<L: Lanes, const ROWS: usize>(
        &self,
        lanes: L,
        map_of: &impl Fn(&'a E) -> &'a L::Map,
        input: &impl Fn(usize) -> Vector<L>,
        output: &mut impl FnMut(usize, Vector<L>),
    ) {
        let mut sums = [Vector::zero(lanes); ROWS];
        let columns = &self.entries.as_chunks::<ROWS>().0[..self.columns];
        for (column, entries) in columns.iter().enumerate() {
            let input = input(column).argument();
            for (sum, entry) in sums.iter_mut().zip(entries) {
                *sum += input.map(map_of(entry));
            }
        }
        for (row, &sum) in sums.iter().enumerate() {
            output(self.first + row, sum);
        }
    }
}
