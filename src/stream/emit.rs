//! What is written for each decoded frame.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{Endpoint, Format, Sink, StreamError, Writer, check_conversion};
use crate::code::Code;
use crate::receive::{Frame, FrameRun, Framing};

/// The data of a frame this large is written from where it lies, and not gathered first. Only Unix
/// writes many pieces with one call.
const LARGE_FRAME_BYTES: usize = if cfg!(unix) { 1 << 10 } else { 128 << 10 };

/// What is written for a frame.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Emit {
    #[default]
    Data,
    /// With parity, header and trailer, and without the randomiser and the mask.
    Codewords,
    /// The same behind a clean marker.
    Frames,
}

/// What is written for a frame that failed.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum OnFailure {
    #[default]
    Keep,
    Drop,
    Zero,
}

/// Writes what is wanted of each frame.
pub struct Emitter<'a, 'b> {
    /// `None` writes nothing.
    emit: Option<Emit>,
    on_failure: OnFailure,
    framing: &'a Framing,
    sink: Sink<'b>,
    /// Whether the data is written from where it lies in the frames.
    writes_in_place: bool,
    assembled: Vec<u8>,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub fn new(
        emit: Option<Emit>,
        on_failure: OnFailure,
        framing: &'a Framing,
        input_format: Format,
        output: Endpoint<Writer<'b>>,
    ) -> Result<Self, StreamError> {
        let code = framing.code();
        let on_failure = if output.format == Format::Kiss { OnFailure::Drop } else { on_failure };
        let writes_in_place = output.format == Format::Binary
            && code.arrangement().is_none()
            && code.k_pattern().len() == 1
            && code.frame_bytes() >= LARGE_FRAME_BYTES;
        let record_bytes = match emit {
            None | Some(Emit::Data) => None,
            Some(Emit::Codewords) => Some(framing.frame_bytes()),
            Some(Emit::Frames) if framing.marker().is_empty() => {
                return Err(StreamError::MarkerNeeded);
            }
            Some(Emit::Frames) => Some(framing.record_bytes()),
        };
        if record_bytes.is_some_and(|size| size > code.frame_bytes()) {
            check_conversion(framing, input_format, output.format)?;
        }
        let sink = match record_bytes {
            Some(size) => Sink::of_records(output, code, size),
            None => Sink::of_data(output, code),
        };
        Ok(Self { emit, on_failure, framing, sink, writes_in_place, assembled: Vec::new() })
    }

    pub fn needs_gathered_data(&self) -> bool {
        self.emit == Some(Emit::Data) && !self.writes_in_place
    }

    pub fn write(&mut self, run: &FrameRun<'_>) -> Result<(), StreamError> {
        let Some(emit) = self.emit else { return Ok(()) };
        let is_as_decoded = self.on_failure == OnFailure::Keep || run.iter().all(|f| f.is_good());
        match emit {
            Emit::Codewords if is_as_decoded => self.sink.write(run.bytes()),
            Emit::Data if is_as_decoded && self.writes_in_place => {
                let code = self.framing.code();
                self.sink
                    .write_pieces(run.iter().map(|frame| data_in_place(code, frame.codeword())))
            }
            Emit::Data if is_as_decoded => self.sink.write(run.data()),
            _ => {
                self.assembled.clear();
                run.iter().for_each(|frame| self.assemble(emit, frame));
                self.sink.write(&self.assembled)
            }
        }
    }

    pub fn flush(&mut self) -> Result<(), StreamError> {
        self.sink.flush()
    }

    pub fn finish(self) -> Result<(), StreamError> {
        self.sink.finish()
    }

    fn assemble(&mut self, emit: Emit, frame: Frame<'_>) {
        let treatment = if frame.is_good() { OnFailure::Keep } else { self.on_failure };
        let output = &mut self.assembled;
        if treatment == OnFailure::Drop || frame.is_unread() {
            return;
        }
        if emit == Emit::Frames {
            output.extend_from_slice(self.framing.marker());
        }
        let (start, [header, trailer]) = (output.len(), frame.header_and_trailer());
        match emit {
            Emit::Data => self.framing.code().extract_data(frame.codeword(), output),
            Emit::Codewords | Emit::Frames => {
                [header, frame.codeword(), trailer]
                    .iter()
                    .for_each(|part| output.extend_from_slice(part));
            }
        }
        if treatment == OnFailure::Zero {
            output[start..].fill(0);
        }
    }
}

/// With equal rows in the plain layout, a frame's data is all that comes before its parity.
fn data_in_place<'a>(code: &Code, codeword: &'a [u8]) -> &'a [u8] {
    match code.missing_symbols(codeword.len()) {
        Some(_) => &codeword[..codeword.len() - code.parity_bytes()],
        None => codeword,
    }
}
