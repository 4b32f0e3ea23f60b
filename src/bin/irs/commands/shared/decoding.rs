//! What `decode` and `verify` share: their flags, their run, and their summary.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::builder::TypedValueParser;
use clap::{Args, Command};
use irs_codec::detect::FormatHints;
use irs_codec::receive::{Frame, Framing, Packets, Summary};
use irs_codec::stream::{
    DecodeJob, Emit, Endpoint, Format, Observer, OnFailure, Reader, Recording, Remark, StreamError,
    Writer,
};
use irs_codec::text::ErasureFile;
use irs_codec::{Error, Strategy};
use tracing::warn;

use super::advice::Advice;
use super::detection::{Detection, detect_framing};
use super::input::DecodeInput;
use super::recordings::Recordings;
use super::report::ReportWriter;
use super::status::Status;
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

    /// Another recording of the same transmission, in any format. Frames that no recording gives
    /// alone are decoded from the sum of their values. It may be given several times
    #[arg(long, value_name = "FILE", conflicts_with = "parity_file")]
    combine: Vec<PathBuf>,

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
        let mut recordings = Recordings::open(&self.combine, &mut files, settings)?;
        let output = writes.map(|writes| files.create(writes.path)).transpose()?;
        let report = self.report.as_deref().map(|path| files.create(Some(path))).transpose()?;
        // The files of a live run get their names at once, so that they can be followed.
        let is_live = input.is_live();
        // Until the flags are found, any live input may be a pass.
        let is_pass = named.as_ref().map_or(is_live, |named| is_radio(named, is_live));
        let output = output.map(|file| if is_live { file.followed(is_pass) } else { Ok(file) });
        let report = report.map(|file| if is_live { file.publish() } else { Ok(file) });
        let (mut output, mut report) =
            (output.transpose()?, report.transpose()?.map(ReportWriter::new));
        let status = is_pass.then(|| Status::on(input.progress())).flatten();
        let (framing, from, passed_over) = match self.framing_of(&mut input, named, settings)? {
            Detection::Found { framing, format, passed_over } => (*framing, format, passed_over),
            Detection::Failed(message) => {
                return Err(without_frames(message, input.so_far().0, report));
            }
        };
        let to = writes.and_then(|writes| writes.format).unwrap_or(from.default_output());
        output.iter().try_for_each(|output| output.check_format(to))?;

        let status =
            status.or_else(|| is_radio(&framing, is_live).then(|| Status::on(input.progress()))?);
        let others = recordings.like(&framing, from, settings)?;
        let job = DecodeJob { erasures: input.erasures(), ..self.job(framing, writes, settings) };
        let (name, parity) =
            (input.name().to_owned(), parity.as_mut().map(|parity| &mut parity.file as Reader<'_>));
        let ends = Endpoint { file: &mut input as Reader<'_>, parity, format: from };
        let outcome =
            run_job(&job, (ends, others), (output.as_mut(), to), (report.as_mut(), status));
        let (outcome, remarks) = match outcome {
            Ok((summary, remarks)) => (Ok(summary), remarks),
            Err(error) => (Err(error), Vec::new()),
        };
        let text_length =
            outcome.as_ref().ok().filter(|_| from.is_text()).map(|summary| summary.bytes);
        let sample = input.finish(text_length)?;
        recordings.finish(&name, &remarks)?;
        let advice = || Advice::new(&self.input, &sample, (&job.framing, from), settings);
        let mut summary = match outcome {
            Err(error @ StreamError::NoMarker(bytes)) => {
                return Err(without_frames(format!("{error}; {}", advice().text), bytes, report));
            }
            Err(error @ StreamError::EmptyInput) => {
                return Err(without_frames(error.to_string(), 0, report));
            }
            Err(StreamError::Coding(error @ Error::SymbolOutsideField { .. })) => {
                bail!("{error}{}", hint_for_text(&sample, from))
            }
            result => result?,
        };
        output.map(Output::finish).transpose()?;
        summary.skipped_bits += 8 * passed_over;

        tell(&summary, (&job.framing, from), writes.is_none(), settings);
        // Without its parity, a file shows nothing of its code.
        if (!settings.quiet || settings.strict || report.is_some())
            && self.layout.parity_file.is_none()
        {
            advise(&summary, advice, settings);
        }
        report.map(|report| report.finish(&summary, console::warnings())).transpose()?;
        Ok(summary)
    }

    /// The framing that is detected, or the one that is named with what a WAV header adds to it.
    fn framing_of(
        &self,
        input: &mut DecodeInput,
        named: Option<Framing>,
        settings: &Settings,
    ) -> Result<Detection> {
        let given = self.layout.spec(&self.code);
        let Some(mut framing) = named else {
            return detect_framing(input, &given, self.signal.hints(), settings);
        };
        let (mut format, hints) = (self.signal.format(), self.signal.hints());
        if given.link.is_some() && hints.format.is_none() && self.layout.parity_file.is_none() {
            let may_be_decoded = self.signal.leaves_codes_open();
            let hints = FormatHints { format: None, may_be_decoded, backend: settings.backend };
            let (framing, format) = input.find_format(&framing, hints)?;
            console::say(settings, format_args!("using the detected format: {format}"));
            return Ok(Detection::Found { framing: Box::new(framing), format, passed_over: 0 });
        }
        if given.skip.is_none()
            && self.layout.parity_file.is_none()
            && self.signal.may_be_wav(&framing)
            && let Some(wav) = input.wav_header()?
            && let Some(own) = self.signal.format_in(wav, &framing)?
        {
            framing =
                self.signal.apply_with(own, framing.with_skip(wav.header_bytes as u64)?, false)?;
            format = own;
        }
        Ok(Detection::Found { framing: Box::new(framing), format, passed_over: 0 })
    }

    /// The framing that the flags name, unless it is to be detected.
    fn named_framing(&self) -> Result<Option<Framing>> {
        if !self.code.names_a_code() {
            return self.layout.check_detectable().map(|()| None);
        }
        let has_parity_file = self.layout.parity_file.is_some();
        self.signal.apply(self.layout.framing(&self.code)?, has_parity_file).map(Some)
    }

    fn job(&self, framing: Framing, writes: Option<Writes<'_>>, settings: &Settings) -> DecodeJob {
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
        if let Some(writes) = writes {
            (job.emit, job.on_failure) = (Some(writes.emit), writes.on_failure);
        }
        job
    }
}

/// Whether the input is likely to come from a receiver, whose user wants to see the signal's state.
fn is_radio(framing: &Framing, is_live: bool) -> bool {
    framing.is_coded() || framing.signal().is_soft() || (is_live && !framing.marker().is_empty())
}

/// Gives the summary and its warnings.
fn tell(
    summary: &Summary,
    (framing, format): (&Framing, Format),
    only_verifies: bool,
    settings: &Settings,
) {
    console::say(settings, describe(summary));
    summary.warnings.iter().for_each(|warning| warn!("{}", word_warning(warning, framing, format)));
    if only_verifies && summary.bytes == 0 {
        warn!("the input is empty, so there was nothing to verify");
    }
}

/// Looks for other flags after a run that has lost nearly every frame, or its lock.
fn advise(summary: &Summary, advice: impl Fn() -> Advice, settings: &Settings) {
    let loses_most = 10 * summary.failed > 9 * summary.frames;
    if !is_text(summary) && (loses_most || summary.slips > 0) {
        match advice() {
            Advice { text, names_other_flags: true } => warn!("{text}"),
            Advice { text, .. } if loses_most => console::say(settings, text),
            _ => (),
        }
    }
}

/// The error for an input in which no frame was found. A pass without a signal still gets its report.
fn without_frames(message: String, bytes: u64, report: Option<ReportWriter>) -> anyhow::Error {
    let mut summary = Summary::default();
    summary.skipped_bits = 8 * bytes;
    let warnings = [console::warnings(), vec![message.clone()]].concat();
    report
        .and_then(|report| report.finish(&summary, warnings).err())
        .unwrap_or_else(|| anyhow::Error::msg(message))
}

pub fn read_erasures(files: &mut Files, path: &Path) -> Result<ErasureFile> {
    let input = files.open(path)?;
    ErasureFile::read(input.file).context(input.name)
}

fn run_job(
    job: &DecodeJob,
    (input, others): (Endpoint<Reader<'_>>, Vec<Recording<'_>>),
    (output, format): (Option<&mut Output>, Format),
    (mut report, status): (Option<&mut ReportWriter>, Option<Status>),
) -> Result<(Summary, Vec<Remark>), StreamError> {
    let (code, mut nowhere) = (job.framing.code(), io::sink());
    let output = Endpoint::new(output.map_or(&mut nowhere as Writer<'_>, |output| output), format);
    if let Some(report) = report.as_mut().filter(|_| job.framing.packets() != Packets::None) {
        report.packet_parity = Some(code.frame_bytes() - code.data_bytes());
    }
    let is_observed = report.is_some() || status.is_some();
    let mut observe = |frames: &mut dyn Iterator<Item = Frame<'_>>| {
        let frames = Vec::from_iter(frames);
        status.iter().for_each(|status| status.add(&frames));
        report.as_mut().map_or(Ok(()), |report| report.add(&mut frames.into_iter()))
    };
    let observer = is_observed.then_some(&mut observe as &mut Observer<'_>);
    match others.is_empty() {
        true => Ok((job.run(input, output, observer)?, Vec::new())),
        false => job.combine(input, others, output, observer),
    }
}
