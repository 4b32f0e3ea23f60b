//! The grid: what `auto` adds to the classic decoder, right and wrong, on many codes and under many
//! kinds of damage. The counts are seeded, and the same on any machine.
//!
//! Arguments choose cells by parts of their names. `IRS_FRAMES` sets the frames for each cell,
//! `IRS_SEEDS` another seed for the damage, and `IRS_CODES=100` runs that many random codes in
//! place of the fixed ones.

mod common;

use common::support::grid::Counts;
use common::support::grid::cells::{Cell, cells_of, code_name, fixed_codes, random_code};
use common::support::grid::damage::Damage;
use common::support::grid::record::{RECORDED_SEED, second_release};
use common::{chosen_seeds, in_parallel, is_selected, print_header, print_row};
use irs_codec::Code;

struct Measured {
    cell: Cell,
    counts: Counts,
    /// The frames that the second release added, right and wrong, if they are on record.
    released: Option<[usize; 2]>,
}

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn print_cells(results: &[Measured]) {
    let columns = [
        "cell",
        "sent",
        "`rows` right",
        "wrong",
        "`auto` adds right",
        "wrong",
        "silently",
        "gives up",
        "second release adds right",
        "wrong",
        "`rows` µs a frame",
        "`auto` µs",
    ];
    print_header("Every cell", &columns);
    for Measured { cell, counts, released } in results {
        let Counts { sent, rows_right, rows_wrong, added_right, added_wrong, .. } = *counts;
        let frames = [sent, rows_right, rows_wrong, added_right, added_wrong];
        let frames = frames.into_iter().chain([counts.added_silently, counts.given_up]);
        let released = released.map_or_else(Default::default, |pair| pair.map(|n| n.to_string()));
        let times = [counts.rows_seconds, counts.auto_seconds];
        let times = times.map(|seconds| format!("{:.2}", 1e6 * seconds / sent as f64));
        print_row(&cell.to_string(), frames.map(|n| n.to_string()).chain(released).chain(times));
    }
}

fn print_bursts(results: &[Measured]) {
    let columns =
        ["code", "sent", "`auto` adds right", "wrong", "second release adds right", "wrong"];
    print_header("The cells of bursts, summed", &columns);
    let is_bursts = |result: &&Measured| matches!(result.cell.damage, Damage::Bursts { .. });
    let bursts: Vec<&Measured> = results.iter().filter(is_bursts).collect();
    let codes = bursts.chunk_by(|a, b| code_name(&a.cell.code) == code_name(&b.cell.code));
    let named = codes.map(|cells| (code_name(&cells[0].cell.code), cells));
    for (name, cells) in named.chain([("all".into(), &bursts[..])]) {
        let column = |index: usize| {
            let counts = cells.iter().map(|Measured { counts, released, .. }| {
                let ours = [counts.sent, counts.added_right, counts.added_wrong];
                ours.into_iter().chain(released.iter().flatten().copied()).nth(index)
            });
            counts.sum::<Option<usize>>().map(|sum| sum.to_string()).unwrap_or_default()
        };
        print_row(&name, (0..5).map(column));
    }
}

/// A cell of few frames may be over its rate by chance. Run it again with more.
fn print_misses(results: &[Measured]) {
    print_header("Cells that miss a target", &["cell", "target", "frames", "limit"]);
    for Measured { cell, counts, released } in results {
        let print = |target: &str, frames: usize, limit: f64| {
            print_row(
                &cell.to_string(),
                [target.into(), frames.to_string(), format!("{limit:.1}")],
            );
        };
        let (wrong, allowed) = (cell.wrong_frames(counts), cell.allowed_wrong(counts.sent));
        if wrong as f64 > allowed {
            print("wrong frames", wrong, allowed);
        }
        if let (Damage::Bursts { .. }, Some([rescued, _])) = (cell.damage, *released)
            && 5 * counts.added_right < 4 * rescued
        {
            print("80% of the second release's rescues", counts.added_right, 0.8 * rescued as f64);
        }
    }
}

fn main() {
    let frames = setting("IRS_FRAMES").unwrap_or(10_000) as usize;
    let seed = chosen_seeds().map_or(RECORDED_SEED, |seeds| seeds[0]);
    let codes: Vec<Code> = match setting("IRS_CODES") {
        Some(count) => (0..count).map(|index| random_code(seed << 32 | index)).collect(),
        None => fixed_codes().collect(),
    };
    let cells = codes.iter().flat_map(cells_of).filter(|cell| is_selected(&cell.to_string()));
    let cells: Vec<Cell> = cells.collect();
    let is_recorded = seed == RECORDED_SEED && setting("IRS_CODES").is_none();
    let results = in_parallel(&Vec::from_iter(0..cells.len() as u64), |index| {
        let cell = cells[index as usize].clone();
        let released = second_release(&cell, frames).filter(|_| is_recorded);
        Measured { counts: cell.count(frames, seed), released, cell }
    });
    print_cells(&results);
    print_bursts(&results);
    print_misses(&results);
}
