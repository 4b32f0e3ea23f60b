//! Decoding: the ladder that orders the attempts of the [pipeline](crate::pipeline), the evidence
//! that their answers need, and the vector path.

mod decoder;
mod evidence;
mod gather;
mod ladder;
mod options;
mod originals;
mod rectangle;
mod report;
mod vector;

pub use decoder::Decoder;
pub(crate) use evidence::{EvidenceRules, log_choose};
pub use options::{Effort, Options, Strategy};
pub(crate) use originals::Originals;
pub(crate) use report::Verdict;
pub use report::{Report, ReportIter, Reports, Rung, Status};
