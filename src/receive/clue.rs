//! What one record says about the lock in which it was read. Clues are cheap, and only tell when a
//! closer look is needed.

use super::batch::{Answer, Batch};
use super::plan::Plan;
use super::row_prober::row_evidence;
use super::sync::Check;
use crate::code::Code;
use crate::decode::Status;

/// A frame that decodes gives its lock at most this many bits of support. In a lock that is off by
/// one byte, a frame is still clean once in 2^8 times.
pub const FRAME_BITS: i8 = 8;

/// A set of the signs below.
pub type Signs = u8;

/// The frame does not decode.
pub const FAILED: Signs = 1;
/// One of its first two symbols was corrected, not counting zeros. Or one of its last two was.
pub const FIRST_WRONG: Signs = 2;
pub const LAST_WRONG: Signs = 4;
/// Several symbols at one end were corrected.
pub const BURST: Signs = 8;
/// Its outermost parity repeats that of the frame before, as data at that place might.
pub const REPEATED: Signs = 16;
/// The next sync word is missing, or it is there in another orientation.
pub const MISSING: Signs = 32;
pub const TURNED: Signs = 64;

/// Some bytes of the outer parity have been repeated as a rule, and now others are.
pub const CHANGED: Signs = 128;

/// The signs of a frame that decodes in a lock that may be a few bytes off.
pub const SHIFTED: Signs = FIRST_WRONG | LAST_WRONG | BURST | REPEATED | CHANGED;

#[derive(Clone, Copy, Debug, Default)]
pub struct Clue {
    pub signs: Signs,
    /// Whether the frame decodes and is not blank.
    pub is_informative: bool,
    /// The support that it gives if it shows no sign.
    pub frame_bits: i8,
    /// Eight bytes at the end where the parity is. The outermost is the lowest.
    pub outer_parity: u64,
    /// Whether the record's own sync word is seen, and the evidence of the next one.
    pub has_sync: bool,
    pub next_sync_bits: u8,
}

impl Clue {
    /// The clue of a frame that was not decoded, or has failed.
    pub const FAILURE: Self = Self {
        signs: FAILED,
        is_informative: false,
        frame_bits: 0,
        outer_parity: 0,
        has_sync: false,
        next_sync_bits: 0,
    };

    /// The top bit of each byte of the outer parity that the frame before has too.
    #[inline]
    pub fn repeats(self, before: Self) -> u64 {
        const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
        let differences = self.outer_parity ^ before.outer_parity;
        !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS)
    }

    #[inline]
    pub fn between(self, own: Check, next: Check) -> Self {
        let signs = match next {
            Check::Seen(_) => 0,
            Check::Turned => TURNED,
            Check::Missing => MISSING,
        };
        let frame = if own.is_seen() || next.is_seen() { self } else { Self::FAILURE };
        Self {
            signs: frame.signs | signs,
            has_sync: own.is_seen(),
            next_sync_bits: next.bits() as u8,
            ..frame
        }
    }
}

/// The bits of evidence that a frame has decoded at all: −log2 of the chance that noise does.
pub fn decoding_bits(code: &Code) -> i32 {
    struct Bits(i32);
    let of_row = |parity: usize| row_evidence(code, parity).last().unwrap_or(0);
    let sum = || {
        let rows_with =
            |parity| code.layout().parities().filter(|&other| other == parity).count() as i32;
        let sums = code
            .layout()
            .distinct_parities()
            .into_iter()
            .map(|parity| of_row(parity).saturating_mul(rows_with(parity)));
        Bits(sums.fold(0, i32::saturating_add))
    };
    code.table(sum).0
}

/// Appends the clue of each frame. Their sync words are not looked at.
pub fn read(plan: &Plan, batch: &Batch, clues: &mut Vec<Clue>) {
    let code = plan.code();
    let (symbol_bits, size) = (code.field().degree() as usize, code.symbol_bytes());
    let parity_bits = code.parity_bytes() / size * symbol_bits;
    let (least_bits, error_bits) =
        (decoding_bits(code) as usize, symbol_bits + code.n().ilog2() as usize + 1);
    let frame_bits = |errors: usize| {
        parity_bits.saturating_sub(errors * error_bits).max(least_bits).min(FRAME_BITS as usize)
            as i8
    };
    let (clean_bits, most_shift) = (frame_bits(0), plan.framing.most_shift());
    let (codeword, is_reversed) =
        (plan.framing.uncoded().codeword_in(batch.frame_bytes()), code.is_reversed());
    let (outermost, first) = (code.outermost_parity(codeword.len()), clues.len());
    let frames = batch.chunk.bytes().chunks_exact(batch.frame_bytes()).zip(&batch.notes);
    clues.extend(frames.map(|(frame, notes)| {
        let codeword = &frame[codeword.clone()];
        let outer_parity = match (is_reversed, codeword.first_chunk(), codeword.last_chunk()) {
            (true, Some(&first), _) => u64::from_le_bytes(first),
            (false, _, Some(&last)) => u64::from_be_bytes(last),
            _ => codeword[outermost].into(),
        };
        let frame_bits = if notes.is_blank { 0 } else { clean_bits };
        Clue { is_informative: !notes.is_blank, frame_bits, outer_parity, ..Clue::default() }
    }));
    for (index, (clue, report)) in clues[first..].iter_mut().zip(&batch.reports).enumerate() {
        match report.status() {
            Status::Clean => (),
            Status::Failed => *clue = Clue::FAILURE,
            Status::Corrected => {
                clue.signs = signs_at_ends(batch.answer(index), size, most_shift);
                clue.frame_bits = clue.frame_bits.min(frame_bits(report.symbols_corrected()));
            }
        }
    }
}

#[inline]
fn signs_at_ends(answer: Answer<'_>, symbol_bytes: usize, reach: usize) -> Signs {
    const BYTES: usize = 8;
    let Answer { received, decoded } = answer;
    let is_plain = received.first_chunk::<BYTES>().zip(received.last_chunk::<BYTES>()).is_some_and(
        |(first, last)| {
            (Some(first), Some(last)) == (decoded.first_chunk(), decoded.last_chunk())
                && first[0] != 0
                && last[BYTES - 1] != 0
        },
    );
    if is_plain {
        return 0;
    }
    fn at_start<'a>(
        bytes: impl Iterator<Item = (&'a u8, &'a u8)>,
        near: usize,
        reach: usize,
        sign: Signs,
    ) -> Signs {
        // Zeros agree with foreign zeros, so they say nothing.
        let telling =
            bytes.take(reach + BYTES).skip_while(|&(&received, &decoded)| received | decoded == 0);
        let wrong = telling
            .take(BYTES)
            .enumerate()
            .fold(0u8, |wrong, (at, (a, b))| wrong | u8::from(a != b) << at);
        let is_near = wrong.trailing_zeros() < near as u32;
        (if is_near { sign } else { 0 }) | if wrong.count_ones() >= 3 { BURST } else { 0 }
    }
    let bytes = || received.iter().zip(decoded);
    at_start(bytes(), 2 * symbol_bytes, reach, FIRST_WRONG)
        | at_start(bytes().rev(), 2 * symbol_bytes, reach, LAST_WRONG)
}
