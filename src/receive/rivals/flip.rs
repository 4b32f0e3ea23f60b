//! The rival that the polarity flipped, so that the answer is the inverse of what was sent.
//!
//! Where the all-ones row is a codeword, so is the inverse of every codeword. After a flip near the
//! start of a frame, the decoder inverts the bits before the flip to match the rest. Its
//! corrections are then a run of inverted bits at that end.

use std::collections::BTreeSet;

use super::{Doubt, FrameAnswer, MARGIN};
use crate::code::Code;
use crate::decode::Report;
use crate::receive::Framing;

/// Between two markers of the same polarity it takes two flips, so the runs must be this long.
const BITS_BETWEEN_MARKERS: i64 = 32;

/// Or this long, if the frame has no other corrections, so that noise is the less likely.
const BITS_ALONE: i64 = 16;

/// With no marker after the frame, one flip would do, and a run this long is enough.
const BITS_WITHOUT_FOLLOWER: i64 = 8;

/// The bits of evidence in the runs of inverted bits at a frame's two ends. Noise gives a run of b
/// bits with a chance of about 2^−b.
#[derive(Clone, Copy, Debug)]
pub struct Runs {
    pub at_start: i64,
    pub at_end: i64,
}

/// What to do with a frame after which the polarity is inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The flip lies near the frame's end, or after it.
    AsMarked,
    /// The flip lies near the frame's start.
    Inverted,
}

impl Runs {
    pub fn of(answer: FrameAnswer<'_>) -> Self {
        let at_end = run_bits(answer.errors().rev().map(u8::reverse_bits));
        Self { at_start: run_bits(answer.errors()), at_end }
    }

    /// Whether one flip would explain a run at either end.
    pub fn may_be_a_flip(self) -> bool {
        self.at_start.max(self.at_end) >= BITS_WITHOUT_FOLLOWER
    }

    /// Allows for a flip in the marker's last bits, which leaves the whole frame inverted and
    /// clean. A wrong bit counts double there, since nearly all of a marker's bits are right.
    pub fn with_marker(self, wrong_bits_at_its_end: u32) -> Self {
        Self { at_start: self.at_start.max(2 * i64::from(wrong_bits_at_its_end)), ..self }
    }
}

/// Whether inverting a codeword gives a codeword.
pub fn is_possible(code: &Code) -> bool {
    struct HasOnes(bool);
    let is_codeword = |row: usize| {
        let ones = || (0..code.layout().n).map(|j| u16::from(code.stored_at(row, j).is_some()));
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

/// Refuses a frame in which the polarity seems to have flipped, and flipped back.
///
/// Without markers, a run at only one end may as well be a burst, and nothing could say how long
/// the polarity stays inverted. The frame then passes, and the result is true.
pub fn judge_alone(framing: &Framing, answer: FrameAnswer<'_>) -> Result<bool, Doubt> {
    let Runs { at_start, at_end } = Runs::of(answer);
    let bits = at_start + at_end;
    let is_all = || answer.errors().map(|error| i64::from(error.count_ones())).sum::<i64>() == bits;
    let is_long = bits >= BITS_BETWEEN_MARKERS || (bits >= BITS_ALONE && is_all());
    if !is_long || !is_possible(framing.code()) {
        return Ok(false);
    }
    let is_one_sided = at_start.min(at_end) < BITS_WITHOUT_FOLLOWER;
    if framing.marker().is_empty() && is_one_sided { Ok(true) } else { Err(Doubt::Flip) }
}

/// Refuses an answer past the classic radius whose first and last rows have the same errors, in
/// more columns than one row can locate. A flip inside a frame gives all rows the same errors. The
/// rows then seem to confirm each other, but together have only the checks of one.
pub fn judge_equal_rows(
    code: &Code,
    answer: FrameAnswer<'_>,
    report: Report<'_>,
) -> Result<(), Doubt> {
    let (size, column_bytes) = (code.symbol_bytes(), code.column_bytes());
    let [received, decoded] = [answer.received, answer.decoded].map(|word| code.to_rectangle(word));
    let answer = FrameAnswer { received: &received, decoded: &decoded };
    let is_equal = |&column: &usize| {
        let start = column * column_bytes;
        // A symbol's first byte and its last, which may be the same.
        let error = |at: usize| [answer.error(at), answer.error(at + size - 1)];
        error(start) != [0; 2] && error(start) == error(start + column_bytes - size)
    };
    // Nearly always the first few columns decide.
    let may_differ = report.column_count().checked_sub(code.layout().most_parity() / 2 + 1);
    let mut differing = report.columns().filter(|column| !is_equal(column));
    let is_unfounded =
        code.depth() > 1 && may_differ.is_some_and(|most| differing.nth(most).is_none());
    if is_unfounded { Err(Doubt::Flip) } else { Ok(()) }
}

/// Judges a frame after which no marker shows the polarity.
pub fn judge_without_follower(runs: Runs) -> Result<(), Doubt> {
    if runs.at_start >= BITS_WITHOUT_FOLLOWER { Err(Doubt::Flip) } else { Ok(()) }
}

/// Decides at which end of a frame the polarity flipped, when the next marker is inverted.
///
/// If neither end shows anything, the flip is taken to lie between the frame and the next marker,
/// where recordings are joined. It could as well lie between the frame and its own marker, which is
/// too likely to ignore if there is a header.
pub fn choose(runs: Runs, changes_an_end: bool, has_header: bool) -> Result<Choice, Doubt> {
    match runs.at_start - runs.at_end {
        0 if !changes_an_end && !has_header => Ok(Choice::AsMarked),
        lead if lead <= -MARGIN => Ok(Choice::AsMarked),
        lead if lead >= MARGIN => Ok(Choice::Inverted),
        _ => Err(Doubt::Flip),
    }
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
        if bits < best - MARGIN {
            break;
        }
    }
    best
}
