//! String literals with escapes, as Python and C write them: `b'ab\x00\n'`.

use super::Result;
use super::cursor::{Cursor, hex_value, is_hex};

/// With fewer hex digits than this, `b'cafe'` may as well mean its letters.
const LEAST_HEX_DIGITS: usize = 8;

/// What the text after an opening quote is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    /// Each character or escape is a byte.
    Bytes,
    /// Numbers, for which the quotes mean nothing.
    Numbers,
}

/// `cursor` stands after the quote. `earlier` is what the literal before this one held.
pub fn contents(
    cursor: Cursor<'_>,
    quote: char,
    has_b: bool,
    earlier: Option<Contents>,
) -> Result<Contents> {
    let inside = cursor.rest().split(quote).next().unwrap_or_default();
    // Python's `hexlify` gives a bytes literal of hex digits.
    let may_be_hex = is_hex(inside) && inside.len().is_multiple_of(2);
    match earlier {
        _ if inside.contains('\\') || (has_b && !may_be_hex) => Ok(Contents::Bytes),
        Some(earlier) => Ok(earlier),
        None if has_b && inside.len() < LEAST_HEX_DIGITS => Err(cursor.error(format!(
            "b'{inside}' may be hex digits or letters; drop the b, or write each byte with \\x"
        ))),
        None => Ok(Contents::Numbers),
    }
}

/// Appends the bytes up to the closing quote, and returns whether that was reached.
pub fn read(cursor: &mut Cursor<'_>, quote: char, bytes: &mut Vec<u8>) -> Result<bool> {
    loop {
        let at = *cursor;
        match cursor.take_character() {
            None => return Ok(false),
            Some(character) if character == quote => return Ok(true),
            Some('\\') => bytes.push(escape(cursor).ok_or_else(|| at.error(NO_BYTE))?),
            Some(character @ ' '..='~') => bytes.push(character as u8),
            Some(other) => {
                return Err(at.error(format!("{other:?} is no single byte; write it with \\x")));
            }
        }
    }
}

pub const NO_BYTE: &str = "this escape stands for no byte; \\x takes two hex digits";

/// The byte that an escape stands for. `cursor` stands after the backslash.
pub fn escape(cursor: &mut Cursor<'_>) -> Option<u8> {
    let rest = cursor.rest();
    let octal = rest.bytes().take(3).take_while(|digit| (b'0'..=b'7').contains(digit)).count();
    let (length, byte) = match rest.bytes().next()? {
        b'x' | b'X' => (3, hex_value(rest.get(1..3)?)? as u8),
        b'0'..=b'7' => (octal, u8::from_str_radix(&rest[..octal], 8).ok()?),
        b'a' => (1, 7),
        b'b' => (1, 8),
        b't' => (1, 9),
        b'n' => (1, 10),
        b'v' => (1, 11),
        b'f' => (1, 12),
        b'r' => (1, 13),
        itself @ (b'\\' | b'\'' | b'"' | b'?') => (1, itself),
        _ => return None,
    };
    *cursor = cursor.advanced(length);
    Some(byte)
}
