//! Finding the flags that decode a file.
//!
//! The sample is cut into frames in every plausible way. Each such *cut* suggests codes: the
//! presets, and whatever the spectra of its rows show. The *spectrum* of a row is the list of its
//! values at all powers of α. Every suggestion is tried with the real decoder. One that decodes is
//! a *candidate*, and is then checked with the whole receiver. Frames of other sizes and in other
//! places are left to `layouts`.

mod among_bytes;
mod blank;
mod candidate;
mod constant_marker;
mod cuts;
mod flags;
mod formats;
mod layouts;
mod presets;
mod soft;
mod spectrum;
mod trial;
mod twins;
mod vetting;

use std::borrow::Cow;
use std::thread;

use among_bytes::ByteSearch;
pub use candidate::{Candidate, with_parity};
pub use flags::flags;

use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Inner, Signal, TextKind};
use crate::stream::Format;

/// How much of a file [`detect`] wants to see.
pub const SAMPLE_BYTES: u64 = 8 << 20;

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
}

/// The framings that fit the start of a file, best first.
pub fn detect(sample: &[u8], hints: Hints, backend: Backend) -> Result<Vec<Candidate>> {
    let may_be = |format: Format| hints.format.is_none_or(|given| given == format);
    let is_bits = || sample.iter().all(|&byte| byte <= 1);
    match hints.format {
        Some(format) if format.is_text() => return formats::in_text(sample, hints, backend),
        _ if may_be(Format::Bits) && is_bits() => {
            return formats::without_gaps(sample, Format::Bits, hints, backend);
        }
        Some(Format::Bits) => return Ok(Vec::new()),
        // Parity takes all values, so a text of numbers is no codeword itself.
        None if formats::is_text_of_numbers(sample) => {
            return formats::in_text(sample, hints, backend);
        }
        _ => (),
    }
    // Bytes are packed as they are.
    let unpacked =
        hints.format.map(|format| if format == Format::Packed { Format::Binary } else { format });
    let mut found = in_signal(sample, Hints { format: unpacked, ..hints }, backend)?;
    if hints.format == Some(Format::Packed) {
        found.retain(|found| found.framing.code().field().degree() == 8);
    }
    match found.is_empty() && may_be(Format::Packed) {
        true => formats::without_gaps(sample, Format::Packed, hints, backend),
        false => Ok(found),
    }
}

/// The same for the formats that a receiver takes as they are.
///
/// Soft values and NRZ-M are recognised behind the CCSDS marker. Without that marker, the hints
/// must name them: nothing else tells signed values from unsigned ones, which give inverted bits.
fn in_signal(sample: &[u8], hints: Hints, backend: Backend) -> Result<Vec<Candidate>> {
    let named = Signal::new(hints.format.unwrap_or_default().signal()).with_nrzm(hints.nrzm);
    let bytes: Cow<'_, [u8]> = if named == Signal::default() {
        sample.into()
    } else {
        soft::bytes_of(sample, named).into()
    };
    let as_named = hints.allow(named).then(|| ByteSearch::new(&bytes, backend));
    let mut found = match &as_named {
        Some(search) if !named.is_soft() => with_signal(search.likely()?, named),
        _ => Vec::new(),
    };
    if !found.is_empty() {
        return Ok(found);
    }
    let last_resort = || match &as_named {
        Some(search) if named.is_soft() => search.all(),
        Some(search) => search.unlikely(),
        None => Ok(Vec::new()),
    };
    // Both searches are slow if they find nothing, so they run side by side.
    let (in_other_signal, in_named) = thread::scope(|scope| {
        let helper = thread::Builder::new().spawn_scoped(scope, last_resort);
        let in_other_signal = in_other_signals(sample, hints, backend);
        (
            in_other_signal,
            helper.ok().and_then(|helper| helper.join().ok()).unwrap_or_else(last_resort),
        )
    });
    found = in_other_signal?;
    Ok(if found.is_empty() { with_signal(in_named?, named) } else { found })
}

/// The framings behind CCSDS markers that are coded differentially, or come as soft values.
fn in_other_signals(sample: &[u8], hints: Hints, backend: Backend) -> Result<Vec<Candidate>> {
    let differential = Signal::default().with_nrzm(true);
    if hints.allow(differential) {
        let bytes = soft::bytes_of(sample, differential);
        let found = ByteSearch::new(&bytes, backend).behind_ccsds_markers()?;
        if !found.is_empty() {
            return Ok(with_signal(found, differential));
        }
    }
    soft::detect(sample, hints, backend)
}

fn with_signal(found: Vec<Candidate>, signal: Signal) -> Vec<Candidate> {
    found.into_iter().flat_map(|found| found.with_signal(signal)).collect()
}

/// The kind of text that a sample is, if it is text.
pub fn text_kind(sample: &[u8]) -> Option<TextKind> {
    TextKind::of(sample)
}
