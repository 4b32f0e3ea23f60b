//! Decoding frames in the plain layout: in lanes where that is sure, and else by the ladder.

use bitvec::prelude::*;
use tracing::{debug, debug_span};

use super::ladder::{Ladder, ReceivedFrame};
use super::vector::{FrameBatch, NewVectorDecoder, VectorDecoder, is_worth_using};
use super::{Options, Originals, Reports};
use crate::code::Code;
use crate::error::Result;

pub struct RectangleDecoder {
    code: Code,
    ladder: Ladder,
    options: Options,
    /// It is built for the first call that has enough frames.
    vectors: Option<Box<dyn VectorDecoder>>,
    pub reports: Reports,
    /// The frames that the vector path leaves to the ladder.
    unfinished: Vec<usize>,
    /// A short frame and its erasures, with the missing symbols put back.
    lengthened: Vec<u8>,
    lengthened_erasures: BitVec,
}

impl RectangleDecoder {
    pub fn new(code: &Code, options: Options) -> Result<Self> {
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

        let uses_vectors = is_worth_using(&self.code, count);
        if uses_vectors && self.vectors.is_none() {
            self.vectors =
                self.options.backend.select(NewVectorDecoder(&self.code, &self.options))?;
        }
        self.unfinished.clear();
        let mut batch = FrameBatch {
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
        Ok(())
    }

    /// How many whole frames of the last call the vector path did not finish.
    pub fn left_to_the_ladder(&self) -> usize {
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
        self.ladder.decode(ReceivedFrame { bytes: &self.lengthened, erased, missing });
        self.ladder.finish(&mut self.lengthened, &mut self.reports, index);
        layout.shorten(&self.lengthened, missing, short);
    }
}
