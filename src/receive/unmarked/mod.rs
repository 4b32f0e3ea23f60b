//! Frames without markers: keeping their rhythm, and finding it again after a slip.
//!
//! The *rhythm* is the set of offsets, a frame apart, at which frames begin. One frame cannot prove
//! it: read a byte early, one frame in 256 is even clean. So the frames vouch for each other.
//!
//! - The [`slicer`] cuts the input in the rhythm that is believed.
//! - Each decoded frame gives a [`clue`], which costs a few comparisons.
//! - The [`tracker`] keeps the frames in a [`backlog`], until the [`clue_counter`] has seen enough
//!   good clues after them.
//! - Where the clues point to a slip, a [`review`] takes a closer look:
//!   1. It collects the [`rhythms`] that might apply, if need be by a [`search`].
//!   2. It lists the [`steps`] that those rhythms allow from one frame to the next.
//!   3. It finds the best path through that [`lattice`] of steps.
//!   4. Its [`ruling`] keeps the frames on which all good paths agree.

mod backlog;
mod budget;
mod clue;
mod clue_counter;
mod held;
mod lattice;
mod review;
mod rhythms;
mod ruling;
mod search;
mod slicer;
mod steps;
mod tracker;

pub use clue::{Clue, ClueReader, is_plainly_in_step};
pub use slicer::Slicer;
pub use tracker::Tracker;
