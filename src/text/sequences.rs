//! Sequences of symbols, one a record, that may end in wild cards.

use super::records::{MOST_VALUES, Record, Records, Token};
use super::{Notation, SymbolReader, Syntax, TextError};
use crate::field::Field;

/// Bits may be written together in groups of at least this many, as in `0011 0101`.
const LEAST_GROUP: usize = 4;

#[derive(Debug, PartialEq, Eq)]
pub struct Sequence<E> {
    pub symbols: Vec<E>,
    pub wild_cards: usize,
}

impl<E> AsRef<[E]> for Sequence<E> {
    fn as_ref(&self) -> &[E] {
        &self.symbols
    }
}

impl<E> Sequence<E> {
    pub fn width(&self) -> usize {
        self.symbols.len() + self.wild_cards
    }
}

/// Reads at least one sequence. The rows of a matrix must be equally wide.
pub fn sequences<F: Field>(
    field: &F,
    text: &str,
    is_matrix: bool,
) -> Result<Vec<Sequence<F::Element>>, TextError> {
    let mut sequences: Vec<Sequence<F::Element>> = Vec::new();
    let mut values = 0;
    for record in Records::new(text, usize::MAX) {
        let record = record?;
        let sequence = read(field, &record)?;
        let expected = sequences
            .first()
            .map(Sequence::width)
            .filter(|&width| is_matrix && width != sequence.width());
        if let (Some(expected), Some(token)) = (expected, record.last()) {
            let width = sequence.width();
            return Err(token.error(format!(
                "this row has {width} entries and the first has {expected}; write X for a wild card"
            )));
        }
        values += sequence.width().max(1);
        if values > MOST_VALUES {
            return Err(TextError::TooManyValues);
        }
        sequences.push(sequence);
    }
    if sequences.is_empty() { Err(TextError::Empty) } else { Ok(sequences) }
}

/// The bits of the bytes that a text has in hex, the highest first: as one sequence, or as one for
/// each line.
pub fn bits_in_hex<F: Field>(
    text: &str,
    by_lines: bool,
) -> Result<Vec<Sequence<F::Element>>, TextError> {
    let line_bytes = by_lines.then_some(usize::MAX);
    let mut reader = SymbolReader::new(Syntax { notation: Notation::Hex, max: 255, line_bytes });
    reader.push(text.as_bytes());
    reader.push(&[]);
    let (mut sequences, mut bytes, mut values) = (Vec::new(), Vec::new(), 0);
    while reader.next_line(&mut bytes)? {
        values += 8 * bytes.len();
        if values > MOST_VALUES {
            return Err(TextError::TooManyValues);
        } else if by_lines || sequences.is_empty() {
            sequences.push(Sequence { symbols: Vec::new(), wild_cards: 0 });
        }
        let bits = bytes.drain(..).flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1));
        let last = sequences.len() - 1;
        sequences[last].symbols.extend(bits.map(|bit| if bit == 1 { F::ONE } else { F::ZERO }));
    }
    if sequences.is_empty() { Err(TextError::Empty) } else { Ok(sequences) }
}

fn read<F: Field>(field: &F, record: &Record<'_>) -> Result<Sequence<F::Element>, TextError> {
    let mut sequence = Sequence { symbols: Vec::new(), wild_cards: 0 };
    let unbroken = field.order() == 2 && is_unbroken(record);
    for token in record {
        if token.text.chars().all(is_wild_card) || unbroken {
            token.characters().try_for_each(|character| push(field, character, &mut sequence))?;
        } else {
            push(field, *token, &mut sequence)?;
        }
    }
    Ok(sequence)
}

fn push<F: Field>(
    field: &F,
    token: Token<'_>,
    sequence: &mut Sequence<F::Element>,
) -> Result<(), TextError> {
    if token.text.chars().all(is_wild_card) {
        sequence.wild_cards += 1;
        return Ok(());
    }
    let value = token.number()?;
    let symbol = field.element(value).ok_or_else(|| {
        let most = field.order() - 1;
        token.error(format!(
            "the symbol {value} is outside the field, whose symbols are 0 to {most}; see --field"
        ))
    })?;
    if sequence.wild_cards > 0 {
        return Err(
            token.error("a symbol follows a wild card, but wild cards may stand only at the end")
        );
    }
    sequence.symbols.push(symbol);
    Ok(())
}

fn is_wild_card(character: char) -> bool {
    matches!(character, 'X' | 'x' | '?')
}

/// Whether the record is bits written together. In `1 0 10`, the 10 is a wrong symbol instead.
fn is_unbroken(record: &Record<'_>) -> bool {
    let is_bits = |text: &str| {
        let is_hex = text.starts_with("0x") && text.ends_with(|c: char| c.is_ascii_digit());
        !is_hex && text.chars().all(|c| c.is_ascii_digit() || is_wild_card(c))
    };
    let groups =
        record.iter().map(|token| token.text).filter(|text| !text.chars().all(is_wild_card));
    groups.clone().all(is_bits) && groups.rev().skip(1).all(|text| text.len() >= LEAST_GROUP)
}
