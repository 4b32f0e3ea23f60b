//! The report: a JSON object a frame, then the summary.

use std::io::{self, Write};

use serde::Serialize;

use super::sync::Place;
use crate::decode::{Report, Status};

/// The totals of a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Summary {
    pub frames: u64,
    pub clean: u64,
    pub corrected: u64,
    pub failed: u64,
    /// The corrected frames that the classic decoder would have lost.
    pub beyond_classic: u64,
    pub symbols_corrected: u64,
    /// The failed frames for which an answer was refused.
    pub lacked_evidence: u64,
    /// Whether the input ends inside a frame.
    pub cut_off: bool,
    /// The bits between frames, and before and after them.
    pub skipped_bits: u64,
    pub inverted: u64,
}

impl Summary {
    #[inline]
    pub(super) fn count(&mut self, report: &Report<'_>) {
        self.frames += 1;
        match report.status() {
            Status::Clean => self.clean += 1,
            Status::Corrected => self.corrected += 1,
            Status::Failed => self.failed += 1,
        }
        self.beyond_classic += u64::from(report.beyond_classic());
        self.symbols_corrected += report.symbols_corrected() as u64;
        self.lacked_evidence += u64::from(report.lacked_evidence());
    }

    /// Adds the frames of a batch.
    pub(super) fn add(&mut self, batch: &Self) {
        self.frames += batch.frames;
        self.clean += batch.clean;
        self.corrected += batch.corrected;
        self.failed += batch.failed;
        self.beyond_classic += batch.beyond_classic;
        self.symbols_corrected += batch.symbols_corrected;
        self.lacked_evidence += batch.lacked_evidence;
        self.inverted += batch.inverted;
        self.cut_off |= batch.cut_off;
    }

    pub(super) fn write_line(&self, output: &mut impl Write) -> io::Result<()> {
        output.write_all(format!("{}\n", serde_json::json!({ "summary": self })).as_bytes())
    }
}

#[derive(Serialize)]
struct FrameLine {
    frame: u64,
    offset: u64,
    status: &'static str,
    symbols_corrected: usize,
    failed_rows: Vec<usize>,
    beyond_classic: bool,
    columns: Vec<usize>,
    rung: Option<&'static str>,
    bit_offset: u64,
    polarity: &'static str,
}

pub(super) fn write_frame_line(
    frame: u64,
    place: Place,
    report: &Report<'_>,
    output: &mut impl Write,
) -> io::Result<()> {
    let line = FrameLine {
        frame,
        offset: place.bit / 8,
        status: report.status().into(),
        symbols_corrected: report.symbols_corrected(),
        failed_rows: report.failed_rows().collect(),
        beyond_classic: report.beyond_classic(),
        columns: report.columns().collect(),
        rung: report.rung().map(Into::into),
        bit_offset: place.bit,
        polarity: if place.inverted { "inverted" } else { "normal" },
    };
    serde_json::to_writer(&mut *output, &line)?;
    output.write_all(b"\n")
}
