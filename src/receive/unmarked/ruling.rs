//! From the best path to the places of the frames, and which of them to trust.

use super::held::HeldFrames;
use super::lattice::Lattice;
use super::steps::{CodewordFacts, Kind, PathStep};
use crate::receive::Framing;
use crate::receive::place::{Place, Slip, Trust};
use crate::receive::rivals::{Doubt, dropout};

/// Near a slip, a rhythm is fully believed only if this many of its frames have clean ends.
const CLEAN_FRAMES: usize = 3;

/// What a review has settled.
pub struct Ruling {
    pub places: Vec<Place>,
    /// Where the first frame begins that is not settled.
    pub next: u64,
    /// How often the rhythm changes among the places.
    pub slips: u64,
    /// Whether the last place is too short to be a frame.
    pub is_cut_off: bool,
}

/// A frame on the best path.
pub struct PathFrame {
    pub place: Place,
    /// The offsets of its first byte, which may lie before the input, and past its last.
    pub start: i64,
    pub end: i64,
    pub decodes: bool,
    /// Whether it decodes, and is not blank.
    pub is_informative: bool,
    /// Present if the frame was compared with other rhythms.
    facts: Option<CodewordFacts>,
}

impl PathFrame {
    /// A frame of the present rhythm, which decodes to `word` or fails.
    pub fn in_rhythm(
        framing: &Framing,
        held: &HeldFrames,
        start: i64,
        word: Option<&[u8]>,
    ) -> Self {
        let mut place = Place::at_byte(start as u64);
        let blank = word.filter(|word| dropout::is_blank(word));
        if blank.is_some_and(|word| held.is_edge_of_dropout(framing, start, word)) {
            place = place.doubted(Doubt::Dropout);
        }
        let end = held.arrived.min(start + held.frame_bytes);
        let (decodes, is_informative) = (word.is_some(), word.is_some() && blank.is_none());
        Self { place, start, end, decodes, is_informative, facts: None }
    }

    pub fn is_trusted(&self) -> bool {
        !matches!(self.place.trust, Trust::Doubtful(_))
    }

    /// How often the rhythm changes between the frame that ended at `previous_end` and this one's
    /// end.
    pub fn slips_since(&self, previous_end: i64) -> usize {
        usize::from(self.start != previous_end || self.place.slip.shift != 0)
    }
}

/// How often the rhythm changes along these entries, if a frame was due at `first`.
pub fn count_slips(entries: &[PathFrame], first: i64) -> usize {
    let ends = std::iter::once(first).chain(entries.iter().map(|entry| entry.end));
    entries.iter().zip(ends).map(|(entry, previous_end)| entry.slips_since(previous_end)).sum()
}

/// Compares the frames of the best path with those of the other paths.
pub struct PathComparison<'a> {
    pub lattice: &'a Lattice,
    pub frame_bytes: i64,
    /// Where the input ends, if it has ended.
    pub input_end: Option<i64>,
}

impl PathComparison<'_> {
    /// The frames of the best path. Each is doubted if a path within `margin` of the best reads
    /// other data there.
    pub fn entries(&self, margin: i64) -> Vec<PathFrame> {
        self.lattice.best().into_iter().filter_map(|step| self.entry(step, margin)).collect()
    }

    fn entry(&self, step: &PathStep, margin: i64) -> Option<PathFrame> {
        let (start, end) = (self.lattice.nodes[step.from], self.lattice.nodes[step.to]);
        let mut place = Place::at_byte(start.max(0) as u64);
        let mut entry =
            PathFrame { place, start, end, decodes: false, is_informative: false, facts: None };
        let shift = end - start - self.frame_bytes;
        match step.kind {
            Kind::Skip => return None,
            Kind::Lost if shift == 0 || (shift < 0 && self.input_end == Some(end)) => (),
            Kind::Lost => {
                place.slip = Slip { at: self.frame_bytes as u32, shift: shift as i32 };
                place = place.doubted(Doubt::Slip);
            }
            Kind::Frame(facts, slip) => {
                place.slip = if start < 0 { Slip { at: 0, shift: start as i32 } } else { slip };
                let has_slipped = place.slip.shift != 0;
                if (has_slipped && !facts.decodes) || self.has_rival(step, &facts, margin) {
                    place = place.doubted(Doubt::Slip);
                } else if facts.blank == Some(true) {
                    place = place.doubted(Doubt::Dropout);
                } else if has_slipped {
                    place = place.with_trust(Trust::Restored);
                }
                entry.decodes = facts.decodes;
                (entry.is_informative, entry.facts) = (facts.blank.is_none(), Some(facts));
            }
        }
        Some(PathFrame { place, ..entry })
    }

    fn has_rival(&self, step: &PathStep, facts: &CodewordFacts, margin: i64) -> bool {
        let middle = (self.lattice.nodes[step.from] + self.lattice.nodes[step.to]) / 2;
        let nodes_up_to = |offset: i64| self.lattice.nodes.partition_point(|&node| node <= offset);
        let earliest = nodes_up_to(middle - 2 * self.frame_bytes);
        let differs = |other: &PathStep| match other.kind {
            Kind::Frame(other, _) => other.hash != facts.hash,
            // Blank data is the same wherever its frames begin.
            Kind::Lost | Kind::Skip => facts.blank.is_none(),
        };
        self.lattice.leaving(earliest..nodes_up_to(middle)).iter().any(|other| {
            self.lattice.nodes[other.to] > middle
                && self.lattice.deficit_of_step(other) < margin
                && differs(other)
        })
    }
}

/// Doubts frames in rhythms that do not last.
///
/// The scores assume that slips are rare. Where every frame slips, as behind a marker that was not
/// named, the best path accepts errors in order to save slips. So a frame in a short run between
/// two slips is trusted only if it fits best where it is. If the input `is_unsteady`, even that may
/// be chance, and it is never trusted.
pub fn doubt_short_runs(entries: &mut [PathFrame], is_unsteady: bool) {
    let is_in_run =
        |a: &PathFrame, b: &PathFrame| a.place.slip.shift == 0 && b.slips_since(a.end) == 0;
    let has_clean_ends =
        |entry: &&PathFrame| entry.is_informative && entry.facts.is_some_and(|c| c.has_clean_ends);
    for run in entries.chunk_by_mut(is_in_run) {
        if run.iter().filter(has_clean_ends).count() >= CLEAN_FRAMES {
            continue;
        }
        for entry in run.iter_mut().filter(|entry| entry.is_informative) {
            // A frame with a slip in it has been weighed against its shifted copy already.
            if is_unsteady
                || (entry.facts.is_some_and(|facts| !facts.fits_best)
                    && entry.place.slip.shift == 0)
            {
                entry.place = entry.place.doubted(Doubt::Slip);
            }
        }
    }
    // A slip inside a frame can be undone only if the rhythms on both sides of it are certain.
    let is_in_doubt = |entry: &PathFrame| entry.decodes && !entry.is_trusted();
    for index in 0..entries.len() {
        let around = &entries[index.saturating_sub(1)..entries.len().min(index + 2)];
        if entries[index].place.trust == Trust::Restored && around.iter().any(is_in_doubt) {
            entries[index].place = entries[index].place.doubted(Doubt::Slip);
        }
    }
}
