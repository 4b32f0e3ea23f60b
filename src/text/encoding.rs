//! From the bytes of a text file to its characters.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{MAX_BYTES, TextError};

/// What MS-DOS put at the end of a file.
const END_OF_FILE: char = '\x1a';

/// A file is converted so many bytes at a time, so that it is never in memory twice.
const BLOCK_BYTES: u64 = 64 << 10;

/// Reads all of a text file, with "\n" for its line ends.
pub fn read(mut input: impl Read) -> Result<String, TextError> {
    let mut next_block = || {
        let mut block = Vec::new();
        input.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).map(|_| block)
    };
    let mut block = next_block()?;
    // All data is ASCII, so other code pages can differ from UTF-8 only in comments and titles.
    let encoding =
        Encoding::for_bom(&block).map_or_else(|| guess(&block), |(encoding, _)| encoding);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let (mut text, mut bytes_read, mut follows_return) = (String::new(), 0, false);
    loop {
        // No byte becomes more than three.
        let mut part = String::with_capacity(3 * block.len() + 8);
        let _ = decoder.decode_to_string(&block, &mut part, block.is_empty());
        let part = if follows_return { part.strip_prefix('\n').unwrap_or(&part) } else { &part };
        text += &part.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
        follows_return = part.ends_with('\r');
        bytes_read += block.len() as u64;
        if bytes_read.max(text.len() as u64) > MAX_BYTES {
            return Err(TextError::TooLarge);
        } else if block.is_empty() {
            break;
        }
        block = next_block()?;
    }
    text.truncate(text.trim_end_matches([END_OF_FILE, '\0']).len());
    let is_binary = text.contains(|c: char| c.is_ascii_control() && !c.is_whitespace());
    if is_binary { Err(TextError::Binary) } else { Ok(text) }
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
