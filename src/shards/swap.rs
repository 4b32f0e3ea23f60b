//! Recognising two shards that have changed places.

use super::linear::{FieldVector, checks_without, syndromes};
use super::matrix::{FIELD, GeneratorMatrix};
use crate::field::Field;

/// Each row that a swap turns into a codeword is at least 8 bits of evidence, and there are fewer
/// than 2^15 pairs. So this many rows leave a chance below 2^−48.
const LEAST_ROWS: usize = 8;

/// The pairs of shards, each in order, whose exchange makes codewords of most of some damaged rows.
/// `shards` has each shard's bytes in those rows.
pub fn find_swaps(generator: &GeneratorMatrix, shards: &[FieldVector]) -> Vec<(usize, usize)> {
    let checks = checks_without(generator, &[]);
    let by_check = syndromes(&checks, shards);
    let of_row = |row: usize| (by_check.iter().map(|syndrome| syndrome[row]).collect(), row);
    // Equal syndromes, as constant data gives, are no further evidence.
    let mut damaged: Vec<(FieldVector, usize)> = (0..shards[0].len()).map(of_row).collect();
    damaged.sort_unstable();
    damaged.dedup_by(|a, b| a.0 == b.0);

    // The exchange adds (y_a − y_b) · (check_a − check_b) to a syndrome.
    let mends = |(a, b): (usize, usize), (syndromes, row): &(FieldVector, usize)| {
        let difference = shards[a][*row] ^ shards[b][*row];
        let added = checks.iter().map(|check| FIELD.mul(difference, check[a] ^ check[b]));
        difference != 0 && added.eq(syndromes.iter().copied())
    };
    let Some(spare_rows) = damaged.len().checked_sub(LEAST_ROWS) else { return Vec::new() };
    let most_misses = spare_rows.min(damaged.len() / 4);
    let mends_most = |&pair: &(usize, usize)| {
        damaged.iter().filter(|row| !mends(pair, row)).nth(most_misses).is_none()
    };
    (0..shards.len()).flat_map(|b| (0..b).map(move |a| (a, b))).filter(mends_most).collect()
}
