//! The one table of costs.
//!
//! Explanations of the input are compared by minimum description length. A cost of b bits stands
//! for a chance of 2^−b, so an explanation that is cheaper by b bits is 2^b times as likely.

use crate::receive::lock::{Lock, NEAR};

/// Where in a frame something happens. Frames have about 2^12 bits or bytes to choose from.
pub const PLACE: i32 = 12;

/// Foreign bytes between two frames. An honest frame with a wrong first byte costs `PLACE` + 8 bits,
/// and a gap of one byte explains it too. So a gap must cost more, and less than two such frames do.
pub const GAP: i32 = 28;

/// The same between frames with sync words, if it is too long for a frame to decode across it.
/// Packet links have such gaps all the time, so this is little more than where the gap ends. It is
/// less than a sync word of 32 bits with one of them wrong, so a lost packet is still reported.
const LONG_GAP: i32 = 22;

/// Noise gives a lost frame with a chance below 2^−this, each time that its length doubles.
const RARE: i32 = 12;

/// A packet's header names a wrong length: a burst at a `PLACE`, and 8 bits for which length.
pub const WRONG_LENGTH: i32 = PLACE + 8;

/// The polarity or the orientation changes between two frames. That is commoner than a gap, but
/// two changes must cost more than a sync word of one byte that noise has inverted.
const TURN: i32 = 17;

/// The input is inverted from its start. With one `TURN`, this outweighs that inverted byte too.
const FIRST_TURN: i32 = 4;

/// The sync words fade, and then return in step. It takes more than two chance sightings of one byte
/// to end a fade.
const FADE: i32 = 16;

/// The input ends inside a frame: `PLACE`, and 8 bits because few files do.
const CUT_OFF: i32 = PLACE + 8;

/// It begins with a header, or inside a frame. That is about as common, and must lose a tie.
const LATE_START: i32 = CUT_OFF + 1;

/// A codeword that was put together from two locks is the best of about 2^7 tries, and must still
/// lead by `LOST`.
pub const SPLICE: i32 = 7 + LOST;

/// The sync word that the user has named lies some bytes from the true one. That is the same
/// mistake as a `GAP`, made once for the whole input.
pub const WRONG_SYNC_WORD: i32 = GAP;

/// A link that damages the end of one frame often damages all of them, and then a shifted lock fits
/// as well for ever. So a rival pays this for each frame that has an error at an end too, or says
/// little. It outweighs the 20 bits that the rival gains by chance once in 256 frames.
pub const RIVAL_END: i32 = 2;

/// Parity that other frames repeat counts against a word with at most this. Three frames then outweigh
/// a slip, but one does not.
pub const MOST_REPEATED: i32 = 24;

/// A frame that leads its best rival by fewer bits than `LOST` is wrong once in a thousand times
/// or more, and is lost. With fewer than `SURE`, it gets a warning. `SURE` is the lead of a frame with
/// a burst at its end over a slip that no other byte shows: `GAP` + `PLACE`, less the burst's `PLACE`.
pub const LOST: i32 = 10;
pub const SURE: i32 = GAP;

/// What the costs of accidents depend on. All lengths are in positions.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    pub period: i64,
    pub byte: i64,
    /// A frame that is shifted by more than this does not decode.
    pub most_shift: i64,
    pub has_sync: bool,
    /// Whether gaps between the records are the rule, as on a packet link.
    pub has_gaps: bool,
    /// If false, the records are packets, which keep no step. `period` is then the longest.
    pub is_periodic: bool,
    /// The ways in which a sync word is looked for at each position.
    pub orientations: i64,
}

impl Costs {
    /// From a frame that ends at `from` to one that begins at `to`.
    pub fn between(&self, from: Lock, to: Lock) -> i32 {
        let (gap, (periods, shift)) = (to.start - from.start, from.periods_to(to, self.period));
        let is_turned = from.orientation != to.orientation;
        let fade = if self.has_sync && periods > 0 { FADE } else { 0 };
        let turn = if is_turned { TURN } else { 0 };
        if !self.is_periodic {
            if gap == 0 { 0 } else { LONG_GAP }
        } else if periods >= 0 && (shift == 0 || (is_turned && shift.abs() <= NEAR / 2)) {
            (fade + turn).min(LONG_GAP)
        } else if self.has_gaps && (1..=self.most_shift).contains(&gap) {
            PLACE
        } else if self.has_sync && gap > self.most_shift {
            LONG_GAP
        } else if periods == 0 && gap > 0 {
            GAP + self.size(shift) + turn / 2
        } else {
            GAP + PLACE + self.size(shift) + turn / 2
        }
    }

    /// What a lost frame pays on top of that, if it begins a new lock. It has only its sync word to
    /// show, and the longer the noise before it, the better the sync words that noise has by chance.
    pub fn unproven_lock(&self, from: Lock, to: Lock) -> i32 {
        if self.is_periodic && from.is_in_step(to, self.period) {
            return 0;
        }
        let choices = (to.start - from.start).saturating_mul(self.orientations).max(1);
        (choices.ilog2() as i32 + RARE - LONG_GAP).max(0)
    }

    /// Two frames that overlap both claim to describe the same bytes, and one must give up its share
    /// of what it saves.
    pub fn overlap(&self, gain: i32, from: Lock, to: Lock) -> i32 {
        (i64::from(gain.max(0)) * (from.start - to.start).max(0) / self.period) as i32
    }

    /// The lock changes inside a frame, from `from` to the nearest record of `to`.
    pub fn inside(&self, from: Lock, to: Lock) -> i32 {
        let shift = to.start - from.start;
        match from.orientation == to.orientation {
            true => GAP + PLACE + self.size(shift),
            false if shift.abs() <= NEAR / 2 => TURN + PLACE,
            false => GAP + PLACE + self.size(shift) + TURN / 2,
        }
    }

    /// From the start of the input to the first frame.
    pub fn before_first(&self, first: Lock) -> i32 {
        let start = Lock { start: 0, ..first };
        if !self.is_periodic {
            return self.between(start, first);
        }
        let turn = if first.orientation == Lock::default().orientation { 0 } else { FIRST_TURN };
        let (_, shift) = start.periods_to(first, self.period);
        // A header may have any length, and a recording may begin anywhere in a frame.
        turn + self.between(start, first).min(if shift == 0 {
            i32::MAX
        } else {
            LATE_START + self.size(first.start)
        })
    }

    /// From a frame that ends at `from` to the end of the input.
    pub fn after_last(&self, from: Lock, end: i64) -> i32 {
        if self.ends_in_step(from, end) { 0 } else { CUT_OFF }
    }

    /// Whether the input ends with a record of this lock, give or take the bits that fill a byte.
    pub fn ends_in_step(&self, lock: Lock, end: i64) -> bool {
        lock.periods_to(Lock { start: end, ..lock }, self.period).1.abs() < self.byte
    }

    /// A frame is short, which takes its length to describe. If other frames follow it, two files
    /// were joined, which is as rare as a gap.
    pub fn short_frame(&self, is_last: bool) -> i32 {
        ((self.period / self.byte).ilog2() as i32).min(PLACE)
            + if is_last { 0 } else { GAP - PLACE }
    }

    /// Small slips are the common ones: s bytes cost about 1.5 · log2 s bits.
    pub fn size(&self, shift: i64) -> i32 {
        (3 * (shift.abs() / self.byte).max(1).ilog2() as i32 / 2).min(PLACE)
    }
}
