//! What surrounds a codeword in a stream: a marker, uncoded bytes, and what is XORed over them.
//!
//! A *record* is a marker and a frame. A *frame* is a header, a codeword and a trailer. All but the
//! codeword may be empty.

use std::ops::Range;
use std::sync::Arc;

use super::mask::Mask;
use super::packets::Geometry;
use super::{Inner, Origin, Packets, Randomizer, Signal};
use crate::code::Code;
use crate::error::{Error, Result, in_range};
use crate::soft;

/// The attached sync marker of CCSDS 131.0-B.
pub const CCSDS_MARKER: [u8; 4] = [0x1a, 0xcf, 0xfc, 0x1d];

pub(crate) const MAX_MARKER_BYTES: usize = 16;

/// The limit of a header, of a trailer and of a mask.
const MAX_UNCODED_BYTES: usize = 64 << 10;

/// This many bytes can be skipped, and their bits still be counted.
const MAX_SKIP: u64 = 1 << 56;

/// With its output, a batch of this size fits in one core's cache.
const BATCH_BYTES: usize = 256 << 10;

/// A code, and how its frames are sent.
///
/// ```
/// use irs_codec::Code;
/// use irs_codec::receive::Framing;
///
/// // Four bytes of marker, then ten that the code does not cover, then the codeword.
/// let framing = Framing::cadu(Code::builder().n(40).k([24]).build()?).with_header(10)?;
/// assert_eq!(framing.encode(&[7; 24])?.len(), 4 + 10 + 40);
/// # Ok::<(), irs_codec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Framing {
    code: Code,
    marker: Vec<u8>,
    randomizer: Randomizer,
    pattern: Arc<[u8]>,
    uncoded: Uncoded,
    skip: u64,
    signal: Signal,
    packets: Packets,
    is_aligned: bool,
    frame_mask: Mask,
    codeword_mask: Mask,
    hard_batch_frames: usize,
    /// How the bytes that the stages see relate to the input.
    pub(crate) origin: Origin,
    /// Whether the input comes a record at a time, each of which may be short.
    pub(crate) is_delimited: bool,
    /// Whether soft values may as well be unsigned where the signal says signed, or the reverse.
    pub(crate) is_signedness_unsure: bool,
}

/// The sizes of a frame's header and trailer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Uncoded {
    pub header: usize,
    pub trailer: usize,
}

impl Uncoded {
    #[inline]
    pub fn bytes(self) -> usize {
        self.header + self.trailer
    }

    /// Where the codeword lies in a whole or short frame of this size. If the frame is too short to
    /// have a codeword, its last byte is taken for one. That then fails like any codeword that is
    /// cut off.
    #[inline]
    pub fn codeword_in(self, frame_bytes: usize) -> Range<usize> {
        match frame_bytes > self.bytes() {
            true => self.header..frame_bytes - self.trailer,
            false => frame_bytes.saturating_sub(1)..frame_bytes,
        }
    }
}

impl Framing {
    /// Frames of `code`, each behind `marker` and under `randomizer`. An empty marker means that
    /// the frames lie end to end. Fails if the marker has more than 16 bytes.
    pub fn new(code: Code, marker: &[u8], randomizer: Randomizer) -> Result<Self> {
        in_range("the size of the sync marker in bytes", marker.len(), 0..=MAX_MARKER_BYTES)?;
        let mask = Mask::new(randomizer, &[], 0..code.frame_bytes());
        Ok(Self {
            randomizer,
            marker: marker.to_vec(),
            pattern: Arc::default(),
            uncoded: Uncoded::default(),
            skip: 0,
            signal: Signal::default(),
            packets: Packets::None,
            is_aligned: false,
            frame_mask: mask.clone(),
            codeword_mask: mask,
            hard_batch_frames: code.frames_in_batch(code.frame_bytes(), BATCH_BYTES),
            origin: Origin::default(),
            is_delimited: false,
            is_signedness_unsure: false,
            code,
        })
    }

    /// CCSDS channel access data units: frames behind [`CCSDS_MARKER`], under the 255-bit
    /// randomiser.
    pub fn cadu(code: Code) -> Self {
        Self::new(code, &CCSDS_MARKER, Randomizer::Ccsds).expect("the marker has four bytes")
    }

    /// The same frames, with up to 64 KiB between the marker and the codeword that the code does
    /// not cover. The randomiser does. They are no part of the data.
    pub fn with_header(mut self, bytes: usize) -> Result<Self> {
        self.uncoded.header = in_range("the size of the header", bytes, 0..=MAX_UNCODED_BYTES)?;
        Ok(self.refreshed())
    }

    /// As [`Framing::with_header`], for bytes after the codeword.
    pub fn with_trailer(mut self, bytes: usize) -> Result<Self> {
        self.uncoded.trailer = in_range("the size of the trailer", bytes, 0..=MAX_UNCODED_BYTES)?;
        Ok(self.refreshed())
    }

    /// The same frames, with a pattern of up to 64 KiB XORed over each, again and again from the
    /// first byte after the marker.
    pub fn with_mask(self, pattern: &[u8]) -> Result<Self> {
        in_range("the size of the mask", pattern.len(), 0..=MAX_UNCODED_BYTES)?;
        Ok(self.with_masks(pattern))
    }

    /// The same frames, after this many bytes of the input that are passed over.
    pub fn with_skip(self, bytes: u64) -> Result<Self> {
        if bytes > MAX_SKIP {
            let name = "the number of bytes to skip";
            return Err(Error::OutOfRange { name, value: bytes, min: 0, max: MAX_SKIP });
        }
        Ok(Self { skip: bytes, ..self })
    }

    /// The same frames, in an input that holds this signal.
    ///
    /// Soft values need a code over GF(2^8), with frames of at most 64 KiB. An inner code needs a
    /// marker of at least two bytes.
    pub fn with_signal(self, signal: Signal) -> Result<Self> {
        if signal.is_soft() {
            soft::check_code(&self.code)?;
        }
        if signal.inner != Inner::None && self.marker.len() < 2 {
            return Err(Error::InnerCodeNeedsMarker);
        }
        Self { signal, ..self }.checked()
    }

    /// The same frames, sent as packets. Fails if the code, the marker or the signal does not go with
    /// them. A packet has no other header and no trailer, and is not aligned.
    pub fn with_packets(self, packets: Packets) -> Result<Self> {
        Self { packets, ..self }.checked()
    }

    /// How the frames are sent as packets, if they are.
    pub fn packets(&self) -> Packets {
        self.packets
    }

    pub(crate) fn has_packets(&self) -> bool {
        self.packets != Packets::None
    }

    /// Whether the stages get soft values.
    pub(crate) fn is_soft(&self) -> bool {
        self.signal.is_soft() || self.has_packets()
    }

    /// Whether the air has other bits than those of the records.
    #[doc(hidden)]
    pub fn is_coded(&self) -> bool {
        self.signal.inner != Inner::None || self.signal.nrzm || self.has_packets()
    }

    fn checked(self) -> Result<Self> {
        self.packets.check(&self).map(|()| self)
    }

    /// The same frames, and whether they lie exactly where the framing says: one after another,
    /// each behind its marker if it has one. Then nothing is searched for and no accident is
    /// weighed, so the frames are those of a bare [`Decoder`](crate::Decoder).
    #[must_use]
    pub fn with_aligned(self, is_aligned: bool) -> Self {
        Self { is_aligned, ..self }
    }

    /// Whether the frames are taken to lie where the framing says.
    pub fn is_aligned(&self) -> bool {
        self.is_aligned
    }

    /// What the input holds.
    pub fn signal(&self) -> Signal {
        self.signal
    }

    /// The code of the frames.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The bytes before each frame. There may be none.
    pub fn marker(&self) -> &[u8] {
        &self.marker
    }

    /// The sequence that is XORed over each frame.
    pub fn randomizer(&self) -> Randomizer {
        self.randomizer
    }

    /// The number of uncoded bytes before each codeword.
    pub fn header(&self) -> usize {
        self.uncoded.header
    }

    /// The number of uncoded bytes after each codeword.
    pub fn trailer(&self) -> usize {
        self.uncoded.trailer
    }

    /// The pattern that is XORed over each frame. It may be empty.
    pub fn mask(&self) -> &[u8] {
        &self.pattern
    }

    /// The number of bytes before the first frame.
    pub fn skip(&self) -> u64 {
        self.skip
    }

    /// The size of a frame with its marker, its header and its trailer.
    pub fn record_bytes(&self) -> usize {
        self.marker.len() + self.frame_bytes()
    }

    /// The same framing around another code, or under another randomiser.
    #[doc(hidden)]
    pub fn around(&self, code: Code, randomizer: Randomizer) -> Self {
        Self { code, randomizer, ..self.clone() }.refreshed()
    }

    /// The size of a frame with its header and its trailer.
    #[inline]
    pub(crate) fn frame_bytes(&self) -> usize {
        self.code.frame_bytes() + self.uncoded.bytes()
    }

    pub(crate) fn uncoded(&self) -> Uncoded {
        self.uncoded
    }

    /// The number of bytes from the start of a record to that of its codeword.
    pub(crate) fn lead_bytes(&self) -> usize {
        self.marker.len() + self.uncoded.header
    }

    /// Whether a record is more than its codeword as it is.
    #[cfg(feature = "cli")]
    pub(crate) fn has_other_bytes(&self) -> bool {
        self.record_bytes() > self.code.frame_bytes() || !self.frame_mask.is_empty()
    }

    /// The number of positions in a whole frame with its marker.
    pub(crate) fn record_values(&self) -> usize {
        let of_stream = self.record_bytes() * self.signal.coding().values_per_byte();
        Geometry::of(self).map_or(of_stream, |packet| packet.values(self.code.frame_bytes()))
    }

    /// The bytes on either side of a codeword that the decoders of soft values read with it.
    pub(super) fn margin_bytes(&self) -> usize {
        (self.marker.len() + self.header().max(self.trailer())).max(soft::SETTLING_BYTES)
    }

    /// A frame that is shifted by more bytes than this would not decode.
    pub(super) fn most_shift(&self) -> usize {
        self.code.parity_bytes().min(self.code.frame_bytes() / 2)
    }

    /// What the randomiser and the pattern XOR over a whole frame.
    pub(crate) fn frame_mask(&self) -> &Mask {
        &self.frame_mask
    }

    /// XORs the randomiser and the pattern over each of these codewords, which lie end to end.
    /// Doing so twice undoes it.
    pub(crate) fn randomize(&self, codewords: &mut [u8]) {
        self.codeword_mask.apply(codewords);
    }

    /// What the randomiser and the pattern XOR over this byte of a codeword.
    #[inline]
    pub(super) fn mask_at(&self, byte: usize) -> u8 {
        self.codeword_mask.at(byte)
    }

    /// How many frames make a batch.
    pub(crate) fn batch_frames(&self) -> usize {
        if self.is_soft() {
            // A power of two fills the lanes of the Viterbi decoder.
            return 1 << ((48 << 10) / self.record_bytes()).max(1).ilog2();
        }
        self.hard_batch_frames
    }

    /// The same frames, in an input of known size. A short one then gets no large buffers.
    pub(crate) fn in_input_of(self, bytes: usize) -> Self {
        let frames = bytes / self.record_bytes() + 1;
        Self { hard_batch_frames: self.hard_batch_frames.min(frames), ..self }
    }

    /// A generous estimate of what one thread needs.
    #[cfg(feature = "cli")]
    pub(crate) fn worker_bytes(&self) -> usize {
        let frames = self.batch_frames();
        let for_bytes = self.code.worker_bytes(frames) + 4 * frames * self.uncoded.bytes();
        if !self.is_soft() {
            return for_bytes;
        }
        // There are two copies of the values, and their margins may double each.
        let values = 4 * frames * (self.record_values() + 256);
        for_bytes + values + soft::SoftDecoder::scratch_bytes(&self.code)
    }

    /// As [`Framing::with_mask`], for a pattern of any size.
    pub(super) fn with_masks(self, pattern: &[u8]) -> Self {
        Self { pattern: pattern.into(), ..self }.refreshed()
    }

    /// Recomputes the fields that follow from the others.
    fn refreshed(self) -> Self {
        let size = self.frame_bytes();
        let mask = |part: Range<usize>| Mask::new(self.randomizer, &self.pattern, part);
        Self {
            frame_mask: mask(0..size),
            codeword_mask: mask(self.uncoded.codeword_in(size)),
            hard_batch_frames: self.code.frames_in_batch(size, BATCH_BYTES),
            ..self
        }
    }
}
