//! Error rates as an SVG picture.

use anyhow::Result;
use irs_codec::simulate::Results;
use plotters::prelude::*;

use super::axis::Axis;
use super::series::{Pen, Rate, Series, rate_range};
use super::text::code_name;

const CHART_SIZE: (u32, u32) = (690, 560);
const FONT: &str = "sans-serif";

/// In pixels: the legend's first line, the height of each, where its text begins, and the most
/// that a letter takes on average.
const LEGEND_TOP: u32 = 64;
const LINE_HEIGHT: u32 = 26;
const KEY_WIDTH: u32 = 40;
const LETTER_WIDTH: u32 = 10;

#[derive(Clone, Copy)]
pub struct Style {
    pub rate: Rate,
    /// The lowest rate that is shown, if the user has chosen it.
    pub floor: Option<f64>,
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

pub fn draw(simulations: &[Results], style: Style) -> Result<String> {
    let (settings, all) = (&simulations[0].settings, Series::all(simulations, style.rate));
    let (rates, legend) = (rate_range(&all, style.floor), legend(&all));
    let points = simulations.iter().flat_map(|results| &results.results);
    let values = points.filter(|point| point.counts.frames > 0).map(|point| point.at);
    let (first, last) = (values.clone().reduce(f64::min), values.reduce(f64::max));
    let axis = Axis::new(settings.channel, first.unwrap_or(0.0), last.unwrap_or(1.0));
    let caption = match simulations {
        [_] => format!("{}, {} channel", code_name(&settings.code), settings.channel),
        _ => format!("{} codes, {} channel", simulations.len(), settings.channel),
    };

    let letters = legend.iter().map(|(.., label)| label.len() as u32).fold(13, u32::max);
    let height = CHART_SIZE.1.max(LEGEND_TOP + LINE_HEIGHT * legend.len() as u32);
    let (mut svg, width) = (String::new(), CHART_SIZE.0 + KEY_WIDTH + LETTER_WIDTH * letters);
    let root = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
    root.fill(&WHITE)?;
    let (left, right) = root.split_horizontally(CHART_SIZE.0);
    let mut chart = ChartBuilder::on(&left)
        .caption(caption, (FONT, 22))
        .margin(14)
        .x_label_area_size(50)
        .y_label_area_size(76)
        .build_cartesian_2d(axis.clone(), rates.clone().log_scale())?;
    chart
        .configure_mesh()
        .x_desc(settings.channel.quantity())
        .y_desc(if style.rate == Rate::Bits { "bit error rate" } else { "frame error rate" })
        .y_label_formatter(&|rate| format!("{rate:.0e}"))
        .x_max_light_lines(0)
        .y_labels(rates.start.log10().abs() as usize + 2)
        .light_line_style(BLACK.mix(0.05))
        .label_style((FONT, 17))
        .draw()?;

    for series in &all {
        draw_measured(&mut chart, &axis, series, rates.start)?;
    }
    for series in &all {
        let points =
            Vec::from_iter(series.theory.iter().map(|&(at, rate)| (axis.position(at), rate)));
        draw_theory(&mut chart, &points, theory_pen(series.pen), rates.start)?;
    }
    draw_legend(&right, &legend)?;
    root.present()?;
    drop(chart);
    drop((left, right, root));
    Ok(svg)
}

/// A darker shade shows on top of the measured curve.
fn theory_pen(measured: Pen) -> Pen {
    let RGBColor(red, green, blue) = measured.colour;
    let [red, green, blue] = [red, green, blue].map(|part| part / 3 * 2);
    Pen { colour: RGBColor(red, green, blue), width: 2 }
}

fn legend(all: &[Series]) -> Vec<(Key, Pen, String)> {
    let mut legend =
        Vec::from_iter(all.iter().map(|series| (Key::Measured, series.pen, series.name.clone())));
    for series in all.iter().filter(|series| !series.theory.is_empty()) {
        let kind = if series.theory_is_bound { "bound" } else { "theory" };
        legend.push((Key::Theory, theory_pen(series.pen), format!("{}, {kind}", series.name)));
    }
    if all.iter().any(|series| !series.upper_limits.is_empty()) {
        let pen = Pen { colour: RGBColor(128, 128, 128), width: 3 };
        legend.push((Key::UpperLimit, pen, "upper limit".into()));
    }
    legend
}

/// A curve with its intervals and its upper limits, as far as they lie above the chart's `floor`.
fn draw_measured(
    chart: &mut Chart<'_, '_>,
    axis: &Axis,
    series: &Series,
    floor: f64,
) -> Result<()> {
    let (pen, measured) =
        (series.pen, series.measured.iter().filter(|(_, rates)| rates[1] >= floor));
    let interval = |&(at, [low, rate, high]): &(f64, [f64; 3])| {
        let (x, width) = (axis.position(at), 2 * pen.radius());
        ErrorBar::new_vertical(x, low.max(floor), rate, high, pen.colour.filled(), width)
    };
    let limit = |&(at, high): &(f64, f64)| {
        EmptyElement::at((axis.position(at), high)) + upper_limit((0, 0), pen)
    };
    let line = measured.clone().map(|&(at, rates)| (axis.position(at), rates[1]));
    chart.draw_series(LineSeries::new(line, pen.line()))?;
    chart.draw_series(measured.map(interval))?;
    chart.draw_series(series.upper_limits.iter().filter(|(_, high)| *high >= floor).map(limit))?;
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
    for (y, (key, pen, label)) in (LEGEND_TOP as i32..).step_by(LINE_HEIGHT as usize).zip(legend) {
        let dash = |from, to| PathElement::new([(from, y), (to, y)], pen.line());
        match key {
            Key::Measured => {
                area.draw(&dash(0, 31))?;
                area.draw(&Circle::new((15, y), pen.radius(), pen.colour.filled()))?;
            }
            Key::Theory => [0, 12, 24].iter().try_for_each(|&x| area.draw(&dash(x, x + 7)))?,
            Key::UpperLimit => area.draw(&upper_limit((15, y - 5), *pen))?,
        }
        area.draw(&Text::new(label.as_str(), (KEY_WIDTH as i32, y - 6), (FONT, 17)))?;
    }
    Ok(())
}
