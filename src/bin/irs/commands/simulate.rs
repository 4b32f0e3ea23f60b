//! `irs simulate`

use std::sync::atomic::Ordering;

use anyhow::Result;
use clap::Args;
use clap::builder::PossibleValuesParser;
use irs_codec::Strategy;
use irs_codec::receive::Inner;
use irs_codec::simulate::{
    ChannelKind, Counts, Measurement, Part, Request, SOFT_DECODER, Simulation,
};
use strum::VariantArray;
use tracing::warn;

use super::shared::{ChannelFlags, Limits, Outcome};
use crate::code_flags::{self, CodeFlags};
use crate::curves::CurveFlags;
use crate::files::Files;
use crate::settings::Settings;
use crate::values::{Sweep, choice, number, number_in, real, sweep};
use crate::wording::{Counted, joined};
use crate::{console, interrupt};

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

    /// The channel's values: a list such as 20,22, or an inclusive range FROM:TO:STEP such as 20:26:1
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true, value_parser = sweep)]
    #[arg(help_heading = "Channel")]
    at: Option<Sweep>,

    /// The inner code of the channel viterbi: ccsds has the rate 1/2, and the others are punctured
    /// [default: ccsds, or the link's]
    #[arg(long, value_name = "CODE", ignore_case = true, value_parser = choice::<Inner>())]
    #[arg(help_heading = "Channel")]
    inner: Option<Inner>,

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

fn decoder_name() -> PossibleValuesParser {
    let names = Strategy::VARIANTS.iter().map(|&strategy| strategy.into()).chain([SOFT_DECODER]);
    PossibleValuesParser::new(names)
}

fn part(text: &str) -> Result<Part, String> {
    let (index, count) = text.split_once('/').ok_or("expected I/N, such as 0/8")?;
    let count = number_in(1..=Part::MOST)(count).map_err(|problem| format!("for N, {problem}"))?;
    let index = number_in(0..=count - 1)(index).map_err(|problem| format!("for I, {problem}"))?;
    Ok(Part { index, count })
}

impl Simulate {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let mut files = Files::default();
        let simulation = self.simulation(&mut files, settings)?;
        let mut results = simulation.empty_results();
        let (stop, points, decoders) = (
            interrupt::stop_gently(),
            results.settings.at.clone(),
            results.settings.decoders.clone(),
        );
        let mut writer = self.curves.begin(&mut files, &results)?;
        for (index, &at) in points.iter().enumerate() {
            let bar = console::progress_bar(
                settings,
                Some(TICKS),
                "{prefix} {wide_bar} {msg}; {eta} left",
            );
            bar.set_prefix(format!("at {at} ({} of {})", index + 1, points.len()));
            let measurements = simulation.run_point(at, stop, |share, counts| {
                bar.set_position((share * TICKS as f64) as u64);
                bar.set_message(live_counts(&decoders, counts));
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

    fn simulation(&self, files: &mut Files, settings: &Settings) -> Result<Simulation> {
        let framing = code_flags::framing(&self.code.0)?;
        let Sweep { values, doubts } = self.at.clone().unwrap_or_default();
        let Stop { frames, failures, seconds, part } = self.stop;
        let of_link =
            (self.channel.channel == ChannelKind::Viterbi).then_some(framing.signal().inner);
        let request = Request {
            channel: self.channel.choice(
                framing.code(),
                self.inner.or(of_link).unwrap_or_default(),
                files,
            )?,
            at: values,
            erasure_rate: self.erasure_rate,
            decoders: self.decoder.clone(),
            risk: self.limits.0.risk,
            max_errors: self.limits.0.max_errors,
            effort: self.limits.0.effort,
            seed: self.channel.seed,
            frames,
            failures,
            seconds,
            part,
        };
        let patterns = request.channel.patterns.as_ref().map(|patterns| patterns.frames());
        let simulation =
            Simulation::new(framing.code(), request, settings.backend, settings.threads())?;
        doubts.iter().for_each(|doubt| warn!("{doubt}"));
        if let Some(patterns) = patterns.filter(|&patterns| frames > Some(patterns)) {
            warn!("--errors has only {}, so no more are run", Counted(patterns, "frame"));
        }
        Ok(simulation)
    }
}

/// Such as `5000 frames, lost by rows 31, auto 2`.
fn live_counts(decoders: &[String], counts: &[Counts]) -> String {
    let losses =
        decoders.iter().zip(counts).map(|(name, counts)| format!("{name} {}", counts.lost()));
    format!("{} frames, lost by {}", counts[0].frames, joined(losses, ", "))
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
