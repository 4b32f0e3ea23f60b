//! Which split of the parity among the rows does best behind the inner code. The runs are seeded,
//! so the counts are the same on any machine. This also draws `docs/splits.svg`.

mod common;

use std::process::Command;

use common::{print_header, print_row};
use plotters::prelude::*;

/// Each depth, the Eb/N0 at which its splits are compared, and the parities of its strong row.
const DEPTHS: [(usize, f64, [usize; 3]); 3] =
    [(4, 1.4, [52, 58, 64]), (5, 1.35, [56, 62, 68]), (8, 1.25, [64, 72, 80])];
const WEAK_ROWS: [usize; 4] = [10, 12, 14, 16];

/// The parity of each row, with 32 on average. A strong row decodes first. The medium ones lie as
/// far from it as they can, and each weak one lies between two that are pinned before it.
fn split(depth: usize, strong: usize, weak: usize) -> Vec<usize> {
    let rest = 32 * depth - strong - depth / 2 * weak;
    match depth {
        4 => vec![strong, weak, rest, weak],
        5 => vec![strong, weak, rest - 2 * (rest / 5), weak, 2 * (rest / 5)],
        _ => {
            let medium = 2 * (rest / 8);
            vec![strong, weak, medium, weak, rest - 2 * medium, weak, medium, weak]
        }
    }
}

/// The value of `--k` for these parities.
fn flag(parities: &[usize]) -> String {
    parities.iter().map(|parity| (255 - parity).to_string()).collect::<Vec<_>>().join(",")
}

/// The frames that were sent and those that were lost. None may be wrong.
fn simulate(parities: &[usize], decibels: f64, limits: &str) -> (u64, u64) {
    let channel = format!("--channel viterbi --at {decibels} --decoder soft --format json -q");
    let arguments = format!("simulate --k {} {channel} {limits}", flag(parities));
    let output = Command::new(env!("CARGO_BIN_EXE_irs")).args(arguments.split(' ')).output();
    let json: serde_json::Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
    let count = |key: &str| json["results"][0][key].as_u64().unwrap();
    assert_eq!(count("wrong"), 0);
    (count("frames"), count("failed"))
}

fn best_split(depth: usize, decibels: f64, strong_rows: [usize; 3]) -> Vec<usize> {
    print_header(&format!("Depth {depth} at {decibels} dB"), &["`--k`", "lost of 1,500"]);
    let candidates =
        strong_rows.into_iter().flat_map(|strong| WEAK_ROWS.map(|weak| split(depth, strong, weak)));
    let lost = |parities: &Vec<usize>| {
        let (_, lost) = simulate(parities, decibels, "--frames 1500 --failures 0");
        print_row(&flag(parities), [lost.to_string()]);
        lost
    };
    candidates.min_by_key(lost).unwrap()
}

/// The frame error rate at each Eb/N0, until too few frames are lost to tell.
fn curve(parities: &[usize], first_tenth: u32) -> Vec<(f64, f64)> {
    print_header(&format!("`--k {}`", flag(parities)), &["Eb/N0", "frames", "lost"]);
    let mut points = Vec::new();
    for decibels in (first_tenth..).map(|tenth| f64::from(tenth) / 10.0) {
        let (frames, lost) = simulate(parities, decibels, "--frames 12000 --failures 40");
        print_row(&decibels.to_string(), [frames, lost].map(|count| count.to_string()));
        points.extend((lost > 0).then_some((decibels, lost as f64 / frames as f64)));
        if 1000 * lost < frames {
            break;
        }
    }
    points
}

fn draw(curves: &[(String, Vec<(f64, f64)>)]) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/splits.svg");
    let area = SVGBackend::new(path, (800, 520)).into_drawing_area();
    area.fill(&WHITE).unwrap();
    let mut chart = ChartBuilder::on(&area)
        .caption("The same overall rate, split among the rows", ("sans-serif", 20))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(1.05..1.85, (5e-5..1.0).log_scale())
        .unwrap();
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .label_style(("sans-serif", 14))
        .y_label_formatter(&|rate| format!("{rate:.0e}"));
    mesh.x_desc("Eb/N0 in dB").y_desc("frame error rate").draw().unwrap();
    let colours = [BLACK, RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];
    for ((name, points), colour) in curves.iter().zip(colours) {
        let style = colour.filled().stroke_width(2);
        let line = chart.draw_series(LineSeries::new(points.clone(), style).point_size(3)).unwrap();
        line.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::LowerLeft).label_font(("sans-serif", 14));
    legend.background_style(WHITE).border_style(BLACK).draw().unwrap();
    area.present().unwrap();
}

fn main() {
    let mut curves = vec![("depth 5, equal rows".to_string(), curve(&[32; 5], 14))];
    for (depth, decibels, strong_rows) in DEPTHS {
        let best = best_split(depth, decibels, strong_rows);
        curves.push((format!("--k {}", flag(&best)), curve(&best, (10.0 * decibels) as u32 - 1)));
    }
    draw(&curves);
}
