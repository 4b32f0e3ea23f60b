//! The errors may be scattered, where the joint decoder assumed that they fill columns.
//!
//! If one row has most of the errors, the joint decoder has too few checks to locate them, and it
//! can settle on other columns. Decoding that row by itself then gives a different answer.

use crate::decode::Report;
use crate::error::Result;
use crate::receive::Framing;
use crate::receive::batch::Answer;
use crate::receive::row_prober::RowProber;

/// A row's own answer overrules the joint one if noise would give it with a chance below 2^−this.
const LEAST_EVIDENCE: i32 = 32;

/// Whether a row that the joint decoder corrected past its radius decodes convincingly by itself.
pub fn has_rival_row(
    rows: &mut RowProber,
    framing: &Framing,
    report: Report<'_>,
    answer: Answer<'_>,
) -> Result<bool> {
    let code = framing.code();
    let fills_columns = 4 * report.symbols_corrected() >= 3 * code.depth() * report.column_count();
    if fills_columns || answer.received.len() < code.frame_bytes() {
        return Ok(false);
    }
    let size = code.symbol_bytes();
    let [received, decoded] = [answer.received, answer.decoded].map(|word| code.to_rectangle(word));
    let symbols = received.chunks(size).zip(decoded.chunks(size));
    let mut errors = vec![0; code.depth()];
    for (position, (received, decoded)) in symbols.enumerate() {
        errors[position % code.depth()] += usize::from(received != decoded);
    }
    for (row, parity) in code.layout().parities().enumerate() {
        if 2 * errors[row] > parity {
            rows.add_row(row, |offset| answer.received[offset] ^ framing.mask_at(offset));
        }
    }
    Ok(rows.decode_rows()?.iter().any(|row| row.bits >= Some(LEAST_EVIDENCE)))
}
