//! `irs corrupt`

use std::io::{Cursor, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use irs_codec::receive::{Framing, Inner, Packets, Signal};
use irs_codec::simulate::{self, Channel, ChannelKind, Transmitter};
use irs_codec::stream::{Endpoint, Format, Reader, Writer};

use super::shared::{ChannelFlags, Destination, InputFormat, Outcome};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::files::Files;
use crate::layout_flags::LayoutFlags;
use crate::settings::Settings;
use crate::signal_flags::Codes;
use crate::values::{hard_format_or, real};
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
    #[arg(value_parser = hard_format_or(&Format::SOFT), help_heading = "Formats")]
    output_format: Option<Format>,
    #[command(flatten)]
    codes: Codes,
    #[command(flatten)]
    code: CodeFlags,
    #[command(flatten)]
    layout: LayoutFlags,
}

impl Corrupt {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let ChannelFlags { channel: kind, seed, .. } = self.channel;
        let (named, from) = (self.layout.framing(&self.code)?, self.from.input_format);
        let format = self.output_format.unwrap_or(from.default_output());
        let (signal, mut files) = (self.codes.signal(format, &named), Files::default());
        let channel = self.channel(&named, signal, &mut files)?;
        ensure!(
            format.is_soft() || self.codes.0.nrzm.is_none(),
            "--nrzm needs --output-format s8, u8, s16 or f32"
        );
        ensure!(
            !format.is_soft() || self.layout.parity_file.is_none(),
            "--output-format {format} does not go with --parity-file, since a signal has its parity in it"
        );
        let transmitter = format.is_soft().then(|| Transmitter::new(&channel, signal));
        let transmitter = transmitter.transpose().with_context(|| {
            format!("--output-format {format} does not go with --channel {kind} and this code")
        })?;
        let (mut input, mut start) = (files.open(&self.input)?, Vec::new());
        let marker_bytes = if named.is_coded() { named.marker().len() as u64 } else { 0 };
        (&mut input.file)
            .take(marker_bytes)
            .read_to_end(&mut start)
            .with_context(|| format!("cannot read {}", input.name))?;
        let framing = self.framing_of(named, &start)?;
        let mut parity =
            self.layout.parity_file.as_deref().map(|path| files.open_once(path)).transpose()?;
        let mut output = files.create_for(self.destination.output.as_deref(), format)?;

        let frames = {
            let mut input = console::byte_progress(settings, input.length)
                .wrap_read(Cursor::new(start).chain(input.file));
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
        match format.is_soft() && framing.is_coded() {
            true => console::say(settings, "the signal was sent through the channel"),
            false => console::say(
                settings,
                format_args!("{} sent through the channel", Counted(frames, "frame")),
            ),
        }
        Ok(Outcome::Good)
    }

    fn channel(&self, framing: &Framing, signal: Signal, files: &mut Files) -> Result<Channel> {
        let mut choice = self.channel.choice(framing.code(), signal.inner, files)?;
        let has_inner = signal.inner != Inner::None;
        ensure!(
            has_inner || framing.packets() == Packets::None || choice.kind != ChannelKind::Viterbi,
            "--channel viterbi does not go with this --link, which has no inner code; use --channel awgn"
        );
        if has_inner
            && self.output_format.is_some_and(Format::is_soft)
            && choice.kind == ChannelKind::Awgn
        {
            choice.kind = ChannelKind::Viterbi;
        } else if choice.kind != ChannelKind::Viterbi && self.codes.0.inner.is_none() {
            choice.inner = Inner::None;
        }
        Ok(Channel::new(framing.code(), &choice, choice.values(self.at.as_slice())?[0])?)
    }

    /// The framing of the input. With a link it has the bits on the air, unless it begins with a marker.
    fn framing_of(&self, named: Framing, start: &[u8]) -> Result<Framing> {
        let has_frames = start == named.marker() || self.codes.0.inner == Some(Inner::None);
        match named.packets() == Packets::None && (has_frames || !named.is_coded()) {
            true => Ok(named.with_signal(Signal::default())?),
            false => self.codes.apply(Format::Binary, named, false),
        }
    }
}
