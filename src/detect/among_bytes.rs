//! Finding the code and the framing of a sample whose bytes are symbols.

use super::cuts::{self, Cut};
use super::layouts::{self, FieldName};
use super::spectrum::Spectra;
use super::{Candidate, presets, trial, twins, vetting};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::Framing;

/// Regular data can pass for a code with less parity than this.
const CONVINCING_PARITY: usize = 6;

/// A search in two steps. The second is slow, and only worth its time if nothing else fits.
pub struct ByteSearch<'a> {
    sample: &'a [u8],
    backend: Backend,
    ccsds_cuts: Vec<Cut>,
}

impl<'a> ByteSearch<'a> {
    pub fn new(sample: &'a [u8], backend: Backend) -> Self {
        Self { sample, backend, ccsds_cuts: cuts::behind_ccsds_markers(sample) }
    }

    /// Both steps.
    pub fn all(&self) -> Result<Vec<Candidate>> {
        let found = self.likely()?;
        if found.is_empty() { self.unlikely() } else { Ok(found) }
    }

    /// Frames of the usual sizes, and any others over the common fields.
    pub fn likely(&self) -> Result<Vec<Candidate>> {
        let usual = self.of_usual_sizes()?;
        let fields = match usual.first().map(|usual| usual.framing.code()) {
            None => layouts::likely_fields(self.sample, true),
            Some(code) if code.layout().least_parity() >= CONVINCING_PARITY => {
                vec![(code.field().polynomial(), code.basis())]
            }
            Some(_) => {
                [true, false].map(|common| layouts::likely_fields(self.sample, common)).concat()
            }
        };
        let others = self.of_any_size(&fields, !usual.is_empty())?;
        let is_better = |other: &Candidate| usual.first().is_none_or(|usual| other.replaces(usual));
        with_twins(if others.first().is_some_and(is_better) { others } else { usual })
    }

    /// Frames of any size over the other fields.
    pub fn unlikely(&self) -> Result<Vec<Candidate>> {
        with_twins(self.of_any_size(&layouts::likely_fields(self.sample, false), false)?)
    }

    /// Only the frames of the usual sizes behind CCSDS markers.
    pub fn behind_ccsds_markers(&self) -> Result<Vec<Candidate>> {
        let mut found = Vec::new();
        if !self.ccsds_cuts.is_empty() {
            self.try_cuts(&self.ccsds_cuts, &mut Spectra::new(self.backend)?, &mut found)?;
        }
        Ok(best_of(&found))
    }

    fn of_usual_sizes(&self) -> Result<Vec<Candidate>> {
        let (mut found, mut spectra) = (Vec::new(), Spectra::new(self.backend)?);
        self.try_cuts(&self.ccsds_cuts, &mut spectra, &mut found)?;
        // With its marker taken for symbols, a frame can decode to a cyclic shift of itself.
        if !found.is_empty() || self.ccsds_cuts.iter().any(Cut::is_blank) {
            return Ok(best_of(&found));
        }
        self.try_cuts(&cuts::without_markers(self.sample), &mut spectra, &mut found)?;
        let decodes_most = |found: &Candidate| {
            found.frames_tried > 4 && 2 * found.frames_decoded > found.frames_tried
        };
        if !found.iter().any(decodes_most) {
            self.try_cuts(&cuts::behind_other_markers(self.sample), &mut spectra, &mut found)?;
        }
        Ok(best_of(&found))
    }

    fn of_any_size(&self, fields: &[FieldName], has_usual: bool) -> Result<Vec<Candidate>> {
        if self.ccsds_cuts.iter().any(Cut::is_blank) {
            return Ok(Vec::new());
        }
        // There is one cut if the distance between the markers is known.
        if let [cut] = &self.ccsds_cuts[..] {
            let found = layouts::behind_markers(self.sample, cut, fields, self.backend)?;
            if !found.is_empty() || has_usual {
                return Ok(best_of(&found));
            }
        }
        Ok(layouts::in_file(self.sample, fields, self.backend)?.into_iter().collect())
    }

    fn try_cuts(
        &self,
        cuts: &[Cut],
        spectra: &mut Spectra,
        found: &mut Vec<Candidate>,
    ) -> Result<()> {
        let is_new =
            |found: &[Candidate], framing: &Framing| !found.iter().any(|c| c.is_for(framing));
        for cut in cuts {
            let mut guesses = presets::of_size(cut.frame_bytes, !cut.marker.is_empty());
            guesses.extend(spectra.guesses(cut)?);
            for (code, randomizer) in guesses {
                let framing = Framing::new(code, &cut.marker, randomizer)?;
                if is_new(found, &framing)
                    && let Some(candidate) = trial::run(framing, cut, self.backend)?
                    && let Some(vetted) =
                        vetting::vet(candidate, &self.sample[cut.offset..], self.backend)?
                    && is_new(found, vetted.framing())
                {
                    found.push(vetted);
                }
            }
        }
        Ok(())
    }
}

fn with_twins(found: Vec<Candidate>) -> Result<Vec<Candidate>> {
    Ok(found.into_iter().map(twins::of).collect::<Result<Vec<_>>>()?.concat())
}

/// The candidates that no other outdoes, best first.
fn best_of(found: &[Candidate]) -> Vec<Candidate> {
    let is_outdone = |weaker: &&Candidate| found.iter().any(|other| other.outdoes(weaker));
    let mut kept: Vec<Candidate> = found.iter().filter(|c| !is_outdone(c)).cloned().collect();
    // Among equals, what the standard prescribes stays first.
    kept.sort_by(|a, b| b.evidence.total_cmp(&a.evidence).then(b.is_usual().cmp(&a.is_usual())));
    kept
}
