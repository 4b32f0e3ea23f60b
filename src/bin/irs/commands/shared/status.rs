//! The line on a terminal that shows how a pass is going.

use std::fmt::Write;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use irs_codec::receive::Frame;

/// The lock counts as lost if no frame has come for this long, and for so many times the input that
/// the last frames took.
const LEAST_SILENCE: Duration = Duration::from_secs(1);
const SILENT_FRAMES: u64 = 4;

/// A packet link has no steady pace, so its gaps count only up to this many bytes.
const MOST_FRAME_BYTES: u64 = 64 << 10;

#[derive(Default)]
struct Counts {
    good: u64,
    /// The good frames that a classic decoder would have lost.
    rescued: u64,
    lost: u64,
    es_n0: Option<f64>,
    /// The offset of the last frame, and its distance from the one before.
    offset: u64,
    spacing: u64,
    /// When it came, and how much of the input had been read then.
    last: Option<(Instant, u64)>,
}

pub struct Status {
    bar: ProgressBar,
    counts: Arc<Mutex<Counts>>,
}

impl Status {
    /// Shows the status on a bar that counts the bytes of the input. There is none if that is hidden.
    pub fn on(bar: &ProgressBar) -> Option<Self> {
        let counts = Arc::new(Mutex::new(Counts::default()));
        let shown = counts.clone();
        let show = move |state: &ProgressState, line: &mut dyn Write| {
            // The bar is only cut short if this fails.
            let _ = line.write_str(
                &shown.lock().unwrap_or_else(PoisonError::into_inner).describe(state.pos()),
            );
        };
        let template = if bar.length().is_some() {
            "{status} {wide_bar} {percent}%"
        } else {
            "{status}; {bytes}"
        };
        bar.set_style(ProgressStyle::with_template(template).ok()?.with_key("status", show));
        (!bar.is_hidden()).then(|| Self { bar: bar.clone(), counts })
    }

    pub fn add(&self, frames: &[Frame<'_>]) {
        let read = self.bar.position();
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        for frame in frames {
            counts.good += u64::from(frame.is_good());
            counts.rescued += u64::from(frame.report().beyond_classic());
            counts.lost += u64::from(!frame.is_good());
            let offset = frame.bit_offset() / 8;
            (counts.spacing, counts.offset) =
                (offset.abs_diff(counts.offset).min(MOST_FRAME_BYTES), offset);
            (counts.es_n0, counts.last) = (frame.es_n0_db(), Some((Instant::now(), read)));
        }
        drop(counts);
        self.bar.tick();
    }
}

impl Counts {
    fn describe(&self, read: u64) -> String {
        let is_locked = self.last.is_some_and(|(time, then)| {
            time.elapsed() < LEAST_SILENCE
                || read.saturating_sub(then) < SILENT_FRAMES * self.spacing
        });
        let signal = match self.es_n0 {
            _ if !is_locked => "no lock".into(),
            Some(decibels) => format!("lock, Es/N0 {decibels:.1} dB"),
            None => "lock".into(),
        };
        format!("{signal}; {} good, {} rescued, {} lost", self.good, self.rescued, self.lost)
    }
}
