//! How well a frame fits the input at a place, in bits.
//!
//! A frame describes its sync word and its parity for free, which is its gain. It pays for each
//! byte that differs from the input, and for the place of each burst of such bytes. Bytes that
//! repeat their neighbours were cheap to describe anyway, so they gain little and cost little.
//! Soft values are measured by the decisions on them, so that all signals get the same verdicts.

mod heard;
mod ring;
mod shifts;
mod word;

pub use heard::Heard;
pub use shifts::{ShiftGains, has_more_errors_at, hidden_shifts, rotation};
pub use word::{Cut, Measure, Word};
