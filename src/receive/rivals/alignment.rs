//! Comparing a codeword with the input: how well it fits at one position, and how many bits would
//! be gained by assuming a shift or a slip. [`rivals`](super) explains these bits.

use std::cmp::Reverse;

use super::{InputExcerpt, Noise, Ring};
use crate::receive::randomizer::{SHORT_PERIOD, next_short_byte, short_sequence_position};

/// A scan inwards from an end of a frame stops when it is this many bits behind its best.
const GIVE_UP_BITS: i64 = 56;

/// After a true slip, nearly all the bytes that are moved match. Within a long burst, or in text,
/// only some match by chance. So each byte that does not match costs this many extra bits, which
/// keeps the chance matches from adding up to a gain.
const MISMATCH_PENALTY: i64 = 4;

/// A shift with at least this gain counts as a tie: it fits as well as the frame's own place, but
/// for one error.
pub const TIE: i64 = -MISMATCH_PENALTY;

/// A byte that repeats the one a frame earlier is taken to hold this many bits of information.
const BITS_IN_A_REPEAT: i64 = 2;

/// The same for a value that is common in the data, such as a letter in text.
const BITS_IN_A_COMMON_VALUE: i64 = 4;

/// Zeros in the data show the randomiser's sequence on the air. A frame gains this many bits if it
/// begins where that sequence does.
const SEQUENCE_BITS: i64 = 64;

/// A word, and the position at which it is compared with the input. Its bytes repeat cyclically.
#[derive(Clone)]
pub struct Alignment<'a> {
    noise: &'a Noise,
    excerpt: &'a InputExcerpt,
    word: &'a [u8],
    ring: Ring<'a>,
    /// Where `word[0]` lies.
    origin: i64,
    /// Where the frame begins.
    start: i64,
    /// Where the randomiser's sequence says that the word begins, if the word shows some of it.
    sequence_start: Option<i64>,
    /// Whether a wrong byte costs all its bits, even where the word's byte was easy to guess.
    has_uniform_noise: bool,
}

/// Another start for a frame, and the bits that it saves.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    /// How many bytes later the frame begins.
    pub by: i64,
    pub gain: i64,
}

/// The best place for a slip inside a frame, and the bits that it saves.
#[derive(Clone, Copy, Debug)]
pub struct SlipPoint {
    /// How many bytes lie between the slip and the end of the frame that the scan began at.
    pub bytes: usize,
    pub gain: i64,
}

/// An end of a frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameEnd {
    First,
    Last,
}

impl<'a> Alignment<'a> {
    pub fn new(noise: &'a Noise, excerpt: &'a InputExcerpt, start: i64, word: &'a [u8]) -> Self {
        let shown = noise.has_short_sequence.then(|| short_sequence_position(word)).flatten();
        let sequence_start =
            shown.map(|position| start + (position + noise.framing.header()) as i64);
        Self {
            noise,
            excerpt,
            word,
            ring: Ring::new(&noise.framing, word),
            origin: start,
            start,
            sequence_start,
            has_uniform_noise: false,
        }
    }

    /// Assumes that noise gives every value equally often. A wrong byte that a shift puts right
    /// then counts in full, also in text or among zeros.
    pub fn with_uniform_noise(self) -> Self {
        Self { has_uniform_noise: true, ..self }
    }

    /// How many bits are saved by saying that the word was sent here: the bits of its parity, less
    /// the cost of its errors. This may be negative.
    pub fn evidence(&self) -> i64 {
        let (noise, end) = (self.noise, self.origin + self.word.len() as i64);
        let mut in_burst = false;
        let error_cost = |position: i64| {
            self.cost(position, self.received_outside_burst(position), &mut in_burst)
        };
        let errors: i64 = (self.origin..end).map(error_cost).sum();
        let parity = noise.framing.code().parity_range(self.word.len());
        let checks: i64 =
            parity.map(|index| self.information_bits(self.origin + index as i64)).sum();
        checks - errors - noise.quiet_bits + self.sequence_bits(self.origin)
    }

    /// Whether the byte at `position` lies amid wrong ones. One byte in 256 of a burst is right by
    /// chance, and that is no evidence.
    fn is_inside_burst(&self, position: i64) -> bool {
        [-1, -2, 1, 2].iter().all(|step| self.is_wrong(position + step))
    }

    /// The byte received at `position`, unless it lies inside a burst.
    fn received_outside_burst(&self, position: i64) -> Option<u8> {
        self.excerpt.get(position).filter(|_| !self.is_inside_burst(position))
    }

    /// The cost of `received` standing for the word's byte at `position`. `in_burst` says whether
    /// the byte before was wrong, and is updated.
    ///
    /// A byte that is wrong or absent costs the bits that it takes to say what was sent. Where the
    /// word has a run of equal bytes, an error is free, because every explanation must describe it,
    /// even the one that there is no frame. The exception is the outermost byte of the parity,
    /// where an error always counts against the word.
    #[inline]
    fn cost(&self, position: i64, received: Option<u8>, in_burst: &mut bool) -> i64 {
        let is_right = received == Some(self.sent(position));
        let opens_burst = received.is_some() && !std::mem::replace(in_burst, !is_right);
        if is_right {
            return 0;
        }
        let outermost = self.noise.framing.code().outermost_parity(self.word.len());
        let is_outermost = position == self.origin + outermost as i64;
        match if self.has_uniform_noise {
            self.noise.byte_bits
        } else {
            self.information_bits(position)
        } {
            0 if !is_outermost => 0,
            information_bits => {
                information_bits + if opens_burst { self.noise.burst_bits } else { 0 }
            }
        }
    }

    /// Whether the word's byte at `position` is one of two zeros, or of three bytes that are equal
    /// or follow the randomiser's sequence.
    fn is_in_run(&self, position: i64) -> bool {
        let follows = |at: i64| {
            let (before, byte) = (self.sent(at - 1), self.sent(at));
            byte == before || (self.noise.has_short_sequence && byte == next_short_byte(before))
        };
        let (back, ahead, is_zero) =
            (follows(position), follows(position + 1), self.sent(position) == 0);
        (back && (is_zero || ahead || follows(position - 1)))
            || (ahead && (is_zero || follows(position + 2)))
    }

    /// The information in the word's byte at `position`: the bits that cannot be guessed without
    /// the code.
    ///
    /// Data is full of runs, headers and common letters, and parity is not. So a parity byte counts
    /// as evidence only with the bits that cannot be guessed. An explanation that takes data for
    /// parity then scores worse. Since parity has chance matches too, a byte counts as guessable
    /// only if a second byte supports the guess.
    fn information_bits(&self, position: i64) -> i64 {
        let is_common = |at: i64| {
            self.excerpt.typical_data.as_ref().is_some_and(|h| h.is_common(at, self.sent(at)))
        };
        let bits = if self.is_in_run(position) {
            0
        } else if self.is_like_examples(position) || self.is_received_repeatedly(position) {
            BITS_IN_A_REPEAT
        } else if is_common(position) && (is_common(position - 1) || is_common(position + 1)) {
            BITS_IN_A_COMMON_VALUE
        } else {
            self.noise.byte_bits
        };
        bits.min(self.noise.byte_bits)
    }

    /// Whether other frames that decoded have the word's byte at this place.
    fn is_like_examples(&self, position: i64) -> bool {
        let Some(typical_data) = &self.excerpt.typical_data else { return false };
        let mut alike = typical_data
            .counterparts(position, self.origin)
            .filter(|b| b[1] == Some(self.sent(position)));
        alike.next().is_some_and(|[before, _, after]| {
            before == Some(self.sent(position - 1))
                || after == Some(self.sent(position + 1))
                || alike.next().is_some()
        })
    }

    /// Whether the input has the word's byte whole frames before or after this place.
    fn is_received_repeatedly(&self, position: i64) -> bool {
        let (get, sent) = (|at: i64| self.excerpt.get(at), self.sent(position));
        let distances = [-1, 1, -2, 2].map(|frames| frames * self.noise.frame_bytes as i64);
        let mut repeats =
            distances.into_iter().filter(|distance| get(position + distance) == Some(sent));
        repeats.next().is_some_and(|distance| {
            let also_repeats = |at: i64| get(at).is_some() && get(at) == get(at + distance);
            also_repeats(position - 1) || also_repeats(position + 1) || repeats.next().is_some()
        })
    }

    /// Whether the word shows the randomiser's sequence, and does not begin where that does.
    pub fn is_out_of_sequence(&self) -> bool {
        self.sequence_start.is_some() && self.sequence_bits(self.origin) == 0
    }

    fn sequence_bits(&self, start: i64) -> i64 {
        let is_in_step = |sequence_start: i64| (start - sequence_start) % SHORT_PERIOD as i64 == 0;
        if self.sequence_start.is_some_and(is_in_step) { SEQUENCE_BITS } else { 0 }
    }

    /// What the word says should be at a position.
    #[inline]
    fn sent(&self, position: i64) -> u8 {
        self.ring.at(position - self.origin)
    }

    #[inline]
    fn is_wrong(&self, position: i64) -> bool {
        self.excerpt.get(position).is_some_and(|received| received != self.sent(position))
    }

    /// Whether one of the first two bytes differs from the input, or one of the last two.
    pub fn changes_an_end(&self) -> bool {
        let edges = [FrameEnd::First, FrameEnd::Last].map(|end| self.edge(end));
        edges.into_iter().any(|(edge, step)| self.is_wrong(edge) || self.is_wrong(edge + step))
    }

    /// The cost of the byte at `position`, beside the one at `neighbour`.
    fn cost_beside(&self, position: i64, neighbour: i64) -> i64 {
        self.cost(position, self.excerpt.get(position), &mut self.is_wrong(neighbour))
    }

    /// The position of an end's byte, and the step that leads inwards from there.
    fn edge(&self, end: FrameEnd) -> (i64, i64) {
        match end {
            FrameEnd::First => (self.start, 1),
            FrameEnd::Last => (self.start + self.word.len() as i64 - 1, -1),
        }
    }

    /// The gains of moving the frame by 1, 2, 3, … bytes, so that it gives up bytes at `end` and
    /// takes in the same bytes of the word at its other end.
    /// Each wrong byte that it takes in costs `penalty` more.
    fn shifts_from(&self, end: FrameEnd, penalty: i64) -> impl Iterator<Item = Shift> + use<'a> {
        let (this, length) = (self.clone(), self.word.len() as i64);
        let (edge, step) = self.edge(end);
        let after_parity =
            length - self.noise.framing.code().parity_range(self.word.len()).end as i64;
        (0..length - 1).scan(0, move |gain, moved| {
            let (leaves, enters) = (edge + step * moved, edge + step * (moved + length));
            *gain +=
                this.cost_beside(leaves, leaves + step) - this.cost_beside(enters, enters - step);
            *gain -= if this.is_wrong(enters) { penalty } else { 0 };
            // The parity moves along.
            let last = if end == FrameEnd::First { enters } else { leaves } - after_parity;
            *gain += step
                * (this.information_bits(last)
                    - this.information_bits(last - this.noise.parity_bytes as i64));
            let by = step * (moved + 1);
            let in_sequence = this.sequence_bits(this.start + by) - this.sequence_bits(this.start);
            // A true shift accounts for the whole burst at the end that it gives up.
            let unexplained = if this.is_wrong(leaves + step) { 2 * penalty } else { 0 };
            Some(Shift { by, gain: *gain + in_sequence - unexplained })
        })
    }

    /// The nearest and the furthest of the best shifts away from `end`. The gain may be negative.
    pub fn best_shifts_from(&self, end: FrameEnd) -> [Shift; 2] {
        let mut best = [Shift { by: 0, gain: i64::MIN / 2 }; 2];
        for shift in self.shifts_from(end, MISMATCH_PENALTY) {
            match shift.gain - best[0].gain {
                1.. => best = [shift; 2],
                0 => best[1] = shift,
                lead if lead < -GIVE_UP_BITS => break,
                _ => (),
            }
        }
        best
    }

    /// The best place for a slip near `end`, where `added` bytes came in, or were lost if that is
    /// negative. The bytes between the slip and that end lie so much further out.
    pub fn slip_near(&self, end: FrameEnd, added: i64) -> SlipPoint {
        let mut best = SlipPoint { bytes: 0, gain: i64::MIN / 2 };
        for point in self.slip_points_from(end, added, MISMATCH_PENALTY) {
            if point.gain > best.gain {
                best = point;
            } else if point.gain < best.gain - GIVE_UP_BITS {
                break;
            }
        }
        best
    }

    /// The same for a slip anywhere in the frame.
    pub fn slip_anywhere(&self, end: FrameEnd, added: i64) -> SlipPoint {
        let points = self.slip_points_from(end, added, 0);
        points.min_by_key(|point| -point.gain).unwrap_or(SlipPoint { bytes: 0, gain: i64::MIN / 2 })
    }

    /// The gains of a slip after 0, 1, 2, … bytes from `end`. Each wrong byte before the slip costs
    /// `penalty` more.
    fn slip_points_from(
        &self,
        end: FrameEnd,
        added: i64,
        penalty: i64,
    ) -> impl Iterator<Item = SlipPoint> + use<'a> {
        let (this, (edge, step), lost) = (self.clone(), self.edge(end), (-added).max(0));
        // A slip saves exactly the costs that `evidence` has counted, including those of chance
        // matches inside a burst.
        let unslipped_cost = move |this: &Self, index: i64| {
            let (position, inner) = (edge + step * index, edge + step * (index + 1));
            let mut in_burst = this.is_wrong(inner) || this.is_inside_burst(inner);
            this.cost(position, this.received_outside_burst(position), &mut in_burst)
        };
        let lost_cost =
            move |this: &Self, index: i64| this.cost(edge + step * index, None, &mut false);
        let mut gain: i64 =
            (0..lost).map(|index| unslipped_cost(&this, index) - lost_cost(&this, index)).sum();
        let (first, mut in_burst) = (SlipPoint { bytes: 0, gain }, false);
        let later = (0..self.word.len() as i64 - lost).map(move |index| {
            let position = edge + step * index;
            let moved_cost =
                this.cost(position, this.excerpt.get(position - step * added), &mut in_burst);
            gain += unslipped_cost(&this, index + lost) - lost_cost(&this, index + lost);
            gain += lost_cost(&this, index) - moved_cost - if in_burst { penalty } else { 0 };
            SlipPoint { bytes: index as usize + 1, gain }
        });
        std::iter::once(first).chain(later)
    }

    /// The gain of the best shift by a few bytes, to either side.
    pub fn gain_nearby(&self) -> i64 {
        const REACH: usize = 24;
        let shifts = [FrameEnd::First, FrameEnd::Last]
            .map(|end| self.shifts_from(end, MISMATCH_PENALTY).take(REACH));
        shifts.into_iter().flatten().map(|shift| shift.gain).max().unwrap_or(0)
    }

    /// The best explanation in which the frame begins where it seems to, and slips soon after by
    /// some unknown number of bytes. The bits that it takes to name that number are subtracted from
    /// the gain.
    pub fn hidden_slip(&self) -> Option<Shift> {
        /// The shifts that are tried are those at which most of this many wrong bytes would be
        /// right.
        const WITNESSES: usize = 6;
        const MOST_TRIALS: usize = 6;
        let reach = self.noise.parity_bytes.min(self.word.len() / 2);
        let first_bytes = self.start..self.start + reach as i64;
        let witnesses: Vec<i64> =
            first_bytes.filter(|&at| self.is_wrong(at)).take(WITNESSES).collect();
        let matches = |shift: &Shift| {
            let is_right = |&&at: &&i64| self.excerpt.get(at) == Some(self.sent(at + shift.by));
            witnesses.iter().take_while(is_right).count()
                + witnesses.iter().filter(is_right).count()
        };
        // If bytes were lost, the bytes that the frame takes in at its start are bound to be wrong.
        // So they get no penalty.
        let (later, earlier) = (
            self.shifts_from(FrameEnd::First, MISMATCH_PENALTY),
            self.shifts_from(FrameEnd::Last, 0),
        );
        let mut shifts: Vec<Shift> = later.take(reach).chain(earlier.take(reach)).collect();
        let best_by_itself = shifts.iter().copied().min_by_key(|shift| -shift.gain);
        shifts.sort_by_cached_key(|shift| (Reverse(matches(shift)), Reverse(shift.gain)));

        let with_slip = |shift: Shift| {
            let shifted = Self { start: self.start + shift.by, ..self.clone() };
            Shift { gain: shift.gain + shifted.slip_near(FrameEnd::First, shift.by).gain, ..shift }
        };
        let named = |shift: Shift| Shift {
            gain: shift.gain - 2 * i64::from(shift.by.unsigned_abs().ilog2()),
            ..shift
        };
        let trials = shifts.into_iter().take(MOST_TRIALS).chain(best_by_itself);
        trials.map(with_slip).map(named).max_by_key(|shift| shift.gain)
    }
}
