//! The first stage: cutting the input into pieces that hold whole records.

use super::Erasures;
use super::chunk::{Chunk, Supply};
use super::front::Front;
use super::lock::Lock;
use super::plan::{Placement, Plan};

/// A part of the front stages' output. It may begin with bytes that the piece before it has too.
#[derive(Default)]
pub struct Piece {
    pub chunk: Chunk,
    /// The records that are guessed to lie in it.
    pub first: Lock,
    pub count: usize,
    /// What the input did after these bytes.
    pub followed_by: Option<Supply>,
}

pub struct Cutter {
    front: Front,
    /// The bytes with which the next piece begins.
    rest: Chunk,
    /// Whether the piece already has them.
    has_begun: bool,
    has_ended: bool,
}

impl Cutter {
    pub fn new(plan: &Plan, erasures: &Erasures) -> Self {
        let front = Front::new(&plan.framing, erasures);
        Self { front, rest: Chunk::default(), has_begun: false, has_ended: false }
    }

    /// Fills `piece`, and returns whether it is ready for the next stage. It asks `source` for
    /// bytes only while it has no record, so that a live input is served at once.
    ///
    /// After [`Supply::Later`] it returns false, and must get the same piece again. After the
    /// piece that the end of the input follows, it returns false for good.
    ///
    /// The records are taken to be in step with `guess`. A wrong guess costs time, and changes no
    /// result.
    pub fn next<E>(
        &mut self,
        plan: &Plan,
        guess: Lock,
        piece: &mut Piece,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        if self.has_ended {
            return Ok(false);
        } else if !std::mem::replace(&mut self.has_begun, true) {
            piece.chunk.refill(self.rest.offset, self.rest.bytes());
        }
        let is_delimited = plan.placement == Placement::Delimited;
        let start = plan.air(&piece.chunk).start();
        let earliest = if start == 0 { 0 } else { start + plan.overhang };
        let first = match is_delimited {
            true => Lock { start, ..guess },
            false => {
                Lock { start: earliest + (guess.start - earliest).rem_euclid(plan.period), ..guess }
            }
        };
        let full = match is_delimited {
            true => plan.after(first, 1).start,
            false => plan.after(first, plan.framing.batch_frames()).start + plan.overhang,
        };
        let (supply, count) = loop {
            let wanted = plan
                .stored_byte(full + plan.stored_positions() - 1)
                .saturating_sub(piece.chunk.end());
            let supply = self.front.fill(&mut piece.chunk, source, wanted.max(1) as usize)?;
            let end = plan.air(&piece.chunk).end();
            let count = match is_delimited {
                true => usize::from(end > start),
                false => plan.records_before(first, end, supply.is_silence()),
            };
            match supply {
                Supply::Later => return Ok(false),
                Supply::Bytes(_) if count == 0 => (),
                _ => break (supply, count),
            }
        };
        let next = if is_delimited { full } else { plan.after(first, count).start - plan.overhang };
        let kept = plan.stored_byte(next).clamp(piece.chunk.offset, piece.chunk.end());
        self.rest.refill(kept, &piece.chunk.bytes()[(kept - piece.chunk.offset) as usize..]);
        (piece.first, piece.count) = (first, count);
        piece.followed_by = supply.is_silence().then_some(supply);
        (self.has_begun, self.has_ended) = (false, supply == Supply::End);
        Ok(true)
    }
}
