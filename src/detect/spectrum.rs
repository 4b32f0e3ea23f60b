//! Reading a code's parameters off the spectra of its rows.
//!
//! A codeword is zero at its generator's roots α^(S·(B + i)). So among the 255 values of an intact
//! row at the powers of α, the zeros contain a progression: its start, step and length are B, S and
//! n − k. This needs some rows without errors.

use std::cell::RefCell;
use std::collections::BTreeSet;

use strum::VariantArray;

use super::blank::is_informative;
use super::budget::Search;
use super::cuts::Cut;
use crate::code::{Basis, Code, Columns, Layout, Roots, RowSymbols};
use crate::error::Result;
use crate::field::BinaryField;
use crate::kernel::Backend;
use crate::pipeline::Pipeline;
use crate::receive::Randomizer;

const N: usize = 255;

/// At most this many rows of a cut are looked at.
const MOST_ROWS: usize = 48;

/// A progression is followed up if noise would have it with a chance below 2^−this. There are about
/// 2^24 progressions to look at in a file.
const LEAST_BITS: f64 = 28.0;

/// A row's syndromes, for every field and basis, as if it had 255 parity symbols.
struct Spectra(Vec<(Code, Pipeline)>);

/// The work of a row's spectrum, with its share of the search among the zeros.
const WORK_OF_ROW: usize = 4000;

impl Spectra {
    fn new(backend: Backend) -> Result<Self> {
        let fields =
            (0x100..0x200).filter_map(|polynomial| BinaryField::primitive(polynomial).ok());
        let mut analysers = Vec::new();
        for (field, &basis) in
            fields.flat_map(|field| Basis::VARIANTS.iter().map(move |basis| (field.clone(), basis)))
        {
            if basis.exists_for(field.polynomial()) {
                let columns = Columns::cyclic(&field, N, Roots { first: 0, step: 1 });
                let code = Code::new(field, columns, Layout::new(N, vec![0], 1), basis);
                analysers.push((code.clone(), Pipeline::new(&code, backend)?));
            }
        }
        Ok(Self(analysers))
    }

    fn guesses(&mut self, cut: &Cut, search: &Search) -> Result<Vec<(Code, Randomizer)>> {
        let mut guesses = Vec::new();
        let depth = cut.frame_bytes / N;
        for (&randomizer, rows) in Randomizer::VARIANTS.iter().zip(informative_rows(cut, depth)) {
            for (analyser, pipeline) in &mut self.0 {
                if search.affords(WORK_OF_ROW * rows.len())
                    && let Some((first_root, root_step, parity)) =
                        longest_progression(&count_zeros(pipeline, &rows), rows.len())
                {
                    let builder = Code::builder()
                        .polynomial(analyser.field().polynomial())
                        .basis(analyser.basis());
                    let code = builder
                        .k([N - parity])
                        .depth(depth)
                        .first_root(first_root)
                        .root_step(root_step)
                        .build()?;
                    guesses.push((code, randomizer));
                }
            }
        }
        Ok(guesses)
    }
}

/// The codes of full length that the cut's rows point to.
pub fn guesses(cut: &Cut, search: &Search) -> Result<Vec<(Code, Randomizer)>> {
    thread_local!(static SPECTRA: RefCell<Option<Spectra>> = const { RefCell::new(None) });
    if !cut.frame_bytes.is_multiple_of(N) {
        return Ok(Vec::new());
    }
    // The tables take longer to make than a cut takes to analyse.
    let mut spectra = SPECTRA.take().map_or_else(|| Spectra::new(search.backend), Ok)?;
    let guesses = spectra.guesses(cut, search);
    SPECTRA.set(Some(spectra));
    guesses
}

/// Some of a cut's informative rows, each once: a list for each randomiser that could be on them.
fn informative_rows(cut: &Cut, depth: usize) -> Vec<Vec<Vec<u8>>> {
    let mut rows = BTreeSet::new();
    for frame in cut.frames.chunks(cut.frame_bytes) {
        let versions: Vec<Vec<u8>> = cut.derandomizer.versions(frame).collect();
        for row in 0..depth {
            let row_of =
                |version: &Vec<u8>| version[row..].iter().copied().step_by(depth).collect();
            let versions: Vec<Vec<u8>> = versions.iter().map(row_of).collect();
            if versions.iter().all(|row| is_informative(row)) {
                rows.insert(versions);
            }
        }
    }
    let stride = rows.len().div_ceil(MOST_ROWS).max(1);
    let version =
        |index: usize| rows.iter().step_by(stride).map(|row| row[index].clone()).collect();
    (0..Randomizer::VARIANTS.len()).map(version).collect()
}

/// For each exponent e, how many rows are zero at α^e.
fn count_zeros(pipeline: &mut Pipeline, rows: &[Vec<u8>]) -> [usize; N] {
    let (mut zeros, mut spectrum) = ([0; N], Vec::new());
    for row in rows {
        pipeline.syndromes(RowSymbols { bytes: row, stride: 1 }, N, &mut spectrum);
        zeros
            .iter_mut()
            .zip(&spectrum)
            .for_each(|(count, &value)| *count += usize::from(value == 0));
    }
    zeros
}

/// B, S and the length of the longest progression of exponents at which the most rows are zero.
fn longest_progression(zeros: &[usize; N], rows: usize) -> Option<(usize, usize, usize)> {
    // A root is a zero of every intact row, and any other exponent of one row in 256. The count of
    // a root varies too, because each damaged row may be zero there by chance.
    let most = *zeros.iter().max()?;
    let least = if most == rows { most - most / 4 } else { most.div_ceil(2).max(2) }.max(1);
    let is_root = |exponent: usize| zeros[exponent % N] >= least;
    let bits_each = (0..least)
        .map(|i| (256.0 * (i + 1) as f64 / rows.saturating_sub(i).max(1) as f64).log2())
        .sum::<f64>();

    // The steps S and 255 − S give the same roots, in opposite order.
    let steps = (1..=N / 2).filter(|step| [3, 5, 17].iter().all(|factor| step % factor != 0));
    let starts = steps.flat_map(|step| (0..N).map(move |first| (first, step)));
    let progressions =
        starts.filter(|&(first, step)| is_root(step * first) && !is_root(step * (first + N - 1)));
    let measured = progressions
        .map(|(first, step)| (first, step, (first..).take_while(|i| is_root(step * i)).count()));
    // Of equally long ones the first is taken, which has the least step.
    let longest = measured.min_by_key(|&(_, _, length)| std::cmp::Reverse(length))?;
    // Data with a short period has single zeros at elements of small order, other than 1.
    let (first, _, length) = longest;
    let is_periodic = length == 1 && first > 0 && (first % 15 == 0 || first % 17 == 0);
    (length as f64 * bits_each >= LEAST_BITS && !is_periodic).then_some(longest)
}
