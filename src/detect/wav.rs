//! The header of a WAV file, in which audio programs store a demodulator's soft values.

use crate::stream::Format;

/// A header is looked for in this many bytes.
const MOST_HEADER_BYTES: usize = 64 << 10;

/// The codes of a format: integers, floats, and a code that stands further on.
const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;

/// What a header says. The channels take turns, as I and Q do.
#[derive(Clone, Copy)]
pub struct Wav {
    /// Absent if the samples are of a kind that is not read.
    pub format: Option<Format>,
    pub header_bytes: usize,
}

impl Wav {
    /// The header with which an input begins, if it has a whole one.
    pub fn of(input: &[u8]) -> Option<Self> {
        let input = &input[..input.len().min(MOST_HEADER_BYTES)];
        if !Self::has_signature(input) {
            return None;
        }
        let (mut at, mut format) = (12, None);
        loop {
            let (name, rest) = input.get(at..)?.split_first_chunk()?;
            let (size, body) = rest.split_first_chunk()?;
            match name {
                b"fmt " => format = format_of(body),
                // A program that writes to a pipe cannot know the size of the data.
                b"data" => return Some(Self { format, header_bytes: at + 8 }),
                _ => (),
            }
            at +=
                8 + (u32::from_le_bytes(*size) as usize).min(MOST_HEADER_BYTES).next_multiple_of(2);
        }
    }

    /// Whether more bytes could make a header of these.
    pub fn may_follow(input: &[u8]) -> bool {
        input.len() < MOST_HEADER_BYTES && Self::has_signature(input) && Self::of(input).is_none()
    }

    /// Whether the bytes agree with a header's first twelve, as far as they go.
    fn has_signature(input: &[u8]) -> bool {
        let has = |at: usize, text: &[u8]| input.iter().skip(at).zip(text).all(|(a, b)| a == b);
        (has(0, b"RIFF") || has(0, b"RF64")) && has(8, b"WAVE")
    }
}

fn format_of(body: &[u8]) -> Option<Format> {
    let word = |at: usize| Some(u16::from_le_bytes(*body.get(at..)?.first_chunk()?));
    let kind = if word(0)? == EXTENSIBLE { word(24)? } else { word(0)? };
    match (kind, word(14)?) {
        (PCM, 8) => Some(Format::U8),
        (PCM, 16) => Some(Format::S16),
        (FLOAT, 32) => Some(Format::F32),
        _ => None,
    }
}
