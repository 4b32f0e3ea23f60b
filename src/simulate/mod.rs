//! Channels, and the Monte-Carlo simulation of a code on them.

mod channel;
#[cfg(feature = "cli")]
mod corrupt;
mod damage;
mod error;
mod merge;
mod patterns;
mod request;
mod results;
mod runner;
mod scatter;
mod settings;
mod soft_values;
mod statistics;
mod theory;
mod totals;
#[cfg(feature = "cli")]
mod transmit;
mod trial;
mod viterbi;

pub use channel::{Channel, ChannelChoice, ChannelKind};
#[cfg(feature = "cli")]
pub use corrupt::corrupt;
pub use error::SimulationError;
pub use merge::{Named, compare, merge, merge_partial};
pub use patterns::Patterns;
pub use request::Request;
pub use results::{Comparison, Counts, Measurement, Results};
pub use runner::Simulation;
pub use settings::{CodeSettings, Part, SOFT_DECODER, Settings};
#[cfg(feature = "cli")]
pub use transmit::Transmitter;
