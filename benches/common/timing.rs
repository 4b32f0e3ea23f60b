//! Timing contenders in turns, and printing the figures.

use std::time::Instant;

/// The seconds that `work` takes.
pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Millions of bytes a second.
pub fn speed(bytes: usize, work: impl FnOnce()) -> f64 {
    bytes as f64 / seconds(work) / 1e6
}

/// The second of two measurements. The first brings a contender's code and tables into the cache,
/// where they are in a stream.
pub fn warmed(mut measure: impl FnMut() -> f64) -> f64 {
    measure();
    measure()
}

/// For each contender, its median over the passes. A pass measures all contenders in turn, so that
/// the machine's moods hit them alike.
pub fn medians(passes: u64, pass: impl FnMut(u64) -> Vec<f64>) -> Vec<f64> {
    let passes: Vec<Vec<f64>> = (0..passes).map(pass).collect();
    let median = |contender: usize| {
        let mut values: Vec<f64> = passes.iter().map(|pass| pass[contender]).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    (0..passes[0].len()).map(median).collect()
}

/// The medians of two contenders, and of the second over the first.
pub fn pair(passes: u64, mut pass: impl FnMut(u64) -> [f64; 2]) -> [f64; 3] {
    let medians = medians(passes, |index| {
        let [first, second] = pass(index);
        vec![first, second, second / first]
    });
    [medians[0], medians[1], medians[2]]
}

/// Whether the command line names no case, or a part of this one's name. A part that begins with
/// `^` must begin the name, and one that ends with `$` must end it.
pub fn is_selected(name: &str) -> bool {
    let mut filters =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).peekable();
    filters.peek().is_none() || filters.any(|filter| format!("^{name}$").contains(&filter))
}

/// Starts a Markdown table.
pub fn print_header(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

pub fn print_row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

pub fn times(ratio: f64) -> String {
    format!("{ratio:.*}×", usize::from(ratio < 20.0) + usize::from(ratio < 1.0))
}
