//! Files and pipes: reading, writing, and batches on several threads that come out in order.

mod chunks;
mod decode;
mod encode;
mod error;

pub(crate) use chunks::Chunks;
pub use decode::{DecodeJob, Emit, Observer, OnFailure};
pub use encode::encode;
pub use error::StreamError;
