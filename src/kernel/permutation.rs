//! Copying bytes from one buffer to fixed places in another, sixteen at a time.

use super::lanes::SEGMENT;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::{shuffles::Shuffles, unrolled};

/// A byte that has no counterpart in the other buffer.
const NONE: u32 = u32::MAX;

/// A shuffle gives zero for this index.
const NOTHING: u8 = 0x80;

/// A run of this many neighbours that stay neighbours is copied in one piece.
const SHORTEST_BLOCK: usize = 48;

/// A segment that takes more shuffles than this is better made as a part of a square.
const MOST_SHUFFLES: usize = 8;

const CACHE_LINE: u32 = 64;

/// A plan for such a copy. It has four kinds of parts, from the fastest to the slowest: whole runs,
/// transposed squares of 16 × 16 bytes, segments of 16 bytes that shuffles put together, and single
/// bytes. Parts may overlap.
#[derive(Default)]
pub struct Permutation {
    /// Where a run begins in the source and in the target, and its length.
    blocks: Vec<[usize; 3]>,
    squares: Vec<Square>,
    /// Where a segment of the target begins, and how many of the shuffles add up to it.
    segments: Vec<(u32, u32)>,
    /// Where a segment of the source begins, and which of its bytes go to each lane.
    shuffles: Vec<(u32, [u8; SEGMENT])>,
    singles: Vec<[u32; 2]>,
}

/// A transposition: byte j of source i becomes byte i of target j.
struct Square {
    sources: [u32; SEGMENT],
    targets: [u32; SEGMENT],
}

/// For each byte of either buffer, its position in the other.
struct Map {
    source_of: Vec<u32>,
    target_of: Vec<u32>,
}

impl Permutation {
    /// Each pair is a position in the source and one in the target.
    pub fn new(pairs: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let length =
            |side: usize| pairs.clone().map(|pair| pair[side] as usize + 1).max().unwrap_or(0);
        let mut map = Map { target_of: vec![NONE; length(0)], source_of: vec![NONE; length(1)] };
        for [source, target] in pairs {
            (map.target_of[source as usize], map.source_of[target as usize]) = (target, source);
        }
        let (mut plan, mut is_done) = (Self::default(), vec![false; map.source_of.len()]);
        for target in 0..is_done.len() {
            if !is_done[target] && map.source_of[target] != NONE {
                plan.add_part(&map, target, &mut is_done);
            }
        }
        plan.squares.sort_by_key(Square::place_in_order);
        plan
    }

    /// Adds a part that gives this byte of the target, and marks all that it gives.
    fn add_part(&mut self, map: &Map, target: usize, is_done: &mut [bool]) {
        let source = map.source_of[target];
        let run = map.source_of[target..].iter().zip(source..).take_while(|(a, b)| *a == b).count();
        if run >= SHORTEST_BLOCK {
            self.blocks.push([source as usize, target, run]);
            return is_done[target..][..run].fill(true);
        }
        let mut segments = map.segments_with(target).peekable();
        let Some(&(start, sources)) = segments.peek().filter(|_| map.target_of.len() >= SEGMENT)
        else {
            return self.singles.push([source, target as u32]);
        };
        let shuffles = map.shuffles_for(sources);
        if shuffles.len() > MOST_SHUFFLES
            && let Some(square) = segments.find_map(|(_, sources)| map.square_with(sources))
        {
            square
                .targets
                .iter()
                .for_each(|&start| is_done[start as usize..][..SEGMENT].fill(true));
            return self.squares.push(square);
        }
        self.segments.push((start as u32, shuffles.len() as u32));
        self.shuffles.extend(shuffles);
        is_done[start..][..SEGMENT].fill(true);
    }

    pub fn apply(&self, source: &[u8], target: &mut [u8]) {
        for &[from, to, length] in &self.blocks {
            target[to..][..length].copy_from_slice(&source[from..][..length]);
        }
        for &[from, to] in &self.singles {
            target[to as usize] = source[from as usize];
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(registers) = super::ssse3::Ssse3::detect() {
            return self.apply_in(registers, source, target);
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(registers) = super::neon::Neon::detect() {
            return self.apply_in(registers, source, target);
        }
        self.apply_byte_by_byte(source, target);
    }

    /// The registers must be one segment long.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn apply_in<R: Shuffles>(&self, registers: R, source: &[u8], target: &mut [u8]) {
        let segment = |start: u32| source[start as usize..].first_chunk().expect("a whole segment");
        registers.run(
            #[inline(always)]
            || {
                let mut shuffles = &self.shuffles[..];
                for &(start, count) in &self.segments {
                    let mut sum = registers.splat(0);
                    for (from, lanes) in shuffles.split_off(..count as usize).unwrap_or_default() {
                        sum = registers.or(sum, registers.shuffle(segment(*from), registers.load(lanes)));
                    }
                    registers.store(sum, &mut target[start as usize..]);
                }
                for Square { sources, targets } in &self.squares {
                    let mut rows = unrolled!(i in 0..16 => registers.load(segment(sources[i])));
                    // As in `transpose`: four rounds swap the number of a row with that of a lane.
                    for _ in 0..4 {
                        let pairs = unrolled!(i in 0..8 => registers.interleave(rows[i], rows[i + 8]));
                        rows = unrolled!(i in 0..16 => pairs[i / 2][i % 2]);
                    }
                    unrolled!(j in 0..16 => registers.store(rows[j], &mut target[targets[j] as usize..]));
                }
            },
        );
    }

    fn apply_byte_by_byte(&self, source: &[u8], target: &mut [u8]) {
        let starts =
            self.segments.iter().flat_map(|&(start, count)| (0..count).map(move |_| start));
        for (start, (from, lanes)) in starts.zip(&self.shuffles) {
            for (lane, &index) in lanes.iter().enumerate().filter(|&(_, &index)| index != NOTHING) {
                target[start as usize + lane] = source[*from as usize + usize::from(index)];
            }
        }
        for Square { sources, targets } in &self.squares {
            for (i, j) in (0..SEGMENT).flat_map(|i| (0..SEGMENT).map(move |j| (i, j))) {
                target[targets[j] as usize + i] = source[sources[i] as usize + j];
            }
        }
    }
}

impl Square {
    /// A key for sorting. In one of the two buffers, the segments of a square lie far apart. This
    /// order puts squares next to each other if they share cache lines there.
    fn place_in_order(&self) -> [u32; 3] {
        let sides = [&self.sources, &self.targets].map(|side| (side[0].abs_diff(side[1]), side[0]));
        let (stride, start) = sides[0].max(sides[1]);
        [start % stride / CACHE_LINE, start / stride, start]
    }
}

impl Map {
    /// The segments of the target that hold this byte and have no gap, the last one first.
    fn segments_with(&self, target: usize) -> impl Iterator<Item = (usize, [u32; SEGMENT])> {
        (target.saturating_sub(SEGMENT - 1)..=target).rev().filter_map(|start| {
            let sources = self.source_of[start..].first_chunk()?;
            (!sources.contains(&NONE)).then_some((start, *sources))
        })
    }

    /// The fewest segments of the source that hold these bytes.
    fn shuffles_for(&self, mut sources: [u32; SEGMENT]) -> Vec<(u32, [u8; SEGMENT])> {
        let (mut shuffles, last_start) = (Vec::new(), (self.target_of.len() - SEGMENT) as u32);
        while let Some(first) = sources.into_iter().min().filter(|&first| first != NONE) {
            let start = first.min(last_start);
            let take = |source: &mut u32| match *source - start {
                index @ 0..16 => {
                    *source = NONE;
                    index as u8
                }
                _ => NOTHING,
            };
            shuffles.push((start, sources.each_mut().map(take)));
        }
        shuffles
    }

    /// A square in which these bytes make one of the targets.
    fn square_with(&self, bytes: [u32; SEGMENT]) -> Option<Square> {
        let targets_from = |start: u32| self.target_of[start as usize..].first_chunk::<SEGMENT>();
        (0..=bytes.into_iter().min()?.min(SEGMENT as u32 - 1)).find_map(|back| {
            let sources = bytes.map(|byte| byte - back);
            let targets = *targets_from(sources[0]).filter(|targets| !targets.contains(&NONE))?;
            let fits =
                |(i, &start): (u32, &u32)| targets_from(start) == Some(&targets.map(|at| at + i));
            (0..).zip(&sources).all(fits).then_some(Square { sources, targets })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transpositions_and_reversals_of_any_shape() {
        for (rows, columns) in [(1, 70), (2, 9), (5, 223), (12, 40), (16, 16), (37, 50), (100, 17)]
        {
            for is_reversed in [false, true] {
                let column_of =
                    |at: u32| if is_reversed { columns - 1 - at / rows } else { at / rows };
                let pairs =
                    (0..rows * columns).map(|at| [at, 3 + at % rows * columns + column_of(at)]);
                let source: Vec<u8> = (0..rows * columns).map(|at| (at % 251) as u8 + 1).collect();
                let mut expected = vec![0; source.len() + 3];
                pairs.clone().for_each(|[from, to]| expected[to as usize] = source[from as usize]);

                let (plan, mut target) = (Permutation::new(pairs), vec![0; expected.len()]);
                plan.apply(&source, &mut target);
                assert_eq!(target, expected);
                assert_eq!(plan.squares.is_empty(), rows.min(columns) < 16);
                plan.segments.iter().for_each(|&(start, _)| target[start as usize] = 0);
                plan.squares.iter().for_each(|square| target[square.targets[1] as usize] = 0);
                plan.apply_byte_by_byte(&source, &mut target);
                assert_eq!(target, expected);
            }
        }
    }
}
