//! The rival that the 255-bit randomiser's sequence is still on the frame.
//!
//! That happens if the wrong randomiser is named, or the right one is removed a few bytes out of
//! step. Where the sequence is no codeword, it still disturbs only a few of a row's checks. That is
//! not the uniform noise that the evidence rules assume, and past the classic radius some such
//! frames decode. At depth 7, for one, the sequence passes for 17 evenly spaced bad columns.

use super::row_prober::SPARE_CHECKS;
use super::{InputExcerpt, RowProber};
use crate::error::Result;
use crate::receive::randomizer::is_short_sequence_or_inverse;
use crate::receive::{Framing, Randomizer};

/// This many rows are tried, since noise may have hit one too hard.
const MOST_ROWS: usize = 4;

/// Whether a frame, with the named randomiser removed, is the sequence from some phase on, in
/// either polarity. An idle frame that was read out of step is.
#[inline]
pub fn is_all_sequence(framing: &Framing, frame: &[u8]) -> bool {
    framing.randomizer() == Randomizer::Ccsds
        && is_short_sequence_or_inverse(frame)
        && frame.len() > size_of::<u64>()
}

/// Whether the frame at `start` has the sequence on it. `None` if no row decodes either way.
pub fn has_stray_sequence(
    rows: &mut RowProber,
    excerpt: &InputExcerpt,
    start: i64,
) -> Result<Option<bool>> {
    let code = rows.code().clone();
    if code.field().degree() != 8 || code.layout().least_parity() < SPARE_CHECKS {
        return Ok(Some(false));
    }
    let received = |offset: usize| excerpt.get(start + offset as i64).unwrap_or(0);
    let mut decodes_narrowly = false;
    for row in 0..code.depth().min(MOST_ROWS) {
        rows.add_row(row, received);
        let as_it_is = rows.decode_rows()?[0];
        if as_it_is.spare >= Some(SPARE_CHECKS) {
            return Ok(Some(false));
        }
        decodes_narrowly |= as_it_is.spare.is_some();
        if rows.decodes_in_some_phase(row, received)? {
            return Ok(Some(true));
        }
    }
    Ok(decodes_narrowly.then_some(false))
}
