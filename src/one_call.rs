//! Encoding and decoding a slice in one call.

use std::cell::Cell;

use crate::code::{Code, Encoder};
use crate::error::{Error, Result};
use crate::receive::{Frames, Framing, Randomizer, Receiver, SpareDecoder};

/// The receiver is given this many bytes at a time, which keeps its copies of them small.
const PIECE_BYTES: usize = 1 << 20;

/// After an input of at most this size, the thread keeps the decoder for its next call. Making one
/// takes longer than decoding a frame. A larger input would leave too much memory behind.
const SMALL_INPUT_BYTES: usize = 16 << 10;

thread_local! {
    static SPARE: Cell<Option<(Code, SpareDecoder)>> = const { Cell::new(None) };
}

/// Encodes `data` of any length. An [`Encoder`] does the same, and keeps its buffers.
pub fn encode(code: &Code, data: &[u8]) -> Result<Vec<u8>> {
    let mut frames = Vec::new();
    Encoder::new(code).encode(data, &mut frames)?;
    Ok(frames)
}

/// Returns the data of `frames`, which must lie end to end from the first byte. If any frame is
/// lost, or is found out of its place, the error is [`Error::Uncorrectable`].
///
/// A [`Receiver`] takes erasures and options, reports on each frame, and keeps the good ones.
pub fn decode(code: &Code, frames: &[u8]) -> Result<Vec<u8>> {
    decode_in_steps(code, frames, PIECE_BYTES, || Ok(()))
}

/// The same, where `go_on` may end the work before each step of so many bytes. It is for the bindings.
#[doc(hidden)]
pub fn decode_in_steps<E: From<Error>>(
    code: &Code,
    frames: &[u8],
    step: usize,
    mut go_on: impl FnMut() -> Result<(), E>,
) -> Result<Vec<u8>, E> {
    let (mut data, mut lost) = (Vec::new(), Vec::new());
    let mut collect = |finished: &Frames| {
        for frame in finished.iter() {
            let is_in_place = frame.bit_offset() == 8 * frame.index() * code.frame_bytes() as u64;
            if frame.is_good() && is_in_place {
                data.extend_from_slice(frame.data());
            } else {
                lost.push(frame.index() as usize);
            }
        }
    };
    let framing = Framing::new(code.clone(), &[], Randomizer::None)?.in_input_of(frames.len());
    // While a thread ends, its storage may be gone already.
    let spare =
        SPARE.try_with(Cell::take).ok().flatten().filter(|(used, _)| used.is_clone_of(code));
    let mut receiver = Receiver::for_one_call(framing, spare.map(|(_, decoder)| decoder))?;
    for piece in frames.chunks(step) {
        go_on()?;
        collect(receiver.push(piece)?);
    }
    let (last_frames, summary, decoder) = receiver.finish_with_spare()?;
    if frames.len().max(code.frame_bytes()) <= SMALL_INPUT_BYTES {
        let _ = SPARE.try_with(|spare| spare.set(Some((code.clone(), decoder))));
    }
    collect(&last_frames);
    let (lost, first) = match lost[..] {
        [] if summary.slips == 0 => return Ok(data),
        [] => (1, 0),
        [first, ..] => (lost.len(), first),
    };
    Err(Error::Uncorrectable { lost, frames: summary.frames as usize, first }.into())
}
