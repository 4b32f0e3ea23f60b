//! The channels: their names and values, and the damage that each stands for.

use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::damage::{Bursts, FrameToDamage};
use super::scatter::{BinomialTable, SubsetSampler};
use super::soft_values::SoftValues;
use super::{Patterns, SimulationError};

use super::viterbi::InnerCode;
use crate::code::Code;
use crate::error::in_range;
use crate::receive::Inner;

use crate::soft::{self, Coding, Puncturing};

/// The source of one frame's randomness.
pub type FrameRng = Xoshiro256PlusPlus;

/// The range of Eb/N0, in dB.
const DECIBELS: std::ops::RangeInclusive<f64> = -20.0..=40.0;

/// The inner code's buffers take this many times a frame's size, which is why that size is limited.
#[cfg(feature = "cli")]
const VITERBI_GROWTH: usize = 20;
const MOST_VITERBI_BYTES: usize = 1 << 20;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
#[serde(rename_all = "kebab-case")]
pub enum ChannelKind {
    Columns,
    ColumnRate,
    Symbols,
    Bits,
    Bursts,
    Awgn,
    Viterbi,
    Replay,
}

impl ChannelKind {
    /// What the channel's value means.
    pub fn quantity(self) -> &'static str {
        match self {
            Self::Columns => "bad columns a frame",
            Self::ColumnRate => "column error probability",
            Self::Symbols => "symbol error probability",
            Self::Bits => "bit error probability",
            Self::Bursts => "share of symbols in bursts",
            Self::Awgn | Self::Viterbi => "Eb/N0 in dB",
            Self::Replay => "label of the recording",
        }
    }

    pub fn has_probabilities(self) -> bool {
        matches!(self, Self::ColumnRate | Self::Symbols | Self::Bits | Self::Bursts)
    }
}

/// A channel with all its parameters but its value.
#[derive(Clone)]
pub struct ChannelChoice {
    pub kind: ChannelKind,
    /// The mean length of a burst, for [`ChannelKind::Bursts`].
    pub burst_length: f64,
    /// For [`ChannelKind::Replay`].
    pub patterns: Option<Patterns>,
    /// For [`ChannelKind::Viterbi`]. Only its puncturing matters.
    pub inner: Inner,
}

impl ChannelChoice {
    /// The channel's values, where those that are `given` may be none.
    pub fn values(&self, given: &[f64]) -> Result<Vec<f64>, SimulationError> {
        match (self.kind, given) {
            (kind, _) if kind != ChannelKind::Viterbi && self.inner != Inner::None => {
                Err(SimulationError::UnusedInner(kind))
            }
            (ChannelKind::Replay, []) => Ok(vec![0.0]),
            (ChannelKind::Replay, [_, _, ..]) => Err(SimulationError::SeveralLabels),
            (ChannelKind::Replay, _) => Ok(given.into()),
            (kind, _) if self.patterns.is_some() => Err(SimulationError::UnusedPatterns(kind)),
            (kind, []) => Err(SimulationError::NoValue(kind)),
            _ => Ok(given.into()),
        }
    }
}

#[derive(Clone)]
enum Model {
    Columns(usize),
    ColumnRate(BinomialTable),
    Symbols(BinomialTable),
    Bursts(Bursts),
    /// Hard decisions on BPSK flip each bit independently too, so no Gaussian is drawn for them.
    Bits(BinomialTable),
    Viterbi(Box<InnerCode>),
    Replay(Patterns),
}

/// A channel at one value, for one code.
#[derive(Clone)]
pub struct Channel {
    code: Code,
    kind: ChannelKind,
    at: f64,
    model: Model,
    sampler: SubsetSampler,
}

impl Channel {
    pub const DEFAULT_BURST_LENGTH: f64 = 8.0;

    pub fn new(code: &Code, choice: &ChannelChoice, at: f64) -> Result<Self, SimulationError> {
        let ChannelChoice { kind, burst_length, .. } = *choice;
        let check = |range| SimulationError::check(kind.quantity(), at, range);
        let (columns, symbols) = (code.layout().n, code.frame_symbols());
        let bits = symbols * code.field().degree() as usize;
        let model = match kind {
            ChannelKind::Columns if at.fract() != 0.0 => return Err(SimulationError::Fraction(at)),
            ChannelKind::Columns => Model::Columns(check(0.0..=columns as f64)? as usize),
            ChannelKind::ColumnRate => {
                Model::ColumnRate(BinomialTable::new(columns, check(0.0..=1.0)?))
            }
            ChannelKind::Symbols => Model::Symbols(BinomialTable::new(symbols, check(0.0..=1.0)?)),
            ChannelKind::Bits => Model::Bits(BinomialTable::new(bits, check(0.0..=1.0)?)),
            ChannelKind::Bursts => {
                SimulationError::check("mean burst length", burst_length, 1.0..=1e9)?;
                // At least one good symbol stands between two bursts.
                let share = check(0.0..=burst_length / (burst_length + 1.0))?;
                Model::Bursts(Bursts::new(share, burst_length))
            }
            ChannelKind::Awgn => {
                Model::Bits(BinomialTable::new(bits, bit_error_probability(code, check(DECIBELS)?)))
            }
            ChannelKind::Viterbi => {
                in_range(
                    "the size of a frame for viterbi",
                    code.frame_bytes(),
                    1..=MOST_VITERBI_BYTES,
                )?;
                let puncturing = choice.inner.puncturing();
                let rate = 0.5 / puncturing.map_or(1.0, Puncturing::share);
                let deviation = noise_deviation(code, check(DECIBELS)?, rate);
                Model::Viterbi(Box::new(InnerCode::new(deviation, puncturing)))
            }
            ChannelKind::Replay => {
                check(f64::MIN..=f64::MAX)?;
                Model::Replay(choice.patterns.clone().ok_or(SimulationError::NoPatterns)?)
            }
        };
        Ok(Self { code: code.clone(), kind, at, model, sampler: SubsetSampler::default() })
    }

    /// The memory that damaging a frame takes, where it is much.
    #[cfg(feature = "cli")]
    pub(crate) fn scratch_bytes(&self) -> usize {
        if matches!(self.model, Model::Viterbi(_)) {
            VITERBI_GROWTH * self.code.frame_bytes()
        } else {
            0
        }
    }

    /// The code between the frames and the noise, and the noise's standard deviation. Fails unless
    /// the channel has soft values, and the frames can be decoded from them.
    pub(super) fn gaussian(&self) -> Result<(Coding, f64), SimulationError> {
        let (is_convolutional, deviation) = match &self.model {
            _ if self.kind == ChannelKind::Awgn => {
                (false, noise_deviation(&self.code, self.at, 1.0))
            }
            Model::Viterbi(inner) => (true, inner.deviation()),
            _ => return Err(SimulationError::NoSoftValues),
        };
        soft::check_code(&self.code)?;
        Ok((Coding { is_convolutional, nrzm: false }, deviation))
    }

    /// Adds the soft values behind the frame that was damaged last.
    pub(super) fn add_soft_values(
        &self,
        sent: &[u8],
        received: &[u8],
        generator: &mut FrameRng,
        values: &mut SoftValues,
    ) {
        match &self.model {
            Model::Viterbi(inner) => values.add(inner.soft_values()),
            _ => {
                let deviation = noise_deviation(&self.code, self.at, 1.0);
                values.add_behind_flips(sent, received, deviation, generator);
            }
        }
    }

    /// The randomness of a frame. It depends on the seed, the channel's value and the index alone.
    pub fn generator(&self, seed: u64, frame: u64) -> FrameRng {
        let absorb = |state: u64, word: u64| {
            rand_xoshiro::SplitMix64::seed_from_u64(state ^ word).next_u64()
        };
        FrameRng::seed_from_u64([seed, self.at.to_bits(), frame].into_iter().fold(0, absorb))
    }

    /// Damages the whole or short frame with this index.
    pub fn damage(&mut self, frame: &mut [u8], index: u64, generator: &mut FrameRng) {
        let target =
            FrameToDamage { code: &self.code, frame, sampler: &mut self.sampler, generator };
        match &mut self.model {
            Model::Columns(count) => target.hit_columns(|_, _| *count),
            Model::ColumnRate(count) => {
                target.hit_columns(|columns, generator| count.sample_among(columns, generator))
            }
            Model::Symbols(count) => target.hit_symbols(count),
            Model::Bits(count) => target.flip_bits(count),
            Model::Bursts(bursts) => target.hit_bursts(bursts),
            Model::Viterbi(inner) => inner.transmit(&self.code, frame, generator),
            Model::Replay(patterns) => patterns.add_to(frame, index),
        }
    }
}

/// The noise's standard deviation for signals of ±1, with an inner code of this rate.
fn noise_deviation(code: &Code, decibels: f64, inner_rate: f64) -> f64 {
    let rate = inner_rate * code.data_bytes() as f64 / code.frame_bytes() as f64;
    (2.0 * rate * 10f64.powf(decibels / 10.0)).sqrt().recip()
}

/// Q(√(2 · R · Eb/N0)), for hard decisions on BPSK.
pub(super) fn bit_error_probability(code: &Code, decibels: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(1.0 / (noise_deviation(code, decibels, 1.0) * 2f64.sqrt()))
}
