//! The flags of the command line, as one text. They can grow without a change to any C type.

use std::collections::BTreeMap;
use std::str::FromStr;

use irs_codec::receive::{CCSDS_MARKER, Framing, Randomizer, Signal};
use irs_codec::{Code, CodeBuilder, Options};

use crate::boundary::{ErrorCode, Failure, Result};

/// The flags that take no value.
const SWITCHES: [&str; 3] = ["--cadu", "--nrzm", "--reverse"];

/// The flags that have not been used yet, each with its value.
struct Flags<'a>(BTreeMap<&'a str, &'a str>);

pub fn parse(text: &str) -> Result<(Framing, Options)> {
    let mut flags = Flags::split(text)?;
    let code = flags.code()?;
    let (framing, options) = (flags.framing(code)?, flags.options()?);
    match flags.0.keys().next() {
        Some(flag) => Err(refusal(format!("the library has no flag {flag}"))),
        None => Ok((framing, options)),
    }
}

fn refusal(message: String) -> Failure {
    Failure(ErrorCode::Parameter, message)
}

fn number<T: TryFrom<u64>>(text: &str) -> Option<T> {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    u64::from_str_radix(digits, radix).ok()?.try_into().ok()
}

fn numbers(text: &str) -> Option<Vec<usize>> {
    text.split(',').map(number).collect()
}

fn name<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok()
}

fn bytes(text: &str) -> Option<Vec<u8>> {
    let digits = text.strip_prefix("0x").unwrap_or(text);
    let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    (0..digits.len()).step_by(2).map(byte).collect()
}

impl<'a> Flags<'a> {
    fn split(text: &'a str) -> Result<Self> {
        let (mut words, mut flags) = (text.split_whitespace(), BTreeMap::new());
        while let Some(word) = words.next() {
            let (flag, value) = match word.split_once('=') {
                _ if SWITCHES.contains(&word) => (word, ""),
                Some(pair) => pair,
                None => {
                    (word, words.next().ok_or_else(|| refusal(format!("{word} needs a value")))?)
                }
            };
            if flags.insert(flag, value).is_some() {
                return Err(refusal(format!("{flag} is given twice")));
            }
        }
        Ok(Self(flags))
    }

    fn take<T>(&mut self, flag: &str, parse: fn(&str) -> Option<T>) -> Result<Option<T>> {
        let parse = |value| {
            parse(value).ok_or_else(|| refusal(format!("'{value}' is no value for {flag}")))
        };
        self.0.remove(flag).map(parse).transpose()
    }

    fn take_switch(&mut self, flag: &str) -> Result<bool> {
        Ok(self.take(flag, |value| value.is_empty().then_some(()))?.is_some())
    }

    /// Gives a flag's value, if it has one, to a setter.
    fn set<B, T>(
        &mut self,
        target: B,
        flag: &str,
        parse: fn(&str) -> Option<T>,
        setter: fn(B, T) -> B,
    ) -> Result<B> {
        Ok(match self.take(flag, parse)? {
            Some(value) => setter(target, value),
            None => target,
        })
    }

    fn code(&mut self) -> Result<Code> {
        let mut code = self.0.remove("--code").map_or(Ok(Code::builder()), Code::named)?;
        code = self.set(code, "--n", numbers, CodeBuilder::row_lengths)?;
        code = self.set(code, "--k", numbers, CodeBuilder::k)?;
        code = self.set(code, "--depth", number, CodeBuilder::depth)?;
        code = self.set(code, "--poly", number, CodeBuilder::polynomial)?;
        code = self.set(code, "--first-root", number, CodeBuilder::first_root)?;
        code = self.set(code, "--root-step", number, CodeBuilder::root_step)?;
        code = self.set(code, "--basis", name, CodeBuilder::basis)?;
        code = self.set(code, "--generator", number, CodeBuilder::generator)?;
        code = self.set(code, "--data-order", name, CodeBuilder::data_order)?;
        code = self.set(code, "--parity-order", name, CodeBuilder::parity_order)?;
        code = self.set(code, "--fill", name, CodeBuilder::fill)?;
        code = self.set(code, "--puncture", number, CodeBuilder::puncture)?;
        Ok(if self.take_switch("--reverse")? { code.reverse(true) } else { code }.build()?)
    }

    fn framing(&mut self, code: Code) -> Result<Framing> {
        let (marker, randomizer) = match self.take_switch("--cadu")? {
            true => (CCSDS_MARKER.to_vec(), Randomizer::Ccsds),
            false => (Vec::new(), Randomizer::None),
        };
        let marker = self.take("--sync", bytes)?.unwrap_or(marker);
        let signal = Signal::new(self.take("--input-format", name)?.unwrap_or_default())
            .with_inner(self.take("--inner", name)?.unwrap_or_default())
            .with_nrzm(self.take_switch("--nrzm")?);
        Ok(Framing::new(code, &marker, self.take("--randomizer", name)?.unwrap_or(randomizer))?
            .with_skip(self.take("--skip", number)?.unwrap_or(0))?
            .with_header(self.take("--header", number)?.unwrap_or(0))?
            .with_trailer(self.take("--trailer", number)?.unwrap_or(0))?
            .with_mask(&self.take("--mask", bytes)?.unwrap_or_default())?
            .with_signal(signal)?)
    }

    fn options(&mut self) -> Result<Options> {
        let mut options = self.set(Options::default(), "--decoder", name, Options::strategy)?;
        options = self.set(options, "--max-errors", number, Options::max_errors)?;
        options = self.set(options, "--risk", number, Options::risk_bits)?;
        self.set(options, "--effort", name, Options::effort)
    }
}
