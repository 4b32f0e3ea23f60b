//! The flags that name a code and its framing.

use std::ffi::OsStr;

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgGroup, Args, Command};
use irs_codec::receive::{CCSDS_MARKER, Framing, Randomizer};
use irs_codec::{Basis, Code, CodeBuilder, Error, Preset};
use strum::VariantArray;

use crate::values::{choice, hex_bytes, number};

/// The group of the flags of which most commands need one.
pub const CODE_OR_K: &str = "code or k";

#[derive(Args)]
#[command(next_help_heading = "Code")]
#[command(group = ArgGroup::new(CODE_OR_K).args(["code", "k"]).required(true).multiple(true))]
pub struct CodeFlags {
    /// A standard code; the other flags override its values. There are also qr-V-L (such as
    /// qr-5-q), datamatrix-RxC (such as datamatrix-16x16) and fx25-1 to fx25-11
    #[arg(long, value_name = "NAME", value_parser = CodeName)]
    code: Option<CodeBuilder>,

    /// Symbols per row; below 2^m − 1 the code is shortened. A list repeats to fill the depth
    /// [default: 2^m − 1]
    #[arg(long, value_name = "N[,N...]", value_delimiter = ',', value_parser = number::<usize>)]
    n: Vec<usize>,

    /// Data symbols per row; the list repeats to fill the depth
    #[arg(long, value_name = "K[,K...]", value_delimiter = ',', value_parser = number::<usize>)]
    k: Vec<usize>,

    /// Rows per frame, 1 to 65536 [default: the preset's, else the number of --k values]
    #[arg(long, value_name = "L", value_parser = number::<usize>)]
    depth: Option<usize>,

    /// The field's primitive polynomial; its degree is the symbol size m, 2 to 16 [default: 0x11d]
    #[arg(long, value_name = "P", value_parser = number::<u32>)]
    poly: Option<u32>,

    /// B in the generator's roots α^(S·(B+i)); libfec's fcr [default: 0]
    #[arg(long, value_name = "B", value_parser = number::<usize>)]
    first_root: Option<usize>,

    /// S in the generator's roots; libfec's prim [default: 1]
    #[arg(long, value_name = "S", value_parser = number::<usize>)]
    root_step: Option<usize>,

    /// How symbols are stored [default: conventional]
    #[arg(long, ignore_case = true, value_parser = choice::<Basis>())]
    basis: Option<Basis>,

    /// A marker of 1 to 16 bytes before each frame, outside the code
    #[arg(long, value_name = "HEX", value_parser = hex_bytes)]
    sync: Option<Box<[u8]>>,

    /// A sequence XORed over each frame after encoding [default: none]
    #[arg(long, ignore_case = true, value_parser = choice::<Randomizer>())]
    randomizer: Option<Randomizer>,

    /// Short for --sync 1ACFFC1D --randomizer ccsds; either flag overrides its part
    #[arg(long)]
    cadu: bool,
}

impl CodeFlags {
    pub fn builder(&self) -> CodeBuilder {
        let mut builder = self.code.clone().unwrap_or_else(Code::builder).k(self.k.iter().copied());
        builder =
            set(builder, (!self.n.is_empty()).then(|| self.n.clone()), CodeBuilder::row_lengths);
        builder = set(builder, self.depth, CodeBuilder::depth);
        builder = set(builder, self.poly, CodeBuilder::polynomial);
        builder = set(builder, self.first_root, CodeBuilder::first_root);
        builder = set(builder, self.root_step, CodeBuilder::root_step);
        set(builder, self.basis, CodeBuilder::basis)
    }

    /// Lets a command go without --code and --k.
    pub fn make_optional(group: ArgGroup) -> ArgGroup {
        group.required(false)
    }

    pub fn names_a_code(&self) -> bool {
        self.code.is_some() || !self.k.is_empty()
    }

    /// Whether a framing has all the values that were given.
    pub fn allows(&self, framing: &Framing) -> bool {
        let code = framing.code();
        let marker = self.sync.as_deref().or(self.cadu.then_some(&CCSDS_MARKER));
        let randomizer = self.randomizer.or(self.cadu.then_some(Randomizer::Ccsds));
        self.n.iter().all(|&n| n == code.n())
            && self.depth.is_none_or(|depth| depth == code.depth())
            && self.poly.is_none_or(|poly| poly == code.field().polynomial())
            && self.first_root.is_none_or(|root| root == code.first_root())
            && self.root_step.is_none_or(|step| step == code.root_step())
            && self.basis.is_none_or(|basis| basis == code.basis())
            && marker.is_none_or(|marker| marker == framing.marker())
            && randomizer.is_none_or(|randomizer| randomizer == framing.randomizer())
    }

    /// The framing around the code of a builder, which must come from [`CodeFlags::builder`].
    pub fn framing(&self, builder: &CodeBuilder) -> Result<Framing> {
        let code =
            builder.build().map_err(|error| anyhow!("no such code: {error}{}", remedy(&error)))?;
        let (marker, randomizer) = match self.cadu {
            true => (&CCSDS_MARKER[..], Randomizer::Ccsds),
            false => (&[][..], Randomizer::None),
        };
        let marker = self.sync.as_deref().unwrap_or(marker);
        Ok(Framing::new(code, marker, self.randomizer.unwrap_or(randomizer))?)
    }
}

/// The flags that an error in a code's parameters is about, where its text does not show them.
fn remedy(error: &Error) -> &'static str {
    match error {
        Error::NotPrimitive { .. } => "; to keep this --poly, name another α with --generator",
        Error::NotAGenerator { .. } => "; this --generator does not go with this --poly",
        Error::OutOfRange { name, .. } if name.contains("punctured") => {
            "; --puncture must leave some of the parity that --n and --k give"
        }
        Error::OutOfRange { name: "k", .. } => "; each --k must be less than its --n",
        _ => "",
    }
}

pub fn set<T>(
    builder: CodeBuilder,
    value: Option<T>,
    setter: fn(CodeBuilder, T) -> CodeBuilder,
) -> CodeBuilder {
    match value {
        Some(value) => setter(builder, value),
        None => builder,
    }
}

/// Takes any name of a code, and shows the commonest in the help.
#[derive(Clone)]
struct CodeName;

impl TypedValueParser for CodeName {
    type Value = CodeBuilder;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<CodeBuilder, clap::Error> {
        Code::named.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let presets = Preset::VARIANTS.iter().map(|&preset| <&str>::from(preset));
        Some(Box::new(presets.chain(["jt65"]).map(PossibleValue::new)))
    }
}
