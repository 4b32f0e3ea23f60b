//! The questions that the synchronizer asks about a place: is the marker there, and does the frame
//! decode?

use super::marker::Marker;
use super::votes::MarkerVotes;
use super::window::{BitWindow, Halt};
use crate::decode::Options;
use crate::receive::place::{Place, Slip};
use crate::receive::rivals::{Codeword, FrameAnswer, InputExcerpt, Probers, is_garbled};
use crate::receive::{Erasures, Framing};

/// A marker with this many bits of evidence is too rare in noise to need further checks.
pub const STRONG_EVIDENCE: u32 = 24;

/// A *stray* randomiser is a sequence that is still on a frame after the named one was removed. It
/// is ruled out by one frame that clearly lacks it, or by this many frames that show nothing either
/// way.
pub const SEQUENCE_TESTS: u32 = 8;

/// What decoding says about a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Probe {
    Fails,
    /// It decodes to rows that are constant on the air, as in silence or a zero-filled gap. Such
    /// rows are often codewords, with or without the randomiser, and prove nothing.
    Blank,
    /// It decodes, with a byte at either end changed. That is also the sign of a slip or a flip.
    ChangesAnEnd,
    Decodes,
}

pub struct Inspector {
    pub window: BitWindow,
    pub marker: Marker,
    pub framing: Framing,
    /// The number of bits from one marker to the next.
    pub period: u64,
    pub probers: Probers,
    pub votes: MarkerVotes,
    /// This many more frames are tested for a stray randomiser, even between good markers.
    pub sequence_tests_due: u32,
    erasures: Erasures,
    /// How many markers in a row it takes to have strong evidence.
    strong_run: u64,
}

impl Inspector {
    pub fn new(framing: &Framing, options: Options, erasures: &Erasures) -> Self {
        let marker = Marker::new(framing.marker());
        Self {
            // The last frame handed out, a batch of frames, and the marker after them.
            window: BitWindow::new((1 + framing.batch_frames()) * framing.record_bytes()),
            strong_run: STRONG_EVIDENCE.div_ceil(marker.bits).into(),
            marker,
            framing: framing.clone(),
            period: 8 * framing.record_bytes() as u64,
            probers: Probers::new(framing, options),
            votes: MarkerVotes::default(),
            sequence_tests_due: SEQUENCE_TESTS,
            erasures: erasures.clone(),
        }
    }

    #[inline]
    pub fn marker_bits(&self) -> u64 {
        self.marker.bits.into()
    }

    /// The bit at which the codeword of a place begins.
    pub fn codeword_bit(&self, place: Place) -> u64 {
        place.bit + 8 * self.framing.lead_bytes() as u64
    }

    /// The place at `bit` in its marker's nearer polarity, and the number of wrong bits. `None` if
    /// the marker has not arrived.
    #[inline]
    pub fn marker_at(&self, bit: u64) -> Option<(Place, u32)> {
        (bit + self.marker_bits() <= self.window.end()).then(|| {
            let (wrong_bits, inverted) = self.marker.read(self.window.bytes_from(bit), bit % 8);
            (Place::new(bit, inverted), wrong_bits)
        })
    }

    /// The same, if the marker is within the tolerance.
    #[inline]
    pub fn good_marker_at(&self, bit: u64) -> Option<(Place, u32)> {
        self.marker_at(bit).filter(|&(_, wrong_bits)| wrong_bits <= self.marker.tolerance())
    }

    /// Whether the next marker has arrived, and is good and of the same polarity. Of a short
    /// marker, the next two or three must be.
    #[inline]
    pub fn next_marker_matches(&self, place: Place) -> bool {
        (1..=self.strong_run).all(|periods| {
            self.good_marker_at(place.bit + periods * self.period)
                .is_some_and(|(next, _)| next.inverted == place.inverted)
        })
    }

    /// How many frames after `first`, up to `most`, are followed by exact copies of its marker.
    /// This is the fast path, with one comparison for each frame. For a marker of 8 bytes or more
    /// it returns 0.
    pub fn count_followed_frames(&self, first: Place, most: usize) -> usize {
        if self.marker.bits > 56 {
            return 0;
        }
        let mask = !(u64::MAX >> self.marker.bits) >> (first.bit % 8);
        let records = self.window.bytes_from(first.bit).chunks(self.framing.record_bytes());
        let mut markers = records
            .map(|record| record.first_chunk().map(|&bytes| u64::from_be_bytes(bytes) & mask));
        let Some(own @ Some(_)) = markers.next() else { return 0 };
        let needed = self.strong_run as usize;
        markers
            .take(most + needed)
            .take_while(|&marker| marker == own)
            .count()
            .saturating_sub(needed)
    }

    /// Whether the next marker matches, once enough of the input has arrived to tell.
    pub fn await_next_marker(&self, place: Place) -> Result<bool, Halt> {
        self.window.reaches(place.bit + self.strong_run * self.period + self.marker_bits())?;
        Ok(self.next_marker_matches(place))
    }

    /// The number of wrong bits in a place's marker, in that place's polarity.
    pub fn wrong_bits(&self, place: Place) -> u32 {
        match self.marker_at(place.bit) {
            Some((nearer, wrong_bits)) if nearer.inverted == place.inverted => wrong_bits,
            Some((_, wrong_bits)) => self.marker.bits - wrong_bits,
            None => self.marker.bits,
        }
    }

    /// For each byte of a place's marker, the bits that are wrong.
    fn marker_errors(&self, place: Place) -> impl Iterator<Item = u8> {
        let mut received = self.framing.marker().to_vec();
        self.window.copy(place.bit, place.inverted, &mut received);
        received.into_iter().zip(self.framing.marker()).map(|(got, sent)| got ^ sent)
    }

    /// How many bits in a row are wrong at the end of a place's marker.
    pub fn wrong_bits_at_end(&self, place: Place) -> u32 {
        let errors = self.marker_errors(place);
        errors.fold(0, |run, error| error.trailing_ones() + if error == 0xff { run } else { 0 })
    }

    /// Whether the last byte of a place's marker has more wrong bits than scattered errors give.
    pub fn has_garbled_end(&self, place: Place) -> bool {
        self.marker_errors(place).last().is_some_and(is_garbled)
    }

    /// Whether all the bits of some byte of a place's marker are wrong.
    pub fn has_inverted_byte(&self, place: Place) -> bool {
        self.marker_errors(place).any(|errors| errors == 0xff)
    }

    /// Whether the marker is a weak one, and the next has arrived in the other polarity.
    pub fn is_weak_and_contradicted(&self, place: Place) -> bool {
        let next = self.good_marker_at(place.bit + self.period);
        self.marker.is_weak() && next.is_some_and(|(next, _)| next.inverted != place.inverted)
    }

    /// Whether a place's marker, though damaged, is still to be recognised.
    pub fn resembles_marker(&self, place: Place) -> bool {
        self.wrong_bits(place) <= self.marker.bits / 4
    }

    /// Moves `bit` on to the first good marker that begins before `limit`. If the search halts, it
    /// can go on from `bit`.
    pub fn find_marker(&self, bit: &mut u64, limit: u64) -> Result<Option<(Place, u32)>, Halt> {
        while *bit < limit && self.window.reaches(*bit + self.marker_bits())? {
            // Up to here, a marker that begins in a byte has arrived, whatever its bit offset.
            let end = limit.min(self.window.end() - self.marker_bits());
            let count = (end / 8 - *bit / 8) as usize;
            if count > 0 {
                let found = self.marker.find(self.window.bytes_from(*bit), *bit % 8, count);
                *bit = *bit / 8 * 8 + found.unwrap_or(8 * count as u64);
            }
            if let Some(found) = self.good_marker_at(*bit).filter(|_| *bit < limit) {
                return Ok(Some(found));
            }
            *bit += 1;
        }
        Ok(None)
    }

    /// Fills `targets` with the frame at a place and those that follow it, without their
    /// randomiser.
    pub fn copy_frames(&self, first: Place, targets: &mut [u8]) {
        // With a marker, a slip is only ever undone at an end of the frame.
        let shift = if first.slip.at == 0 { 8 * i64::from(first.slip.shift) } else { 0 };
        let start = (first.bit + self.marker_bits()).saturating_add_signed(shift);
        let (size, bytes) = (self.framing.frame_bytes(), self.window.bytes_from(start));
        let marker_bytes = (targets.len() / size - 1) * self.framing.marker().len();
        if start.is_multiple_of(8) && !first.inverted && bytes.len() >= targets.len() + marker_bytes
        {
            return self.framing.frame_mask().copy_applying(
                bytes,
                self.framing.record_bytes(),
                targets,
            );
        }
        let starts = (start..).step_by(self.period as usize);
        for (start, target) in starts.zip(targets.chunks_exact_mut(size)) {
            self.window.copy(start, first.inverted, target);
        }
        self.framing.frame_mask().apply(targets);
    }

    /// The codeword at a place, and up to `margin` bytes on either side. Position 0 is its first
    /// byte.
    pub fn excerpt(&self, place: Place, margin: u64) -> Result<InputExcerpt, Halt> {
        let start = self.codeword_bit(place);
        let before = margin.min(start.saturating_sub(self.window.keep_from) / 8);
        let length = self.framing.code().frame_bytes() as u64;
        let (first_bit, end) = (start - 8 * before, start + 8 * (length + margin));
        self.window.reaches(end)?;
        let mut bytes =
            vec![0; (end.min(self.window.end()).saturating_sub(first_bit) / 8) as usize];
        self.window.copy(first_bit, place.inverted, &mut bytes);
        Ok(InputExcerpt::new(-(before as i64), bytes).with_erasures(&self.erasures, first_bit))
    }

    /// The whole frame at a place as it was on the air, and the codeword that it decodes to.
    pub fn decode(&mut self, place: Place) -> Result<Option<(Vec<u8>, Codeword)>, Halt> {
        if !self.window.reaches(place.bit + self.period)? {
            return Ok(None);
        }
        let excerpt = self.excerpt(place, 0)?;
        let word = self.probers.frames()?.decode_with(
            &excerpt,
            0,
            Slip::default(),
            excerpt.bytes.len(),
        )?;
        Ok(word.map(|word| (excerpt.bytes, word)))
    }

    /// Decodes a copy of the frame at a place.
    pub fn probe(&mut self, place: Place) -> Result<Probe, Halt> {
        let Some((received, Codeword { bytes, .. })) = self.decode(place)? else {
            return Ok(Probe::Fails);
        };
        let column = self.framing.code().column_bytes();
        Ok(if bytes[column..] == bytes[..bytes.len() - column] {
            Probe::Blank
        } else if (FrameAnswer { received: &received, decoded: &bytes }).changes_an_end() {
            Probe::ChangesAnEnd
        } else {
            Probe::Decodes
        })
    }

    /// Whether the frame's first row decodes by itself. This costs far less than a probe.
    pub fn first_row_decodes(&mut self, place: Place) -> Result<bool, Halt> {
        if !self.window.reaches(place.bit + self.period)? {
            return Ok(false);
        }
        let start = self.codeword_bit(place);
        let (bytes, shift) = (self.window.bytes_from(start), start % 8);
        let polarity = if place.inverted { 0xff } else { 0 };
        let rows = self.probers.rows()?;
        if shift == 0 {
            rows.add_row(0, move |offset| bytes[offset] ^ polarity);
        } else {
            rows.add_row(0, move |offset| {
                (bytes[offset] << shift | bytes[offset + 1] >> (8 - shift)) ^ polarity
            });
        }
        Ok(rows.decode_rows()?[0].spare.is_some())
    }
}
