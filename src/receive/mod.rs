//! From a stream of received bytes to frames that can be trusted.
//!
//! A [`Decoder`](crate::Decoder) corrects frames that the caller has already cut out. A
//! [`Receiver`] also finds them, with or without a sync marker, and follows them when bytes are
//! added or lost. It refuses an answer that an accident explains as well: a frame that was read a
//! few bytes early, for one, decodes without complaint to data that was never sent.
//!
//! ```
//! use irs_codec::receive::{Framing, Randomizer, Receiver};
//! use irs_codec::{Code, Options};
//!
//! let code = Code::builder().k([223]).depth(2).build()?;
//! let data: String = (0..1000).map(|number| format!("{number} ")).collect();
//! let mut input = b"header".to_vec();
//! input.extend(irs_codec::encode(&code, data.as_bytes())?);
//!
//! let framing = Framing::new(code, &[], Randomizer::None)?;
//! let mut receiver = Receiver::new(framing, Options::default())?;
//! let mut received = Vec::new();
//! for piece in input.chunks(100) {
//!     for frame in receiver.push(piece)?.iter().filter(|frame| frame.is_good()) {
//!         received.extend_from_slice(frame.data());
//!     }
//! }
//! let (last_frames, summary) = receiver.finish()?;
//! for frame in last_frames.iter().filter(|frame| frame.is_good()) {
//!     received.extend_from_slice(frame.data());
//! }
//! assert_eq!(received, data.as_bytes());
//! assert_eq!((summary.failed, summary.skipped_bits), (0, 6 * 8));
//! # Ok::<(), irs_codec::Error>(())
//! ```
//!
//! It takes a demodulator's soft values too, if its [`Framing`] names such a [`Signal`].
//!
//! This layer does no I/O and starts no thread.

// `pipeline` wires the stages, and is the place to start reading. `track/watch` has the policy for
// lock. `judge` decides what that cannot: `propose` finds places, `evidence` measures the frames
// there, and `choose` picks among them by one table of costs. `packets` have no lock, so each is
// proposed by its own sync word, and `choose` picks among those that overlap.

mod air;
mod batch;
mod choose;
mod chunk;
mod clue;
mod coder;
#[cfg(feature = "cli")]
pub(crate) mod combine;
mod cutter;
mod doubt;
mod erasures;
mod evidence;
mod frame;
mod frame_decoder;
mod framing;
mod front;
mod guards;
mod judge;
mod lock;
mod mask;
mod orientation;
mod outlet;
mod packets;
mod pipeline;
mod plan;
mod propose;
mod randomizer;
mod receiver;
mod row_prober;
mod sender;
mod signal;
mod soft_frames;
mod store;
mod summary;
mod survey;
mod sync;
mod track;
mod warnings;

pub(crate) use coder::Coder;
pub use doubt::Doubt;
pub use erasures::Erasures;
pub use frame::{Frame, Frames};
pub use framing::{CCSDS_MARKER, Framing};
pub(crate) use front::{Intake, Origin, Packer};
pub use orientation::Orientation;
pub use packets::Packets;
pub(crate) use pipeline::Wishes;
pub use randomizer::Randomizer;
pub use receiver::Receiver;
pub(crate) use receiver::SpareDecoder;
pub use signal::{Inner, Signal, SignalFormat};
pub use summary::Summary;
pub use warnings::{TextKind, Warning};
#[cfg(feature = "cli")]
pub(crate) use {
    air::{Air, copy_bits},
    chunk::{Chunk, Supply},
    erasures::ErasureCollector,
    frame::FrameRun,
    framing::MAX_MARKER_BYTES,
    front::{find_interleaver, likelier_signedness, soft_values},
    packets::Geometry,
    pipeline::Pipeline,
    sync::{Marker, Sighting, SoftMarker},
    warnings::Regularity,
};
