//! Noticing that codewords have more parity than was named.
//!
//! A code with more parity has the same roots and further ones, so its words decode under the
//! weaker code too. They are then zero at those further roots, which others are once in q.

use std::borrow::Cow;

use super::Warning;
use crate::code::{Code, shortest_pattern};

/// Further roots are believed if chance would give them less often than once in 2^this.
const LEAST_BITS: usize = 32;

/// This many rows of a frame are looked at. A list of k is found if it repeats within half as many.
const MOST_ROWS: usize = 32;

/// The search for further roots stops after this many products in a row.
const MOST_PRODUCTS: usize = 1 << 24;

/// A row with so few different symbols is zero at many points for that reason alone.
const FEWEST_VALUES: usize = 3;

/// The code with more parity that all these frames belong to, if there is one.
pub fn find_more(code: &Code, frames: &[u8]) -> Option<Warning> {
    let (layout, period) = (code.layout(), code.field().period());
    let frames: Vec<_> = frames.chunks(code.frame_bytes()).map(|f| code.to_rectangle(f)).collect();
    let rows = 0..code.depth().min(MOST_ROWS);
    let samples: Vec<Vec<Vec<u16>>> =
        rows.map(|row| informative_rows(code, &frames, row)).collect();

    // The roots run on after the last one, in each row by its own count. They may also begin
    // earlier, in all rows alike, as those of the CCSDS code with E = 16 do.
    let most = |row: usize| (code.k()[row] - 1).min(MOST_PRODUCTS / code.n());
    let count_roots = |row: usize, root_index: &dyn Fn(usize) -> usize| {
        let is_root =
            |&i: &usize| samples[row].iter().all(|r| evaluate(code, r, root_index(i)) == 0);
        (!samples[row].is_empty()).then(|| (0..most(row)).take_while(is_root).count())
    };
    let earlier =
        (0..samples.len()).filter_map(|row| count_roots(row, &|i| period - 1 - i)).min()?;
    let later: Vec<Option<usize>> =
        (0..samples.len()).map(|row| count_roots(row, &|i| layout.parity(row) + i)).collect();
    let everywhere = later.iter().flatten().copied().min()?;
    let is_convincing =
        |roots: usize, rows: usize| roots * rows * code.field().degree() as usize >= LEAST_BITS;
    let rows_in_all = samples.iter().map(Vec::len).sum();
    let (earlier, everywhere) = match is_convincing(earlier + everywhere, rows_in_all) {
        true => (earlier, everywhere),
        false => (0, 0),
    };

    // Once the rows are known to differ, half the evidence will do for another that does.
    let shows_more = |row: usize, weight: usize| {
        later[row].filter(|&own| is_convincing(weight * (own - everywhere), samples[row].len()))
    };
    let is_mixed =
        code.k_pattern().len() > 1 || (0..samples.len()).any(|row| shows_more(row, 1).is_some());
    let k_of = |row: usize| {
        let own = shows_more(row, 1 + usize::from(is_mixed));
        code.k()[row].checked_sub(earlier + own.unwrap_or(everywhere)).filter(|&k| k > 0)
    };
    let mut k: Vec<usize> = (0..samples.len()).map(k_of).collect::<Option<_>>()?;
    if k == code.k()[..k.len()] {
        return None;
    }
    k.truncate(shortest_pattern(&k).len());
    Some(Warning::MoreParity { k, first_root: (code.first_root() + period - earlier) % period })
}

/// Whether the first row of a whole frame is zero at the code's first few roots.
pub fn is_first_row_a_codeword(code: &Code, frame: &[u8]) -> bool {
    let row = elements(code, &code.to_rectangle(frame), 0);
    (0..code.layout().parity(0).min(4)).all(|root| evaluate(code, &row, root) == 0)
}

/// At which of the code's roots a row is zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Roots {
    None,
    /// At too many for chance, but not at all: it belongs to a code with less parity.
    Some,
    All,
}

/// Those of a whole frame's first row. A code with less parity has the first roots, or the middle ones.
pub fn roots_of(code: &Code, byte_at: impl Fn(usize) -> u8) -> Roots {
    let (least, parity) =
        (LEAST_BITS.div_ceil(code.field().degree() as usize) + 1, code.layout().parity(0));
    let row = stored_row(code, 0, byte_at);
    let has_roots = |first: usize, count: usize| {
        (first..first + count).all(|root| evaluate(code, &row, root) == 0)
    };
    if least >= parity
        || !(has_roots(0, least) || has_roots((parity - least) / 2, least))
        || !is_informative(&row)
    {
        Roots::None
    } else if has_roots(0, parity) {
        Roots::All
    } else {
        Roots::Some
    }
}

/// Whether a row of a whole codeword is zero at the root after its last.
pub fn may_have_more(code: &Code, codeword: &[u8]) -> bool {
    let rows = (0..code.depth().min(2)).map(|row| (row, stored_row(code, row, |at| codeword[at])));
    let Some((row, symbols)) = { rows }.find(|(_, symbols)| is_informative(symbols)) else {
        return false;
    };
    evaluate(code, &symbols, code.layout().parity(row)) == 0
}

/// Whether the first row of a whole frame is more than a few values that repeat.
pub fn has_informative_row(code: &Code, frame: &[u8]) -> bool {
    is_informative(&stored_row(code, 0, |at| frame[at]))
}

fn stored_row(code: &Code, row: usize, byte_at: impl Fn(usize) -> u8) -> Vec<u16> {
    let (size, most) = (code.symbol_bytes(), code.field().period() as u16);
    let symbol = |at: usize| {
        (0..size)
            .fold(0, |symbol, byte| symbol | u16::from(byte_at(at * size + byte)) << (8 * byte))
    };
    let symbols = (0..code.layout().n).map(|column| code.stored_at(row, column).map_or(0, symbol));
    symbols.map(|symbol| code.symbols().element(symbol & most)).collect()
}

/// Rows that are very regular are zero at many points under any code.
fn is_informative(row: &[u16]) -> bool {
    let mut values: Vec<u16> = Vec::new();
    let has_values = row.iter().rev().take(64).any(|value| {
        values.extend((!values.contains(value)).then_some(value));
        values.len() >= FEWEST_VALUES
    });
    let repeats =
        |period: usize| row[period] == row[0] && row[period..] == row[..row.len() - period];
    has_values && !(1..=row.len() / 2).any(repeats)
}

fn elements(code: &Code, frame: &[u8], row: usize) -> Vec<u16> {
    let layout = code.layout();
    let symbol = |column: usize| layout.read(frame, layout.position(row, column));
    (0..layout.n).map(|column| code.symbols().element(symbol(column))).collect()
}

/// The distinct rows with this index in the frames, unless they are very regular.
fn informative_rows(code: &Code, frames: &[Cow<'_, [u8]>], row: usize) -> Vec<Vec<u16>> {
    let mut rows: Vec<Vec<u16>> = frames.iter().map(|frame| elements(code, frame, row)).collect();
    rows.retain(|row| is_informative(row));
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// The row's syndrome for the generator's root with this index.
fn evaluate(code: &Code, row: &[u16], root_index: usize) -> u16 {
    code.columns().syndrome(code.field(), row.iter().copied(), root_index)
}
