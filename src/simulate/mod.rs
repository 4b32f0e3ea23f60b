//! Channels, and the Monte-Carlo simulation of a code on them.

mod channel;
mod corrupt;
mod damage;
mod error;
mod merge;
mod results;
mod runner;
mod scatter;
mod settings;
mod soft_values;
mod statistics;
mod theory;
mod totals;
mod transmit;
mod trial;
mod viterbi;

pub use channel::{Channel, ChannelKind};
pub use corrupt::corrupt;
pub use error::SimulationError;
pub use merge::{merge, merge_partial};
pub use results::{Counts, Measurement, Results};
pub use runner::Simulation;
pub use settings::{CodeSettings, Part, SOFT_DECODER, Settings};
pub use transmit::Transmitter;
