//! The sender's side: from data to the bytes that a receiver takes.

use super::{Coder, Framing, Packer};
use crate::code::Encoder;
use crate::error::{Error, Result, in_range};

/// The skipped bytes are written as zeros in memory, so their number has a limit.
const MOST_SKIPPED_BYTES: usize = 1 << 30;

impl Framing {
    /// Encodes `data`, and returns all that a [`Receiver`](super::Receiver) with this framing would
    /// be given. The skipped bytes, the headers and the trailers are zeros.
    ///
    /// With a marker, the data must fill its frames, unless they are packets whose header can name
    /// the length of the last. The signal must be one of hard bits.
    pub fn encode(&self, data: &[u8]) -> Result<Vec<u8>> {
        if self.signal().format.bits_per_value() > 1 && !self.signal().format.is_gapless() {
            return Err(Error::Conflict("encoding", "soft values"));
        }
        let (stages, mut codewords, mut records) = (self.for_stages()?, Vec::new(), Vec::new());
        stages.check_fills_frames(data.len() as u64)?;
        Encoder::new(self.code()).encode(data, &mut codewords)?;
        if stages.is_coded() {
            let (mut coder, mut sent) = (Coder::new(&stages, stages.signal()), Vec::new());
            for codeword in codewords.chunks(self.code().frame_bytes()) {
                coder.send_codeword(codeword, &mut sent)?;
                records.extend(Coder::take_bytes(&mut sent, false));
            }
            coder.finish(&mut sent);
            records.extend(Coder::take_bytes(&mut sent, true));
        } else {
            stages.wrap(&codewords, &mut records);
        }

        let skip = in_range(
            "the number of zeros to write first",
            self.skip().try_into().unwrap_or(usize::MAX),
            0..=MOST_SKIPPED_BYTES,
        )?;
        let mut output = vec![0; skip];
        let mut packer = Packer::new(self.code(), self.signal().format);
        packer.pack(&records, &mut output)?;
        packer.finish(Some(stages.record_bytes()), &mut output)?;
        Ok(output)
    }

    /// Fails unless data of this length makes frames that a receiver can find again.
    pub(crate) fn check_fills_frames(&self, length: u64) -> Result<()> {
        let (unit, size) = match self.marker().is_empty() || self.is_delimited || self.has_packets()
        {
            true => ("symbols", self.code().symbol_bytes()),
            false => ("frames, as a sync marker needs them,", self.code().data_bytes()),
        };
        match length.is_multiple_of(size as u64) {
            true => Ok(()),
            false => Err(Error::Ragged { length, unit, size }),
        }
    }

    /// Appends a record for each codeword. The last codeword may be short.
    pub(crate) fn wrap(&self, codewords: &[u8], records: &mut Vec<u8>) {
        for codeword in codewords.chunks(self.code().frame_bytes()) {
            records.extend_from_slice(self.marker());
            let start = records.len();
            records.resize(start + self.header(), 0);
            records.extend_from_slice(codeword);
            records.resize(records.len() + self.trailer(), 0);
            self.frame_mask().apply(&mut records[start..]);
        }
    }
}
