//! Where a frame was found.

/// How far a frame's position can be believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Its marker is there.
    Marked,
    /// Its marker is destroyed, but its neighbours or its decoding vouch for it.
    InRhythm,
    /// It might decode to something that was never sent, so it counts as failed.
    Doubtful,
    /// The input ends inside it.
    CutOff,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The first bit of the marker.
    pub bit: u64,
    pub inverted: bool,
    pub trust: Trust,
}

impl Place {
    pub fn new(bit: u64, inverted: bool) -> Self {
        Self { bit, inverted, trust: Trust::Marked }
    }

    pub fn with_trust(self, trust: Trust) -> Self {
        Self { trust, ..self }
    }
}
