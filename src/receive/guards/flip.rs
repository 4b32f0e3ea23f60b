//! The polarity may have flipped inside a frame, so that the answer is the inverse of what was sent.
//!
//! Where the all-ones row is a codeword, so is the inverse of every codeword. After a flip near the
//! start of a frame, the decoder inverts the bits before the flip to match the rest. Its
//! corrections are then a run of inverted bits at that end.

use std::collections::BTreeSet;

use super::Finding;
use crate::code::Code;
use crate::decode::Report;
use crate::receive::batch::Answer;
use crate::receive::{Doubt, Framing};

/// Noise gives b inverted bits at the ends of a frame with a chance of about 2^−b. This many refuse
/// the frame. Half as many get a warning if the frame has no other corrections.
const CONVINCING_BITS: i64 = 32;

/// Whether inverting a codeword gives a codeword.
fn is_possible(code: &Code) -> bool {
    struct HasOnes(bool);
    let is_codeword = |row: usize| {
        let ones = || {
            (0..code.layout().n).map(|j| {
                u16::from(code.stored_at(row, j).is_some() || code.is_punctured_at(row, j))
            })
        };
        (0..code.layout().parity(row))
            .all(|i| code.columns().syndrome(code.field(), ones(), i) == 0)
    };
    let has_ones = || {
        let mut shapes = BTreeSet::new();
        let rows = code.row_lengths().zip(code.k()).enumerate();
        HasOnes(rows.filter(|&(_, shape)| shapes.insert(shape)).all(|(row, _)| is_codeword(row)))
    };
    code.symbols_fill_bytes() && code.table(has_ones).0
}

/// Judges a frame in which the polarity may have flipped, and flipped back before the next marker.
///
/// Without markers, a run at only one end may as well be a burst, and nothing could say how long
/// the polarity stays inverted. That frame only gets a warning.
pub fn judge_ends(framing: &Framing, answer: Answer<'_>) -> Finding {
    let runs = [run_bits(answer.errors()), run_bits(answer.errors().rev().map(u8::reverse_bits))];
    let bits = runs[0] + runs[1];
    let is_all = || answer.errors().map(|error| i64::from(error.count_ones())).sum::<i64>() == bits;
    let is_long = bits >= CONVINCING_BITS;
    if !(is_long || (2 * bits >= CONVINCING_BITS && is_all())) || !is_possible(framing.code()) {
        return Finding::Nothing;
    }
    let is_one_sided = framing.marker().is_empty() && runs.iter().any(|&bits| bits < 8);
    if is_long && !is_one_sided { Finding::Refuse(Doubt::Flip) } else { Finding::Warn(Doubt::Flip) }
}

/// Finds an answer past the classic radius whose first and last rows have the same errors, in
/// more columns than one row can locate. A flip inside a frame gives all rows the same errors. The
/// rows then seem to confirm each other, but together have only the checks of one.
pub fn has_equal_rows(code: &Code, answer: Answer<'_>, report: Report<'_>) -> bool {
    let (size, column_bytes) = (code.symbol_bytes(), code.column_bytes());
    let [received, decoded] = [answer.received, answer.decoded].map(|word| code.to_rectangle(word));
    let answer = Answer { received: &received, decoded: &decoded };
    let is_equal = |&column: &usize| {
        let start = column * column_bytes;
        // A symbol's first byte and its last, which may be the same.
        let error = |at: usize| [answer.error(at), answer.error(at + size - 1)];
        error(start) != [0; 2] && error(start) == error(start + column_bytes - size)
    };
    // Nearly always the first few columns decide.
    let may_differ = report.column_count().checked_sub(code.layout().most_parity() / 2 + 1);
    let mut differing = report.columns().filter(|column| !is_equal(column));
    code.depth() > 1 && may_differ.is_some_and(|most| differing.nth(most).is_none())
}

/// The bits of evidence in the run of inverted bits with which these errors begin. Noise may lie on
/// top of the run.
fn run_bits(errors: impl Iterator<Item = u8>) -> i64 {
    /// A byte that is wrong in some other way is an error under either explanation. One that is
    /// right is an error only if there was a flip.
    const OTHER_ERROR: i64 = 8;
    const NO_ERROR: i64 = 12;
    const GOES_ON: i64 = 4;
    let (mut bits, mut best, mut errors) = (0, 0, errors.peekable());
    while let Some(error) = errors.next() {
        if error.count_ones() == error.leading_ones() {
            // If more errors follow at once, the run is likelier to be the start of a burst.
            let goes_on = error != 0 && errors.peek().is_some_and(|&next| next != 0);
            best = best
                .max(bits + i64::from(error.leading_ones()) - if goes_on { GOES_ON } else { 0 });
        }
        bits += match error {
            0xff => 8,
            0 => -NO_ERROR,
            _ => -OTHER_ERROR,
        };
        if bits < best - NO_ERROR - OTHER_ERROR {
            break;
        }
    }
    best
}
