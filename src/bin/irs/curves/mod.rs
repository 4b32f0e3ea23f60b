//! Showing the results of a simulation: as a table, CSV, JSON, or a plot.

mod axis;
mod labels;
mod plot;
mod series;
mod text;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use irs_codec::simulate::{Comparison, Measurement, Results};
use plot::Style;
use series::Rate;
use tracing::warn;

use crate::files::{Files, Output};
use crate::values::{format_for, real};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum ResultsFormat {
    #[default]
    Table,
    Csv,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Results")]
pub struct CurveFlags {
    /// JSON is what `irs merge` reads [default: json or csv if OUT ends in that, else table]
    #[arg(long, ignore_case = true)]
    format: Option<ResultsFormat>,

    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Also draw the frame error rates, as SVG
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Draw the bit error rates instead
    #[arg(long, requires = "plot")]
    plot_ber: bool,

    /// The lowest rate in the plot [default: below all that was measured, and as far as theory goes,
    /// down to 1e-15]
    #[arg(long, value_name = "RATE", requires = "plot", value_parser = floor)]
    plot_floor: Option<f64>,
}

fn floor(text: &str) -> Result<f64, String> {
    let rate = real(text).ok().filter(|rate| (1e-30..=0.1).contains(rate));
    rate.ok_or("expected a rate from 1e-30 to 0.1".into())
}

/// The extensions of pictures that `--plot` cannot draw.
const OTHER_PICTURES: [&str; 12] =
    ["bmp", "emf", "eps", "gif", "jpeg", "jpg", "pdf", "png", "ps", "tif", "tiff", "webp"];

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    extensions.iter().any(|listed| extension.eq_ignore_ascii_case(listed))
}

/// Fails if the name promises another kind of picture than SVG.
fn check_plot_name(path: &Path) -> Result<()> {
    ensure!(
        !has_extension(path, &OTHER_PICTURES),
        "--plot draws only SVG, since irs has no fonts to draw text with; name the file {}, and \
         convert it with a program such as rsvg-convert",
        path.with_extension("svg").display()
    );
    Ok(())
}

/// Writes each point as soon as it is known, where the format allows.
pub struct CurveWriter {
    format: ResultsFormat,
    output: Output,
    plot: Option<Output>,
    style: Style,
}

impl CurveFlags {
    pub fn begin(&self, files: &mut Files, results: &Results) -> Result<CurveWriter> {
        let mut writer = self.open(files)?;
        match writer.format {
            ResultsFormat::Table => writer.write(&text::table_header(results))?,
            ResultsFormat::Csv => writer.write(text::CSV_HEADER)?,
            ResultsFormat::Json => (),
        }
        Ok(writer)
    }

    pub fn write_comparison(&self, files: &mut Files, comparison: &Comparison) -> Result<()> {
        let (mut writer, simulations) = (self.open(files)?, &comparison.simulations);
        writer.write(&match writer.format {
            ResultsFormat::Table => text::comparison_table(simulations),
            ResultsFormat::Csv => text::comparison_csv(simulations),
            ResultsFormat::Json => serde_json::to_string_pretty(comparison)? + "\n",
        })?;
        writer.finish_with_plot(simulations)
    }

    fn open(&self, files: &mut Files) -> Result<CurveWriter> {
        self.plot.as_deref().map(check_plot_name).transpose()?;
        let is_picture =
            |path: &&Path| has_extension(path, &["svg"]) || has_extension(path, &OTHER_PICTURES);
        if let Some(path) = self.output.as_deref().filter(is_picture) {
            warn!("{} gets text, not a picture; --plot draws the results", path.display());
        }
        let format = format_for(self.format, self.output.as_deref());
        let output = files.create(self.output.as_deref())?;
        let plot = self.plot.as_deref().map(|path| files.create(Some(path))).transpose()?;
        let rate = if self.plot_ber { Rate::Bits } else { Rate::Frames };
        Ok(CurveWriter { format, output, plot, style: Style { rate, floor: self.plot_floor } })
    }
}

impl CurveWriter {
    pub fn add(&mut self, measurements: &[Measurement]) -> Result<()> {
        let line = match self.format {
            ResultsFormat::Table => text::table_row,
            ResultsFormat::Csv => text::csv_row,
            ResultsFormat::Json => return Ok(()),
        };
        self.write(&measurements.iter().map(line).collect::<String>())
    }

    pub fn finish(mut self, results: &Results) -> Result<()> {
        if self.format == ResultsFormat::Json {
            self.write(&(serde_json::to_string_pretty(results)? + "\n"))?;
        }
        self.finish_with_plot(std::slice::from_ref(results))
    }

    fn finish_with_plot(self, simulations: &[Results]) -> Result<()> {
        self.output.finish()?;
        self.plot.map_or(Ok(()), |output| output.finish_with(&plot::draw(simulations, self.style)?))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        self.output.write_all(text.as_bytes()).context("cannot write the results")
    }
}
