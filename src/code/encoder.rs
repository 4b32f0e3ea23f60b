//! The systematic encoder.

use std::fmt;
use std::sync::Arc;

use super::moves::Moves;
use super::plain_encoder::PlainEncoder;
use super::plain_form::PlainForm;
use super::{Arrangement, Code};
use crate::error::{Error, Result};
use crate::kernel::Backend;

/// Encodes data, and keeps its tables from one call to the next.
pub struct Encoder {
    code: Code,
    plain: PlainEncoder,
    /// Present if the layout is not the plain one.
    plain_form: Option<Arc<PlainForm>>,
    /// Scratch memory for frames in that form.
    plain_frames: Vec<u8>,
}

impl Encoder {
    /// An encoder on the fastest back end.
    pub fn new(code: &Code) -> Self {
        Self::with_backend(code, Backend::Auto).expect("every processor has some back end")
    }

    /// An encoder on a chosen back end. Fails if the processor lacks it.
    pub fn with_backend(code: &Code, backend: Backend) -> Result<Self> {
        let plain_form = code.arrangement().map(|layout| code.table(|| PlainForm::new(layout)));
        let plain =
            PlainEncoder::new(plain_form.as_ref().map_or(code, |form| &form.code), backend)?;
        Ok(Self { code: code.clone(), plain, plain_form, plain_frames: Vec::new() })
    }

    /// Appends the frames of `data` to `frames`.
    ///
    /// If the data does not fill the last frame, that frame is short: the missing data symbols
    /// count as zeros beside the [`Fill`](super::Fill), and are not stored. So only the last part
    /// of a stream may have a size that is not a multiple of [`Code::data_bytes`].
    pub fn encode(&mut self, data: &[u8], frames: &mut Vec<u8>) -> Result<()> {
        self.check(data)?;
        let order = self.code.storage().bit_order;
        frames.reserve(self.code.encoded_bytes(data.len()));
        // A part at a time, so that its frames are still in the cache when their parity is added.
        for part in data.chunks(self.plain.frames_at_once() * self.code.data_bytes()) {
            let start = frames.len();
            frames.resize(start + self.code.encoded_bytes(part.len()), 0);
            self.encode_part(&order.applied(part), &mut frames[start..]);
        }
        Ok(())
    }

    /// As [`Encoder::encode`], into a slice of the size that [`Code::encoded_bytes`] gives.
    pub fn encode_into(&mut self, data: &[u8], frames: &mut [u8]) -> Result<()> {
        self.check(data)?;
        let (given, due) = (frames.len(), self.code.encoded_bytes(data.len()));
        if given != due {
            return Err(Error::FrameBuffer { given, due });
        }
        let (count, order) = (self.plain.frames_at_once(), self.code.storage().bit_order);
        let targets = frames.chunks_mut(count * self.code.frame_bytes());
        for (part, target) in data.chunks(count * self.code.data_bytes()).zip(targets) {
            target.fill(0);
            self.encode_part(&order.applied(part), target);
        }
        Ok(())
    }

    /// As [`Encoder::encode`], with one number for each symbol, whatever its size.
    pub fn encode_symbols(&mut self, data: &[u16], frames: &mut Vec<u16>) -> Result<()> {
        let mut bytes = Vec::new();
        self.encode(&self.code.bytes_of(data)?, &mut bytes)?;
        frames.extend(self.code.symbols_of(&bytes));
        Ok(())
    }

    fn check(&self, data: &[u8]) -> Result<()> {
        let size = self.code.symbol_bytes();
        if !data.len().is_multiple_of(size) {
            return Err(Error::Ragged { length: data.len() as u64, unit: "symbols", size });
        }
        self.code.check_symbols(data, 0)
    }

    /// Encodes as many frames as the back end takes at once. `frames` must hold zeros.
    fn encode_part(&mut self, data: &[u8], frames: &mut [u8]) {
        let (data_bytes, frame_bytes) = (self.code.data_bytes(), self.code.frame_bytes());
        let count = data.len() / data_bytes;
        let ((data, short_data), (frames, short_frame)) =
            (data.split_at(count * data_bytes), frames.split_at_mut(count * frame_bytes));
        for (data, frame) in data.chunks(data_bytes).zip(frames.chunks_mut(frame_bytes)) {
            match self.code.arrangement() {
                Some(arrangement) => arrangement.write_message(data, 0, frame),
                None => self.code.layout().spread_data(data, frame),
            }
        }
        if count > 0 {
            self.add_parity(frames);
        }
        if !short_data.is_empty() {
            self.encode_short(short_data, short_frame);
        }
    }

    /// A short frame is encoded as a whole one whose missing data is zeros. Those are not stored.
    fn encode_short(&mut self, data: &[u8], frame: &mut [u8]) {
        let code = self.code.clone();
        let missing_bytes = code.data_bytes() - data.len();
        let missing = missing_bytes / code.symbol_bytes();
        if let Some(arrangement) = code.arrangement() {
            return self.encode_arranged_short(arrangement, data, missing, frame);
        }
        let mut whole = vec![0; code.frame_bytes()];
        self.encode_part(&[&vec![0; missing_bytes], data].concat(), &mut whole);
        code.layout().shorten(&whole, missing, frame);
    }

    fn encode_arranged_short(
        &mut self,
        layout: &Arrangement,
        data: &[u8],
        missing: usize,
        frame: &mut [u8],
    ) {
        let pairs = layout.present(missing).enumerate().map(|(short, whole)| [short, whole]);
        let to_whole = Moves::new(pairs, self.code.symbol_bytes());
        let mut whole = vec![0; self.code.frame_bytes()];
        layout.write_message(data, missing, frame);
        to_whole.forward(frame, &mut whole);
        self.add_parity(&mut whole);
        to_whole.backward(&whole, frame);
    }

    /// Fills in the parity, which is zero so far, of whole frames.
    pub(crate) fn add_parity(&mut self, frames: &mut [u8]) {
        let Self { code, plain, plain_form, plain_frames } = self;
        let Some(form) = plain_form else { return plain.add_parity(frames) };
        let (size, plain_size) = (code.frame_bytes(), form.code.frame_bytes());
        plain_frames.clear();
        plain_frames.resize(frames.len() / size * plain_size, 0);
        for (frame, plain_frame) in frames.chunks(size).zip(plain_frames.chunks_mut(plain_size)) {
            form.data.forward(frame, plain_frame);
        }
        plain.add_parity(plain_frames);
        for (frame, plain_frame) in frames.chunks_mut(size).zip(plain_frames.chunks(plain_size)) {
            form.parity.backward(plain_frame, frame);
        }
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Encoder").field("code", &self.code).finish_non_exhaustive()
    }
}
