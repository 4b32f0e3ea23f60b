//! The receiver's stages for an input of soft values.
//!
//! The [`SoftSynchronizer`] finds the markers among the values, and cuts out a [`reading`] for each
//! frame. The [`SoftStage`] decides on its bits, helps the ordinary decoder where that fails, and
//! weighs the [`rivals`]. The [`MarkerVote`] then checks the marker itself.
//!
//! Without an inner code, a marker of under four bytes is too short for that. The signs of the
//! values then go through the stages for bytes, and the lost frames get a [`SecondTry`].
//!
//! In this module, a position counts soft values. The *period* is the distance from one marker to
//! the next, and a *rhythm* is a run of markers that lie a period apart.

mod interleaver;
mod marker;
mod orientation;
mod reader;
mod reading;
mod rhythm;
mod rivals;
mod search;
mod second_try;
mod signs;
mod slip;
mod stage;
mod synchronizer;
mod turn;
mod vote;
mod window;

pub use orientation::Orientation;
pub use reading::SoftPart;
pub use second_try::SecondTry;
pub use signs::Signs;
pub use stage::SoftStage;
pub use synchronizer::SoftSynchronizer;
pub use vote::MarkerVote;
#[cfg(feature = "cli")]
pub use {
    marker::{Sighting, SoftMarker},
    window::ValueWindow,
};
