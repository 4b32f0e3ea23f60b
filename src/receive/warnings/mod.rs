//! Signs that the framing is not the sender's, although the frames decode.

mod changes;
mod corrections;
mod parity;
mod regularity;
mod text;
mod window;

use std::ops::Range;

use changes::Changes;
use corrections::CommonCorrections;
pub use regularity::Regularity;
use text::TEXT_BYTES;
pub use text::TextKind;
use window::Window;

use super::batch::Batch;
use super::chunk::Chunk;
use super::plan::Plan;
use super::{Doubt, Randomizer};
use crate::decode::Status;
use crate::error::Result;

/// So many of the first good frames are checked in any case.
const FIRST_FRAMES: usize = 32;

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
    /// The randomiser or the parity of the frames changes, so that the framing fits only some of them.
    #[non_exhaustive]
    FramingChanges {
        /// The index of a frame soon after the change.
        frame: u64,
    },
    /// Every frame got the same correction. Some program has changed those bytes after encoding.
    #[non_exhaustive]
    SameCorrection {
        /// How many bytes of a frame.
        bytes: u64,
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
    /// The input has no markers, and lacks bytes inside its frames. The frames that were restored
    /// have them from their parity.
    #[non_exhaustive]
    MissingBytes {
        /// How many.
        bytes: u64,
    },
    /// Frames are good, but an accident explains their bytes almost as well, and their data would
    /// then be wrong. [`Frame::rival`](super::Frame::rival) says which.
    #[non_exhaustive]
    DoubtfulFrames {
        /// The accident.
        doubt: Doubt,
        /// How many.
        frames: u64,
    },
    /// The input has no markers, and frames were refused because another lock fits them as well. The
    /// frames before them may be out of step too.
    UncertainLock,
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
    /// Packets have a header that asks for an inner code, or says that they have no parity. They
    /// count as lost, and have no data.
    #[non_exhaustive]
    UnreadPackets {
        /// How many.
        frames: u64,
    },
}

/// What is kept of the frames in order to check the framing.
pub(super) struct Sample {
    /// The first good frames.
    window: Window,
    /// The first bytes of the input, if it has no markers.
    input: Chunk,
    /// Whether a frame among those bytes was not clean, and whether one decoded convincingly.
    has_damage: bool,
    has_codeword: bool,
    corrections: CommonCorrections,
    changes: Changes,
    /// The last frame so far and its number, unless `changes` has seen it.
    last: Batch,
    last_number: Option<u64>,
}

impl Sample {
    pub fn new(plan: &Plan) -> Self {
        Self {
            window: Window::new(FIRST_FRAMES),
            input: Chunk::default(),
            has_damage: false,
            has_codeword: false,
            corrections: CommonCorrections::default(),
            changes: Changes::new(&plan.framing, plan.options),
            last: Batch::new(plan),
            last_number: None,
        }
    }

    /// Takes some frames, of which the first has this number in the input.
    pub fn add(
        &mut self,
        plan: &Plan,
        batch: &Batch,
        frames: Range<usize>,
        first_number: u64,
    ) -> Result<()> {
        let (framing, code) = (&plan.framing, plan.code());
        for index in frames.clone() {
            if framing.marker().is_empty() && self.input.bytes().len() < TEXT_BYTES {
                batch.append_received(framing, index..index + 1, &mut self.input);
                self.has_damage |= batch.report(index).status() != Status::Clean;
                self.has_codeword |= text::is_surely_codeword(code, &batch.report(index));
            } else if self.window.is_full(code) && !self.corrections.is_open() {
                break;
            }
            if batch.is_good(index) && self.corrections.is_open() {
                self.corrections.add(batch, index);
            }
            if batch.is_good(index) && !batch.notes[index].is_blank {
                self.window.add(code, batch.codeword(index));
            }
        }
        let last_number = first_number + frames.len() as u64 - 1;
        self.last_number = Some(last_number);
        while let number = self.changes.due
            && number <= last_number
        {
            self.changes.add(
                batch,
                frames.start + (number - first_number) as usize,
                number,
                false,
            )?;
            self.last_number = self.last_number.filter(|&last| last != number);
        }
        if self.last_number.is_some() {
            self.last.copy_from(batch, frames.end - 1..frames.end);
        }
        Ok(())
    }

    pub fn warnings(mut self, plan: &Plan) -> Result<Vec<Warning>> {
        let start = &self.input.bytes()[..self.input.bytes().len().min(TEXT_BYTES)];
        if self.has_damage
            && !self.has_codeword
            && let Some(kind) = text::recognise(plan.code(), start)
        {
            return Ok(vec![Warning::Text { kind }]);
        }
        let mut warnings = self.window.warnings(&plan.framing, plan.options)?;
        if warnings.is_empty() {
            if let Some(number) = self.last_number {
                self.changes.add(&self.last, 0, number, true)?;
            }
            warnings.extend(self.changes.warning()?);
        }
        warnings.extend(self.corrections.warning(plan.code().field().degree()));
        Ok(warnings)
    }
}
