//! The flags that say what an input holds.

use anyhow::{Result, anyhow};
use clap::Args;
use irs_codec::Error;
use irs_codec::detect::Hints;
use irs_codec::receive::{Framing, Inner, Signal, SignalFormat};

use crate::values::choice;

#[derive(Args)]
#[command(next_help_heading = "Signal")]
pub struct SignalFlags {
    /// binary: the bytes of the frames; s8, u8, f32: a soft value for each bit, of any scale, with
    /// 1 above the middle [default: binary]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = choice::<SignalFormat>())]
    input_format: Option<SignalFormat>,

    /// The code that the input still carries. ccsds: the convolutional code with K = 7 and rate
    /// 1/2; meteor-80k: the same behind Meteor-M's interleaver. Needs a marker [default: none]
    #[arg(long, value_name = "CODE", ignore_case = true, value_parser = choice::<Inner>())]
    inner: Option<Inner>,

    /// The bits, marker included, are coded differentially: a change is a 1
    #[arg(long)]
    nrzm: bool,
}

impl SignalFlags {
    /// What `detect` must keep to.
    pub fn hints(&self) -> Hints {
        Hints { format: self.input_format, inner: self.inner, nrzm: self.nrzm }
    }

    /// The framing with this signal, where a flag that was not given has its default.
    pub fn apply(&self, framing: Framing) -> Result<Framing> {
        let (format, inner) =
            (self.input_format.unwrap_or_default(), self.inner.unwrap_or_default());
        let signal = Signal::new(format).with_inner(inner).with_nrzm(self.nrzm);
        let flag = match format {
            SignalFormat::Binary => format!("--inner {inner}"),
            _ => format!("--input-format {format}"),
        };
        framing.with_signal(signal).map_err(|error| match error {
            Error::InnerCodeNeedsMarker => {
                anyhow!("--inner {inner} needs --cadu or --sync: {error}")
            }
            Error::SoftNeedsBytes(_) => anyhow!("{flag} does not go with this --poly: {error}"),
            _ => anyhow!("{flag} does not go with this --depth: {error}"),
        })
    }
}
