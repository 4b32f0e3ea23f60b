//! What `decode` and `verify` share: their flags, their run, and their summary.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use irs_codec::stream::{DecodeJob, Emit, Erasures, OnFailure, StreamError, Summary};
use irs_codec::{Options, Strategy};
use tracing::warn;

use super::advice::advice;
use crate::code_flags::CodeFlags;
use crate::console;
use crate::files::{Files, Output};
use crate::settings::Settings;
use crate::values::{choice, number, number_in};
use crate::wording::Counted;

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
        let mut job = self.job(settings)?;
        let mut files = Files::default();
        let input = files.open(&self.input)?;
        if let Some(path) = &self.erasures {
            let (text, name) = files.read_text(path)?;
            job.erasures = Erasures::parse(&text).context(name)?;
            input.length.map(|length| job.erasures.check_within(length)).transpose()?;
        }
        let mut output = None;
        if let Some((emit, on_failure, path)) = writes {
            (job.emit, job.on_failure) = (Some(emit), on_failure);
            output = Some(files.create_binary(path)?);
        }
        let mut report = self.report.as_deref().map(|path| files.create(Some(path))).transpose()?;

        let reader = console::byte_progress(settings, input.length).wrap_read(input.file);
        let mut nowhere = io::sink();
        let writer = output.as_mut().map_or(&mut nowhere as _, as_writer);
        let advise = || advice(&self.input, &job.framing, settings);
        let summary = match job.run(reader, writer, report.as_mut().map(as_writer)) {
            Err(error @ StreamError::NoMarker(_)) => bail!("{error}; {}", advise()),
            result => result?,
        };
        output.into_iter().chain(report).try_for_each(Output::finish)?;
        console::say(settings, describe(&summary));
        if !settings.quiet && 10 * summary.failed > 9 * summary.frames {
            console::say(settings, advise());
        }
        Ok(summary)
    }

    fn job(&self, settings: &Settings) -> Result<DecodeJob> {
        let mut job = DecodeJob::new(self.code.framing()?);
        let code = job.framing.code();
        if self.decoder == Strategy::Power && code.power_radius() == code.classic_radius() {
            warn!(
                "the weakest row's rate is too high for --decoder power to gain; it needs a rate below 1/3"
            );
        }
        let options = job.options.strategy(self.decoder).backend(settings.backend);
        job.options = options
            .risk_bits(self.limits.risk)
            .max_errors(self.limits.max_errors.unwrap_or(usize::MAX));
        job.threads = settings.threads();
        Ok(job)
    }
}

fn as_writer(output: &mut Output) -> &mut (dyn Write + Send) {
    output
}

fn describe(summary: &Summary) -> String {
    let &Summary { frames, clean, corrected, failed, skipped_bits, .. } = summary;
    let mut lines = vec![format!(
        "{}: {clean} clean, {corrected} corrected ({}), {failed} lost; a classic decoder would have lost {}",
        Counted(frames, "frame"),
        Counted(summary.symbols_corrected, "symbol"),
        failed + summary.beyond_classic,
    )];
    if skipped_bits > 0 {
        let (bytes, bits) = (Counted(skipped_bits / 8, "byte"), Counted(skipped_bits % 8, "bit"));
        lines.push(format!("skipped {bytes} and {bits} outside the frames"));
    }
    if summary.inverted > 0 {
        lines.push(format!("{} had inverted polarity", Counted(summary.inverted, "frame")));
    }
    if summary.cut_off {
        lines.push("the last frame is cut off, and counts as lost".into());
    }
    if summary.lacked_evidence > 0 {
        let refused = Counted(summary.lacked_evidence, "lost frame");
        lines.push(format!(
            "{refused} had an answer with too little evidence; a lower --risk accepts more, \
             and more that is wrong"
        ));
    }
    lines.join("\n")
}
