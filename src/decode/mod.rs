//! Decoding: the pipeline, the ladder that orders its attempts, and the vector path.

mod decoder;
mod evidence;
mod gather;
mod ladder;
mod options;
mod originals;
mod pipeline;
mod rectangle;
mod report;
mod vector;

pub use decoder::Decoder;
pub(crate) use evidence::EvidenceRules;
pub use options::{Effort, Options, Strategy};
pub(crate) use originals::Originals;
pub(crate) use pipeline::{Answer as RowAnswer, Pipeline, Row};
pub use report::{Report, ReportIter, Reports, Rung, Status};
