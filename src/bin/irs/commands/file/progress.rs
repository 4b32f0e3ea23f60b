//! One progress bar for all the files of a command.

use std::cell::Cell;

use indicatif::ProgressBar;
use irs_codec::protect;

use crate::console;
use crate::settings::Settings;

/// A smaller file is done before further threads have started.
const LEAST_SHARED_BYTES: u64 = 256 << 10;

pub struct Progress {
    pub bar: ProgressBar,
    library: protect::Settings,
    /// The bytes of the files that are done.
    done: Cell<u64>,
}

impl Progress {
    pub fn new(settings: &Settings, bytes: u64) -> Self {
        let library =
            protect::Settings::default().threads(settings.threads()).backend(settings.backend);
        Self { bar: console::byte_progress(settings, Some(bytes)), library, done: Cell::new(0) }
    }

    /// Runs the work on a file of this length, with the library's settings for it.
    pub fn of_file<T>(&self, bytes: u64, work: impl FnOnce(&protect::Settings) -> T) -> T {
        let (bar, start) = (self.bar.downgrade(), self.done.replace(self.done.get() + bytes));
        let show = move |done: u64, total: u64| {
            if let Some(bar) = bar.upgrade() {
                bar.set_position(start + (bytes as f64 * done as f64 / total.max(1) as f64) as u64);
            }
        };
        let library = self.library.clone().progress(show);
        let result = work(&if bytes < LEAST_SHARED_BYTES { library.threads(1) } else { library });
        self.bar.set_position(start + bytes);
        result
    }
}
