//! The dumps of `xxd`, `hexdump -C`, `od -t x1` and Wireshark. A line has an offset, some groups of
//! hex digits, and perhaps the same bytes as characters.

use super::cursor::{Cursor, Position, hex_value, without_0x};
use super::hex_words::is_digit;
use super::{Notation, Result, Syntax, Unknowns};

/// The most bytes that a `*` may stand for.
const MOST_REPEATED_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct DumpReader {
    /// The offset of the last line as it is written, and that line's bytes.
    last_offset: Option<String>,
    last_bytes: Vec<u8>,
    has_unknown: bool,
    /// The base of the offsets, once two of them have shown it.
    radix: Option<u32>,
    /// A `*`, which says that the last line repeats up to the next offset.
    star: Option<Position>,
}

impl DumpReader {
    /// If the line belongs to a dump, appends its bytes and returns true.
    pub fn read(
        &mut self,
        mut line: Cursor<'_>,
        (syntax, unknowns): (Syntax, &mut Unknowns),
        bytes: &mut Vec<u8>,
    ) -> Result<bool> {
        line.take_while(char::is_whitespace);
        let start = line;
        if self.last_offset.is_some() && line.rest().trim_end() == "*" {
            if self.has_unknown {
                return Err(start.error("a * cannot repeat a line with unknown symbols"));
            }
            self.star = Some(start.position());
            return Ok(true);
        }
        let offset = line.take_while(|c| c.is_ascii_alphanumeric());
        let offset = without_0x(offset).unwrap_or(offset);
        let has_colon = line.skip(":");
        let is_offset = hex_value(offset).is_some()
            && line.peek().is_none_or(char::is_whitespace)
            && (self.last_offset.is_some() || opens_dump(offset, has_colon, line.rest()));
        if syntax.notation != Notation::Hex || !is_offset {
            return Ok(false);
        } else if syntax.line_bytes.is_some() && !has_colon && !line.rest().contains('|') {
            // A frame may well begin with a group of zeros.
            return Ok(false);
        } else if syntax.line_bytes.is_some() {
            return Err(start.error("the lines of a dump are no frames; use --input-format hex"));
        }
        self.go_to(offset, start, bytes)?;
        let (line_bytes, unknown) = groups(line)?;
        for &index in &unknown {
            unknowns.mark(bytes.len() + index).map_err(|problem| start.error(problem))?;
        }
        (self.last_bytes, self.has_unknown) = (line_bytes, !unknown.is_empty());
        bytes.extend_from_slice(&self.last_bytes);
        Ok(true)
    }

    pub fn finish(&self) -> Result<()> {
        let problem = "no offset follows this *, so the number of repeated lines is unknown";
        self.star.map_or(Ok(()), |star| Err(star.error(problem)))
    }

    /// Checks that no line is missing before this offset, and appends the lines that a `*` left
    /// out.
    fn go_to(&mut self, offset: &str, at: Cursor<'_>, bytes: &mut Vec<u8>) -> Result<()> {
        let (last, size) = (self.last_offset.replace(offset.into()), self.last_bytes.len() as u64);
        let has_star = self.star.take().is_some();
        let begins_again = hex_value(offset) == Some(0) && !has_star;
        let Some(last) = last.filter(|_| !begins_again) else { return Ok(()) };
        let distance_in = |radix: u32| {
            let value = |digits: &str| u64::from_str_radix(digits, radix).ok();
            let distance = value(offset)?.checked_sub(value(&last)?)?;
            let repeats = size > 0 && distance > size && distance.is_multiple_of(size);
            (if has_star { repeats } else { distance == size }).then_some((radix, distance))
        };
        // `od` counts in octal, with seven digits.
        let likely = if offset.len() == 7 && !at.rest()[7..].starts_with(':') {
            [8, 16, 10]
        } else {
            [16, 8, 10]
        };
        let found = match self.radix {
            Some(radix) => distance_in(radix),
            None => likely.into_iter().find_map(distance_in),
        };
        let Some((radix, distance)) = found else {
            return Err(at.error(format!(
                "this offset does not follow from the line before, which has {size} bytes; is \
                 something missing?"
            )));
        };
        if distance > MOST_REPEATED_BYTES {
            return Err(at.error("the * before this offset stands for more than 64 MiB"));
        }
        self.radix = self.radix.or((distance >= 10).then_some(radix));
        bytes.extend(self.last_bytes.iter().cycle().take((distance - size) as usize));
        Ok(())
    }
}

/// Whether the first word of a line is an offset, and not data.
fn opens_dump(offset: &str, has_colon: bool, rest: &str) -> bool {
    let first_group = rest.split_whitespace().next().unwrap_or_default();
    let is_round = offset.starts_with("00") && offset.ends_with('0');
    let has_characters = rest.trim_end().ends_with('|') && rest.contains("  |");
    let is_wider = offset.len() >= 4 && first_group.len() == 2;
    let is_group = !first_group.is_empty() && first_group.chars().all(is_digit);
    is_group && (has_colon || (is_wider && (is_round || has_characters)))
}

/// The bytes of a line, which stand between its offset and its characters, and the indices of those
/// that are unknown.
fn groups(mut line: Cursor<'_>) -> Result<(Vec<u8>, Vec<usize>)> {
    let (mut bytes, mut swapped, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        let gap = line.take_while(char::is_whitespace).chars().count();
        let (at, characters) = (line, without_frame(line.rest()));
        let [agreeing, agreeing_swapped] = [&bytes, &swapped].map(|b| agreement(b, characters));
        let has_room = characters.chars().count() <= bytes.len() + bytes.len() / 9;
        if has_room && agreeing_swapped > agreeing + 1 {
            return Err(at.error("this dump shows little-endian words; make it with plain `xxd`"));
        }
        // Someone may have changed some bytes and not their characters.
        let is_alike = match gap {
            1 => agreeing == characters.len() && agreeing == bytes.len() && agreeing > 2,
            _ => 2 * agreeing > characters.len() && 2 * agreeing >= bytes.len(),
        };
        let word = line.take_while(|c| !c.is_whitespace());
        let group = hex::decode(word.replace('?', "0")).ok();
        let stands_apart = gap > 2 || (gap == 2 && group.is_none());
        if word.is_empty() || (has_room && (is_alike || stands_apart || at.rest().starts_with('|')))
        {
            return Ok((bytes, unknown));
        }
        let group =
            group.ok_or_else(|| at.error("expected pairs of hex digits in this line of a dump"))?;
        let pairs = (bytes.len()..).zip(word.as_bytes().chunks(2));
        unknown.extend(pairs.filter(|(_, pair)| pair.contains(&b'?')).map(|(index, _)| index));
        bytes.extend(&group);
        swapped.extend(group.iter().rev());
    }
}

/// The characters of a line, without the bars or angles that some programs put around them.
fn without_frame(text: &str) -> &str {
    let text = text.trim_end();
    let between = |left: char, right: char| text.strip_prefix(left)?.strip_suffix(right);
    between('|', '|').or(between('>', '<')).unwrap_or(text).trim()
}

/// How many of the characters are those that a dump shows for these bytes.
fn agreement(bytes: &[u8], characters: &str) -> usize {
    let shown = bytes.iter().skip_while(|&&byte| byte == b' ');
    let shown = shown.map(|&byte| if (b' '..=b'~').contains(&byte) { byte as char } else { '.' });
    shown.zip(characters.chars()).filter(|(expected, found)| expected == found).count()
}
