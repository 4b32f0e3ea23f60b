//! The *vector path* takes the first rungs of the ladder for many rows at once, one in each lane.
//!
//! It finishes a frame only where it is sure to give the ladder's result. Any other frame it leaves
//! untouched, for the ladder.

mod any_field;
mod batch;
mod chien;
mod column_sets;
mod constants;
mod corrections;
mod deep;
mod erasures;
mod forney;
mod hopeless;
mod known_columns;
mod locate;
mod masks;
mod memo;
mod polynomials;
mod sequences;
mod shallow;
mod state;
mod verdicts;

pub use batch::{FrameBatch, VectorDecoder};

use super::Options;
use crate::code::Code;
use crate::code::lanes::is_deep;
use crate::kernel::{Lanes, MIN_WIDTH, WithLanes};

/// If fewer lanes than this would be in use, it is faster to decode one row at a time.
const FEWEST_LANES: usize = 5;

/// Whether the vector path could be of use for this many frames. It is not built until then.
pub fn is_worth_using(code: &Code, frames: usize) -> bool {
    let rows_take_lanes = code.field().degree() != 8 || code.depth() >= MIN_WIDTH;
    // Over other fields, the lanes know only cyclic codes.
    let has_kernels = code.field().degree() == 8 || code.columns().roots.is_some();
    has_kernels && frames * if rows_take_lanes { code.depth() } else { 1 } >= FEWEST_LANES
}

pub struct NewVectorDecoder<'a>(pub &'a Code, pub &'a Options);

impl WithLanes for NewVectorDecoder<'_> {
    type Output = Box<dyn VectorDecoder>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let Self(code, options) = self;
        match code.field().degree() {
            ..8 => Box::new(any_field::AnyField::<L, 1>::new(lanes, code, options)),
            9.. => Box::new(any_field::AnyField::<L, 2>::new(lanes, code, options)),
            8 if is_deep::<L>(code.layout()) => Box::new(deep::Deep::new(lanes, code, options)),
            8 => Box::new(shallow::Shallow::new(lanes, code, options)),
        }
    }
}
