//! Shift-register synthesis for several sequences of varying length, over any field.

pub(crate) mod across_lanes;
pub(crate) mod along_lanes;
pub(crate) mod efficient;
mod step;

pub use step::Step;
