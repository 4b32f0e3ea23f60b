//! Checking a candidate with the whole receiver, which notices the accidents that mislead a bare
//! decoder.

use super::candidate::Candidate;
use crate::decode::Options;
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Doubt, Frame, Framing, Receiver, Summary, Warning};

/// The receiver gets this many frames.
const FRAMES: usize = 48;

/// The candidate, unless its frames decode only because they are read early or late. If they have
/// more parity than it names, it comes back with that parity.
///
/// `input` begins at the first frame that was tried.
pub fn vet(candidate: Candidate, input: &[u8], backend: Backend) -> Result<Option<Candidate>> {
    let framing = candidate.framing().clone().with_skip(0)?;
    let mut input = input[..input.len().min(FRAMES * framing.record_bytes())].to_vec();
    let has_markers = !framing.marker().is_empty();
    if !has_markers {
        framing.code().confine_symbols(&mut input);
    }
    let (mut good, mut slipped) = (0, 0);
    let summary = receive_all(framing, Options::default().backend(backend), &input, |frame| {
        good += u64::from(frame.is_good());
        slipped += u64::from(frame.doubt() == Some(Doubt::Slip));
    })?;

    // One slip is a header, or an accident. A slip at every other frame is a wrong framing.
    if slipped > good || (summary.slips > 1 && 2 * summary.slips > good) {
        return Ok(None);
    }
    let is_in_step = 2 * good > summary.frames
        && 8 * slipped <= good
        && (has_markers || summary.skipped_bits == 0);
    let candidate = Candidate { is_in_step, ..candidate };
    for warning in summary.warnings {
        if let Warning::MoreParity { k, first_root } = warning {
            return candidate.with_more_parity(k, first_root).map(Some);
        }
    }
    Ok(Some(candidate))
}

/// Gives a whole input to a new receiver, and shows each frame to `visit`.
pub fn receive_all(
    framing: Framing,
    options: Options,
    input: &[u8],
    mut visit: impl FnMut(Frame<'_>),
) -> Result<Summary> {
    let mut receiver = Receiver::new(framing, options)?;
    receiver.push(input)?.iter().for_each(&mut visit);
    let (last_frames, summary) = receiver.finish()?;
    last_frames.iter().for_each(visit);
    Ok(summary)
}
