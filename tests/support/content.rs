//! What the frames carry. Regular data gives a shifted frame more ways to look right.

use irs_codec::Code;
use irs_codec::field::Field;

use super::dice::Dice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Random,
    /// Each frame opens with six fixed bytes and a counter.
    Telemetry,
    /// Lines of words and numbers.
    Text,
    /// The same, with a zero after each letter.
    Utf16,
    /// Numbers below 300, in four bytes each.
    SmallIntegers,
    /// Short files between long runs of zeros.
    Tarball,
    /// The same, with a byte that is not zero in the middle of every frame.
    Sparse,
    /// Frames that are all alike, but for a counter.
    Idle,
}

impl Content {
    pub const ALL: [Self; 7] = [
        Self::Random,
        Self::Telemetry,
        Self::Text,
        Self::Utf16,
        Self::SmallIntegers,
        Self::Tarball,
        Self::Idle,
    ];

    pub fn generate(self, code: &Code, frames: usize, dice: &mut Dice) -> Vec<u8> {
        let size = code.data_bytes();
        let mut data = dice.bytes(frames * size);
        match self {
            Self::Random => (),
            Self::Telemetry => add_headers(&mut data, size),
            Self::Text => fill(&mut data, text(dice)),
            Self::Utf16 => fill(&mut data, text(dice).flat_map(|letter| [letter, 0])),
            Self::SmallIntegers => {
                let numbers = std::iter::repeat_with(|| dice.below(300) as u32);
                fill(&mut data, numbers.flat_map(u32::to_le_bytes));
            }
            Self::Tarball => {
                let mut start = dice.below(size);
                while start < data.len() {
                    let end = data.len().min(start + dice.between(1, 3 * size));
                    data[start..end].fill(0);
                    start = end + dice.between(1, 2 * size);
                }
            }
            Self::Sparse => {
                data = Self::Tarball.generate(code, frames, dice);
                data.chunks_mut(size).for_each(|frame| frame[size / 2] = 1 | dice.below(256) as u8);
            }
            Self::Idle => {
                data.fill(dice.one_of(&[0, 0x55]));
                add_headers(&mut data, size);
            }
        }
        confine(code, &mut data);
        data
    }
}

/// Clears the bits that lie outside the code's symbols.
pub fn confine(code: &Code, symbols: &mut [u8]) {
    let masks = (code.field().order() as u32 - 1).to_le_bytes();
    let masks = masks[..code.symbol_bytes()].iter().cycle();
    symbols.iter_mut().zip(masks).for_each(|(byte, mask)| *byte &= mask);
}

fn fill(data: &mut [u8], bytes: impl Iterator<Item = u8>) {
    data.iter_mut().zip(bytes).for_each(|(target, byte)| *target = byte);
}

fn add_headers(data: &mut [u8], size: usize) {
    for (frame, count) in data.chunks_mut(size).zip((0u8..=255).cycle()) {
        fill(frame, [0x49, 0xd0, 0x21, 0x07, 0x00, 0x5a, count].into_iter());
    }
}

fn text(dice: &mut Dice) -> impl Iterator<Item = u8> {
    let words = ["the ", "frame ", "is ", "read ", "late\n", "    ", "17 ", "2048\n"];
    std::iter::repeat_with(move || dice.one_of(&words).bytes()).flatten()
}
