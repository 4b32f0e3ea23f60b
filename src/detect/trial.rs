//! Trying a guess with the decoder, and measuring the evidence for it.

use std::collections::HashSet;

use super::blank::is_periodic;
use super::budget::{self, Search};
use super::candidate::Candidate;
use super::cuts::Cut;
use super::evidence::{self, Witness};
use super::twins;
use crate::code::Code;
use crate::decode::{Decoder, Options, Status};
use crate::error::Result;
use crate::receive::{Framing, Regularity};
use crate::stream::Format;

/// So much data is enough to judge how regular it is.
const MOST_DATA_BYTES: usize = 128 << 10;

/// Parity that ends in this many bits of zeros is taken for a trailer.
const ZERO_BITS: usize = 16;

/// The framing as a candidate, if the cut gives this many bits of evidence for it.
pub fn run(
    framing: Framing,
    cut: &Cut,
    least_bits: f64,
    search: &Search,
) -> Result<Option<Candidate>> {
    let (code, stages) = (framing.code(), framing.for_stages()?);
    if !search.affords(budget::decoding(code, cut.frames.len())) {
        return Ok(None);
    }
    let inside = framing.uncoded().codeword_in(cut.frame_bytes);
    let received = cut.frames.chunks(cut.frame_bytes).map(|frame| &frame[inside.clone()]);
    let mut received = received.collect::<Vec<_>>().concat();
    stages.randomize(&mut received);
    let mut codewords = received.clone();
    code.confine_symbols(&mut codewords);
    let words = received.chunks(code.frame_bytes());
    let is_in_field = Vec::from_iter(
        words.clone().zip(codewords.chunks(code.frame_bytes())).map(|(a, b)| a == b),
    );
    let mut decoder = Decoder::with_options(code, Options::default().backend(search.backend))?;
    let reports = decoder.decode(&mut codewords)?;

    let (mut seen, mut witnesses, mut frames_decoded) = (HashSet::new(), Vec::new(), 0);
    let frames = words.zip(codewords.chunks(code.frame_bytes())).zip(reports).zip(is_in_field);
    for (((received, codeword), report), is_in_field) in frames {
        if report.status() == Status::Failed || !is_in_field {
            continue;
        }
        frames_decoded += 1;
        let mut as_sent = codeword.to_vec();
        stages.randomize(&mut as_sent);
        code.storage().bit_order.apply(&mut as_sent);
        let is_blank = cut.derandomizer.is_blank(&as_sent, code.depth())
            || is_periodic(codeword, code.depth());
        if !is_blank && seen.insert(codeword) {
            witnesses.push(Witness::new(code, received, codeword, report));
        }
    }
    let evidence = witnesses.iter().map(|witness| witness.against_noise(code)).sum();
    if evidence < least_bits
        || !evidence::exceeds_regularity(&stages, &witnesses, least_bits, search)
    {
        return Ok(None);
    }
    let informative = Vec::from_iter(witnesses.iter().map(|witness| witness.codeword));
    if let columns @ 1.. = zero_parity_columns(code, &informative) {
        let shorter = run(with_trailer(&framing, columns)?, cut, least_bits, search)?;
        return Ok(shorter.map(|shorter| Candidate { zero_columns: [0, columns], ..shorter }));
    }
    let mut data = Vec::new();
    informative.iter().for_each(|codeword| code.extract_data(codeword, &mut data));
    data.truncate(MOST_DATA_BYTES);
    Ok(Some(Candidate {
        frames_tried: reports.len(),
        frames_decoded,
        format: Format::Binary,
        is_unlikely: false,
        recipe: None,
        evidence,
        is_in_step: true,

        has_constant_error: evidence::has_constant_error(&witnesses),
        regularity: Regularity::of(&data, code.data_bytes()),
        regularity_of_ends: twins::regularity_of_ends(code, &informative),
        regularity_of_halves: twins::regularity_of_halves(&data),
        zero_columns: [0; 2],
        framing: framing.clone(),
    }))
}

/// The columns of zeros in which all these codewords end, unless chance explains them. A codeword
/// that zeros follow is a codeword too, and the decoder turns any other short trailer into zeros.
fn zero_parity_columns(code: &Code, codewords: &[&[u8]]) -> usize {
    let depth = code.depth();
    let zeros = |word: &&[u8]| word.iter().rev().take_while(|&&byte| byte == 0).count() / depth;
    let columns = codewords.iter().map(zeros).min().unwrap_or(0);
    if columns == 0 || code.arrangement().is_some() || code.symbol_bytes() > 1 {
        return 0;
    }
    let row = |word: &[u8], row: usize| Vec::from_iter(word[row..].iter().copied().step_by(depth));
    let rows = codewords.iter().flat_map(|word| (0..depth).map(move |index| row(word, index)));
    let rows: HashSet<Vec<u8>> = rows.filter(|row| row.iter().any(|&symbol| symbol != 0)).collect();
    let is_clear = columns * rows.len() * code.field().degree() as usize >= ZERO_BITS;
    if is_clear && code.k().iter().all(|&k| k > columns) { columns } else { 0 }
}

/// The framing in which the last columns lie outside the code.
fn with_trailer(framing: &Framing, columns: usize) -> Result<Framing> {
    let code = framing.code();
    let k = code.k_pattern().iter().map(|k| k - columns);
    let shorter = code.to_builder().n(code.n() - columns).k(k).build()?;
    framing
        .around(shorter, framing.randomizer())
        .with_trailer(framing.trailer() + columns * code.depth())
}
