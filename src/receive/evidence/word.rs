//! The fit of one decoded codeword.

use std::cell::OnceCell;
use std::ops::Range;

use super::Heard;
use super::ring::Ring;
use crate::receive::Doubt;
use crate::receive::choose::costs::PLACE;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;
use crate::receive::sync;

/// A damaged sync word is no rare event, so a burst in one costs at most this for its place.
const SYNC_BURST: i32 = PLACE / 2;

/// A codeword that was decoded at some place.
pub struct Word<'a> {
    pub lock: Lock,
    /// The codeword as it would be on the air.
    pub bytes: Vec<u8>,
    /// The input around it.
    pub heard: Heard<'a>,
    plan: &'a Plan,
    /// For each byte, whether other frames of the same lock have it too. It is empty if none are known.
    repeated: Vec<bool>,
    /// What is worked out once it is needed.
    own_flaws: OnceCell<Vec<Flaw>>,
    parity_bits: OnceCell<(i32, Option<i32>)>,
}

/// A byte of the record that differs from the input, or is not known there.
#[derive(Clone, Copy)]
pub(super) struct Flaw {
    pub index: i64,
    pub bits: i32,
    pub is_wrong: bool,
}

/// Where the lock changes inside a record.
#[derive(Clone, Copy)]
pub struct Cut {
    /// The bytes that are missing there.
    pub missing: i64,
    /// So many more may be garbled, if the change does not lie between two bytes.
    pub blurred: i64,
}

/// What a burst of errors costs on this link, beside the bits of its bytes.
#[derive(Clone, Copy)]
pub struct Measure {
    burst: i32,
    sync_bytes: i64,
}

impl<'a> Word<'a> {
    /// `codeword` has no randomiser on it.
    pub fn new(plan: &'a Plan, lock: Lock, codeword: Vec<u8>, heard: Heard<'a>) -> Self {
        let mut bytes = codeword;
        plan.framing.randomize(&mut bytes);
        Self {
            lock,
            bytes,
            heard,
            plan,
            repeated: Vec::new(),
            own_flaws: OnceCell::new(),
            parity_bits: OnceCell::new(),
        }
    }

    pub fn plan(&self) -> &'a Plan {
        self.plan
    }

    /// What the size of a slip of so many bytes costs.
    pub fn shift_bits(&self, bytes: i64) -> i32 {
        self.plan.costs().size(bytes * self.plan.byte)
    }

    /// The lock that is so many bytes later than the word's.
    pub fn shifted(&self, bytes: i64) -> Lock {
        self.lock.moved(bytes * self.plan.byte)
    }

    /// The bytes on the air of the word that another lock would decode, if it is whole bytes away
    /// or has the other polarity.
    pub fn rotated(&self, other: Lock) -> Option<Vec<u8>> {
        let (distance, byte) = (other.start - self.lock.start, self.plan.byte);
        let is_near = distance % byte == 0;
        let window = || {
            Ring::new(&self.plan.framing, &self.bytes)
                .window(distance / byte..distance / byte + self.bytes.len() as i64)
        };
        let is_opposite = other.orientation == self.lock.orientation.opposite();
        let mut bytes = (is_near && (is_opposite || other.orientation == self.lock.orientation))
            .then(window)?;
        if is_opposite && !(self.plan.is_soft && self.plan.framing.signal().nrzm) {
            bytes.iter_mut().for_each(|byte| *byte = !*byte);
        }
        Some(bytes)
    }

    /// An accident where the sync word meets the codeword garbles a few bytes there. If no sync word
    /// follows the frame, it leaves little other trace: none for a flip, and for a slip only the
    /// bytes at the far end.
    pub fn doubt_at_junction(&self) -> Option<Doubt> {
        const REACH: i64 = 2;
        let (sync_end, codeword) = (self.plan.framing.marker().len() as i64, self.indices());
        let wrong_bits = |index: i64| {
            self.heard
                .get(index)
                .zip(self.sent(index))
                .map_or(0, |(got, sent)| (got ^ sent).count_ones())
        };
        let junction = || {
            (sync_end - REACH.min(sync_end)..sync_end).chain(codeword.start..codeword.start + REACH)
        };
        let goes_on = self.heard.get(codeword.end) == self.sent(codeword.start)
            && wrong_bits(codeword.start) > 0;
        let is_cut_short = wrong_bits(codeword.end - 1) > 0;
        // Bytes that are lost from a run at the start garble nothing.
        let begins_with_run = (0..REACH.min(self.bytes.len() as i64))
            .any(|at| self.novelty(at) == 1)
            && !self.is_constant();
        // The word then ends with them, and the silence after the frame may decode to the same bytes.
        let ends_with_run =
            begins_with_run && self.bytes.ends_with(&[self.bytes[0]; REACH as usize]);
        if ends_with_run
            || ((begins_with_run || junction().any(|index| wrong_bits(index) > 0))
                && (goes_on || is_cut_short))
        {
            Some(Doubt::Slip)
        } else {
            // Scattered errors seldom give one byte so many wrong bits.
            (wrong_bits(sync_end - 1) >= 3 || wrong_bits(codeword.start) >= 6)
                .then_some(Doubt::Flip)
        }
    }

    /// The indices of the codeword in its record.
    pub fn indices(&self) -> Range<i64> {
        let lead = self.plan.framing.lead_bytes() as i64;
        lead..lead + self.bytes.len() as i64
    }

    /// The length of the record in bytes.
    pub fn length(&self) -> i64 {
        self.indices().end + self.plan.framing.trailer() as i64
    }

    /// Whether its rows are constant. It then decodes wherever it is read.
    pub fn is_constant(&self) -> bool {
        let column = self.plan.code().column_bytes().min(self.bytes.len());
        self.bytes[column..] == self.bytes[..self.bytes.len() - column]
    }

    /// Whether its first symbol is wrong, and whether its last is.
    pub fn wrong_ends(&self) -> [bool; 2] {
        let (size, first) =
            (self.plan.code().symbol_bytes().min(self.bytes.len()), self.indices().start);
        [0, self.bytes.len() - size]
            .map(|at| !self.heard.has(first + at as i64, &self.bytes[at..][..size]))
    }

    /// The bits of a symbol that the byte at this place of a codeword holds.
    pub(super) fn byte_bits(&self, at: i64) -> i32 {
        match self.plan.code().field().degree() as i32 {
            bits @ 9.. => {
                if at % 2 == 0 {
                    8
                } else {
                    bits - 8
                }
            }
            bits => bits,
        }
    }

    /// The bits that the byte at a place of the codeword takes to describe, given its neighbours.
    /// The codeword counts as a ring, so that a rotation of it gets the same.
    fn novelty(&self, at: i64) -> i32 {
        /// So many bits of agreement are no coincidence.
        const REGULAR_BITS: i32 = 16;
        let (length, bits) = (self.bytes.len() as i64, self.byte_bits(at));
        let own = self.bytes[at as usize];
        let is_equal = |other: i64| match self.bytes.get(other as usize) {
            Some(&byte) => byte == own,
            None => self.bytes[other.rem_euclid(length) as usize] == own,
        };
        // Runs, characters of two bytes, numbers of four, and constant rows.
        let column = self.plan.code().column_bytes() as i64;
        let distances =
            [1, 2, 4, if matches!(column, 1 | 2 | 4) { 3 * column.max(2) / 2 } else { column }];
        let equal: i32 = distances
            .map(|distance| i32::from(is_equal(at - distance)) + i32::from(is_equal(at + distance)))
            .iter()
            .sum();
        if equal * bits >= REGULAR_BITS { 1 } else { bits }
    }

    /// For each byte, whether two of these other words have it too, or the only other one.
    pub fn repetitions(&self, others: &[&Self]) -> Vec<bool> {
        let mut counts = vec![0u8; if others.is_empty() { 0 } else { self.bytes.len() }];
        for other in others {
            let length = counts.len().min(other.bytes.len());
            let (own, other) = (&self.bytes[..length], &other.bytes[..length]);
            for (at, count) in counts[..length].iter_mut().enumerate() {
                *count = count.wrapping_add(u8::from(own[at] == other[at]));
            }
        }
        let least = others.len().min(2) as u8;
        counts.into_iter().map(|count| count >= least).collect()
    }

    /// The same for the rotation of this word that a lock a few bytes away decodes, if they are known.
    pub fn repetitions_at(&self, other: Lock) -> Option<Vec<bool>> {
        let (distance, plan) = (other.start - self.lock.start, self.plan);
        let is_near = distance % plan.byte == 0 && distance.abs() <= plan.costs().most_shift;
        (is_near && plan.shifts_rotate() && !self.repeated.is_empty()).then(|| {
            let (before, after) = self
                .repeated
                .split_at((distance / plan.byte).rem_euclid(self.repeated.len() as i64) as usize);
            [after, before].concat()
        })
    }

    pub fn set_repetitions(&mut self, repeated: Vec<bool>) {
        (self.repeated, self.own_flaws, self.parity_bits) =
            (repeated, OnceCell::new(), OnceCell::new());
    }

    /// Whether other frames have most of its bytes too.
    pub fn is_mostly_repeated(&self) -> bool {
        2 * self.repeated.iter().filter(|&&is_repeated| is_repeated).count() > self.bytes.len()
    }

    fn is_repeated(&self, at: usize) -> bool {
        self.repeated.get(at) == Some(&true)
    }

    /// The bits that a byte takes to describe, given the other records too. It stands at any place
    /// `at` on the codeword's ring.
    pub(super) fn information(&self, at: i64) -> i32 {
        let length = self.bytes.len() as i64;
        let own = if (0..length).contains(&at) { at } else { at.rem_euclid(length) };
        if self.is_repeated(own as usize) { 1 } else { self.novelty(own) }
    }

    /// The bits that the parity saves. If other frames are known: how many of those they repeat.
    pub fn parity_bits(&self) -> (i32, Option<i32>) {
        *self.parity_bits.get_or_init(|| self.count_parity_bits())
    }

    fn count_parity_bits(&self) -> (i32, Option<i32>) {
        let (mut saved, mut repeated) = (0, 0);
        for at in self.plan.code().roles_in(self.bytes.len()).parity.iter().cloned().flatten() {
            // Parity that repeats its neighbours saves nothing: a run of zeros has it everywhere.
            let bits = Some(self.novelty(at as i64)).filter(|&bits| bits > 1).unwrap_or(0);
            saved += bits;
            repeated += if self.is_repeated(at) { bits } else { 0 };
        }
        (saved, (!self.repeated.is_empty()).then_some(repeated))
    }

    /// The bits of the codeword's bytes that are erased, or lie outside the input.
    pub fn unknown_bits(&self) -> i32 {
        let is_unknown = |flaw: &&Flaw| !flaw.is_wrong && self.indices().contains(&flaw.index);
        self.own_flaws().iter().filter(is_unknown).map(|flaw| flaw.bits).sum()
    }

    /// The bits that the sync word saves.
    pub fn sync_bits(&self) -> i32 {
        (0..self.plan.framing.marker().len() as i64).map(|index| self.bits_at(index)).sum()
    }

    /// The byte at an index of the record, unless that is uncoded.
    pub fn sent(&self, index: i64) -> Option<u8> {
        let in_codeword = || self.bytes.get((index - self.indices().start) as usize);
        self.plan.framing.marker().get(index as usize).or_else(in_codeword).copied()
    }

    /// The bits that the byte at an index of the record takes to describe. An uncoded one takes none.
    #[inline]
    fn bits_at(&self, index: i64) -> i32 {
        match self.sent(index) {
            None => 0,
            Some(byte) if index < self.indices().start => {
                sync::byte_bits(self.plan.code(), byte) as i32
            }
            Some(_) => self.information(index - self.indices().start),
        }
    }

    fn own_flaws(&self) -> &[Flaw] {
        self.own_flaws.get_or_init(|| self.flaws(&self.heard, 0..self.length()).collect())
    }

    /// The flaws among these indices of the record, if it is read as `heard`.
    pub(super) fn flaws<'b>(
        &'b self,
        heard: &'b Heard<'_>,
        indices: Range<i64>,
    ) -> impl DoubleEndedIterator<Item = Flaw> + 'b {
        const RUN: usize = 32;
        let parts = [(0, self.plan.framing.marker()), (self.indices().start, &self.bytes[..])];
        let runs = parts.into_iter().flat_map(move |(first, bytes)| {
            let [from, to] = [indices.start, indices.end]
                .map(|index| (index - first).clamp(0, bytes.len() as i64));
            let runs = bytes[from as usize..to.max(from) as usize].chunks(RUN).enumerate();
            runs.map(move |(run, bytes)| (first + from + (run * RUN) as i64, bytes))
        });
        runs.filter(|&(first, run)| !heard.has(first, run)).flat_map(move |(first, run)| {
            run.iter().enumerate().filter_map(move |(at, &byte)| {
                let (index, got) = (first + at as i64, heard.get(first + at as i64));
                (got != Some(byte)).then(|| Flaw {
                    index,
                    bits: self.bits_at(index),
                    is_wrong: got.is_some(),
                })
            })
        })
    }

    /// The first few indices at which the input differs from the record, from either end.
    pub fn wrong_indices(&self, from_end: bool, count: usize) -> Vec<i64> {
        let flaws = directed(self.flaws(&self.heard, 0..self.length()), from_end);
        flaws.filter(|flaw| flaw.is_wrong).map(|flaw| flaw.index).take(count).collect()
    }
}

impl Measure {
    /// Estimates the noise from decoded frames. Only the middle half of each counts, since an
    /// accident leaves its corrections at the ends.
    pub fn of<'a>(plan: &Plan, words: impl IntoIterator<Item = &'a Word<'a>>) -> Self {
        /// Of a deep frame, this many bytes are enough.
        const MOST_BYTES: i64 = 1 << 13;
        let (mut bytes, mut bursts) = (0, 0);
        for word in words {
            let first = word.indices().start + word.bytes.len() as i64 / 4;
            let length = MOST_BYTES.min(word.bytes.len() as i64 / 2);
            let mut last = None;
            for flaw in word.flaws(&word.heard, first..first + length).filter(|flaw| flaw.is_wrong)
            {
                bursts += i64::from(last.replace(flaw.index) != Some(flaw.index - 1));
            }
            bytes += length;
        }
        // Half a burst is added, so that a clean sample does not rule noise out.
        let spacing = (2 * bytes).max(plan.code().frame_bytes() as i64) / (2 * bursts + 1);
        let burst = ((spacing + 1).ilog2() as i32).min(PLACE);
        Self { burst, sync_bytes: plan.framing.marker().len() as i64 }
    }

    pub fn burst(self) -> i32 {
        self.burst
    }

    /// The cost of these flaws up to each of them. They may come in either order.
    pub(super) fn running_costs(
        self,
        flaws: impl Iterator<Item = Flaw>,
    ) -> impl Iterator<Item = (i64, i32)> {
        flaws.scan((0, None), move |(sum, last): &mut (i32, Option<i64>), flaw| {
            *sum += flaw.bits;
            if flaw.is_wrong {
                // A burst may go on across a right byte, whose error then happens to be zero.
                let right_bytes =
                    last.replace(flaw.index).map_or(i64::MAX, |last| (flaw.index - last).abs() - 1);
                let place = if flaw.index < self.sync_bytes {
                    self.burst.min(SYNC_BURST)
                } else {
                    self.burst
                };
                *sum += right_bytes.saturating_mul(8).min(place.into()) as i32;
            }
            Some((flaw.index, *sum))
        })
    }

    /// What the flaws cost among these indices of a word's record, where it was decoded.
    pub fn damage(self, word: &Word<'_>, indices: Range<i64>) -> i32 {
        self.running_costs(
            word.own_flaws().iter().copied().filter(|flaw| indices.contains(&flaw.index)),
        )
        .last()
        .map_or(0, |(_, sum)| sum)
    }

    /// The least damage of a word's record, if the part at one end is read as `other`.
    pub fn damage_across(self, word: &Word<'_>, other: &Heard<'_>, at_end: bool, cut: Cut) -> i32 {
        /// Once the other reading is worse by so many bits, it does not catch up again.
        const HOPELESS_BITS: i32 = 64;
        // Bytes are counted by their depth, which is their distance from that end.
        let length = word.length();
        let depth = |index: i64| if at_end { length - 1 - index } else { index };
        let own: Vec<_> =
            self.running_costs(directed(word.own_flaws().iter().copied(), !at_end)).collect();
        let own_from = |first: i64| {
            let count = own.partition_point(|&(index, _)| depth(index) >= first);
            count.checked_sub(1).map_or(0, |last| own[last].1)
        };
        // The other reading is best ended just before one of its flaws, since that leaves the least.
        let flaws = self
            .running_costs(directed(word.flaws(other, 0..length), at_end))
            .map(|(index, sum)| (depth(index), sum));
        let (mut best, mut before) = (i32::MAX, 0);
        // The bits of the bytes before each depth.
        let mut bits = vec![0];
        for (first, sum) in flaws.chain([(length, 0)]) {
            for unread in cut.missing..=cut.missing + cut.blurred {
                let unread = first.min(length - unread).max(0)..length.min(first + unread);
                while (bits.len() as i64) <= unread.end && !unread.is_empty() {
                    bits.push(bits[bits.len() - 1] + word.bits_at(depth(bits.len() as i64 - 1)));
                }
                let unread_bits = if unread.is_empty() {
                    0
                } else {
                    bits[unread.end as usize] - bits[unread.start as usize]
                };
                // Bytes that are lost from a run may have been lost anywhere in it.
                let is_in_run = |&at: &i64| word.sent(depth(at)) == word.sent(depth(unread.start));
                let run = (0..unread.start)
                    .rev()
                    .take(if cut.missing > 0 { 255 } else { 0 })
                    .take_while(is_in_run);
                best = best.min(
                    before + unread_bits + own_from(unread.end) - (run.count() + 1).ilog2() as i32,
                );
            }
            before = sum;
            if before + own_from(first + cut.missing + cut.blurred) > best + HOPELESS_BITS
                || before >= best
            {
                break;
            }
        }
        best
    }
}

fn directed<T>(
    mut items: impl DoubleEndedIterator<Item = T>,
    is_backward: bool,
) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || if is_backward { items.next_back() } else { items.next() })
}
