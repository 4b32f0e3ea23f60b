//! Streams of frames as a sender makes them, and what the receiver makes of them.

use irs_codec::receive::{Doubt, Frames, Framing, Randomizer, Receiver, Summary};
use irs_codec::{Code, Encoder, Options, Rung};
use rand::prelude::*;

use super::random_symbols;

/// What the frames carry. Regular data gives a shifted frame more ways to look right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Random,
    /// Each frame opens with six fixed bytes and a counter.
    Telemetry,
    /// Lines of words and numbers.
    Text,
    /// Short files between long runs of zeros.
    Tarball,
    /// The same, with a byte that is not zero in the middle of every frame.
    Sparse,
}

impl Content {
    pub const ALL: [Self; 4] = [Self::Random, Self::Telemetry, Self::Text, Self::Tarball];

    pub fn generate(self, code: &Code, frames: usize, rng: &mut SmallRng) -> Vec<u8> {
        let size = code.data_bytes();
        let mut data = random_symbols(code, frames * size, rng);
        match self {
            Self::Random => (),
            Self::Telemetry => {
                for (frame, count) in data.chunks_mut(size).zip((0u8..=255).cycle()) {
                    frame[..7].copy_from_slice(&[0x49, 0xd0, 0x21, 0x07, 0x00, 0x5a, count]);
                }
            }
            Self::Text => {
                let words = ["the ", "frame ", "is ", "read ", "late\n", "    ", "17 ", "2048\n"];
                let text = std::iter::repeat_with(|| words.choose(rng).unwrap().bytes()).flatten();
                data.iter_mut().zip(text).for_each(|(byte, letter)| *byte = letter);
            }
            Self::Sparse => {
                data = Self::Tarball.generate(code, frames, rng);
                data.chunks_mut(size).for_each(|frame| frame[size / 2] = rng.random_range(1..=255));
            }
            Self::Tarball => {
                let mut start = rng.random_range(0..size);
                while start < data.len() {
                    let end = data.len().min(start + rng.random_range(1..3 * size));
                    data[start..end].fill(0);
                    start = end + rng.random_range(1..2 * size);
                }
            }
        }
        data
    }
}

/// The bytes that a sender makes of this data.
pub fn transmit(framing: &Framing, data: &[u8]) -> Vec<u8> {
    let (code, mut frames) = (framing.code(), Vec::new());
    Encoder::new(code).encode(data, &mut frames).unwrap();
    let sequence = match framing.randomizer() {
        Randomizer::None => vec![0],
        _ => ccsds_sequence(),
    };
    let mut sent = Vec::new();
    for frame in frames.chunks(code.frame_bytes()) {
        sent.extend_from_slice(framing.marker());
        sent.extend(frame.iter().zip(sequence.iter().cycle()).map(|(byte, mask)| byte ^ mask));
    }
    sent
}

/// One period of the 255-bit randomiser, from its recurrence.
fn ccsds_sequence() -> Vec<u8> {
    let mut bits = vec![1u8; 8];
    for i in 0..255 * 8 - 8 {
        bits.push(bits[i] ^ bits[i + 3] ^ bits[i + 5] ^ bits[i + 7]);
    }
    bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit)).collect()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReceivedFrame {
    pub is_good: bool,
    pub data: Vec<u8>,
    pub bit_offset: u64,
    pub doubt: Option<Doubt>,
    pub symbols_corrected: usize,
    pub rung: Option<Rung>,
    /// For soft values: the orientation, and Es/N0 in hundredths of a dB.
    pub signal: Option<(String, i32)>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Reception {
    pub frames: Vec<ReceivedFrame>,
    pub summary: Summary,
}

/// Pushes the input into a receiver, in pieces of this size.
pub fn receive(framing: &Framing, options: Options, input: &[u8], piece_bytes: usize) -> Reception {
    let mut receiver = Receiver::new(framing.clone(), options).unwrap();
    let mut frames = Vec::new();
    let mut collect = |finished: &Frames| {
        frames.extend(finished.iter().map(|frame| ReceivedFrame {
            is_good: frame.is_good(),
            data: frame.data().into(),
            bit_offset: frame.bit_offset(),
            doubt: frame.doubt(),
            symbols_corrected: frame.report().symbols_corrected(),
            rung: frame.report().rung(),
            signal: frame.orientation().zip(frame.es_n0_db()).map(|(orientation, decibels)| {
                (orientation.to_string(), (100.0 * decibels) as i32)
            }),
        }));
    };
    input.chunks(piece_bytes).for_each(|piece| collect(receiver.push(piece).unwrap()));
    let (last_frames, summary) = receiver.finish().unwrap();
    collect(&last_frames);
    Reception { frames, summary }
}

impl Reception {
    pub fn good(&self) -> impl Iterator<Item = &[u8]> {
        self.frames.iter().filter(|frame| frame.is_good).map(|frame| &frame.data[..])
    }

    /// Matches the good frames with those that were sent, in order. Returns the indices of the sent
    /// frames that came out, and the good frames that were not sent there.
    pub fn compare<'a>(&'a self, data: &[u8], size: usize) -> (Vec<usize>, Vec<&'a [u8]>) {
        let (sent, good): (Vec<_>, Vec<_>) = (data.chunks(size).collect(), self.good().collect());
        // The longest common subsequence, since equal frames of zeros could be matched many ways.
        let mut longest = vec![vec![0; good.len() + 1]; sent.len() + 1];
        for i in (0..sent.len()).rev() {
            for j in (0..good.len()).rev() {
                let worth = if sent[i].iter().any(|&byte| byte != 0) { sent.len() } else { 1 };
                let matched = if sent[i] == good[j] { worth + longest[i + 1][j + 1] } else { 0 };
                longest[i][j] = matched.max(longest[i + 1][j]).max(longest[i][j + 1]);
            }
        }
        let (mut recovered, mut wrong, mut i) = (Vec::new(), Vec::new(), 0);
        for (j, &frame) in good.iter().enumerate() {
            while i < sent.len() && sent[i] != frame && longest[i][j] == longest[i + 1][j] {
                if longest[i][j] == longest[i][j + 1] {
                    break;
                }
                i += 1;
            }
            if sent.get(i) == Some(&frame) && longest[i][j] > longest[i + 1][j + 1] {
                recovered.push(i);
                i += 1;
            } else {
                wrong.push(frame);
            }
        }
        (recovered, wrong)
    }
}
