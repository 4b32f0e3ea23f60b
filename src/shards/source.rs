//! The bytes of a shard set that lie inside the code, and how many there should be.

use std::cmp::Reverse;

use super::ShardCode;
use super::rivals::Rival;

/// A shard's surplus is cut off only if it has at most this many bytes, and at most 1/16 of the
/// length.
const MOST_SURPLUS_BYTES: u64 = 4096;
const MOST_SURPLUS_SHARE: u64 = 16;

/// Fills a buffer from a shard at an offset.
pub trait ReadShard<E>: FnMut(usize, u64, &mut [u8]) -> Result<(), E> {}
impl<E, F: FnMut(usize, u64, &mut [u8]) -> Result<(), E>> ReadShard<E> for F {}

/// Reads shards without their skipped headers.
#[derive(Clone)]
pub struct ShardSource<R> {
    read: R,
    skip: u64,
    /// The number of bytes that every shard should have.
    pub length: u64,
    /// The number of bytes that each has, or `None` if it is missing.
    pub stored: Vec<Option<u64>>,
    /// How many of the bytes that it should have are known. Of a ragged shard, all are.
    pub held: Vec<u64>,
}

impl<R> ShardSource<R> {
    pub fn new(code: &ShardCode, lengths: &[Option<u64>], read: R) -> Self {
        let stored: Vec<Option<u64>> =
            lengths.iter().map(|l| l.and_then(|l| l.checked_sub(code.skip))).collect();
        let length = match code.is_ragged {
            true => ragged_length(code, &stored),
            false => agreed_length(code, stored.clone()),
        };
        let mut source = Self { read, skip: code.skip, length, stored, held: Vec::new() };
        source.set_ragged(code);
        source
    }

    /// Works out `held` for a code that is ragged, or is not.
    pub fn set_ragged(&mut self, code: &ShardCode) {
        let held = |(shard, stored): (usize, &Option<u64>)| match stored {
            Some(_) if code.is_ragged && shard < code.data => self.length,
            stored => stored.unwrap_or(0).min(self.length),
        };
        self.held = self.stored.iter().enumerate().map(held).collect();
    }

    pub fn is_whole(&self) -> bool {
        self.held.iter().all(|&held| held == self.length)
    }

    /// The shards whose byte at this offset is not known.
    pub fn absent_at(&self, offset: u64) -> Vec<usize> {
        (0..self.held.len()).filter(|&shard| self.held[shard] <= offset).collect()
    }

    /// The shards that are there, and whose length is such that `matches` holds.
    pub fn shards_with(&self, matches: impl Fn(usize, u64) -> bool) -> Vec<usize> {
        let is_match =
            |&shard: &usize| self.stored[shard].is_some_and(|stored| matches(shard, stored));
        (0..self.stored.len()).filter(is_match).collect()
    }

    /// Whether the shards that are too long may be the only ones that are whole. Shards do not grow
    /// by accident to the same length, nor by much.
    pub fn lost_length(&self, code: &ShardCode) -> Option<Rival> {
        let longer = self.shards_with(|_, stored| stored > self.length);
        let most = self.length + MOST_SURPLUS_BYTES.min(self.length / MOST_SURPLUS_SHARE);
        let is_suspect = |&shard: &usize| {
            let is_as_long =
                |&other: &usize| other != shard && self.stored[other] == self.stored[shard];
            let is_ragged = code.is_ragged && shard < code.data;
            self.stored[shard] > Some(most) || is_ragged || longer.iter().any(is_as_long)
        };
        longer.iter().any(is_suspect).then_some(Rival::LostLength(longer))
    }

    /// Fills `buffer` from a shard, and with zeros where that has no bytes.
    pub fn read<E>(&mut self, shard: usize, offset: u64, buffer: &mut [u8]) -> Result<(), E>
    where
        R: ReadShard<E>,
    {
        let available = self.stored[shard].unwrap_or(0).min(self.length).saturating_sub(offset);
        let (present, absent) = buffer.split_at_mut(available.min(buffer.len() as u64) as usize);
        absent.fill(0);
        if present.is_empty() { Ok(()) } else { (self.read)(shard, self.skip + offset, present) }
    }

    /// Reads equally many bytes of each shard into `frame`, one shard after the other.
    pub fn load<E>(&mut self, offset: u64, frame: &mut [u8]) -> Result<(), E>
    where
        R: ReadShard<E>,
    {
        let mut columns = frame.chunks_mut(frame.len() / self.held.len()).enumerate();
        columns.try_for_each(|(shard, column)| self.read(shard, offset, column))
    }

    /// Reads from a shard's skipped header.
    pub fn read_header<E>(&mut self, shard: usize, offset: u64, buffer: &mut [u8]) -> Result<(), E>
    where
        R: ReadShard<E>,
    {
        (self.read)(shard, offset, buffer)
    }
}

/// The longest length, unless so few shards are too long that they count as ordinary errors.
fn agreed_length(code: &ShardCode, mut lengths: Vec<Option<u64>>) -> u64 {
    lengths.sort_by_key(|&length| Reverse(length));
    let supported = lengths[code.data - 1];
    let longer = lengths.iter().filter(|&&length| length > supported).count();
    let shorter = lengths.iter().filter(|&&length| length < supported).count();
    let is_outvoted = supported.is_some() && 2 * longer + shorter <= code.parity;
    (if is_outvoted { supported } else { lengths[0] }).unwrap_or(0)
}

/// The length of the longest data shard if a parity shard has it too, and otherwise the commonest
/// length of a parity shard.
fn ragged_length(code: &ShardCode, lengths: &[Option<u64>]) -> u64 {
    let (data, parity) = lengths.split_at(code.data);
    let longest_data = data.iter().flatten().copied().max();
    let support = |&length: &u64| {
        let votes = parity.iter().filter(|&&other| other == Some(length)).count();
        (Some(length) == longest_data, votes, length)
    };
    parity.iter().flatten().copied().max_by_key(support).or(longest_data).unwrap_or(0)
}
