//! The frames that a review is about.

use crate::code::Code;
use crate::receive::Framing;
use crate::receive::rivals::{FrameAnswer, InputExcerpt, TypicalData, dropout};

/// Consecutive frames of the present rhythm, and the input around them.
pub struct HeldFrames {
    /// Its positions are offsets in the input less the size of a header. So the codeword of the
    /// frame at some offset has that same position.
    pub excerpt: InputExcerpt,
    /// The offset at which the excerpt ends in the input.
    pub arrived: i64,
    uncoded_bytes: i64,
    /// Where the first frame begins.
    pub first: i64,
    pub frame_bytes: i64,
    /// Whether the input ends with the excerpt.
    pub has_ended: bool,
    /// For each frame, its codeword as on the air, if it decodes.
    pub words: Vec<Option<Vec<u8>>>,
    /// For each frame, whether it decodes better than noise would.
    pub is_convincing: Vec<bool>,
    /// For each frame, whether it was corrected past the classic radius.
    is_beyond_classic: Vec<bool>,
}

impl HeldFrames {
    /// The bytes were `received` from `offset` on, and the first frame begins at `first`.
    pub fn new(
        framing: &Framing,
        offset: u64,
        received: Vec<u8>,
        first: u64,
        has_ended: bool,
    ) -> Self {
        Self {
            arrived: offset as i64 + received.len() as i64,
            excerpt: InputExcerpt::new(offset as i64 - framing.header() as i64, received),
            uncoded_bytes: framing.uncoded().bytes() as i64,
            first: first as i64,
            frame_bytes: framing.frame_bytes() as i64,
            has_ended,
            words: Vec::new(),
            is_convincing: Vec::new(),
            is_beyond_classic: Vec::new(),
        }
    }

    /// The size of the codeword in a frame that lies between these offsets.
    pub fn codeword_bytes(&self, start: i64, end: i64) -> usize {
        (end - start - self.uncoded_bytes).max(0) as usize
    }

    /// Adds the next frame.
    pub fn push(&mut self, word: Option<Vec<u8>>, is_convincing: bool, is_beyond_classic: bool) {
        self.words.push(word);
        self.is_convincing.push(is_convincing);
        self.is_beyond_classic.push(is_beyond_classic);
    }

    /// Learns what the data is like from the first informative frames, and from `earlier` examples
    /// if these are few. Returns the examples.
    pub fn learn_typical_data(
        &mut self,
        framing: &Framing,
        earlier: Vec<(i64, Vec<u8>)>,
    ) -> Vec<(i64, Vec<u8>)> {
        // One large frame shows as much as several small ones.
        let wanted = if self.frame_bytes > 64 << 10 { 1 } else { 3 };
        let own = self.informative().map(|(index, word)| (self.start_of(index), word.to_vec()));
        let is_usable = |(start, _): &(i64, _)| {
            *start < self.first && (self.first - start) % self.frame_bytes == 0
        };
        let examples: Vec<_> =
            own.chain(earlier.into_iter().filter(is_usable)).take(wanted).collect();
        self.excerpt.typical_data = Some(TypicalData::new(framing, examples.clone()));
        examples
    }

    pub fn start_of(&self, index: usize) -> i64 {
        self.first + index as i64 * self.frame_bytes
    }

    /// Where the last whole frame ends.
    pub fn end(&self) -> i64 {
        self.start_of(self.words.len())
    }

    /// The index of the frame that begins at `start`, if there is one.
    fn index_at(&self, start: i64) -> Option<usize> {
        let distance = start - self.first;
        let index = usize::try_from(distance / self.frame_bytes).ok()?;
        (distance % self.frame_bytes == 0 && index < self.words.len()).then_some(index)
    }

    pub fn word_at(&self, start: i64) -> Option<&[u8]> {
        self.words[self.index_at(start)?].as_deref()
    }

    /// Whether a frame decodes to the same codeword as one next to it.
    pub fn is_repeated(&self, index: usize) -> bool {
        let is_same = |other: usize| self.words.get(other) == Some(&self.words[index]);
        is_same(index.wrapping_sub(1)) || is_same(index + 1)
    }

    /// Whether a frame at `start` may need more than the classic decoder.
    pub fn is_past_radius(&self, start: i64) -> bool {
        self.index_at(start).is_none_or(|index| self.is_beyond_classic[index])
    }

    /// The frames that decode and are not blank, each with its index.
    pub fn informative(&self) -> impl DoubleEndedIterator<Item = (usize, &[u8])> + Clone {
        let words = self.words.iter().enumerate();
        let decoded = words.filter_map(|(index, word)| Some((index, word.as_deref()?)));
        decoded.filter(|&(index, word)| self.is_convincing[index] && !dropout::is_blank(word))
    }

    /// The indices of the frames that have failed since the last informative one.
    ///
    /// Where a shift is no rotation of the rows, only frames with many zeros decode out of step,
    /// and they do not show by how much. There a correction at an end counts as a failure.
    pub fn latest_failures(&self, code: &Code) -> Vec<usize> {
        let is_cyclic = code.is_rectangle() && code.layout().n == code.field().period();
        let is_suspect = |index: usize| {
            let has_wrong_end = |word: &[u8]| {
                let is_wrong = |byte: usize| {
                    self.excerpt
                        .get(self.start_of(index) + byte as i64)
                        .is_some_and(|got| got != word[byte])
                };
                !dropout::is_blank(word)
                    && [0, 1, word.len() - 2, word.len() - 1].into_iter().any(is_wrong)
            };
            !self.is_convincing[index]
                || (!is_cyclic && self.words[index].as_deref().is_some_and(has_wrong_end))
        };
        let last_sure = self.informative().rfind(|&(index, _)| !is_suspect(index));
        let since = last_sure.map_or(0, |(index, _)| index + 1);
        (since..self.words.len()).filter(|&index| is_suspect(index)).collect()
    }

    /// Whether more follows a frame, and nothing confirms that it ends where it seems to. The end
    /// of the input does if it lies a whole number of frames later.
    pub fn is_unconfirmed_end(&self, index: usize) -> bool {
        let ends_in_rhythm = self.has_ended && self.arrived == self.end();
        self.arrived > self.start_of(index + 1) && !ends_in_rhythm
    }

    /// Whether the blank `word` at `start` had other bytes at an end, and the input beyond that end
    /// is not blank either. A dropout that begins or ends inside a frame looks like this.
    pub fn is_edge_of_dropout(&self, framing: &Framing, start: i64, word: &[u8]) -> bool {
        let received = self.excerpt.bytes_or(start, word);
        let remains = dropout::remains(framing, FrameAnswer { received: &received, decoded: word });

        let parity_bytes = framing.code().parity_bytes();
        let is_blank_from = |start: i64| {
            let bytes = (start..start + self.frame_bytes - self.uncoded_bytes)
                .filter_map(|at| self.excerpt.get(at));
            let others = bytes.clone().filter(|&byte| byte != word[0]).count();
            others < parity_bytes && 2 * others < bytes.count()
        };
        (remains.at_start && !is_blank_from(start - self.frame_bytes))
            || (remains.at_end && !is_blank_from(start + word.len() as i64 + self.uncoded_bytes))
    }
}
