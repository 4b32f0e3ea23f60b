//! Signs that the framing is not the sender's, although the frames decode.

mod parity;
mod regularity;
mod text;

use std::ops::Range;

pub use regularity::Regularity;
use strum::VariantArray;
use text::TEXT_BYTES;
pub use text::TextKind;

use super::batch::Batch;
use super::{Framing, Randomizer};
use crate::code::Code;
use crate::decode::{Decoder, Options, Status, Strategy};
use crate::error::Result;

/// This many of the first good frames are kept for the checks, or fewer if they are large.
const SAMPLE_FRAMES: usize = 32;
const SAMPLE_BYTES: usize = 64 << 10;

/// A reason to mistrust frames that are reported good.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The frames are codewords of a code with more parity, so their "data" ends with parity.
    #[non_exhaustive]
    MoreParity {
        /// That code's data symbols in each row. The list repeats to fill the depth.
        k: Vec<usize>,
        /// That code's first root.
        first_root: usize,
    },
    /// The frames decode with another randomiser too, and their data is then far more regular.
    #[non_exhaustive]
    OtherRandomizer {
        /// The randomiser that seems to be right.
        randomizer: Randomizer,
    },
    /// The input is text, which a code with little parity "corrects" all the same.
    #[non_exhaustive]
    Text {
        /// What the text consists of.
        kind: TextKind,
    },
    /// The input has no markers, and yet has bytes outside its frames. Data may be missing there.
    #[non_exhaustive]
    SkippedBytes {
        /// How many.
        bytes: u64,
    },
    /// Frames are all zeros or all ones. That may be their data, but a wiped sector looks the same.
    #[non_exhaustive]
    BlankFrames {
        /// How many.
        frames: u64,
    },
    /// Frames have a row with no check to spare, so that any further error in it goes unnoticed.
    /// [`Report::is_unchecked`](crate::Report::is_unchecked) says which.
    #[non_exhaustive]
    UncheckedFrames {
        /// How many.
        frames: u64,
    },
    /// Frames without markers had a run of inverted bits at an end. If the polarity flipped there,
    /// the frames on one side of it are inverted.
    #[non_exhaustive]
    PossibleFlips {
        /// How many.
        frames: u64,
    },
    /// The last frame is short, and its last symbol is a zero that may be the padding of a packed
    /// byte. If it is, the frame's data ends with a symbol that is parity.
    PossiblePadding,
    /// The input ends with bits that make no whole symbol.
    #[non_exhaustive]
    StrayBits {
        /// How many.
        bits: u64,
    },
}

/// The start of the input and its first good frames, from which the framing is checked.
pub(super) struct Sample {
    framing: Framing,
    options: Options,
    /// Good frames that are not blank, end to end. Only the last can be short.
    frames: Vec<u8>,
    /// The first bytes of the input, if it has no markers.
    input: Vec<u8>,
    /// Whether a frame among those bytes was not clean, and whether one decoded convincingly.
    has_damage: bool,
    has_codeword: bool,
}

impl Sample {
    pub fn new(framing: &Framing, options: Options) -> Self {
        let options = Options::default().backend(options.backend).strategy(Strategy::Rows);
        let (frames, input) = (Vec::new(), Vec::new());
        Self {
            framing: framing.clone(),
            options,
            frames,
            input,
            has_damage: false,
            has_codeword: false,
        }
    }

    pub fn add(&mut self, batch: &Batch, frames: Range<usize>) {
        let code = self.framing.code();
        let wanted = SAMPLE_BYTES.min(SAMPLE_FRAMES * code.frame_bytes());
        let wants_input =
            |input: &[u8]| self.framing.marker().is_empty() && input.len() < TEXT_BYTES;
        for index in frames {
            if wants_input(&self.input) {
                batch.append_received(&self.framing, index..index + 1, &mut self.input);
                self.has_damage |= batch.report(index).status() != Status::Clean;
                self.has_codeword |= text::is_surely_codeword(code, &batch.report(index));
            } else if self.frames.len() >= wanted {
                return;
            }
            let notes = &batch.notes[index];
            let has_room =
                self.frames.len() < wanted && self.frames.len().is_multiple_of(code.frame_bytes());
            if !notes.is_blank && batch.is_good(index) && has_room {
                self.frames.extend_from_slice(batch.codeword(index));
            }
        }
    }

    pub fn warnings(&self) -> Result<Vec<Warning>> {
        let (code, start) = (self.framing.code(), &self.input[..self.input.len().min(TEXT_BYTES)]);
        if self.has_damage
            && !self.has_codeword
            && let Some(kind) = text::recognise(code, start)
        {
            return Ok(vec![Warning::Text { kind }]);
        }
        if self.frames.is_empty() {
            return Ok(Vec::new());
        }
        let more_parity = parity::find_more(code, &self.frames);
        Ok(more_parity.into_iter().chain(self.other_randomizer()?).collect())
    }

    /// At some depths a randomiser's sequence is a codeword, so frames decode with and without it.
    fn other_randomizer(&self) -> Result<Option<Warning>> {
        let code = self.framing.code();
        let frames = &self.frames[..self.frames.len() - self.frames.len() % code.frame_bytes()];
        if frames.is_empty() || code.field().degree() != 8 {
            return Ok(None);
        }
        let mut present = None;
        for &randomizer in Randomizer::VARIANTS.iter().filter(|&&r| r != self.framing.randomizer())
        {
            let other = self.framing.around(code.clone(), randomizer);
            let exchange = |frames: &[u8]| {
                let mut exchanged = frames.to_vec();
                self.framing.randomize(&mut exchanged);
                other.randomize(&mut exchanged);
                exchanged
            };
            if !parity::is_first_row_a_codeword(code, &exchange(&frames[..code.frame_bytes()])) {
                continue;
            }
            let mut exchanged = exchange(frames);
            let present = present.get_or_insert_with(|| regularity(code, frames));
            if regularity(code, &exchanged).exceeds(present) && self.are_clean(&mut exchanged)? {
                return Ok(Some(Warning::OtherRandomizer { randomizer }));
            }
        }
        Ok(None)
    }

    fn are_clean(&self, frames: &mut [u8]) -> Result<bool> {
        let mut decoder = Decoder::with_options(self.framing.code(), self.options)?;
        Ok(decoder.decode(frames)?.iter().all(|report| report.status() == Status::Clean))
    }
}

fn regularity(code: &Code, frames: &[u8]) -> Regularity {
    let mut data = Vec::new();
    code.extract_data(frames, &mut data);
    data.truncate(2 * SAMPLE_BYTES);
    Regularity::of(&data, code.data_bytes())
}
