//! Frames that stand by themselves, as small satellites send them.
//!
//! A *packet* is a marker, perhaps a header that gives its length, and a codeword. Noise may lie
//! between any two, so there is no lock to keep. [`mod@format`] describes the kinds of packet as data, and
//! nothing else here knows one kind from another.
//!
//! 1. The [`reader`] finds the markers, and gives each some *readings*: lost, or with a codeword of
//!    some length. The [`header`] says how likely each length is, [`words`] decodes, and [`lengths`]
//!    weighs the lengths that a codeword could have.
//! 2. The [`queue`] lets the receiver's [`choose`](super::choose) pick among readings that overlap.

mod format;
mod header;
mod lengths;
mod queue;
mod reader;
mod words;

pub use format::{Geometry, Packets};
pub use queue::PacketQueue;
pub use reader::{CROWDED, PacketReader};
