//! The channels: how a frame is damaged.

use rand::prelude::*;
use rand_distr::Geometric;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::SimulationError;
use super::scatter::{Count, Picker, scale};
use super::viterbi::InnerCode;
use crate::code::Code;
use crate::field::Field;

/// The source of one frame's randomness.
pub type Generator = Xoshiro256PlusPlus;

/// The range of Eb/N0, in dB.
const DECIBELS: std::ops::RangeInclusive<f64> = -20.0..=40.0;

/// The inner code's buffers take so many times a frame's size, which is why that size is limited.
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
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[serde(rename_all = "lowercase")]
pub enum ChannelKind {
    Columns,
    Symbols,
    Bursts,
    Awgn,
    Viterbi,
}

impl ChannelKind {
    /// What the channel's value means.
    pub fn quantity(self) -> &'static str {
        match self {
            Self::Columns => "bad columns a frame",
            Self::Symbols => "symbol error probability",
            Self::Bursts => "share of symbols in bursts",
            Self::Awgn | Self::Viterbi => "Eb/N0 in dB",
        }
    }
}

#[derive(Clone)]
enum Model {
    Columns(usize),
    Symbols(Count),
    /// The lengths, less one, of the runs of good and of bad symbols.
    Bursts {
        share: f64,
        good: Geometric,
        bad: Geometric,
    },
    /// Hard decisions on BPSK flip each bit independently, so no Gaussian is drawn.
    Bits(Count),
    Viterbi(Box<InnerCode>),
}

/// A channel at one value, for one code.
#[derive(Clone)]
pub struct Channel {
    code: Code,
    at: f64,
    model: Model,
    picker: Picker,
}

impl Channel {
    pub const DEFAULT_BURST_LENGTH: f64 = 8.0;

    /// `burst_length` is the mean length of a burst, for [`ChannelKind::Bursts`].
    pub fn new(
        code: &Code,
        kind: ChannelKind,
        at: f64,
        burst_length: f64,
    ) -> Result<Self, SimulationError> {
        let check = |range| SimulationError::check(kind.quantity(), at, range);
        let symbols = code.layout().frame_symbols();
        let model = match kind {
            ChannelKind::Columns if at.fract() != 0.0 => return Err(SimulationError::Fraction(at)),
            ChannelKind::Columns => Model::Columns(check(0.0..=code.n() as f64)? as usize),
            ChannelKind::Symbols => Model::Symbols(Count::new(symbols, check(0.0..=1.0)?)),
            ChannelKind::Bursts => {
                SimulationError::check("mean burst length", burst_length, 1.0..=1e9)?;
                // At least one good symbol stands between two bursts.
                let share = check(0.0..=burst_length / (burst_length + 1.0))?;
                let run = |ends: f64| Geometric::new(ends.min(1.0)).expect("a probability");
                let (good, bad) =
                    (run(share / (1.0 - share) / burst_length), run(1.0 / burst_length));
                Model::Bursts { share, good, bad }
            }
            ChannelKind::Awgn => {
                let bits = symbols * code.field().degree() as usize;
                Model::Bits(Count::new(bits, bit_error_probability(code, check(DECIBELS)?)))
            }
            ChannelKind::Viterbi => {
                let most = MOST_VITERBI_BYTES as f64;
                SimulationError::check(
                    "frame size for viterbi, in bytes,",
                    code.frame_bytes() as f64,
                    1.0..=most,
                )?;
                Model::Viterbi(Box::new(InnerCode::new(noise_deviation(
                    code,
                    check(DECIBELS)?,
                    0.5,
                ))))
            }
        };
        Ok(Self { code: code.clone(), at, model, picker: Picker::default() })
    }

    /// The memory that damaging a frame takes, where it is much.
    pub(crate) fn scratch_bytes(&self) -> usize {
        if matches!(self.model, Model::Viterbi(_)) {
            VITERBI_GROWTH * self.code.frame_bytes()
        } else {
            0
        }
    }

    /// The randomness of a frame. It depends on the seed, the channel's value and the index alone.
    pub fn generator(&self, seed: u64, frame: u64) -> Generator {
        let absorb = |state: u64, word: u64| {
            rand_xoshiro::SplitMix64::seed_from_u64(state ^ word).next_u64()
        };
        Generator::seed_from_u64([seed, self.at.to_bits(), frame].into_iter().fold(0, absorb))
    }

    /// Damages a whole or short frame.
    pub fn damage(&mut self, frame: &mut [u8], generator: &mut Generator) {
        let (layout, period) = (self.code.layout(), self.code.field().period());
        let (stored, bits) =
            (frame.len() / layout.symbol_bytes, self.code.field().degree() as usize);
        match &mut self.model {
            Model::Columns(count) => {
                let columns = layout.whole_columns(frame.len());
                let size = layout.depth() * layout.symbol_bytes;
                let start = stored * layout.symbol_bytes - columns * size;
                let mask = symbol_mask(&self.code);
                self.picker.pick(
                    columns,
                    columns.min(*count),
                    generator,
                    |column, _, generator| {
                        add_nonzero_vector(
                            &mut frame[start + column * size..][..size],
                            mask,
                            generator,
                        );
                    },
                );
            }
            Model::Symbols(count) => {
                let errors = count.sample(generator);
                self.picker.pick(
                    layout.frame_symbols(),
                    errors,
                    generator,
                    |position, spare, _| {
                        if position < stored {
                            layout.add(frame, position, 1 + scale(spare, period).0 as u16);
                        }
                    },
                );
            }
            Model::Bits(count) => {
                let errors = count.sample(generator);
                self.picker.pick(layout.frame_symbols() * bits, errors, generator, |bit, _, _| {
                    let (position, bit) =
                        if bits == 8 { (bit / 8, bit % 8) } else { (bit / bits, bit % bits) };
                    if position < stored {
                        layout.add(frame, position, 1 << bit);
                    }
                });
            }
            Model::Bursts { share, good, bad } => {
                let run = |lengths: &Geometric, from: usize, generator: &mut Generator| {
                    from + lengths.sample(generator).saturating_add(1).min((stored - from) as u64)
                        as usize
                };
                let mut start =
                    if generator.random_bool(*share) { 0 } else { run(good, 0, generator) };
                while start < stored {
                    let end = run(bad, start, generator);
                    (start..end).for_each(|at| {
                        layout.add(frame, at, generator.random_range(1..=period as u16))
                    });
                    start = run(good, end, generator);
                }
            }
            Model::Viterbi(inner) => inner.transmit(&self.code, frame, generator),
        }
    }
}

/// The bits that symbols use, in eight bytes of a frame.
pub(super) fn symbol_mask(code: &Code) -> u64 {
    let ones = u64::MAX / ((1 << (8 * code.symbol_bytes())) - 1);
    ones * (code.field().order() - 1)
}

fn add_nonzero_vector(column: &mut [u8], mask: u64, generator: &mut Generator) {
    let mut any = 0;
    // Adding the zero vector changes nothing, so drawing again is all it takes.
    while any == 0 {
        for bytes in column.chunks_mut(8) {
            for (byte, error) in bytes.iter_mut().zip((generator.next_u64() & mask).to_le_bytes()) {
                *byte ^= error;
                any |= error;
            }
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
