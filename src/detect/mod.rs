//! Finding the flags that decode a file.
//!
//! The sample is cut into frames in every plausible way. Each way suggests codes: the presets, and
//! whatever the spectra of its rows show. Every suggestion is put to the real decoder, and one that
//! decodes is then put to the whole receiver.

mod blank;
mod candidate;
mod constant_marker;
mod cuts;
mod flags;
mod spectrum;
mod trial;
mod vetting;

pub use candidate::{Candidate, with_parity};
use cuts::Cut;
pub use flags::flags;
use spectrum::Spectra;
use strum::VariantArray;

use crate::code::{Basis, Code, Preset};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Framing, Randomizer, TextKind};

/// How much of a file [`detect`] wants to see.
pub const SAMPLE_BYTES: u64 = 8 << 20;

/// The framings that fit the start of a file, best first.
pub fn detect(sample: &[u8], backend: Backend) -> Result<Vec<Candidate>> {
    let mut search = Search { sample, backend, spectra: Spectra::new(backend)?, found: Vec::new() };
    let ccsds_cuts = cuts::behind_ccsds_markers(sample);
    search.try_cuts(&ccsds_cuts)?;
    // With its marker taken for symbols, a frame can decode to a cyclic shift of itself.
    if search.found.is_empty() && !ccsds_cuts.iter().any(Cut::is_blank) {
        search.try_cuts(&cuts::without_markers(sample))?;
        let decodes_most = |found: &Candidate| {
            found.frames_tried > 4 && 2 * found.frames_decoded > found.frames_tried
        };
        if !search.found.iter().any(decodes_most) {
            search.try_cuts(&cuts::behind_other_markers(sample))?;
        }
    }
    let is_outdone = |weaker: &&Candidate| search.found.iter().any(|other| other.outdoes(weaker));
    let mut kept: Vec<Candidate> =
        search.found.iter().filter(|c| !is_outdone(c)).cloned().collect();
    // Among equals, what the standard prescribes stays first.
    kept.sort_by(|a, b| b.evidence.total_cmp(&a.evidence).then(b.is_usual().cmp(&a.is_usual())));
    Ok(kept)
}

/// The kind of text that a sample is, if it is text.
pub fn text_kind(sample: &[u8]) -> Option<TextKind> {
    TextKind::of(sample)
}

struct Search<'a> {
    sample: &'a [u8],
    backend: Backend,
    spectra: Spectra,
    found: Vec<Candidate>,
}

impl Search<'_> {
    fn try_cuts(&mut self, cuts: &[Cut]) -> Result<()> {
        for cut in cuts {
            let mut guesses = presets(cut);
            guesses.extend(self.spectra.guesses(cut)?);
            for (code, randomizer) in guesses {
                self.try_framing(Framing::new(code, &cut.marker, randomizer)?, cut)?;
            }
        }
        Ok(())
    }

    fn try_framing(&mut self, framing: Framing, cut: &Cut) -> Result<()> {
        let is_new =
            |found: &[Candidate], framing: &Framing| !found.iter().any(|c| c.is_for(framing));
        if is_new(&self.found, &framing)
            && let Some(candidate) = trial::run(framing, cut, self.backend)?
            && let Some(vetted) = vetting::vet(candidate, &self.sample[cut.offset..], self.backend)?
            && is_new(&self.found, vetted.framing())
        {
            self.found.push(vetted);
        }
        Ok(())
    }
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

/// The presets whose frames have the cut's size, with each randomiser. Between markers, a CCSDS
/// frame may be shortened.
fn presets(cut: &Cut) -> Vec<(Code, Randomizer)> {
    let mut codes = Vec::new();
    for &preset in Preset::VARIANTS {
        let is_ccsds = matches!(preset, Preset::Ccsds | Preset::CcsdsE8);
        let bases = if is_ccsds { Basis::VARIANTS } else { &[Basis::Conventional] };
        let may_shorten = is_ccsds && !cut.marker.is_empty();
        for depth in usual_depths(preset).into_iter().filter(|&d| cut.frame_bytes.is_multiple_of(d))
        {
            let (standard, n) = (Code::preset(preset).depth(depth), cut.frame_bytes / depth);
            if may_shorten || standard.build().is_ok_and(|code| code.n() == n) {
                codes.extend(
                    bases.iter().flat_map(|&basis| standard.clone().n(n).basis(basis).build()),
                );
            }
        }
    }
    let with_randomizers =
        |code: Code| Randomizer::VARIANTS.iter().map(move |&r| (code.clone(), r));
    codes.into_iter().flat_map(with_randomizers).collect()
}
