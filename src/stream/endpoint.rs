//! The files at the two ends of a stream.

use std::io::{Read, Write};

use super::Format;
use crate::error::{Error, Result};
use crate::receive::{Framing, Signal};

pub type Reader<'a> = &'a mut (dyn Read + Send);
pub type Writer<'a> = &'a mut (dyn Write + Send);

/// A file, and perhaps a second one of the same format with the parity of its frames.
pub struct Endpoint<T> {
    pub file: T,
    pub parity: Option<T>,
    pub format: Format,
}

impl<T> Endpoint<T> {
    pub fn new(file: T, format: Format) -> Self {
        Self { file, parity: None, format }
    }

    /// Two framings. The first describes the file as it is stored. The second describes the same
    /// frames once they are in the binary format and have their parity in place, which is what the
    /// decoding stages see.
    pub(super) fn framings(&self, framing: &Framing) -> Result<[Framing; 2]> {
        let signal = Signal { format: self.format.signal(), ..framing.signal() };
        let mut stored = framing.clone().with_signal(signal)?;
        stored.is_delimited = self.format == Format::HexLines;
        let mut stages = stored.for_stages()?;
        if stored.is_coded() && (self.parity.is_some() || stored.is_delimited) {
            return Err(Error::Conflict(
                "--link, --inner or --nrzm",
                "--parity-file or the format hex-lines",
            ));
        } else if self.parity.is_some() {
            stages.origin.parity =
                Some(stages.code().sections(stages.lead_bytes(), stages.trailer())?);
        }
        let parts =
            [stored.skip() as usize, stored.marker().len(), stored.header(), stored.trailer()];
        let splits_symbol =
            parts.iter().any(|size| !size.is_multiple_of(stored.code().symbol_bytes()));
        if self.format.is_text() && splits_symbol {
            return Err(Error::Conflict(
                "a text of symbols with more than 8 bits",
                "an odd number of bytes for --skip, --sync, --header or --trailer",
            ));
        }
        Ok([stored, stages])
    }
}

/// The formats `packed` and `bits` cut the bytes outside the code into symbols too, and the other
/// formats do not. This fails if frames with such bytes would go from the one kind to the other.
pub fn check_conversion(framing: &Framing, from: Format, to: Format) -> Result<()> {
    let changes_kind = from.signal().is_gapless() != to.signal().is_gapless();
    if changes_kind && framing.code().field().degree() != 8 && framing.has_other_bytes() {
        return Err(Error::Conflict(
            "an --output-format that packs symbols otherwise than --input-format does",
            "a marker, a header, a trailer or a mask, unless symbols have 8 bits",
        ));
    }
    Ok(())
}
