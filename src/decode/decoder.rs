//! The reusable decoder.

use std::fmt;

use bitvec::prelude::*;
use tracing::{debug, debug_span};

use super::ladder::{Ladder, Received};
use super::vector::{Batch, BatchDecoder, NewBatchDecoder, may_pay};
use super::{Options, Originals, Reports};
use crate::code::Code;
use crate::error::{Error, Result};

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
/// for report in decoder.decode(&mut frame)?.iter() {
///     assert_eq!(report.status(), Status::Corrected);
///     assert_eq!(report.columns().collect::<Vec<_>>(), [8]);
/// }
/// assert_eq!(frame, sent);
/// # Ok::<(), irs_codec::Error>(())
/// ```
pub struct Decoder {
    code: Code,
    ladder: Ladder,
    options: Options,
    /// It is built for the first call that has enough frames.
    vectors: Option<Box<dyn BatchDecoder>>,
    reports: Reports,
    /// The frames that the vector path leaves to the ladder.
    unfinished: Vec<usize>,
    /// A short frame and its erasures, with the missing symbols put back.
    lengthened: Vec<u8>,
    lengthened_erasures: BitVec,
}

impl Decoder {
    /// A decoder with the default [`Options`].
    pub fn new(code: &Code) -> Self {
        Self::with_options(code, Options::default()).expect("every processor has some back end")
    }

    /// A decoder with chosen options. Fails if the processor lacks the back end.
    pub fn with_options(code: &Code, options: Options) -> Result<Self> {
        Ok(Self {
            code: code.clone(),
            ladder: Ladder::new(code, &options)?,
            options: options.backend(code.backend_for(options.backend)?),
            vectors: None,
            reports: Reports::new(code.layout()),
            unfinished: Vec::new(),
            lengthened: Vec::new(),
            lengthened_erasures: BitVec::new(),
        })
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
        std::mem::swap(&mut self.reports, reports);
        Ok(())
    }

    fn run(
        &mut self,
        frames: &mut [u8],
        erased: Option<&BitSlice>,
        originals: Option<&mut Originals>,
    ) -> Result<&Reports> {
        self.code.check_symbols(frames, 0)?;
        let (size, symbols) = (self.code.frame_bytes(), self.code.layout().frame_symbols());
        let count = frames.len() / size;
        let (whole, rest) = frames.split_at_mut(count * size);
        self.reports.reset(count + usize::from(!rest.is_empty()));

        let uses_vectors = may_pay(&self.code, count);
        if uses_vectors && self.vectors.is_none() {
            self.vectors =
                self.options.backend.select(NewBatchDecoder(&self.code, &self.options))?;
        }
        self.unfinished.clear();
        let mut batch = Batch {
            frames: whole,
            erased,
            frame_bytes: size,
            frame_symbols: symbols,
            reports: &mut self.reports,
            originals,
            unfinished: &mut self.unfinished,
        };
        match &mut self.vectors {
            Some(vectors) if uses_vectors => vectors.decode(&mut batch, &mut self.ladder),
            _ => batch.unfinished.extend(0..count),
        }
        debug!(frames = count, for_the_ladder = batch.unfinished.len(), "batch");
        for next in 0..batch.unfinished.len() {
            let index = batch.unfinished[next];
            let _span = debug_span!("frame", index).entered();
            self.ladder.decode(batch.received(index));
            batch.keep_original(index);
            self.ladder.finish(&mut batch.frames[index * size..][..size], batch.reports, index);
        }

        if !rest.is_empty() {
            if let Some(originals) = batch.originals {
                originals.keep(count, rest);
            }
            self.decode_short(rest, erased.map(|erased| &erased[count * symbols..]), count);
        }
        Ok(&self.reports)
    }

    /// How many whole frames of the last call the vector path did not finish.
    #[cfg(test)]
    pub(super) fn left_to_the_ladder(&self) -> usize {
        self.unfinished.len()
    }

    fn decode_short(&mut self, short: &mut [u8], erased: Option<&BitSlice>, index: usize) {
        let layout = self.code.layout();
        let Some(missing) = layout.missing_symbols(short.len()) else {
            return (0..layout.depth()).for_each(|row| self.reports.fail_row(index, row));
        };
        layout.lengthen(short, missing, &mut self.lengthened);
        let erased = erased.map(|erased| {
            self.lengthened_erasures.clear();
            self.lengthened_erasures.resize(layout.frame_symbols(), false);
            for (position, is_erased) in layout.stored_positions(missing).zip(erased) {
                self.lengthened_erasures.set(position, *is_erased);
            }
            self.lengthened_erasures.as_bitslice()
        });
        self.ladder.decode(Received { bytes: &self.lengthened, erased, missing });
        self.ladder.finish(&mut self.lengthened, &mut self.reports, index);
        layout.shorten(&self.lengthened, missing, short);
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Decoder").field("code", &self.code).finish_non_exhaustive()
    }
}
