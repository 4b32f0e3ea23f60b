//! Decoding a stream.

use std::io::{self, IoSlice, Read, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::StreamError;
use super::chunks::supply;
use crate::decode::Options;
use crate::ordered::Crew;
use crate::receive::{
    Batch, BatchDecoder, Cutter, Erasures, Frame, Framing, Run, Sequencer, Summary,
};

/// The data of a frame this large is written from where it lies, and not gathered first. Only Unix
/// writes many pieces with one call.
const LARGE_FRAME_BYTES: usize = if cfg!(unix) { 1 << 10 } else { 128 << 10 };

/// Is shown the frames of a stream, some at a time and in order.
pub type Observer<'a> =
    dyn FnMut(&mut dyn Iterator<Item = Frame<'_>>) -> io::Result<()> + Send + 'a;

/// What is written for a frame.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Emit {
    #[default]
    Data,
    /// With parity, and without the randomiser.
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

#[derive(Clone, Debug)]
pub struct DecodeJob {
    pub framing: Framing,
    pub options: Options,
    pub erasures: Erasures,
    /// `None` only checks the frames.
    pub emit: Option<Emit>,
    pub on_failure: OnFailure,
    pub threads: usize,
}

impl DecodeJob {
    /// A job with the default options, on one thread, that only checks the frames.
    pub fn new(framing: Framing) -> Self {
        let (options, erasures) = (Options::default(), Erasures::default());
        Self { framing, options, erasures, emit: None, on_failure: OnFailure::Keep, threads: 1 }
    }

    /// Decodes all of `input`. Frames that fail are no error: the summary counts them.
    ///
    /// A reader that fails with [`io::ErrorKind::WouldBlock`] has paused, and is read again.
    pub fn run(
        &self,
        mut input: impl Read + Send,
        mut output: impl Write + Send,
        mut observer: Option<&mut Observer<'_>>,
    ) -> Result<Summary, StreamError> {
        let Self { framing, options, erasures, .. } = self;
        if self.emit == Some(Emit::Frames) && framing.marker().is_empty() {
            return Err(StreamError::MarkerNeeded);
        }
        let gathers_data = self.gathers_data();
        let mut cutter = Cutter::new(framing, *options, erasures);
        let mut sequencer = Sequencer::new(framing, *options, erasures, gathers_data);
        let (rhythm, mut assembled) = (AtomicU64::new(0), Vec::new());
        let mut release = |run: Run<'_>| {
            self.write(&run, &mut assembled, &mut output).map_err(StreamError::Write)?;
            let observed = observer.as_mut().map(|observe| observe(&mut run.iter()));
            observed.transpose().map(drop).map_err(StreamError::Report)
        };

        // The marker search has a decoder and a buffer of its own. Without markers, frames wait.
        let others = if framing.marker().is_empty() { 2 } else { 1 };
        // Soft values may take twice the usual memory. If only their signs find the frames, most of
        // that holds the latest values.
        let worker_bytes = match framing.worker_bytes() {
            bytes if framing.has_soft_markers() => bytes / 2,
            bytes if framing.signal().is_soft() => 8 * bytes,
            bytes => bytes,
        };
        Crew::new(self.threads).within_memory(worker_bytes, others).run(
            || {
                let decoder = BatchDecoder::new(framing, *options, erasures, gathers_data)?;
                Ok::<_, StreamError>((decoder, Batch::new(framing)))
            },
            |(_, batch)| {
                let rhythm = rhythm.load(Ordering::Relaxed);
                cutter.next(batch, rhythm, &mut |buffer| supply(&mut input, buffer))
            },
            |(decoder, batch)| Ok(decoder.decode(batch)?),
            |(_, batch)| {
                sequencer.accept(batch, &mut release)?;
                rhythm.store(sequencer.rhythm(), Ordering::Relaxed);
                Ok(ControlFlow::Continue(()))
            },
        )?;

        match sequencer.finish()? {
            summary if summary.frames > 0 || framing.marker().is_empty() => Ok(summary),
            Summary { bytes: 0, .. } => Err(StreamError::EmptyInput),
            Summary { bytes, .. } => Err(StreamError::NoMarker(bytes)),
        }
    }

    fn gathers_data(&self) -> bool {
        let code = self.framing.code();
        let lies_in_one_piece = code.k_pattern().len() == 1;
        self.emit == Some(Emit::Data)
            && !(lies_in_one_piece && code.frame_bytes() >= LARGE_FRAME_BYTES)
    }

    fn write(
        &self,
        run: &Run<'_>,
        assembled: &mut Vec<u8>,
        output: &mut impl Write,
    ) -> io::Result<()> {
        let Some(emit) = self.emit else { return Ok(()) };
        let is_as_decoded = self.on_failure == OnFailure::Keep || run.iter().all(|f| f.is_good());
        match emit {
            Emit::Codewords if is_as_decoded => output.write_all(run.codewords()),
            Emit::Data if is_as_decoded && !run.data().is_empty() => output.write_all(run.data()),
            Emit::Data if is_as_decoded => {
                let pieces = run.codewords().chunks(self.framing.code().frame_bytes());
                write_pieces(output, pieces.map(|frame| self.data_in_place(frame)))
            }
            _ => {
                assembled.clear();
                run.iter().for_each(|frame| self.assemble(emit, frame, assembled));
                output.write_all(assembled)
            }
        }
    }

    /// With equal rows, a frame's data is all that comes before its parity.
    fn data_in_place<'a>(&self, codeword: &'a [u8]) -> &'a [u8] {
        let code = self.framing.code();
        if codeword.len() == code.frame_bytes() {
            return &codeword[..code.data_bytes()];
        }
        let missing = code.layout().missing_symbols(codeword.len());
        &codeword[..missing.map_or(codeword.len(), |m| code.data_bytes() - m * code.symbol_bytes())]
    }

    fn assemble(&self, emit: Emit, frame: Frame<'_>, output: &mut Vec<u8>) {
        let treatment = if frame.is_good() { OnFailure::Keep } else { self.on_failure };
        if treatment == OnFailure::Drop {
            return;
        }
        if emit == Emit::Frames {
            output.extend_from_slice(self.framing.marker());
        }
        let start = output.len();
        match emit {
            Emit::Data => self.framing.code().extract_data(frame.codeword(), output),
            Emit::Codewords | Emit::Frames => output.extend_from_slice(frame.codeword()),
        }
        if treatment == OnFailure::Zero {
            output[start..].fill(0);
        }
    }
}

/// Like [`Write::write_all`], for many pieces at once.
fn write_pieces<'a>(
    output: &mut impl Write,
    pieces: impl Iterator<Item = &'a [u8]>,
) -> io::Result<()> {
    let mut pieces: Vec<IoSlice<'_>> = pieces.map(IoSlice::new).collect();
    let mut rest = &mut pieces[..];
    // This drops empty pieces at the front, for which a write would make no progress.
    IoSlice::advance_slices(&mut rest, 0);
    while !rest.is_empty() {
        match output.write_vectored(rest) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(written) => IoSlice::advance_slices(&mut rest, written),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => (),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
