//! The accidents that a frame may be doubted for.

use strum::{Display, IntoStaticStr};

/// An accident that explains a frame's bytes about as well as its corrections do, or better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub enum Doubt {
    /// Bytes may have been added or lost, so that the frame was read early or late.
    Slip,
    /// The polarity may have flipped, so that the frame was read inverted.
    Flip,
    /// The input is constant here, as when a signal drops out.
    Dropout,
    /// The frame has a randomiser's sequence on it: the wrong one is named, or it is out of step.
    Randomizer,
    /// A packet's header may name a wrong length.
    Length,
}
