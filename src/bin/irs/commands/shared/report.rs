//! The report of `decode` and `verify`: a JSON object for each frame, then the summary.

use std::io::{self, Write};

use anyhow::{Context, Result};
use irs_codec::receive::{Frame, Summary};
use serde::Serialize;
use serde_json::json;

use crate::files::Output;
use crate::wording::json_line;

#[derive(Serialize)]
struct FrameLine<'a> {
    frame: u64,
    offset: u64,
    status: &'static str,
    symbols_corrected: usize,
    failed_rows: &'a [usize],
    beyond_classic: bool,
    columns: &'a [usize],
    rung: Option<&'static str>,
    bit_offset: u64,
    polarity: &'static str,
    unchecked: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rival: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    orientation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    es_n0: Option<f64>,
    /// For a packet: the size of its data, and whether its header asks for a coding that is not read.
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unread: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    recordings: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    summed: Option<bool>,
}

pub struct ReportWriter {
    output: Output,
    /// If the frames are packets, the size of their parity.
    pub packet_parity: Option<usize>,
    lines: Vec<u8>,
    failed_rows: Vec<usize>,
    columns: Vec<usize>,
}

impl ReportWriter {
    pub fn new(output: Output) -> Self {
        Self {
            output,
            packet_parity: None,
            lines: Vec::new(),
            failed_rows: Vec::new(),
            columns: Vec::new(),
        }
    }

    /// Writes the lines of these frames at once, so that a reader sees no half line for long.
    pub fn add(&mut self, frames: &mut dyn Iterator<Item = Frame<'_>>) -> io::Result<()> {
        self.lines.clear();
        for frame in frames {
            let report = frame.report();
            self.failed_rows.clear();
            self.failed_rows.extend(report.failed_rows());
            self.columns.clear();
            self.columns.extend(report.columns());
            let (recordings, summed) = frame.sources().unzip();
            let line = FrameLine {
                frame: frame.index(),
                offset: frame.bit_offset() / 8,
                status: report.status().into(),
                symbols_corrected: report.symbols_corrected(),
                failed_rows: &self.failed_rows,
                beyond_classic: report.beyond_classic(),
                columns: &self.columns,
                rung: report.rung().map(Into::into),
                bit_offset: frame.bit_offset(),
                polarity: if frame.is_inverted() { "inverted" } else { "normal" },
                unchecked: report.is_unchecked(),
                doubt: frame.doubt().map(Into::into),
                rival: frame.rival().map(Into::into),
                orientation: frame.orientation().map(|orientation| orientation.to_string()),
                es_n0: frame.es_n0_db().map(|decibels| (10.0 * decibels).round() / 10.0 + 0.0),
                bytes: self
                    .packet_parity
                    .map(|parity| frame.codeword().len().saturating_sub(parity)),
                unread: frame.is_unread(),
                recordings,
                summed,
            };
            serde_json::to_writer(&mut self.lines, &line)?;
            self.lines.push(b'\n');
        }
        self.output.write_all(&self.lines)
    }

    pub fn finish(mut self, summary: &Summary, warnings: Vec<String>) -> Result<()> {
        let line = json_line(json!({ "summary": {
            "frames": summary.frames,
            "clean": summary.clean,
            "corrected": summary.corrected,
            "failed": summary.failed,
            "beyond_classic": summary.beyond_classic,
            "lost_by_classic": summary.lost_by_classic,
            "symbols_corrected": summary.symbols_corrected,
            "lacked_evidence": summary.lacked_evidence,
            "cut_off": summary.cut_off,
            "skipped_bits": summary.skipped_bits,
            "inverted": summary.inverted,
            "doubted": summary.doubted,
            "slips": summary.slips,
            "unchecked": summary.unchecked,
            "warnings": warnings,
        }}));
        self.output.write_all(line.as_bytes()).context("cannot write the report")?;
        self.output.finish()
    }
}
