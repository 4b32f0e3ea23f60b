//! What unpacking makes of a framing.

use super::Origin;
use super::bit_queue::BitQueue;
use crate::code::{BitOrder, Code};
use crate::error::{Error, Result, in_range};
use crate::receive::framing::MAX_MARKER_BYTES;
use crate::receive::mask::Mask;
use crate::receive::{Framing, Randomizer, Signal, SignalFormat};

impl Framing {
    /// The framing of the bytes that an [`Intake`](super::Intake) makes of this one's input.
    pub(crate) fn for_stages(&self) -> Result<Self> {
        self.packets().check(self)?;
        let signal = self.signal();
        let origin = Origin::new(self);
        let framing = match self.code().storage().bit_order {
            BitOrder::Lsb => self.mirrored()?,
            _ if self.is_reshaped() => self.in_symbols()?,
            _ => self.clone(),
        };
        let format = if signal.format.is_gapless() { SignalFormat::Binary } else { signal.format };
        let mut framing = framing
            .with_skip(0)?
            .with_signal(Signal { format, ..signal })?
            .with_aligned(self.is_aligned());
        (framing.origin, framing.is_delimited) = (origin, self.is_delimited);
        framing.is_signedness_unsure = self.is_signedness_unsure;
        Ok(framing)
    }

    /// The size of a record in the input, which lacks any parity that is kept apart.
    pub(crate) fn input_record_bytes(&self) -> usize {
        self.origin.parity.map_or(self.record_bytes(), |sections| sections.kept())
    }

    /// Whether unpacking changes the sizes of the marker, the header and the trailer. It does if
    /// symbols are packed, and are not bytes.
    pub(crate) fn is_reshaped(&self) -> bool {
        self.signal().format.is_gapless() && self.code().field().degree() != 8
    }

    /// The stages take the bits as they come. So where the lowest is sent first, the marker and the
    /// masks are mirrored, as the code's symbols are.
    fn mirrored(&self) -> Result<Self> {
        let (marker, mask) = (BitOrder::Lsb.applied(self.marker()), self.frame_mask());
        let mask_bytes = if mask.is_empty() { 0 } else { self.frame_bytes() };
        let mask = Vec::from_iter((0..mask_bytes).map(|index| mask.at(index).reverse_bits()));
        let framing = Self::new(self.code().clone(), &marker, Randomizer::None)?;
        Ok(framing.with_header(self.header())?.with_trailer(self.trailer())?.with_masks(&mask))
    }

    /// Unpacking knows nothing of frames, so it cuts the marker, the header and the trailer into
    /// symbols too. This framing describes what then becomes of them.
    fn in_symbols(&self) -> Result<Self> {
        let (code, symbol_bits) = (self.code(), self.code().field().degree());
        if self.signal().nrzm {
            return Err(Error::Conflict("NRZ-M", "packed symbols of another size than 8 bits"));
        }
        let unpacked_size =
            |part: &'static str, bytes: usize| match 8 * bytes % symbol_bits as usize {
                0 => Ok(8 * bytes / symbol_bits as usize * code.symbol_bytes()),
                _ => Err(Error::SplitsSymbol { part, bytes, symbol_bits }),
            };
        let symbols = unpacked_size("marker", self.marker().len())? / code.symbol_bytes();
        in_range(
            "the size of the sync marker in symbols",
            symbols,
            0..=MAX_MARKER_BYTES / code.symbol_bytes(),
        )?;
        let framing = Self::new(code.clone(), &unpacked(code, self.marker()), Randomizer::None)?
            .with_header(unpacked_size("header", self.header())?)?
            .with_trailer(unpacked_size("trailer", self.trailer())?)?;
        if self.frame_mask().is_empty() {
            return Ok(framing);
        }
        let frame_bits = framing.frame_bytes() / code.symbol_bytes() * symbol_bits as usize;
        let mask = Mask::new(self.randomizer(), self.mask(), 0..frame_bits.div_ceil(8));
        let mask: Vec<u8> = (0..frame_bits.div_ceil(8)).map(|index| mask.at(index)).collect();
        Ok(framing.with_masks(&unpacked(code, &mask)))
    }
}

/// The whole symbols that are packed in these bytes, in the binary format.
fn unpacked(code: &Code, bytes: &[u8]) -> Vec<u8> {
    let (mut queue, mut symbols) = (BitQueue::default(), Vec::new());
    for &byte in bytes {
        queue.push(byte.into(), 8);
        queue.drain_symbols(code.field().degree(), &mut symbols);
    }
    symbols
}
