//! `irs corrupt`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use irs_codec::simulate::{self, Channel, Transmitter};
use irs_codec::stream::{Endpoint, Format, Reader, Writer};

use super::shared::{ChannelFlags, Destination, InputFormat, Outcome};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::files::Files;
use crate::layout_flags::LayoutFlags;
use crate::settings::Settings;
use crate::values::{choice, real};
use crate::wording::Counted;

/// Damage a codeword file as a channel would. Bytes outside the code pass unharmed, except among
/// soft values, and a parity file is left as it is
#[derive(Args)]
#[command(after_help = "Example:
  echo hello | irs encode --k 223 - -o hello.bin
  irs corrupt --k 223 --channel columns --at 9 hello.bin -o damaged.bin")]
pub struct Corrupt {
    /// The codeword file, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    channel: ChannelFlags,
    /// The channel's value
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, value_parser = real)]
    #[arg(help_heading = "Channel")]
    at: Option<f64>,
    #[command(flatten)]
    from: InputFormat,
    /// As --input-format; or s8, u8, s16, f32: a soft value for each bit on the air, for the channels
    /// awgn and viterbi [default: binary, or the input's if that is text]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    #[arg(value_parser = choice::<Format>(), help_heading = "Formats")]
    output_format: Option<Format>,
    /// Code the bits differentially before they become soft values
    #[arg(long, help_heading = "Channel")]
    nrzm: bool,
    #[command(flatten)]
    code: CodeFlags,
    #[command(flatten)]
    layout: LayoutFlags,
}

impl Corrupt {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let ChannelFlags { channel: kind, seed, .. } = self.channel;
        let (framing, from) = (self.layout.framing(&self.code)?, self.from.input_format);
        let format = self.output_format.unwrap_or(from.default_output());
        let mut files = Files::default();
        let choice = self.channel.choice(framing.code(), &mut files)?;
        let channel = Channel::new(framing.code(), &choice, choice.values(self.at.as_slice())?[0])?;
        ensure!(format.is_soft() || !self.nrzm, "--nrzm needs --output-format s8, u8 or f32");
        ensure!(
            !format.is_soft() || self.layout.parity_file.is_none(),
            "--output-format {format} does not go with --parity-file, since a signal has its parity in it"
        );
        let transmitter =
            format.is_soft().then(|| Transmitter::new(&channel, format.signal(), self.nrzm));
        let transmitter = transmitter.transpose().with_context(|| {
            format!("--output-format {format} does not go with --channel {kind} and this code")
        })?;
        let input = files.open(&self.input)?;
        let mut parity =
            self.layout.parity_file.as_deref().map(|path| files.open_once(path)).transpose()?;
        let mut output = files.create_for(self.destination.output.as_deref(), format)?;

        let frames = {
            let mut input = console::byte_progress(settings, input.length).wrap_read(input.file);
            let parity = parity.as_mut().map(|parity| &mut parity.file as Reader<'_>);
            let input = Endpoint { file: &mut input as Reader<'_>, parity, format: from };
            let (noise, threads, output) =
                ((&channel, seed), settings.threads(), &mut output as Writer<'_>);
            match transmitter {
                Some(transmitter) => transmitter.run(&framing, noise, threads, input, output)?,
                None => simulate::corrupt(
                    &framing,
                    noise,
                    threads,
                    input,
                    Endpoint::new(output, format),
                )?,
            }
        };
        output.finish()?;
        console::say(
            settings,
            format_args!("{} sent through the channel", Counted(frames, "frame")),
        );
        Ok(Outcome::Good)
    }
}
