//! Finding the flags for an input that has been given none.

use anyhow::Result;
use irs_codec::detect::{Candidate, Hints, Watch, Wav, text_kind};
use irs_codec::receive::{Framing, TextKind};
use irs_codec::spec::Spec;
use irs_codec::stream::Format;
use tracing::warn;

use super::input::DecodeInput;
use crate::console;
use crate::settings::Settings;
use crate::signal_flags::UNREAD_WAV;
use crate::wording::{Counted, joined};

/// A live input that has this many frames, and still fits several flags, is worth a word.
const FRAMES_BEFORE_WORD: usize = 8;

/// What became of the search for the one framing that fits.
pub enum Detection {
    Found {
        framing: Box<Framing>,
        format: Format,
        /// The bytes of noise that a live input has had, and that the framing skips.
        passed_over: u64,
    },
    /// The message says why.
    Failed(String),
}

/// What to say when `detect` finds nothing in an input that begins like this.
pub fn nothing_fits(start: &[u8]) -> String {
    match text_kind(start) {
        _ if start.is_empty() => "nothing fits: the input is empty".into(),
        Some(TextKind::Other) => "nothing fits: the input is text, and shows no codewords in hex or decimal".into(),
        Some(kind) => format!("nothing fits: the input looks like {kind} text, but its numbers show no code"),
        None if Wav::of(start).is_some_and(|wav| wav.format.is_none()) => format!("nothing fits: {UNREAD_WAV}"),
        None => "nothing fits. detect knows the links, the named codes, the recipes, and codes with symbols of 3 to 8 bits \
            up to depth 256 if some rows are intact. Soft values, and frames that begin late, need the CCSDS \
            marker or that of a link. Constant data shows nothing. For any other code, give the flags from its specification"
            .into(),
    }
}

/// Looks for the one framing that fits the input and the flags that were given, and then rewinds.
pub fn detect_framing(
    input: &mut DecodeInput,
    given: &Spec,
    hints: Hints,
    settings: &Settings,
) -> Result<Detection> {
    let list =
        |candidates: &[&Candidate]| joined(candidates.iter().map(|found| found.flags()), "\n  ");
    let (mut watch, mut has_spoken) = (Watch::new(hints, given.clone(), settings.backend), false);
    input.watch(&mut watch, |watch| {
        if let choices @ [best, _, ..] = &watch.choices()[..]
            && best.frames_decoded >= FRAMES_BEFORE_WORD
            && !has_spoken
        {
            console::say(
                settings,
                format_args!("waiting for data that decides between these:\n  {}", list(choices)),
            );
            has_spoken = true;
        }
    })?;
    let (name_it, all) =
        ("name the code with <--code <NAME>|--k <K>>", Vec::from_iter(watch.candidates()));
    let start = input.so_far().1;
    let only = match &watch.choices()[..] {
        &[only] => only.clone(),
        [] if all.is_empty() => {
            return Ok(Detection::Failed(format!("{name_it}, since {}", nothing_fits(start))));
        }
        [] => {
            return Ok(Detection::Failed(format!(
                "{name_it}. These fit, but not the flags that were given:\n  {}",
                list(&all)
            )));
        }
        several => {
            return Ok(Detection::Failed(format!(
                "these fit equally well, and give different data; choose one:\n  {}",
                list(several)
            )));
        }
    };
    console::say(settings, format_args!("using the detected flags: {}", only.flags()));
    let skip = only.framing().skip();
    if skip > 0 && given.skip.is_none() && !only.format.is_soft() {
        warn!(
            "the first {} belong to no frame that decodes; if frames were lost there, the output lacks them",
            Counted(skip, "byte")
        );
    }
    if let Some(mirror) =
        all.iter().find(|other| other.is_mirror_of(&only)).filter(|_| given.bit_order.is_none())
    {
        warn!(
            "the data does not show the order of its bits; it comes out mirrored if these are right: {}",
            mirror.flags()
        );
    }
    let is_rival = |other: &&&Candidate| other.is_twin_of(&only) && !other.is_for(only.framing());
    if let Some(twin) = all.iter().find(is_rival).filter(|_| given.named_randomizer().is_none()) {
        warn!(
            "the data does not show whether it is randomised; it comes out wrong if these are right: {}",
            twin.flags()
        );
    }
    let dropped = input.rewind(watch).max(skip);
    let framing = Box::new(only.framing().clone().with_skip(dropped)?);
    Ok(Detection::Found { framing, format: only.format, passed_over: dropped - skip })
}
