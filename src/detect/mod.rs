//! Finding the flags that decode a file.
//!
//! The sample is cut into frames in every plausible way. Each way suggests codes: the presets, and
//! whatever the spectra of its rows show. Every suggestion is put to the real decoder, and one that
//! decodes is then put to the whole receiver. Frames of other sizes and in other places are left to
//! [`layouts`].

mod blank;
mod candidate;
mod constant_marker;
mod cuts;
mod flags;
mod formats;
mod layouts;
mod soft;
mod spectrum;
mod trial;
mod twins;
mod vetting;

pub use candidate::{Candidate, with_parity};
use cuts::Cut;
pub use flags::flags;
use spectrum::Spectra;
use strum::VariantArray;

use crate::code::{Basis, Code, Preset};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{Framing, Inner, Randomizer, Signal, TextKind};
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
    let with_signal = |found: Vec<Candidate>, signal: Signal| -> Vec<Candidate> {
        found.into_iter().flat_map(|found| found.with_signal(signal)).collect()
    };
    let as_named = || match named {
        _ if !hints.allow(named) => Ok(Vec::new()),
        _ if named == Signal::default() => among_bytes(sample, backend),
        _ => Ok(with_signal(among_bytes(&soft::bytes_of(sample, named), backend)?, named)),
    };
    let mut found = if named.is_soft() { Vec::new() } else { as_named()? };
    let differential = Signal::default().with_nrzm(true);
    if found.is_empty() && hints.allow(differential) {
        let bytes = soft::bytes_of(sample, differential);
        found = with_signal(behind_ccsds_markers(&bytes, backend)?, differential);
    }
    if found.is_empty() {
        found = soft::detect(sample, hints, backend)?;
    }
    if found.is_empty() && named.is_soft() { as_named() } else { Ok(found) }
}

fn behind_ccsds_markers(sample: &[u8], backend: Backend) -> Result<Vec<Candidate>> {
    let cuts = cuts::behind_ccsds_markers(sample);
    if cuts.is_empty() {
        return Ok(Vec::new());
    }
    let mut search = Search::new(sample, backend)?;
    search.try_cuts(&cuts)?;
    Ok(best_of(&search.found))
}

fn among_bytes(sample: &[u8], backend: Backend) -> Result<Vec<Candidate>> {
    let mut search = Search::new(sample, backend)?;
    let ccsds_cuts = cuts::behind_ccsds_markers(sample);
    search.try_cuts(&ccsds_cuts)?;
    // With its marker taken for symbols, a frame can decode to a cyclic shift of itself.
    if search.found.is_empty() && !ccsds_cuts.iter().any(Cut::is_blank) {
        search.try_cuts(&cuts::without_markers(sample))?;
        let decodes_most = |found: &Candidate| {
            found.frames_tried > 4 && 2 * found.frames_decoded > found.frames_tried
        };
        if !search.found.iter().any(decodes_most) {
            search.try_cuts(&cuts::behind_other_markers(sample))?;
        }
    }
    let usual = best_of(&search.found);
    let others = other_layouts(sample, &ccsds_cuts, usual.first(), backend)?;
    let is_better = |other: &Candidate| usual.first().is_none_or(|usual| other.replaces(usual));
    let found = if others.first().is_some_and(is_better) { others } else { usual };
    Ok(found.into_iter().map(twins::of).collect::<Result<Vec<_>>>()?.concat())
}

/// The framings with frames of any size and in any place. If a usual one fits, only its field is tried.
fn other_layouts(
    sample: &[u8],
    ccsds_cuts: &[Cut],
    usual: Option<&Candidate>,
    backend: Backend,
) -> Result<Vec<Candidate>> {
    // Regular data can pass for a code with less parity than this.
    const TELLING_PARITY: usize = 6;
    let code = usual.map(|usual| usual.framing.code());
    let fields = match code.filter(|code| code.layout().least_parity() >= TELLING_PARITY) {
        Some(code) => vec![(code.field().polynomial(), code.basis())],
        None => layouts::likely_fields(sample),
    };
    if ccsds_cuts.iter().any(Cut::is_blank) {
        return Ok(Vec::new());
    }
    // There is one cut if the distance between the markers is known.
    if let [cut] = ccsds_cuts {
        let found = layouts::behind_markers(sample, cut, &fields, backend)?;
        if !found.is_empty() || usual.is_some() {
            return Ok(best_of(&found));
        }
    }
    Ok(layouts::in_file(sample, &fields, backend)?.into_iter().collect())
}

/// The candidates that no other outdoes, best first.
fn best_of(found: &[Candidate]) -> Vec<Candidate> {
    let is_outdone = |weaker: &&Candidate| found.iter().any(|other| other.outdoes(weaker));
    let mut kept: Vec<Candidate> = found.iter().filter(|c| !is_outdone(c)).cloned().collect();
    // Among equals, what the standard prescribes stays first.
    kept.sort_by(|a, b| b.evidence.total_cmp(&a.evidence).then(b.is_usual().cmp(&a.is_usual())));
    kept
}

/// The kind of text that a sample is, if it is text.
pub fn text_kind(sample: &[u8]) -> Option<TextKind> {
    TextKind::of(sample)
}

struct Search<'a> {
    sample: &'a [u8],
    backend: Backend,
    spectra: Spectra,
    found: Vec<Candidate>,
}

impl<'a> Search<'a> {
    fn new(sample: &'a [u8], backend: Backend) -> Result<Self> {
        Ok(Self { sample, backend, spectra: Spectra::new(backend)?, found: Vec::new() })
    }

    fn try_cuts(&mut self, cuts: &[Cut]) -> Result<()> {
        for cut in cuts {
            let mut guesses = presets(cut.frame_bytes, !cut.marker.is_empty());
            guesses.extend(self.spectra.guesses(cut)?);
            for (code, randomizer) in guesses {
                self.try_framing(Framing::new(code, &cut.marker, randomizer)?, cut)?;
            }
        }
        Ok(())
    }

    fn try_framing(&mut self, framing: Framing, cut: &Cut) -> Result<()> {
        let is_new =
            |found: &[Candidate], framing: &Framing| !found.iter().any(|c| c.is_for(framing));
        if is_new(&self.found, &framing)
            && let Some(candidate) = trial::run(framing, cut, self.backend)?
            && let Some(vetted) = vetting::vet(candidate, &self.sample[cut.offset..], self.backend)?
            && is_new(&self.found, vetted.framing())
        {
            self.found.push(vetted);
        }
        Ok(())
    }
}

/// The depths at which a preset is in use.
fn usual_depths(preset: Preset) -> Vec<usize> {
    match preset {
        Preset::Ccsds | Preset::CcsdsE8 => vec![1, 2, 3, 4, 5, 8],
        Preset::Dvb => vec![1],
        Preset::DabPlus => (1..=24).collect(),
        Preset::Otn => vec![16],
    }
}

/// The presets whose frames have this size, with each randomiser. Between markers, a CCSDS
/// frame may be shortened.
fn presets(frame_bytes: usize, has_marker: bool) -> Vec<(Code, Randomizer)> {
    let mut codes = Vec::new();
    for &preset in Preset::VARIANTS {
        let is_ccsds = matches!(preset, Preset::Ccsds | Preset::CcsdsE8);
        let bases = if is_ccsds { Basis::VARIANTS } else { &[Basis::Conventional] };
        let may_shorten = is_ccsds && has_marker;
        for depth in usual_depths(preset).into_iter().filter(|&d| frame_bytes.is_multiple_of(d)) {
            let (standard, n) = (Code::preset(preset).depth(depth), frame_bytes / depth);
            if may_shorten || standard.build().is_ok_and(|code| code.n() == n) {
                codes.extend(
                    bases.iter().flat_map(|&basis| standard.clone().n(n).basis(basis).build()),
                );
            }
        }
    }
    let with_randomizers =
        |code: Code| Randomizer::VARIANTS.iter().map(move |&r| (code.clone(), r));
    codes.into_iter().flat_map(with_randomizers).collect()
}
