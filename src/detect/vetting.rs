//! Putting a candidate to the whole receiver, which knows the accidents that a decoder falls for.

use super::candidate::Candidate;
use crate::decode::Options;
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Doubt, Frames, Receiver, Warning};

/// The receiver gets so many frames.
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
    let mut count = |frames: &Frames| {
        good += frames.iter().filter(|frame| frame.is_good()).count() as u64;
        slipped += frames.iter().filter(|frame| frame.doubt() == Some(Doubt::Slip)).count() as u64;
    };
    let mut receiver = Receiver::new(framing, Options::default().backend(backend))?;
    count(receiver.push(&input)?);
    let (last_frames, summary) = receiver.finish()?;
    count(&last_frames);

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
