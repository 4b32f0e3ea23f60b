//! What `decode` and `verify` share: their flags, their run, and their summary.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use irs_codec::receive::{Frame, Framing, Summary};
use irs_codec::stream::{DecodeJob, Emit, Observer, OnFailure, StreamError};
use irs_codec::text::ErasureFile;
use irs_codec::{Effort, Options, Strategy};
use tracing::warn;

use super::advice::{self, Advice};
use super::received::Received;
use super::report::ReportWriter;
use super::summary::{describe, is_text, word_warning};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::files::{Files, Output};
use crate::settings::Settings;
use crate::signal_flags::SignalFlags;
use crate::values::{choice, number, number_in};

/// How far a decoder may go.
#[derive(Args)]
#[command(next_help_heading = "Decoding")]
pub struct Limits {
    /// Let a row fail rather than correct more than T errors in it; erasures do not count
    #[arg(long, value_name = "T", value_parser = number::<usize>)]
    pub max_errors: Option<usize>,

    /// Past the classic radius, accept only what noise would pass with a chance below 2^−BITS; 0
    /// accepts anything
    #[arg(long, value_name = "BITS", default_value_t = Options::DEFAULT_RISK_BITS)]
    #[arg(value_parser = number_in(0..=1024u32))]
    pub risk: u32,

    /// How much work a frame of soft values gets if it fails at first
    #[arg(long, default_value_t, ignore_case = true, value_parser = choice::<Effort>())]
    pub effort: Effort,
}

#[derive(Args)]
#[command(next_help_heading = "Decoding")]
pub struct Decoding {
    /// The codeword file, or - for standard input
    #[arg(help_heading = None)]
    input: PathBuf,

    /// auto: the best there is; rows: the classic decoder; joint: one locator for all rows; power:
    /// virtual extension of low-rate rows
    #[arg(long, default_value_t, ignore_case = true, value_parser = choice::<Strategy>())]
    decoder: Strategy,

    /// Unreliable bytes of the input: lines of OFFSET or OFFSET LENGTH, or a GNU ddrescue mapfile
    #[arg(long, value_name = "FILE")]
    erasures: Option<PathBuf>,

    /// Write a JSON line for each frame, then the summary; - for standard output
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    signal: SignalFlags,

    #[command(flatten)]
    code: CodeFlags,
}

impl Decoding {
    /// Decodes the input. `writes` says what to write, and where, unless the frames are only
    /// checked.
    pub fn run(
        &self,
        settings: &Settings,
        writes: Option<(Emit, OnFailure, Option<&Path>)>,
    ) -> Result<Summary> {
        let named = self.code.names_a_code().then(|| self.signal.apply(self.code.framing()?));
        let named = named.transpose()?;
        let mut files = Files::default();
        let input = files.open(&self.input)?;
        let erasures = self.erasures.as_deref().map(|path| read_erasures(&mut files, path));
        let mut input = Received::new(input, erasures.transpose()?.unwrap_or_default(), settings)?;
        let mut output = writes.map(|(_, _, path)| files.create_binary(path)).transpose()?;
        let report = self.report.as_deref().map(|path| files.create(Some(path))).transpose()?;
        let framing = match named {
            Some(framing) => framing,
            None => advice::detect_framing(&mut input, &self.code, self.signal.hints(), settings)?,
        };
        // The report of a live run gets its name at once, so that it can be followed.
        let report =
            report.map(|report| if input.is_live() { report.publish() } else { Ok(report) });
        let mut report = report.transpose()?.map(ReportWriter::new);

        let mut job = self.job(framing, settings);
        job.erasures = input.erasures();
        if let Some((emit, on_failure, _)) = writes {
            (job.emit, job.on_failure) = (Some(emit), on_failure);
        }
        let outcome = run_job(&job, &mut input, output.as_mut(), report.as_mut());
        let sample = input.finish()?;
        let advice = || Advice::new(&self.input, &sample, &job.framing, settings);
        let summary = match outcome {
            Err(error @ StreamError::NoMarker(_)) => bail!("{error}; {}", advice().text),
            result => result?,
        };
        output.map(Output::finish).transpose()?;

        console::say(settings, describe(&summary));
        summary
            .warnings
            .iter()
            .for_each(|warning| warn!("{}", word_warning(warning, &job.framing)));
        if writes.is_none() && summary.bytes == 0 {
            warn!("the input is empty, so there was nothing to verify");
        }
        let loses_most = 10 * summary.failed > 9 * summary.frames;
        let is_heard = !settings.quiet || settings.strict || report.is_some();
        if is_heard && !is_text(&summary) && (loses_most || summary.slips > 0) {
            match advice() {
                Advice { text, names_other_flags: true } => warn!("{text}"),
                Advice { text, .. } if loses_most => console::say(settings, text),
                _ => (),
            }
        }
        report.map(|report| report.finish(&summary, console::warnings())).transpose()?;
        Ok(summary)
    }

    fn job(&self, framing: Framing, settings: &Settings) -> DecodeJob {
        let mut job = DecodeJob::new(framing);
        let code = job.framing.code();
        if self.decoder == Strategy::Power && code.power_radius() == code.classic_radius() {
            warn!(
                "the weakest row's rate is too high for --decoder power to gain; it needs a rate below 1/3"
            );
        }
        let options = job.options.strategy(self.decoder).backend(settings.backend);
        job.options = options
            .risk_bits(self.limits.risk)
            .effort(self.limits.effort)
            .max_errors(self.limits.max_errors.unwrap_or(usize::MAX));
        job.threads = settings.threads();
        job
    }
}

fn read_erasures(files: &mut Files, path: &Path) -> Result<ErasureFile> {
    let input = files.open(path)?;
    ErasureFile::read(input.file).context(input.name)
}

fn run_job(
    job: &DecodeJob,
    input: &mut Received,
    output: Option<&mut Output>,
    report: Option<&mut ReportWriter>,
) -> Result<Summary, StreamError> {
    let mut nowhere = io::sink();
    let output: &mut (dyn Write + Send) = output.map_or(&mut nowhere, |output| output);
    let mut observer =
        report.map(|report| move |frames: &mut dyn Iterator<Item = Frame<'_>>| report.add(frames));
    job.run(input, output, observer.as_mut().map(|observer| observer as &mut Observer<'_>))
}
