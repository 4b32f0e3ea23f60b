//! Frames that the next marker does not confirm.
//!
//! After a slip or a flip near its start, a frame decodes to a shifted or inverted copy of what was
//! sent. The markers that follow show what happened, and the frame's corrections show where.

use super::inspector::{Inspector, SEQUENCE_TESTS, STRONG_EVIDENCE};
use super::votes::Fit;
use super::window::Halt;
use crate::receive::place::{Place, Slip, Trust};
use crate::receive::rivals::flip::{self, Choice, Runs};
use crate::receive::rivals::slip::BITS_WITHOUT_FOLLOWER;
use crate::receive::rivals::{
    Alignment, Codeword, Doubt, FrameAnswer, FrameEnd, InputExcerpt, MARGIN, Noise, TIE, dropout,
    sequence,
};

/// The search for a follower passes over at most this many destroyed markers, and this many bits.
const MOST_MARKERS: u64 = 8;
const MOST_BITS: u64 = 8 * (2 << 20);

/// A slip is likelier between two frames than at a given place inside one, by this many bits.
const BETWEEN_FRAMES_BITS: i64 = 12;

/// A frame's *follower* is the first thing after it that shows where frames lie: a marker, or the
/// end of the input.
#[derive(Clone, Copy)]
struct Follower {
    /// How many bytes later it lies than the frame's rhythm says.
    shift: i64,
    /// Whether its polarity differs from the frame's. The end of the input has none.
    is_flipped: Option<bool>,
    /// Whether it surely stands right after the frame.
    is_next: bool,
}

impl Inspector {
    /// The place of a whole frame after its rivals have been weighed: as it was, restored, or
    /// doubted. `last` is the frame before it.
    pub fn weigh(&mut self, place: Place, last: Option<Place>) -> Result<Place, Halt> {
        let is_followed = self.await_next_marker(place)?;
        if is_followed && self.trusts_markers() {
            return Ok(place);
        }
        let follower = self.find_follower(place)?;
        let excerpt = self.excerpt(place, self.framing.most_shift() as u64)?;
        let word = self.probers.frames()?.decode(&excerpt, 0)?;
        let sequence_test = self.test_for_sequence(&excerpt)?;
        let has_stray_sequence = sequence_test == Some(true);
        let word = word.filter(|_| !has_stray_sequence);
        let weighed = self.weigh_rivals(place, last, follower, &excerpt, word.as_ref())?;
        // Nothing can halt from here on, so the test is counted only once.
        self.note_sequence_test(sequence_test);
        Ok(if has_stray_sequence && weighed == place {
            place.doubted(Doubt::Randomizer)
        } else {
            weighed
        })
    }

    fn weigh_rivals(
        &mut self,
        place: Place,
        last: Option<Place>,
        follower: Option<Follower>,
        excerpt: &InputExcerpt,
        word: Option<&Codeword>,
    ) -> Result<Place, Halt> {
        let is_flipped = follower.and_then(|follower| follower.is_flipped);
        if word.is_some() && self.is_polarity_unsure(place, last, is_flipped.is_some()) {
            return Ok(place.doubted(Doubt::Flip));
        }
        let is_flipped = is_flipped.or(self.weak_markers_flip(place).then_some(true));
        let after_flip = self.weigh_flip(place, is_flipped, excerpt, word)?;
        let slipped_follower = follower.filter(|follower| follower.shift != 0);
        let mut after_slip = match slipped_follower {
            Some(follower) => self.weigh_slip(place, follower, excerpt, word)?,
            None => place,
        };
        if let Some(word) = word.filter(|_| after_slip == place)
            && self.is_position_unsure(place, follower, excerpt, word)?
        {
            after_slip = place.doubted(Doubt::Slip);
        }
        Ok(match (after_flip.trust, after_slip.trust) {
            (Trust::Doubtful(_), _) => after_flip,
            (_, Trust::Doubtful(_)) => after_slip,
            // Each of the two tests assumed that the other accident had not happened.
            (Trust::Restored, _) if slipped_follower.is_some() => place.doubted(Doubt::Flip),
            (_, Trust::Restored) if is_flipped == Some(true) => place.doubted(Doubt::Slip),
            (Trust::Restored, _) => after_flip,
            _ => after_slip,
        })
    }

    /// Whether a frame that no marker follows in step may be a shifted copy of what was sent.
    fn is_position_unsure(
        &mut self,
        place: Place,
        follower: Option<Follower>,
        excerpt: &InputExcerpt,
        word: &Codeword,
    ) -> Result<bool, Halt> {
        // The end of the input says little unless it lies exactly where a frame would end.
        let shows_shift = |follower: &Follower| {
            follower.is_flipped.is_some() || (follower.shift == 0 && follower.is_next)
        };
        Ok(match follower.filter(shows_shift) {
            Some(Follower { shift: 0, .. }) => false,
            _ if self.may_be_misplaced(excerpt, word, false) => true,
            Some(_) => false,
            None => {
                self.has_garbled_end(place)
                    || self.probers.frames()?.may_hide_slip(excerpt, 0, &word.bytes, 0)?
                    || self.mistakes_marker_for_errors(place, excerpt, word)?
            }
        })
    }

    /// Whether two good markers are enough to vouch for the frame between them. They are not while
    /// there are signs of a wrong marker or randomiser.
    #[inline]
    pub fn trusts_markers(&self) -> bool {
        self.votes.is_proven() && self.sequence_tests_due == 0
    }

    /// Whether a frame has a stray randomiser. `None` if it shows nothing.
    pub fn test_for_sequence(&mut self, excerpt: &InputExcerpt) -> Result<Option<bool>, Halt> {
        Ok(sequence::has_stray_sequence(self.probers.rows()?, excerpt, 0)?)
    }

    /// FrameNotes whether the next frames need that test too.
    pub fn note_sequence_test(&mut self, outcome: Option<bool>) {
        self.sequence_tests_due = match outcome {
            Some(true) => SEQUENCE_TESTS,
            Some(false) => 0,
            None => self.sequence_tests_due.saturating_sub(1),
        };
    }

    fn find_follower(&self, place: Place) -> Result<Option<Follower>, Halt> {
        let most_shift = self.framing.most_shift() as i64;
        for periods in 1..=(MOST_BITS / self.period).clamp(1, MOST_MARKERS) {
            let (expected, is_next) = (place.bit + periods * self.period, periods == 1);
            let shifts = (1..=most_shift).flat_map(|bytes| [bytes, -bytes]);
            for shift in std::iter::once(0).chain(shifts) {
                if let Some(marker) =
                    self.sure_marker_at(expected.saturating_add_signed(8 * shift))?
                {
                    // An inexact marker may be the remains of one that the slip has hit.
                    let is_next = is_next && self.wrong_bits(marker) == 0;
                    let is_flipped = Some(marker.inverted != place.inverted);
                    return Ok(Some(Follower { shift, is_flipped, is_next }));
                }
            }
            if !self.window.reaches(expected + 8 * most_shift as u64 + self.marker_bits())? {
                let shift = (self.window.end() as i64 - expected as i64) / 8;
                let follower = Follower { shift, is_flipped: None, is_next };
                return Ok((shift.abs() <= most_shift).then_some(follower));
            }
        }
        Ok(None)
    }

    /// A good marker that noise would not give: a long one, or one that others follow.
    fn sure_marker_at(&self, bit: u64) -> Result<Option<Place>, Halt> {
        self.window.reaches(bit + self.marker_bits())?;
        let Some((place, wrong_bits)) = self.good_marker_at(bit) else { return Ok(None) };
        let is_sure = self.marker.evidence(wrong_bits) >= STRONG_EVIDENCE
            || self.await_next_marker(place)?
            || self.leads_to_end(place);
        Ok(is_sure.then_some(place))
    }

    /// Whether good markers lead from this one exactly to the end of the input.
    fn leads_to_end(&self, place: Place) -> bool {
        let rest = self.window.end() - place.bit;
        let mut later = (1..rest / self.period).map(|periods| place.bit + periods * self.period);
        self.window.has_ended
            && rest < 4 * self.period
            && rest % self.period < 8
            && later.all(|bit| self.good_marker_at(bit).is_some())
    }

    /// Whether noise on the frame's own marker may hide its true polarity. One wrong byte can
    /// invert a weak marker, so that needs a neighbour which agrees. And a garbled last byte can
    /// hide a flip inside any marker, which only a later one would show.
    fn is_polarity_unsure(&self, place: Place, last: Option<Place>, has_follower: bool) -> bool {
        let agrees = |last: Place| last.inverted == place.inverted;
        let is_witness =
            |last: &Place| last.trust == Trust::Marked && last.bit + self.period == place.bit;
        let is_unsure = if self.is_weak_and_contradicted(place) {
            self.wrong_bits(place) > 0 || !last.filter(is_witness).is_some_and(agrees)
        } else {
            let stands_alone = self.marker.is_weak() && !last.is_none_or(agrees);
            !has_follower && (stands_alone || self.has_garbled_end(place))
        };
        is_unsure && flip::is_possible(self.framing.code())
    }

    /// Whether the nearer of the next two markers that is intact has the other polarity. Noise can
    /// keep weak markers from ever adding up to a follower.
    fn weak_markers_flip(&self, place: Place) -> bool {
        let later =
            (1..=2).find_map(|periods| self.good_marker_at(place.bit + periods * self.period));
        self.marker.is_weak() && later.is_some_and(|(marker, _)| marker.inverted != place.inverted)
    }

    /// Whether the next marker lies inside the frame, and the decoder took it for errors. A frame
    /// that is mostly zeros still decodes after it has lost more bytes than it has parity.
    fn mistakes_marker_for_errors(
        &self,
        place: Place,
        excerpt: &InputExcerpt,
        word: &Codeword,
    ) -> Result<bool, Halt> {
        let received = &excerpt.bytes[-excerpt.start as usize..];
        for index in (0..word.bytes.len()).filter(|&index| received[index] != word.bytes[index]) {
            let bit = self.codeword_bit(place) + 8 * index as u64;
            if self.sure_marker_at(bit)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn weigh_flip(
        &mut self,
        place: Place,
        is_flipped: Option<bool>,
        excerpt: &InputExcerpt,
        word: Option<&Codeword>,
    ) -> Result<Place, Halt> {
        let inverse = Place { inverted: !place.inverted, ..place }.with_trust(Trust::Restored);
        let has_rival = flip::is_possible(self.framing.code());
        let Some(word) = word else {
            // Without a rival, a frame that decodes only in the other polarity must be right.
            let is_inverse =
                !has_rival && is_flipped == Some(true) && self.decode(inverse)?.is_some();
            return Ok(if is_inverse { inverse } else { place });
        };
        let received = &excerpt.bytes[-excerpt.start as usize..][..word.bytes.len()];
        let answer = FrameAnswer { received, decoded: &word.bytes };
        let runs = Runs::of(answer).with_marker(self.wrong_bits_at_end(place));
        let choice = match is_flipped.filter(|_| has_rival) {
            Some(true) => flip::choose(runs, answer.changes_an_end(), self.framing.header() > 0),
            None if has_rival => flip::judge_without_follower(runs).map(|()| Choice::AsMarked),
            _ => Ok(Choice::AsMarked),
        };
        Ok(match choice {
            Ok(Choice::AsMarked) => place,
            Ok(Choice::Inverted) => inverse,
            Err(doubt) => place.doubted(doubt),
        })
    }

    /// Decides at which end of the frame the slip lies that the follower shows.
    fn weigh_slip(
        &mut self,
        place: Place,
        Follower { shift, is_flipped, is_next }: Follower,
        excerpt: &InputExcerpt,
        word: Option<&Codeword>,
    ) -> Result<Place, Halt> {
        let shifted = match (self.probers.frames()?.decode(excerpt, shift)?, word) {
            (None, Some(word)) => self.probers.frames()?.rotate(&word.bytes, shift)?,
            (shifted, _) => shifted,
        };
        let Some(shifted) = shifted.filter(|shifted| word.is_none_or(|w| w.bytes != shifted.bytes))
        else {
            return Ok(place);
        };
        let rotated_back = if word.is_none() {
            self.probers.frames()?.rotate(&shifted.bytes, -shift)?
        } else {
            None
        };
        let noise = Noise::estimate(&self.framing, excerpt, [(shift, &shifted.bytes[..])]);

        let by_follower = Alignment::new(&noise, excerpt, shift, &shifted.bytes);
        let near_start =
            by_follower.evidence() + by_follower.slip_near(FrameEnd::First, shift).gain;
        let near_end = word.or(rotated_back.as_ref()).map_or(MARGIN, |word| {
            let by_marker = Alignment::new(&noise, excerpt, 0, &word.bytes);
            let inside = by_marker.slip_near(FrameEnd::Last, shift).gain;
            // A slip that has destroyed the next marker may also begin in the frame's last bytes.
            let may_lie_after = !is_next || (shift > 0 && !by_marker.changes_an_end());
            let after = if by_marker.changes_an_end() { 0 } else { BETWEEN_FRAMES_BITS };
            by_marker.evidence() + if may_lie_after { inside.max(after) } else { inside }
        });
        let can_restore = shifted.decodes
            && is_flipped.is_some()
            && shift >= excerpt.start
            && self.votes.has_true_period;
        Ok(if near_start >= near_end + MARGIN && can_restore {
            Place { slip: Slip { at: 0, shift: shift as i32 }, ..place }.with_trust(Trust::Restored)
        } else if near_end >= near_start + MARGIN || word.is_none() {
            place
        } else {
            place.doubted(Doubt::Slip)
        })
    }

    /// Whether the frame may begin a few bytes from where its marker says, because the marker is a
    /// wrong or a false one. Where the frame fits both places, earlier frames decide.
    pub fn may_be_misplaced(
        &self,
        excerpt: &InputExcerpt,
        word: &Codeword,
        is_suspect: bool,
    ) -> bool {
        let noise = Noise::estimate(&self.framing, excerpt, [(0, &word.bytes[..])]);
        let gain = Alignment::new(&noise, excerpt, 0, &word.bytes).gain_nearby();
        let is_vouched_for = !is_suspect || self.votes.is_favoured();
        let least_gain = if is_vouched_for { BITS_WITHOUT_FOLLOWER } else { TIE };
        let is_displaced = Fit::of(excerpt, 0, &word.bytes) == Fit::Displaced;
        (gain >= least_gain || (is_displaced && !self.votes.has_true_period))
            && !dropout::is_blank(&word.bytes)
    }
}
