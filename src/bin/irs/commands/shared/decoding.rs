//! What `decode` and `verify` share: their flags, their run, and their summary.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::builder::TypedValueParser;
use clap::{Args, Command};
use irs_codec::receive::{Frame, Framing, Summary};
use irs_codec::stream::{
    DecodeJob, Emit, Endpoint, Format, Observer, OnFailure, Reader, StreamError, Writer,
};
use irs_codec::text::ErasureFile;
use irs_codec::{Error, Strategy};
use tracing::warn;

use super::advice::{self, Advice};
use super::input::DecodeInput;
use super::report::ReportWriter;
use super::summary::{describe, hint_for_text, is_text, word_warning};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::files::{Files, Output};
use crate::layout_flags::LayoutFlags;
use crate::settings::Settings;
use crate::signal_flags::SignalFlags;
use crate::spec_flags::flags;
use crate::values::number_in;

flags!(
    /// How far a decoder may go.
    Limits,
    |option| matches!(option.name, "max-errors" | "risk" | "effort"),
    |command: Command| command.mut_arg("risk", |flag| flag.value_parser(number_in(0..=1024u32).map(|bits| bits.to_string())))
);

flags!(Method, |option| matches!(option.name, "decoder" | "aligned"), |command| command);

#[derive(Args)]
#[command(next_help_heading = "Decoding")]
pub struct Decoding {
    /// The codeword file, or - for standard input
    #[arg(help_heading = None)]
    input: PathBuf,

    #[command(flatten)]
    method: Method,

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

    #[command(flatten)]
    layout: LayoutFlags,
}

/// What `decode` writes, and where.
#[derive(Clone, Copy)]
pub struct Writes<'a> {
    pub emit: Emit,
    pub on_failure: OnFailure,
    pub path: Option<&'a Path>,
    pub format: Option<Format>,
}

impl Decoding {
    /// Decodes the input. Without `writes`, the frames are only checked.
    pub fn run(&self, settings: &Settings, writes: Option<Writes<'_>>) -> Result<Summary> {
        let named = self.named_framing()?;
        let mut files = Files::default();
        let input = files.open(&self.input)?;
        let mut parity =
            self.layout.parity_file.as_deref().map(|path| files.open_once(path)).transpose()?;
        let erasures = self.erasures.as_deref().map(|path| read_erasures(&mut files, path));
        let mut input =
            DecodeInput::new(input, erasures.transpose()?.unwrap_or_default(), settings)?;
        let mut output = writes.map(|writes| files.create(writes.path)).transpose()?;
        let report = self.report.as_deref().map(|path| files.create(Some(path))).transpose()?;
        let (framing, from) = match named {
            Some(framing) => (framing, self.signal.format()),
            None => advice::detect_framing(
                &mut input,
                &self.layout.spec(&self.code),
                self.signal.hints(),
                settings,
            )?,
        };
        let to = writes.and_then(|writes| writes.format).unwrap_or(from.default_output());
        output.iter().try_for_each(|output| output.check_format(to))?;
        // The report of a live run gets its name at once, so that it can be followed.
        let report =
            report.map(|report| if input.is_live() { report.publish() } else { Ok(report) });
        let mut report = report.transpose()?.map(ReportWriter::new);

        let mut job = self.job(framing, settings);
        job.erasures = input.erasures();
        if let Some(writes) = writes {
            (job.emit, job.on_failure) = (Some(writes.emit), writes.on_failure);
        }
        let parity = parity.as_mut().map(|parity| &mut parity.file as Reader<'_>);
        let ends = Endpoint { file: &mut input as Reader<'_>, parity, format: from };
        let outcome = run_job(&job, ends, output.as_mut(), to, report.as_mut());
        let text_length =
            outcome.as_ref().ok().filter(|_| from.is_text()).map(|summary| summary.bytes);
        let sample = input.finish(text_length)?;
        let advice = || Advice::new(&self.input, &sample, (&job.framing, from), settings);
        let summary = match outcome {
            Err(error @ StreamError::NoMarker(_)) => bail!("{error}; {}", advice().text),
            Err(StreamError::Coding(error @ Error::SymbolOutsideField { .. })) => {
                bail!("{error}{}", hint_for_text(&sample, from))
            }
            result => result?,
        };
        output.map(Output::finish).transpose()?;

        console::say(settings, describe(&summary));
        summary
            .warnings
            .iter()
            .for_each(|warning| warn!("{}", word_warning(warning, &job.framing, from)));
        if writes.is_none() && summary.bytes == 0 {
            warn!("the input is empty, so there was nothing to verify");
        }
        let loses_most = 10 * summary.failed > 9 * summary.frames;
        let is_heard = !settings.quiet || settings.strict || report.is_some();
        // Without its parity, a file shows nothing of its code.
        let is_detectable = !is_text(&summary) && self.layout.parity_file.is_none();
        if is_heard && is_detectable && (loses_most || summary.slips > 0) {
            match advice() {
                Advice { text, names_other_flags: true } => warn!("{text}"),
                Advice { text, .. } if loses_most => console::say(settings, text),
                _ => (),
            }
        }
        report.map(|report| report.finish(&summary, console::warnings())).transpose()?;
        Ok(summary)
    }

    /// The framing that the flags name, unless it is to be detected.
    fn named_framing(&self) -> Result<Option<Framing>> {
        if !self.code.names_a_code() {
            return self.layout.check_detectable().map(|()| None);
        }
        let has_parity_file = self.layout.parity_file.is_some();
        self.signal.apply(self.layout.framing(&self.code)?, has_parity_file).map(Some)
    }

    fn job(&self, framing: Framing, settings: &Settings) -> DecodeJob {
        let spec = self.method.0.clone().or(self.limits.0.clone());
        let mut job = DecodeJob::new(framing.with_aligned(spec.aligned.is_some()));
        let code = job.framing.code();
        if spec.decoder == Some(Strategy::Power) && code.power_radius() == code.classic_radius() {
            warn!(
                "the weakest row's rate is too high for --decoder power to gain; it needs a rate below 1/3"
            );
        }
        job.options = spec.options().backend(settings.backend);
        job.threads = settings.threads();
        job
    }
}

pub fn read_erasures(files: &mut Files, path: &Path) -> Result<ErasureFile> {
    let input = files.open(path)?;
    ErasureFile::read(input.file).context(input.name)
}

fn run_job(
    job: &DecodeJob,
    input: Endpoint<Reader<'_>>,
    output: Option<&mut Output>,
    format: Format,
    report: Option<&mut ReportWriter>,
) -> Result<Summary, StreamError> {
    let mut nowhere = io::sink();
    let output: Writer<'_> = output.map_or(&mut nowhere, |output| output);
    let mut observer =
        report.map(|report| move |frames: &mut dyn Iterator<Item = Frame<'_>>| report.add(frames));
    let observer = observer.as_mut().map(|observer| observer as &mut Observer<'_>);
    job.run(input, Endpoint::new(output, format), observer)
}
