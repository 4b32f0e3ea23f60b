//! `irs explain`

mod text;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use irs_codec::Status;
use irs_codec::explain::{Explanation, Verdict};
use irs_codec::stream::{DecodeJob, Endpoint, PickedFrame, Reader};
use tracing::warn;

use super::shared::{DecodeInput, Destination, Outcome, TextFormat, read_erasures};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::files::Files;
use crate::layout_flags::LayoutFlags;
use crate::settings::Settings;
use crate::signal_flags::SignalFlags;
use crate::spec_flags::flags;
use crate::values::number;
use crate::wording::json_line;

flags!(Method, |option| matches!(option.name, "risk" | "aligned"), |command| command);

/// Show a frame's way through the decoder: syndromes, locator, bad columns and errors
#[derive(Args)]
#[command(after_help = "Example:
  echo hello | irs encode --k 251 - | tr h j | irs explain --k 251 -")]
pub struct Explain {
    /// The codeword file, or - for standard input
    input: PathBuf,

    /// The frame to explain, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = number::<u64>)]
    frame: u64,

    /// Take only this row, counted from 0, as a classic decoder does
    #[arg(long, value_name = "N", value_parser = number::<usize>)]
    row: Option<usize>,

    /// Unreliable bytes of the input: lines of OFFSET or OFFSET LENGTH, or a GNU ddrescue mapfile
    #[arg(long, value_name = "FILE")]
    erasures: Option<PathBuf>,

    /// How the explanation is written [default: json if OUT ends in .json, else text]
    #[arg(long, ignore_case = true)]
    format: Option<TextFormat>,

    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    signal: SignalFlags,
    #[command(flatten)]
    code: CodeFlags,
    #[command(flatten)]
    layout: LayoutFlags,
}

impl Explain {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let framing = self.layout.framing(&self.code)?;
        let framing = self.signal.apply(framing, self.layout.parity_file.is_some())?;
        // Without markers, a frame's number says where it lies.
        let is_aligned = framing.marker().is_empty() || self.method.0.aligned.is_some();
        let mut job = DecodeJob::new(framing.with_aligned(is_aligned));
        job.options = self.method.0.options().backend(settings.backend);
        let mut files = Files::default();
        let frame = self.pick(&mut job, &mut files, settings)?;
        let code = job.framing.code();
        let explanation =
            Explanation::new(code, job.options, &frame.received, &frame.erased, self.row)
                .with_context(|| format!("cannot explain frame {}", self.frame))?;

        let text = match self.destination.format(self.format) {
            TextFormat::Text => text::describe(code, &explanation),
            TextFormat::Json => json_line(explanation.to_json()),
        };
        files.create(self.destination.output.as_deref())?.finish_with(&text)?;
        compare_with_decode(&explanation, &frame, settings);
        Ok(Outcome::good_if(explanation.failure.is_none()))
    }

    fn pick(
        &self,
        job: &mut DecodeJob,
        files: &mut Files,
        settings: &Settings,
    ) -> Result<PickedFrame> {
        let input = files.open(&self.input)?;
        let parity = self.layout.parity_file.as_deref().map(|path| files.open_once(path));
        let mut parity = parity.transpose()?;
        let erasures = self.erasures.as_deref().map(|path| read_erasures(files, path));
        let mut input =
            DecodeInput::new(input, erasures.transpose()?.unwrap_or_default(), settings)?;
        job.erasures = input.erasures();
        let parity = parity.as_mut().map(|parity| &mut parity.file as Reader<'_>);
        let ends =
            Endpoint { file: &mut input as Reader<'_>, parity, format: self.signal.format() };
        Ok(job.pick(ends, self.frame)?)
    }
}

/// Says where `irs decode` comes to another end than one run of the pipeline.
fn compare_with_decode(explanation: &Explanation, frame: &PickedFrame, settings: &Settings) {
    let Verdict { status, rung, lacked_evidence, agrees } = explanation.verdict;
    let rung = rung.map_or(String::new(), |rung| format!(", by the rung '{rung}'"));
    match (explanation.status(), agrees) {
        (Status::Failed, true) if frame.is_good => {
            console::say(settings, "irs decode corrects this frame from its soft values");
        }
        (Status::Failed, false) => console::say(
            settings,
            format_args!("irs decode tries more than this, and corrects what fails here{rung}"),
        ),
        (_, false) if lacked_evidence => warn!(
            "irs decode refuses this answer, since noise could give one as good; --risk 0 accepts it"
        ),
        (_, false) => {
            warn!("irs decode comes to another result{rung}, so these errors may be wrong")
        }
        _ if status != Status::Failed && !frame.is_good => match frame.doubt {
            Some(doubt) => {
                warn!("irs decode refuses this frame, since the accident '{doubt}' explains it too")
            }
            None => warn!("irs decode loses this frame, since it is not sure where the frame lies"),
        },
        _ => (),
    }
}
