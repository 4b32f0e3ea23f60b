//! What the second release (dc4a5bb) made of the ledger's streams. Later releases are held to it.

use std::ops::Range;

use super::{Counts, Entry};

/// The seeds of the tests, and those of the benchmark. The receiver is developed on seeds below 1,000.
pub const TEST_SEEDS: Range<u64> = 0..40;
pub const HELD_OUT_SEEDS: Range<u64> = 1_000_000..1_000_200;

/// A line has an entry's name, its seeds, and the columns of [`Counts::cells`]. Where that release
/// ended with an error, all the frames of the stream count as missed.
const RECORD: &str = include_str!("second_release.tsv");

impl Counts {
    pub fn cells(&self) -> [usize; 5] {
        [self.sent, self.right, self.wrong_warned, self.wrong_silently, self.warned]
    }
}

pub fn second_release(entry: &Entry, seeds: &Range<u64>) -> Option<Counts> {
    let name = format!("{entry}\t{seeds:?}\t");
    let line = RECORD.lines().find_map(|line| line.strip_prefix(&name))?;
    let cells = Vec::from_iter(line.split('\t').map(|cell| cell.parse::<usize>().unwrap()));
    let [sent, right, wrong_warned, wrong_silently, warned] = cells[..] else { return None };
    Some(Counts { sent, right, wrong_warned, wrong_silently, warned, ..Counts::default() })
}

/// The ways in which some streams fare worse than in the second release.
pub fn shortfalls(kind: &str, own: Counts, released: Counts) -> Vec<String> {
    let figures = [
        ("frames missed", own.sent - own.right, released.sent - released.right),
        ("wrong frames without a warning", own.wrong_silently, released.wrong_silently),
    ];
    let worse = figures.into_iter().filter(|(_, own, released)| own > released);
    worse.map(|(what, own, released)| format!("{kind}: {own} {what}, not {released}")).collect()
}
