//! The BLAKE3 hash of a file whose parts are read side by side.
//!
//! BLAKE3 is a binary tree over chunks of 1 KiB. Each part is cut into whole subtrees, which are
//! hashed by themselves, and then joined.

use std::collections::BTreeMap;
use std::ops::Range;

use blake3::hazmat::{self, ChainingValue, HasherExt, Mode};
use blake3::{CHUNK_LEN, Hasher};

const CHUNK_BYTES: u64 = CHUNK_LEN as u64;

/// Hashes a range of a file, which arrives piece by piece.
pub struct PartHasher {
    /// The bytes before the first edge of a chunk. They complete the part before this one.
    head: Vec<u8>,
    /// The offset of the next byte, and that of the edge of a chunk at which the part ends.
    position: u64,
    end: u64,
    file_length: u64,
    /// The subtree that is being hashed.
    subtree: Range<u64>,
    hasher: Hasher,
    finished: Vec<(Range<u64>, ChainingValue)>,
}

impl PartHasher {
    /// The file must have more than one part, and a part more than one chunk, unless it is the
    /// last.
    pub fn new(range: Range<u64>, file_length: u64) -> Self {
        let [start, end] =
            [range.start, range.end].map(|at| at.next_multiple_of(CHUNK_BYTES).min(file_length));
        let (head, finished, hasher) = (Vec::new(), Vec::new(), Hasher::new());
        Self {
            head,
            position: range.start,
            end,
            file_length,
            subtree: start..start,
            hasher,
            finished,
        }
    }

    pub fn update(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            if self.position == self.subtree.end {
                self.begin_subtree();
            }
            let count = (self.subtree.end - self.position).min(bytes.len() as u64);
            let piece = bytes.split_off(..count as usize).unwrap_or_default();
            self.position += count;
            if self.subtree.is_empty() {
                self.head.extend_from_slice(piece);
                continue;
            }
            self.hasher.update(piece);
            if self.position == self.subtree.end {
                self.finished.push((self.subtree.clone(), self.hasher.finalize_non_root()));
            }
        }
    }

    /// The largest subtree that begins here, and ends inside the part.
    fn begin_subtree(&mut self) {
        let (start, room) = (self.position, self.end - self.position);
        let size = (1 << room.ilog2().min(start.trailing_zeros())).max(CHUNK_BYTES);
        self.subtree = start..self.file_length.min(start + size);
        self.hasher = Hasher::new();
        self.hasher.set_input_offset(start);
    }
}

/// The subtrees of a file that have been hashed, by their offsets, each with its end.
pub struct Tree {
    length: u64,
    subtrees: BTreeMap<u64, (u64, ChainingValue)>,
}

impl Tree {
    pub fn new(length: u64) -> Self {
        Self { length, subtrees: BTreeMap::new() }
    }

    /// The hash of a file that these parts make up, in this order.
    pub fn hash_of(mut parts: Vec<PartHasher>, length: u64) -> [u8; 32] {
        let (mut tree, mut following) = (Self::new(length), Vec::new());
        while let Some(mut part) = parts.pop() {
            part.update(&following);
            following = std::mem::take(&mut part.head);
            tree.add(part);
        }
        tree.root()
    }

    /// Takes a part that has had all its bytes. Siblings are joined at once, to save memory.
    pub fn add(&mut self, part: PartHasher) {
        for (mut range, mut value) in part.finished {
            loop {
                let size = range.end - range.start;
                let sibling = range.start ^ size;
                let is_whole =
                    |&&(end, _): &&(u64, _)| end - sibling == size && 2 * size < self.length;
                let Some(&(_, other)) = self
                    .subtrees
                    .get(&sibling)
                    .filter(|_| size.is_power_of_two() && size >= CHUNK_BYTES)
                    .filter(is_whole)
                else {
                    break;
                };
                self.subtrees.remove(&sibling);
                let [left, right] =
                    if sibling < range.start { [other, value] } else { [value, other] };
                value = hazmat::merge_subtrees_non_root(&left, &right, Mode::Hash);
                range = range.start.min(sibling)..range.start.max(sibling) + size;
            }
            self.subtrees.insert(range.start, (range.end, value));
        }
    }

    pub fn root(&self) -> [u8; 32] {
        let [left, right] = self.children(0..self.length);
        hazmat::merge_subtrees_root(&left, &right, Mode::Hash).into()
    }

    fn children(&self, range: Range<u64>) -> [ChainingValue; 2] {
        let middle = range.start + hazmat::left_subtree_len(range.end - range.start);
        [range.start..middle, middle..range.end].map(|child| {
            match self.subtrees.get(&child.start) {
                Some(&(end, value)) if end == child.end => value,
                _ => {
                    let [left, right] = self.children(child);
                    hazmat::merge_subtrees_non_root(&left, &right, Mode::Hash)
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_of_any_size_give_the_hash_of_the_whole() {
        let bytes: Vec<u8> = (0..70_000u32).map(|index| (index * 31 % 251) as u8).collect();
        for length in [8192, 8193, 16_384, 20_480, 32_769, 65_535, 65_536, 70_000] {
            for size in [1025, 2048, 3000, 4096, 4097, 7000] {
                let part = |(index, part): (usize, &[u8])| {
                    let start = (index * size) as u64;
                    let mut hasher =
                        PartHasher::new(start..start + part.len() as u64, length as u64);
                    part.chunks(777).for_each(|piece| hasher.update(piece));
                    hasher
                };
                let parts = bytes[..length].chunks(size).enumerate().map(part).collect();
                assert_eq!(blake3::hash(&bytes[..length]), Tree::hash_of(parts, length as u64));
            }
        }
    }
}
