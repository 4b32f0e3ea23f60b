//! What a simulation measured, as it is stored in JSON.

use serde::{Deserialize, Serialize};

use super::statistics::clopper_pearson;
use super::{ChannelKind, Part, Settings, SimulationError};

const FORMAT: &str = "irs-simulation";
const COMPARISON: &str = "irs-comparison";

/// The version changes if the meaning of a key does. It also changes if a seed gives other frames,
/// because parts of different versions would not add up. Every earlier version must still be read.
const VERSION: u64 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    format: String,
    version: u64,
    pub settings: Settings,
    pub part: Part,
    /// In a sum of some parts: the indices of those besides `part`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) further_parts: Vec<u64>,
    /// Whether Ctrl-C ended the run, or parts of it are missing.
    pub interrupted: bool,
    /// For each point in turn, one for each decoder.
    pub results: Vec<Measurement>,
    /// If these were merged while parts were missing: for each run, the sum of its parts so far. A
    /// late part is added to that.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) sources: Vec<Results>,
}

/// The results of several codes.
#[derive(Serialize, Deserialize)]
pub struct Comparison {
    format: String,
    version: u64,
    pub simulations: Vec<Results>,
}

impl Comparison {
    pub(super) fn new(simulations: Vec<Results>) -> Self {
        Self { format: COMPARISON.into(), version: VERSION, simulations }
    }
}

/// What one decoder made of some frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub frames: u64,
    pub failed: u64,
    /// Reported good, but not what was sent.
    pub wrong: u64,
    /// The failed frames for which an answer was refused.
    pub lacked_evidence: u64,
    /// In the data, with failed frames kept.
    pub bit_errors: u64,
}

/// One decoder at one point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurement {
    pub channel: ChannelKind,
    pub at: f64,
    pub decoder: String,
    #[serde(flatten)]
    pub counts: Counts,
    pub fer: f64,
    pub fer_low: f64,
    pub fer_high: f64,
    pub theory: Option<f64>,
    pub ber: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub theory_ber: Option<f64>,
    /// The decoder's own speed on one thread, in MB/s of data.
    pub throughput: f64,
    /// In a part: its counts at each checkpoint, from which a merge finds where the whole run ends.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checkpoints: Vec<Counts>,
}

impl Results {
    pub fn new(settings: Settings, part: Part) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            settings,
            part,
            further_parts: Vec::new(),
            interrupted: false,
            results: Vec::new(),
            sources: Vec::new(),
        }
    }

    /// The results in a file: those of one simulation, or all those of a comparison.
    pub fn from_json(text: &str) -> Result<Vec<Self>, SimulationError> {
        let value: serde_json::Value = serde_json::from_str(text).map_err(SimulationError::Json)?;
        let all = match (value["format"].as_str(), value["version"].as_u64()) {
            (Some(FORMAT), Some(VERSION)) => serde_json::from_value(value).map(|one| vec![one]),
            (Some(COMPARISON), Some(VERSION)) => {
                serde_json::from_value(value).map(|all: Comparison| all.simulations)
            }
            (Some(FORMAT | COMPARISON), Some(version)) if version > VERSION => {
                return Err(SimulationError::NewerVersion(version));
            }
            _ => return Err(SimulationError::NotResults),
        };
        let all: Vec<Self> = all.map_err(SimulationError::Json)?;
        if all.iter().all(Self::is_consistent) {
            Ok(all)
        } else {
            Err(SimulationError::Inconsistent)
        }
    }

    /// The indices of the parts that these results hold.
    pub(super) fn part_indices(&self) -> impl Iterator<Item = u64> + Clone {
        std::iter::once(self.part.index).chain(self.further_parts.iter().copied())
    }

    /// The measurements of each point.
    pub fn points(&self) -> std::slice::Chunks<'_, Measurement> {
        self.results.chunks(self.settings.decoders.len())
    }

    fn is_consistent(&self) -> bool {
        let Settings { at, decoders, code, .. } = &self.settings;
        let expected = at.iter().flat_map(|&at| decoders.iter().map(move |decoder| (at, decoder)));
        let found = self.results.iter().map(|result| (result.at, &result.decoder));
        let mut counts = self
            .results
            .iter()
            .flat_map(|result| result.checkpoints.iter().chain([&result.counts]));
        !decoders.is_empty()
            && code.data_bits > 0
            && self.part_indices().all(|index| index < self.part.count)
            && self.sources.iter().all(|source| source.sources.is_empty() && source.is_consistent())
            && self.part.count <= Part::MOST
            && self.results.len().is_multiple_of(decoders.len())
            && found.eq(expected.take(self.results.len()))
            && counts.all(|counts| {
                counts.lost() <= counts.frames && counts.frames <= Counts::MOST_FRAMES
            })
    }
}

impl Counts {
    /// Ten million million frames, so that no sum of parts overflows.
    pub const MOST_FRAMES: u64 = 10_u64.pow(13);

    pub fn lost(&self) -> u64 {
        self.failed.saturating_add(self.wrong)
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            frames: self.frames + other.frames,
            failed: self.failed + other.failed,
            wrong: self.wrong + other.wrong,
            lacked_evidence: self.lacked_evidence.saturating_add(other.lacked_evidence),
            bit_errors: self.bit_errors.saturating_add(other.bit_errors),
        }
    }
}

impl Measurement {
    /// The rates that follow from the counts, with no theory or throughput yet.
    pub(super) fn new(settings: &Settings, at: f64, decoder: &str, counts: Counts) -> Self {
        let frames = counts.frames.max(1) as f64;
        let (fer_low, fer_high) = clopper_pearson(counts.lost(), counts.frames);
        Self {
            channel: settings.channel,
            at,
            decoder: decoder.into(),
            counts,
            fer: counts.lost() as f64 / frames,
            fer_low,
            fer_high,
            theory: None,
            theory_ber: None,
            ber: counts.bit_errors as f64 / (frames * settings.code.data_bits as f64),
            throughput: 0.0,
            checkpoints: Vec::new(),
        }
    }

    /// The same with other counts, and without checkpoints.
    pub(super) fn with_counts(&self, settings: &Settings, counts: Counts) -> Self {
        let Self { theory, theory_ber, throughput, .. } = *self;
        Self {
            theory,
            theory_ber,
            throughput,
            ..Self::new(settings, self.at, &self.decoder, counts)
        }
    }
}

impl Settings {
    /// Whether every decoder has lost enough frames for the point to end.
    pub(super) fn has_enough_failures(&self, counts: &[Counts]) -> bool {
        self.failures.is_some_and(|limit| counts.iter().all(|counts| counts.lost() >= limit))
    }
}
