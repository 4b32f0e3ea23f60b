//! The flags that say how frames are stored.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use irs_codec::receive::Framing;
use irs_codec::spec::{Group, Spec};
use irs_codec::{Fill, Interleave, Order};

use crate::code_flags::{self, CodeFlags};
use crate::spec_flags::flags;

flags!(Layout, |option| option.group == Group::Layout, |command| command);

#[derive(Args)]
#[command(next_help_heading = "Layout")]
pub struct LayoutFlags {
    #[command(flatten)]
    layout: Layout,

    /// The parity of all frames is in this file, in the same format as their data
    #[arg(long, value_name = "FILE")]
    pub parity_file: Option<PathBuf>,
}

impl LayoutFlags {
    /// These flags together with those of the code.
    pub fn spec(&self, code: &CodeFlags) -> Spec {
        let parity_order = self.parity_file.is_some().then_some(Order::Columns);
        code.0.clone().or(self.layout.0.clone()).or(Spec { parity_order, ..Spec::default() })
    }

    pub fn framing(&self, code: &CodeFlags) -> Result<Framing> {
        code_flags::framing(&self.spec(code))
    }

    /// Fails if a flag is given that `detect` knows nothing of.
    pub fn check_detectable(&self) -> Result<()> {
        let spec = &self.layout.0;
        let flags = [
            ("--mask", spec.mask.is_some()),
            ("--data-order", spec.data_order == Some(Order::Rows)),
            ("--parity-order", spec.parity_order.is_some()),
            ("--parity-file", self.parity_file.is_some()),
            ("--fill", spec.fill == Some(Fill::After)),
            ("--puncture", spec.puncture.iter().flatten().any(|&symbols| symbols > 0)),
            ("--interleave", spec.interleave == Some(Interleave::None)),
            ("--generator", spec.generator.is_some()),
        ];
        match flags.iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => {
                bail!("{flag} needs --code or --k, since such a layout is not detected")
            }
            None => Ok(()),
        }
    }
}
