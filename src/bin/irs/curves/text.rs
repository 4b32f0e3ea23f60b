//! Results as lines of text.

use irs_codec::simulate::{ChannelKind, CodeSettings, Measurement, Part, Results};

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

pub fn table_header(results: &Results) -> String {
    let settings = &results.settings;
    let CodeSettings { poly, first_root, root_step, basis, .. } = &settings.code;
    let mut channel = format!("{}, at: {}", settings.channel, settings.channel.quantity());
    if settings.channel == ChannelKind::Bursts {
        channel += &format!(", mean length {}", settings.burst_length);
    }
    if settings.erasure_rate > 0.0 {
        channel += &format!(", erasure rate {}", settings.erasure_rate);
    }
    let limits = [
        settings.frames.map(|frames| format!("{frames} frames")),
        settings.failures.map(|failures| format!("{failures} failures")),
        settings.seconds.map(|seconds| format!("{seconds} s")),
    ];
    let limits = Some(joined(limits.iter().flatten(), " or ")).filter(|limits| !limits.is_empty());
    let part = if results.part == Part::WHOLE {
        String::new()
    } else {
        format!(", part {}", results.part)
    };
    format!(
        "# code     {}, poly {poly:#x}, first root {first_root}, root step {root_step}, {basis} basis\n\
         # channel  {channel}\n\
         # run      seed {}, risk 2^-{}, each point until {}{part}\n{}",
        code_name(&settings.code),
        settings.seed,
        settings.risk,
        limits.as_deref().unwrap_or("Ctrl-C"),
        aligned([
            "at", "decoder", "frames", "failed", "wrong", "FER", "95% low", "95% high", "theory",
            "BER", "MB/s"
        ]),
    )
}

pub fn table_row(measurement: &Measurement) -> String {
    let Measurement {
        at, decoder, counts, fer, fer_low, fer_high, theory, ber, throughput, ..
    } = measurement;
    let rate = |&rate: &f64| if rate == 0.0 { "0".into() } else { format!("{rate:.2e}") };
    aligned([
        at.to_string(),
        decoder.clone(),
        counts.frames.to_string(),
        counts.failed.to_string(),
        counts.wrong.to_string(),
        rate(fer),
        rate(fer_low),
        rate(fer_high),
        theory.as_ref().map_or("-".into(), rate),
        rate(ber),
        format!("{throughput:.0}"),
    ])
}

fn aligned(cells: [impl AsRef<str>; 11]) -> String {
    const WIDTHS: [usize; 11] = [7, 7, 10, 8, 6, 8, 8, 8, 9, 8, 6];
    joined(cells.iter().zip(WIDTHS).map(|(cell, width)| format!("{:>width$}", cell.as_ref())), " ")
        + "\n"
}
