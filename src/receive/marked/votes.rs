//! Checking that the marker which the user named really stands right before the frames.
//!
//! A wrong marker is found too: a few bytes from the true one, or by chance in the data. The frames
//! behind it decode to shifted or inverted copies. One frame cannot always show that, so the frames
//! nearby are located by decoding alone, and each votes on whether the marker points at it.

use super::inspector::Inspector;
use super::window::Halt;
use crate::receive::place::Place;
use crate::receive::randomizer::is_short_sequence_or_inverse;
use crate::receive::rivals::{Alignment, FrameEnd, InputExcerpt, Noise, dropout};

/// A frame gives this vote for the marker if it fits exactly where the marker points. It gives as
/// much against the marker if it lies elsewhere.
const FULL_VOTE: i32 = 2;

/// A frame gives this vote for the marker if it lies where the marker points, but noise or chance
/// leaves one of its ends in doubt.
const WEAK_VOTE: i32 = 1;

/// The voting ends when either side leads by this much.
const DECISIVE_LEAD: i32 = 5;

/// This many frames are asked on each side, unless they take more than this many bits.
const MOST_VOTERS: u64 = 16;
const MOST_BITS: u64 = 8 * (2 << 20);

/// A side is given up after this many places in a row at which nothing decodes.
const MOST_MISSES: usize = 2;

/// Where a randomiser keeps a misplaced frame from decoding, it is sought within this many bytes.
const SEARCH_BYTES: i64 = 8;

/// The row that finds it must have this many checks to spare.
const SPARE_CHECKS: usize = 5;

/// What the frames so far have said about the marker.
#[derive(Clone, Copy, Default)]
pub struct MarkerVotes {
    /// The votes for the marker, less those against it.
    lead: i32,
    /// Whether two frames have been seen to lie one period apart. They do not if the named marker
    /// is only the end of the true one, or if there are other bytes between the frames.
    pub has_true_period: bool,
    /// How often two frames have been seen to lie a few bytes more or less than that apart.
    odd_periods: u32,
}

impl MarkerVotes {
    /// Whether no more votes are needed.
    pub fn is_proven(self) -> bool {
        self.lead >= DECISIVE_LEAD
    }

    pub fn is_favoured(self) -> bool {
        self.lead > 0
    }

    pub fn is_refuted(self) -> bool {
        self.lead < 0
    }

    /// Whether frames are known not to lie one period apart. A single odd distance could be a slip,
    /// so it takes two.
    pub fn has_false_period(self) -> bool {
        !self.has_true_period && self.odd_periods >= 2
    }

    /// Asks for one more full vote. Even the right marker can begin a false rhythm, if the data
    /// repeats it in every frame.
    pub fn reopen(&mut self) {
        self.lead = self.lead.min(DECISIVE_LEAD - FULL_VOTE);
    }

    fn count(&mut self, vote: i32) {
        self.lead = (self.lead + vote).clamp(-DECISIVE_LEAD, DECISIVE_LEAD);
    }

    fn is_decided(self) -> bool {
        self.lead.abs() >= DECISIVE_LEAD
    }
}

/// How a decoded frame lies in the input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// Both its ends are as received, and it could not begin a byte earlier or later.
    Exact,
    /// An end is corrected, or it could as well begin a byte away.
    Blurred,
    /// An end is corrected to the byte beyond the other end, or both ends equal those bytes. A
    /// frame that is read early or late looks like this.
    Displaced,
}

impl Fit {
    pub fn of(excerpt: &InputExcerpt, start: i64, word: &[u8]) -> Self {
        let length = word.len() as i64;
        // For each end: whether it is corrected, and whether its byte is found a frame's length
        // away.
        let ends = [(0, length), (length - 1, -length)].map(|(index, away)| {
            let is_at = |position: i64| excerpt.get(position) == Some(word[index as usize]);
            (!is_at(start + index), is_at(start + index + away))
        });
        match ends {
            [(false, false), (false, false)] => Self::Exact,
            [(true, true), _] | [_, (true, true)] | [(_, true), (_, true)] => Self::Displaced,
            _ => Self::Blurred,
        }
    }
}

/// A frame that decoding has located.
#[derive(Clone, Copy)]
struct Voter {
    /// Where its marker would begin. That may be before the input.
    bit: i64,
    vote: i32,
}

impl Inspector {
    /// The votes after the frame at `anchor` has voted, and as many others as it takes to decide.
    pub fn poll_frames(&mut self, anchor: Place) -> Result<MarkerVotes, Halt> {
        let mut votes = self.votes;
        if votes.is_proven() {
            return Ok(votes);
        }
        // A frame that fails, or is the same wherever it is read, does not depend on the outcome.
        let own = self.locate_voter(anchor, anchor.bit as i64)?.filter(|own| own.vote != 0);
        let Some(own) = own else { return Ok(votes) };
        votes.count(own.vote);
        for step in [self.period as i64, -(self.period as i64)] {
            let (mut last, mut misses) = (own, 0);
            for _ in 0..(MOST_BITS / self.period).clamp(1, MOST_VOTERS) {
                if votes.is_decided() || misses == MOST_MISSES {
                    break;
                }
                let expected = last.bit + step;
                let voter = self.locate_voter_near(anchor, expected)?;
                misses = if voter.is_some() { 0 } else { misses + 1 };
                let voter = voter.unwrap_or(Voter { bit: expected, vote: 0 });
                votes.count(voter.vote);
                if last.vote > 0 && self.is_beyond_doubt(voter) {
                    votes.has_true_period |= voter.bit == expected;
                    votes.odd_periods =
                        votes.odd_periods.saturating_add((voter.bit != expected).into());
                }
                last = voter;
            }
        }
        Ok(votes)
    }

    /// The last voter may have seemed out of rhythm by chance. So if no frame can be located a
    /// period from it, the nearest place in the anchor's rhythm is tried too.
    fn locate_voter_near(&mut self, anchor: Place, bit: i64) -> Result<Option<Voter>, Halt> {
        let period = self.period as i64;
        let offset = (bit - anchor.bit as i64 + period / 2).rem_euclid(period) - period / 2;
        match self.locate_voter(anchor, bit)? {
            None if offset != 0 => self.locate_voter(anchor, bit - offset),
            voter => Ok(voter),
        }
    }

    /// Locates the frame whose marker is expected near `bit`, and takes its vote.
    fn locate_voter(&mut self, anchor: Place, bit: i64) -> Result<Option<Voter>, Halt> {
        let Some(place) = self.whole_place_near(bit, anchor.inverted)? else { return Ok(None) };
        let excerpt =
            self.excerpt(place, self.framing.most_shift() as u64 + SEARCH_BYTES as u64)?;
        let Some((start, word)) = self.decode_nearby(&excerpt)? else { return Ok(None) };
        let fit = Fit::of(&excerpt, start, &word);
        if fit != Fit::Exact && (dropout::is_blank(&word) || is_short_sequence_or_inverse(&word)) {
            return Ok(Some(Voter { bit, vote: 0 }));
        }
        let shift = if fit == Fit::Displaced { self.best_shift(&excerpt, start, &word) } else { 0 };
        let bit = place.bit as i64 + 8 * (start + shift);
        let is_in_rhythm = (bit - anchor.bit as i64) % self.period as i64 == 0;
        let is_elsewhere = !is_in_rhythm && !self.is_marked(bit);
        let vote = match fit {
            // With a burst at its end, a frame decodes just as well a few bytes from its place.
            Fit::Blurred if is_elsewhere => return Ok(None),
            _ if is_elsewhere => -FULL_VOTE,
            Fit::Exact => FULL_VOTE,
            Fit::Blurred | Fit::Displaced => WEAK_VOTE,
        };
        Ok(Some(Voter { bit, vote }))
    }

    fn is_marked(&self, bit: i64) -> bool {
        bit >= self.window.keep_from as i64 && self.good_marker_at(bit as u64).is_some()
    }

    /// Whether a frame surely begins where it was located.
    fn is_beyond_doubt(&self, voter: Voter) -> bool {
        voter.vote == FULL_VOTE || (voter.vote > 0 && self.is_marked(voter.bit))
    }

    /// The place at `bit`, or a few bytes away if only there its whole frame is in the window.
    fn whole_place_near(&self, bit: i64, inverted: bool) -> Result<Option<Place>, Halt> {
        let distances = (0..=SEARCH_BYTES).flat_map(|bytes| [8 * bytes, -8 * bytes]);
        for near in distances.filter_map(|distance| u64::try_from(bit + distance).ok()) {
            if near >= self.window.keep_from && self.window.reaches(near + self.period)? {
                return Ok(Some(Place::new(near, inverted)));
            }
        }
        Ok(None)
    }

    /// A codeword that begins at or near position 0, and that position.
    fn decode_nearby(&mut self, excerpt: &InputExcerpt) -> Result<Option<(i64, Vec<u8>)>, Halt> {
        if let Some(word) = self.probers.classic()?.decode(excerpt, 0)? {
            return Ok(Some((0, word.bytes)));
        }
        let (rows, starts) = (self.probers.rows()?, -SEARCH_BYTES..=SEARCH_BYTES);
        for start in starts.clone() {
            rows.add_row(0, |offset| excerpt.get(start + offset as i64).unwrap_or(0));
        }
        let outcomes = starts.zip(rows.decode_rows()?);
        let start = outcomes
            .filter(|(_, outcome)| outcome.spare >= Some(SPARE_CHECKS))
            .max_by_key(|(start, outcome)| (outcome.spare, -start.abs()))
            .map_or(0, |(start, _)| start);
        let word = match self.probers.classic()?.decode(excerpt, start)? {
            None => self.probers.frames()?.decode(excerpt, start)?,
            word => word,
        };
        Ok(word.map(|word| (start, word.bytes)))
    }

    /// How many bytes later than `start` a displaced word fits best.
    fn best_shift(&self, excerpt: &InputExcerpt, start: i64, word: &[u8]) -> i64 {
        let noise = Noise::estimate(&self.framing, excerpt, [(start, word)]);
        let alignment = Alignment::new(&noise, excerpt, start, word);
        let shifts =
            [FrameEnd::First, FrameEnd::Last].map(|end| alignment.best_shifts_from(end)[0]);
        shifts.into_iter().max_by_key(|shift| shift.gain).map_or(0, |shift| shift.by)
    }
}
