//! Frames that need no search, because the input comes one record at a time.

use super::batch::Batch;
use super::chunk::Supply;
use super::place::{Place, Trust};
use super::{Doubt, Framing};

pub struct Delimited {
    framing: Framing,
    record: Vec<u8>,
    /// The number of bytes so far.
    offset: u64,
}

impl Delimited {
    pub fn new(framing: &Framing) -> Self {
        Self { framing: framing.clone(), record: vec![0; framing.record_bytes()], offset: 0 }
    }

    /// See [`Cutter::next`](super::cutter::Cutter::next). Each batch has one frame.
    pub fn next<E>(
        &mut self,
        batch: &mut Batch,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        let length = loop {
            match source(&mut self.record)? {
                Supply::Bytes(length) => break length,
                Supply::Pause => (),
                Supply::Later | Supply::End => return Ok(false),
            }
        };
        let (record, marker) = (&self.record[..length], self.framing.marker());
        let place = place_of(record, marker, 8 * self.offset);
        batch.refill(0, &record[marker.len().min(length - 1)..]);
        if place.inverted {
            batch.chunk.bytes_mut().iter_mut().for_each(|byte| *byte = !*byte);
        }
        self.framing.frame_mask().apply(batch.chunk.bytes_mut());
        batch.places.push(place);
        self.offset += length as u64;
        batch.input_bytes = self.offset;
        Ok(true)
    }
}

/// A record must begin with something like the marker, in either polarity.
fn place_of(record: &[u8], marker: &[u8], bit: u64) -> Place {
    let bits = 8 * marker.len() as u32;
    let wrong_bits: u32 =
        record.iter().zip(marker).map(|(got, sent)| (got ^ sent).count_ones()).sum();
    // One wrong byte can invert a marker of one byte.
    let is_inverted = marker.len() > 1 && bits - wrong_bits <= bits / 8;
    let place = Place::new(bit, is_inverted);
    match marker {
        [] => place.with_trust(Trust::InRhythm),
        _ if record.len() <= marker.len() => place.with_trust(Trust::CutOff),
        _ if is_inverted || wrong_bits <= bits / 4 => place,
        _ => place.doubted(Doubt::Slip),
    }
}
