//! What goes to standard error: logs, summaries, errors and progress.

use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{EnvFilter, Layer};

use crate::settings::Settings;

/// A text file can have any number of titles. This many warnings are kept for a report.
const MOST_WARNINGS: usize = 100;

static HAS_WARNED: AtomicBool = AtomicBool::new(false);
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Turns each `warn!` of the program and the library into a line that begins with "warning:", and
/// keeps it for the report and for `--strict`.
struct WarningLayer {
    quiet: bool,
}

impl<S: Subscriber> Layer<S> for WarningLayer {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut message = String::new();
        event.record(&mut |_: &Field, value: &dyn fmt::Debug| message = format!("{value:?}"));
        HAS_WARNED.store(true, Ordering::Relaxed);
        if !self.quiet {
            write_line(format_args!("warning: {message}"));
        }
        let mut warnings = WARNINGS.lock().unwrap_or_else(PoisonError::into_inner);
        if warnings.len() < MOST_WARNINGS {
            warnings.push(message);
        }
    }
}

/// The warnings so far, whether or not they were shown.
pub fn warnings() -> Vec<String> {
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// The same since the last call, for a command that reports on many files.
pub fn take_warnings() -> Vec<String> {
    std::mem::take(&mut WARNINGS.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn has_warned() -> bool {
    HAS_WARNED.load(Ordering::Relaxed)
}

/// `RUST_LOG` refines the level of the logs that the flags set. It has no say over warnings.
pub fn start_logging(verbose: u8, quiet: bool) {
    let level = match verbose {
        0 => LevelFilter::ERROR,
        1 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    let logs = tracing_subscriber::fmt::layer()
        .with_span_events(if verbose > 0 { FmtSpan::NEW } else { FmtSpan::NONE })
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal())
        .with_target(false)
        .without_time()
        .log_internal_errors(false)
        .with_filter(filter_fn(|metadata| *metadata.level() != Level::WARN))
        .with_filter(EnvFilter::builder().with_default_directive(level.into()).from_env_lossy());
    let warnings = WarningLayer { quiet }.with_filter(LevelFilter::WARN);
    tracing_subscriber::registry().with(logs).with(warnings).init();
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
