//! Showing the results of a simulation: as a table, CSV, JSON, or a plot.

mod plot;
mod text;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use irs_codec::simulate::{Measurement, Results};

use crate::files::{Files, Output};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Results")]
pub struct CurveFlags {
    /// JSON is what `irs merge` reads
    #[arg(long, default_value = "table", ignore_case = true)]
    format: Format,

    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Also draw the frame error rates
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

/// Writes each point as soon as it is known, where the format allows.
pub struct CurveWriter {
    format: Format,
    output: Output,
    plot: Option<Output>,
}

impl CurveFlags {
    pub fn begin(&self, files: &mut Files, results: &Results) -> Result<CurveWriter> {
        let output = files.create(self.output.as_deref())?;
        let plot = self.plot.as_deref().map(|path| files.create(Some(path))).transpose()?;
        let mut writer = CurveWriter { format: self.format, output, plot };
        match self.format {
            Format::Table => writer.write(&text::table_header(results))?,
            Format::Csv => writer.write(text::CSV_HEADER)?,
            Format::Json => (),
        }
        Ok(writer)
    }
}

impl CurveWriter {
    pub fn add(&mut self, measurements: &[Measurement]) -> Result<()> {
        let line = match self.format {
            Format::Table => text::table_row,
            Format::Csv => text::csv_row,
            Format::Json => return Ok(()),
        };
        self.write(&measurements.iter().map(line).collect::<String>())
    }

    pub fn finish(mut self, results: &Results) -> Result<()> {
        if self.format == Format::Json {
            self.write(&(serde_json::to_string_pretty(results)? + "\n"))?;
        }
        self.output.finish()?;
        self.plot.map_or(Ok(()), |output| output.finish_with(&plot::draw(results)?))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        self.output.write_all(text.as_bytes()).context("cannot write the results")
    }
}
