//! Every way to get from one possible start of a frame to a later one, each with its score.
//!
//! A score is the evidence for the step's frame, less the bits that it takes to name the accident
//! that the step assumes. A frame that is lost or blank has no evidence.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use super::held::HeldFrames;
use super::rhythms::{Rhythms, best_shifts};
use crate::error::Result;
use crate::receive::Framing;
use crate::receive::place::Slip;
use crate::receive::rivals::{Alignment, Codeword, FrameEnd, MARGIN, Noise, Probers, TIE, dropout};

/// The cost of a slip at one given place.
const SLIP_BITS: i64 = 36;

/// The cost of a slip in a frame that is lost, where any place will do.
const SLIP_ANYWHERE_BITS: i64 = 28;

/// The same in a blank frame. Those come in runs, so there are yet more places.
const SLIP_IN_BLANK_BITS: i64 = 24;

/// The cost of an input that begins inside a frame or a header, or that ends a few bytes early.
pub const RAGGED_EDGE_BITS: i64 = 24;

/// The cost of an input that ends anywhere inside a frame, which is common.
pub const CUT_OFF_BITS: i64 = 12;

/// The cost of naming the length of a short last frame.
const SHORT_FRAME_BITS: i64 = 8;

/// A slip in the middle of a frame is tried at up to this many places.
const MOST_CUTS: usize = 64;

pub struct PathStep {
    pub from: usize,
    pub to: usize,
    pub score: i64,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// The bytes belong to no frame.
    Skip,
    /// They are a frame that no codeword is known for.
    Lost,
    /// They are this codeword, with this slip in it.
    Frame(CodewordFacts, Slip),
}

/// What a review needs to know about a codeword at a place.
#[derive(Clone, Copy)]
pub struct CodewordFacts {
    /// Equal for equal codewords.
    pub hash: u64,
    /// Whether the decoder finds the codeword there.
    pub decodes: bool,
    /// Present if the codeword is blank: whether it seems to be the edge of a dropout.
    pub blank: Option<bool>,
    /// Whether its first two bytes and its last two are as received.
    pub has_clean_ends: bool,
    /// Whether it fits better there than at any place nearby.
    pub fits_best: bool,
    evidence: i64,
}

impl CodewordFacts {
    /// The score of a frame without a slip. One that decodes is no worse than one that fails.
    fn score(&self) -> i64 {
        if self.blank.is_some() { self.evidence } else { self.evidence.max(0) }
    }
}

/// A codeword that may begin at some offset.
struct CandidateFrame {
    start: i64,
    bytes: Vec<u8>,
    facts: CodewordFacts,
}

/// Lists the steps between nodes, which are offsets in rising order.
pub struct StepFinder<'a> {
    pub framing: &'a Framing,
    pub held: &'a HeldFrames,
    pub noise: &'a Noise,
    pub rhythms: &'a Rhythms,
    pub nodes: &'a [i64],
    pub probers: &'a mut Probers,
}

/// What decoding gave at the offsets near the present node.
type Decoded = BTreeMap<i64, Option<Rc<CandidateFrame>>>;

impl StepFinder<'_> {
    pub fn find_all(&mut self) -> Result<Vec<PathStep>> {
        let size = self.noise.frame_bytes as i64;
        let (mut steps, mut decoded) = (Vec::new(), Decoded::new());
        // What decoded at each offset. It outlasts the frames, which are large.
        let mut facts_at = BTreeMap::new();
        for (from, &start) in self.nodes.iter().enumerate() {
            decoded = decoded.split_off(&(start - size / 2));
            let first_of_frames = self.nodes.partition_point(|&end| end <= start + size / 2);
            let last_of_frames = self.nodes.partition_point(|&end| end < start + size + size / 2);
            for nearby in self.nodes[first_of_frames..last_of_frames].iter().map(|end| end - size) {
                self.decode_once(nearby, &mut decoded)?;
            }
            for &nearby in &self.nodes[from..first_of_frames] {
                self.decode_once(nearby, &mut decoded)?;
            }
            self.add_rotations(&mut decoded)?;
            facts_at.insert(start, decoded[&start].as_ref().map(|candidate| candidate.facts));

            let mut add = |to: usize, (score, kind)| steps.push(PathStep { from, to, score, kind });
            // An input of less than a frame is a short frame, and not the end of a whole one.
            let is_only_a_part = start < 0 && start + size == self.held.arrived;
            if let Ok(to) = self.nodes.binary_search(&(start + size))
                && !is_only_a_part
                && let Some(step) = whole_frame(start, decoded[&start].as_deref())
            {
                add(to, step);
            }
            if start < 0 {
                continue;
            }
            let last = self.nodes.len() - 1;
            if self.held.has_ended && (1..size).contains(&(self.nodes[last] - start)) {
                add(last, self.short_frame(start)?);
            }
            let before = facts_at.get(&(start - size));
            for to in (first_of_frames..last_of_frames).filter(|&to| self.nodes[to] != start + size)
            {
                let steps = self.slipped_frames(start, self.nodes[to], &decoded, before)?;
                steps.into_iter().for_each(|step| add(to, step));
            }
            let beyond_skips = self.nodes.partition_point(|&end| end < start + size);
            (from + 1..beyond_skips).for_each(|to| add(to, (-SLIP_BITS, Kind::Skip)));
        }
        Ok(steps)
    }

    fn decode_once(&mut self, start: i64, decoded: &mut Decoded) -> Result<()> {
        if let Entry::Vacant(entry) = decoded.entry(start) {
            let word = match self.held.word_at(start) {
                Some(known) => Some(Codeword { bytes: known.to_vec(), decodes: true }),
                None => self.probers.frames()?.decode(&self.held.excerpt, start)?,
            };
            entry.insert(word.map(|word| Rc::new(self.candidate(start, word))));
        }
        Ok(())
    }

    /// At the edge of the radius, a frame may fail at its true place and decode one byte further
    /// on. The true place must not lose by that, so it gets the same codeword, shifted back.
    fn add_rotations(&mut self, decoded: &mut Decoded) -> Result<()> {
        let failed: Vec<i64> =
            decoded.iter().filter(|(_, c)| c.is_none()).map(|(&s, _)| s).collect();
        for start in failed {
            let reach = self.noise.frame_bytes as i64 / 2;
            let nearby =
                decoded.range(start - reach..=start + reach).filter_map(|(_, c)| c.clone());
            let informative =
                nearby.filter(|other| other.facts.decodes && other.facts.blank.is_none());
            if let Some(other) = informative.min_by_key(|other| (other.start - start).abs())
                && let Some(word) =
                    self.probers.classic()?.rotate(&other.bytes, start - other.start)?
            {
                decoded.insert(start, Some(Rc::new(self.candidate(start, word))));
            }
        }
        Ok(())
    }

    fn candidate(&self, start: i64, Codeword { bytes, decodes }: Codeword) -> CandidateFrame {
        let mut hasher = DefaultHasher::new();
        bytes.hash(&mut hasher);
        let alignment = self.align(start, &bytes);
        let (hash, has_clean_ends) = (hasher.finish(), !alignment.changes_an_end());
        let mut facts = CodewordFacts {
            hash,
            decodes,
            blank: None,
            has_clean_ends,
            fits_best: false,
            evidence: 0,
        };
        if dropout::is_blank(&bytes) {
            facts.blank = Some(self.held.is_edge_of_dropout(self.framing, start, &bytes));
            // Bytes at its end may belong to the frame next to it.
            facts.evidence = if has_clean_ends { 0 } else { -self.noise.burst_bits };
        } else {
            facts.evidence = alignment.evidence();
            facts.fits_best =
                has_clean_ends && best_shifts(&alignment).iter().all(|shift| shift.gain < TIE);
        }
        CandidateFrame { start, bytes, facts }
    }

    fn align<'b>(&'b self, start: i64, word: &'b [u8]) -> Alignment<'b> {
        Alignment::new(self.noise, &self.held.excerpt, start, word)
    }

    /// The last frame of the input, which may be short by design.
    fn short_frame(&mut self, start: i64) -> Result<(i64, Kind)> {
        let excerpt = &self.held.excerpt;
        let length = self.held.codeword_bytes(start, self.held.arrived);
        Ok(match self.probers.frames()?.decode_with(excerpt, start, Slip::default(), length)? {
            Some(word) => {
                let facts = self.candidate(start, word).facts;
                (facts.score() - SHORT_FRAME_BITS, Kind::Frame(facts, Slip::default()))
            }
            None => (-CUT_OFF_BITS, Kind::Lost),
        })
    }

    /// The explanations of a frame that begins at `start` and, after a slip, ends at `end`.
    /// `before` is what decoded a frame earlier, if that was tried.
    fn slipped_frames(
        &mut self,
        start: i64,
        end: i64,
        decoded: &Decoded,
        before: Option<&Option<CodewordFacts>>,
    ) -> Result<Vec<(i64, Kind)>> {
        let follows_frame = before.is_none_or(Option::is_some);
        let follows_clean_end = matches!(before, Some(Some(facts)) if facts.has_clean_ends);
        let size = self.noise.frame_bytes;
        let shift = end - size as i64 - start;
        let (by_start, by_end) = (decoded[&start].as_deref(), decoded[&(start + shift)].as_deref());
        let mut explanations = Vec::new();
        let decodes =
            |candidate: Option<&CandidateFrame>| candidate.is_some_and(|c| c.facts.decodes);
        let is_suggested = self.rhythms.is_suggested(start) && self.rhythms.is_suggested(end);
        if !(decodes(by_start) && decodes(by_end)) && is_suggested && follows_frame {
            explanations.extend(self.slip_in_the_middle(start, shift)?);
        }
        for (candidate, near) in [(by_start, FrameEnd::Last), (by_end, FrameEnd::First)] {
            let Some(CandidateFrame { start, bytes, facts }) = candidate else { continue };
            let at = if near == FrameEnd::First { 0 } else { size as u32 };
            let kind = Kind::Frame(*facts, Slip { at, shift: shift as i32 });
            if facts.blank.is_none() {
                let gain = self.align(*start, bytes).slip_near(near, shift).gain;
                explanations.push((facts.evidence + gain - SLIP_BITS, kind));
                if shift < 0 && self.held.has_ended && self.nodes.last() == Some(&end) {
                    // The input may be cut off inside this frame. Or the lost bytes may have begun
                    // in the frame before, which then ends with bytes of this one.
                    if near == FrameEnd::Last {
                        explanations.push((facts.evidence - RAGGED_EDGE_BITS, kind));
                    } else if !follows_clean_end {
                        explanations.push((facts.evidence - SLIP_BITS, kind));
                    }
                }
            } else if by_start.zip(by_end).is_some_and(|(a, b)| a.facts.hash == b.facts.hash) {
                explanations.push((facts.evidence - SLIP_IN_BLANK_BITS, kind));
            }
        }
        explanations.push((-SLIP_ANYWHERE_BITS, Kind::Lost));
        Ok(explanations)
    }

    /// Joins the start of a frame to its shifted end at one place after another, until it decodes.
    fn slip_in_the_middle(&mut self, start: i64, shift: i64) -> Result<Option<(i64, Kind)>> {
        let (code, size) = (self.framing.code(), self.framing.code().frame_bytes());
        let radius_bytes = code.classic_radius() * code.column_bytes();
        if -shift >= radius_bytes as i64 {
            return Ok(None);
        }
        let stride = (radius_bytes / 2).max(size.div_ceil(MOST_CUTS));
        // A frame that the classic decoder would take as it lies has no slip in its middle.
        for start in [start, start + shift] {
            if self.probers.classic()?.decode(&self.held.excerpt, start)?.is_some() {
                return Ok(None);
            }
        }
        for at in (stride..size).step_by(stride) {
            let slip = Slip { at: at as u32, shift: shift as i32 };
            let excerpt = &self.held.excerpt;
            let Some(word) = self.probers.classic()?.decode_with(excerpt, start, slip, size)?
            else {
                continue;
            };
            let from_start =
                self.align(start + shift, &word.bytes).slip_anywhere(FrameEnd::First, shift);
            let from_end = self.align(start, &word.bytes).slip_anywhere(FrameEnd::Last, shift);
            // Unless the bytes on both sides of the slip pin the codeword down, a shifted copy of
            // it would do as well.
            if from_start.gain.min(from_end.gain) >= 2 * MARGIN {
                let facts = self.candidate(start + shift, word).facts;
                let slip = Slip { at: (self.framing.header() + from_start.bytes) as u32, ..slip };
                let score = facts.evidence + from_start.gain - SLIP_BITS;
                return Ok(Some((score, Kind::Frame(facts, slip))));
            }
        }
        Ok(None)
    }
}

/// A frame with no slip in it. One that begins before the input is a frame only if it convinces.
fn whole_frame(start: i64, candidate: Option<&CandidateFrame>) -> Option<(i64, Kind)> {
    match candidate.map(|candidate| candidate.facts) {
        Some(facts) if start >= 0 || facts.evidence >= 2 * MARGIN => {
            Some((facts.score(), Kind::Frame(facts, Slip::default())))
        }
        _ => (start >= 0).then_some((0, Kind::Lost)),
    }
}
