//! Finding the flags that decode a file.
//!
//! The sample is cut into frames in every plausible way. Each way suggests codes: the presets, and
//! whatever the spectra of its rows show. Every suggestion is then put to the real decoder.

mod blank;
mod candidate;
mod cuts;
mod plainness;
mod spectrum;
mod trial;

pub use candidate::Candidate;
use candidate::Guess;
use cuts::Cut;
use spectrum::Spectra;
use strum::VariantArray;

use crate::code::{Basis, Preset};
use crate::error::Result;
use crate::kernel::Backend;
use crate::stream::Randomizer;

/// How much of a file [`detect`] wants to see.
pub const SAMPLE_BYTES: u64 = 8 << 20;

/// The flags that fit the start of a file, best first.
pub fn detect(sample: &[u8], backend: Backend) -> Result<Vec<Candidate>> {
    let spectra = &mut Spectra::new(backend)?;
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut is_marked = false;
    for cut in cuts::cuts(sample) {
        // With its marker taken for symbols, a frame can decode to a cyclic shift of itself.
        if is_marked && !cut.has_marker {
            break;
        }
        let mut guesses = presets(&cut);
        guesses.extend(spectra.guesses(&cut)?);
        for guess in guesses {
            let framing = guess.framing(cut.has_marker)?;
            if !candidates.iter().any(|known| known.is_for(&framing)) {
                candidates.extend(trial::run(guess, framing, &cut, backend)?);
            }
        }
        is_marked |= cut.has_marker && (!candidates.is_empty() || cut.is_blank());
    }
    let outdone = |weaker: &Candidate| candidates.iter().any(|other| other.outdoes(weaker));
    let mut kept: Vec<Candidate> =
        candidates.iter().filter(|candidate| !outdone(candidate)).cloned().collect();
    // Among equals, what the standard prescribes stays first.
    kept.sort_by(|a, b| b.evidence.total_cmp(&a.evidence).then(b.is_usual().cmp(&a.is_usual())));
    Ok(kept)
}

/// The depths at which a preset is in use.
fn usual_depths(preset: Preset) -> Vec<usize> {
    match preset {
        Preset::Ccsds | Preset::CcsdsE8 => vec![1, 2, 3, 4, 5, 8],
        Preset::Dvb => vec![1],
        Preset::DabPlus => (1..=24).collect(),
        Preset::Otn => vec![16],
    }
}

/// The presets whose frames have the cut's size. Between markers, a CCSDS frame may be shortened.
fn presets(cut: &Cut) -> Vec<Guess> {
    let mut guesses = Vec::new();
    for &preset in Preset::VARIANTS {
        let is_ccsds = matches!(preset, Preset::Ccsds | Preset::CcsdsE8);
        let bases = if is_ccsds { Basis::VARIANTS } else { &[Basis::Conventional] };
        for depth in
            usual_depths(preset).into_iter().filter(|&depth| cut.frame_bytes.is_multiple_of(depth))
        {
            for (&basis, &randomizer) in
                bases.iter().flat_map(|b| Randomizer::VARIANTS.iter().map(move |r| (b, r)))
            {
                let may_shorten = is_ccsds && cut.has_marker;
                guesses.extend(Guess::preset(
                    preset,
                    cut.frame_bytes / depth,
                    may_shorten,
                    depth,
                    basis,
                    randomizer,
                ));
            }
        }
    }
    guesses
}
