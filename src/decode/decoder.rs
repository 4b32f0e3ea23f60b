//! The reusable decoder.

use std::fmt;

use bitvec::prelude::*;

use super::gather::Gatherer;
use super::rectangle::RectangleDecoder;
use super::{Options, Originals, Reports};
use crate::code::Code;
use crate::error::{Error, Result, in_range};

/// Corrects frames in place. It keeps its tables and scratch memory from one call to the next, and
/// is fastest with hundreds of rows a call.
///
/// ```
/// use irs_codec::{Code, Decoder, Status};
///
/// let code = Code::builder().k([223]).depth(5).build()?;
/// let sent = irs_codec::encode(&code, &[7; 1115])?;
/// let mut frame = sent.clone();
/// frame[40] ^= 0x55;
///
/// let mut decoder = Decoder::new(&code);
/// for report in decoder.decode(&mut frame)? {
///     assert_eq!(report.status(), Status::Corrected);
///     assert_eq!(report.columns().collect::<Vec<_>>(), [8]);
/// }
/// assert_eq!(frame, sent);
/// # Ok::<(), irs_codec::Error>(())
/// ```
pub struct Decoder {
    code: Code,
    rectangles: RectangleDecoder,
    gatherer: Gatherer,
}

impl Decoder {
    /// A decoder with the default [`Options`].
    pub fn new(code: &Code) -> Self {
        Self::with_options(code, Options::default()).expect("every processor has some back end")
    }

    /// A decoder with chosen options. Fails if the processor lacks the back end.
    pub fn with_options(code: &Code, options: Options) -> Result<Self> {
        let rectangles = RectangleDecoder::new(code.rectangle(), options)?;
        Ok(Self { code: code.clone(), rectangles, gatherer: Gatherer::default() })
    }

    /// Corrects `frames`, and reports on each.
    ///
    /// Every row that is not reported as failed is a codeword afterwards, and a failed row stays as
    /// received. The last frame may be short; if it is too short to hold any data, it fails. A
    /// symbol outside the field is an error, and then nothing has been changed.
    pub fn decode(&mut self, frames: &mut [u8]) -> Result<&Reports> {
        self.run(frames, None, None)
    }

    /// As [`Decoder::decode`], with a bit for each symbol of `frames` that is set where the symbol
    /// is known to be unreliable. An erasure costs one parity symbol of its row; an error costs
    /// two.
    pub fn decode_with_erasures(
        &mut self,
        frames: &mut [u8],
        erased: &BitSlice,
    ) -> Result<&Reports> {
        let symbols = frames.len() / self.code.symbol_bytes();
        if erased.len() != symbols {
            return Err(Error::ErasureMask { bits: erased.len(), symbols });
        }
        self.run(frames, Some(erased), None)
    }

    /// As [`Decoder::decode_with_erasures`], with the erasures as a list in any order. A position
    /// counts symbols from the start of `frames`.
    pub fn decode_with_positions(
        &mut self,
        frames: &mut [u8],
        erased: &[usize],
    ) -> Result<&Reports> {
        let symbols = frames.len() / self.code.symbol_bytes();
        let mut mask = BitVec::repeat(false, if erased.is_empty() { 0 } else { symbols });
        for &position in erased {
            let last = symbols.checked_sub(1).ok_or(Error::Missing("a frame for the erasures"))?;
            mask.set(in_range("the position of an erasure", position, 0..=last)?, true);
        }
        self.decode_masked(frames, &mask)
    }

    /// As [`Decoder::decode_with_positions`], with one number for each symbol, whatever its size.
    ///
    /// ```
    /// use irs_codec::{Code, Decoder, Encoder};
    ///
    /// let code = Code::builder().polynomial(0x409).n(7).k([3]).build()?;
    /// let mut frame = Vec::new();
    /// Encoder::new(&code).encode_symbols(&[1000, 2, 513], &mut frame)?;
    /// frame[..3].fill(0);
    /// assert!(Decoder::new(&code).decode_symbols(&mut frame, &[0, 2])?.all_good());
    /// assert_eq!(frame[..3], [1000, 2, 513]);
    /// # Ok::<(), irs_codec::Error>(())
    /// ```
    pub fn decode_symbols(&mut self, frames: &mut [u16], erased: &[usize]) -> Result<&Reports> {
        let mut bytes = self.code.bytes_of(frames)?;
        self.decode_with_positions(&mut bytes, erased)?;
        frames.iter_mut().zip(self.code.symbols_of(&bytes)).for_each(|(old, new)| *old = new);
        Ok(&self.rectangles.reports)
    }

    /// As [`Decoder::decode_with_erasures`], where an empty mask stands for no erasures.
    pub(crate) fn decode_masked(
        &mut self,
        frames: &mut [u8],
        erased: &BitSlice,
    ) -> Result<&Reports> {
        if erased.is_empty() {
            self.decode(frames)
        } else {
            self.decode_with_erasures(frames, erased)
        }
    }

    /// As [`Decoder::decode_masked`], but the caller gets the reports to keep, and a copy of each
    /// changed frame as it was before.
    pub(crate) fn decode_keeping(
        &mut self,
        frames: &mut [u8],
        erased: &BitSlice,
        reports: &mut Reports,
        originals: &mut Originals,
    ) -> Result<()> {
        originals.clear();
        self.run(frames, Some(erased).filter(|erased| !erased.is_empty()), Some(originals))?;
        std::mem::swap(&mut self.rectangles.reports, reports);
        Ok(())
    }

    fn run(
        &mut self,
        frames: &mut [u8],
        erased: Option<&BitSlice>,
        originals: Option<&mut Originals>,
    ) -> Result<&Reports> {
        self.code.check_symbols(frames, 0)?;
        let is_whole = || frames.len().is_multiple_of(self.code.frame_bytes());
        if self.code.arrangement().is_none_or(|layout| layout.is_rectangle() && is_whole()) {
            self.rectangles.run(frames, erased, originals)?;
        } else {
            self.gatherer.gather(&self.code, frames, erased);
            self.gatherer.decode(&mut self.rectangles)?;
            self.gatherer.scatter(&self.code, frames, &mut self.rectangles.reports, originals);
        }
        Ok(&self.rectangles.reports)
    }

    /// How many frames of the last call the vector path did not finish. This is for the
    /// project's own tests, and is no part of the promised interface.
    #[doc(hidden)]
    pub fn left_to_the_ladder(&self) -> usize {
        self.rectangles.left_to_the_ladder()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Decoder").field("code", &self.code).finish_non_exhaustive()
    }
}
