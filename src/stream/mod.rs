//! Files and pipes: their formats, and batches on several threads that come out in order.

mod air_sink;
mod byte_source;
mod chunks;
mod combine;
mod decode;
mod emit;
mod encode;
mod endpoint;
mod error;
mod format;
mod pick;
mod sink;
mod source;

pub(crate) use air_sink::AirSink;
pub(crate) use chunks::Chunks;
pub use combine::{Recording, Remark};
pub use decode::{DecodeJob, Observer};
pub use emit::{Emit, OnFailure};
pub use encode::encode;
pub(crate) use endpoint::check_conversion;
pub use endpoint::{Endpoint, Reader, Writer};
pub use error::StreamError;
pub use format::Format;
pub use pick::PickedFrame;
pub(crate) use sink::Sink;
pub(crate) use source::Source;
