//! Encoding and decoding a slice in one call.

use crate::code::{Code, Encoder};
use crate::decode::{Decoder, Status};
use crate::error::{Error, Result};

/// Encodes `data` of any length. An [`Encoder`] does the same without building its tables anew.
pub fn encode(code: &Code, data: &[u8]) -> Result<Vec<u8>> {
    let mut frames = Vec::new();
    Encoder::new(code).encode(data, &mut frames)?;
    Ok(frames)
}

/// Returns the data of `frames`, or [`Error::Uncorrectable`] if any frame is lost.
///
/// A [`Decoder`] takes erasures and options, reports on each frame, and keeps the good ones.
pub fn decode(code: &Code, frames: &[u8]) -> Result<Vec<u8>> {
    let mut frames = frames.to_vec();
    let mut decoder = Decoder::new(code);
    let reports = decoder.decode(&mut frames)?;
    let mut lost =
        reports.iter().enumerate().filter(|(_, report)| report.status() == Status::Failed);
    if let Some((first, _)) = lost.next() {
        return Err(Error::Uncorrectable { lost: 1 + lost.count(), frames: reports.len(), first });
    }
    let mut data = Vec::new();
    code.extract_data(&frames, &mut data);
    Ok(data)
}
