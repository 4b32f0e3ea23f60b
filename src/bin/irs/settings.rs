//! The flags that every command takes.

use clap::{ArgAction, Args};
use irs_codec::Backend;

use crate::values::{choice, number_in};

const MOST_THREADS: usize = 4096;

#[derive(Args)]
#[command(next_help_heading = "General")]
pub struct Settings {
    /// The number of threads; never changes a result [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = number_in(1..=MOST_THREADS))]
    threads: Option<usize>,

    /// The instruction set; never changes a result
    #[arg(long, global = true, default_value_t, ignore_case = true, value_parser = choice::<Backend>())]
    pub backend: Backend,

    /// Log each attempt of the decoder; twice for more
    #[arg(short, long, global = true, action = ArgAction::Count, conflicts_with = "quiet")]
    pub verbose: u8,

    /// No summary, progress or warnings
    #[arg(short, long, global = true)]
    pub quiet: bool,

    /// Exit with status 1 if there is a warning
    #[arg(long, global = true)]
    pub strict: bool,
}

impl Settings {
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}
