//! The flags that say how frames are stored.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use irs_codec::receive::Framing;
use irs_codec::{CodeBuilder, Fill, Order};

use crate::code_flags::{CodeFlags, set};
use crate::values::{choice, hex_bytes, number};

#[derive(Args)]
#[command(next_help_heading = "Layout")]
pub struct LayoutFlags {
    /// This many bytes stand before the first frame; encode writes zeros
    #[arg(long, value_name = "N", value_parser = number::<u64>)]
    skip: Option<u64>,

    /// This many uncoded bytes stand after each marker. They are no part of the data; encode writes
    /// zeros
    #[arg(long, value_name = "N", value_parser = number::<usize>)]
    header: Option<usize>,

    /// The same at the end of each frame
    #[arg(long, value_name = "N", value_parser = number::<usize>)]
    trailer: Option<usize>,

    /// Bytes that are XORed over each frame after its marker, again and again
    #[arg(long, value_name = "HEX", value_parser = hex_bytes)]
    mask: Option<Box<[u8]>>,

    /// The order of the data that encode takes and decode gives: as stored, or row after row
    /// [default: columns]
    #[arg(long, value_name = "ORDER", ignore_case = true, value_parser = choice::<Order>())]
    data_order: Option<Order>,

    /// Each frame has all its data first, and then its parity in this order
    #[arg(long, value_name = "ORDER", ignore_case = true, value_parser = choice::<Order>())]
    parity_order: Option<Order>,

    /// The parity of all frames is in this file, in the same format as their data
    #[arg(long, value_name = "FILE")]
    pub parity_file: Option<PathBuf>,

    /// The lowest degree comes first: the parity before the data, and each row backwards
    #[arg(long)]
    reverse: bool,

    /// A shortened row has its zeros before its data, or after it [default: before]
    #[arg(long, value_name = "WHERE", ignore_case = true, value_parser = choice::<Fill>())]
    fill: Option<Fill>,

    /// The last P parity symbols of each row are not stored; --n still counts them
    #[arg(long, value_name = "P", value_parser = number::<usize>)]
    puncture: Option<usize>,

    /// α, where it is not x; the polynomial then need only be irreducible [default: 2]
    #[arg(long, value_name = "G", value_parser = number::<u16>)]
    generator: Option<u16>,
}

impl LayoutFlags {
    pub fn framing(&self, code: &CodeFlags) -> Result<Framing> {
        let parity_order =
            self.parity_order.or(self.parity_file.is_some().then_some(Order::Columns));
        let mut builder = set(code.builder(), parity_order, CodeBuilder::parity_order);
        builder = set(builder, self.data_order, CodeBuilder::data_order);
        builder = set(builder, self.reverse.then_some(true), CodeBuilder::reverse);
        builder = set(builder, self.fill, CodeBuilder::fill);
        builder = set(builder, self.puncture, CodeBuilder::puncture);
        builder = set(builder, self.generator, CodeBuilder::generator);
        let framing =
            code.framing(&builder)?.with_skip(self.skip.unwrap_or(0)).context("--skip")?;
        let framing = framing.with_header(self.header.unwrap_or(0)).context("--header")?;
        let framing = framing.with_trailer(self.trailer.unwrap_or(0)).context("--trailer")?;
        framing.with_mask(self.mask.as_deref().unwrap_or_default()).context("--mask")
    }

    /// Fails if a flag is given that `detect` knows nothing of.
    pub fn check_detectable(&self) -> Result<()> {
        let flags = [
            ("--mask", self.mask.is_some()),
            ("--data-order", self.data_order == Some(Order::Rows)),
            ("--parity-order", self.parity_order.is_some()),
            ("--parity-file", self.parity_file.is_some()),
            ("--fill", self.fill == Some(Fill::After)),
            ("--puncture", self.puncture.is_some_and(|symbols| symbols > 0)),
            ("--generator", self.generator.is_some()),
        ];
        match flags.iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => {
                bail!("{flag} needs --code or --k, since such a layout is not detected")
            }
            None => Ok(()),
        }
    }

    pub fn skip(&self) -> Option<u64> {
        self.skip
    }

    /// Whether a detected framing has all the values that were given.
    pub fn allows(&self, framing: &Framing) -> bool {
        self.skip.is_none_or(|skip| skip == framing.skip())
            && self.header.is_none_or(|header| header == framing.header())
            && self.trailer.is_none_or(|trailer| trailer == framing.trailer())
            && (!self.reverse || framing.code().is_reversed())
    }
}
