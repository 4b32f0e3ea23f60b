//! Parsers for the values of flags.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
pub use irs_codec::spec::number;
use irs_codec::stream::Format;
use irs_codec::text::parse_number;
use strum::VariantArray;

pub fn number_in<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: TryFrom<u64> + PartialOrd + Display + Clone,
{
    move |text| {
        let value = number(text).ok().filter(|value| range.contains(value));
        value.ok_or_else(|| {
            format!("expected a whole number from {} to {}", range.start(), range.end())
        })
    }
}

/// A finite number, with or without a fraction.
pub fn real(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().or(parse_number(text.trim()).map(|whole| whole as f64));
    // Adding zero turns −0 into 0.
    value
        .filter(|value| value.is_finite())
        .map(|value| value + 0.0)
        .ok_or(format!("'{text}' is not a number"))
}

/// One of an enum's names.
pub fn choice<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantArray + Copy + Into<&'static str> + FromStr<Err = strum::ParseError> + Send + Sync,
{
    PossibleValuesParser::new(T::VARIANTS.iter().map(|&variant| variant.into()))
        .try_map(|name| name.parse::<T>())
}

/// The format that a flag gives, or else the one that the output's extension names, as in `r.json`.
pub fn format_for<F: ValueEnum + Default>(given: Option<F>, output: Option<&Path>) -> F {
    let by_extension = || F::from_str(output?.extension()?.to_str()?, true).ok();
    given.or_else(by_extension).unwrap_or_default()
}

/// One of the formats that are not soft, or of these further ones.
pub fn hard_format_or(further: &[Format]) -> impl TypedValueParser<Value = Format> + use<> {
    let names = Format::HARD.iter().chain(further).map(|&format| <&str>::from(format));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Format>())
}

/// The values of a channel, and a warning for each range that may be meant otherwise.
#[derive(Clone, Default)]
pub struct Sweep {
    pub values: Vec<f64>,
    pub doubts: Vec<String>,
}

/// Numbers and inclusive ranges FROM:TO:STEP, separated by commas. The step defaults to 1.
pub fn sweep(text: &str) -> Result<Sweep, String> {
    const MOST_POINTS: f64 = 10_000.0;
    let Sweep { mut values, mut doubts } = Sweep::default();
    for item in text.split(',') {
        let (from, to, step) = match item.split(':').map(real).collect::<Result<Vec<_>, _>>()?[..] {
            [value] => (value, value, 1.0),
            [from, to] => (from, to, 1.0),
            [from, to, step] => (from, to, step),
            _ => return Err(format!("'{item}' is not a range FROM:TO:STEP")),
        };
        // The slack lets 0.1:0.3:0.1 reach its end.
        let steps = ((to - from) / step + 1e-9).floor();
        // MATLAB, Julia and AFF3CT have the step in the middle.
        let has_other_reading =
            item.matches(':').count() == 2 && to != 0.0 && (step - from) / to >= 1.0;
        let hint = match has_other_reading {
            true => format!(
                "; the order is FROM:TO:STEP, so write {from}:{step}:{to} for steps of {to}"
            ),
            false => String::new(),
        };
        if step == 0.0 || steps < 0.0 {
            return Err(format!(
                "the range {item} is empty; its step must lead from {from} to {to}{hint}"
            ));
        } else if steps == 0.0 && (has_other_reading || from != to) {
            doubts.push(format!("the range {item} has only the value {from}{hint}"));
        }
        if values.len() as f64 + steps >= MOST_POINTS {
            return Err(format!("there are more than {MOST_POINTS} values"));
        }
        values.extend(
            (0..=steps as u32)
                .map(|index| tidy(from + f64::from(index) * step, from.abs().max(to.abs()))),
        );
    }
    Ok(Sweep { values, doubts })
}

/// Drops the rounding errors of a sum of numbers of this size. A point's damage depends on its
/// value, so 0.1 + 0.2 must be the 0.3 that a user would type.
fn tidy(value: f64, size: f64) -> f64 {
    let decimals = (13.0 - size.log10()).clamp(0.0, 330.0) as usize;
    format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
}
