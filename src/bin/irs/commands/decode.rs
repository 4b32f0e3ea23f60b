//! `irs decode`

use anyhow::Result;
use clap::Args;
use irs_codec::stream::{Emit, Format, OnFailure};

use super::shared::{Decoding, Destination, Outcome, Writes, is_text};
use crate::code_flags::{CODE_OR_K, CodeFlags};
use crate::settings::Settings;
use crate::values::{choice, hard_format_or};

/// Correct a codeword file, and write its data; without --code, --k and --link, detect the code
#[derive(Args)]
#[command(after_help = "Example:
  echo hello | irs encode --k 223 - -o hello.bin
  irs decode --k 223 hello.bin -o hello.txt --report hello.jsonl")]
#[command(mut_group(CODE_OR_K, CodeFlags::make_optional))]
pub struct Decode {
    #[command(flatten)]
    destination: Destination,

    /// data; codewords: corrected, with parity, header and trailer, without randomiser and mask;
    /// frames: the same behind a clean marker
    #[arg(long, default_value_t, ignore_case = true, value_parser = choice::<Emit>())]
    emit: Emit,

    /// keep a lost frame, with the rows corrected that decoded; drop it; or write zeros
    #[arg(long, default_value_t, ignore_case = true, value_parser = choice::<OnFailure>())]
    on_failure: OnFailure,

    /// How symbols are written: as for --input-format, or kiss: each good frame as a KISS frame
    /// [default: binary, or the input's if that is text]
    #[arg(long, value_name = "FORMAT", ignore_case = true, help_heading = "Formats")]
    #[arg(value_parser = hard_format_or(&[Format::Kiss]))]
    output_format: Option<Format>,

    #[command(flatten)]
    decoding: Decoding,
}

impl Decode {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let (path, format) = (self.destination.output.as_deref(), self.output_format);
        let writes = Writes { emit: self.emit, on_failure: self.on_failure, path, format };
        let summary = self.decoding.run(settings, Some(writes))?;
        Ok(Outcome::good_if(summary.failed == 0 && !is_text(&summary)))
    }
}
