//! Going through a shard set, a window at a time.

use super::examiner::{EXTRA_OFFSETS, Examiner};
use super::identify::PLACES;
use super::rivals::{Pair, Rival};
use super::source::{ReadShard, ShardSource};
use super::stretch::{Section, Stretch, WINDOW_BYTES};
use super::tally::SetTally;
use super::window::{MARGIN, ShardWindow};
use super::{Matrix, ShardCode};
use crate::error::Error;

/// Takes a shard's index, an offset, the bytes that belong there, and whether they are new.
pub trait WriteShard<E>: FnMut(usize, u64, &[u8], bool) -> Result<(), E> {}
impl<E, F: FnMut(usize, u64, &[u8], bool) -> Result<(), E>> WriteShard<E> for F {}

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
        }
    }

    /// Puts a matrix in the place of [`Matrix::Auto`].
    pub fn choose(&mut self, matrix: Matrix) {
        self.code.matrix = matrix;
        self.examiner = Examiner::new(&self.code);
    }

    /// Tests the first `rows` of a window for rivals. Shards out of order are repaired only if
    /// nothing else is corrupt, since beside other damage a swap is easily miscorrected.
    fn examine(&mut self, window: &ShardWindow<'_>, rows: usize) {
        if self.swaps.is_empty() && self.examiner.wants(window) {
            match self.examiner.examine(window, rows) {
                Some(Rival::Swapped(swaps)) if self.may_swap && self.tally.is_spotless() => {
                    self.swaps = swaps;
                }
                rival => self.rival = rival,
            }
        }
        if !self.swaps.is_empty() {
            self.rival =
                (!window.has_only_swapped(&self.swaps)).then(|| Rival::Swapped(self.swaps.clone()));
        }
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
        let (mut stretch, mut sample) = (Stretch::new(&self.code, rows, None), SetTally::new(0));
        let last_start = source.length - rows as u64;
        for start in (0..PLACES).map(|place| last_start * place / (PLACES - 1)) {
            stretch.take(&mut std::iter::once(Section { start, rows: 0..rows }));
            stretch.decode(source)?;
            for (_, window) in stretch.windows() {
                sample.count_failures(&window, start, 0..rows);
                self.examine(&window, rows);
            }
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

    /// Goes through the set, until `is_done` says so or a rival shows. Shards that are `in_memory`
    /// come without their headers, and a missing one is empty.
    pub fn run<E: From<Error>>(
        &mut self,
        source: &mut ShardSource<impl ReadShard<E>>,
        in_memory: Option<&[&[u8]]>,
        write: &mut impl WriteShard<E>,
        is_done: impl Fn(&SetTally) -> bool,
    ) -> Result<(), E> {
        let mut stretch = Stretch::new(&self.code, Section::depth(source.length), in_memory);
        let mut sections = Section::all(source.length);
        while self.rival.is_none() && !is_done(&self.tally) && stretch.take(&mut sections) {
            stretch.decode(source)?;
            self.settle(&mut stretch, &source.held, write)?;
        }
        Ok(())
    }

    /// Examines the windows of a stretch that has been decoded, notes what became of its sections,
    /// and writes them. Each shard has `held` that many bytes.
    pub fn settle<E>(
        &mut self,
        stretch: &mut Stretch<'_>,
        held: &[u64],
        write: &mut impl WriteShard<E>,
    ) -> Result<(), E> {
        for (section, window) in stretch.windows() {
            self.examine(&window, section.rows.end);
            self.tally.count_failures(&window, section.start, section.rows.clone());
            let is_plain = window.result.failed_rows.is_empty()
                && window.result.changed.contains(&true)
                && !window.may_have_blank_row(section.rows.clone());
            for (shard, &held) in held.iter().enumerate() {
                let is_new = self.note(&window, (shard, held), section, is_plain);
                let restored = &window.column(shard)[section.rows.clone()];
                write(shard, self.code.skip + section.offset(), restored, is_new)?;
            }
            if self.rival.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Notes what became of a shard's section. Returns whether it differs from what the shard
    /// holds. A *plain* section has no row that has failed, and none that is blank.
    fn note(
        &mut self,
        window: &ShardWindow<'_>,
        (shard, held): (usize, u64),
        section: &Section,
        is_plain: bool,
    ) -> bool {
        let (rows, offset) = (section.rows.clone(), section.offset());
        let (tally, restored) =
            (&mut self.tally.shards[shard], &window.column(shard)[rows.clone()]);
        let held = held.saturating_sub(offset).min(rows.len() as u64) as usize;
        let mut is_new = held < rows.len();
        if window.result.changed[shard] && held > 0 {
            tally.compare(window, shard, rows.start..rows.start + held, offset, is_plain);
            is_new |= window.received_column(shard)[rows][..held] != restored[..held];
        } else {
            tally.confirm(&restored[..held]);
        }
        if let Some(last) = is_new.then(|| restored.iter().rposition(|&byte| byte != 0)).flatten() {
            tally.nonzero_end = offset + last as u64 + 1;
        }
        is_new
    }
}
