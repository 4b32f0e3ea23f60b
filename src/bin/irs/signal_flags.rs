//! The flags that say what an input holds.

use anyhow::{Result, anyhow, bail};
use clap::Args;
use irs_codec::Error;
use irs_codec::detect::{Hints, Wav};
use irs_codec::receive::{Framing, Inner, Signal};
use irs_codec::spec::Group;
use irs_codec::stream::Format;
use tracing::warn;

use crate::spec_flags::flags;
use crate::values::hard_format_or;

pub const UNREAD_WAV: &str =
    "the samples of this WAV file are neither integers of 8 or 16 bits nor floats of 32 bits";

// The command line reads more formats than the library does, so that flag is its own.
flags!(
/// The codes between the frames and the air.
Codes, |option| option.group == Group::Signal && option.name != "input-format", |command| {
    command
});

#[derive(Args)]
#[command(next_help_heading = "Signal")]
pub struct SignalFlags {
    /// binary: a symbol in one byte, or in two; packed: symbols without gaps; bits: a byte for each
    /// bit; hex, decimal: text; hex-lines: a frame in each line; s8, u8, s16, f32: a soft value for
    /// each bit, of any scale, with 1 above the middle [default: binary, or what a WAV header says; with
    /// --link it is detected]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = hard_format_or(&Format::SOFT))]
    input_format: Option<Format>,

    #[command(flatten)]
    codes: Codes,
}

impl SignalFlags {
    /// What `detect` must keep to.
    pub fn hints(&self) -> Hints {
        Hints { format: self.input_format, inner: self.codes.0.inner, nrzm: self.nrzm() }
    }

    fn nrzm(&self) -> bool {
        self.codes.0.nrzm.is_some()
    }

    /// Whether no flag says which codes the input carries.
    pub fn leaves_codes_open(&self) -> bool {
        self.codes.0.inner.is_none() && !self.nrzm()
    }

    pub fn format(&self) -> Format {
        self.input_format.unwrap_or_default()
    }

    /// Whether a WAV header would be that of soft values. Without any sign of those, it is data.
    pub fn may_be_wav(&self, framing: &Framing) -> bool {
        match self.input_format {
            Some(format) => format.is_soft(),
            None => framing.signal().is_soft() || !framing.marker().is_empty(),
        }
    }

    /// The format of a WAV file's values, unless they are better read as these flags say.
    pub fn format_in(&self, wav: Wav, framing: &Framing) -> Result<Option<Format>> {
        Ok(match (wav.format, self.input_format) {
            (Some(own), Some(given)) if own != given => {
                warn!("the WAV header names the format {own}, but the values are read as {given}");
                None
            }
            (None, None) if framing.signal().is_soft() => bail!("{UNREAD_WAV}"),
            // Such a file may as well hold the frames' bytes.
            (Some(Format::U8), None) if !framing.signal().is_soft() => None,
            (own, _) => own,
        })
    }

    /// The framing with this signal, where a flag that was not given has its default.
    pub fn apply(&self, framing: Framing, has_parity_file: bool) -> Result<Framing> {
        self.apply_with(self.format(), framing, has_parity_file)
    }

    /// The same for another format.
    pub fn apply_with(
        &self,
        format: Format,
        framing: Framing,
        has_parity_file: bool,
    ) -> Result<Framing> {
        self.codes.apply(format, framing, has_parity_file)
    }
}

impl Codes {
    /// The signal in a format, with the codes of a link's framing where these flags name none.
    pub fn signal(&self, format: Format, framing: &Framing) -> Signal {
        let own = framing.signal();
        // A program that has decoded the inner code has undone NRZ-M too.
        let nrzm = self.0.nrzm.is_some() || (own.nrzm && self.0.inner != Some(Inner::None));
        Signal::new(format.signal()).with_inner(self.0.inner.unwrap_or(own.inner)).with_nrzm(nrzm)
    }

    /// The framing with that signal.
    pub fn apply(
        &self,
        format: Format,
        framing: Framing,
        has_parity_file: bool,
    ) -> Result<Framing> {
        let signal = self.signal(format, &framing);
        let inner = signal.inner;
        let flag = match format.is_soft() {
            false if inner == Inner::None => "--nrzm".into(),
            false => format!("--inner {inner}"),
            true => format!("--input-format {format}"),
        };
        let is_stream_of_bits = signal.is_soft() || signal.nrzm;
        if is_stream_of_bits && has_parity_file {
            bail!("{flag} does not go with --parity-file, since a signal has its parity in it");
        } else if is_stream_of_bits && format == Format::HexLines {
            bail!("{flag} does not go with --input-format hex-lines, since a signal has no lines");
        }
        framing.with_signal(signal).map_err(|error| match error {
            Error::InnerCodeNeedsMarker => {
                anyhow!("--inner {inner} needs --cadu or --sync: {error}")
            }
            Error::Conflict(..) => error.into(),
            Error::SoftNeedsBytes(_) => anyhow!("{flag} does not go with this --poly: {error}"),
            _ => anyhow!("{flag} does not go with this --depth: {error}"),
        })
    }
}
