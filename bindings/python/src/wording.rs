//! The library's findings as sentences, in terms of Python's arguments.

use irs_codec::receive::Warning;
use irs_codec::shards::{Caveat, Diagnosis, Rival};

pub fn warning(warning: &Warning) -> String {
    match warning {
        Warning::MoreParity { k, first_root, .. } => {
            format!(
                "the data has parity in it; the code seems to have k={k:?} and first_root={first_root}"
            )
        }
        Warning::OtherRandomizer { randomizer, .. } => {
            format!("the data looks like data only with randomizer='{randomizer}'")
        }
        Warning::Text { .. } => "the input looks like text, and must be converted to bytes".into(),
        Warning::SkippedBytes { bytes, .. } => {
            format!("frames may be missing where bytes belong to no frame (bytes: {bytes})")
        }
        Warning::MissingBytes { bytes, .. } => {
            format!("the input lacks bytes inside its frames (bytes: {bytes})")
        }
        Warning::DoubtfulFrames { doubt, frames, .. } => {
            format!("the accident '{doubt}' explains good frames almost as well (frames: {frames})")
        }
        Warning::UncertainLock => {
            "the frames before those that were refused may be out of step".into()
        }
        Warning::SameCorrection { bytes, .. } => {
            format!(
                "every frame got the same correction, which noise does not need (bytes: {bytes})"
            )
        }
        Warning::FramingChanges { frame, .. } => {
            format!("the randomiser or the parity seems to change (frame: {frame})")
        }
        Warning::BlankFrames { frames, .. } => {
            format!("frames of only zeros or only ones may be a dropout (frames: {frames})")
        }
        Warning::UncheckedFrames { frames, .. } => {
            format!(
                "an unchecked row had no check to spare against further errors (frames: {frames})"
            )
        }
        Warning::PossibleFlips { frames, .. } => {
            format!("the polarity may have flipped, which would invert the data (places: {frames})")
        }
        Warning::UnreadPackets { frames, .. } => {
            format!(
                "packets that ask for an inner code or for no parity are not read (frames: {frames})"
            )
        }
        Warning::PossiblePadding => "the last symbol of the data may be parity".into(),
        Warning::StrayBits { bits, .. } => format!("the input ends inside a symbol (bits: {bits})"),
        _ => format!("{warning:?}"),
    }
}

pub fn caveat(caveat: &Caveat) -> String {
    match caveat {
        Caveat::OtherMatricesFit(_) => {
            "the shards fit other matrices too, which would rebuild them differently".into()
        }
        Caveat::OrderUnchecked(a, b) => {
            format!("no check would notice if shards {a} and {b} had changed places")
        }
        Caveat::SurplusCut(shards) => {
            format!("the shards {shards:?} are too long, and lose their ends")
        }
        Caveat::LengthUnknown(shards) => {
            format!("the shards {shards:?} may have ended with zeros that are not restored")
        }
        Caveat::Blank => "every shard is empty or all zeros, as if the set had been wiped".into(),
        _ => format!("{caveat:?}"),
    }
}

/// Why a shard set cannot be repaired.
pub fn refusal(diagnosis: &Diagnosis) -> String {
    let Some(rival) = diagnosis.rival() else {
        let other =
            diagnosis.suggests_other_layout().then_some(", or the layout or the code is another");
        return format!("too many shards are corrupt or missing{}", other.unwrap_or_default());
    };
    match rival {
        Rival::OtherMatrix(matrix) => format!("the shards fit matrix='{matrix}' better"),
        Rival::ForeignMatrix(matrix) => {
            format!("the shards fit a matrix that is not served: {matrix}")
        }
        Rival::OtherDataCount(data) => format!("the shards fit if {data} of them are data"),
        Rival::SeveralMatrices(_) => "the shards fit several matrices; name one".into(),
        Rival::Swapped(pairs) => format!("the shards fit better if these change places: {pairs:?}"),
        Rival::Dependent(shards) => {
            format!("the shards {shards:?} seem to come from another matrix, or to be out of order")
        }
        Rival::Ragged(shards) => {
            format!("the shards {shards:?} are short, and fit with ragged=True")
        }
        Rival::LostLength(shards) => format!("all shards but {shards:?} may have been cut"),
        Rival::Wiped(shards) => format!("all shards but {shards:?} may have been wiped"),
        Rival::Header(bytes) => format!("the first {bytes} bytes of each shard look like a header"),
        _ => format!("{rival:?}"),
    }
}
