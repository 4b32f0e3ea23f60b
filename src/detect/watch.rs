//! Detection along a whole input, which may begin with hours of noise and may be live.
//!
//! The start of the input gets the whole search. After that the `lookout` passes over the input,
//! and only where it sees markers is a code looked for. While a live input is slow, the searches
//! run on other threads, so that its sender never has to wait.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::budget::{MILLISECOND, Search};
use super::lookout::{self, Glimpse};
use super::signals::Histogram;
use super::soft_markers::MOST_HARD_BYTES;
use super::{Candidate, Hints, SAMPLE_BYTES, WORK_OF_START, Wav, formats, in_any_format};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::SignalFormat;
use crate::spec::Spec;

/// At least this much of the input is kept, so that it can be decoded once its code is known.
const KEPT_BYTES: usize = 3 * SAMPLE_BYTES;

/// The lookout gets parts of this size, each with some bytes of the part before.
const PART_BYTES: usize = 256 << 10;
const OVERLAP_BYTES: u64 = 24 << 10;

/// It is thorough on one whole part in this many, and on the small parts of a slow input.
const THOROUGH_STRIDE: u64 = 4;

/// No frame of the usual sizes takes more of the input than this.
const FRAME_REACH: u64 = 256 << 10;

/// The bits of evidence that a first marker needs. Noise has a few such markers in a gigabyte.
const FIRST_MARKER_BITS: f32 = 28.0;

/// The budget of one search behind markers. Those that fail are paid from a credit, which grows with
/// each byte and while a live input is waited for.
const WORK_BEHIND_MARKERS: i64 = 600 * MILLISECOND;
const MOST_CREDIT: i64 = 3000 * MILLISECOND;
const CREDIT_FOR_BYTE: i64 = 20;

/// Markers with this many bits to spare are certainly a signal. Their search may overdraw the credit,
/// which noise may have used up.
const CERTAIN_BITS: f32 = 20.0;

/// While more may come, a code is taken once this many frames decode: behind markers, and
/// otherwise.
const FRAMES_BEHIND_MARKERS: usize = 2;
const FRAMES_AT_START: usize = 4;

/// More frames than this will hardly decide between twins.
const FRAMES_FOR_TWINS: usize = 16;

/// What an input is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    /// It has more bytes at hand.
    Fast,
    /// It is live, and slower than its reader.
    Slow,
    Ended,
}

/// What a search has found in the bytes from an offset on.
struct Finding {
    from: u64,
    candidates: Vec<Candidate>,
    work: i64,
}

/// A search on another thread.
type Helper = Option<JoinHandle<Result<Finding>>>;

/// Markers that follow each other closely.
#[derive(Clone, Copy)]
struct MarkerRun {
    first: u64,
    last: u64,
    /// The evidence that they are not noise, in bits.
    bits: f32,
    /// So much of the input can be searched at once.
    span: u64,
    /// The last frame has ended this many bytes after its marker.
    reach: u64,
}

pub struct Watch {
    hints: Hints,
    given: Spec,
    backend: Backend,
    /// The last bytes of the input, and the number of those before them.
    kept: Vec<u8>,
    dropped: u64,
    wav: Option<Wav>,
    /// Until the start has had its search: the size and the time of the last try on a part of it.
    early_try: Option<(usize, Duration)>,
    early_helper: Helper,
    /// How far the lookout has come, and how far searches behind markers have.
    watched: u64,
    searched: u64,
    /// The run to which the last glimpse belongs, and the last run that was no noise.
    run: Option<MarkerRun>,
    signal: Option<MarkerRun>,
    helper: Helper,
    credit: i64,
    began: Instant,
    credited_until: Duration,
    finding: Option<Finding>,
}

impl Watch {
    /// `given` has the options that a candidate must agree with.
    pub fn new(hints: Hints, given: Spec, backend: Backend) -> Self {
        Self {
            hints,
            given,
            backend,
            kept: Vec::new(),
            dropped: 0,
            wav: None,
            early_try: Some((0, Duration::ZERO)),
            early_helper: None,
            watched: 0,
            searched: 0,
            run: None,
            signal: None,
            helper: None,
            credit: WORK_BEHIND_MARKERS,
            began: Instant::now(),
            credited_until: Duration::ZERO,
            finding: None,
        }
    }

    /// Takes the next bytes, and returns whether the search is over.
    pub fn push(&mut self, bytes: &[u8], flow: Flow) -> Result<bool> {
        self.kept.extend_from_slice(bytes);
        if self.dropped == 0 {
            self.wav = Wav::of(&self.kept).filter(|&wav| self.hints.within(wav).is_some());
        }
        if self.early_try.is_some() && self.search_start(flow)? {
            return Ok(true);
        } else if self.early_try.is_some() && flow == Flow::Fast {
            return Ok(false);
        }
        Ok(self.follow_markers(flow)? || flow == Flow::Ended || self.drop_old_bytes()?)
    }

    /// The framings that fit so far, best first.
    pub fn candidates(&self) -> &[Candidate] {
        self.finding.as_ref().map_or(&[], |finding| &finding.candidates)
    }

    /// Those that agree with the given options. Unlikely ones count only if there are no others.
    pub fn choices(&self) -> Vec<&Candidate> {
        let mut allowed = Vec::from_iter(
            self.candidates().iter().filter(|found| self.given.allows(found.framing())),
        );
        if allowed.iter().any(|candidate| !candidate.is_unlikely) {
            allowed.retain(|candidate| !candidate.is_unlikely);
        }
        allowed
    }

    /// The last bytes of the input, and the number of those before them. That number leaves
    /// values of several bytes whole.
    pub fn into_kept(self) -> (Vec<u8>, u64) {
        (self.kept, self.dropped)
    }

    /// Gives the start of the input the whole search. A slow input gets it early too.
    fn search_start(&mut self, flow: Flow) -> Result<bool> {
        let (hints, backend, length) =
            (self.hints, self.backend, self.kept.len().min(SAMPLE_BYTES));
        let search = move |sample: &[u8]| {
            Finding::of(sample, 0, hints, Search::new(backend, false, WORK_OF_START))
        };
        if flow == Flow::Ended || length == SAMPLE_BYTES {
            (self.early_try, self.early_helper) = (None, None);
            let is_text = hints
                .format
                .map_or_else(|| formats::is_text_of_numbers(&self.kept), |format| format.is_text());
            let finding = search(&self.kept[..length])?;
            // That search sees only the first part of hard bits that may have an inner code.
            let signals = Histogram::of(&self.kept[..length]).signals(hints, false);
            let covered = if signals.iter().any(|signal| signal.format == SignalFormat::Binary) {
                length.min(MOST_HARD_BYTES)
            } else {
                length
            };
            self.watched = self.watched.max((covered as u64).saturating_sub(FRAME_REACH));
            let is_all = flow == Flow::Ended
                && (covered == self.kept.len() || !finding.candidates.is_empty());
            return Ok(self.settles(finding, 1, Flow::Fast) || is_all || is_text);
        }
        if let Some(finding) = result_of(&mut self.early_helper, false)?
            && self.settles(finding, FRAMES_AT_START, flow)
        {
            return Ok(true);
        }
        // Each try waits for half as much again, in bytes or in time.
        let ((tried, then), now) = (self.early_try.unwrap_or_default(), self.began.elapsed());
        let is_due = length > tried + tried / 2 || (length > tried && now > then + then / 2);
        if flow == Flow::Slow && is_due && self.early_helper.is_none() {
            let sample = self.kept.clone();
            self.early_helper = thread::Builder::new().spawn(move || search(&sample)).ok();
            self.early_try = Some((length, now));
        }
        Ok(false)
    }

    fn follow_markers(&mut self, flow: Flow) -> Result<bool> {
        if self.take_result(flow != Flow::Slow, flow)? {
            return Ok(true);
        }
        let (end, now) = (self.dropped + self.kept.len() as u64, self.began.elapsed());
        if flow == Flow::Slow && self.helper.is_none() {
            self.earn((now - self.credited_until).as_millis() as i64 * MILLISECOND / 2);
        }
        self.credited_until = now;
        while self.watched < end {
            self.watch_until(end.min(self.watched + PART_BYTES as u64))?;
            let has_enough =
                |run: MarkerRun| self.watched - run.first.max(self.searched) >= run.span / 2;
            if self.has_credit()
                && self.helper.is_none()
                && self.due_signal().is_some_and(has_enough)
                && self.search_now()?
            {
                return Ok(true);
            }
        }
        if flow == Flow::Ended
            && self.signal.is_some_and(|run| self.searched < end.min(run.last + run.reach))
        {
            return self.search_now();
        } else if flow == Flow::Slow
            && self.has_credit()
            && self.helper.is_none()
            && self.due_signal().is_some()
        {
            self.helper = thread::Builder::new().spawn(self.next_search()).ok();
        }
        Ok(false)
    }

    fn watch_until(&mut self, end: u64) -> Result<()> {
        let start = self.aligned(self.watched.saturating_sub(OVERLAP_BYTES)).min(end);
        let is_thorough = (end / PART_BYTES as u64).is_multiple_of(THOROUGH_STRIDE)
            || end - self.watched < OVERLAP_BYTES;
        for glimpse in lookout::glimpses(self.bytes(start, end), self.signal_hints(), is_thorough)?
        {
            self.note(start + glimpse.offset as u64, glimpse);
        }
        self.earn(CREDIT_FOR_BYTE * (end - self.watched) as i64);
        self.watched = end;
        Ok(())
    }

    /// A further marker needs less evidence than a first, since it has fewer places to choose from.
    fn note(&mut self, offset: u64, glimpse: Glimpse) {
        let span = if glimpse.is_hard_and_coded { MOST_HARD_BYTES } else { SAMPLE_BYTES } as u64;
        let (bits, reach) = (
            glimpse.bits - glimpse.choice - FIRST_MARKER_BITS,
            glimpse.packet_bytes.map_or(FRAME_REACH, |bytes| bytes as u64),
        );
        let mut run = MarkerRun { first: offset, last: offset, bits, span, reach };
        if let Some(earlier) = self.run {
            let Some(distance @ 4..) = offset.checked_sub(earlier.last) else { return };
            let bits =
                earlier.bits.min(FIRST_MARKER_BITS) + glimpse.bits - (distance as f32).log2() - 6.0;
            if distance < FRAME_REACH && bits > run.bits {
                run = MarkerRun { last: offset, bits, reach, ..earlier };
            }
        }
        self.run = Some(run);
        if run.bits > 0.0 {
            // Bursts that one search can cover are searched together.
            let near = self.signal.filter(|earlier| run.first < earlier.last + span / 8);
            self.signal =
                Some(MarkerRun { first: near.map_or(run.first, |near| near.first), ..run });
        }
    }

    /// The signal, if a frame of it has been completed since the last search.
    fn due_signal(&self) -> Option<MarkerRun> {
        self.signal.filter(|run| {
            let last_frame_ends = run.last + run.reach;
            (run.first < run.last && self.searched <= run.last)
                || (self.searched < last_frame_ends && last_frame_ends <= self.watched)
        })
    }

    fn next_search(&mut self) -> impl FnOnce() -> Result<Finding> + use<> {
        let first = self.signal.map_or(0, |run| {
            run.first.saturating_sub(OVERLAP_BYTES).max(self.watched.saturating_sub(run.span))
        });
        let from = self.aligned(first).min(self.watched);
        let (excerpt, hints, backend) =
            (self.bytes(from, self.watched).to_vec(), self.signal_hints(), self.backend);
        let skip = self.wav.map_or(0, |wav| wav.header_bytes as u64);
        self.searched = self.watched;
        move || {
            let found = Finding::of(
                &excerpt,
                from,
                hints,
                Search::new(backend, true, WORK_BEHIND_MARKERS),
            )?;
            let candidates = found.candidates.into_iter().map(|found| found.with_skip(skip));
            Ok(Finding { candidates: candidates.collect::<Result<_>>()?, ..found })
        }
    }

    fn search_now(&mut self) -> Result<bool> {
        let finding = self.next_search()()?;
        self.credit -= finding.work;
        Ok(self.settles(finding, 1, Flow::Fast))
    }

    fn take_result(&mut self, waits: bool, flow: Flow) -> Result<bool> {
        let Some(finding) = result_of(&mut self.helper, waits)? else { return Ok(false) };
        self.credit -= finding.work;
        Ok(self.settles(finding, FRAMES_BEHIND_MARKERS, flow))
    }

    /// Keeps a finding of this many frames, and returns whether it is the answer.
    fn settles(&mut self, finding: Finding, least_frames: usize, flow: Flow) -> bool {
        let frames = finding.candidates.first().map_or(0, |best| best.frames_decoded);
        // The links that send packets are few and have no twins, so one packet tells them apart.
        let has_packets = finding.candidates.iter().any(|found| found.framing().has_packets());
        if frames < least_frames && !has_packets {
            return false;
        }
        let from =
            self.finding.as_ref().map_or(finding.from, |earlier| earlier.from.min(finding.from));
        self.finding = Some(Finding { from, ..finding });
        self.choices().len() == 1 || (flow != Flow::Slow && frames >= FRAMES_FOR_TWINS)
    }

    /// Returns true, and drops nothing, if frames that have been found would be lost.
    fn drop_old_bytes(&mut self) -> Result<bool> {
        if self.kept.len() < KEPT_BYTES + SAMPLE_BYTES / 2 {
            return Ok(false);
        }
        let start = self.aligned(self.dropped + (self.kept.len() - KEPT_BYTES) as u64);
        if self.take_result(true, Flow::Slow)?
            || self.finding.as_ref().is_some_and(|found| found.from < start)
        {
            return Ok(true);
        }
        self.kept.drain(..(start - self.dropped) as usize);
        self.dropped = start;
        Ok(false)
    }

    fn has_credit(&self) -> bool {
        let is_certain = self.signal.is_some_and(|run| run.bits >= CERTAIN_BITS);
        self.credit > if is_certain { -2 * WORK_BEHIND_MARKERS } else { 0 }
    }

    fn earn(&mut self, work: i64) {
        self.credit = MOST_CREDIT.min(self.credit + work);
    }

    fn signal_hints(&self) -> Hints {
        self.wav.and_then(|wav| self.hints.within(wav)).unwrap_or(self.hints)
    }

    /// The nearest offset that is kept, and at which a value of any size may begin.
    fn aligned(&self, offset: u64) -> u64 {
        let first = self.dropped.max(self.wav.map_or(0, |wav| wav.header_bytes as u64));
        first + offset.saturating_sub(first) / 4 * 4
    }

    fn bytes(&self, start: u64, end: u64) -> &[u8] {
        &self.kept[(start - self.dropped) as usize..(end - self.dropped) as usize]
    }
}

impl Finding {
    fn of(sample: &[u8], from: u64, hints: Hints, search: Search) -> Result<Self> {
        let budget = search.work_left();
        let candidates = in_any_format(sample, hints, &search)?;
        let work = budget - search.work_left();
        tracing::debug!(
            from,
            bytes = sample.len(),
            work = work / MILLISECOND,
            found = candidates.len(),
            "searched"
        );
        Ok(Self { from, candidates, work })
    }
}

/// The result of a helper that has finished, or that is waited for.
fn result_of(helper: &mut Helper, waits: bool) -> Result<Option<Finding>> {
    let finished = helper.take_if(|helper| waits || helper.is_finished());
    finished
        .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        .transpose()
}
