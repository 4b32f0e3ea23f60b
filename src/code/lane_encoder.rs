//! Encoding across the lanes. With zeros for its parity, a row has some syndromes S. The parity
//! that cancels them is a fixed r × r matrix times S.

use super::basis::inverse_table;
use super::tiles::{Block, Tiling, is_deep};
use super::transform::Transform;
use super::{Code, difference_products};
use crate::field::Field;
use crate::field::polynomial::include_locator;
use crate::kernel::{Lanes, MAX_WIDTH, Vector, WithLanes, first_lanes, unrolled};

/// The parity symbols that are summed together, so that they share each load of a syndrome.
const TOGETHER: usize = 8;

/// A [`LaneEncoder`] for any instruction set.
pub(super) trait BatchEncoder: Send + Sync {
    fn frames_at_once(&self) -> usize;
    /// Fills in the parity, which is zero so far, of up to [`Self::frames_at_once`] frames.
    fn add_parity(&mut self, frames: &mut [u8]);
}

pub(super) struct NewLaneEncoder<'a>(pub &'a Code);

impl WithLanes for NewLaneEncoder<'_> {
    type Output = Box<dyn BatchEncoder>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let (code, layout) = (self.0, self.0.layout());
        let transform = Transform::new(lanes, code);
        let mut matrices = vec![Vec::new(); layout.most_parity() + 1];
        for parity in layout.distinct_parities() {
            matrices[parity] = parity_matrix(code, parity);
        }
        let from_aes = inverse_table(&transform.to_aes).map(u16::from);
        let store_product = |factor: usize| {
            let product = |a: u8| code.field().mul(from_aes[usize::from(a)], factor as u16);
            L::linear_map(|a| code.symbols().symbol(product(a)) as u8)
        };
        let solver = Solver {
            lanes,
            n: code.n(),
            transform,
            tiling: Tiling::new(lanes, layout),
            matrices,
            store_product: Box::new(std::array::from_fn(store_product)),
        };
        Box::new(LaneEncoder { code: code.clone(), block: Block::new(lanes, layout), solver })
    }
}

struct LaneEncoder<L: Lanes> {
    code: Code,
    block: Block<L>,
    solver: Solver<L>,
}

impl<L: Lanes> BatchEncoder for LaneEncoder<L> {
    fn frames_at_once(&self) -> usize {
        if is_deep::<L>(self.code.layout()) { 1 } else { L::WIDTH }
    }

    fn add_parity(&mut self, frames: &mut [u8]) {
        let layout = self.code.layout();
        if is_deep::<L>(layout) {
            return self.solver.solve(frames);
        }
        let (size, count) = (layout.frame_bytes(), frames.len() / layout.frame_bytes());
        let indices: [usize; MAX_WIDTH] = std::array::from_fn(|index| index);
        self.solver.solve(self.block.load(frames, &indices[..count]));
        // Less than a vector of positions would be transposed byte by byte.
        let first = layout.leading_data_bytes().min(size.saturating_sub(L::WIDTH));
        self.block.store(first_lanes(count), first..size, frames);
    }
}

struct Solver<L: Lanes> {
    lanes: L,
    n: usize,
    transform: Transform<L>,
    tiling: Tiling<L>,
    /// The [`parity_matrix`] of each parity count that the code has.
    matrices: Vec<Vec<[u8; TOGETHER]>>,
    /// From the AES field to the stored symbol of the product with the element at the index.
    store_product: Box<[L::Map; 256]>,
}

impl<L: Lanes> Solver<L> {
    fn solve(&mut self, sheet: &mut [u8]) {
        self.transform.syndromes(sheet, &mut self.tiling);
        self.lanes.run(
            #[inline(always)]
            || {
                for tile in &self.tiling.tiles {
                    for &(parity, rows) in &tile.parities {
                        let rows = Vector::mask(self.lanes, rows & tile.live);
                        for (band, matrix) in self.matrices[parity].chunks(parity).enumerate() {
                            let columns = self.n - parity + band * TOGETHER..self.n;
                            for (column, sum) in columns.zip(self.multiply(matrix, &tile.syndromes))
                            {
                                let stored = &mut sheet[column * self.tiling.pitch + tile.offset..];
                                rows.select(sum, Vector::load(self.lanes, stored)).store(stored);
                            }
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn multiply(&self, band: &[[u8; TOGETHER]], syndromes: &[Vector<L>]) -> [Vector<L>; TOGETHER] {
        let mut sums = [Vector::zero(self.lanes); TOGETHER];
        for (factors, syndrome) in band.iter().zip(syndromes) {
            unrolled!(j in 0..8 => sums[j] += syndrome.map(&self.store_product[usize::from(factors[j])]));
        }
        sums
    }
}

/// The inverse of (v_j · X_j^i) over the parity columns, in bands of [`TOGETHER`] columns with an
/// entry for each syndrome. Column j takes the coefficients of the polynomial that is 1/v_j at X_j
/// and zero at the other parity locators.
fn parity_matrix(code: &Code, parity: usize) -> Vec<[u8; TOGETHER]> {
    let (field, first) = (code.field(), code.n() - parity);
    let locators = &code.columns().locators[first..];
    let mut all_roots = vec![1];
    for &locator in locators {
        include_locator(field, &mut all_roots, locator);
    }
    let mut matrix = vec![[0; TOGETHER]; parity.div_ceil(TOGETHER) * parity];
    for (j, product) in difference_products(field, locators).into_iter().enumerate() {
        let scale = field.mul(product, code.columns().multipliers[first + j]);
        // Π (x − X_i) / (x − X_j), by synthetic division from the highest power down.
        let mut coefficient = 0;
        for (power, &term) in (0..parity).rev().zip(&all_roots) {
            coefficient = field.add(field.mul(coefficient, locators[j]), term);
            matrix[j / TOGETHER * parity + power][j % TOGETHER] =
                field.div(coefficient, scale) as u8;
        }
    }
    matrix
}
