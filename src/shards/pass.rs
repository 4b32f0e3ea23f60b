//! Going through a shard set, a stretch at a time.

use std::ops::Range;

use super::examiner::{EXTRA_OFFSETS, Examiner};
use super::findings::Findings;
use super::identify::PLACES;
use super::rivals::{Pair, Rival};
use super::source::{Read, Source};
use super::stretch::{MARGIN, Stretch};
use super::{Matrix, ShardCode};
use crate::error::Error;

/// The bytes of each shard that are settled at a time. A small set takes fewer.
pub const STRETCH_BYTES: usize = 8 << 10;

/// Takes a shard's index, an offset, the bytes that belong there, and whether they are new.
pub trait Write<E>: FnMut(usize, u64, &[u8], bool) -> Result<(), E> {}
impl<E, F: FnMut(usize, u64, &[u8], bool) -> Result<(), E>> Write<E> for F {}

/// One pass over a set, which ends early if it meets a rival.
pub struct Pass {
    pub code: ShardCode,
    pub findings: Findings,
    pub examiner: Examiner,
    pub rival: Option<Rival>,
    /// Whether the repair may put shards back in their places. It moves only what is inside the code,
    /// so it would leave headers and ragged lengths behind. And under a matrix that is not known,
    /// the right order is not known either.
    may_swap: bool,
    /// The swaps that it makes.
    swaps: Vec<Pair>,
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
        let length = source.length;
        let core = length.min(STRETCH_BYTES as u64) as usize;
        let mut stretch = Stretch::new(&self.code, (core + 2 * MARGIN).next_multiple_of(MARGIN))?;
        let mut received = vec![0; core];
        for offset in (0..length).step_by(STRETCH_BYTES) {
            // With the margins, a stretch knows as much at its ends as in its middle.
            let start = offset.saturating_sub(MARGIN as u64);
            let skipped = (offset - start) as usize;
            let rows = skipped..skipped + (length - offset).min(core as u64) as usize;
            stretch.decode(start, source)?;
            self.examine(&mut stretch, rows.end, source)?;
            self.findings.count_failures(&stretch, start, rows.clone());
            for shard in 0..self.code.shards() {
                let is_new =
                    self.note(&stretch, shard, rows.clone(), offset, source, &mut received)?;
                write(shard, offset, &stretch.column(shard)[rows.clone()], is_new)?;
            }
            if self.rival.is_some() || is_done(&self.findings) {
                break;
            }
        }
        Ok(())
    }

    /// Notes what became of some rows of a shard, which begin at `offset`. Returns whether they
    /// differ from what it holds.
    fn note<E>(
        &mut self,
        stretch: &Stretch,
        shard: usize,
        rows: Range<usize>,
        offset: u64,
        source: &mut Source<impl Read<E>>,
        buffer: &mut [u8],
    ) -> Result<bool, E> {
        let (findings, restored) =
            (&mut self.findings.shards[shard], &stretch.column(shard)[rows.clone()]);
        let held = source.held[shard].saturating_sub(offset).min(rows.len() as u64) as usize;
        let mut is_new = held < rows.len();
        if stretch.changed[shard] && held > 0 {
            source.read(shard, offset, &mut buffer[..held])?;
            findings.compare(stretch, shard, rows, offset, &buffer[..held]);
            is_new |= buffer[..held] != restored[..held];
        } else if restored[..held].iter().any(|&byte| byte != 0) {
            findings.confirmed_bytes += held as u64;
        }
        if let Some(last) = is_new.then(|| restored.iter().rposition(|&byte| byte != 0)).flatten() {
            findings.nonzero_end = offset + last as u64 + 1;
        }
        Ok(is_new)
    }
}
