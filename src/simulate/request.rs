//! What a user asks of a simulation, and the defaults for what they leave out.

use super::{
    ChannelChoice, ChannelKind, Counts, Part, Patterns, SOFT_DECODER, Settings, SimulationError,
};
use crate::code::Code;
use crate::decode::{Effort, Options};

const DEFAULT_FAILURES: u64 = 100;

/// With no limit given, a point where nothing fails must still end.
const DEFAULT_FRAMES: u64 = 1_000_000;
const DEFAULT_BYTES: u64 = 2 << 30;

/// The fields are the flags of `irs simulate`.
pub struct Request {
    pub channel: ChannelChoice,
    pub at: Vec<f64>,
    pub erasure_rate: f64,
    pub decoders: Vec<String>,
    pub risk: Option<u32>,
    pub max_errors: Option<usize>,
    pub effort: Option<Effort>,
    pub seed: u64,
    pub frames: Option<u64>,
    pub failures: Option<u64>,
    pub seconds: Option<f64>,
    pub part: Part,
}

impl Request {
    pub(super) fn settings(&self, code: &Code) -> Result<Settings, SimulationError> {
        let (channel, mut decoders) = (self.channel.kind, Vec::new());
        for name in self.decoders.iter().map(|name| name.to_lowercase()) {
            decoders.extend((!decoders.contains(&name)).then_some(name));
        }
        let has_soft = decoders.iter().any(|name| name == SOFT_DECODER);
        if decoders.is_empty() {
            return Err(SimulationError::NoDecoder);
        } else if has_soft && !matches!(channel, ChannelKind::Awgn | ChannelKind::Viterbi) {
            return Err(SimulationError::SoftOnHardChannel(channel));
        }
        let risk = self.risk.unwrap_or_else(|| code.default_risk_bits());
        let default_varies =
            self.erasure_rate > 0.0 || (has_soft && risk != Options::DEFAULT_RISK_BITS);
        let patterns = self.channel.patterns.as_ref();
        let default_failures = if patterns.is_some() { 0 } else { DEFAULT_FAILURES };
        Ok(Settings {
            code: code.into(),
            channel,
            at: self.channel.values(&self.at)?,
            errors: patterns.map(Patterns::fingerprint),
            inner: self.channel.inner.puncturing().map(|_| self.channel.inner.to_string()),
            burst_length: self.channel.burst_length,
            erasure_rate: self.erasure_rate,
            decoders,
            risk,
            default_risk: self.risk.is_none() && default_varies,
            max_errors: self.max_errors,
            effort: has_soft.then(|| self.effort.unwrap_or_default().to_string()),
            seed: self.seed,
            frames: self.frame_limit(code)?,
            failures: Some(self.failures.unwrap_or(default_failures)).filter(|&limit| limit > 0),
            seconds: self.seconds,
        })
    }

    fn frame_limit(&self, code: &Code) -> Result<Option<u64>, SimulationError> {
        let Self { frames, failures, seconds, .. } = *self;
        let range = 1.0..=Counts::MOST_FRAMES as f64;
        frames
            .map(|count| SimulationError::check("number of frames", count as f64, range))
            .transpose()?;
        let has_limit =
            frames.is_some() || seconds.is_some() || failures.is_some_and(|limit| limit > 0);
        Ok(match &self.channel.patterns {
            // A pattern that came again would have the same fate, and so would be no new trial.
            Some(patterns) => Some(patterns.frames().min(frames.unwrap_or(u64::MAX))),
            None if has_limit => frames,
            None => Some(DEFAULT_FRAMES.min(DEFAULT_BYTES / code.frame_bytes() as u64)),
        })
    }
}
