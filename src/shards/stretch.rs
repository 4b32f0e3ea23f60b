//! A *stretch* is a few consecutive sections of every shard. It is read in one piece, and each of
//! its sections is decoded in a window of its own.

use std::ops::Range;

use super::ShardCode;
use super::source::{ReadShard, ShardSource};
use super::window::{MARGIN, Restoration, ShardWindow, WindowDecoder};
use crate::error::Error;

/// The length of a section, in bytes of each shard. A small set has a shorter one.
pub const WINDOW_BYTES: usize = 8 << 10;

/// A stretch has up to about this many bytes, which the second cache holds.
const STRETCH_BYTES: usize = 512 << 10;

/// What a window has of a shard that is missing.
static ZEROS: [u8; WINDOW_BYTES + 2 * MARGIN] = [0; _];

/// The offsets for which one window gives the final bytes. The window reaches beyond them by a
/// margin on both sides, so that it knows as much at their ends as in their middle.
pub struct Section {
    /// The offset of the window's first row.
    pub start: u64,
    pub rows: Range<usize>,
}

impl Section {
    /// The sections of shards that are so long.
    pub fn all(length: u64) -> impl Iterator<Item = Self> + Clone {
        (0..length).step_by(WINDOW_BYTES).map(move |offset| {
            let start = offset.saturating_sub(MARGIN as u64);
            let skipped = (offset - start) as usize;
            let count = (length - offset).min(WINDOW_BYTES as u64) as usize;
            Self { start, rows: skipped..skipped + count }
        })
    }

    /// The depth of a window with room for any of those sections.
    pub fn depth(length: u64) -> usize {
        (length.min(WINDOW_BYTES as u64) as usize + 2 * MARGIN).next_multiple_of(MARGIN)
    }

    pub fn offset(&self) -> u64 {
        self.start + self.rows.start as u64
    }
}

pub struct Stretch<'a> {
    code: ShardCode,
    depth: usize,
    decoder: WindowDecoder,
    sections: Vec<Section>,
    results: Vec<Restoration>,
    received: Received<'a>,
}

struct Received<'a> {
    /// The shards without their headers, if they lie in memory. A missing one is empty.
    in_memory: Option<&'a [&'a [u8]]>,
    /// Otherwise the same offsets of one shard after the other, and the first of those offsets.
    loaded: Vec<u8>,
    start: u64,
}

impl<'a> Stretch<'a> {
    /// Its windows have this `depth`. Shards that are `in_memory` are not copied where that can be
    /// avoided.
    pub fn new(code: &ShardCode, depth: usize, in_memory: Option<&'a [&'a [u8]]>) -> Self {
        let received = Received { in_memory, loaded: Vec::new(), start: 0 };
        let (decoder, sections, results) = (WindowDecoder::new(code), Vec::new(), Vec::new());
        Self { code: *code, depth, decoder, sections, results, received }
    }

    /// A generous estimate of a stretch's memory: copies of its bytes, and the decoder's records.
    #[cfg(feature = "cli")]
    pub fn bytes(code: &ShardCode) -> usize {
        2 * STRETCH_BYTES + WINDOW_BYTES * (4 * code.shards() + 24 * code.parity + 512)
    }

    /// Takes the next few of these sections, and returns whether there were any.
    pub fn take(&mut self, sections: &mut impl Iterator<Item = Section>) -> bool {
        let most = match self.received.in_memory {
            Some(_) => 1,
            None => (STRETCH_BYTES / WINDOW_BYTES / self.code.shards()).max(1),
        };
        self.sections.clear();
        self.sections.extend(sections.take(most));
        self.results.resize_with(self.sections.len(), Restoration::default);
        !self.sections.is_empty()
    }

    pub fn decode<E: From<Error>>(
        &mut self,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<(), E> {
        let Self { code, depth, decoder, sections, results, received } = self;
        let offsets = sections[0].start..sections[sections.len() - 1].start + *depth as u64;
        received.load(offsets, source)?;
        for (section, result) in sections.iter().zip(results) {
            let mut window =
                ShardWindow::new(code, received.window(code, section.start, *depth), result);
            window.decode(decoder, section.start, (source.length, &source.held))?;
        }
        Ok(())
    }

    /// Its sections with their windows, once it has been decoded.
    pub fn windows(&mut self) -> impl Iterator<Item = (&Section, ShardWindow<'_>)> {
        let Self { code, depth, sections, results, received, .. } = self;
        let (code, depth, received) = (&*code, *depth, &*received);
        sections.iter().zip(results).map(move |(section, result)| {
            (section, ShardWindow::new(code, received.window(code, section.start, depth), result))
        })
    }
}

impl Received<'_> {
    fn load<E>(
        &mut self,
        offsets: Range<u64>,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<(), E> {
        let has_all = |shard: &&[u8]| shard.is_empty() || offsets.end <= shard.len() as u64;
        let is_at_hand = self.in_memory.is_some_and(|shards| shards.iter().all(has_all));
        if is_at_hand && offsets.end <= source.length {
            self.loaded.clear();
            return Ok(());
        }
        self.start = offsets.start;
        self.loaded.resize((offsets.end - offsets.start) as usize * source.held.len(), 0);
        source.load(offsets.start, &mut self.loaded)
    }

    fn window(&self, code: &ShardCode, start: u64, depth: usize) -> Vec<&[u8]> {
        match self.in_memory.filter(|_| self.loaded.is_empty()) {
            Some(shards) => {
                let rows = start as usize..start as usize + depth;
                shards
                    .iter()
                    .map(|shard| shard.get(rows.clone()).unwrap_or(&ZEROS[..depth]))
                    .collect()
            }
            None => {
                let shards = self.loaded.chunks(self.loaded.len() / code.shards());
                shards.map(|shard| &shard[(start - self.start) as usize..][..depth]).collect()
            }
        }
    }
}
