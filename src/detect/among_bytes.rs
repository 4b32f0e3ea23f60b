//! Finding the code and the framing of a sample whose bytes are symbols.

use strum::VariantArray;

use super::budget::Search;
use super::cuts::{self, Cut};
use super::layouts::{self, FieldName};

use super::{Candidate, evidence, presets, recipes, spectrum, trial, twins, vetting};
use crate::code::BitOrder;
use crate::error::Result;
use crate::receive::Framing;

/// The work of looking for the CCSDS marker in a byte.
const WORK_OF_BYTE: usize = 2;

/// Regular data can pass for a code with less parity than this.
const CONVINCING_PARITY: usize = 6;

/// A search in two steps. The second is slow, and only worth its time if nothing else fits.
pub struct ByteSearch<'a> {
    sample: &'a [u8],
    search: &'a Search,
    ccsds_cuts: Vec<Cut>,
}

impl<'a> ByteSearch<'a> {
    pub fn new(sample: &'a [u8], search: &'a Search) -> Self {
        search.spend(WORK_OF_BYTE * sample.len());
        Self { sample, search, ccsds_cuts: cuts::behind_ccsds_markers(sample, BitOrder::Msb) }
    }

    /// Both steps.
    pub fn all(&self) -> Result<Vec<Candidate>> {
        let found = self.likely()?;
        if found.is_empty() { self.unlikely() } else { Ok(found) }
    }

    /// Frames of the usual sizes, the recipes, and any other frames over the common fields.
    pub fn likely(&self) -> Result<Vec<Candidate>> {
        // With its marker taken for symbols, a frame can decode to a cyclic shift of itself. So the
        // frames behind markers come first.
        let mut usual = self.behind_ccsds_markers()?;
        if usual.is_empty() {
            usual = self.with_uncoded_bytes()?;
        }
        let is_marked = !usual.is_empty();
        if !is_marked {
            let found = self.search.leaving(40, || {
                self.of_any_size_behind_markers(&layouts::likely_fields(self.sample, true))
            })?;
            if !found.is_empty() || !self.may_lack_markers() {
                return with_twins(found);
            }
            usual = self.search.leaving(50, || self.of_usual_sizes())?;
        }
        if usual.is_empty() {
            usual = best_of(&recipes::find(self.sample, |_| true, self.search)?);
        }
        let fields = match usual.first().map(|usual| usual.framing.code()) {
            None => layouts::likely_fields(self.sample, true),
            Some(code) if code.field().degree() > 8 => Vec::new(),
            Some(code) if code.layout().least_parity() >= CONVINCING_PARITY => {
                vec![(code.field().polynomial(), code.basis())]
            }
            Some(_) => {
                [true, false].map(|common| layouts::likely_fields(self.sample, common)).concat()
            }
        };
        let others = if is_marked && self.ccsds_cuts.len() == 1 {
            self.of_any_size_behind_markers(&fields)?
        } else {
            self.of_any_size(&fields)?
        };
        let is_better = |other: &Candidate| usual.first().is_none_or(|usual| other.replaces(usual));
        with_twins(if others.first().is_some_and(is_better) { others } else { usual })
    }

    /// The very deep recipes, and frames of any size over the other fields.
    pub fn unlikely(&self) -> Result<Vec<Candidate>> {
        let fields = layouts::likely_fields(self.sample, false);
        let mut found = self.search.leaving(40, || self.of_any_size_behind_markers(&fields))?;
        if found.is_empty() && self.may_lack_markers() {
            found = recipes::find_deep(self.sample, self.search)?;
        }
        with_twins(if found.is_empty() { self.of_any_size(&fields)? } else { found })
    }

    /// Only the frames of the usual sizes behind CCSDS markers.
    pub fn behind_ccsds_markers(&self) -> Result<Vec<Candidate>> {
        let mut found = Vec::new();
        self.try_cuts(&self.ccsds_cuts, &[BitOrder::Msb], &mut found)?;
        Ok(best_of(&found))
    }

    /// Presets of full length behind CCSDS markers, with a header or a trailer. Unlike the search
    /// for any size, this needs no intact row, and is not misled by idle data.
    fn with_uncoded_bytes(&self) -> Result<Vec<Candidate>> {
        let mut found: Vec<Candidate> = Vec::new();
        let [cut] = &self.ccsds_cuts[..] else { return Ok(found) };
        let uncoded = cut.frame_bytes % 255;
        let presets = if uncoded > 0 {
            presets::of_size(cut.frame_bytes - uncoded, false, BitOrder::Msb)
        } else {
            Vec::new()
        };
        for (code, randomizer) in presets {
            let framing = Framing::new(code, &cut.marker, randomizer)?;
            for framing in [framing.clone().with_trailer(uncoded)?, framing.with_header(uncoded)?] {
                let is_new = |new: &Candidate| !found.iter().any(|old| old.is_for(new.framing()));
                let confirmed = self
                    .confirm(framing, cut, &found)?
                    .filter(|new| !new.has_constant_error && is_new(new));
                found.extend(confirmed);
            }
        }
        Ok(best_of(&found))
    }

    /// A code that has been `found` gets all its randomisers, whatever the budget. Otherwise the wrong
    /// one could seem to be the only one.
    fn confirm(
        &self,
        framing: Framing,
        cut: &Cut,
        found: &[Candidate],
    ) -> Result<Option<Candidate>> {
        let is_twin = found.iter().any(|other| other.has_code_of(&framing));
        let confirm = || {
            let candidate = trial::run(framing, cut, evidence::BITS_FOR_USUAL, self.search)?;
            candidate.map_or(Ok(None), |found| {
                vetting::vet(found, &self.sample[cut.offset..], self.search)
            })
        };
        if is_twin { self.search.regardless(confirm) } else { confirm() }
    }

    /// Idle frames behind markers would pass for the words of many codes without them.
    fn may_lack_markers(&self) -> bool {
        !self.search.needs_marker && !self.ccsds_cuts.iter().any(Cut::is_blank)
    }

    /// Those that are not behind the CCSDS marker as it is usually sent.
    fn of_usual_sizes(&self) -> Result<Vec<Candidate>> {
        let mut found = Vec::new();
        self.search.spend(WORK_OF_BYTE * self.sample.len());
        self.try_cuts(
            &cuts::behind_ccsds_markers(self.sample, BitOrder::Lsb),
            &[BitOrder::Lsb],
            &mut found,
        )?;
        if !found.is_empty() {
            return Ok(best_of(&found));
        }
        self.try_cuts(&cuts::without_markers(self.sample), BitOrder::VARIANTS, &mut found)?;
        let decodes_most = |found: &Candidate| {
            found.frames_tried > 4 && 2 * found.frames_decoded > found.frames_tried
        };
        if !found.iter().any(decodes_most) {
            self.try_cuts(&cuts::behind_other_markers(self.sample), &[BitOrder::Msb], &mut found)?;
        }
        Ok(best_of(&found))
    }

    fn of_any_size_behind_markers(&self, fields: &[FieldName]) -> Result<Vec<Candidate>> {
        // There is one cut if the distance between the markers is known.
        match &self.ccsds_cuts[..] {
            [cut] if !cut.is_blank() => {
                Ok(best_of(&layouts::behind_markers(self.sample, cut, fields, self.search)?))
            }
            _ => Ok(Vec::new()),
        }
    }

    fn of_any_size(&self, fields: &[FieldName]) -> Result<Vec<Candidate>> {
        if !self.may_lack_markers() {
            return Ok(Vec::new());
        }
        layouts::in_file(self.sample, fields, self.search)?
            .map_or(Ok(Vec::new()), twins::by_bit_order)
    }

    fn try_cuts(
        &self,
        cuts: &[Cut],
        orders: &[BitOrder],
        found: &mut Vec<Candidate>,
    ) -> Result<()> {
        let is_new =
            |found: &[Candidate], framing: &Framing| !found.iter().any(|c| c.is_for(framing));
        for cut in cuts {
            let presets = |&order| presets::of_size(cut.frame_bytes, !cut.marker.is_empty(), order);
            let mut guesses = Vec::from_iter(orders.iter().flat_map(presets));
            if orders.contains(&BitOrder::Msb) {
                guesses.extend(spectrum::guesses(cut, self.search)?);
            }
            for (code, randomizer) in guesses {
                let framing = Framing::new(code, &cut.marker, randomizer)?;
                if is_new(found, &framing)
                    && let Some(vetted) = self.confirm(framing, cut, found)?
                {
                    let mut readings = twins::by_bit_order(vetted)?;
                    readings.retain(|reading| is_new(found, reading.framing()));
                    found.extend(readings);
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
