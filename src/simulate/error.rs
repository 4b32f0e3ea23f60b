//! Why a simulation was refused.

use std::ops::RangeInclusive;

use super::Part;

#[derive(Debug, thiserror::Error)]
pub enum SimulationError {
    #[error("the {name} is {value}, but must be from {} to {}", range.start(), range.end())]
    OutOfRange { name: &'static str, value: f64, range: RangeInclusive<f64> },
    #[error("the number of bad columns is {0}, but must be a whole number")]
    Fraction(f64),
    #[error("there is no decoder '{0}'")]
    UnknownDecoder(String),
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
