//! From the bytes of a text file to its characters.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::TextError;

/// What MS-DOS put at the end of a file.
const END_OF_FILE: char = '\x1a';

pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    // All data is ASCII, so other code pages can differ from UTF-8 only in comments and titles.
    let encoding = Encoding::for_bom(bytes).map_or_else(|| guess(bytes), |(encoding, _)| encoding);
    let (text, _) = encoding.decode_with_bom_removal(bytes);
    let text = text.trim_end_matches([END_OF_FILE, '\0']);
    if text.contains(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        return Err(TextError::Binary);
    }
    Ok(text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n"))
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
