//! The *vector path* takes the first rungs of the ladder with vectors, as a rule for many rows at
//! once, one in each lane.
//!
//! It finishes a frame only where it is sure to give the ladder's result. Any other frame it leaves
//! untouched, for the ladder.

mod batch;
mod classic_answers;
mod column_lists;
mod column_sets;
mod corrections;
mod deep;
mod erasures;
mod forney;
mod hopeless;
mod known_columns;
mod lane_code;
mod locate;
mod masks;
mod polynomials;
mod separate_rows;
mod sequences;
mod shallow;
mod single_rows;
mod state;

pub use batch::FrameBatch;
use batch::VectorDecoder;
use deep::Deep;
use lane_code::{ByteCode, PlaneCode};
use separate_rows::SeparateRows;
use shallow::Shallow;
use single_rows::SingleRows;

use super::ladder::Ladder;
use super::{Options, Strategy};
use crate::code::Code;
use crate::code::lanes::is_deep;
use crate::error::Result;
use crate::kernel::{Lanes, MIN_WIDTH, WithLanes};

/// If fewer lanes than this would be in use, it is faster to decode one row at a time.
const FEWEST_LANES: usize = 5;

/// With this many frames over another field than GF(2^8), it pays to give each a lane.
const MANY_FRAMES: usize = 24;

/// How the lanes are filled.
#[derive(Clone, Copy)]
enum Filling {
    /// With the rows of a deep frame, or with shallow frames.
    Frames,
    /// With copies of the rows.
    SeparateRows,
    /// With the symbols of one row.
    SingleRows,
}

pub struct VectorPath {
    code: Code,
    options: Options,
    /// A decoder for each [`Filling`]. It is built when it is first needed, and there may be none.
    decoders: [Option<Option<Box<dyn VectorDecoder>>>; 3],
}

impl VectorPath {
    pub fn new(code: &Code, options: Options) -> Result<Self> {
        let options = options.backend(code.backend_for(options.backend)?);
        Ok(Self { code: code.clone(), options, decoders: Default::default() })
    }

    /// Finishes what frames it can, and lists the others as unfinished.
    pub fn decode(&mut self, batch: &mut FrameBatch<'_>, ladder: &mut Ladder) -> Result<()> {
        let filling = self.filling_for(batch);
        match filling.map(|filling| self.decoder(filling)).transpose()?.flatten() {
            Some(decoder) => decoder.decode(batch, ladder),
            None => batch.untried.extend(0..batch.count()),
        }
        if !batch.untried.is_empty() {
            match self.decoder(Filling::SingleRows)? {
                Some(decoder) => decoder.decode(batch, ladder),
                None => batch.unfinished.append(batch.untried),
            }
        }
        Ok(())
    }

    /// The way to put a row of these frames in each lane, if one is of use.
    fn filling_for(&self, batch: &FrameBatch<'_>) -> Option<Filling> {
        let (code, frames) = (&self.code, batch.count());
        if code.field().degree() == 8 {
            let rows_per_frame = if code.depth() >= MIN_WIDTH { code.depth() } else { 1 };
            return (frames * rows_per_frame >= FEWEST_LANES).then_some(Filling::Frames);
        }
        // The lanes know only cyclic codes over other fields, and count erasures in a byte.
        let counts_fit = batch.erased.is_none() || code.layout().most_parity() < u8::MAX.into();
        let has_kernels = code.columns().roots.is_some() && counts_fit;
        let are_few = frames < MANY_FRAMES && code.depth() > 1;
        (has_kernels && frames * code.depth() >= FEWEST_LANES).then_some(if are_few {
            Filling::SeparateRows
        } else {
            Filling::Frames
        })
    }

    fn decoder(&mut self, filling: Filling) -> Result<Option<&mut Box<dyn VectorDecoder>>> {
        let Self { code, options, decoders } = self;
        let slot = &mut decoders[filling as usize];
        if slot.is_none() {
            *slot = Some(options.backend.select(NewDecoder { code, options, filling })?.flatten());
        }
        Ok(slot.as_mut().and_then(Option::as_mut))
    }
}

struct NewDecoder<'a> {
    code: &'a Code,
    options: &'a Options,
    filling: Filling,
}

impl WithLanes for NewDecoder<'_> {
    type Output = Option<Box<dyn VectorDecoder>>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let Self { code, options, filling } = self;
        let has_first_rung = options.strategy.first_rungs(code.depth()).rows_alone;
        match filling {
            Filling::Frames => Some(for_frames(lanes, code, options)),
            Filling::SeparateRows if has_first_rung => {
                let classic = options.strategy(Strategy::Rows);
                Some(Box::new(SeparateRows::new(code, options, |row| {
                    for_frames(lanes, row, &classic)
                })))
            }
            Filling::SingleRows if has_first_rung && code.symbol_bytes() == 1 => {
                Some(Box::new(SingleRows::new(lanes, code, options)?))
            }
            _ => None,
        }
    }
}

fn for_frames<L: Lanes>(lanes: L, code: &Code, options: &Options) -> Box<dyn VectorDecoder> {
    match code.field().degree() {
        ..8 => Box::new(Shallow::<L, PlaneCode<L, 1>>::new(lanes, code, options)),
        9.. => Box::new(Shallow::<L, PlaneCode<L, 2>>::new(lanes, code, options)),
        8 if is_deep::<L>(code) => Box::new(Deep::new(lanes, code, options)),
        8 => Box::new(Shallow::<L, ByteCode<L>>::new(lanes, code, options)),
    }
}
