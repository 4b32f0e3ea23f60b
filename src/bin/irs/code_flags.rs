//! The flags that name a code and its framing.

use anyhow::{Result, anyhow};
use clap::{ArgGroup, Command};
use irs_codec::Error;
use irs_codec::receive::Framing;
use irs_codec::spec::{Group, Spec, SpecError};

use crate::spec_flags::flags;

/// The group of the flags of which most commands need one.
pub const CODE_OR_K: &str = "code or k";

flags!(CodeFlags, |option| option.group == Group::Code, |command: Command| {
    command
        .group(ArgGroup::new(CODE_OR_K).args(["code", "k", "link"]).required(true).multiple(true))
});

impl CodeFlags {
    /// Lets a command go without --code, --k and --link.
    pub fn make_optional(group: ArgGroup) -> ArgGroup {
        group.required(false)
    }

    pub fn names_a_code(&self) -> bool {
        self.0.code.is_some() || self.0.k.is_some() || self.0.link.is_some()
    }
}

/// The framing that some flags name. An error says which of them to change.
pub fn framing(spec: &Spec) -> Result<Framing> {
    spec.build().map_err(|error| match error {
        SpecError::Code(error) => anyhow!("no such code: {error}{}", remedy(&error, spec)),
        other => other.into(),
    })
}

/// The flags that an error in a code's parameters is about, where its text does not show them.
fn remedy(error: &Error, spec: &Spec) -> String {
    // Without --n, the rows are as long as the field allows.
    let length = match *error {
        Error::OutOfRange { name: "n", value, max, .. } if value > max => value,
        Error::OutOfRange { name: "k", value, max, .. }
            if value > max && spec.n.is_none() && spec.code.is_none() =>
        {
            value + 1
        }
        _ => 0,
    };
    if let bits @ 2..=16 = u64::BITS - length.leading_zeros() {
        return format!(
            "; rows so long need symbols of {bits} bits or more, such as with --poly 2^{bits}"
        );
    }
    let remedy = match error {
        Error::NotPrimitive { .. } => "; to keep this --poly, name another α with --generator",
        Error::NotAGenerator { .. } => "; this --generator does not go with this --poly",
        Error::Conflict("the bit order lsb", _) => "; --bit-order does not go with this --poly",
        Error::Conflict("a parity order", _) => {
            "; --interleave none goes with neither --parity-order nor --parity-file"
        }
        Error::OutOfRange { name: "the number of punctured symbols", .. } => {
            "; --puncture must leave some of the parity that --n and --k give"
        }
        Error::OutOfRange { name: "k", .. } => "; each --k must be less than its --n",
        _ => "",
    };
    remedy.into()
}
