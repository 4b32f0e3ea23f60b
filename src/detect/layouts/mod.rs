//! Finding a code whose frames may have any size and begin anywhere, over a field of 3 to 8 bits.
//!
//! 1. `scan` looks for one intact row among all the windows of every depth.
//! 2. `geometry` finds the other rows with the same roots, and so the places of the frames.
//! 3. `placement` turns those into a framing, which is then tried like any other.

mod geometry;
mod passes;
mod placement;
mod scan;
mod spectra;

use geometry::Geometry;
use passes::COMMON_POLYNOMIALS;
pub use passes::MOST_DEPTH;
use scan::{IntactRow, Scanner, Subsequence};
use spectra::Alphabet;
use strum::VariantArray;

use super::budget::Search;
use super::cuts::{self, Cut};
use super::{Candidate, evidence, presets, trial, vetting};
use crate::code::{Basis, BitOrder};

use crate::error::Result;
use crate::field::BinaryField;

use crate::receive::{Framing, Randomizer};

/// This many rows of a pass are followed up, and this many of their geometries tried.
const MOST_ROWS: usize = 12;
const MOST_GEOMETRIES: usize = 3;

/// A field's polynomial, and the basis of its symbols.
pub type FieldName = (u32, Basis);

/// All the fields of this degree, the common ones first.
pub fn fields(degree: u32) -> Vec<FieldName> {
    let polynomials = (1 << degree..2 << degree).filter(|&p| BinaryField::primitive(p).is_ok());
    let with_bases = |polynomial| Basis::VARIANTS.iter().map(move |&basis| (polynomial, basis));
    let mut fields: Vec<FieldName> = polynomials.flat_map(with_bases).collect();
    fields.retain(|&(polynomial, basis)| basis.exists_for(polynomial));
    // A stream that is sent with the lowest bit first seems to have the mirrored polynomial.
    let is_common = |polynomial: u32| COMMON_POLYNOMIALS.contains(&polynomial);
    fields.sort_by_key(|&(p, _)| (!is_common(p), !is_common(p.reverse_bits() >> (31 - degree))));
    fields
}

/// The fields that the symbols of a sample may belong to: the common and the small ones, or the
/// others. Headers may lie outside the field.
pub fn likely_fields(sample: &[u8], are_common: bool) -> Vec<FieldName> {
    let start = &sample[..sample.len().min(128 << 10)];
    let count_from = |bits: u32| start.iter().filter(|&&byte| u32::from(byte) >> bits != 0).count();
    let is_likely = |&degree: &u32| {
        let (outside, with_top_bit) =
            (count_from(degree), count_from(degree - 1) - count_from(degree));
        2 * outside < start.len() && with_top_bit > 0
    };
    let likely = (3..=8).filter(is_likely).flat_map(fields);
    likely.filter(|&(polynomial, _)| passes::is_thorough(polynomial) == are_common).collect()
}

/// The work of a field's tables.
fn work_of_alphabet(polynomial: u32) -> usize {
    16 << (2 * polynomial.ilog2())
}

/// The framing that fits a sample without markers, over one of these fields.
pub fn in_file(sample: &[u8], fields: &[FieldName], search: &Search) -> Result<Option<Candidate>> {
    in_passes(sample, fields, passes::anywhere, search)
}

/// The same, more quickly, for shallow frames that lie end to end from the first byte.
pub fn at_start(sample: &[u8], fields: &[FieldName], search: &Search) -> Result<Option<Candidate>> {
    in_passes(sample, fields, passes::shallow_from_start, search)
}

fn in_passes(
    sample: &[u8],
    fields: &[FieldName],
    passes: fn(usize, &Alphabet) -> Vec<Vec<Subsequence>>,
    search: &Search,
) -> Result<Option<Candidate>> {
    for &(polynomial, basis) in
        fields.iter().take_while(|&&(polynomial, _)| search.affords(work_of_alphabet(polynomial)))
    {
        let alphabet = Alphabet::new(BinaryField::primitive(polynomial)?, basis);
        for pass in passes(sample.len(), &alphabet) {
            for geometry in geometries(sample, &alphabet, &pass, None, search) {
                let framing = geometry.within_file(geometry.code(&alphabet)?, sample, search)?;
                // After an early slip, most frames are in step with the geometry and not with the
                // start.
                let in_step = geometry.first - framing.header();
                let cut = cuts::regular_cut(sample, framing.frame_bytes(), &[], in_step);
                let cut = cut.map(|cut| Cut { offset: framing.skip() as usize, ..cut });
                if let Some(cut) = cut
                    && let Some(found) = confirm(framing, geometry, &cut, sample, search)?
                {
                    return under_best_randomizer(found, geometry, &cut, sample, search).map(Some);
                }
            }
        }
    }
    Ok(None)
}

/// A randomiser's sequence has many roots, so frames under it show their code, or a part of it.
fn under_best_randomizer(
    mut best: Candidate,
    geometry: Geometry,
    cut: &Cut,
    sample: &[u8],
    search: &Search,
) -> Result<Candidate> {
    let (framing, code) = (best.framing().clone(), best.framing().code().clone());
    let mut guesses = presets::of_size(code.frame_bytes(), true, BitOrder::Msb);
    guesses.extend(Randomizer::VARIANTS.iter().map(|&randomizer| (code.clone(), randomizer)));
    for (other, randomizer) in guesses {
        let is_alike = other.depth() == code.depth() && code.field().degree() == 8;
        if is_alike
            && randomizer != Randomizer::None
            && let Some(rival) =
                confirm(framing.around(other, randomizer), geometry, cut, sample, search)?
            && rival.outdoes(&best)
        {
            best = rival;
        }
    }
    Ok(best)
}

/// The framings that fit the frames behind some markers, one for each randomiser that does.
pub fn behind_markers(
    sample: &[u8],
    cut: &Cut,
    fields: &[FieldName],
    search: &Search,
) -> Result<Vec<Candidate>> {
    let mut versions = vec![Vec::new(); Randomizer::VARIANTS.len()];
    for frame in cut.frames.chunks(cut.frame_bytes) {
        versions
            .iter_mut()
            .zip(cut.derandomizer.versions(frame))
            .for_each(|(all, one)| all.extend(one));
    }
    let mut found = Vec::new();
    for &(polynomial, basis) in
        fields.iter().take_while(|&&(polynomial, _)| search.affords(work_of_alphabet(polynomial)))
    {
        let alphabet = Alphabet::new(BinaryField::primitive(polynomial)?, basis);
        let pass = passes::in_frames(cut.frame_bytes, &alphabet);
        for (frames, &randomizer) in versions.iter().zip(Randomizer::VARIANTS) {
            if let Some(&geometry) =
                geometries(frames, &alphabet, &pass, Some(cut.frame_bytes), search).first()
            {
                let framing = Framing::new(geometry.code(&alphabet)?, &cut.marker, randomizer)?;
                found.extend(confirm(
                    geometry.within_frames(framing)?,
                    geometry,
                    cut,
                    sample,
                    search,
                )?);
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    Ok(found)
}

fn confirm(
    framing: Framing,
    geometry: Geometry,
    cut: &Cut,
    sample: &[u8],
    search: &Search,
) -> Result<Option<Candidate>> {
    let Some(candidate) = trial::run(framing, cut, evidence::BITS_FOR_ANY, search)? else {
        return Ok(None);
    };
    // Among so many windows, regular data has a few that happen to be codewords.
    if 4 * candidate.frames_decoded < candidate.frames_tried {
        return Ok(None);
    }
    let candidate = Candidate { zero_columns: geometry.zero_columns, ..candidate };
    vetting::vet(candidate, &sample[cut.offset..], search)
}

/// The likeliest geometries that the rows in some subsequences point to.
fn geometries(
    sample: &[u8],
    alphabet: &Alphabet,
    pass: &[Subsequence],
    record_bytes: Option<usize>,
    search: &Search,
) -> Vec<Geometry> {
    let mut scanner = Scanner::new(sample, alphabet, search);
    let mut rows: Vec<IntactRow> =
        pass.iter().flat_map(|&subsequence| scanner.rows(subsequence)).collect();
    rows.sort_by(|a, b| b.bits.total_cmp(&a.bits));
    let around = |&row: &IntactRow| Geometry::around(row, sample, alphabet, record_bytes, search);
    let mut geometries: Vec<Geometry> = rows.iter().take(MOST_ROWS).filter_map(around).collect();
    geometries.sort_by(|a, b| b.density.total_cmp(&a.density));
    // Words end to end, or interleaved, are a word too, with at most half the density.
    let best = geometries.first().map_or(0.0, |best| best.density);
    geometries.retain(|geometry| geometry.density > 0.6 * best);
    geometries.truncate(MOST_GEOMETRIES);
    geometries
}
