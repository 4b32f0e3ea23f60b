//! What becomes of shard sets after accidents. The runs are seeded, so these counts are the same on
//! any machine.

mod common;

use std::collections::BTreeMap;

use common::support::shard_accidents::{Accident, Outcome, Trial, trial};
use common::{chosen_seeds, in_parallel, print_header, print_row};

const SETS: u64 = 100_000;

fn print_counts<'a>(name: &str, trials: impl Iterator<Item = &'a Trial>) {
    let mut counts = [0; 6];
    for trial in trials {
        let column = match trial.outcome {
            Outcome::Restored => 1,
            Outcome::Untouched => 2,
            Outcome::Excused(_) => 3,
            Outcome::Wrong => 4,
        };
        counts[0] += 1;
        counts[column] += 1;
        counts[5] += usize::from(trial.blames_intact);
    }
    print_row(name, counts.map(|count| count.to_string()));
}

fn main() {
    let seeds = chosen_seeds().unwrap_or_else(|| (0..SETS).collect());
    let trials = in_parallel(&seeds, trial);
    let columns = [
        "accident",
        "sets",
        "restored",
        "untouched",
        "wrong, and no decoder could tell",
        "wrong otherwise",
        "refused, with an intact shard blamed",
    ];
    print_header("Shard sets after accidents", &columns);
    for accident in Accident::ALL {
        let alone = trials.iter().filter(|trial| trial.accidents == [accident]);
        print_counts(&format!("{accident:?}"), alone);
    }
    print_counts("two or three of these", trials.iter().filter(|trial| trial.accidents.len() > 1));
    print_counts("all", trials.iter());

    let mut excuses = BTreeMap::new();
    for trial in &trials {
        if let Outcome::Excused(excuse) = trial.outcome {
            *excuses.entry(excuse).or_insert(0) += 1;
        }
    }
    print_header("What no decoder could tell", &["cause", "sets"]);
    for (excuse, count) in excuses {
        print_row(&format!("{excuse:?}"), [count.to_string()]);
    }
    let failures = trials.iter().filter(|trial| trial.outcome == Outcome::Wrong);
    let failures: Vec<&str> = failures.map(|trial| &trial.description[..]).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
