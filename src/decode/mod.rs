//! Decoding: the pipeline, the ladder that orders its attempts, and the vector path.

mod decoder;
mod evidence;
mod ladder;
mod options;
mod pipeline;
mod report;
mod vector;

pub use decoder::Decoder;
pub use options::{Options, Strategy};
#[cfg(feature = "cli")]
pub(crate) use pipeline::Pipeline;
pub use report::{Report, Reports, Rung, Status};
