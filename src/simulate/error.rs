//! Why a simulation was refused.

use std::ops::RangeInclusive;

#[derive(Debug, thiserror::Error)]
pub enum SimulationError {
    #[error("the {name} is {value}, but must be from {} to {}", range.start(), range.end())]
    OutOfRange { name: &'static str, value: f64, range: RangeInclusive<f64> },
    #[error("the number of bad columns is {0}, but must be a whole number")]
    Fraction(f64),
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
