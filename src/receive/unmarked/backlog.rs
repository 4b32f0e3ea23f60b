//! The part of the input that is still needed, and its frames as decoded.

use std::collections::VecDeque;
use std::ops::Range;

use super::clue::FrameIn;
use crate::receive::Framing;
use crate::receive::batch::Batch;

/// A batch of which at most this share is still needed is replaced by a copy of that part. Its
/// memory is then used again while it is still in the cache.
const SHARE_WORTH_COPYING: usize = 8;

pub struct Backlog {
    framing: Framing,
    /// The batches as they arrived. Together they hold an unbroken part of the input.
    arrived: VecDeque<Batch>,
    /// Frames that were cut and decoded again, because they arrived in another rhythm.
    recut: VecDeque<Batch>,
    spare: Vec<Batch>,
    /// The number of bytes that have arrived.
    pub end: u64,
}

impl Backlog {
    pub fn new(framing: &Framing) -> Self {
        let (arrived, recut) = (VecDeque::new(), VecDeque::new());
        Self { framing: framing.clone(), arrived, recut, spare: Vec::new(), end: 0 }
    }

    /// Takes the batch that follows the others, and leaves an unused one in its place.
    pub fn take(&mut self, batch: &mut Batch) {
        if !batch.chunk.bytes().is_empty() {
            self.end = batch.chunk.end();
            let unused = self.unused_batch();
            self.arrived.push_back(std::mem::replace(batch, unused));
        }
    }

    /// Drops what lies before `offset`, and gives the caller the batch that was in use last.
    pub fn forget_before(&mut self, offset: u64, unused: &mut Batch) {
        for batches in [&mut self.recut, &mut self.arrived] {
            while let Some(spent) = batches.pop_front_if(|batch| batch.chunk.end() <= offset) {
                self.spare.push(spent);
            }
        }
        if let Some(first) = self.arrived.front_mut() {
            let size = self.framing.frame_bytes();
            let needed = offset.saturating_sub(first.chunk.offset) as usize / size..first.count();
            if !first.is_fragment && needed.len() * SHARE_WORTH_COPYING <= first.count() {
                unused.copy_from(first, needed);
                return std::mem::swap(first, unused);
            }
        }
        if let Some(last_used) = self.spare.last_mut() {
            std::mem::swap(last_used, unused);
        }
    }

    pub fn unused_batch(&mut self) -> Batch {
        self.spare.pop().unwrap_or_else(|| Batch::new(&self.framing))
    }

    pub fn put_back(&mut self, unused: Batch) {
        self.spare.push(unused);
    }

    /// Adds frames of the present rhythm, which must follow any that were added before.
    pub fn add_recut(&mut self, batch: Batch) {
        self.recut.push_back(batch);
    }

    /// Drops the frames that were cut again, when their rhythm is given up.
    pub fn drop_recut(&mut self) {
        self.spare.extend(self.recut.drain(..));
    }

    /// The decoded frame that begins at `offset`, if there is one.
    pub fn frame_at(&self, offset: u64) -> Option<FrameIn<'_>> {
        let size = self.framing.frame_bytes() as u64;
        [&self.recut, &self.arrived].into_iter().find_map(|batches| {
            let batch =
                batches.get(batches.partition_point(|batch| batch.chunk.end() <= offset))?;
            let distance = offset.checked_sub(batch.chunk.offset)?;
            (!batch.is_fragment && distance % size == 0)
                .then_some((batch, (distance / size) as usize))
        })
    }

    /// These bytes of the input, as they were received.
    pub fn received(&self, bytes: Range<u64>) -> Vec<u8> {
        let size = self.framing.frame_bytes();
        let first = self.arrived.partition_point(|batch| batch.chunk.end() <= bytes.start);
        let mut received = Vec::with_capacity((bytes.end - bytes.start) as usize + size);
        for batch in self.arrived.range(first..).take_while(|batch| batch.chunk.offset < bytes.end)
        {
            let from = bytes.start.saturating_sub(batch.chunk.offset) as usize;
            let to = (bytes.end.min(batch.chunk.end()) - batch.chunk.offset) as usize;
            if batch.is_fragment {
                received.extend_from_slice(&batch.chunk.bytes()[from..to]);
            } else {
                let start = received.len();
                batch.append_received(&self.framing, from / size..to.div_ceil(size), &mut received);
                received.drain(start..start + from % size);
                received.truncate(start + to - from);
            }
        }
        received
    }
}
