//! The curves of a plot: their points, their names and their pens.

use std::cmp::Reverse;
use std::ops::Range;

use irs_codec::simulate::{Measurement, Results};
use plotters::prelude::*;

use super::labels;

/// Unless asked to, a plot follows theory no lower than this. Links are specified down to there.
const LOWEST_THEORY: f64 = 1e-15;

/// The palette of Okabe and Ito, which readers with any colour vision can tell apart.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const ORANGE: RGBColor = RGBColor(230, 159, 0);
const GREEN: RGBColor = RGBColor(0, 158, 115);
const PURPLE: RGBColor = RGBColor(204, 121, 167);
const PALETTE: [RGBColor; 8] = [
    BLUE,
    ORANGE,
    GREEN,
    PURPLE,
    RGBColor(213, 94, 0),
    RGBColor(86, 180, 233),
    BLACK,
    RGBColor(240, 228, 66),
];

/// Which errors a plot counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rate {
    Frames,
    Bits,
}

/// How a curve is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: RGBColor,
    /// The width of the line, in pixels. The marks grow with it.
    pub width: u32,
}

impl Pen {
    /// A decoder has the same pen in every plot. Curves often coincide, so the wider ones are drawn
    /// first, and show on both sides of the others.
    fn of(decoder: &str) -> Self {
        let (colour, width) = match decoder {
            "rows" => (ORANGE, 9),
            "power" => (PURPLE, 7),
            "joint" => (GREEN, 5),
            "auto" => (BLUE, 3),
            _ => (BLACK, 1),
        };
        Self { colour, width }
    }

    pub fn line(self) -> ShapeStyle {
        self.colour.stroke_width(self.width)
    }

    /// The radius of a point.
    pub fn radius(self) -> u32 {
        self.width / 2 + 3
    }
}

/// One decoder on one code. Each point begins with the channel's value.
pub struct Series {
    pub name: String,
    pub pen: Pen,
    /// A rate between the ends of its 95% interval. Wrong bits come in clusters, so their rate has
    /// no interval.
    pub measured: Vec<(f64, [f64; 3])>,
    /// The upper end of that interval, where no frame was lost.
    pub upper_limits: Vec<(f64, f64)>,
    pub theory: Vec<(f64, f64)>,
    pub theory_is_bound: bool,
}

impl Series {
    /// All the curves, in the order in which they are drawn. Where there are several codes, the
    /// colour shows the code, and only the width shows the decoder.
    pub fn all(simulations: &[Results], rate: Rate) -> Vec<Self> {
        let mut all = Vec::new();
        for ((results, label), &colour) in
            simulations.iter().zip(labels::short(simulations)).zip(PALETTE.iter().cycle())
        {
            for decoder in &results.settings.decoders {
                let mut series = Self::new(results, decoder, rate);
                if simulations.len() > 1 {
                    (series.name, series.pen.colour) = (format!("{label}, {decoder}"), colour);
                }
                all.push(series);
            }
        }
        all.sort_by_key(|series| Reverse(series.pen.width));
        all
    }

    fn new(results: &Results, decoder: &str, rate: Rate) -> Self {
        let is_own = |point: &&Measurement| point.decoder == decoder && point.counts.frames > 0;
        let mut points = Vec::from_iter(results.results.iter().filter(is_own));
        points.sort_by(|a, b| a.at.total_cmp(&b.at));
        let (mut measured, mut upper_limits, mut theory) = (Vec::new(), Vec::new(), Vec::new());
        for point in points {
            let (interval, expected) = match rate {
                Rate::Frames => ([point.fer_low, point.fer, point.fer_high], point.theory),
                Rate::Bits => ([point.ber; 3], point.theory_ber),
            };
            if interval[1] > 0.0 {
                measured.push((point.at, interval));
            } else if interval[2] > 0.0 {
                upper_limits.push((point.at, interval[2]));
            }
            theory.extend(expected.filter(|&rate| rate > 0.0).map(|rate| (point.at, rate)));
        }
        let (name, pen, theory_is_bound) = (decoder.into(), Pen::of(decoder), decoder == "joint");
        Self { name, pen, measured, upper_limits, theory, theory_is_bound }
    }
}

/// Whole decades, down to the `floor`, or else to below the lowest thing that the curves have.
pub fn rate_range(all: &[Series], floor: Option<f64>) -> Range<f64> {
    let rates = all.iter().flat_map(|series| {
        let measured = series.measured.iter().map(|(_, [low, ..])| *low);
        let limits = series.upper_limits.iter().map(|(_, high)| high / 2.0);
        measured.chain(limits).chain(series.theory.iter().map(|(_, rate)| rate.max(LOWEST_THEORY)))
    });
    let decade = (floor.unwrap_or_else(|| rates.fold(0.1, f64::min)).log10() + 1e-9).floor();
    // A little room below that decade keeps its label from being lost to rounding.
    0.95 * 10f64.powf(decade)..1.3
}
