//! What stands around the numbers of a list, and is no data: titles, names and the words of a
//! programming language.

use super::cursor::{is_hex, without_0x};

/// The functions and types that wrap a list of bytes.
#[rustfmt::skip]
const WRAPPERS: [&str; 21] = [
    "array", "asarray", "byte", "bytearray", "byteArrayOf", "bytes", "char", "from", "fromhex",
    "GF", "int", "list", "new", "tuple", "u8", "uint8", "uint8_t", "Uint8Array", "unhexlify",
    "unsigned", "vec!",
];

/// The suffixes that give a number its type.
const SUFFIXES: [&str; 6] = ["_u8", "_u16", "u8", "u16", "u", "U"];

/// A name is looked for in this many bytes.
const LONGEST_NAME: usize = 200;

/// A title may have a few numbers of up to this length, such as a year.
const LONGEST_NUMBER_IN_TITLE: usize = 4;

/// Whether a word is such as `bytearray` or `np.array`.
pub fn is_wrapper(word: &str) -> bool {
    let is_name = word.starts_with(|first: char| first.is_ascii_alphabetic());
    is_name && word.rsplit('.').next().is_some_and(|last| WRAPPERS.contains(&last))
}

pub fn without_suffix(word: &str) -> &str {
    SUFFIXES.iter().find_map(|suffix| word.strip_suffix(suffix)).unwrap_or(word)
}

/// The declaration or label with which a text begins, up to its `=` or `:`. Examples are
/// `uint8_t word[4] =`, `"data":` and `Frame 3:`.
pub fn name(text: &str) -> Option<&str> {
    if !text.starts_with(|first: char| first.is_alphabetic() || "_\"'".contains(first)) {
        return None;
    }
    let text = &text[..text.floor_char_boundary(LONGEST_NAME)];
    let ends_label = |&(at, _): &(usize, &str)| {
        text[at + 1..].chars().next().is_none_or(|next| " \t\"'[".contains(next))
    };
    let declaration = text.find('=').filter(|&at| is_name(&text[..at], true));
    let colon = || text.match_indices(':').find(ends_label).map(|(at, _)| at);
    let label = || colon().filter(|&at| is_name(&text[..at], false));
    declaration.or_else(label).map(|at| &text[..=at])
}

fn is_name(text: &str, may_be_hex: bool) -> bool {
    let count = |characters: &[char]| text.matches(characters).count();
    let is_closed = count(&['(', '[', '{']) == count(&[')', ']', '}'])
        && count(&['"']).is_multiple_of(2)
        && count(&['\'']).is_multiple_of(2);
    let mut words = words(text);
    let starts_well = match words.next() {
        Some(first) if is_number(first) => may_be_hex && first.len() <= 8 && words.next().is_none(),
        first => first.is_some(),
    };
    starts_well && is_closed && !text.contains([',', '\\', '#', '/'])
}

/// Whether a line is mostly words, like a heading or the command that printed the list. The heading
/// of a table with several columns is no title, since not every column would be data.
pub fn is_title(line: &str) -> bool {
    let is_prose = |word: &str| {
        let letters = word.chars().filter(|c| c.is_alphabetic() && !c.is_ascii_hexdigit()).count();
        !is_number(word) && 4 * letters > word.len()
    };
    let line = line.trim().trim_end_matches([',', ';']).trim_matches('"');
    let has_unknown = line.split_whitespace().any(|word| word.starts_with('?'));
    let is_code = has_unknown
        || line.contains([',', ';', '|', '\t', '\\', '\'', '"', '[', '{', '#', '='])
        || line.starts_with('/')
        || words(line).any(is_wrapper) && line.ends_with('(');
    let (prose, others): (Vec<&str>, Vec<&str>) = words(line).partition(|word| is_prose(word));
    !is_code
        && words(line).next().is_some_and(is_prose)
        && others.len() <= prose.len()
        && others.iter().all(|word| word.len() <= LONGEST_NUMBER_IN_TITLE)
        && name(line).is_none()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn is_number(word: &str) -> bool {
    let word = without_suffix(word);
    is_hex(without_0x(word).or(word.strip_suffix(['h', 'H'])).unwrap_or(word))
}
