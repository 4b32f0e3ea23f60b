//! The second stage: decoding the records of a piece in the guessed lock, and reading their clues.

use super::Doubt;
use super::air::Air;
use super::batch::Batch;
use super::clue::{self, Clue};
use super::cutter::Piece;
use super::frame_decoder::FrameDecoder;
use super::lock::Lock;
use super::plan::{Placement, Plan};
use super::sync::Check;
use crate::error::Result;

/// Records in a row, in one lock.
pub struct Survey {
    pub first: Lock,
    /// One for each record, if the lock is tracked.
    pub clues: Vec<Clue>,
    /// Their frames. Those before the first sync word and after the last are left out, so that noise
    /// is not decoded.
    pub batch: Batch,
    /// Whether the frames were decoded where they had been read. The piece then keeps only the bytes
    /// after them, and the batch stands for the others.
    pub is_in_place: bool,
    checks: Vec<Check>,
}

impl Survey {
    pub fn new(plan: &Plan) -> Self {
        let (first, batch) = (Lock::default(), Batch::new(plan));
        Self { first, clues: Vec::new(), batch, is_in_place: false, checks: Vec::new() }
    }

    /// The clues from the record at `lock` on, if there are any.
    pub fn clues_from(&self, plan: &Plan, lock: Lock) -> Option<&[Clue]> {
        let index =
            usize::try_from((lock.start - self.first.start).div_euclid(plan.period)).ok()?;
        self.clues
            .get(index..)
            .filter(|clues| !clues.is_empty() && lock.is_in_step(self.first, plan.period))
    }

    pub fn of_piece(
        &mut self,
        plan: &Plan,
        decoder: &mut FrameDecoder,
        piece: &mut Piece,
    ) -> Result<()> {
        let (air, first) = (plan.air(&piece.chunk), piece.first);
        if plan.placement == Placement::Delimited {
            return self.of_line(plan, decoder, air, first);
        } else if !(plan.decodes_in_place() && first.start == air.start() && piece.count > 0) {
            return self.of_records(plan, decoder, air, (first, piece.count));
        }
        let (batch, held) = (&mut self.batch, air.start()..air.end());
        batch.clear(first);
        std::mem::swap(&mut batch.chunk, &mut piece.chunk);
        let length = piece.count * batch.frame_bytes();
        piece.chunk.refill(batch.chunk.offset + length as u64, &batch.chunk.bytes()[length..]);
        batch.chunk.truncate(length);
        plan.framing.frame_mask().apply(batch.chunk.bytes_mut());
        decoder.decode_cut(plan, held, batch)?;
        (self.first, self.is_in_place) = (first, true);
        self.clues.clear();
        if plan.placement == Placement::Tracked {
            clue::read(plan, batch, &mut self.clues);
        }
        Ok(())
    }

    pub fn of_records(
        &mut self,
        plan: &Plan,
        decoder: &mut FrameDecoder,
        air: Air<'_>,
        (first, count): (Lock, usize),
    ) -> Result<()> {
        (self.first, self.is_in_place) = (first, false);
        self.clues.clear();
        self.checks.clear();
        let mut decoded = 0..count;
        if let Some(sync) = &plan.sync {
            sync.check_all(air, first, plan.period, count + 1, &mut self.checks);
            let seen = self.checks.iter().position(|check| check.is_seen());
            let last_seen = self.checks.iter().rposition(|check| check.is_seen());
            decoded = seen.map_or(0, |index| index.saturating_sub(1))
                ..last_seen.map_or(0, |index| count.min(index + 1));
        }
        decoder.decode(
            plan,
            air,
            (plan.after(first, decoded.start), decoded.len()),
            &mut self.batch,
        )?;
        if plan.placement == Placement::Tracked {
            self.clues.resize(decoded.start, Clue::FAILURE);
            clue::read(plan, &self.batch, &mut self.clues);
            self.clues.resize(count, Clue::FAILURE);
        }
        for (clue, checks) in self.clues.iter_mut().zip(self.checks.windows(2)) {
            *clue = clue.between(checks[0], checks[1]);
        }
        Ok(())
    }

    /// A record that comes by itself may be short. It must begin with something like the marker, in
    /// either polarity.
    fn of_line(
        &mut self,
        plan: &Plan,
        decoder: &mut FrameDecoder,
        air: Air<'_>,
        lock: Lock,
    ) -> Result<()> {
        let (marker, length) =
            (plan.framing.marker(), ((air.end() - air.start()) / plan.byte) as usize);
        if length == 0 {
            self.batch.clear(lock);
            return Ok(());
        } else if length <= marker.len() {
            // Its last byte stands for the frame.
            let last = lock.moved((length as i64 - 1 - marker.len() as i64) * plan.byte);
            self.batch = decoder.decode_short(plan, air, last, 1)?;
            self.batch.refuse(0, None);
            (self.batch.first, self.batch.notes[0].is_cut_off) = (lock, true);
            return Ok(());
        }
        let (bits, received) =
            (8 * marker.len() as u32, decoder.read(plan, air, lock, marker.len()));
        let wrong_bits: u32 =
            received.iter().zip(marker).map(|(got, sent)| (got ^ sent).count_ones()).sum();
        // One wrong byte can invert a marker of one byte.
        let is_inverted = plan.is_guarded && marker.len() > 1 && bits - wrong_bits <= bits / 8;
        let lock = if is_inverted { lock.opposite() } else { lock };
        self.batch = decoder.decode_short(plan, air, lock, length - marker.len())?;
        if plan.is_guarded && !is_inverted && wrong_bits > bits / 4 {
            self.batch.refuse(0, Some(Doubt::Slip));
        }
        Ok(())
    }
}
