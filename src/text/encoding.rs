//! From the bytes of a text file to its characters.

use std::io::Read;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{MAX_BYTES, TextError};

/// What MS-DOS put at the end of a file, and what pads a file.
pub(super) const END_MARKS: [char; 2] = ['\x1a', '\0'];

/// A file is converted this many bytes at a time, so that it is never in memory twice.
const BLOCK_BYTES: u64 = 64 << 10;

/// This many bytes are enough for a byte-order mark, or to show UTF-16 without one.
const START_BYTES: usize = 4;

/// Reads all of a text file, with "\n" for its line ends.
pub fn read(mut input: impl Read) -> Result<String, TextError> {
    let (mut transcoder, mut text, mut bytes_read) = (Transcoder::default(), String::new(), 0);
    loop {
        let mut block = Vec::new();
        bytes_read += input.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)? as u64;
        transcoder.push(&block, &mut text);
        if bytes_read.max(text.len() as u64) > MAX_BYTES {
            return Err(TextError::TooLarge);
        } else if block.is_empty() {
            break;
        }
    }
    text.truncate(text.trim_end_matches(END_MARKS).len());
    if text.contains(is_binary) { Err(TextError::Binary) } else { Ok(text) }
}

/// Whether no text has this character.
pub(super) fn is_binary(character: char) -> bool {
    character.is_ascii_control() && !character.is_whitespace()
}

/// Converts a text to UTF-8 as it arrives, with "\n" for its line ends.
#[derive(Default)]
pub(super) struct Transcoder {
    /// Absent until the first bytes have shown the encoding. They wait in `start`.
    decoder: Option<Decoder>,
    start: Vec<u8>,
    follows_return: bool,
}

impl Transcoder {
    /// Appends the characters of the next block to `text`. An empty block ends the input.
    pub fn push(&mut self, block: &[u8], text: &mut String) {
        let is_last = block.is_empty();
        if self.decoder.is_some() {
            return self.convert(block, is_last, text);
        }
        self.start.extend_from_slice(block);
        if is_last || self.start.len() >= START_BYTES {
            let start = std::mem::take(&mut self.start);
            self.convert(&start, is_last, text);
        }
    }

    fn convert(&mut self, block: &[u8], is_last: bool, text: &mut String) {
        // All data is ASCII, so other code pages can differ from UTF-8 only in comments and titles.
        let encoding = || Encoding::for_bom(block).map_or_else(|| guess(block), |found| found.0);
        let decoder = self.decoder.get_or_insert_with(|| encoding().new_decoder_with_bom_removal());
        // No byte becomes more than three.
        let mut part = String::with_capacity(3 * block.len() + 8);
        let _ = decoder.decode_to_string(block, &mut part, is_last);
        let Some(last) = part.chars().next_back() else { return };
        let rest = part.strip_prefix('\n').filter(|_| self.follows_return).unwrap_or(&part);
        *text +=
            &rest.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
        self.follows_return = last == '\r';
    }
}

/// ASCII in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first: usize| {
        4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ => UTF_8,
    }
}
