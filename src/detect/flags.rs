//! The command-line flags that name a framing.

use crate::code::Code;
use crate::receive::{Framing, Randomizer, SignalFormat};
use crate::spec::Spec;
use crate::stream::Format;

/// The flags for a framing, without those that only repeat a default.
pub fn flags(framing: &Framing, format: Format) -> String {
    flags_of(Spec::of(framing), format)
}

pub(super) fn flags_of(spec: Spec, format: Format) -> String {
    let spec = Spec { input_format: Some(format.signal()), ..spec };
    // The command line has formats of text too, which the library knows only as binary.
    let name =
        if format == Format::Binary { String::new() } else { format!(" --input-format {format}") };
    spec.to_flags().replace(&format!(" --input-format {}", SignalFormat::Binary), &name)
}

pub(super) fn is_preset(code: &Code) -> bool {
    Framing::new(code.clone(), &[], Randomizer::None)
        .is_ok_and(|framing| Spec::of(&framing).code.is_some())
}
