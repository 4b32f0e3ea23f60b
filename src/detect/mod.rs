//! Finding the flags that decode a file.
//!
//! The sample is cut into frames in every plausible way. Each such *cut* suggests codes: the
//! presets, and whatever the spectra of its rows show. The *spectrum* of a row is the list of its
//! values at all powers of α. Every suggestion is tried with the real decoder. One that decodes is
//! a *candidate*, and is then checked with the whole receiver. Frames of other sizes and in other
//! places are left to `layouts`, and the links of small satellites to `packets`.
//!
//! `evidence` says when a guess is believed, and `budget` when a search stops. `watch` moves along
//! an input whose signal begins late.

mod among_bytes;
mod blank;
mod budget;
mod candidate;
mod constant_marker;
mod cuts;
mod evidence;
mod flags;
mod formats;
mod layouts;
mod lookout;
mod packets;
mod predictor;
mod presets;
mod recipes;
mod signals;
mod soft;
mod soft_markers;
mod spectrum;
mod storage;
mod trial;
mod twins;
mod vetting;
mod watch;
mod wav;

use std::borrow::Cow;

use among_bytes::ByteSearch;
use budget::{MILLISECOND, Search};
pub use candidate::{Candidate, with_parity};
pub use flags::flags;
use signals::Histogram;
pub use storage::{FormatHints, MOST_FORMAT_BYTES, after_silence, format_for};
pub use watch::{Flow, Watch};
pub use wav::Wav;

use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Inner, Signal, SignalFormat, TextKind};
use crate::stream::Format;

/// So much of an input's start gets the whole search.
pub const SAMPLE_BYTES: usize = 8 << 20;

/// The budget of that search.
const WORK_OF_START: i64 = 2200 * MILLISECOND;

/// What the user has said about the signal.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    pub format: Option<Format>,
    pub inner: Option<Inner>,
    /// If false, the signal may have NRZ-M or not.
    pub nrzm: bool,
}

impl Hints {
    fn allow(self, signal: Signal) -> bool {
        self.format.is_none_or(|format| format.signal() == signal.format)
            && self.inner.is_none_or(|inner| inner == signal.inner)
            && (signal.nrzm || !self.nrzm)
    }

    /// The hints for the values of a WAV file, unless these hints contradict its header.
    fn within(self, wav: Wav) -> Option<Self> {
        let format = wav.format.filter(|&format| self.format.is_none_or(|given| given == format));
        format.map(|format| Self { format: Some(format), ..self })
    }
}

/// The framings that fit the start of a file, best first, under the first hints that give any.
pub fn detect(sample: &[u8], hints: &[Hints], backend: Backend) -> Result<Vec<Candidate>> {
    let search = Search::new(backend, false, WORK_OF_START);
    for (index, &own) in hints.iter().enumerate() {
        let later = (100 - 100 / (hints.len() - index)) as i64;
        let found = search.leaving(later, || in_any_format(sample, own, &search))?;
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Ok(Vec::new())
}

fn in_any_format(sample: &[u8], hints: Hints, search: &Search) -> Result<Vec<Candidate>> {
    let may_be = |format: Format| hints.format.is_none_or(|given| given == format);
    let is_bits = || sample.iter().all(|&byte| byte <= 1);
    match hints.format {
        Some(format) if format.is_text() => return formats::in_text(sample, hints, search),
        _ if may_be(Format::Bits) && is_bits() => {
            return formats::without_gaps(sample, Format::Bits, hints, search);
        }
        Some(Format::Bits) => return Ok(Vec::new()),
        // Parity takes all values, so a text of numbers is no codeword itself.
        None if !search.needs_marker && formats::is_text_of_numbers(sample) => {
            return formats::in_text(sample, hints, search);
        }
        _ => (),
    }
    // Bytes are packed as they are.
    let unpacked =
        hints.format.map(|format| if format == Format::Packed { Format::Binary } else { format });
    let mut found =
        search.leaving(5, || in_signal(sample, Hints { format: unpacked, ..hints }, search))?;
    if hints.format == Some(Format::Packed) {
        found.retain(|found| found.framing.code().field().degree() == 8);
    }
    match found.is_empty() && may_be(Format::Packed) {
        true => formats::without_gaps(sample, Format::Packed, hints, search),
        false => Ok(found),
    }
}

/// The same for the formats that a receiver takes as they are.
///
/// Soft values and NRZ-M are recognised behind the CCSDS marker. Without that marker, the hints
/// must name them: nothing else tells signed values from unsigned ones, which give inverted bits.
fn in_signal(sample: &[u8], hints: Hints, search: &Search) -> Result<Vec<Candidate>> {
    let of_packets =
        within_wav(sample, hints, |sample, hints| packets::find(sample, hints, search))?;
    if !of_packets.is_empty() {
        return Ok(of_packets);
    }
    // Behind a late marker the budget is small, so soft values come first if the bytes look like them.
    let looks_soft =
        || !Histogram::of(sample).formats(hints, false).contains(&SignalFormat::Binary);
    if search.needs_marker
        && looks_soft()
        && let found @ [_, ..] = &search.leaving(30, || soft::detect(sample, hints, search))?[..]
    {
        return Ok(found.into());
    }
    let named = Signal::new(hints.format.unwrap_or_default().signal()).with_nrzm(hints.nrzm);
    let bytes: Cow<'_, [u8]> = if named == Signal::default() {
        sample.into()
    } else {
        soft::bytes_of(sample, named).into()
    };
    let as_named = hints.allow(named).then(|| ByteSearch::new(&bytes, search));
    if let Some(bytes) = as_named.as_ref().filter(|_| !named.is_soft())
        && let found @ [_, ..] = &search.leaving(40, || bytes.likely())?[..]
    {
        return Ok(with_signal(found.into(), named));
    }
    let found = in_other_signals(sample, hints, search)?;
    match as_named.filter(|_| found.is_empty()) {
        Some(bytes) if named.is_soft() => Ok(with_signal(bytes.all()?, named)),
        Some(bytes) => Ok(with_signal(bytes.unlikely()?, named)),
        None => Ok(found),
    }
}

/// The framings behind CCSDS markers that are coded differentially, or come as soft values.
fn in_other_signals(sample: &[u8], hints: Hints, search: &Search) -> Result<Vec<Candidate>> {
    let differential = Signal::default().with_nrzm(true);
    if hints.allow(differential) {
        let bytes = soft::bytes_of(sample, differential);
        let found =
            search.leaving(60, || ByteSearch::new(&bytes, search).behind_ccsds_markers())?;
        if !found.is_empty() {
            return Ok(with_signal(found, differential));
        }
    }
    within_wav(sample, hints, |sample, hints| soft::detect(sample, hints, search))
}

/// Runs a search on the values of a sample that may be a WAV file.
fn within_wav(
    sample: &[u8],
    hints: Hints,
    search: impl Fn(&[u8], Hints) -> Result<Vec<Candidate>>,
) -> Result<Vec<Candidate>> {
    let Some((wav, hints)) = Wav::of(sample).and_then(|wav| Some((wav, hints.within(wav)?))) else {
        return search(sample, hints);
    };
    let found = search(&sample[wav.header_bytes..], hints)?;
    found.into_iter().map(|found| found.with_skip(wav.header_bytes as u64)).collect()
}

fn with_signal(found: Vec<Candidate>, signal: Signal) -> Vec<Candidate> {
    found.into_iter().flat_map(|found| found.with_signal(signal)).collect()
}

/// The kind of text that a sample is, if it is text.
pub fn text_kind(sample: &[u8]) -> Option<TextKind> {
    TextKind::of(sample)
}
