//! The rival that the errors are scattered, where the joint decoder assumed that they fill columns.
//!
//! If one row has most of the errors, the joint decoder has too few checks to locate them, and it
//! can settle on other columns. Decoding that row by itself then gives a different answer.

use super::{FrameAnswer, RowProber};
use crate::decode::Report;
use crate::error::Result;
use crate::receive::Framing;

/// A row's own answer overrules the joint one if noise would give it with a chance below 2^−this.
const LEAST_EVIDENCE: f64 = 32.0;

/// Whether a row that the joint decoder corrected past its radius decodes convincingly by itself.
pub fn has_rival_row(
    rows: &mut RowProber,
    framing: &Framing,
    report: Report<'_>,
    answer: FrameAnswer<'_>,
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
    // With t errors and s spare checks over GF(q), that chance is at most 1 / (t! · q^s).
    let evidence = |spare: usize| {
        let errors = (code.layout().least_parity() - spare) / 2;
        let factorial_bits: f64 = (1..=errors).map(|factor| (factor as f64).log2()).sum();
        factorial_bits + spare as f64 * f64::from(code.field().degree())
    };
    let outcomes = rows.decode_rows()?;
    Ok(outcomes.iter().filter_map(|row| row.spare).any(|spare| evidence(spare) >= LEAST_EVIDENCE))
}
