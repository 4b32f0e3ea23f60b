//! What the second release (dc4a5bb) made of the fixed cells. Later releases are held to it.

use super::cells::Cell;

pub const RECORDED_SEED: u64 = 0;

/// The numbers of frames a cell for which there are counts.
pub const RECORDED_FRAMES: [usize; 3] = [100, 1000, 10_000];

/// A line has a cell's name, and then the frames that `auto` added, right and wrong, for each of
/// those numbers. Cells in which it added none are left out.
const RECORD: &str = include_str!("second_release.tsv");

/// The frames that the second release added to the classic decoder's, right and wrong.
pub fn second_release(cell: &Cell, frames: usize) -> Option<[usize; 2]> {
    let size = RECORDED_FRAMES.iter().position(|&recorded| recorded == frames)?;
    let name = format!("{cell}\t");
    let Some(line) = RECORD.lines().find_map(|line| line.strip_prefix(&name)) else {
        return Some([0, 0]);
    };
    let counts: Vec<usize> = line.split('\t').map(|count| count.parse().unwrap()).collect();
    Some([counts[2 * size], counts[2 * size + 1]])
}
