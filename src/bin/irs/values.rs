//! Parsers for the values of flags.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use irs_codec::text::parse_number;
use strum::VariantArray;

/// A whole number, in decimal or with `0x` in hex.
pub fn number<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let value = parse_number(text.trim())
        .ok_or("expected a whole number that is not negative, in decimal or 0x hex")?;
    T::try_from(value).map_err(|_| format!("{value} is too large"))
}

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
