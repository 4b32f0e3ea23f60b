//! Going through a shard set, a window at a time.

use std::ops::Range;

use super::checker::checker;
use super::examiner::{EXTRA_OFFSETS, Examiner};
use super::identify::PLACES;
use super::rivals::{Pair, Rival};
use super::source::{ReadShard, ShardSource};
use super::tally::SetTally;
use super::window::{MARGIN, ShardWindow, count_nonzero};
use super::{Matrix, ShardCode};
use crate::error::Error;

/// The length of a section, in bytes of each shard. A small set has a shorter one.
pub const WINDOW_BYTES: usize = 8 << 10;

/// Takes a shard's index, an offset, the bytes that belong there, and whether they are new.
pub trait WriteShard<E>: FnMut(usize, u64, &[u8], bool) -> Result<(), E> {}
impl<E, F: FnMut(usize, u64, &[u8], bool) -> Result<(), E>> WriteShard<E> for F {}

/// The offsets for which one window gives the final bytes. The window reaches beyond them by a
/// margin on both sides, so that it knows as much at their ends as in their middle.
#[derive(Default)]
pub struct Section {
    /// The offset of the window's first row.
    pub start: u64,
    rows: Range<usize>,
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

    /// A window with room for any of those sections.
    pub fn new_window(code: &ShardCode, length: u64) -> Result<ShardWindow, Error> {
        ShardWindow::new(code, Self::depth(length))
    }

    /// A generous estimate of a window's memory: copies of its bytes, and the decoder's records.
    #[cfg(feature = "cli")]
    pub fn window_bytes(code: &ShardCode) -> usize {
        WINDOW_BYTES * (4 * code.shards() + 24 * code.parity + 512)
    }

    fn depth(length: u64) -> usize {
        (length.min(WINDOW_BYTES as u64) as usize + 2 * MARGIN).next_multiple_of(MARGIN)
    }

    fn offset(&self) -> u64 {
        self.start + self.rows.start as u64
    }
}

/// One pass over a set, which ends early if it meets a rival.
pub struct ShardPass {
    pub code: ShardCode,
    pub tally: SetTally,
    pub examiner: Examiner,
    pub rival: Option<Rival>,
    /// Whether the repair may put shards back in their places. It moves only what is inside the
    /// code, so it would leave headers and ragged lengths behind. And under a matrix that is not
    /// known, the right order is not known either.
    may_swap: bool,
    /// The swaps that it makes.
    swaps: Vec<Pair>,
    /// One shard's section, as it was before decoding.
    received: Vec<u8>,
}

impl ShardPass {
    pub fn new(code: ShardCode) -> Self {
        Self {
            code,
            tally: SetTally::new(code.shards()),
            examiner: Examiner::new(&code),
            rival: None,
            may_swap: code.skip == 0 && !code.is_ragged && code.matrix != Matrix::Auto,
            swaps: Vec::new(),
            received: Vec::new(),
        }
    }

    /// Puts a matrix in the place of [`Matrix::Auto`].
    pub fn choose(&mut self, matrix: Matrix) {
        self.code.matrix = matrix;
        self.examiner = Examiner::new(&self.code);
    }

    /// Tests the first `rows` of a window for rivals. Shards out of order are repaired only if
    /// nothing else is corrupt, since beside other damage a swap is easily miscorrected.
    fn examine<E>(
        &mut self,
        window: &mut ShardWindow,
        rows: usize,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<(), E> {
        if self.swaps.is_empty() && self.examiner.wants(window) {
            window.load_received(source)?;
            match self.examiner.examine(window, rows) {
                Some(Rival::Swapped(swaps)) if self.may_swap && self.tally.is_spotless() => {
                    self.swaps = swaps;
                }
                rival => self.rival = rival,
            }
        }
        if !self.swaps.is_empty() {
            window.load_received(source)?;
            self.rival =
                (!window.has_only_swapped(&self.swaps)).then(|| Rival::Swapped(self.swaps.clone()));
        }
        Ok(())
    }

    /// Decodes a few offsets here and there in a large set, and returns whether it is worth going
    /// through all of it. With wrong flags that would take long, and find nothing more.
    pub fn try_sample<E: From<Error>>(
        &mut self,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<bool, E> {
        if source.length <= WINDOW_BYTES as u64 {
            return Ok(true);
        }
        let rows = (2 * MARGIN).max(self.code.shards() + EXTRA_OFFSETS).next_multiple_of(MARGIN);
        let (mut window, mut sample) = (ShardWindow::new(&self.code, rows)?, SetTally::new(0));
        let last_start = source.length - rows as u64;
        for start in (0..PLACES).map(|place| last_start * place / (PLACES - 1)) {
            window.decode(start, source)?;
            sample.count_failures(&window, start, 0..rows);
            self.examine(&mut window, rows, source)?;
            if self.rival.is_some() {
                return Ok(false);
            }
        }
        if sample.disagrees_throughout() && sample.disagreeing >= rows as u64 {
            (self.tally.disagreeing, self.tally.informative) =
                (sample.disagreeing, sample.informative);
            self.tally.lost.add(0..source.length);
        } else {
            // The full pass examines its windows afresh.
            self.examiner = Examiner::new(&self.code);
        }
        Ok(self.tally.lost.is_empty())
    }

    /// Goes through the set, until `is_done` says so or a rival shows.
    pub fn run<E: From<Error>>(
        &mut self,
        source: &mut ShardSource<impl ReadShard<E>>,
        write: &mut impl WriteShard<E>,
        is_done: impl Fn(&SetTally) -> bool,
    ) -> Result<(), E> {
        let mut window = Section::new_window(&self.code, source.length)?;
        for section in Section::all(source.length) {
            window.decode(section.start, source)?;
            self.settle(&mut window, &section, source, write)?;
            if self.rival.is_some() || is_done(&self.tally) {
                break;
            }
        }
        Ok(())
    }

    /// The same for `shards` that lie in memory, all of the right length and without their headers.
    /// Only the windows that are not intact are copied and decoded.
    pub fn run_in_memory(
        &mut self,
        shards: &[&[u8]],
        source: &mut ShardSource<impl ReadShard<Error>>,
        write: &mut impl WriteShard<Error>,
    ) -> Result<(), Error> {
        let Some(checker) = checker(&self.code)? else { return self.run(source, write, |_| false) };
        let (length, mut window) = (source.length, None);
        for section in Section::all(length) {
            let start = section.start as usize;
            let offsets = start..(start + Section::depth(length)).min(length as usize);
            if self.swaps.is_empty() && checker.is_intact(shards, offsets) {
                self.settle_intact(shards, &section, write)?;
                continue;
            }
            let window = match &mut window {
                Some(window) => window,
                None => window.insert(Section::new_window(&self.code, length)?),
            };
            window.decode(section.start, source)?;
            self.settle(window, &section, source, write)?;
            if self.rival.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Examines a window that has been decoded, notes what became of its section, and writes that.
    pub fn settle<E>(
        &mut self,
        window: &mut ShardWindow,
        section: &Section,
        source: &mut ShardSource<impl ReadShard<E>>,
        write: &mut impl WriteShard<E>,
    ) -> Result<(), E> {
        self.examine(window, section.rows.end, source)?;
        self.tally.count_failures(window, section.start, section.rows.clone());
        for shard in 0..self.code.shards() {
            let is_new = self.note(window, shard, section, source)?;
            let restored = &window.column(shard)[section.rows.clone()];
            write(shard, self.code.skip + section.offset(), restored, is_new)?;
        }
        Ok(())
    }

    fn settle_intact<E>(
        &mut self,
        shards: &[&[u8]],
        section: &Section,
        write: &mut impl WriteShard<E>,
    ) -> Result<(), E> {
        let bytes_of =
            |shard: usize| &shards[shard][section.start as usize..][section.rows.clone()];
        self.tally.informative += count_nonzero(bytes_of(0)) as u64;
        for (shard, tally) in self.tally.shards.iter_mut().enumerate() {
            tally.confirm(bytes_of(shard));
            write(shard, self.code.skip + section.offset(), bytes_of(shard), false)?;
        }
        Ok(())
    }

    /// Notes what became of a shard's section. Returns whether it differs from what the shard
    /// holds.
    fn note<E>(
        &mut self,
        window: &ShardWindow,
        shard: usize,
        section: &Section,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<bool, E> {
        let (rows, offset) = (section.rows.clone(), section.offset());
        let (tally, restored) =
            (&mut self.tally.shards[shard], &window.column(shard)[rows.clone()]);
        let held = source.held[shard].saturating_sub(offset).min(rows.len() as u64) as usize;
        let mut is_new = held < rows.len();
        if window.changed[shard] && held > 0 {
            self.received.resize(held, 0);
            source.read(shard, offset, &mut self.received)?;
            tally.compare(window, shard, rows, offset, &self.received);
            is_new |= self.received != restored[..held];
        } else {
            tally.confirm(&restored[..held]);
        }
        if let Some(last) = is_new.then(|| restored.iter().rposition(|&byte| byte != 0)).flatten() {
            tally.nonzero_end = offset + last as u64 + 1;
        }
        Ok(is_new)
    }
}
