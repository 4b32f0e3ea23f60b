//! Frames that stand by themselves, as small satellites send them.
//!
//! A *packet* is a marker, perhaps a header that gives its length, and a codeword. Noise may lie
//! between any two, so there is no lock to keep. [`mod@format`] describes the kinds of packet as data, and
//! nothing else here knows one kind from another.
//!
//! 1. [`attempts`] finds the markers, and decodes each packet at the length that its [`header`] names.
//! 2. The [`reader`] gives each marker some *readings*: lost, or with a codeword of some length. For that,
//!    [`words`] decodes at other lengths, and [`lengths`] weighs those that a codeword could have.
//! 3. The [`queue`] lets the receiver's [`choose`](super::choose) pick among readings that overlap.

mod attempts;
mod format;
mod header;
mod lengths;
mod queue;
mod reader;
mod words;

pub use format::{Geometry, Packets};
pub use queue::PacketQueue;
pub use reader::{CROWDED, PacketReader};
