//! The summary of `decode` and `verify`, and their warnings, in words.

use irs_codec::detect::{flags, with_parity};
use irs_codec::receive::{Framing, Summary, TextKind, Warning};

use crate::wording::Counted;

pub fn describe(summary: &Summary) -> String {
    let &Summary { frames, clean, corrected, failed, skipped_bits, .. } = summary;
    let mut lines = vec![format!(
        "{}: {clean} clean, {corrected} corrected ({}), {failed} lost; a classic decoder would have lost {}",
        Counted(frames, "frame"),
        Counted(summary.symbols_corrected, "symbol"),
        failed + summary.beyond_classic,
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
    let (what, remedy) = match kind {
        TextKind::Hex => ("hex text", "convert it to bytes first, as `xxd -r -p` does"),
        TextKind::Decimal => ("decimal text", "convert it to bytes first"),
        _ => ("text", "is it the right file?"),
    };
    format!("the input looks like {what}, but codewords are binary; {remedy}")
}

pub fn word_warning(warning: &Warning, framing: &Framing) -> String {
    let flags_of = |other: irs_codec::Result<Framing>| other.map(|f| flags(&f)).unwrap_or_default();
    match *warning {
        Warning::MoreParity { ref k, first_root, .. } => format!(
            "the frames have more parity than the flags say, so the data has parity in it; use {}",
            flags_of(with_parity(framing, k.clone(), first_root))
        ),
        Warning::OtherRandomizer { randomizer, .. } => format!(
            "the frames decode with --randomizer {randomizer} too, and only then does their data \
             look like data; use {}",
            flags_of(
                Framing::new(framing.code().clone(), framing.marker(), randomizer)
                    .and_then(|other| other.with_signal(framing.signal()))
            )
        ),
        Warning::Text { kind, .. } => looks_like_text(kind),
        Warning::SkippedBytes { bytes, .. } => format!(
            "{} of the input belonged to no frame; if frames were lost there, the output lacks them",
            Counted(bytes, "byte")
        ),
        Warning::BlankFrames { frames, .. } => format!(
            "{} had only zeros or only ones; that may be the data, but a zeroed sector or a \
             dropout would give the same",
            Counted(frames, "frame")
        ),
        Warning::UncheckedFrames { frames, .. } => format!(
            "{} had a row whose erasures left no check, so a further error there would go unnoticed",
            Counted(frames, "frame")
        ),
        Warning::PossibleFlips { frames, .. } => format!(
            "{} had a run of inverted bits at an end; if the polarity flipped there, which only a \
             marker could show, then frames have come out inverted",
            Counted(frames, "frame")
        ),
        _ => format!("{warning:?}"),
    }
}
