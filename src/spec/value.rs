//! The kinds of value that options have, as text.

use strum::VariantArray;

use super::Link;
use crate::code::{Basis, BitOrder, Code, CodeBuilder, Fill, Interleave, Order, Preset};
use crate::decode::{Effort, Strategy};
use crate::field::BinaryField;
use crate::number::parse_number;
use crate::receive::{Inner, Packets, Randomizer, SignalFormat};

pub trait Value: Sized {
    const IS_SWITCH: bool = false;
    const IS_LIST: bool = false;

    /// Fails with what was expected.
    fn parse(text: &str) -> Result<Self, String>;

    /// The text that parses to the value, unless that is the same as leaving the option out.
    fn show(&self) -> Option<String>;

    /// The names to offer, if the value is one of a few.
    fn choices() -> Vec<&'static str> {
        Vec::new()
    }
}

/// A whole number, in decimal, with `0x` in hex, or with an exponent as in `1e6`.
pub fn number<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let value = parse_number(text.trim())
        .or_else(|| with_exponent(text.trim()))
        .ok_or("expected a whole number that is not negative, in decimal or 0x hex")?;
    T::try_from(value).map_err(|_| format!("{value} is too large"))
}

/// The text reader refuses `1e6`, because a spreadsheet may have rounded it. In a flag it is meant.
fn with_exponent(text: &str) -> Option<u64> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let zeros = "0".repeat(exponent.parse::<u8>().ok()?.into());
    let point = if mantissa.contains('.') { "" } else { "." };
    let has_digit = mantissa.contains(|character: char| character.is_ascii_digit());
    parse_number(&format!("{mantissa}{point}{zeros}e{exponent}")).filter(|_| has_digit)
}

macro_rules! numbers {
    ($($kind:ty),*) => {$(
        impl Value for $kind {
            fn parse(text: &str) -> Result<Self, String> {
                number(text)
            }

            fn show(&self) -> Option<String> {
                Some(self.to_string())
            }
        }
    )*};
}

numbers!(u16, u32, u64, usize);

macro_rules! names {
    ($($kind:ty),*) => {$(
        impl Value for $kind {
            fn parse(text: &str) -> Result<Self, String> {
                text.parse().map_err(|_| format!("expected one of {}", Self::choices().join(", ")))
            }

            fn show(&self) -> Option<String> {
                Some(self.to_string())
            }

            fn choices() -> Vec<&'static str> {
                Self::VARIANTS.iter().map(|&variant| variant.into()).collect()
            }
        }
    )*};
}

names!(
    Basis,
    BitOrder,
    Effort,
    Fill,
    Inner,
    Interleave,
    Order,
    Packets,
    Randomizer,
    SignalFormat,
    Strategy
);

impl Value for Link {
    fn parse(text: &str) -> Result<Self, String> {
        Self::named(text).map_err(|_| format!("expected one of {}", Self::choices().join(", ")))
    }

    fn show(&self) -> Option<String> {
        Some(self.name().into())
    }

    fn choices() -> Vec<&'static str> {
        Self::all().iter().map(|link| link.name()).collect()
    }
}

impl Value for bool {
    const IS_SWITCH: bool = true;

    fn parse(text: &str) -> Result<Self, String> {
        if text.is_empty() { Ok(true) } else { Err("expected no value".into()) }
    }

    fn show(&self) -> Option<String> {
        self.then(String::new)
    }
}

impl Value for Vec<usize> {
    const IS_LIST: bool = true;

    fn parse(text: &str) -> Result<Self, String> {
        text.split(',').map(number).collect()
    }

    fn show(&self) -> Option<String> {
        Some(self.iter().map(usize::to_string).collect::<Vec<_>>().join(","))
    }
}

/// The polynomial of a field, as its bits.
#[derive(Clone, Copy, Debug)]
pub struct Polynomial(pub u32);

impl Value for Polynomial {
    fn parse(text: &str) -> Result<Self, String> {
        let Some(degree) = text.trim().strip_prefix("2^") else { return number(text).map(Self) };
        let field = BinaryField::of_degree(number(degree)?).map_err(|error| error.to_string())?;
        Ok(Self(field.polynomial()))
    }

    fn show(&self) -> Option<String> {
        Some(format!("{:#x}", self.0))
    }
}

/// Bytes, which are written in hex.
#[derive(Clone, Debug)]
pub struct Hex(pub Vec<u8>);

impl Value for Hex {
    fn parse(text: &str) -> Result<Self, String> {
        let digits = text.to_lowercase().replace(' ', "");
        let digits: Option<Vec<u32>> =
            digits.trim_start_matches("0x").chars().map(|digit| digit.to_digit(16)).collect();
        let digits = digits
            .filter(|digits| digits.len() % 2 == 0)
            .ok_or("expected whole bytes in hex, such as 1ACFFC1D")?;
        Ok(Self(digits.chunks(2).map(|pair| (16 * pair[0] + pair[1]) as u8).collect()))
    }

    fn show(&self) -> Option<String> {
        Some(self.0.iter().map(|byte| format!("{byte:02X}")).collect())
            .filter(|_| !self.0.is_empty())
    }
}

/// A standard code.
#[derive(Clone, Debug)]
pub struct CodeName {
    pub(super) name: String,
    pub(super) builder: CodeBuilder,
}

impl CodeName {
    /// Fails if no code has this name.
    pub fn new(name: &str) -> Result<Self, crate::error::Error> {
        Ok(Self { name: name.into(), builder: Code::named(name)? })
    }
}

impl Value for CodeName {
    fn parse(text: &str) -> Result<Self, String> {
        Self::new(text).map_err(|error| error.to_string())
    }

    fn show(&self) -> Option<String> {
        Some(self.name.clone())
    }

    fn choices() -> Vec<&'static str> {
        Preset::VARIANTS.iter().map(|&preset| preset.into()).chain(["jt65"]).collect()
    }
}
