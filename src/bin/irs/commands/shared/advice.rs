//! Telling users which flags fit an input that does not decode.

use std::io::Read;
use std::path::Path;

use irs_codec::detect::{Hints, SAMPLE_BYTES, detect, text_kind};
use irs_codec::receive::{Framing, Signal};
use irs_codec::stream::Format;

use super::summary::looks_like_text;
use crate::files::{Files, Input};
use crate::settings::Settings;

/// As much of an input as `detect` wants to see.
fn read_sample(input: Input) -> Option<Vec<u8>> {
    let mut sample = Vec::new();
    input.file.take(SAMPLE_BYTES as u64).read_to_end(&mut sample).ok().map(|_| sample)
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
        let larger_sample = file.flatten().and_then(read_sample);
        let sample = larger_sample.as_deref().unwrap_or(start);
        let (signal, mut hints) = (framing.signal(), vec![Hints::default()]);
        if signal != Signal::default() && !format.is_text() {
            // Without the CCSDS marker, `detect` must be told the signal.
            hints.push(Hints {
                format: Some(format),
                inner: Some(signal.inner),
                nrzm: signal.nrzm,
            });
        }
        let candidates = detect(sample, &hints, settings.backend).unwrap_or_default();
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
