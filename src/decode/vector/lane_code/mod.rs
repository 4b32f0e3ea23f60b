//! The steps of the vector path that depend on the size of a symbol. All others are written once.

mod bytes;
mod planes;

pub use bytes::ByteCode;
pub use planes::PlaneCode;

use super::column_sets::ColumnSets;
use super::state::TileState;
use crate::code::Code;
use crate::code::lanes::{Sheet, Tile, Tiling};
use crate::kernel::{Elements, LaneField, LaneTable, Lanes, Vector};

/// A code's tables and kernels in one kind of lane field.
///
/// A column is held like an element of the field, since a row has fewer columns than the field has
/// elements.
pub trait LaneCode<L: Lanes>: Send + Sync + 'static {
    type Elements: Elements<L>;
    type Field: LaneField<L, Elements = Self::Elements>;

    fn new(lanes: L, code: &Code) -> Self;

    fn field(&self) -> &Self::Field;

    fn columns(&self) -> &LaneColumns;

    /// The symbols that store these elements.
    fn to_stored(&self, elements: Self::Elements) -> Self::Elements;

    /// Fills in the syndromes of every tile.
    fn syndromes(&mut self, sheet: &[u8], tiling: &mut Tiling<L, Self::Elements>);

    /// The Chien search. It notes the roots of every lane's locator, and returns their number.
    fn roots(&mut self, locator: &[Self::Elements], roots: &mut ColumnSets<L>) -> Vector<L>;

    /// Finds p(1/X_j) at each lane's own columns, if the code has a way that is cheaper than this
    /// many products for each of them. Returns whether it has.
    fn evaluate_if_cheaper(
        &mut self,
        _p: &[Self::Elements],
        _products: usize,
        _columns: &[Self::Elements],
        _values: &mut Vec<Self::Elements>,
    ) -> bool {
        false
    }

    /// Adds the errors of a few tiles to their sheet, if the code has a way that is cheaper than
    /// listing them. Returns whether it has. If not, nothing has changed.
    fn correct_if_cheaper(
        &mut self,
        _tiles: &[Tile<Self::Elements>],
        _tile_states: &mut [TileState<L, Self::Elements>],
        _sheet: Sheet<'_>,
    ) -> bool {
        false
    }
}

/// A factor in the field of a lane code.
pub type FactorOf<L, C> = <<C as LaneCode<L>>::Field as LaneField<L>>::Factor;

/// X_j and v_j in the lane field, at index j.
pub struct LaneColumns {
    pub points: LaneTable,
    /// They are absent if they are all 1.
    multipliers: Option<LaneTable>,
}

impl LaneColumns {
    /// `image` takes an element of the code's field to the lane field.
    fn new(code: &Code, image: impl Fn(u16) -> u16) -> Self {
        let table = |elements: &[u16]| elements.iter().map(|&element| image(element)).collect();
        let columns = code.columns();
        let has_multipliers = columns.multipliers.iter().any(|&v| v != 1);
        Self {
            points: table(&columns.points),
            multipliers: has_multipliers.then(|| table(&columns.multipliers)),
        }
    }

    /// 1 / (value · v_j).
    #[inline(always)]
    pub fn reciprocals<L: Lanes, F: LaneField<L>>(
        &self,
        field: &F,
        mut values: F::Elements,
        columns: F::Elements,
    ) -> F::Factor {
        if let Some(multipliers) = &self.multipliers {
            let multipliers = field.factor(columns.entries_of(multipliers));
            values = field.product(field.factor(values), multipliers);
        }
        field.inverse(field.factor(values))
    }
}
