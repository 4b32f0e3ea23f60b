//! Decoding frames in the plain layout: by the vector path where that is sure, and else by the ladder.

use bitvec::prelude::*;
use tracing::{debug, debug_span};

use super::ladder::{Ladder, ReceivedFrame};
use super::vector::{FrameBatch, VectorPath};
use super::{Options, Originals, Reports};
use crate::code::Code;
use crate::error::Result;

pub struct RectangleDecoder {
    code: Code,
    ladder: Ladder,
    vectors: VectorPath,
    pub reports: Reports,
    /// The lists of a [`FrameBatch`].
    untried: Vec<usize>,
    unfinished: Vec<usize>,
    left_to_the_ladder: usize,
    /// A short frame and its erasures, with the missing symbols put back, and its report.
    lengthened: Vec<u8>,
    lengthened_erasures: BitVec,
    lengthened_report: Reports,
}

impl RectangleDecoder {
    pub fn new(code: &Code, options: Options) -> Result<Self> {
        Ok(Self {
            code: code.clone(),
            ladder: Ladder::new(code, &options)?,
            vectors: VectorPath::new(code, options)?,
            reports: Reports::new(code.layout()),
            untried: Vec::new(),
            unfinished: Vec::new(),
            left_to_the_ladder: 0,
            lengthened: Vec::new(),
            lengthened_erasures: BitVec::new(),
            lengthened_report: Reports::new(code.layout()),
        })
    }

    /// `erased` has a bit for each symbol. `originals` gets a copy of each frame that changes.
    pub fn run(
        &mut self,
        frames: &mut [u8],
        erased: Option<&BitSlice>,
        originals: Option<&mut Originals>,
    ) -> Result<()> {
        let (size, symbols) = (self.code.frame_bytes(), self.code.layout().frame_symbols());
        let count = frames.len() / size;
        let (whole, rest) = frames.split_at_mut(count * size);
        self.reports.reset(count + usize::from(!rest.is_empty()));

        let mut batch = FrameBatch {
            frames: whole,
            erased,
            frame_bytes: size,
            frame_symbols: symbols,
            reports: &mut self.reports,
            originals,
            untried: &mut self.untried,
            unfinished: &mut self.unfinished,
        };
        self.vectors.decode(&mut batch, &mut self.ladder)?;
        self.left_to_the_ladder = batch.unfinished.len();
        debug!(frames = count, for_the_ladder = batch.unfinished.len(), "batch");
        for next in 0..batch.unfinished.len() {
            let index = batch.unfinished[next];
            let _span = debug_span!("frame", index).entered();
            self.ladder.decode(batch.received(index));
            batch.keep_original(index);
            self.ladder.finish(&mut batch.frames[index * size..][..size], batch.reports, index);
        }
        batch.unfinished.clear();

        if !rest.is_empty() {
            if let Some(originals) = batch.originals {
                originals.keep(count, rest);
            }
            self.decode_short(rest, erased.map(|erased| &erased[count * symbols..]), count)?;
        }
        Ok(())
    }

    /// How many frames of the last call the vector path did not finish.
    pub fn left_to_the_ladder(&self) -> usize {
        self.left_to_the_ladder
    }

    /// The vector path does not know that the missing symbols are right. But if it changes none of
    /// them, then its result is the ladder's.
    fn decode_short(
        &mut self,
        short: &mut [u8],
        erased: Option<&BitSlice>,
        index: usize,
    ) -> Result<()> {
        let layout = self.code.layout();
        let Some(missing) = layout.missing_symbols(short.len()) else {
            self.reports.fail_frame(index);
            return Ok(());
        };
        layout.lengthen(short, missing, &mut self.lengthened);
        let erased = erased.filter(|erased| erased.any()).map(|erased| {
            self.lengthened_erasures.clear();
            self.lengthened_erasures.resize(layout.frame_symbols(), false);
            for (position, is_erased) in layout.stored_positions(missing).zip(erased) {
                self.lengthened_erasures.set(position, *is_erased);
            }
            self.lengthened_erasures.as_bitslice()
        });
        self.lengthened_report.reset(1);
        let mut batch = FrameBatch {
            frames: &mut self.lengthened,
            erased,
            frame_bytes: layout.frame_bytes(),
            frame_symbols: layout.frame_symbols(),
            reports: &mut self.lengthened_report,
            originals: None,
            untried: &mut self.untried,
            unfinished: &mut self.unfinished,
        };
        self.vectors.decode(&mut batch, &mut self.ladder)?;
        if self.unfinished.pop().is_none() && layout.begins_with_zeros(&self.lengthened, missing) {
            self.reports.replace(index, &self.lengthened_report);
        } else {
            self.left_to_the_ladder += 1;
            layout.lengthen(short, missing, &mut self.lengthened);
            self.ladder.decode(ReceivedFrame { bytes: &self.lengthened, erased, missing });
            self.ladder.finish(&mut self.lengthened, &mut self.reports, index);
        }
        layout.shorten(&self.lengthened, missing, short);
        Ok(())
    }
}
