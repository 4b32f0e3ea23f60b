//! What the benchmarks share: timing, the peers, and the cases.

// Each benchmark uses a part of this.
#![allow(dead_code, unused_imports)]

pub mod cases;
mod libfec;
pub mod peers;
#[cfg(feature = "cli")]
pub mod program;
#[path = "../../tests/support/mod.rs"]
pub mod support;
mod timing;
pub mod viterbi_peers;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use timing::*;

/// `IRS_SEEDS=12,345,50000..60000` names the seeds to run in place of the usual ones.
pub fn chosen_seeds() -> Option<Vec<u64>> {
    let number = |text: &str| text.parse::<u64>().expect("a number in IRS_SEEDS");
    let range = |item: &str| match item.split_once("..") {
        Some((start, end)) => number(start)..number(end),
        None => number(item)..number(item) + 1,
    };
    Some(std::env::var("IRS_SEEDS").ok()?.split(',').flat_map(range).collect())
}

/// The results of `work` for each seed, in order, from all cores.
pub fn in_parallel<T: Send>(seeds: &[u64], work: impl Fn(u64) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let mine = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        mine.map_while(|index| Some((index, work(*seeds.get(index)?)))).collect::<Vec<_>>()
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let mut results: Vec<(usize, T)> = std::thread::scope(|scope| {
        let handles: Vec<_> = (0..threads).map(|_| scope.spawn(take_turns)).collect();
        handles.into_iter().flat_map(|handle| handle.join().unwrap()).collect()
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
