//! Files and pipes: framing, synchronisation, erasure lists, and ordered parallel batches.

mod chunks;
mod corrupt;
mod decode;
mod encode;
mod erasures;
mod error;
mod framing;
mod randomizer;
mod report;
mod source;
mod sync;

pub use corrupt::corrupt;
pub use decode::{DecodeJob, Emit, OnFailure};
pub use encode::encode;
pub use erasures::Erasures;
pub use error::StreamError;
pub use framing::{CCSDS_MARKER, Framing};
pub use randomizer::Randomizer;
pub use report::Summary;
pub(crate) use sync::{Marker, copy_bits};
