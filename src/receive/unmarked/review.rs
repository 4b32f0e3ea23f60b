//! A close look at frames whose rhythm is in doubt.

use tracing::debug;

use super::budget::Budget;
use super::clue_counter::{ClueCounter, ReviewReason};
use super::held::HeldFrames;
use super::lattice::{IMPOSSIBLE, Lattice};
use super::rhythms::{Rhythms, Suggestions};
use super::ruling::{PathComparison, PathFrame, Ruling, count_slips, doubt_short_runs};
use super::search::{RhythmSearch, add_sequence_twins};
use super::steps::{CUT_OFF_BITS, RAGGED_EDGE_BITS, StepFinder};
use crate::decode::{Options, Strategy};
use crate::error::Result;
use crate::receive::Framing;
use crate::receive::place::{Slip, Trust};
use crate::receive::rivals::{Codeword, Doubt, MARGIN, Probers, sequence};

/// If the best path has no slip at all, its frames need only this lead. A true slip would have
/// shown in the frames that follow, and honest frames must not be lost to coincidences.
const MARGIN_WITHOUT_SLIP: i64 = 8;

/// With so many slips close together, there may be no lasting rhythm at all.
const UNSTEADY_SLIPS: usize = 3;

pub struct Reviewer {
    framing: Framing,
    probers: Probers,
    /// Whether the receiver's decoder never tries single rows.
    is_joint_only: bool,
    search: RhythmSearch,
    budget: Budget,
    reviewed_up_to: i64,
    /// Earlier frames that show what the data is like, each with its offset.
    examples: Vec<(i64, Vec<u8>)>,
    /// Other offsets at which the next frame may begin, which the last review could not rule out.
    /// Each comes with its score, relative to that of the offset which is believed.
    alternatives: Vec<(i64, i64)>,
    /// Where the last slips were.
    recent_slips: Vec<i64>,
}

impl Reviewer {
    pub fn new(framing: &Framing, options: Options) -> Self {
        let is_joint_only = options.strategy == Strategy::Joint;
        let options = if is_joint_only { options.strategy(Strategy::Auto) } else { options };
        Self {
            framing: framing.clone(),
            probers: Probers::new(framing, options),
            is_joint_only,
            search: RhythmSearch::new(framing),
            budget: Budget::default(),
            reviewed_up_to: 0,
            examples: Vec::new(),
            alternatives: Vec::new(),
            recent_slips: Vec::new(),
        }
    }

    /// Whether the present rhythm still has rivals.
    pub fn is_undecided(&self) -> bool {
        !self.alternatives.is_empty()
    }

    /// Decides where the held frames lie. The last few wait for the next review, unless the input
    /// has ended.
    pub fn review(
        &mut self,
        held: &mut HeldFrames,
        reason: ReviewReason,
        clue_counter: &ClueCounter,
    ) -> Result<Ruling> {
        if held.first > self.reviewed_up_to {
            // The frames since the last review were confirmed without one.
            self.budget = Budget::default();
        }
        if self.is_joint_only {
            self.decode_rows_of_failures(held)?;
        }
        self.examples = held.learn_typical_data(&self.framing, std::mem::take(&mut self.examples));
        let held = &*held;
        let memory = clue_counter.frames_in_review as i64 * held.frame_bytes;
        self.recent_slips.retain(|&slip| held.first - slip < memory);
        let has_tail = held.arrived > held.end();
        let short_frame = if has_tail { self.decode_tail(held)? } else { None };

        let suggestions = Suggestions::new(&self.framing, held);
        let mut rhythms = self.rhythms(held, &suggestions, reason, clue_counter)?;
        // A short frame confirms the rhythm, unless it begins with a zero: it could then have been
        // longer or shorter.
        let is_firm =
            short_frame.as_ref().is_some_and(|word| word.bytes[0] != self.framing.mask_at(0));
        if has_tail && (!is_firm || rhythms.has_others()) {
            rhythms.insist_on(held.arrived);
        }
        if rhythms.has_others() && self.budget.allows_comparison() {
            debug!(others = ?rhythms.others(), "rhythms to compare");
            let lattice = self.lattice(held, &mut rhythms, &suggestions)?;
            return self.compare(held, &lattice, &suggestions, reason, clue_counter);
        }

        // There is only one rhythm, or no budget to compare the others.
        let tail = has_tail.then(|| short_frame.as_ref().map(|word| &word.bytes[..]));
        let words = held.words.iter().map(Option::as_deref).chain(tail).enumerate();
        let entry =
            |(index, word)| PathFrame::in_rhythm(&self.framing, held, held.start_of(index), word);
        let mut entries: Vec<PathFrame> = words.map(entry).collect();
        for (entry, is_convincing) in entries.iter_mut().zip(&held.is_convincing) {
            entry.is_informative &= is_convincing;
            if rhythms.has_others() && entry.is_informative {
                entry.place = entry.place.doubted(Doubt::Slip);
            }
        }
        let settled = count_settled(&entries, held, &suggestions, reason, clue_counter);
        self.settle(&mut entries, settled, held)?;
        let settled_bytes = entries.len() as i64 * held.frame_bytes;
        self.alternatives.iter_mut().for_each(|(offset, _)| *offset += settled_bytes);
        Ok(self.rule(held, &entries))
    }

    /// The joint decoder fails on scattered errors that single rows can correct. Those frames stay
    /// lost, but they can still show the rhythm.
    fn decode_rows_of_failures(&mut self, held: &mut HeldFrames) -> Result<()> {
        for index in 0..held.words.len() {
            if held.words[index].is_none()
                && let Some(word) =
                    self.probers.classic()?.decode(&held.excerpt, held.start_of(index))?
            {
                (held.words[index], held.is_convincing[index]) = (Some(word.bytes), true);
            }
        }
        Ok(())
    }

    /// The present rhythm, and the others for which the frames or a search speak.
    fn rhythms(
        &mut self,
        held: &HeldFrames,
        suggestions: &Suggestions,
        reason: ReviewReason,
        clue_counter: &ClueCounter,
    ) -> Result<Rhythms> {
        let mut rhythms = Rhythms::new(&self.framing, held.first);
        self.alternatives.iter().for_each(|&(offset, _)| rhythms.insist_on(offset));
        suggestions.add_to(&mut rhythms, held);
        let failures = held.latest_failures(self.framing.code());
        let cannot_wait = matches!(reason, ReviewReason::Full | ReviewReason::EndOfInput);
        let has_lost_rhythm = 2 * failures.len() >= clue_counter.frames_in_review
            || (cannot_wait && !failures.is_empty());
        if has_lost_rhythm && self.budget.allows_comparison() {
            self.search.add_to(
                &mut rhythms,
                held,
                &failures,
                &suggestions.noise,
                &mut self.probers,
            )?;
        }
        if suggestions.noise.has_short_sequence && self.budget.allows_comparison() {
            add_sequence_twins(&mut rhythms, held, &mut self.probers)?;
        }
        Ok(rhythms)
    }

    /// Decodes the bytes after the last whole frame, as a short frame.
    fn decode_tail(&mut self, held: &HeldFrames) -> Result<Option<Codeword>> {
        let length = held.codeword_bytes(held.end(), held.arrived);
        let prober = self.probers.frames()?;
        prober.decode_with(&held.excerpt, held.end(), Slip::default(), length)
    }

    /// Lists the steps in all the rhythms. If the best path takes a rhythm that was only there as
    /// a neighbour, then that one's neighbours must be compared too.
    fn lattice(
        &mut self,
        held: &HeldFrames,
        rhythms: &mut Rhythms,
        suggestions: &Suggestions,
    ) -> Result<Lattice> {
        const MOST_ROUNDS: usize = 3;
        let input_end = held.has_ended.then_some(held.arrived);
        let mut rounds_left = if suggestions.are_unsteady(held) { 1 } else { MOST_ROUNDS };
        loop {
            rounds_left -= 1;
            let horizon = input_end.unwrap_or_else(|| rhythms.fair_horizon(held.end()));
            let mut nodes = rhythms.offsets(held.first - held.frame_bytes + 1..horizon);
            nodes.extend(input_end);
            let mut finder = StepFinder {
                framing: &self.framing,
                held,
                noise: &suggestions.noise,
                rhythms,
                nodes: &nodes,
                probers: &mut self.probers,
            };
            let steps = finder.find_all()?;
            self.budget.spend(nodes.len());
            let first_exit = input_end.unwrap_or(horizon - held.frame_bytes);
            let leaving = |&node: &i64| if node >= first_exit { 0 } else { IMPOSSIBLE };
            let entering: Vec<i64> = nodes.iter().map(|&node| self.entering(held, node)).collect();
            let leaving: Vec<i64> = nodes.iter().map(leaving).collect();
            let lattice = Lattice::new(nodes, steps, &entering, &leaving);

            let mut strays = lattice.best_nodes();
            strays.retain(|&node| !rhythms.is_suggested(node) && Some(node) != input_end);
            if strays.is_empty() || rounds_left == 0 {
                return Ok(lattice);
            }
            strays.into_iter().for_each(|node| rhythms.insist_on(node));
        }
    }

    /// Decides by the best path.
    fn compare(
        &mut self,
        held: &HeldFrames,
        lattice: &Lattice,
        suggestions: &Suggestions,
        reason: ReviewReason,
        clue_counter: &ClueCounter,
    ) -> Result<Ruling> {
        let input_end = held.has_ended.then_some(held.arrived);
        let (comparison, nodes) =
            (PathComparison { lattice, frame_bytes: held.frame_bytes, input_end }, &lattice.nodes);
        debug!(?reason, first = held.first, path = ?lattice.best_nodes(), "compared rhythms");
        let mut entries = comparison.entries(MARGIN_WITHOUT_SLIP);
        let slips = count_slips(&entries, held.first) + self.recent_slips.len();
        let is_steady = slips == 0 && !self.is_undecided();
        let margin = match entries.last() {
            _ if !is_steady => MARGIN,
            _ if !held.has_ended => MARGIN_WITHOUT_SLIP,
            // An end inside a frame must not count against the frames before it.
            Some(last) if !last.decodes => CUT_OFF_BITS,
            _ => MARGIN,
        };
        if margin != MARGIN_WITHOUT_SLIP {
            entries = comparison.entries(margin);
        }
        if slips > 0 {
            let is_unsteady = slips >= UNSTEADY_SLIPS || suggestions.are_unsteady(held);
            // Frames that continue a confirmed rhythm are not doubted as a short run.
            let is_confirmed =
                held.first > 0 && self.recent_slips.is_empty() && !self.is_undecided();
            let in_rhythm =
                |(index, entry): &(usize, &PathFrame)| entry.end == held.start_of(index + 1);
            let going_on = entries.iter().enumerate().take_while(in_rhythm).count();
            let first = if is_confirmed && !is_unsteady { going_on } else { 0 };
            doubt_short_runs(&mut entries[first..], is_unsteady);
        }
        let settled = count_settled(&entries, held, suggestions, reason, clue_counter);
        self.settle(&mut entries, settled, held)?;

        if let Some(Ok(next)) = entries.last().map(|last| nodes.binary_search(&last.end)) {
            let is_near = |&node: &usize| 2 * (nodes[node] - nodes[next]).abs() < held.frame_bytes;
            let rivals = (0..nodes.len()).filter(is_near).filter(|&node| node != next);
            let close_rivals = rivals.filter(|&node| lattice.deficit_of_node(node) < margin);
            self.alternatives = close_rivals
                .map(|n| (nodes[n], lattice.before[n] - lattice.before[next]))
                .collect();
        }
        Ok(self.rule(held, &entries))
    }

    /// Keeps the entries that can be settled now, and gives them two last checks. A frame past the
    /// classic radius may carry a stray randomiser. And if only lost frames follow a frame, then
    /// only its own bytes can show a slip near its start.
    fn settle(
        &mut self,
        entries: &mut Vec<PathFrame>,
        settled: usize,
        held: &HeldFrames,
    ) -> Result<()> {
        let last_informative = entries.iter().rposition(|entry| entry.is_informative);
        let has_lost_rhythm = |&last: &usize| entries[last..].iter().any(|entry| !entry.decodes);
        let unconfirmed = last_informative.filter(has_lost_rhythm);
        entries.truncate(settled);
        for entry in entries.iter_mut().filter(|entry| entry.is_trusted() && entry.is_informative) {
            let is_whole = entry.end - entry.start == held.frame_bytes;
            if is_whole
                && held.is_past_radius(entry.start)
                && sequence::has_stray_sequence(self.probers.rows()?, &held.excerpt, entry.start)?
                    == Some(true)
            {
                entry.place = entry.place.doubted(Doubt::Randomizer);
            }
        }
        if let Some(entry) = unconfirmed.and_then(|index| entries.get_mut(index))
            && entry.is_trusted()
            && self.may_have_slipped_unseen(entry, held)?
        {
            entry.place = entry.place.doubted(Doubt::Slip);
        }
        Ok(())
    }

    /// Whether a frame that only lost frames follow may be a shifted copy of what was sent.
    fn may_have_slipped_unseen(&mut self, entry: &PathFrame, held: &HeldFrames) -> Result<bool> {
        if entry.place.trust == Trust::Restored {
            // Only a later frame could show that the slip had just this size.
            return Ok(true);
        }
        let rest = held.arrived - entry.end;
        let ends_in_rhythm = held.has_ended && rest % held.frame_bytes == 0;
        let bits_against = if ends_in_rhythm { held.frame_bytes.ilog2().into() } else { 0 };
        let prober = self.probers.frames()?;
        match prober.decode(&held.excerpt, entry.start)? {
            Some(word) => {
                prober.may_hide_slip(&held.excerpt, entry.start, &word.bytes, bits_against)
            }
            None => Ok(false),
        }
    }

    /// The score of taking this offset for the start of the first frame.
    fn entering(&self, held: &HeldFrames, node: i64) -> i64 {
        match self.alternatives.iter().find(|&&(offset, _)| offset == node) {
            Some(&(_, score)) => score,
            None if node == held.first => 0,
            // The input may begin with a header, or inside a frame.
            None if held.first == 0 && node < held.frame_bytes => -RAGGED_EDGE_BITS,
            None => IMPOSSIBLE,
        }
    }

    fn rule(&mut self, held: &HeldFrames, entries: &[PathFrame]) -> Ruling {
        let (mut next, mut slips) = (held.first, 0);
        for entry in entries {
            if entry.slips_since(next) > 0 {
                self.recent_slips.push(entry.start);
                slips += 1;
            }
            next = entry.end;
            self.budget.earn(entry.is_trusted() && entry.is_informative);
        }
        self.reviewed_up_to = next;
        let is_too_short = |entry: &PathFrame| {
            let length = held.codeword_bytes(entry.start, entry.end);
            entry.place.slip.shift == 0 && self.framing.code().missing_symbols(length).is_none()
        };
        Ruling {
            places: entries.iter().map(|entry| entry.place).collect(),
            next: next as u64,
            slips,
            is_cut_off: entries.last().is_some_and(is_too_short),
        }
    }
}

/// How many of the entries have enough frames after them to be settled.
fn count_settled(
    entries: &[PathFrame],
    held: &HeldFrames,
    suggestions: &Suggestions,
    reason: ReviewReason,
    clue_counter: &ClueCounter,
) -> usize {
    let ending_by = |offset: i64| entries.partition_point(|entry| entry.end <= offset);
    let has_gain = suggestions.has_gain();
    // While some frame fits another rhythm better, only frames that decode count as confirmation.
    let is_witness = |entry: &PathFrame| entry.is_informative || (!entry.decodes && !has_gain);
    let mut witnesses = (0..entries.len()).rev().filter(|&index| is_witness(&entries[index]));
    let witnessed =
        witnesses.nth(clue_counter.frames_in_review * 5 / 8 - 1).map_or(0, |index| index + 1);
    // The latest failures may yet decode in a rhythm that is still to be found. The frame before
    // them waits too, since it may hold the slip.
    let up_to_failures = entries.iter().rposition(|entry| entry.is_informative).unwrap_or(0);
    match reason {
        ReviewReason::EndOfInput => entries.len(),
        ReviewReason::ConfirmedUpTo(offset) => ending_by(offset as i64 + held.frame_bytes / 2),
        ReviewReason::Trouble => witnessed.min(up_to_failures),
        ReviewReason::Full => {
            witnessed.min(up_to_failures).max(ending_by(clue_counter.middle() as i64))
        }
    }
}
