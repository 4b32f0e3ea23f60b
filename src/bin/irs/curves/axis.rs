//! The horizontal axis of a plot, which shows the channel's value.

use std::ops::Range;

use irs_codec::simulate::ChannelKind;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

/// The labels of an axis are at most this many.
const MOST_TICKS: usize = 9;

/// A chart's coordinates are *positions* along this axis. On a logarithmic axis a position is the
/// logarithm of a value, and otherwise it is the value itself.
#[derive(Clone)]
pub struct Axis {
    is_logarithmic: bool,
    positions: Range<f64>,
}

impl Axis {
    /// An axis for the values from `first` to `last`. Probabilities get a logarithmic one, unless
    /// one of them is zero.
    pub fn new(channel: ChannelKind, first: f64, last: f64) -> Self {
        let axis = Self {
            is_logarithmic: channel.has_probabilities() && first > 0.0,
            positions: 0.0..1.0,
        };
        let (start, end) = (axis.position(first), axis.position(last));
        let margin = if end > start { (end - start) * 0.04 } else { start.abs().max(0.01) * 0.1 };
        Self { positions: start - margin..end + margin, ..axis }
    }

    pub fn position(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value }
    }

    fn value(&self, position: f64) -> f64 {
        if self.is_logarithmic { 10f64.powf(position) } else { position }
    }

    /// The values that get a label.
    fn ticks(&self) -> Vec<f64> {
        let Range { start, end } = self.positions;
        let values = self.value(start)..self.value(end);
        if !self.is_logarithmic || end - start < 1.0 {
            return RangedCoordf64::from(values).key_points(MOST_TICKS);
        }
        let factors: &[f64] = if end - start < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let step = ((end - start) / MOST_TICKS as f64).ceil() as usize;
        let decades = (start.floor() as i32..=end.ceil() as i32).step_by(step);
        let ticks = decades.flat_map(|decade| factors.iter().map(move |f| f * 10f64.powi(decade)));
        ticks.filter(|tick| values.contains(tick)).collect()
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(position, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let ticks = self.ticks().into_iter().take(hint.max_num_points());
        ticks.map(|value| self.position(value)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.positions.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, position: &f64) -> String {
        // Ten digits drop the rounding errors of the logarithm.
        let value: f64 = format!("{:.9e}", self.value(*position)).parse().unwrap_or_default();
        let is_tiny = self.is_logarithmic && self.positions.start < -3.5;
        if is_tiny { format!("{value:e}") } else { ((value * 1e9).round() / 1e9 + 0.0).to_string() }
    }
}
