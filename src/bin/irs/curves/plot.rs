//! Frame error rates as an SVG picture.

use std::ops::Range;

use anyhow::Result;
use irs_codec::simulate::{Measurement, Results};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::text::code_name;

const SIZE: (u32, u32) = (860, 560);
const LEGEND_WIDTH: u32 = 170;
const FONT: &str = "sans-serif";

/// From the palette of Okabe and Ito, which readers with any colour vision can tell apart.
const COLOURS: [RGBColor; 4] =
    [RGBColor(213, 94, 0), RGBColor(0, 114, 178), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, LogCoord<f64>>>;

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

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    root.fill(&WHITE)?;
    let (left, right) = root.split_horizontally(SIZE.0 - LEGEND_WIDTH);
    let mut chart = ChartBuilder::on(&left)
        .caption(format!("{}, {} channel", code_name(&settings.code), settings.channel), (FONT, 22))
        .margin(14)
        .x_label_area_size(50)
        .y_label_area_size(70)
        .build_cartesian_2d(value_range(&measured), rates.clone().log_scale())?;
    chart
        .configure_mesh()
        .x_desc(settings.channel.quantity())
        .y_desc("frame error rate")
        .x_label_formatter(&|at| ((at * 1e9).round() / 1e9).to_string())
        .y_label_formatter(&|rate| format!("{rate:.0e}"))
        .x_max_light_lines(0)
        .y_labels(rates.start.log10().abs() as usize + 2)
        .light_line_style(BLACK.mix(0.05))
        .label_style((FONT, 17))
        .draw()?;

    let mut legend = Vec::new();
    for (decoder, &colour) in settings.decoders.iter().zip(COLOURS.iter().cycle()) {
        let own: Vec<_> =
            measured.iter().copied().filter(|result| result.decoder == *decoder).collect();
        draw_measured(&mut chart, &own, colour)?;
        legend.push((Key::Measured, colour, decoder.clone()));
        if draw_theory(&mut chart, &own, colour, rates.start)? {
            let kind = if decoder == "joint" { "bound" } else { "theory" };
            legend.push((Key::Theory, colour, format!("{decoder}, {kind}")));
        }
    }
    if measured.iter().any(|result| result.counts.lost() == 0) {
        legend.push((Key::UpperLimit, BLACK, "upper limit".into()));
    }
    draw_legend(&right, &legend)?;
    root.present()?;
    drop(chart);
    drop((left, right, root));
    Ok(svg)
}

fn value_range(sorted: &[&Measurement]) -> Range<f64> {
    let (first, last) = (sorted.first().map_or(0.0, |m| m.at), sorted.last().map_or(1.0, |m| m.at));
    let margin = if last > first { (last - first) * 0.04 } else { first.abs().max(0.01) * 0.1 };
    first - margin..last + margin
}

/// Whole decades, down to below the lowest thing that was measured.
fn rate_range(measured: &[&Measurement]) -> Range<f64> {
    let lowest = |m: &&Measurement| if m.counts.lost() == 0 { m.fer_high / 2.0 } else { m.fer_low };
    10f64.powf(measured.iter().map(lowest).fold(0.1, f64::min).log10().floor())..1.3
}

/// A curve with its 95% intervals. A point without losses is only an upper limit.
fn draw_measured(chart: &mut Chart<'_, '_>, own: &[&Measurement], colour: RGBColor) -> Result<()> {
    let (lossy, lossless): (Vec<&Measurement>, Vec<_>) =
        own.iter().partition(|m| m.counts.lost() > 0);
    chart.draw_series(LineSeries::new(
        lossy.iter().map(|m| (m.at, m.fer)),
        colour.stroke_width(2),
    ))?;
    let interval = |m: &&Measurement| {
        ErrorBar::new_vertical(m.at, m.fer_low, m.fer, m.fer_high, colour.filled(), 8)
    };
    chart.draw_series(lossy.iter().map(interval))?;
    chart.draw_series(
        lossless.iter().map(|m| EmptyElement::at((m.at, m.fer_high)) + upper_limit((0, 0), colour)),
    )?;
    Ok(())
}

/// Returns whether there is any theory. The line ends where it leaves the chart.
fn draw_theory(
    chart: &mut Chart<'_, '_>,
    own: &[&Measurement],
    colour: RGBColor,
    floor: f64,
) -> Result<bool> {
    let points: Vec<(f64, f64)> =
        own.iter().filter_map(|m| Some((m.at, m.theory?))).filter(|p| p.1 > 0.0).collect();
    for pair in points.windows(2).filter(|pair| pair[0].1.max(pair[1].1) > floor) {
        let clip = |(x, y): (f64, f64), (other_x, other_y): (f64, f64)| {
            if y >= floor {
                (x, y)
            } else {
                (x + (other_x - x) * (floor / y).ln() / (other_y / y).ln(), floor)
            }
        };
        let ends = [clip(pair[0], pair[1]), clip(pair[1], pair[0])];
        chart.draw_series(DashedLineSeries::new(ends, 7, 5, colour.stroke_width(2)))?;
    }
    chart.draw_series(
        points.iter().filter(|p| p.1 >= floor).map(|&point| Cross::new(point, 5, colour)),
    )?;
    Ok(!points.is_empty())
}

/// A triangle that points down from the limit.
fn upper_limit((x, y): (i32, i32), colour: RGBColor) -> PathElement<(i32, i32)> {
    PathElement::new([(x - 6, y), (x + 6, y), (x, y + 10), (x - 6, y)], colour.stroke_width(2))
}

fn draw_legend(area: &Area<'_>, legend: &[(Key, RGBColor, String)]) -> Result<()> {
    for (y, (key, colour, label)) in (64..).step_by(26).zip(legend) {
        let dash = |from, to| PathElement::new([(from, y), (to, y)], colour.stroke_width(2));
        match key {
            Key::Measured => {
                area.draw(&dash(0, 31)).and(area.draw(&Circle::new((15, y), 4, colour.filled())))?
            }
            Key::Theory => [0, 12, 24].iter().try_for_each(|&x| area.draw(&dash(x, x + 7)))?,
            Key::UpperLimit => area.draw(&upper_limit((15, y - 5), *colour))?,
        }
        area.draw(&Text::new(label.as_str(), (40, y - 6), (FONT, 17)))?;
    }
    Ok(())
}
