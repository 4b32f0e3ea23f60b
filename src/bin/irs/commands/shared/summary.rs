//! The summary of `decode` and `verify`, and their warnings, in words.

use irs_codec::detect::{flags, text_kind, with_parity};
use irs_codec::receive::{Doubt, Framing, Summary, TextKind, Warning};
use irs_codec::stream::Format;

use crate::wording::Counted;

pub fn describe(summary: &Summary) -> String {
    let &Summary { frames, clean, corrected, failed, skipped_bits, .. } = summary;
    let mut lines = vec![format!(
        "{}: {clean} clean, {corrected} corrected ({}), {failed} lost; a classic decoder would have lost {}",
        Counted(frames, "frame"),
        Counted(summary.symbols_corrected, "symbol"),
        summary.lost_by_classic,
    )];
    if skipped_bits > 0 {
        let (bytes, bits) = (Counted(skipped_bits / 8, "byte"), Counted(skipped_bits % 8, "bit"));
        lines.push(format!("skipped {bytes} and {bits} outside the frames"));
    }
    if summary.slips > 0 {
        lines.push(format!("found the frames again after {}", Counted(summary.slips, "slip")));
    }
    if summary.inverted > 0 {
        lines.push(format!("{} had inverted polarity", Counted(summary.inverted, "frame")));
    }
    if summary.cut_off {
        lines.push("the last frame is cut off, and counts as lost".into());
    }
    if summary.doubted > 0 {
        let doubted = Counted(summary.doubted, "lost frame");
        lines.push(format!(
            "{doubted} showed signs of a slip, a polarity flip, a dropout or a wrong randomiser"
        ));
    }
    if summary.lacked_evidence > 0 {
        let refused = Counted(summary.lacked_evidence, "lost frame");
        lines.push(format!(
            "{refused} had an answer with too little evidence; a lower --risk accepts more, \
             and more that is wrong"
        ));
    }
    lines.join("\n")
}

/// Whether the input was text, so that no frame of it means anything.
pub fn is_text(summary: &Summary) -> bool {
    summary.warnings.iter().any(|warning| matches!(warning, Warning::Text { .. }))
}

pub fn looks_like_text(kind: TextKind) -> String {
    match kind {
        TextKind::Hex => "the input looks like hex text; read it with --input-format hex, or hex-lines",
        TextKind::Decimal => "the input looks like decimal text; read it with --input-format decimal",
        _ => "the input looks like text; if it is a list or a dump, read it with --input-format hex or decimal",
    }
    .into()
}

/// What to add to a complaint about an input that was not read as text.
pub fn hint_for_text(sample: &[u8], format: Format) -> String {
    let kind = text_kind(sample).filter(|_| !format.is_text());
    kind.map(|kind| format!("; {}", looks_like_text(kind))).unwrap_or_default()
}

pub fn word_warning(warning: &Warning, framing: &Framing, format: Format) -> String {
    match *warning {
        Warning::MoreParity { ref k, first_root, .. } => format!(
            "the frames have more parity than the flags say, so the data has parity in it; use {}",
            with_parity(framing, k.clone(), first_root)
                .map(|other| flags(&other, format))
                .unwrap_or_default()
        ),
        Warning::OtherRandomizer { randomizer, .. } => format!(
            "the frames decode with --randomizer {randomizer} too, and only then does their data \
             look like data; use {}",
            flags(&framing.around(framing.code().clone(), randomizer), format)
        ),
        Warning::Text { kind, .. } => looks_like_text(kind),
        Warning::SkippedBytes { bytes, .. } => format!(
            "{} of the input belonged to no frame; if frames were lost there, the output lacks them",
            Counted(bytes, "byte")
        ),
        Warning::MissingBytes { bytes, .. } => format!(
            "the input lacks {} inside its frames; the frames that were restored have them from their parity",
            Counted(bytes, "byte")
        ),
        Warning::DoubtfulFrames { doubt, frames, .. } => format!(
            "{} passed, but {} would explain the input almost as well, and the data would then be wrong",
            Counted(frames, "frame"),
            name_accident(doubt)
),
Warning::UncertainLock => {
            "frames were refused because they fit as well a few bytes away; those before them may be \
             out of step too"
                .into()
        }
        Warning::SameCorrection { bytes, .. } => format!(
            "the same {} got the same correction in every frame; some program has changed them after \
             encoding, and the output has them as they were before",
            Counted(bytes, "byte")
        ),
        Warning::FramingChanges { frame, .. } => format!(
            "the randomiser or the parity seems to change at frame {frame} or shortly before; the flags \
             fit only one part, so decode the parts one by one"
        ),
        Warning::BlankFrames { frames, .. } => format!(
            "{} had only zeros or only ones; that may be the data, but a zeroed sector or a \
             dropout would give the same",
            Counted(frames, "frame")
        ),
        Warning::UncheckedFrames { frames, .. } => format!(
            "{} had an unchecked row: its erasures or the bad columns left no check to spare, so a \
             further error there would go unnoticed",
            Counted(frames, "frame")
        ),
        Warning::PossibleFlips { frames, .. } => format!(
            "{} had a run of inverted bits at an end; if the polarity flipped there, which only a \
             marker could show, then frames have come out inverted",
            Counted(frames, "frame")
        ),
        Warning::UnreadPackets { frames, .. } => format!(
            "{} had a header that asks for an inner code or for no parity; such packets are not read, \
             and count as lost",
            Counted(frames, "packet")
        ),
        Warning::PossiblePadding => {
            "the last frame is short and ends with a zero, which may be the padding of the \
             last byte; if it is, the data ends with a symbol of parity"
                .into()
        }
        Warning::StrayBits { bits, .. } => {
            format!("the input ends with {} that make no whole symbol", Counted(bits, "bit"))
        }
        _ => format!("{warning:?}"),
    }
}

fn name_accident(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Slip => "added or lost bytes",
        Doubt::Flip => "a polarity flip",
        Doubt::Dropout => "a dropout",
        Doubt::Length => "a wrong length in a header",
        _ => "a wrong randomiser",
    }
}
