//! Where a frame lies in the input, and how sure that is.

use super::Doubt;

/// How far a frame's position can be believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Its marker is there.
    Marked,
    /// It has no marker, or a destroyed one, but its neighbours or its decoding vouch for it.
    InRhythm,
    /// A slip or a flip has hit it, and the place says how to undo that.
    Restored,
    /// It might decode to something that was never sent, so it counts as failed.
    Doubtful(Doubt),
    /// The input ends inside it.
    CutOff,
}

/// A frame's position, and how to read it from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The first bit of the marker, or of the frame if there is no marker.
    pub bit: u64,
    pub inverted: bool,
    pub trust: Trust,
    pub slip: Slip,
}

/// Bytes that were added or lost inside a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slip {
    /// The bytes of the frame before this one lie where they should.
    pub at: u32,
    /// The others lie this many bytes later. Where bytes were lost, this is negative.
    pub shift: i32,
}

impl Place {
    pub fn new(bit: u64, inverted: bool) -> Self {
        Self { bit, inverted, trust: Trust::Marked, slip: Slip::default() }
    }

    /// A frame without a marker that begins at this byte.
    pub fn at_byte(offset: u64) -> Self {
        Self::new(8 * offset, false).with_trust(Trust::InRhythm)
    }

    pub fn with_trust(self, trust: Trust) -> Self {
        Self { trust, ..self }
    }

    pub fn doubted(self, doubt: Doubt) -> Self {
        self.with_trust(Trust::Doubtful(doubt))
    }

    /// The bit after the frame, which with its marker has `bits` bits.
    pub fn end(self, bits: u64) -> u64 {
        (self.bit + bits).saturating_add_signed(8 * i64::from(self.slip.shift))
    }
}
