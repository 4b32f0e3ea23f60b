//! The part of the input that the third stage still needs, and the frames that were decoded in it.

use std::collections::VecDeque;
use std::ops::Range;

use super::air::Air;
use super::batch::Batch;
use super::chunk::Chunk;
use super::frame_decoder::FrameDecoder;
use super::lock::Lock;
use super::plan::Plan;
use super::survey::Survey;
use crate::error::Result;

/// So many buffers are kept for their memory.
const MOST_SPARE: usize = 2;

/// Some received bytes and some decoded frames. Either may be empty.
struct Kept {
    chunk: Chunk,
    batch: Batch,
    /// Whether the batch stands for the received bytes just before the chunk.
    is_in_place: bool,
}

/// What is kept of the pieces before the present one.
#[derive(Default)]
pub struct Store {
    history: History,
    /// The input in one piece. It is put together only when the frames at hand will not do.
    backlog: Chunk,
}

#[derive(Default)]
struct History {
    kept: VecDeque<Kept>,
    spare: Vec<Kept>,
}

/// The piece that the second stage has just finished, and the decoder that did it.
pub struct Present<'a> {
    pub chunk: &'a mut Chunk,
    pub survey: &'a mut Survey,
    pub decoder: &'a mut FrameDecoder,
}

/// Gives the frame at any place of a span, and decodes it only if nobody has yet.
pub struct Shelf<'a> {
    pub plan: &'a Plan,
    pub air: Air<'a>,
    pub decoder: &'a mut FrameDecoder,
    present: &'a Batch,
    history: &'a mut History,
}

impl Store {
    /// The batch that has the frame at `lock`, and the frame's index there.
    pub fn find<'a>(&'a self, present: &'a Batch, lock: Lock) -> Option<(&'a Batch, usize)> {
        self.history.find(present, lock)
    }

    /// A shelf for these positions.
    pub fn open<'a>(
        &'a mut self,
        plan: &'a Plan,
        present: &'a mut Present<'_>,
        span: Range<i64>,
    ) -> Shelf<'a> {
        let bytes = plan.stored_byte(span.start)..plan.stored_byte(span.end) + 1;
        if self.backlog.end() <= bytes.start {
            self.backlog.refill(bytes.start, &[]);
        } else if 2 * bytes.start.saturating_sub(self.backlog.offset) as usize
            > self.backlog.bytes().len()
        {
            self.backlog.advance((bytes.start - self.backlog.offset) as usize);
        }
        self.backlog.make_room_until(bytes.end);
        let kept =
            self.history.kept.iter().map(|kept| (&kept.chunk, &kept.batch, kept.is_in_place));
        for (chunk, batch, is_in_place) in
            kept.chain([(&*present.chunk, &present.survey.batch, present.survey.is_in_place)])
        {
            if is_in_place {
                append_frames(plan, batch, bytes.end, &mut self.backlog);
            }
            append(chunk, bytes.end, &mut self.backlog);
        }
        let (air, history) = (plan.air(&self.backlog).within(span), &mut self.history);
        Shelf { plan, air, decoder: present.decoder, present: &present.survey.batch, history }
    }

    /// Keeps what the present piece has from a position on, and lets go of all before that.
    ///
    /// A small part is copied, so that the next piece goes into a buffer that is still in the cache.
    pub fn keep(&mut self, plan: &Plan, present: &mut Present<'_>, from: i64) {
        self.history.forget_before(plan, from);
        let (mut kept, survey) = (self.history.take_spare(plan), &mut *present.survey);
        let (batch, count) = (&mut survey.batch, survey.clues.len());
        let spent =
            ((from - batch.first.start) / plan.period).clamp(0, batch.count() as i64) as usize;
        if 2 * spent < batch.count() && 2 * count >= plan.framing.batch_frames() {
            std::mem::swap(&mut kept.batch, batch);
        } else {
            kept.batch.copy_from(batch, spent..batch.count());
        }
        let chunk = &*present.chunk;
        let first = plan.stored_byte(from).clamp(chunk.offset, chunk.end());
        kept.chunk.refill(first, &chunk.bytes()[(first - chunk.offset) as usize..]);
        kept.is_in_place = survey.is_in_place;
        self.history.kept.push_back(kept);
    }
}

/// Appends the chunk's bytes that go on where the backlog ends, up to `end`.
fn append(chunk: &Chunk, end: u64, backlog: &mut Chunk) {
    let wanted = backlog.end()..end.min(chunk.end());
    if chunk.offset <= wanted.start && !wanted.is_empty() {
        backlog.extend(
            &chunk.bytes()
                [(wanted.start - chunk.offset) as usize..(wanted.end - chunk.offset) as usize],
        );
    }
}

/// The same for frames that were decoded in place.
fn append_frames(plan: &Plan, batch: &Batch, end: u64, backlog: &mut Chunk) {
    let (offset, size) = (plan.stored_byte(batch.first.start), batch.frame_bytes() as u64);
    let Some(held) = backlog.end().checked_sub(offset) else { return };
    let frames = (held / size) as usize
        ..batch.count().min(end.saturating_sub(offset).div_ceil(size) as usize);
    if !frames.is_empty() {
        // The backlog may end inside the first of them.
        let (length, repeated) = (backlog.bytes().len(), (held % size) as usize);
        batch.append_received(&plan.framing, frames, backlog);
        if repeated > 0 {
            backlog.bytes_mut().copy_within(length + repeated.., length);
            backlog.truncate(backlog.bytes().len() - repeated);
        }
    }
}

impl History {
    fn find<'a>(&'a self, present: &'a Batch, lock: Lock) -> Option<(&'a Batch, usize)> {
        let mut batches = [present].into_iter().chain(self.kept.iter().map(|kept| &kept.batch));
        batches.find_map(|batch| Some((batch, batch.index_of(lock)?)))
    }

    fn take_spare(&mut self, plan: &Plan) -> Kept {
        let new = || Kept { chunk: Chunk::default(), batch: Batch::new(plan), is_in_place: false };
        let mut kept = self.spare.pop().unwrap_or_else(new);
        kept.chunk.refill(0, &[]);
        Kept { is_in_place: false, ..kept }
    }

    fn forget_before(&mut self, plan: &Plan, from: i64) {
        let end = |kept: &Kept| {
            plan.air(&kept.chunk).end().max(kept.batch.lock(kept.batch.count()).start)
        };
        while let Some(kept) = self.kept.pop_front_if(|kept| end(kept) <= from) {
            if self.spare.len() < MOST_SPARE {
                self.spare.push(kept);
            }
        }
    }
}

impl Shelf<'_> {
    /// The batch that has the frame at `lock`, and the frame's index there. If it must be decoded, so
    /// are those of the next `count` records that are not at hand either.
    pub fn frame(&mut self, lock: Lock, count: usize) -> Result<(&Batch, usize)> {
        let plan = self.plan;
        let is_absent =
            |&index: &usize| self.history.find(self.present, plan.after(lock, index)).is_none();
        let absent = (0..count.clamp(1, plan.framing.batch_frames())).take_while(is_absent).count();
        if absent > 0 {
            let mut batch = Batch::new(plan);
            self.decoder.decode(plan, self.air, (lock, absent), &mut batch)?;
            self.put(batch);
        }
        Ok(self.history.find(self.present, lock).expect("a frame that is on the shelf"))
    }

    pub fn put(&mut self, batch: Batch) {
        self.history.kept.push_back(Kept { chunk: Chunk::default(), batch, is_in_place: false });
    }
}
