//! The questions that the synchronizer asks about a place: is the marker there, and does the frame
//! decode?

use std::io::Read;

use super::marker::Marker;
use super::place::Place;
use super::window::Window;
use crate::decode::{Decoder, Options};
use crate::error::Error;
use crate::stream::{Framing, StreamError};

/// What decoding says about a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Probe {
    Fails,
    /// It decodes to rows that are constant on the air, as in silence or a zero-filled gap. Such
    /// rows are often codewords, with or without the randomiser, and prove nothing.
    Blank,
    /// It decodes, with one of its first two symbols or its last changed. That is also the sign of
    /// a frame that decodes to what was never sent; see [`super::slip`].
    ChangesAnEnd,
    Decodes,
}

pub struct Inspector<R> {
    pub window: Window<R>,
    pub marker: Marker,
    pub framing: Framing,
    /// The number of bits from one marker to the next.
    pub period: u64,
    decoder: Decoder,
    frame: Vec<u8>,
}

impl<R: Read> Inspector<R> {
    pub fn new(input: R, framing: &Framing, options: Options) -> Result<Self, Error> {
        Ok(Self {
            // The last frame handed out, a batch of frames, and the marker after them.
            window: Window::new(input, (1 + framing.batch_frames()) * framing.record_bytes()),
            marker: Marker::new(framing.marker()),
            framing: framing.clone(),
            period: 8 * framing.record_bytes() as u64,
            decoder: Decoder::with_options(framing.code(), options)?,
            frame: Vec::new(),
        })
    }

    pub fn marker_bits(&self) -> u64 {
        self.marker.bits.into()
    }

    /// The place at `bit` in its marker's nearer polarity, and the number of wrong bits. `None` if
    /// the marker has not been read yet.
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

    /// The number of wrong bits in a place's marker, in that place's polarity.
    pub fn wrong_bits(&self, place: Place) -> u32 {
        match self.marker_at(place.bit) {
            Some((nearer, wrong_bits)) if nearer.inverted == place.inverted => wrong_bits,
            Some((_, wrong_bits)) => self.marker.bits - wrong_bits,
            None => self.marker.bits,
        }
    }

    /// Whether a place's marker, though damaged, is still to be recognised.
    pub fn resembles_marker(&self, place: Place) -> bool {
        self.wrong_bits(place) <= self.marker.bits / 4
    }

    /// The first good marker that begins from `bit` on and before `limit`.
    pub fn find_marker(
        &mut self,
        mut bit: u64,
        limit: u64,
    ) -> Result<Option<(Place, u32)>, StreamError> {
        while bit < limit && self.window.reach(bit + self.marker_bits())? {
            if let Some(found) = self.good_marker_at(bit) {
                return Ok(Some(found));
            }
            bit += 1;
            if bit.is_multiple_of(8) {
                let bytes = self.window.bytes_from(bit);
                let complete = bytes.len().saturating_sub(self.framing.marker().len());
                let count = complete.min((limit.saturating_sub(bit) / 8) as usize);
                bit += 8 * self.marker.find_byte(bytes, count).unwrap_or(count) as u64;
            }
        }
        Ok(None)
    }

    /// Copies a frame out, without its randomiser.
    #[inline]
    pub fn copy_frame(&self, place: Place, target: &mut [u8]) {
        let start = place.bit + self.marker_bits();
        match self.window.bytes_from(start).get(..target.len()) {
            Some(frame) if start.is_multiple_of(8) && !place.inverted => {
                self.framing.copy_randomized(frame, target)
            }
            _ => {
                self.window.copy(start, place.inverted, target);
                self.framing.randomize(target);
            }
        }
    }

    /// Decodes a copy of the frame at a place.
    pub fn probe(&mut self, place: Place) -> Result<Probe, StreamError> {
        if !self.window.reach(place.bit + self.period)? {
            return Ok(Probe::Fails);
        }
        let mut copy = std::mem::take(&mut self.frame);
        copy.resize(self.framing.code().frame_bytes(), 0);
        self.copy_frame(place, &mut copy);
        self.frame = copy;

        let (code, frame) = (self.framing.code(), &mut self.frame);
        let layout = code.layout();
        code.confine_symbols(frame);
        let ends =
            |frame: &[u8]| [0, 1, layout.frame_symbols() - 1].map(|at| layout.read(frame, at));
        let before = ends(frame);
        if !self.decoder.decode(frame)?.all_good() {
            return Ok(Probe::Fails);
        }
        let changes_an_end = ends(frame) != before;
        self.framing.randomize(frame);
        let column = code.depth() * code.symbol_bytes();
        Ok(match frame[column..] == frame[..frame.len() - column] {
            true => Probe::Blank,
            false if changes_an_end => Probe::ChangesAnEnd,
            false => Probe::Decodes,
        })
    }
}
