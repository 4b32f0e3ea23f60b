//! Frame error rates as an SVG picture.

use std::cmp::Reverse;
use std::ops::Range;

use anyhow::Result;
use irs_codec::simulate::{Measurement, Results};
use plotters::prelude::*;

use super::axis::Axis;
use super::text::code_name;

const SIZE: (u32, u32) = (860, 560);
const LEGEND_WIDTH: u32 = 170;
const FONT: &str = "sans-serif";

/// How a decoder's curve is drawn.
#[derive(Clone, Copy)]
struct Pen {
    colour: RGBColor,
    /// The width of the line, in pixels. The marks grow with it.
    width: u32,
}

impl Pen {
    /// A decoder has the same pen in every plot. Curves often coincide, so the wider ones are drawn
    /// first, and show on both sides of the others. The colours are from the palette of Okabe and
    /// Ito, which readers with any colour vision can tell apart.
    fn of(decoder: &str) -> Self {
        let (colour, width) = match decoder {
            "rows" => (RGBColor(230, 159, 0), 9),
            "power" => (RGBColor(204, 121, 167), 7),
            "joint" => (RGBColor(0, 158, 115), 5),
            "auto" => (RGBColor(0, 114, 178), 3),
            _ => (BLACK, 1),
        };
        Self { colour, width }
    }

    fn line(self) -> ShapeStyle {
        self.colour.stroke_width(self.width)
    }

    /// The radius of a point.
    fn radius(self) -> u32 {
        self.width / 2 + 3
    }
}

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, LogCoord<f64>>>;

/// What a line of the legend shows.
#[derive(Clone, Copy)]
enum Key {
    Measured,
    Theory,
    UpperLimit,
}

pub fn draw(results: &Results) -> Result<String> {
    let settings = &results.settings;
    let mut measured: Vec<&Measurement> =
        results.results.iter().filter(|result| result.counts.frames > 0).collect();
    measured.sort_by(|a, b| a.at.total_cmp(&b.at));
    let rates = rate_range(&measured);
    let (first, last) = (measured.first(), measured.last());
    let axis = Axis::new(settings.channel, first.map_or(0.0, |m| m.at), last.map_or(1.0, |m| m.at));

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    root.fill(&WHITE)?;
    let (left, right) = root.split_horizontally(SIZE.0 - LEGEND_WIDTH);
    let mut chart = ChartBuilder::on(&left)
        .caption(format!("{}, {} channel", code_name(&settings.code), settings.channel), (FONT, 22))
        .margin(14)
        .x_label_area_size(50)
        .y_label_area_size(70)
        .build_cartesian_2d(axis.clone(), rates.clone().log_scale())?;
    chart
        .configure_mesh()
        .x_desc(settings.channel.quantity())
        .y_desc("frame error rate")
        .y_label_formatter(&|rate| format!("{rate:.0e}"))
        .x_max_light_lines(0)
        .y_labels(rates.start.log10().abs() as usize + 2)
        .light_line_style(BLACK.mix(0.05))
        .label_style((FONT, 17))
        .draw()?;

    let legend = draw_curves(&mut chart, &axis, &settings.decoders, &measured, rates.start)?;
    draw_legend(&right, &legend)?;
    root.present()?;
    drop(chart);
    drop((left, right, root));
    Ok(svg)
}

/// Draws each decoder's measurements and its theory, and returns the lines of the legend.
fn draw_curves(
    chart: &mut Chart<'_, '_>,
    axis: &Axis,
    decoders: &[String],
    measured: &[&Measurement],
    floor: f64,
) -> Result<Vec<(Key, Pen, String)>> {
    let mut decoders: Vec<&String> = decoders.iter().collect();
    decoders.sort_by_key(|decoder| Reverse(Pen::of(decoder).width));
    let results_of = |decoder: &str| -> Vec<&Measurement> {
        measured.iter().copied().filter(|result| result.decoder == decoder).collect()
    };

    let mut legend = Vec::new();
    for &decoder in &decoders {
        draw_measured(chart, axis, &results_of(decoder), Pen::of(decoder))?;
        legend.push((Key::Measured, Pen::of(decoder), decoder.clone()));
    }
    for &decoder in &decoders {
        // A darker shade shows on top of the measured curve.
        let RGBColor(red, green, blue) = Pen::of(decoder).colour;
        let pen = Pen { colour: RGBColor(red / 2, green / 2, blue / 2), width: 2 };
        let theory = |m: &Measurement| Some((axis.position(m.at), m.theory?));
        let points = results_of(decoder).into_iter().filter_map(theory);
        let points: Vec<(f64, f64)> = points.filter(|&(_, rate)| rate > 0.0).collect();
        if !points.is_empty() {
            draw_theory(chart, &points, pen, floor)?;
            let kind = if decoder == "joint" { "bound" } else { "theory" };
            legend.push((Key::Theory, pen, format!("{decoder}, {kind}")));
        }
    }
    if measured.iter().any(|result| result.counts.lost() == 0) {
        let pen = Pen { colour: RGBColor(128, 128, 128), width: 3 };
        legend.push((Key::UpperLimit, pen, "upper limit".into()));
    }
    Ok(legend)
}

/// Whole decades, down to below the lowest thing that was measured.
fn rate_range(measured: &[&Measurement]) -> Range<f64> {
    let lowest = |m: &&Measurement| if m.counts.lost() == 0 { m.fer_high / 2.0 } else { m.fer_low };
    let decade = measured.iter().map(lowest).fold(0.1, f64::min).log10().floor();
    // A little room below that decade keeps its label from being lost to rounding.
    0.95 * 10f64.powf(decade)..1.3
}

/// A curve with its 95% intervals. A point without losses is only an upper limit.
fn draw_measured(
    chart: &mut Chart<'_, '_>,
    axis: &Axis,
    results: &[&Measurement],
    pen: Pen,
) -> Result<()> {
    let (lossy, lossless): (Vec<&Measurement>, Vec<_>) =
        results.iter().partition(|m| m.counts.lost() > 0);
    let x = |m: &Measurement| axis.position(m.at);
    let interval = |m: &&Measurement| {
        let width = 2 * pen.radius();
        ErrorBar::new_vertical(x(m), m.fer_low, m.fer, m.fer_high, pen.colour.filled(), width)
    };
    let limit = |m: &&Measurement| EmptyElement::at((x(m), m.fer_high)) + upper_limit((0, 0), pen);
    chart.draw_series(LineSeries::new(lossy.iter().map(|m| (x(m), m.fer)), pen.line()))?;
    chart.draw_series(lossy.iter().map(interval))?;
    chart.draw_series(lossless.iter().map(limit))?;
    Ok(())
}

/// A dashed line through some points. It ends where it falls below the chart's `floor`.
fn draw_theory(
    chart: &mut Chart<'_, '_>,
    points: &[(f64, f64)],
    pen: Pen,
    floor: f64,
) -> Result<()> {
    for pair in points.windows(2).filter(|pair| pair[0].1.max(pair[1].1) > floor) {
        let clip = |(x, y): (f64, f64), (other_x, other_y): (f64, f64)| {
            if y >= floor {
                (x, y)
            } else {
                (x + (other_x - x) * (floor / y).ln() / (other_y / y).ln(), floor)
            }
        };
        let ends = [clip(pair[0], pair[1]), clip(pair[1], pair[0])];
        chart.draw_series(DashedLineSeries::new(ends, 7, 5, pen.line()))?;
    }
    chart.draw_series(
        points.iter().filter(|p| p.1 >= floor).map(|&point| Cross::new(point, 5, pen.colour)),
    )?;
    Ok(())
}

/// A triangle that points down from the limit.
fn upper_limit((x, y): (i32, i32), pen: Pen) -> Polygon<(i32, i32)> {
    let half = pen.width as i32 + 4;
    Polygon::new([(x - half, y), (x + half, y), (x, y + 3 * half / 2)], pen.colour.filled())
}

fn draw_legend(area: &Area<'_>, legend: &[(Key, Pen, String)]) -> Result<()> {
    for (y, (key, pen, label)) in (64..).step_by(26).zip(legend) {
        let dash = |from, to| PathElement::new([(from, y), (to, y)], pen.line());
        match key {
            Key::Measured => {
                area.draw(&dash(0, 31))?;
                area.draw(&Circle::new((15, y), pen.radius(), pen.colour.filled()))?;
            }
            Key::Theory => [0, 12, 24].iter().try_for_each(|&x| area.draw(&dash(x, x + 7)))?,
            Key::UpperLimit => area.draw(&upper_limit((15, y - 5), *pen))?,
        }
        area.draw(&Text::new(label.as_str(), (40, y - 6), (FONT, 17)))?;
    }
    Ok(())
}
