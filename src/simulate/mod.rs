//! Channels, and the Monte-Carlo simulation of a code on them.

mod channel;
mod error;
mod scatter;
mod viterbi;

pub use channel::{Channel, ChannelKind};
pub use error::SimulationError;
