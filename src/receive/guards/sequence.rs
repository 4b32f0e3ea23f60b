//! The 255-bit randomiser's sequence may still be on the frame.
//!
//! That happens if the wrong randomiser is named, or the right one is removed a few bytes out of
//! step. Where the sequence is no codeword, it still disturbs only one of a row's checks. That is
//! not the uniform noise that the evidence rules assume: errors in evenly spaced columns do the
//! same. At depth 7, for one, the sequence passes for 17 bad columns.

use crate::code::Code;
use crate::decode::Report;
use crate::error::Result;
use crate::kernel::set_lanes;
use crate::receive::randomizer::{SHORT_PERIOD, is_short_sequence_or_inverse};
use crate::receive::row_prober::{RowProber, SPARE_CHECKS};
use crate::receive::{Framing, Randomizer};

/// This many rows are tried, since noise may have hit one too hard.
const MOST_ROWS: usize = 4;

/// Whether a frame, with the named randomiser removed, is the sequence from some phase on, in
/// either polarity. An idle frame that was read out of step is. A few bytes of data may be so by
/// chance.
#[inline]
pub fn is_all_sequence(framing: &Framing, frame: &[u8]) -> bool {
    framing.randomizer() == Randomizer::Ccsds
        && is_short_sequence_or_inverse(frame)
        && frame.len() > framing.code().parity_bytes() + size_of::<u32>()
}

/// Whether the bad columns include nearly all of 17 or 15 that are evenly spaced. Other divisors of
/// 255 are too few to lie past the classic radius of a common code, or too many to be corrected.
pub fn has_its_columns(code: &Code, report: Report<'_>) -> bool {
    if code.field().degree() != 8 || code.layout().least_parity() < SPARE_CHECKS {
        return false;
    }
    // One of each set may be right by chance. So two of its first three are bad, which is rare.
    let first = report.first_columns();
    [15, 17].into_iter().any(|spacing| {
        let [a, b, c] = [0, 1, 2].map(|steps| first >> (steps * spacing));
        set_lanes((a & b | a & c | b & c) & ((1 << spacing) - 1)).any(|start| {
            let mut right =
                (start..SHORT_PERIOD).step_by(spacing).filter(|&column| !report.has_column(column));
            right.nth(1).is_none()
        })
    })
}

/// Whether a row of a received codeword decodes once the sequence is removed in some phase, and no
/// row before it decodes as it is.
pub fn is_still_on(rows: &mut RowProber, framing: &Framing, received: &[u8]) -> Result<bool> {
    let on_air = |at: usize| received.get(at).map_or(0, |byte| byte ^ framing.mask_at(at));
    for row in 0..framing.code().depth().min(MOST_ROWS) {
        rows.add_row(row, on_air);
        if rows.decode_rows()?[0].spare >= Some(SPARE_CHECKS) {
            return Ok(false);
        } else if rows.decodes_in_some_phase(row, on_air)? {
            return Ok(true);
        }
    }
    Ok(false)
}
