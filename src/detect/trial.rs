//! Trying a guess with the decoder, and measuring the evidence for it.

use std::collections::HashSet;

use super::blank::is_periodic;
use super::candidate::Candidate;
use super::cuts::Cut;
use super::twins;
use crate::code::Code;
use crate::decode::{Decoder, Options, Report, Status};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Framing, Regularity};
use crate::stream::Format;

/// Some thousand guesses are tried, so this leaves a chance of about 2^−30 for a false one.
const LEAST_EVIDENCE: f64 = 40.0;

/// The bits that it takes to say which of the frames decoded.
const CHOICE_OF_FRAME: f64 = 2.0;

/// So much data is enough to judge how regular it is.
const MOST_DATA_BYTES: usize = 128 << 10;

/// The framing as a candidate, if enough of the cut decodes.
pub fn run(framing: Framing, cut: &Cut, backend: Backend) -> Result<Option<Candidate>> {
    let code = framing.code();
    let inside = framing.uncoded().codeword_in(cut.frame_bytes);
    let codewords = cut.frames.chunks(cut.frame_bytes).map(|frame| &frame[inside.clone()]);
    let mut codewords = codewords.collect::<Vec<_>>().concat();
    framing.randomize(&mut codewords);
    code.confine_symbols(&mut codewords);
    let mut decoder = Decoder::with_options(code, Options::default().backend(backend))?;
    let reports = decoder.decode(&mut codewords)?;

    let (mut seen, mut informative, mut data) = (HashSet::new(), Vec::new(), Vec::new());
    let (mut frames_decoded, mut evidence) = (0, 0.0);
    for (codeword, report) in codewords.chunks(code.frame_bytes()).zip(reports) {
        if report.status() == Status::Failed {
            continue;
        }
        frames_decoded += 1;
        let mut as_sent = codeword.to_vec();
        framing.randomize(&mut as_sent);
        let is_blank = cut.derandomizer.is_blank(&as_sent, code.depth())
            || is_periodic(codeword, code.depth());
        if !is_blank && seen.insert(codeword) {
            evidence += evidence_of(code, report);
            informative.push(codeword);
            code.extract_data(codeword, &mut data);
        }
    }
    data.truncate(MOST_DATA_BYTES);
    Ok((evidence >= LEAST_EVIDENCE).then(|| Candidate {
        frames_tried: reports.len(),
        frames_decoded,
        format: Format::Binary,
        is_unlikely: false,
        evidence,
        is_in_step: true,
        regularity: Regularity::of(&data, code.data_bytes()),
        regularity_of_ends: twins::regularity_of_ends(code, &informative),
        zero_columns: [0; 2],
        framing: framing.clone(),
    }))
}

/// The bits of a frame's parity, less those that it takes to say where it was wrong, and by how
/// much.
fn evidence_of(code: &Code, report: Report<'_>) -> f64 {
    let (symbols, symbol_bits) = (code.frame_bytes() as f64, f64::from(code.field().degree()));
    let cost = |errors: usize| -> f64 {
        (0..errors).map(|i| symbol_bits + ((symbols - i as f64) / (i + 1) as f64).log2()).sum()
    };
    let (corrected, columns) = (report.symbols_corrected(), report.columns().count());
    let by_columns = symbol_bits * (corrected - columns) as f64 + cost(columns);
    let parity_bits = symbol_bits * code.parity_bytes() as f64;
    (parity_bits - cost(corrected).min(by_columns) - CHOICE_OF_FRAME).max(0.0)
}
