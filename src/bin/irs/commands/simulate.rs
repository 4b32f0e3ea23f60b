//! `irs simulate`

use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use irs_codec::Strategy;
use irs_codec::simulate::{
    self, ChannelKind, Counts, Measurement, Part, Results, SOFT_DECODER, Simulation,
};
use strum::VariantArray;
use tracing::warn;

use super::shared::{ChannelFlags, Limits, Outcome};
use crate::code_flags::{self, CodeFlags};
use crate::curves::CurveFlags;
use crate::files::Files;
use crate::settings::Settings;
use crate::values::{number, number_in, real, sweep};
use crate::wording::joined;
use crate::{console, interrupt};

const DEFAULT_FAILURES: u64 = 100;

/// With no limit given, a point where nothing fails must still end.
const DEFAULT_FRAMES: u64 = 1_000_000;
const DEFAULT_BYTES: u64 = 2 << 30;

/// The steps of the progress bar.
const TICKS: u64 = 10_000;

/// Measure frame error rates on a channel
#[derive(Args)]
#[command(
    after_help = "Example:\n  irs simulate --k 223 --depth 3 --channel columns --at 23:25:1 --decoder rows,joint"
)]
pub struct Simulate {
    #[command(flatten)]
    channel: ChannelFlags,

    /// The channel's values: a list such as 20,22, or an inclusive range such as 20:26:1
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true, value_parser = sweep)]
    #[arg(help_heading = "Channel")]
    at: Box<[f64]>,

    /// The probability that a symbol is erased too, and the decoder told so
    #[arg(long, value_name = "P", default_value_t = 0.0, allow_negative_numbers = true)]
    #[arg(value_parser = real, help_heading = "Channel")]
    erasure_rate: f64,

    #[command(flatten)]
    stop: Stop,

    /// The decoders; each gets the same damaged frames. soft is auto with the soft values of the
    /// same noise, on awgn and viterbi
    #[arg(
        long,
        value_name = "D[,D...]",
        default_value = "auto",
        value_delimiter = ',',
        ignore_case = true
    )]
    #[arg(value_parser = decoder_name(), help_heading = "Decoding")]
    decoder: Vec<String>,

    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    curves: CurveFlags,
    #[command(flatten)]
    code: CodeFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Length of a point")]
struct Stop {
    /// At most this many frames [default, if no limit is given: a million, or 2 GiB of them]
    #[arg(long, value_name = "N", value_parser = number_in(1..=Counts::MOST_FRAMES))]
    frames: Option<u64>,

    /// Until every decoder has lost this many frames; 0 for no such limit [default: 100]
    #[arg(long, value_name = "N", value_parser = number::<u64>)]
    failures: Option<u64>,

    /// At most this many seconds; the numbers then depend on the machine
    #[arg(long, value_name = "S", value_parser = real)]
    seconds: Option<f64>,

    /// Run only every Nth block of frames, from block I, which counts from 0; see `irs merge`
    #[arg(long, value_name = "I/N", default_value = "0/1", value_parser = part)]
    part: Part,
}

fn decoder_name() -> impl TypedValueParser<Value = String> {
    let names = Strategy::VARIANTS.iter().map(|&strategy| strategy.into()).chain([SOFT_DECODER]);
    PossibleValuesParser::new(names).map(|name| name.to_lowercase())
}

fn part(text: &str) -> Result<Part, String> {
    let (index, count) = text.split_once('/').ok_or("expected I/N, such as 0/8")?;
    let count = number_in(1..=Part::MOST)(count).map_err(|problem| format!("for N, {problem}"))?;
    let index = number_in(0..=count - 1)(index).map_err(|problem| format!("for I, {problem}"))?;
    Ok(Part { index, count })
}

impl Simulate {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let simulation = self.simulation(settings)?;
        let mut results = Results::new(simulation.settings().clone(), self.stop.part);
        let stop = interrupt::stop_gently();
        let mut writer = self.curves.begin(&mut Files::default(), &results)?;
        for (index, &at) in self.at.iter().enumerate() {
            let bar = console::progress_bar(
                settings,
                Some(TICKS),
                "{prefix} {wide_bar} {msg}, {eta} left",
            );
            bar.set_prefix(format!("at {at} ({} of {})", index + 1, self.at.len()));
            let measurements = simulation.run_point(at, stop, |share, counts| {
                bar.set_position((share * TICKS as f64) as u64);
                bar.set_message(format!(
                    "{} frames, {} lost",
                    counts[0].frames,
                    joined(counts.iter().map(Counts::lost), "/")
                ));
            })?;
            drop(bar);
            writer.add(&measurements)?;
            measurements.iter().for_each(explain_refusals);
            results.results.extend(measurements);
            if stop.load(Ordering::Relaxed) {
                results.interrupted = true;
                console::say(settings, "interrupted; the results are those measured so far");
                break;
            }
        }
        writer.finish(&results)?;
        Ok(Outcome::Good)
    }

    fn simulation(&self, settings: &Settings) -> Result<Simulation> {
        let framing = code_flags::framing(&self.code.0)?;
        let Stop { frames, failures, seconds, part } = self.stop;
        let has_limit =
            frames.is_some() || seconds.is_some() || failures.is_some_and(|limit| limit > 0);
        let default_frames =
            DEFAULT_FRAMES.min(DEFAULT_BYTES / framing.code().frame_bytes() as u64);
        let distinct = self
            .decoder
            .iter()
            .enumerate()
            .filter(|(i, decoder)| !self.decoder[..*i].contains(decoder));
        let has_soft = self.decoder.iter().any(|name| name == SOFT_DECODER);
        let channel = self.channel.channel;
        ensure!(
            !has_soft || matches!(channel, ChannelKind::Awgn | ChannelKind::Viterbi),
            "--decoder soft needs --channel awgn or viterbi, since --channel {channel} has no soft values"
        );
        let risk = self.limits.0.risk.unwrap_or_else(|| framing.code().default_risk_bits());
        let default_varies =
            self.erasure_rate > 0.0 || (has_soft && risk != irs_codec::Options::DEFAULT_RISK_BITS);
        let wanted = simulate::Settings {
            code: framing.code().into(),
            channel,
            at: self.at.to_vec(),
            burst_length: self.channel.burst_length,
            erasure_rate: self.erasure_rate,
            decoders: distinct.map(|(_, decoder)| decoder.to_string()).collect(),
            risk,
            default_risk: self.limits.0.risk.is_none() && default_varies,
            max_errors: self.limits.0.max_errors,
            effort: has_soft.then(|| self.limits.0.effort.unwrap_or_default().to_string()),
            seed: self.channel.seed,
            frames: if has_limit { frames } else { Some(default_frames) },
            failures: Some(failures.unwrap_or(DEFAULT_FAILURES)).filter(|&limit| limit > 0),
            seconds,
        };
        Ok(Simulation::new(framing.code(), wanted, part, settings.backend, settings.threads())?)
    }
}

/// The textbook's decoders ask for no evidence, so their bounds and radii do not count refusals.
fn explain_refusals(measurement: &Measurement) {
    let Measurement { at, decoder, counts, .. } = measurement;
    if decoder != "auto" && decoder != SOFT_DECODER && 2 * counts.lacked_evidence > counts.failed {
        let refused = counts.lacked_evidence;
        warn!(
            "at {at}, {decoder} refused {refused} answers for lack of evidence; --risk 0 gives the textbook decoder"
        );
    }
}
