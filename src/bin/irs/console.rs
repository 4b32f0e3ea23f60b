//! What goes to standard error: logs, summaries, errors and progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::settings::Settings;

/// `RUST_LOG` refines the level that the flags set.
pub fn start_logging(verbose: u8, quiet: bool) {
    let level = match (quiet, verbose) {
        (true, _) => LevelFilter::ERROR,
        (_, 0) => LevelFilter::WARN,
        (_, 1) => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::builder().with_default_directive(level.into()).from_env_lossy())
        .with_span_events(if verbose > 0 { FmtSpan::NEW } else { FmtSpan::NONE })
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal())
        .with_target(false)
        .without_time()
        .log_internal_errors(false)
        .init();
}

/// If standard error cannot be written, there is nowhere to say so.
fn write_line(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn say(settings: &Settings, message: impl Display) {
    if !settings.quiet {
        write_line(message);
    }
}

pub fn complain(error: &anyhow::Error) {
    write_line(format_args!("error: {error:#}"));
}

/// A bar that shows only on a terminal, and vanishes when it is dropped.
pub fn progress_bar(settings: &Settings, length: Option<u64>, template: &str) -> ProgressBar {
    if settings.quiet || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
    length.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style)
}

pub fn byte_progress(settings: &Settings, length: Option<u64>) -> ProgressBar {
    let template = match length {
        Some(_) => "{wide_bar} {bytes}/{total_bytes} at {bytes_per_sec}, {eta} left",
        None => "{spinner} {bytes} at {bytes_per_sec}",
    };
    progress_bar(settings, length, template)
}
