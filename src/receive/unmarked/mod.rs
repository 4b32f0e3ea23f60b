//! Frames without markers: keeping their rhythm, and finding it again after a slip.
//!
//! The *rhythm* is the set of offsets, a frame apart, at which frames begin. One frame cannot prove
//! it: read a byte early, one frame in 256 is even clean. So the frames vouch for each other.
//!
//! - The [`slicer`] cuts the input in the rhythm that is believed.
//! - Each decoded frame gives a [`clue`], which costs a few comparisons.
//! - The [`tracker`] keeps frames on a [`tape`] until the [`watch`] over the clues confirms them.
//! - Where the clues point to a slip, a [`review`] collects the [`rhythms`] that might apply, if
//!   need be by a [`search`]. It lists the [`steps`] that they allow from frame to frame, and finds
//!   the best path through that [`lattice`]. Its [`ruling`] keeps the frames on which all good paths agree.

mod budget;
mod clue;
mod held;
mod lattice;
mod review;
mod rhythms;
mod ruling;
mod search;
mod slicer;
mod steps;
mod tape;
mod tracker;
mod watch;

pub use clue::{Clue, ClueReader, is_plainly_in_step};
pub use slicer::Slicer;
pub use tracker::Tracker;
