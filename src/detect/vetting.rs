//! Checking a candidate with the whole receiver, which notices the accidents that mislead a bare
//! decoder.

use super::blank::{Derandomizer, is_periodic};
use super::budget::{self, Search};
use super::candidate::Candidate;
use crate::decode::Options;
use crate::error::{Error, Result};

use crate::receive::{Doubt, Frame, Framing, Receiver, Summary, Warning};

/// The receiver gets this many frames, or fewer if they are large.
const FRAMES: usize = 48;
const MOST_BYTES: usize = 1 << 20;

/// The candidate, unless its frames decode only because they are read early or late. If they have
/// more parity than it names, it comes back with that parity.
///
/// `input` begins at the first frame that was tried.
pub fn vet(candidate: Candidate, input: &[u8], search: &Search) -> Result<Option<Candidate>> {
    let framing = candidate.framing().clone().with_skip(0)?;
    let mut input = input[..input
        .len()
        .min((FRAMES * framing.record_bytes()).min(MOST_BYTES.max(2 * framing.record_bytes())))]
        .to_vec();
    let has_markers = !framing.marker().is_empty();
    if !has_markers {
        framing.code().confine_symbols(&mut input);
    }
    search.spend(budget::receiving(&framing, input.len()));
    let (mut codewords, mut slipped) = (Vec::new(), 0);
    let summary =
        receive_all(framing, Options::default().backend(search.backend), &input, |frame| {
            codewords.extend(frame.is_good().then(|| frame.codeword().to_vec()));
            slipped += u64::from(frame.doubt() == Some(Doubt::Slip));
        });
    let summary = match summary {
        Err(Error::SymbolOutsideField { .. }) => return Ok(None),
        other => other?,
    };

    let good = codewords.len() as u64;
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
            let rows = informative_rows(&candidate.framing().for_stages()?, &codewords);
            return Ok(candidate.with_more_parity(k, first_root, &rows).ok());
        }
    }
    Ok(Some(candidate))
}

/// For each row, whether it is anything but constant or periodic in some codeword, under whichever
/// randomiser. The codewords must be the receiver's, since a slip moves each row into another's place.
fn informative_rows(framing: &Framing, codewords: &[Vec<u8>]) -> Vec<bool> {
    let (depth, header) = (framing.code().depth(), framing.header());
    let (derandomizer, mut rows) = (Derandomizer::new(framing.frame_bytes()), vec![false; depth]);
    for codeword in codewords {
        let mut frame = [&vec![0; header], &codeword[..]].concat();
        framing.randomize(&mut frame[header..]);
        let versions = Vec::from_iter(derandomizer.versions(&frame));
        for (row, shows) in rows.iter_mut().enumerate().filter(|(_, shows)| !**shows) {
            let symbols = |version: &Vec<u8>| {
                Vec::from_iter(version.iter().copied().skip(header + row).step_by(depth))
            };
            *shows = versions.iter().all(|version| !is_periodic(&symbols(version), 1));
        }
        if rows.iter().all(|&shows| shows) {
            break;
        }
    }
    rows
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
