//! Putting a guess to the decoder.

use std::collections::HashSet;

use super::candidate::Candidate;
use super::cuts::Cut;
use crate::decode::{Decoder, Options, Status};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Framing, Plainness};

/// Some thousand guesses are tried, so this leaves a chance of about 2^−30 for a false one.
const LEAST_EVIDENCE: f64 = 40.0;

/// The bits that it takes to say which of the frames decoded.
const CHOICE_OF_FRAME: f64 = 2.0;

/// The framing as a candidate, if enough of the cut decodes.
pub fn run(framing: Framing, cut: &Cut, backend: Backend) -> Result<Option<Candidate>> {
    let code = framing.code();
    let mut frames = cut.frames.clone();
    framing.randomize(&mut frames);
    let mut decoder = Decoder::with_options(code, Options::default().backend(backend))?;
    let reports = decoder.decode(&mut frames)?;

    // What it costs to say where a symbol was wrong, and by how much, if there are so many errors.
    let symbols = code.frame_bytes() as f64;
    let cost = |errors: usize| {
        (0..errors).map(|i| 8.0 + ((symbols - i as f64) / (i + 1) as f64).log2()).sum::<f64>()
    };
    let parity_bits = 8.0 * code.parity_bytes() as f64;
    let (mut seen, mut data) = (HashSet::new(), Vec::new());
    let (mut frames_decoded, mut evidence) = (0, 0.0);
    for (frame, report) in frames.chunks(cut.frame_bytes).zip(reports.iter()) {
        if report.status() == Status::Failed {
            continue;
        }
        frames_decoded += 1;
        let mut as_sent = frame.to_vec();
        framing.randomize(&mut as_sent);
        if !cut.unmasker.is_blank(&as_sent, code.depth()) && seen.insert(frame) {
            let corrected = report.symbols_corrected();
            let by_columns = 8.0 * (corrected - report.columns().count()) as f64
                + cost(report.columns().count());
            evidence += (parity_bits - cost(corrected).min(by_columns) - CHOICE_OF_FRAME).max(0.0);
            code.extract_data(frame, &mut data);
        }
    }
    Ok((evidence >= LEAST_EVIDENCE).then(|| Candidate {
        frames_tried: reports.len(),
        frames_decoded,
        evidence,
        plainness: Plainness::of(&data, code.data_bytes()),
        framing: framing.clone(),
    }))
}
