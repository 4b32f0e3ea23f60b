//! The first stage: cutting the input into pieces that hold whole records.

use std::ops::Range;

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
    /// For packets: the positions at which one may begin that lies wholly in it.
    pub starts: Range<i64>,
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
    /// The position up to which earlier pieces have had the starts of packets.
    covered: i64,
}

impl Cutter {
    pub fn new(plan: &Plan, erasures: &Erasures) -> Self {
        let front = Front::new(&plan.framing, erasures);
        Self { front, rest: Chunk::default(), has_begun: false, has_ended: false, covered: 0 }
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
        let supply = match plan.placement {
            Placement::Packets => self.fill_with_packets(plan, piece, source)?,
            _ => self.fill_with_records(plan, guess, piece, source)?,
        };
        if supply == Supply::Later {
            return Ok(false);
        }
        piece.followed_by = supply.is_silence().then_some(supply);
        (self.has_begun, self.has_ended) = (false, supply == Supply::End);
        Ok(true)
    }

    fn fill_with_records<E>(
        &mut self,
        plan: &Plan,
        guess: Lock,
        piece: &mut Piece,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<Supply, E> {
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
            let supply = self.read_towards(plan, full, piece, source)?;
            let end = plan.air(&piece.chunk).end();
            let count = match is_delimited {
                true => usize::from(end > start),
                false => plan.records_before(first, end, supply.is_silence()),
            };
            match supply {
                Supply::Later => return Ok(supply),
                Supply::Bytes(_) if count == 0 => (),
                _ => break (supply, count),
            }
        };
        let next = if is_delimited { full } else { plan.after(first, count).start - plan.overhang };
        self.keep_from(plan, next, piece);
        (piece.first, piece.count) = (first, count);
        Ok(supply)
    }

    /// A packet is read with all those that may overlap it, so the pieces overlap by as much.
    fn fill_with_packets<E>(
        &mut self,
        plan: &Plan,
        piece: &mut Piece,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<Supply, E> {
        let reach = plan.period + super::packets::CROWDED;
        // With those at its two ends, the packets of a piece make a batch.
        let records = plan.framing.batch_frames().saturating_sub(3).max(1);
        let full = self.covered + plan.period * records as i64 + reach;
        loop {
            let supply = self.read_towards(plan, full, piece, source)?;
            let end = plan.air(&piece.chunk).end() - if supply == Supply::End { 0 } else { reach };
            if supply == Supply::Later {
                return Ok(supply);
            } else if supply.is_silence() || end - self.covered >= super::packets::CROWDED {
                piece.starts = self.covered..end.max(self.covered);
                self.covered = piece.starts.end;
                self.keep_from(plan, self.covered - plan.period, piece);
                return Ok(supply);
            }
        }
    }

    fn read_towards<E>(
        &mut self,
        plan: &Plan,
        position: i64,
        piece: &mut Piece,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<Supply, E> {
        let wanted = plan.storage.bytes_until(position) - piece.chunk.end() as i64;
        self.front.fill(&mut piece.chunk, source, wanted.max(1) as usize)
    }

    fn keep_from(&mut self, plan: &Plan, position: i64, piece: &Piece) {
        let kept = plan.stored_byte(position).clamp(piece.chunk.offset, piece.chunk.end());
        self.rest.refill(kept, &piece.chunk.bytes()[(kept - piece.chunk.offset) as usize..]);
    }
}
