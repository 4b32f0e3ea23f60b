//! A constant matrix times a list of vectors, so that every lane gets a product of its own.

use super::{Lanes, Vector};

/// The rows that are summed together, so that they share the load of each input.
const BLOCK: usize = 4;

/// A matrix that is stored in blocks of a few rows. An entry is a linear map, or an index into a
/// table of such maps.
pub struct BlockedMatrix<E> {
    width: usize,
    /// The number of rows in each block, and its entries column by column.
    blocks: Vec<(usize, Vec<E>)>,
}

impl<E> BlockedMatrix<E> {
    /// `entry` takes a row and a column.
    pub fn new(height: usize, width: usize, entry: impl Fn(usize, usize) -> E) -> Self {
        let block = |first: usize| {
            let rows = BLOCK.min(height - first);
            let mut entries = Vec::with_capacity(rows * width);
            for column in 0..width {
                entries.extend((first..first + rows).map(|row| entry(row, column)));
            }
            (rows, entries)
        };
        Self { width, blocks: (0..height).step_by(BLOCK).map(block).collect() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Takes the vectors for the first `columns` from `input`, and zeros for the rest. Hands each
    /// row of the product to `output`. `map_of` gives the map that an entry stands for.
    #[inline(always)]
    pub fn multiply<'a, L: Lanes>(
        &'a self,
        lanes: L,
        map_of: impl Fn(&'a E) -> &'a L::Map,
        columns: usize,
        input: impl Fn(usize) -> Vector<L>,
        mut output: impl FnMut(usize, Vector<L>),
    ) {
        self.multiply_several(
            lanes,
            map_of,
            columns,
            #[inline(always)]
            |column| [input(column)],
            #[inline(always)]
            |row, [sum]| output(row, sum),
        );
    }

    /// The same for a slice of inputs.
    #[inline(always)]
    pub fn multiply_slice<'a, L: Lanes>(
        &'a self,
        lanes: L,
        map_of: impl Fn(&'a E) -> &'a L::Map,
        inputs: &[Vector<L>],
        output: impl FnMut(usize, Vector<L>),
    ) {
        let inputs = &inputs[..inputs.len().min(self.width)];
        self.multiply(lanes, map_of, inputs.len(), |column| inputs[column], output);
    }

    /// Several products at once, which share the loads of the entries.
    #[inline(always)]
    pub fn multiply_several<'a, L: Lanes, const COUNT: usize>(
        &'a self,
        lanes: L,
        map_of: impl Fn(&'a E) -> &'a L::Map,
        columns: usize,
        input: impl Fn(usize) -> [Vector<L>; COUNT],
        mut output: impl FnMut(usize, [Vector<L>; COUNT]),
    ) {
        let (map_of, input, output) = (&map_of, &input, &mut output);
        for (index, (rows, entries)) in self.blocks.iter().enumerate() {
            let block = RowBlock { first: index * BLOCK, columns, entries };
            match rows {
                1 => block.multiply::<L, 1, COUNT>(lanes, map_of, input, output),
                2 => block.multiply::<L, 2, COUNT>(lanes, map_of, input, output),
                3 => block.multiply::<L, 3, COUNT>(lanes, map_of, input, output),
                _ => block.multiply::<L, BLOCK, COUNT>(lanes, map_of, input, output),
            }
        }
    }
}

/// The first columns of the block that begins with row `first`.
struct RowBlock<'a, E> {
    first: usize,
    columns: usize,
    entries: &'a [E],
}

impl<'a, E> RowBlock<'a, E> {
    #[inline(always)]
    fn multiply<L: Lanes, const ROWS: usize, const COUNT: usize>(
        &self,
        lanes: L,
        map_of: &impl Fn(&'a E) -> &'a L::Map,
        input: &impl Fn(usize) -> [Vector<L>; COUNT],
        output: &mut impl FnMut(usize, [Vector<L>; COUNT]),
    ) {
        let mut sums = [[Vector::zero(lanes); COUNT]; ROWS];
        let columns = &self.entries.as_chunks::<ROWS>().0[..self.columns];
        for (column, entries) in columns.iter().enumerate() {
            let inputs = input(column);
            for (sums, entry) in sums.iter_mut().zip(entries) {
                for (sum, input) in sums.iter_mut().zip(&inputs) {
                    *sum += input.map(map_of(entry));
                }
            }
        }
        for (row, &sums) in sums.iter().enumerate() {
            output(self.first + row, sums);
        }
    }
}
