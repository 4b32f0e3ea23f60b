//! Holding decoded frames until their rhythm is certain, and releasing them.

use std::ops::Range;

use super::backlog::Backlog;
use super::clue::ClueReader;
use super::clue_counter::{ClueCounter, ReviewReason};
use super::held::HeldFrames;
use super::review::Reviewer;
use super::ruling::Ruling;
use crate::decode::{Options, Status};
use crate::error::Error;
use crate::receive::batch::Batch;
use crate::receive::batch_decoder::BatchDecoder;
use crate::receive::chunk::Supply;
use crate::receive::place::Place;
use crate::receive::{Erasures, Framing};

/// A review looks at this many frames before the first that it rules on.
const FRAMES_OF_CONTEXT: u64 = 2;

/// After a slip, this many frames are cut again at first, and then twice as many each time.
const FIRST_RECUT_FRAMES: usize = 8;

/// Takes the frames of a batch that are finished.
pub trait Release<E>: FnMut(&Batch, Range<usize>) -> Result<(), E> {}
impl<E, F: FnMut(&Batch, Range<usize>) -> Result<(), E>> Release<E> for F {}

pub struct Tracker {
    framing: Framing,
    options: Options,
    erasures: Erasures,
    gathers_data: bool,
    frame_bytes: u64,
    backlog: Backlog,
    clue_counter: ClueCounter,
    clue_reader: ClueReader,
    reviewer: Reviewer,
    /// For frames that did not arrive decoded. Many inputs never need it.
    decoder: Option<Box<BatchDecoder>>,
    recut_frames: usize,
    /// The offset of the first frame that has not been released, and of the first in its rhythm.
    released: u64,
    rhythm_start: u64,
    pub slips: u64,
    pub is_cut_off: bool,
}

impl Tracker {
    pub fn new(
        framing: &Framing,
        options: Options,
        erasures: &Erasures,
        gathers_data: bool,
    ) -> Self {
        let frame_bytes = framing.frame_bytes();
        Self {
            framing: framing.clone(),
            options,
            erasures: erasures.clone(),
            gathers_data,
            frame_bytes: frame_bytes as u64,
            backlog: Backlog::new(framing),
            clue_counter: ClueCounter::new(frame_bytes, 0),
            clue_reader: ClueReader::new(framing),
            reviewer: Reviewer::new(framing, options),
            decoder: None,
            recut_frames: FIRST_RECUT_FRAMES,
            released: 0,
            rhythm_start: 0,
            slips: 0,
            is_cut_off: false,
        }
    }

    pub fn rhythm(&self) -> u64 {
        self.released
    }

    /// See [`Sequencer::accept`](crate::receive::sequencer::Sequencer::accept).
    pub fn accept<E: From<Error>>(
        &mut self,
        batch: &mut Batch,
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        let followed_by = batch.followed_by;
        self.backlog.take(batch);
        while let Some(reason) = self.read_clues()? {
            self.review(reason, release)?;
        }
        let is_between_frames = self.clue_counter.seen == self.backlog.end;
        match followed_by {
            Some(Supply::Pause) => self.clue_counter.pause(is_between_frames),
            Some(Supply::End) if is_between_frames && self.clue_counter.is_untroubled() => {
                self.clue_counter.cleared = self.clue_counter.seen;
            }
            Some(Supply::End) => return self.finish(release),
            _ => (),
        }
        self.release_up_to(self.clue_counter.cleared, release)?;
        self.backlog.forget_before(self.context_start(), batch);
        Ok(())
    }

    /// Releases the frames that are left when the input ends in trouble, or with a part of a frame.
    fn finish<E: From<Error>>(&mut self, release: &mut impl Release<E>) -> Result<(), E> {
        if self.clue_counter.is_in_step() {
            let mut short = self.backlog.unused_batch();
            short.refill(
                self.clue_counter.seen,
                &self.backlog.received(self.clue_counter.seen..self.backlog.end),
            );
            self.decode(&mut short)?;
            // Most files end with a clean short frame. Unless that begins with a zero, it could be
            // no longer or shorter, and so confirms the rhythm.
            if short.report(0).status() == Status::Clean && short.codeword(0)[0] != 0 {
                self.release_up_to(self.clue_counter.seen, release)?;
                return release(&short, 0..1);
            }
        }
        self.review(ReviewReason::EndOfInput, release)
    }

    fn context_start(&self) -> u64 {
        self.released.saturating_sub(FRAMES_OF_CONTEXT * self.frame_bytes)
    }

    /// Goes through the whole frames that have arrived, until a review is due.
    fn read_clues(&mut self) -> Result<Option<ReviewReason>, Error> {
        while self.clue_counter.seen + self.frame_bytes <= self.backlog.end {
            let offset = self.clue_counter.seen;
            let Some((batch, first)) = self.backlog.frame_at(offset) else {
                self.recut(offset)?;
                continue;
            };
            // The batch's own clue for this frame knew nothing of the frame before it.
            let previous = offset.checked_sub(self.frame_bytes);
            let previous = previous.filter(|&previous| previous >= self.rhythm_start);
            let previous = previous.and_then(|previous| self.backlog.frame_at(previous));
            let first_clue = self.clue_reader.read((batch, first), previous);
            let reason = (self.clue_counter.add(first_clue, batch.notes[first].is_blank))
                .or_else(|| self.clue_counter.add_all(&batch.notes[first + 1..]));
            if reason.is_some() {
                return Ok(reason);
            }
        }
        Ok(None)
    }

    /// Decodes some frames from `offset` on, which arrived cut in another way.
    fn recut(&mut self, offset: u64) -> Result<(), Error> {
        let wanted = self.recut_frames.min(self.framing.batch_frames());
        let frames = ((self.backlog.end - offset) / self.frame_bytes).min(wanted as u64);
        self.recut_frames = 2 * wanted;
        let mut batch = self.backlog.unused_batch();
        batch.refill(offset, &self.backlog.received(offset..offset + frames * self.frame_bytes));
        self.decode(&mut batch)?;
        self.backlog.add_recut(batch);
        Ok(())
    }

    fn decode(&mut self, batch: &mut Batch) -> Result<(), Error> {
        let Self { framing, options, erasures, gathers_data, decoder, .. } = self;
        let decoder = match decoder {
            Some(decoder) => decoder,
            None => decoder.insert(Box::new(BatchDecoder::new(
                framing,
                *options,
                erasures,
                *gathers_data,
            )?)),
        };
        decoder.decode(batch)
    }

    fn release_up_to<E>(&mut self, offset: u64, release: &mut impl Release<E>) -> Result<(), E> {
        while self.released < offset {
            let (batch, first) =
                self.backlog.frame_at(self.released).expect("a frame that was seen");
            let frames = (offset.min(batch.chunk.end()) - self.released) / self.frame_bytes;
            release(batch, first..first + frames as usize)?;
            self.released += frames * self.frame_bytes;
        }
        Ok(())
    }

    fn review<E: From<Error>>(
        &mut self,
        reason: ReviewReason,
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        self.release_up_to(self.clue_counter.cleared, release)?;
        let mut held = self.held(reason);
        let ruling = self.reviewer.review(&mut held, reason, &self.clue_counter)?;
        self.release_ruled(&held, &ruling, release)?;

        self.slips += ruling.slips;
        self.is_cut_off = ruling.is_cut_off;
        self.released = ruling.next;
        if ruling.slips == 0 {
            self.clue_counter.resume(ruling.next);
        } else {
            self.clue_counter = ClueCounter::new(self.frame_bytes as usize, ruling.next);
            (self.rhythm_start, self.recut_frames) = (ruling.next, FIRST_RECUT_FRAMES);
            self.backlog.drop_recut();
        }
        if self.reviewer.is_undecided() {
            self.clue_counter.demand_review();
        }
        Ok(())
    }

    /// Copies the frames that are held, and the input around them.
    fn held(&self, reason: ReviewReason) -> HeldFrames {
        let (start, has_ended) = (self.context_start(), reason == ReviewReason::EndOfInput);
        let received = self
            .backlog
            .received(start..if has_ended { self.backlog.end } else { self.clue_counter.seen });
        let mut held = HeldFrames::new(&self.framing, start, received, self.released, has_ended);
        held.excerpt = held.excerpt.with_erasures(&self.erasures, 8 * start);
        let offsets = (self.released..self.clue_counter.seen).step_by(self.frame_bytes as usize);
        for (batch, index) in offsets.filter_map(|offset| self.backlog.frame_at(offset)) {
            let mut word = batch.is_good(index).then(|| batch.codeword(index).to_vec());
            word.iter_mut().for_each(|word| self.framing.randomize(word));
            let is_convincing = self.clue_reader.is_convincing((batch, index));
            held.push(word, is_convincing, batch.report(index).beyond_classic());
        }
        held
    }

    /// Releases the frames of a ruling. Those that it leaves as they were are in the backlog
    /// already.
    fn release_ruled<E: From<Error>>(
        &mut self,
        held: &HeldFrames,
        ruling: &Ruling,
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        let offsets = (self.released..self.clue_counter.seen).step_by(self.frame_bytes as usize);
        let pairs = ruling.places.iter().zip(offsets);
        let unchanged = pairs.take_while(|&(&place, at)| place == Place::at_byte(at)).count();
        self.release_up_to(self.released + unchanged as u64 * self.frame_bytes, release)?;

        for places in ruling.places[unchanged..].chunks(self.framing.batch_frames()) {
            let mut batch = self.backlog.unused_batch();
            batch.refill(0, &[]);
            for &place in places {
                let start = (place.bit / 8) as i64;
                // Only the last frame of the input can be short, and only without a slip.
                let is_whole = place.slip.shift != 0;
                let present = if is_whole { u64::MAX } else { (held.arrived - start) as u64 };
                let frame = batch.chunk.grow(present.min(self.frame_bytes) as usize);
                held.excerpt.copy_frame(start - self.framing.header() as i64, place.slip, frame);
                self.framing.frame_mask().apply(frame);
                batch.places.push(place);
            }
            self.decode(&mut batch)?;
            release(&batch, 0..batch.count())?;
            self.backlog.put_back(batch);
        }
        Ok(())
    }
}
