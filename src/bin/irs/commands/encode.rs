//! `irs encode`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use irs_codec::stream::{self, Endpoint, Format, Reader, Writer};

use super::shared::{Destination, InputFormat, Outcome, OutputFormat};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::files::{Files, Output};
use crate::layout_flags::LayoutFlags;
use crate::settings::Settings;
use crate::signal_flags::Codes;
use crate::wording::Counted;

/// Add parity to data. To protect a file, use `irs file protect` instead: what encode writes has no
/// header and no checksum, so a hole or a cut in it can go unnoticed
#[derive(Args)]
#[command(after_help = "Example:\n  echo hello | irs encode --k 223 --depth 5 - -o hello.bin")]
pub struct Encode {
    /// The data, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    from: InputFormat,
    #[command(flatten)]
    to: OutputFormat,
    #[command(flatten)]
    code: CodeFlags,
    #[command(flatten)]
    layout: LayoutFlags,
    #[command(flatten)]
    codes: Codes,
}

impl Encode {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let (framing, from) = (self.layout.framing(&self.code)?, self.from.input_format);
        let framing =
            self.codes.apply(Format::Binary, framing, self.layout.parity_file.is_some())?;
        // The bits on the air have no lines.
        let has_no_lines = framing.is_coded() && from == Format::HexLines;
        let format = self.to.output_format.unwrap_or(if has_no_lines {
            Format::Hex
        } else {
            from.default_output()
        });
        let mut files = Files::default();
        let input = files.open(&self.input)?;
        let mut output = files.create_for(self.destination.output.as_deref(), format)?;
        let parity =
            self.layout.parity_file.as_deref().map(|path| files.create_for(Some(path), format));
        let mut parity = parity.transpose()?;

        let frames = {
            let mut input = console::byte_progress(settings, input.length).wrap_read(input.file);
            let input = Endpoint::new(&mut input as Reader<'_>, from);
            let parity = parity.as_mut().map(|parity| parity as Writer<'_>);
            let output = Endpoint { file: &mut output as Writer<'_>, parity, format };
            stream::encode(&framing, settings.backend, settings.threads(), input, output)?
        };
        parity.map(Output::finish).transpose()?;
        output.finish()?;
        console::say(settings, format_args!("{} encoded", Counted(frames, "frame")));
        Ok(Outcome::Good)
    }
}
