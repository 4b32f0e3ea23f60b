//! The one table of the options that name a code, its framing and its decoder. The command line, the
//! C and Python bindings and `detect` all stand on it, so a new option is written down once.
//!
//! ```
//! use irs_codec::spec::Spec;
//!
//! let mut spec = Spec::parse("--code ccsds --depth 4")?;
//! spec.set("cadu", "")?;
//! assert_eq!(spec.build()?.record_bytes(), 1024);
//! assert_eq!(spec.to_flags(), "--code ccsds --depth 4 --cadu");
//! # Ok::<(), irs_codec::spec::SpecError>(())
//! ```

mod describe;
mod link;
mod table;
mod value;

pub use link::Link;
pub use table::{Group, OPTIONS, OptionInfo, Spec};
use thiserror::Error;
pub use value::{CodeName, Hex, Polynomial, number};

use crate::code::{Code, CodeBuilder};
use crate::decode::Options;
use crate::receive::{CCSDS_MARKER, Framing, Inner, Randomizer, Signal};

/// Why some options name nothing.
#[derive(Debug, Error)]
pub enum SpecError {
    /// There is no such option.
    #[error("the library has no flag {0}")]
    Unknown(String),
    /// An option lacks its value.
    #[error("--{0} needs a value")]
    NoValue(String),
    /// An option is given more than once.
    #[error("--{0} is given twice")]
    Twice(String),
    /// A text is no value for its option.
    #[error("'{text}' is no value for --{name}: {reason}")]
    Value {
        /// The option.
        name: &'static str,
        /// What was given.
        text: String,
        /// What was expected.
        reason: String,
    },
    /// The values are no code.
    #[error(transparent)]
    Code(crate::error::Error),
    /// The value of the option with this name does not go with the others.
    #[error("--{0}: {1}")]
    Framing(&'static str, crate::error::Error),
}

impl Spec {
    /// The options in a text such as `--code ccsds --depth=4 --cadu`.
    pub fn parse(flags: &str) -> Result<Self, SpecError> {
        let (mut spec, mut words) = (Self::default(), flags.split_whitespace());
        while let Some(word) = words.next() {
            let (flag, value) =
                word.split_once('=').map_or((word, None), |(flag, value)| (flag, Some(value)));
            let option = flag
                .strip_prefix("--")
                .and_then(|name| OPTIONS.iter().find(|option| option.name == name));
            let option = option.ok_or_else(|| SpecError::Unknown(flag.into()))?;
            let value = value.or_else(|| if option.is_switch { Some("") } else { words.next() });
            if spec.given().any(|(name, _)| name == option.name) {
                return Err(SpecError::Twice(option.name.into()));
            }
            spec.set(option.name, value.ok_or_else(|| SpecError::NoValue(option.name.into()))?)?;
        }
        Ok(spec)
    }

    /// The text that [`Spec::parse`] reads back.
    pub fn to_flags(&self) -> String {
        let flags =
            self.given().map(|(name, value)| format!("--{name} {value}").trim_end().to_owned());
        flags.collect::<Vec<_>>().join(" ")
    }

    /// The same options, with those of the link in its place.
    pub fn expanded(&self) -> Self {
        let Some(mut link) = self.link.map(Link::spec) else { return self.clone() };
        // A program that has decoded the inner code has undone NRZ-M too.
        link.nrzm = link.nrzm.filter(|_| self.inner != Some(Inner::None));
        Self { link: None, ..self.clone() }.or(link)
    }

    /// The code that the options name.
    pub fn build_code(&self) -> Result<Code, crate::error::Error> {
        if self.link.is_some() {
            return self.expanded().build_code();
        }
        let mut code = self.code.as_ref().map_or_else(Code::builder, |name| name.builder.clone());
        code = set(code, self.n.clone(), CodeBuilder::row_lengths);
        code = set(code, self.k.clone(), CodeBuilder::k);
        code = set(code, self.depth, CodeBuilder::depth);
        code = set(code, self.poly.map(|poly| poly.0), CodeBuilder::polynomial);
        code = set(code, self.first_root, CodeBuilder::first_root);
        code = set(code, self.root_step, CodeBuilder::root_step);
        code = set(code, self.basis, CodeBuilder::basis);
        code = set(code, self.generator, CodeBuilder::generator);
        code = set(code, self.reverse, CodeBuilder::reverse);
        code = set(code, self.fill, CodeBuilder::fill);
        code = set(code, self.puncture.clone(), CodeBuilder::punctures);
        code = set(code, self.interleave, CodeBuilder::interleave);
        code = set(code, self.bit_order, CodeBuilder::bit_order);
        code = set(code, self.data_order, CodeBuilder::data_order);
        set(code, self.parity_order, CodeBuilder::parity_order).build()
    }

    /// The framing that the options name.
    pub fn build(&self) -> Result<Framing, SpecError> {
        self.build_around(self.build_code().map_err(SpecError::Code)?)
    }

    /// The same around a code that is given otherwise.
    pub fn build_around(&self, code: Code) -> Result<Framing, SpecError> {
        if self.link.is_some() {
            return self.expanded().build_around(code);
        }
        let blame = |name: &'static str| move |error| SpecError::Framing(name, error);
        let signal = Signal::new(self.input_format.unwrap_or_default())
            .with_inner(self.inner.unwrap_or_default())
            .with_nrzm(self.nrzm.unwrap_or_default());
        Framing::new(
            code,
            self.marker().unwrap_or_default(),
            self.named_randomizer().unwrap_or_default(),
        )
        .map_err(blame("sync"))?
        .with_aligned(self.aligned.unwrap_or_default())
        .with_skip(self.skip.unwrap_or(0))
        .map_err(blame("skip"))?
        .with_header(self.header.unwrap_or(0))
        .map_err(blame("header"))?
        .with_trailer(self.trailer.unwrap_or(0))
        .map_err(blame("trailer"))?
        .with_mask(self.mask.as_ref().map_or(&[], |mask| &mask.0))
        .map_err(blame("mask"))?
        .with_signal(signal)
        .map_err(blame(if self.inner.is_some() { "inner" } else { "input-format" }))?
        .with_packets(self.packets.unwrap_or_default())
        .map_err(blame("packets"))
    }

    /// The decoder's options.
    pub fn options(&self) -> Options {
        let mut options = set(Options::default(), self.decoder, Options::strategy);
        options = set(options, self.max_errors, Options::max_errors);
        options = set(options, self.risk, Options::risk_bits);
        set(options, self.effort, Options::effort)
    }

    /// The marker, if `sync` or `cadu` names one.
    pub fn marker(&self) -> Option<&[u8]> {
        self.sync
            .as_ref()
            .map(|sync| &sync.0[..])
            .or((self.cadu == Some(true)).then_some(&CCSDS_MARKER))
    }

    /// The randomiser, if `randomizer` or `cadu` names one.
    pub fn named_randomizer(&self) -> Option<Randomizer> {
        self.randomizer.or((self.cadu == Some(true)).then_some(Randomizer::Ccsds))
    }
}

/// Gives a value, if there is one, to a setter.
fn set<B, T>(target: B, value: Option<T>, setter: fn(B, T) -> B) -> B {
    match value {
        Some(value) => setter(target, value),
        None => target,
    }
}
