//! Decoding: the pipeline, the ladder that orders its attempts, and the vector path.

mod decoder;
mod evidence;
mod ladder;
mod options;
mod originals;
mod pipeline;
mod report;
mod vector;

pub use decoder::Decoder;
pub use options::{Options, Strategy};
pub(crate) use originals::Originals;
#[cfg(feature = "cli")]
pub(crate) use pipeline::Pipeline;
pub use report::{Report, Reports, Rung, Status};
