//! Decoding a stream.

use std::io::{Read, Write};
use std::ops::ControlFlow;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::report::write_frame_line;
use super::source::{Frames, Source};
use super::{Erasures, Framing, StreamError, Summary};
use crate::decode::{Decoder, Options, Status};
use crate::error::Error;
use crate::ordered::Crew;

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

struct Worker {
    decoder: Decoder,
    frames: Frames,
    /// The index of the batch's first frame in the stream.
    first: u64,
    output: Vec<u8>,
    lines: Vec<u8>,
    summary: Summary,
}

impl DecodeJob {
    /// A job with the default options, on one thread, that only checks the frames.
    pub fn new(framing: Framing) -> Self {
        let (options, erasures) = (Options::default(), Erasures::default());
        Self { framing, options, erasures, emit: None, on_failure: OnFailure::Keep, threads: 1 }
    }

    /// Decodes all of `input`. Frames that fail are no error: the summary counts them.
    pub fn run(
        &self,
        input: impl Read + Send,
        mut output: impl Write + Send,
        mut report: Option<&mut (dyn Write + Send)>,
    ) -> Result<Summary, StreamError> {
        let framing = &self.framing;
        if self.emit == Some(Emit::Frames) && framing.marker().is_empty() {
            return Err(StreamError::MarkerNeeded);
        }
        // The synchronizer has a decoder and a buffer of its own.
        let synchronizers = usize::from(!framing.marker().is_empty());
        let crew = Crew::new(self.threads).within_memory(framing.worker_bytes(), synchronizers);
        let mut source = Source::new(input, framing, self.options)?;
        let (mut frames_taken, mut summary) = (0, Summary::default());
        let wants_lines = report.is_some();
        crew.run(
            || Ok(self.new_worker()?),
            |worker| {
                let found = source.next(&mut worker.frames)?;
                worker.first = frames_taken;
                frames_taken += worker.frames.count(framing) as u64;
                Ok(found)
            },
            |worker| self.decode_batch(worker, wants_lines),
            |worker| {
                output.write_all(&worker.output).map_err(StreamError::Write)?;
                if let Some(report) = &mut report {
                    report.write_all(&worker.lines).map_err(StreamError::Report)?;
                }
                summary.add(&worker.summary);
                Ok(ControlFlow::Continue(()))
            },
        )?;

        let length;
        (length, summary.skipped_bits) = source.totals();
        self.erasures.check_within(length)?;
        if summary.frames == 0 && !framing.marker().is_empty() {
            return Err(if length == 0 {
                StreamError::EmptyInput
            } else {
                StreamError::NoMarker(length)
            });
        }
        if let Some(report) = &mut report {
            summary.write_line(report).map_err(StreamError::Report)?;
        }
        Ok(summary)
    }

    fn new_worker(&self) -> Result<Worker, Error> {
        Ok(Worker {
            decoder: Decoder::with_options(self.framing.code(), self.options)?,
            frames: Frames::default(),
            first: 0,
            output: Vec::new(),
            lines: Vec::new(),
            summary: Summary::default(),
        })
    }

    fn decode_batch(&self, worker: &mut Worker, wants_lines: bool) -> Result<(), StreamError> {
        let Worker { decoder, frames, first, output, lines, summary } = worker;
        frames.prepare(&self.framing, &self.erasures)?;
        let reports = decoder.decode_masked(frames.chunk.bytes_mut(), &frames.erased)?;

        output.clear();
        lines.clear();
        let (inverted, cut_off) = (frames.inverted() as u64, frames.is_cut_off(&self.framing));
        *summary = Summary { inverted, cut_off, ..Summary::default() };
        let decoded = frames.chunk.bytes().chunks(self.framing.code().frame_bytes());
        for (index, (frame, report)) in decoded.zip(reports.iter()).enumerate() {
            summary.count(&report);
            self.emit_frame(frame, report.status(), output);
            if wants_lines {
                let place = frames.place(&self.framing, index);
                write_frame_line(*first + index as u64, place, &report, lines)
                    .map_err(StreamError::Report)?;
            }
        }
        Ok(())
    }

    fn emit_frame(&self, frame: &[u8], status: Status, output: &mut Vec<u8>) {
        let treatment = if status == Status::Failed { self.on_failure } else { OnFailure::Keep };
        let Some(emit) = self.emit.filter(|_| treatment != OnFailure::Drop) else { return };
        if emit == Emit::Frames {
            output.extend_from_slice(self.framing.marker());
        }
        let start = output.len();
        match emit {
            Emit::Data => self.framing.code().layout().extract_data(frame, output),
            Emit::Codewords | Emit::Frames => output.extend_from_slice(frame),
        }
        if treatment == OnFailure::Zero {
            output[start..].fill(0);
        }
    }
}
