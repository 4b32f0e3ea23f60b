//! How many frames `auto` loses, and how many it passes that are wrong. The runs are seeded, so
//! these counts are the same on any machine.

mod common;

use common::support::{Transmission, code};
use common::{is_selected, print_header, print_row};
use irs_codec::{Code, Strategy};
use rand::prelude::*;

/// About this many rows are made at a time.
const ROWS: usize = 8192;

/// Prints how `rows` and the strategy fare.
fn run(
    name: &str,
    code: &Code,
    strategy: Strategy,
    frames: usize,
    damage: impl Fn(Transmission) -> Transmission + Sync,
) {
    if !is_selected(name) {
        return;
    }
    let at_once = (ROWS / code.depth()).min(frames / 100);
    let seed =
        name.bytes().fold(0u64, |seed, byte| seed.wrapping_mul(31).wrapping_add(byte.into()));
    let batch = |first: usize| {
        let link =
            damage(Transmission::new(code, at_once.min(frames - first), seed ^ first as u64));
        let (classic, ours) = (link.decode(Strategy::Rows), link.decode(strategy));
        [classic.failed + classic.wrong, ours.failed, ours.wrong]
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let counts: Vec<[usize; 3]> = std::thread::scope(|scope| {
        let share = |thread| {
            (0..frames)
                .step_by(at_once)
                .skip(thread)
                .step_by(threads)
                .map(batch)
                .collect::<Vec<_>>()
        };
        let handles: Vec<_> =
            (0..threads).map(|thread| scope.spawn(move || share(thread))).collect();
        handles.into_iter().flat_map(|handle| handle.join().unwrap()).collect()
    });
    let [classic, failed, wrong] =
        [0, 1, 2].map(|index| counts.iter().map(|counts| counts[index]).sum::<usize>());
    let share = 100.0 * failed as f64 / frames as f64;
    print_row(
        name,
        [
            frames.to_string(),
            classic.to_string(),
            format!("{failed} ({share:.2}%)"),
            wrong.to_string(),
        ],
    );
}

fn recoverable() {
    for (columns, percent) in [(20, 0.1), (24, 0.1), (20, 0.4), (28, 0.01), (31, 0.0)] {
        let name = format!("depth 64, {columns} columns + {percent}% strays");
        run(&name, &code(&[223], 64), Strategy::Auto, 10_000, |link| {
            link.with_columns(columns).with_strays(percent / 100.0)
        });
    }
    for (k, errors) in [(63, 106), (38, 134)] {
        let name = format!("RS(255,{k}), {errors} errors, `power`");
        run(&name, &code(&[k], 1), Strategy::Power, 10_000, |link| link.with_row_errors(errors));
    }
}

/// A million frames in all.
fn hopeless_and_borderline() {
    let count = |link: &mut Transmission, range| link.rng.random_range(range);
    for (depth, frames) in [(1, 100_000), (5, 100_000), (64, 10_000)] {
        run(
            &format!("depth {depth}, pure noise"),
            &code(&[223], depth),
            Strategy::Auto,
            frames,
            Transmission::with_noise,
        );
    }
    for (depth, frames) in [(5, 150_000), (16, 40_000), (64, 10_000)] {
        let code = code(&[223], depth);
        run(
            &format!("depth {depth}, 17 to 34 columns, equal in every row"),
            &code,
            Strategy::Auto,
            frames,
            |mut link| {
                let columns = count(&mut link, 17..=34);
                link.with_equal_errors(columns)
            },
        );
        run(
            &format!("depth {depth}, 17 to 34 columns of rank 2 to 4"),
            &code,
            Strategy::Auto,
            frames,
            |mut link| {
                let (columns, rank) = (count(&mut link, 17..=34), count(&mut link, 2..=4));
                link.with_low_rank_errors(columns, rank)
            },
        );
    }
    for (depth, frames) in [(5, 110_000), (16, 160_000), (64, 120_000)] {
        let name = format!("depth {depth}, 29 to 34 columns + 0.01% to 0.4% strays");
        run(&name, &code(&[223], depth), Strategy::Auto, frames, |mut link| {
            let (columns, strays) =
                (count(&mut link, 29..=34), [0.0001, 0.001, 0.004][count(&mut link, 0..=2)]);
            link.with_columns(columns).with_strays(strays)
        });
    }
}

fn main() {
    let columns = ["damage", "frames", "lost by `rows`", "failed", "wrong"];
    print_header("RS(255,223) and `auto`, unless named", &columns);
    recoverable();
    print_header("Hopeless and borderline damage", &columns);
    hopeless_and_borderline();
}
