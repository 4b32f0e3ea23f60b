//! How many wrong frames the receiver passes after accidents, and whether its guards cost honest
//! frames. The runs are seeded, so these counts are the same on any machine.

mod common;

use std::collections::BTreeMap;

use common::support::accidents::{Accident, Trial, depth_of, layout_trial, trial};
use common::support::honest;
use common::{chosen_seeds, in_parallel, is_selected, print_header, print_row};

/// The streams for each accident. They come to more than ten million frames in all.
const STREAMS: u64 = 36_000;

/// Behind a forgotten marker every frame is an accident, so fewer streams do.
const STREAMS_WITH_FORGOTTEN_MARKER: u64 = 1000;

/// These come to a million frames.
const HONEST_STREAMS: u64 = 4000;

/// Returns the streams in which a wrong frame passed without an excuse.
fn accidents(title: &str, kinds: &[Accident], trial: fn(Accident, u64) -> Trial) -> Vec<String> {
    let columns =
        ["accident", "streams", "frames", "lost", "wrong", "wrong, and no receiver could tell"];
    print_header(title, &columns);
    let mut failures = Vec::new();
    for accident in kinds.iter().copied().filter(|a| is_selected(&format!("{title} {a:?}"))) {
        let is_forgotten = accident == Accident::ForgottenMarker;
        let streams = if is_forgotten { STREAMS_WITH_FORGOTTEN_MARKER } else { STREAMS };
        let seeds = chosen_seeds().unwrap_or_else(|| (0..streams).collect());
        let trials = in_parallel(&seeds, |seed| trial(accident, seed));
        let (mut excused, mut wrong) = (BTreeMap::new(), 0);
        for trial in trials.iter().filter(|trial| trial.wrong > 0) {
            match trial.excuse {
                Some(excuse) => *excused.entry(excuse).or_insert(0) += trial.wrong,
                None => {
                    wrong += trial.wrong;
                    failures.push(format!("{} wrong, {}", trial.wrong, trial.description));
                    if chosen_seeds().is_some() {
                        failures.extend(trial.listing.iter().cloned());
                    }
                }
            }
        }
        let sum = |count: fn(&Trial) -> usize| trials.iter().map(count).sum::<usize>().to_string();
        let cells =
            [seeds.len().to_string(), sum(|t| t.frames), sum(|t| t.lost), wrong.to_string()];
        print_row(&format!("{accident:?}"), cells.into_iter().chain([format!("{excused:?}")]));
    }
    failures
}

/// Returns the frames that the guards cost.
fn honest_frames() -> Vec<String> {
    let columns = ["streams", "frames", "not as a bare decoder has them"];
    print_header("Honest frames near the radius", &columns);
    let seeds = chosen_seeds().unwrap_or_else(|| (0..HONEST_STREAMS).collect());
    let differences = in_parallel(&seeds, |seed| honest::differences(depth_of(seed), seed));
    let (frames, differences) = (seeds.len() * honest::FRAMES, differences.concat());
    print_row(&seeds.len().to_string(), [frames.to_string(), differences.len().to_string()]);
    differences
}

fn main() {
    let plain_trial = |accident, seed| trial(accident, depth_of(seed), seed);
    let mut failures = accidents("Accidents", &Accident::ALL, plain_trial);
    // The guards are weaker here, as docs/accidents.md says. The streams that pass them are listed.
    println!("\n{}", accidents("In other layouts", &Accident::IN_LAYOUTS, layout_trial).join("\n"));
    if is_selected("honest") {
        failures.extend(honest_frames());
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
