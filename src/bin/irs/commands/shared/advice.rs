//! Finding the flags that fit an input, and telling users about them.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use irs_codec::detect::{Candidate, Hints, SAMPLE_BYTES, detect, text_kind};
use irs_codec::receive::{Framing, Signal, TextKind};
use irs_codec::spec::Spec;
use irs_codec::stream::Format;
use tracing::warn;

use super::input::DecodeInput;
use super::summary::looks_like_text;
use crate::console;
use crate::files::{Files, Input};
use crate::settings::Settings;
use crate::wording::{Counted, joined};

/// On a live input, a code is taken before the sample is full only once this many frames decode.
const FRAMES_ON_LIVE_INPUT: usize = 4;

/// As much of an input as `detect` wants to see.
pub fn read_sample(input: Input) -> Result<Vec<u8>> {
    let mut sample = Vec::new();
    let read = input.file.take(SAMPLE_BYTES).read_to_end(&mut sample);
    read.with_context(|| format!("cannot read {}", input.name)).map(|_| sample)
}

/// What to say when `detect` finds nothing in a sample.
pub fn nothing_fits(sample: &[u8]) -> String {
    match text_kind(sample) {
        _ if sample.is_empty() => "nothing fits: the input is empty".into(),
        Some(TextKind::Other) => "nothing fits: the input is text, and shows no codewords in hex or decimal".into(),
        Some(kind) => format!("nothing fits: the input looks like {kind} text, but its numbers show no code"),
        None => "nothing fits. detect knows the presets, and codes with symbols of 3 to 8 bits up to depth 256 \
            if some rows are intact. It knows soft values behind the CCSDS marker. Constant data shows \
            nothing. For any other code, give the flags from its specification"
            .into(),
    }
}

/// The one framing and format that fit the input, and agree with the flags that were given.
pub fn detect_framing(
    input: &mut DecodeInput,
    given: &Spec,
    hints: Hints,
    settings: &Settings,
) -> Result<(Framing, Format)> {
    let mut tried_bytes = 0;
    loop {
        let (sample, may_grow) = input.look_ahead(SAMPLE_BYTES as usize)?;
        // Each try waits for half as much again, which keeps the work linear.
        if may_grow && sample.len() <= tried_bytes + tried_bytes / 2 {
            continue;
        }
        tried_bytes = sample.len();
        let (mut allowed, others): (Vec<_>, Vec<_>) = detect(sample, hints, settings.backend)?
            .into_iter()
            .partition(|c| given.allows(c.framing()));
        if allowed.iter().any(|candidate| !candidate.is_unlikely) {
            allowed.retain(|candidate| !candidate.is_unlikely);
        }
        let list =
            |candidates: &[Candidate]| joined(candidates.iter().map(Candidate::flags), "\n  ");
        let name_it = "name the code with <--code <NAME>|--k <K>>";
        match &allowed[..] {
            [only] if !may_grow || only.frames_decoded >= FRAMES_ON_LIVE_INPUT => {
                console::say(settings, format_args!("using the detected flags: {}", only.flags()));
                if let (skip @ 1.., None) = (only.framing().skip(), given.skip) {
                    warn!(
                        "the first {} belong to no frame that decodes; if frames were lost there, the output lacks them",
                        Counted(skip, "byte")
                    );
                }
                return Ok((only.framing().clone(), only.format));
            }
            _ if may_grow => (),
            [] if others.is_empty() => bail!("{name_it}, since {}", nothing_fits(sample)),
            [] => bail!(
                "{name_it}. These fit, but not the flags that were given:\n  {}",
                list(&others)
            ),
            _ => bail!(
                "these fit equally well, and give different data; choose one:\n  {}",
                list(&allowed)
            ),
        }
    }
}

/// What to say when a framing loses nearly every frame, or its lock.
pub struct Advice {
    pub text: String,
    pub names_other_flags: bool,
}

impl Advice {
    /// A regular file is read again. Of any other input there is only its `start`.
    pub fn new(
        path: &Path,
        start: &[u8],
        (framing, format): (&Framing, Format),
        settings: &Settings,
    ) -> Self {
        let file = (path != "-" && path.is_file()).then(|| Files::default().open(path).ok());
        let larger_sample = file.flatten().and_then(|file| read_sample(file).ok());
        let sample = larger_sample.as_deref().unwrap_or(start);
        let detect = |hints| detect(sample, hints, settings.backend).unwrap_or_default();
        let (signal, mut candidates) = (framing.signal(), detect(Hints::default()));
        if candidates.is_empty() && signal != Signal::default() && !format.is_text() {
            // Without the CCSDS marker, `detect` must be told the signal.
            candidates = detect(Hints {
                format: Some(format),
                inner: Some(signal.inner),
                nrzm: signal.nrzm,
            });
        }
        let reads_alike =
            |found: Format| found == format || (found, format) == (Format::Hex, Format::HexLines);
        let fits =
            candidates.iter().any(|found| found.is_for(framing) && reads_alike(found.format));
        let mut text = match (candidates.first(), text_kind(sample).filter(|_| !format.is_text())) {
            _ if fits => {
                "`irs detect` finds that these flags fit, so the damage is too heavy for this decoder".into()
            }
            (Some(best), _) if framing.marker().is_empty() && !best.framing().marker().is_empty() => format!(
                "the frames stand behind a marker, as with --sync {}; `irs detect` finds that these fit: {}",
                hex::encode_upper(best.framing().marker()),
                best.flags()
            ),
            (Some(best), _) => {
                format!("the flags seem wrong; `irs detect` finds that these fit: {}", best.flags())
            }
            (None, Some(kind)) => looks_like_text(kind),
            (None, None) => "the flags may be wrong, but `irs detect` finds no others that fit".into(),
        };
        if larger_sample.is_none() && !fits {
            text += " (judging by the start of the input; `irs detect FILE` looks further)";
        }
        Self { text, names_other_flags: !fits && !candidates.is_empty() }
    }
}
