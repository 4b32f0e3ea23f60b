//! What a simulation measures. All of it is stored with the results.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::ChannelKind;
use super::patterns::Fingerprint;
use crate::code::Code;

/// The name of the decoder that is `auto`, and gets the soft values too.
pub const SOFT_DECODER: &str = "soft";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub code: CodeSettings,
    pub channel: ChannelKind,
    /// The channel's value at each point.
    pub at: Vec<f64>,
    /// Present if the channel is `replay`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub errors: Option<Fingerprint>,
    /// Present if the inner code of the channel `viterbi` is punctured.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inner: Option<String>,
    pub burst_length: f64,
    pub erasure_rate: f64,
    pub decoders: Vec<String>,
    pub risk: u32,
    /// Whether `risk` is the code's default, where the same number would not give the same results
    /// if the user had named it: the default falls with erasures, and does not hold for soft steps.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub default_risk: bool,
    pub max_errors: Option<usize>,
    /// Present if the decoder `soft` is among the decoders.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effort: Option<String>,
    pub seed: u64,
    /// A point ends at the first of these three limits.
    pub frames: Option<u64>,
    pub failures: Option<u64>,
    pub seconds: Option<f64>,
}

/// A code, by the values of its flags.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodeSettings {
    pub n: usize,
    pub k: Vec<usize>,
    pub depth: usize,
    pub poly: u32,
    pub first_root: usize,
    pub root_step: usize,
    pub basis: String,
    /// The bits of data in a frame.
    pub data_bits: u64,
}

impl From<&Code> for CodeSettings {
    fn from(code: &Code) -> Self {
        Self {
            n: code.n(),
            k: code.k_pattern().to_vec(),
            depth: code.depth(),
            poly: code.field().polynomial(),
            first_root: code.first_root(),
            root_step: code.root_step(),
            basis: code.basis().to_string(),
            data_bits: (code.data_bytes() / code.symbol_bytes()) as u64
                * u64::from(code.field().degree()),
        }
    }
}

/// A share of a run: the blocks of frames `index`, `index + count`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub index: u64,
    pub count: u64,
}

impl Part {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
    pub const MOST: u64 = 1_000_000;
}

impl fmt::Display for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
