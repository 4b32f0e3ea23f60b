//! Going through a shard set, a stretch at a time.

use std::ops::Range;

use super::checker::checker;
use super::examiner::{EXTRA_OFFSETS, Examiner};
use super::findings::Findings;
use super::identify::PLACES;
use super::rivals::{Pair, Rival};
use super::source::{Read, Source};
use super::stretch::{MARGIN, Stretch, count_nonzero};
use super::{Matrix, ShardCode};
use crate::error::Error;

/// The bytes of each shard that are settled at a time. A small set takes fewer.
pub const STRETCH_BYTES: usize = 8 << 10;

/// Takes a shard's index, an offset, the bytes that belong there, and whether they are new.
pub trait Write<E>: FnMut(usize, u64, &[u8], bool) -> Result<(), E> {}
impl<E, F: FnMut(usize, u64, &[u8], bool) -> Result<(), E>> Write<E> for F {}

/// The offsets that one stretch settles. The stretch has a margin on both sides, so that it knows
/// as much at their ends as in their middle.
#[derive(Default)]
pub struct Part {
    /// The offset of the stretch's first row.
    pub start: u64,
    rows: Range<usize>,
}

impl Part {
    /// The parts of shards that are so long.
    pub fn all(length: u64) -> impl Iterator<Item = Self> + Clone {
        (0..length).step_by(STRETCH_BYTES).map(move |offset| {
            let start = offset.saturating_sub(MARGIN as u64);
            let skipped = (offset - start) as usize;
            let count = (length - offset).min(STRETCH_BYTES as u64) as usize;
            Self { start, rows: skipped..skipped + count }
        })
    }

    /// A stretch with room for any of those parts.
    pub fn new_stretch(code: &ShardCode, length: u64) -> Result<Stretch, Error> {
        Stretch::new(code, Self::depth(length))
    }

    /// A generous estimate of a stretch's memory: copies of its bytes, and the decoder's records.
    #[cfg(feature = "cli")]
    pub fn stretch_bytes(code: &ShardCode) -> usize {
        STRETCH_BYTES * (4 * code.shards() + 24 * code.parity + 512)
    }

    fn depth(length: u64) -> usize {
        (length.min(STRETCH_BYTES as u64) as usize + 2 * MARGIN).next_multiple_of(MARGIN)
    }

    fn offset(&self) -> u64 {
        self.start + self.rows.start as u64
    }
}

/// One pass over a set, which ends early if it meets a rival.
pub struct Pass {
    pub code: ShardCode,
    pub findings: Findings,
    pub examiner: Examiner,
    pub rival: Option<Rival>,
    /// Whether the repair may put shards back in their places. It moves only what is inside the
    /// code, so it would leave headers and ragged lengths behind. And under a matrix that is not
    /// known, the right order is not known either.
    may_swap: bool,
    /// The swaps that it makes.
    swaps: Vec<Pair>,
    /// One shard's part, as it was before decoding.
    received: Vec<u8>,
}

impl Pass {
    pub fn new(code: ShardCode) -> Self {
        Self {
            code,
            findings: Findings::new(code.shards()),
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

    /// Puts the first `rows` of a stretch to the rivals. Shards out of order are repaired only if
    /// nothing else is corrupt, since beside other damage a swap is easily miscorrected.
    fn examine<E>(
        &mut self,
        stretch: &mut Stretch,
        rows: usize,
        source: &mut Source<impl Read<E>>,
    ) -> Result<(), E> {
        if self.swaps.is_empty() && self.examiner.wants(stretch) {
            stretch.load_received(source)?;
            match self.examiner.examine(stretch, rows) {
                Some(Rival::Swapped(swaps)) if self.may_swap && self.findings.is_spotless() => {
                    self.swaps = swaps;
                }
                rival => self.rival = rival,
            }
        }
        if !self.swaps.is_empty() {
            stretch.load_received(source)?;
            self.rival = (!stretch.has_only_swapped(&self.swaps))
                .then(|| Rival::Swapped(self.swaps.clone()));
        }
        Ok(())
    }

    /// Decodes a few offsets here and there in a large set, and returns whether it is worth going
    /// through all of it. With wrong flags that would take long, and find nothing more.
    pub fn try_sample<E: From<Error>>(
        &mut self,
        source: &mut Source<impl Read<E>>,
    ) -> Result<bool, E> {
        if source.length <= STRETCH_BYTES as u64 {
            return Ok(true);
        }
        let rows = (2 * MARGIN).max(self.code.shards() + EXTRA_OFFSETS).next_multiple_of(MARGIN);
        let (mut stretch, mut sample) = (Stretch::new(&self.code, rows)?, Findings::new(0));
        let last_start = source.length - rows as u64;
        for start in (0..PLACES).map(|place| last_start * place / (PLACES - 1)) {
            stretch.decode(start, source)?;
            sample.count_failures(&stretch, start, 0..rows);
            self.examine(&mut stretch, rows, source)?;
            if self.rival.is_some() {
                return Ok(false);
            }
        }
        if sample.disagrees_throughout() && sample.disagreeing >= rows as u64 {
            (self.findings.disagreeing, self.findings.telling) =
                (sample.disagreeing, sample.telling);
            self.findings.lost.add(0..source.length);
        } else {
            // The full pass examines its stretches afresh.
            self.examiner = Examiner::new(&self.code);
        }
        Ok(self.findings.lost.is_empty())
    }

    /// Goes through the set, until `is_done` says so or a rival shows.
    pub fn run<E: From<Error>>(
        &mut self,
        source: &mut Source<impl Read<E>>,
        write: &mut impl Write<E>,
        is_done: impl Fn(&Findings) -> bool,
    ) -> Result<(), E> {
        let mut stretch = Part::new_stretch(&self.code, source.length)?;
        for part in Part::all(source.length) {
            stretch.decode(part.start, source)?;
            self.settle(&mut stretch, &part, source, write)?;
            if self.rival.is_some() || is_done(&self.findings) {
                break;
            }
        }
        Ok(())
    }

    /// The same for `shards` that lie in memory, all of the right length and without their headers.
    /// Only the stretches that are not intact are copied and decoded.
    pub fn run_in_memory(
        &mut self,
        shards: &[&[u8]],
        source: &mut Source<impl Read<Error>>,
        write: &mut impl Write<Error>,
    ) -> Result<(), Error> {
        let Some(checker) = checker(&self.code)? else { return self.run(source, write, |_| false) };
        let (length, mut stretch) = (source.length, None);
        for part in Part::all(length) {
            let start = part.start as usize;
            let offsets = start..(start + Part::depth(length)).min(length as usize);
            if self.swaps.is_empty() && checker.is_intact(shards, offsets) {
                self.settle_intact(shards, &part, write)?;
                continue;
            }
            let stretch = match &mut stretch {
                Some(stretch) => stretch,
                None => stretch.insert(Part::new_stretch(&self.code, length)?),
            };
            stretch.decode(part.start, source)?;
            self.settle(stretch, &part, source, write)?;
            if self.rival.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Examines a stretch that has been decoded, notes what became of its part, and writes that.
    pub fn settle<E>(
        &mut self,
        stretch: &mut Stretch,
        part: &Part,
        source: &mut Source<impl Read<E>>,
        write: &mut impl Write<E>,
    ) -> Result<(), E> {
        self.examine(stretch, part.rows.end, source)?;
        self.findings.count_failures(stretch, part.start, part.rows.clone());
        for shard in 0..self.code.shards() {
            let is_new = self.note(stretch, shard, part, source)?;
            let restored = &stretch.column(shard)[part.rows.clone()];
            write(shard, self.code.skip + part.offset(), restored, is_new)?;
        }
        Ok(())
    }

    fn settle_intact<E>(
        &mut self,
        shards: &[&[u8]],
        part: &Part,
        write: &mut impl Write<E>,
    ) -> Result<(), E> {
        let bytes_of = |shard: usize| &shards[shard][part.start as usize..][part.rows.clone()];
        self.findings.telling += count_nonzero(bytes_of(0)) as u64;
        for (shard, findings) in self.findings.shards.iter_mut().enumerate() {
            findings.confirm(bytes_of(shard));
            write(shard, self.code.skip + part.offset(), bytes_of(shard), false)?;
        }
        Ok(())
    }

    /// Notes what became of a shard's part. Returns whether it differs from what the shard holds.
    fn note<E>(
        &mut self,
        stretch: &Stretch,
        shard: usize,
        part: &Part,
        source: &mut Source<impl Read<E>>,
    ) -> Result<bool, E> {
        let (rows, offset) = (part.rows.clone(), part.offset());
        let (findings, restored) =
            (&mut self.findings.shards[shard], &stretch.column(shard)[rows.clone()]);
        let held = source.held[shard].saturating_sub(offset).min(rows.len() as u64) as usize;
        let mut is_new = held < rows.len();
        if stretch.changed[shard] && held > 0 {
            self.received.resize(held, 0);
            source.read(shard, offset, &mut self.received)?;
            findings.compare(stretch, shard, rows, offset, &self.received);
            is_new |= self.received != restored[..held];
        } else {
            findings.confirm(&restored[..held]);
        }
        if let Some(last) = is_new.then(|| restored.iter().rposition(|&byte| byte != 0)).flatten() {
            findings.nonzero_end = offset + last as u64 + 1;
        }
        Ok(is_new)
    }
}
