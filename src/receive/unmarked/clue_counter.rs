//! Counting the clues: which frames are confirmed, and when a review is due.

use std::collections::VecDeque;

use super::Clue;
use crate::receive::batch::FrameNotes;

/// A frame is confirmed once it is the first of this many in a row that are in step, with no hint
/// among them. Out of step, that happens at most once in 2^32.
const CONFIRMING_FRAMES: usize = 4;

/// After a sign of trouble, a review waits for this many frames that are not blank. It waits for
/// fewer if the frames are large, since each of those holds more evidence.
const FRAMES_IN_REVIEW: usize = 16;
const FEWEST_FRAMES_IN_REVIEW: usize = 6;
const BYTES_IN_REVIEW: usize = 6 << 20;

/// Frames that nothing confirms wait for at most this many bytes or frames.
const MOST_BYTES_HELD: usize = 2 << 20;
const MOST_FRAMES_HELD: usize = 2048;

/// Why a review is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReviewReason {
    /// The rhythm holds again, but may not have held before this offset.
    ConfirmedUpTo(u64),
    /// The trouble goes on.
    Trouble,
    /// No more frames can be held.
    Full,
    EndOfInput,
}

/// A frame that is a sign of trouble.
#[derive(Clone, Copy)]
struct Trouble {
    offset: u64,
    clue: Clue,
    /// How many frames before it were not blank.
    count: u64,
}

pub struct ClueCounter {
    frame_bytes: u64,
    pub frames_in_review: usize,
    most_bytes_held: u64,
    /// The frames before this offset may be released.
    pub cleared: u64,
    /// The frames before this offset have been looked at.
    pub seen: u64,
    /// The ends of the last frames that were in step, latest first. Zero stands for none.
    in_step: [u64; CONFIRMING_FRAMES],
    /// The signs of trouble since the rhythm was last confirmed.
    troubles: VecDeque<Trouble>,
    /// How many frames were not blank, and how many there must be before the next review.
    count: u64,
    next_review: u64,
    /// Every frame from this offset on has been a repeat.
    repeats_from: u64,
    /// Whether the last frame that was seen has an end corrected.
    last_is_corrected: bool,
}

impl ClueCounter {
    /// Starts with a frame at `offset`.
    pub fn new(frame_bytes: usize, offset: u64) -> Self {
        let frames_in_review =
            (BYTES_IN_REVIEW / frame_bytes).clamp(FEWEST_FRAMES_IN_REVIEW, FRAMES_IN_REVIEW);
        let most_frames =
            (MOST_BYTES_HELD / frame_bytes).clamp(frames_in_review + 1, MOST_FRAMES_HELD);
        Self {
            frame_bytes: frame_bytes as u64,
            frames_in_review,
            most_bytes_held: most_frames as u64 * frame_bytes as u64,
            cleared: offset,
            seen: offset,
            in_step: [0; CONFIRMING_FRAMES],
            troubles: VecDeque::new(),
            count: 0,
            next_review: 0,
            repeats_from: offset,
            last_is_corrected: false,
        }
    }

    /// Takes the clues of the next frames, until a review is due.
    pub fn add_all(&mut self, mut frames: &[FrameNotes]) -> Option<ReviewReason> {
        while let [next, later @ ..] = frames {
            let passed = self.pass_over_confirmed(frames);
            if passed > 0 {
                frames = &frames[passed..];
            } else if let Some(reason) = self.add(next.clue, next.is_blank) {
                return Some(reason);
            } else {
                frames = later;
            }
        }
        None
    }

    /// In a run of frames that are in step, the last few confirm all the others. This clears those
    /// others at once, and returns their number.
    fn pass_over_confirmed(&mut self, frames: &[FrameNotes]) -> usize {
        let is_in_step = |notes: &&FrameNotes| notes.clue == Clue::InStep && !notes.is_blank;
        let run =
            if self.is_untroubled() { frames.iter().take_while(is_in_step).count() } else { 0 };
        let passed = run.saturating_sub(CONFIRMING_FRAMES);
        if passed > 0 {
            self.seen += passed as u64 * self.frame_bytes;
            self.count += passed as u64;
            self.cleared = self.seen;
        }
        passed
    }

    /// Takes the next frame's clue, and says if a review is due.
    #[inline]
    pub fn add(&mut self, clue: Clue, is_blank: bool) -> Option<ReviewReason> {
        let offset = self.seen;
        self.seen += self.frame_bytes;
        self.count += u64::from(!is_blank);
        match clue {
            Clue::InStep => {
                let [first, second, third, _] = self.in_step;
                self.in_step = [self.seen, first, second, third];
            }
            Clue::Repeat if self.cleared == offset && self.troubles.is_empty() => {
                self.cleared = self.seen;
            }
            Clue::Silent | Clue::Repeat | Clue::EndCorrected => (),
            Clue::Coincidence | Clue::Hint | Clue::StrongHint | Clue::Failed => {
                self.add_trouble(offset, clue)
            }
        }
        self.last_is_corrected = matches!(clue, Clue::EndCorrected | Clue::Hint | Clue::StrongHint);
        if clue != Clue::Repeat {
            self.repeats_from = self.seen;
        }
        if !self.troubles.is_empty() {
            return self.weigh_troubles();
        }
        self.cleared = self.cleared.max(self.confirmed());
        if self.is_full() {
            // Nothing speaks against the rhythm, so the older frames go without confirmation.
            self.cleared = self.middle();
            if self.repeats_from <= self.cleared {
                self.cleared = self.seen;
            }
        }
        None
    }

    /// Lets go the frames that only wait for later ones. A pause between two frames is weak
    /// evidence for the rhythm too, and outweighs one coincidence or failure.
    pub fn pause(&mut self, is_between_frames: bool) {
        let troubles = self.troubles.iter().map(|trouble| weight(trouble.clue).max(1));
        if !self.last_is_corrected && troubles.sum::<usize>() <= usize::from(is_between_frames) {
            self.cleared = self.seen;
        }
    }

    pub fn is_untroubled(&self) -> bool {
        self.troubles.is_empty()
    }

    /// Whether the last frame that was seen is in step, and nothing before it is in doubt.
    pub fn is_in_step(&self) -> bool {
        self.is_untroubled() && self.seen > 0 && self.in_step[0] == self.seen
    }

    /// The offset of the frame in the middle of those that are held.
    pub fn middle(&self) -> u64 {
        self.cleared + (self.seen - self.cleared) / self.frame_bytes / 2 * self.frame_bytes
    }

    /// Goes on after a review that has settled the frames before `offset`, in the same rhythm.
    pub fn resume(&mut self, offset: u64) {
        self.cleared = offset;
        self.troubles.retain(|trouble| trouble.offset >= offset);
        // The more frames a review has left, the later the next one. That keeps the work linear.
        let left = self.troubles.front().map_or(0, |first| self.count - first.count);
        self.next_review = self.count + left * 5 / 8;
    }

    /// Makes sure that the next frames get a review, whatever their clues.
    pub fn demand_review(&mut self) {
        let count = self.troubles.front().map_or(self.count, |first| first.count);
        self.troubles.push_front(Trouble { offset: self.cleared, clue: Clue::StrongHint, count });
        self.in_step = [0; CONFIRMING_FRAMES];
    }

    fn confirmed(&self) -> u64 {
        self.in_step[CONFIRMING_FRAMES - 1]
    }

    fn is_full(&self) -> bool {
        self.seen - self.cleared > self.most_bytes_held
    }

    fn add_trouble(&mut self, offset: u64, clue: Clue) {
        self.troubles.push_back(Trouble { offset, clue, count: self.count });
        if clue != Clue::Failed {
            self.in_step = [0; CONFIRMING_FRAMES];
        }
    }

    fn weigh_troubles(&mut self) -> Option<ReviewReason> {
        let confirmed = self.confirmed();
        if self.troubles[0].offset < confirmed {
            // Between confirmed frames it takes two slips to put a frame out of step. One hint by
            // itself is far likelier to be chance, and so are a few coincidences in clean frames.
            let hints: usize = self.troubles.iter().map(|trouble| weight(trouble.clue)).sum();
            let is_chance = hints < CONFIRMING_FRAMES
                && self.troubles.iter().all(|trouble| trouble.clue == Clue::Coincidence);
            if !is_chance && (hints >= 2 || (hints == 1 && self.troubles.len() > 1)) {
                return Some(ReviewReason::ConfirmedUpTo(confirmed));
            }
            self.troubles.retain(|trouble| trouble.offset >= confirmed);
        }
        self.cleared = self.cleared.max(confirmed);
        let waited = self.troubles.front().map_or(0, |first| self.count - first.count);
        if self.is_full() {
            Some(ReviewReason::Full)
        } else if waited >= self.frames_in_review as u64 && self.count >= self.next_review {
            Some(ReviewReason::Trouble)
        } else {
            None
        }
    }
}

fn weight(clue: Clue) -> usize {
    match clue {
        Clue::Coincidence | Clue::Hint => 1,
        Clue::StrongHint => 2,
        _ => 0,
    }
}
