//! Streams of frames as a sender makes them, and what the receiver makes of them.

use irs_codec::receive::{Doubt, Frames, Framing, Randomizer, Receiver, Summary};
use irs_codec::{Encoder, Options, Rung};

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
pub fn ccsds_sequence() -> Vec<u8> {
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
        self.compare_frames(&Vec::from_iter(data.chunks(size)))
    }

    /// The same, for frames that need not have one size.
    pub fn compare_frames<'a>(&'a self, sent: &[&[u8]]) -> (Vec<usize>, Vec<&'a [u8]>) {
        let good = Vec::from_iter(self.good());
        // The longest common subsequence, since equal frames of zeros could be matched many ways.
        let mut longest = vec![vec![0; good.len() + 1]; sent.len() + 1];
        for i in (0..sent.len()).rev() {
            let worth = if sent[i].iter().any(|&byte| byte != 0) { sent.len() } else { 1 };
            for j in (0..good.len()).rev() {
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
