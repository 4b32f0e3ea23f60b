//! The ledger: what the receiver makes of seeded streams, honest and with accidents, beside what the
//! second release made of them. The counts are the same on any machine. It fails if a target is missed.
//!
//! It runs the seeds that the receiver was not developed on. Arguments choose entries by parts of
//! their names, and `IRS_SEEDS=12,300..400` other seeds. With a few seeds, each stream is described.

mod common;

use std::collections::BTreeMap;
use std::process::ExitCode;

use common::support::ledger::honest::Wear;
use common::support::ledger::record::{HELD_OUT_SEEDS, second_release, shortfalls};
use common::support::ledger::{Counts, Entry, Fate, Stream, entries};
use common::{chosen_seeds, in_parallel, is_selected, print_header, print_row, seconds};

/// A stream without an accident may take twice the time of aligned frames, and this many seconds more.
const SPARE_SECONDS: f64 = 0.02;

/// The share of its allowed time that a stream takes. A slow run is repeated, since machines are noisy.
fn share_of_time(stream: &Stream, first_seconds: f64) -> f64 {
    let aligned = stream.framing.clone().with_aligned(true);
    let share = |own: f64| {
        own / (2.0 * seconds(|| drop(stream.receive_as(&aligned, usize::MAX))) + SPARE_SECONDS)
    };
    let first = if first_seconds < SPARE_SECONDS {
        first_seconds / SPARE_SECONDS
    } else {
        share(first_seconds)
    };
    let again = || share(seconds(|| drop(stream.receive(usize::MAX))));
    if first <= 1.0 { first } else { first.min(again()).min(again()) }
}

/// The counts of an entry, and its streams that took too long.
fn measure(entry: &Entry, seeds: &[u64]) -> (Counts, Vec<String>) {
    let results = in_parallel(seeds, |seed| {
        let stream = entry.stream(seed);
        let (counts, reception) = stream.count();
        if seeds.len() <= 4 {
            println!("{}\n{counts:?}\n{:?}", stream.story, reception.summary);
        }
        let share = if matches!(entry.fate, Fate::Honest(_)) {
            share_of_time(&stream, counts.seconds)
        } else {
            0.0
        };
        (
            counts,
            (share > 1.0)
                .then(|| format!("{entry}, seed {seed}: {share:.1} times its allowed time")),
        )
    });
    let (counts, slow): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    (counts.into_iter().sum(), slow.into_iter().flatten().collect())
}

fn cells(own: Counts, released: Option<Counts>) -> impl Iterator<Item = String> {
    let figures = |counts: Counts| {
        [counts.sent - counts.right, counts.wrong_warned, counts.wrong_silently]
            .map(|n| n.to_string())
    };
    let released = released.map_or_else(Default::default, figures);
    [own.sent.to_string()]
        .into_iter()
        .chain(figures(own))
        .chain(released)
        .chain([format!("{:.1}", own.seconds)])
}

fn main() -> ExitCode {
    let columns = [
        "sent",
        "missed",
        "wrong, warned",
        "wrong, silent",
        "second release: missed",
        "warned",
        "silent",
        "seconds",
    ];
    let (seeds, is_recorded) =
        chosen_seeds().map_or((HELD_OUT_SEEDS.collect(), true), |seeds| (seeds, false));
    let (mut misses, mut kinds) =
        (Vec::new(), BTreeMap::<String, Vec<(Counts, Option<Counts>)>>::new());
    print_header("Every entry", &[&["entry"][..], &columns].concat());
    for entry in entries().into_iter().filter(|entry| is_selected(&entry.to_string())) {
        let (counts, slow) = measure(&entry, &seeds);
        let released = second_release(&entry, &HELD_OUT_SEEDS).filter(|_| is_recorded);
        print_row(&entry.to_string(), cells(counts, released));
        misses.extend(slow);
        let wrong = counts.wrong_warned + counts.wrong_silently;
        if matches!(entry.fate, Fate::Honest(Wear::WithinRadius | Wear::Hopeless))
            && (counts.right, wrong) != (counts.sent, 0)
        {
            misses.push(format!("{entry}: not every frame of a bare decoder is in its place"));
        }
        kinds.entry(entry.fate.to_string()).or_default().push((counts, released));
    }
    print_header("Each kind, over all links", &[&["kind"][..], &columns].concat());
    for (kind, results) in kinds {
        let (own, released): (Counts, Option<Counts>) =
            (results.iter().map(|r| r.0).sum(), results.iter().map(|r| r.1).sum());
        print_row(&kind, cells(own, released));
        misses.extend(released.into_iter().flat_map(|released| shortfalls(&kind, own, released)));
    }
    misses.iter().for_each(|miss| println!("missed: {miss}"));
    if misses.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
