//! Why a simulation was refused.

use std::ops::RangeInclusive;

use super::{ChannelKind, Part, Patterns};

#[derive(Debug, thiserror::Error)]
pub enum SimulationError {
    #[error("the {name} is {value}, but must be from {} to {}", range.start(), range.end())]
    OutOfRange { name: &'static str, value: f64, range: RangeInclusive<f64> },
    #[error("the number of bad columns is {0}, but must be a whole number")]
    Fraction(f64),
    #[error("there is no decoder '{0}'")]
    UnknownDecoder(String),
    #[error("no decoder is named")]
    NoDecoder,
    #[error("--channel {0} needs --at, the {quantity}", quantity = .0.quantity())]
    NoValue(ChannelKind),
    #[error("--channel replay has one point, so --at may give only one value to label it")]
    SeveralLabels,
    #[error("--channel replay needs --errors, the error patterns")]
    NoPatterns,
    #[error("--errors does not go with --channel {0}; it is for --channel replay")]
    UnusedPatterns(ChannelKind),
    #[error("--inner does not go with --channel {0}, but only with --channel viterbi")]
    UnusedInner(ChannelKind),
    #[error(
        "the error patterns have {bytes} bytes, but must be one or more whole frames of {frame_bytes} bytes"
    )]
    RaggedPatterns { bytes: usize, frame_bytes: usize },
    #[error("the error patterns are larger than the limit of {} GiB", Patterns::MOST_BYTES >> 30)]
    TooManyPatterns,
    #[error(
        "--decoder soft needs --channel awgn or viterbi, since --channel {0} has no soft values"
    )]
    SoftOnHardChannel(ChannelKind),
    #[error("only the channels awgn and viterbi have soft values")]
    NoSoftValues,
    #[error("--decoder soft does not go with --erasure-rate, which erases hard decisions")]
    SoftWithErasures,
    #[error(
        "simulate takes rows of one length that are stored column by column; give one value of --n, \
         and no --code that has another layout"
    )]
    Layout,
    #[error("this is not what `irs simulate --format json` writes")]
    Json(#[source] serde_json::Error),
    #[error("this is JSON, but not what `irs simulate --format json` writes")]
    NotResults,
    #[error("these results have the format version {0}; read them with a newer irs")]
    NewerVersion(u64),
    #[error("these results contradict their own settings or counts; run this part again")]
    Inconsistent,
    #[error("{} and {} are not parts of one run; they differ in {setting}", names[0], names[1])]
    SettingsDiffer { names: [String; 2], setting: String },
    #[error("part {part} appears twice, in {} and in {}", names[0], names[1])]
    RepeatedPart { names: [String; 2], part: Part },
    #[error("{} has the channel {} and {} has {}, so they have no common axis", names[0], channels[0], names[1], channels[1])]
    ChannelsDiffer { names: [String; 2], channels: [ChannelKind; 2] },
    #[error("parts are missing: {0}")]
    MissingParts(String),
    #[error(transparent)]
    Coding(#[from] crate::error::Error),
}

impl SimulationError {
    pub(super) fn check(
        name: &'static str,
        value: f64,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Self> {
        if range.contains(&value) {
            Ok(value)
        } else {
            Err(Self::OutOfRange { name, value, range })
        }
    }
}
