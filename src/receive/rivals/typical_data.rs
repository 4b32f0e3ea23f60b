//! What the data of a stream is usually like, judging by a few frames that decoded.
//!
//! Frames often begin alike: with a header, or with common letters. A burst over such bytes would
//! otherwise pass for a slip, since the bytes after the frame then match its corrections.

use crate::receive::Framing;

/// A value is common if at least one byte in this many has it.
const COMMON_SHARE: usize = 48;

pub struct TypicalData {
    framing: Framing,
    /// Some codewords of one rhythm as on the air, each with the position at which it begins.
    examples: Vec<(i64, Vec<u8>)>,
    /// For each value of a byte without the randomiser, whether it is common in their data.
    is_common: [bool; 256],
}

impl TypicalData {
    pub fn new(framing: &Framing, examples: Vec<(i64, Vec<u8>)>) -> Self {
        let mut counts = [0; 256];
        for (_, word) in &examples {
            let (parity, word) =
                (framing.code().parity_range(word.len()), framing.randomized(word));
            for data in [&word[..parity.start], &word[parity.end..]] {
                data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            }
        }
        // Runs of zeros are recognised by themselves, and would hide how even the rest is.
        counts[0] = 0;
        let least = (counts.iter().sum::<usize>() / COMMON_SHARE).max(6);
        let is_bytes = framing.code().field().degree() == 8;
        Self {
            framing: framing.clone(),
            examples,
            is_common: counts.map(|count| is_bytes && count >= least),
        }
    }

    /// For each example, its bytes before, at and after the place in a frame that `position` has.
    /// Two kinds of example are left out, because they would only confirm themselves: the one that
    /// contains `position`, and one that is a shifted copy of the frame at `own_start`.
    pub fn counterparts(
        &self,
        position: i64,
        own_start: i64,
    ) -> impl Iterator<Item = [Option<u8>; 3]> {
        let others = self.examples.iter().filter(move |(start, word)| {
            2 * (start - own_start).unsigned_abs() > word.len() as u64
                && !(*start..start + word.len() as i64).contains(&position)
        });
        others.map(move |(start, word)| {
            [-1, 0, 1].map(|step| word.get(self.index_in_frame(position + step - start)).copied())
        })
    }

    fn index_in_frame(&self, distance: i64) -> usize {
        distance.rem_euclid(self.framing.frame_bytes() as i64) as usize
    }

    /// Whether `byte` on the air at `position` stands for a common value.
    pub fn is_common(&self, position: i64, byte: u8) -> bool {
        self.examples.first().is_some_and(|(start, _)| {
            let index = self.index_in_frame(position - start);
            self.is_common[usize::from(byte ^ self.framing.mask_at(index))]
        })
    }
}
