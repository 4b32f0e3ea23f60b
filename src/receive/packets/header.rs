//! The headers that give a packet's length, and how likely each length is.

use std::sync::LazyLock;

use crate::receive::choose::costs::WRONG_LENGTH;
use crate::receive::sync::uncoded_evidence;
use crate::receive::{Framing, Randomizer};

/// Each parity bit of the Golay word, the highest first, is the parity of the data under a mask.
const GOLAY_MASKS: [u32; 12] =
    [0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe];

/// The Golay word for each value of the data. Its parity comes first.
static GOLAY_WORDS: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let parity = |data: u32| {
        GOLAY_MASKS.iter().fold(0, |bits, mask| bits << 1 | (data & mask).count_ones() & 1)
    };
    (0..1 << 12).map(|data| parity(data) << 12 | data).collect()
});

/// For each syndrome, errors of the least weight that give it. That is never more than four.
static GOLAY_ERRORS: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let (mut errors, mut last) = (vec![0; 1 << 12], vec![0]);
    while !last.is_empty() {
        let heavier = last.iter().flat_map(|lighter| (0..24).map(move |bit| lighter | 1 << bit));
        let is_new = |&pattern: &u32| {
            let known = &mut errors[golay_syndrome(pattern)];
            let is_new = *known == 0;
            *known = if is_new { pattern } else { *known };
            is_new
        };
        last = heavier.filter(is_new).collect();
    }
    errors
});

fn golay_syndrome(word: u32) -> usize {
    ((word ^ GOLAY_WORDS[word as usize & 0xfff]) >> 12) as usize
}

/// The flags above the length in a Golay word's data.
const HAS_INNER_CODE: usize = 0x100;
const IS_RANDOMIZED: usize = 0x200;
const HAS_PARITY: usize = 0x400;

/// Contradicting a value of the mean size costs this many bits, as it does in a marker.
const BITS_OF_VALUE: i32 = 4;

#[derive(Clone, Copy)]
pub enum Header {
    /// All packets have whole codewords.
    None,
    Golay {
        has_flags: bool,
    },
    /// Words of 64 bits, each with the length that it stands for.
    Words(&'static [(u64, usize)]),
}

/// What a header says about its codeword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub bytes: usize,
    /// Whether the framing's randomiser and mask are on it.
    pub is_masked: bool,
    /// If false, it has a coding that is not read.
    pub is_readable: bool,
}

impl Shape {
    pub fn usual(framing: &Framing, bytes: usize) -> Self {
        let is_masked = framing.randomizer() != Randomizer::None || !framing.mask().is_empty();
        Self { bytes, is_masked, is_readable: true }
    }
}

impl Header {
    pub fn bits(self) -> usize {
        match self {
            Self::None => 0,
            Self::Golay { .. } => 24,
            Self::Words(_) => 64,
        }
    }

    fn count(self) -> usize {
        match self {
            Self::None => 1,
            Self::Golay { .. } => GOLAY_WORDS.len(),
            Self::Words(words) => words.len(),
        }
    }

    fn word(self, index: usize) -> u64 {
        match self {
            Self::None => 0,
            Self::Golay { .. } => GOLAY_WORDS[index].into(),
            Self::Words(words) => words[index].0,
        }
    }

    /// What the word with this index says. `whole` is the shape of a whole codeword.
    fn shape(self, index: usize, whole: Shape) -> Shape {
        match self {
            Self::None => whole,
            Self::Golay { has_flags: false } => Shape { bytes: index & 0xff, ..whole },
            Self::Golay { has_flags: true } => Shape {
                bytes: index & 0xff,
                is_masked: whole.is_masked && index & IS_RANDOMIZED != 0,
                is_readable: index & (HAS_INNER_CODE | HAS_PARITY) == HAS_PARITY,
            },
            Self::Words(words) => Shape { bytes: words[index].1, ..whole },
        }
    }

    /// The header for a shape, as +1 and −1.
    pub fn values(self, shape: Shape) -> Vec<i8> {
        let index = match self {
            Self::Golay { has_flags: true } => {
                shape.bytes | HAS_PARITY | if shape.is_masked { IS_RANDOMIZED } else { 0 }
            }
            Self::Golay { has_flags: false } => shape.bytes,
            _ => (0..self.count()).find(|&index| self.shape(index, shape) == shape).unwrap_or(0),
        };
        self.signs(index)[..self.bits()].into()
    }

    fn signs(self, index: usize) -> [i8; 64] {
        let word = self.word(index).unbounded_shl(64 - self.bits() as u32);
        // This product gives each byte one bit of `byte`, the first its highest.
        let spread = |byte: u8| {
            u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) >> 7 & 0x0101_0101_0101_0101
        };
        bytemuck::cast(word.to_be_bytes().map(|byte| (!(spread(byte) * 0xfe)).to_le_bytes()))
    }

    /// The shape that a classic decoder reads, and the evidence that these values are a header at all.
    pub fn read(self, values: &[i8], whole: Shape) -> (Shape, f32) {
        let index = if let Self::Golay { .. } = self {
            let signs = values.iter().fold(0, |word, &value| word << 1 | u32::from(value > 0));
            (signs ^ GOLAY_ERRORS[golay_syndrome(signs)]) as usize % self.count()
        } else {
            let agreement = |&index: &usize| -> i32 {
                values
                    .iter()
                    .zip(self.signs(index))
                    .map(|(&value, sign)| i32::from(value) * i32::from(sign))
                    .sum()
            };
            (0..self.count()).max_by_key(agreement).unwrap_or(0)
        };
        let bits = uncoded_evidence(values, &self.signs(index))[0] - (self.count() as f32).log2();
        (self.shape(index, whole), bits.max(0.0))
    }

    /// Each readable shape, with the bits by which it is less likely than the likeliest shape.
    pub fn costs(self, values: &[i8], whole: Shape) -> Vec<(Shape, i32)> {
        let distances = self.distances(values);
        let least = distances.iter().copied().min().unwrap_or(0);
        let sum = values.iter().map(|&value| i32::from(value).abs()).sum::<i32>().max(1);
        let mut costs = Vec::from_iter(distances.iter().enumerate().map(|(index, distance)| {
            let bits = BITS_OF_VALUE * (distance - least) * values.len() as i32 / sum;
            (self.shape(index, whole), bits.min(WRONG_LENGTH))
        }));
        costs.retain(|(shape, _)| shape.is_readable);
        costs.sort_unstable_by_key(|&(shape, cost)| (shape.is_masked, shape.bytes, cost));
        costs.dedup_by_key(|(shape, _)| *shape);
        costs
    }

    /// For each word, the sum of the sizes of the values that contradict it.
    fn distances(self, values: &[i8]) -> Vec<i32> {
        // For each four values from the last on, that sum for each of the 16 patterns.
        let tables = Vec::from_iter(values.rchunks_exact(4).map(|values| {
            std::array::from_fn::<i32, 16, _>(|bits| {
                let against = |(place, &value): (usize, &i8)| {
                    i32::from(if bits & 8 >> place == 0 { value } else { -value }).max(0)
                };
                values.iter().enumerate().map(against).sum()
            })
        }));
        let distance = |word: u64| {
            (0..).zip(&tables).map(|(at, table)| table[(word >> (4 * at)) as usize % 16]).sum()
        };
        (0..self.count()).map(|index| distance(self.word(index))).collect()
    }
}
