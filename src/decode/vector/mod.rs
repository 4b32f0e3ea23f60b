//! The vector path: the first rungs of the ladder, with another row in every lane.
//!
//! It finishes a frame only where it is sure to give the ladder's result. Any other frame it leaves
//! untouched, for the ladder.

mod batch;
mod chien;
mod column_sets;
mod constants;
mod deep;
mod erasures;
mod findings;
mod forney;
mod known_columns;
mod locate;
mod masks;
mod polynomials;
mod shallow;

pub use batch::{Batch, BatchDecoder};

use super::Options;
use crate::code::Code;
use crate::code::lanes::is_deep;
use crate::kernel::{Lanes, WithLanes};

pub struct NewBatchDecoder<'a>(pub &'a Code, pub &'a Options);

impl WithLanes for NewBatchDecoder<'_> {
    type Output = Box<dyn BatchDecoder>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let Self(code, options) = self;
        if is_deep::<L>(code.layout()) {
            Box::new(deep::Deep::new(lanes, code, options))
        } else {
            Box::new(shallow::Shallow::new(lanes, code, options))
        }
    }
}
