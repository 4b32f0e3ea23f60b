//! Results as lines of text.

use irs_codec::simulate::{ChannelKind, CodeSettings, Measurement, Part, Results};

use super::labels;
use crate::wording::joined;

pub const CSV_HEADER: &str =
    "channel,at,decoder,frames,failed,wrong,fer,fer_low,fer_high,theory,ber,throughput\n";

pub fn csv_row(measurement: &Measurement) -> String {
    let Measurement {
        channel,
        at,
        decoder,
        counts,
        fer,
        fer_low,
        fer_high,
        theory,
        ber,
        throughput,
        ..
    } = measurement;
    let theory = theory.map_or(String::new(), |theory| format!("{theory:.6e}"));
    format!(
        "{channel},{at},{decoder},{},{},{},{fer:.6e},{fer_low:.6e},{fer_high:.6e},{theory},{ber:.6e},{throughput:.1}\n",
        counts.frames, counts.failed, counts.wrong,
    )
}

/// Such as `RS(255, 215/223/231) at depth 3`.
pub fn code_name(code: &CodeSettings) -> String {
    format!("RS({}, {}) at depth {}", code.n, joined(&code.k, "/"), code.depth)
}

/// The width of a terminal, which the table keeps to.
const LINE_WIDTH: usize = 80;

/// The titles of the table's columns, and their widths. `low` and `high` are the FER's interval.
const COLUMNS: [(&str, usize); 11] = [
    ("at", 6),
    ("decoder", 7),
    ("frames", 8),
    ("failed", 7),
    ("wrong", 5),
    ("FER", 7),
    ("low", 6),
    ("high", 6),
    ("theory", 8),
    ("BER", 6),
    ("MB/s", 4),
];

pub fn table_header(results: &Results) -> String {
    let settings = &results.settings;
    let CodeSettings { poly, first_root, root_step, basis, .. } = &settings.code;
    let code = [
        code_name(&settings.code),
        format!("poly {poly:#x}"),
        format!("first root {first_root}"),
        format!("root step {root_step}"),
        format!("{basis} basis"),
    ];

    let mut channel = vec![format!("{}, at: {}", settings.channel, settings.channel.quantity())];
    channel.extend(settings.inner.as_ref().map(|inner| format!("inner code {inner}")));
    if settings.channel == ChannelKind::Bursts {
        channel.push(format!("mean length {}", settings.burst_length));
    }
    channel.extend(
        settings.errors.map(|errors| {
            format!("{} patterns with the CRC-32 {:08x}", errors.frames, errors.crc32)
        }),
    );
    if settings.erasure_rate > 0.0 {
        channel.push(format!("erasure rate {}", settings.erasure_rate));
    }

    let limits = [
        settings.frames.map(|frames| format!("{frames} frames")),
        settings.failures.map(|failures| format!("{failures} failures")),
        settings.seconds.map(|seconds| format!("{seconds} s")),
    ];
    let limits = Some(joined(limits.iter().flatten(), " or ")).filter(|limits| !limits.is_empty());
    let mut run = vec![
        format!("seed {}", settings.seed),
        format!("risk 2^-{}", settings.risk),
        format!("each point until {}", limits.as_deref().unwrap_or("Ctrl-C")),
    ];
    if results.part != Part::WHOLE {
        run.push(format!("part {}", results.part));
    }

    [
        comment("code", &code),
        comment("channel", &channel),
        comment("run", &run),
        explanation_of_rates(),
        aligned(COLUMNS.map(|(title, _)| title), COLUMNS),
    ]
    .concat()
}

fn explanation_of_rates() -> String {
    comment("FER", &["frame error rate, with its 95% interval from low to high".into()])
}

/// Each code gets a number, which takes the place of the speed. The codes stand together at each
/// value of the channel.
pub fn comparison_table(simulations: &[Results]) -> String {
    let mut columns = COLUMNS;
    columns.rotate_right(1);
    columns[0] = ("code", 4);
    let mut text = String::new();
    for (number, label) in (1..).zip(labels::full(simulations)) {
        text += &comment(&format!("code {number}"), &[label]);
    }
    let channel = simulations[0].settings.channel;
    text += &comment("channel", &[format!("{channel}, at: {}", channel.quantity())]);
    text += &(explanation_of_rates() + &aligned(columns.map(|(title, _)| title), columns));
    let numbered = (1..).zip(simulations).flat_map(|(number, results)| {
        results.results.iter().map(move |measurement| (number, measurement))
    });
    let mut numbered: Vec<(usize, &Measurement)> = numbered.collect();
    numbered.sort_by(|(_, a), (_, b)| a.at.total_cmp(&b.at));
    for (number, measurement) in numbered {
        let mut cells = cells(measurement);
        cells.rotate_right(1);
        cells[0] = number.to_string();
        text += &aligned(cells, columns);
    }
    text
}

pub fn comparison_csv(simulations: &[Results]) -> String {
    let rows =
        labels::full(simulations).into_iter().zip(simulations).flat_map(|(label, results)| {
            results
                .results
                .iter()
                .map(move |measurement| format!("{label},{}", csv_row(measurement)))
        });
    format!("code,{CSV_HEADER}{}", String::from_iter(rows))
}

/// A titled list, on as many lines as it needs.
fn comment(title: &str, items: &[String]) -> String {
    let (mut text, mut line) = (String::new(), format!("# {title:<8}"));
    for (index, item) in items.iter().enumerate() {
        let comma = if index + 1 < items.len() { "," } else { "" };
        let item = format!(" {item}{comma}");
        if index > 0 && line.len() + item.len() > LINE_WIDTH {
            text += &format!("{line}\n");
            line = format!("# {:<8}", "");
        }
        line += &item;
    }
    text + &line + "\n"
}

pub fn table_row(measurement: &Measurement) -> String {
    aligned(cells(measurement), COLUMNS)
}

fn cells(measurement: &Measurement) -> [String; 11] {
    let Measurement { at, decoder, counts, fer, fer_low, fer_high, theory, ber, .. } = measurement;
    let rate = |&rate: &f64, decimals: usize| {
        if rate == 0.0 { "0".into() } else { format!("{rate:.decimals$e}") }
    };
    let speed_decimals = match measurement.throughput {
        ..0.995 => 2,
        ..9.95 => 1,
        _ => 0,
    };
    [
        at.to_string(),
        decoder.clone(),
        counts.frames.to_string(),
        counts.failed.to_string(),
        counts.wrong.to_string(),
        rate(fer, 2),
        rate(fer_low, 1),
        rate(fer_high, 1),
        theory.map_or("-".into(), |theory| rate(&theory, 2)),
        rate(ber, 1),
        format!("{:.speed_decimals$}", measurement.throughput),
    ]
}

/// Each cell ends at the right edge of its column. If one is too wide for that, the next ones give
/// up their padding, so that the line does not grow.
fn aligned(cells: [impl AsRef<str>; 11], columns: [(&str, usize); 11]) -> String {
    let (mut line, mut edge) = (String::new(), 0);
    for (cell, (_, width)) in cells.iter().zip(columns) {
        let gap = usize::from(edge > 0);
        edge += gap + width;
        let padding = edge.saturating_sub(line.len() + cell.as_ref().len()).max(gap);
        line += &" ".repeat(padding);
        line += cell.as_ref();
    }
    line + "\n"
}
