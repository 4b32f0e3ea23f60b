//! Recognising two shards that have changed places.

use crate::code::Code;
use crate::field::Field;

/// Each row that a swap turns into a codeword is at least 8 bits of evidence, and there are fewer
/// than 2^15 pairs. So this many rows leave a chance below 2^−48.
const LEAST_ROWS: usize = 8;

/// The two columns, in order, whose exchange makes codewords of most of these damaged rows.
pub fn find_swap(code: &Code, frame: &[u8], rows: &[usize]) -> Option<(usize, usize)> {
    let (field, columns, layout) = (code.field(), code.columns(), code.layout());
    let symbol = |row: usize, column: usize| u16::from(frame[layout.position(row, column)]);
    let check = |i: usize, column: usize| {
        field.mul(columns.multipliers[column], field.pow(columns.locators[column], i as u64))
    };
    // Four checks tell a swap from other damage as well as all do.
    let checks: Vec<Vec<u16>> = (0..layout.most_parity().min(4))
        .map(|i| (0..code.n()).map(|j| check(i, j)).collect())
        .collect();
    let syndromes_of = |&row: &usize| -> Vec<u16> {
        let syndrome = |check: &Vec<u16>| {
            (0..code.n()).fold(0, |sum, j| field.add(sum, field.mul(check[j], symbol(row, j))))
        };
        checks.iter().map(syndrome).collect()
    };
    // Equal syndromes, as constant data gives, are no further evidence.
    let mut damaged: Vec<(Vec<u16>, usize)> =
        rows.iter().map(syndromes_of).zip(rows.iter().copied()).collect();
    damaged.sort_unstable();
    damaged.dedup_by(|a, b| a.0 == b.0);

    // The exchange adds (y_a − y_b) · (check_a − check_b) to a syndrome.
    let mends = |(a, b): (usize, usize), (syndromes, row): &(Vec<u16>, usize)| {
        let difference = field.sub(symbol(*row, a), symbol(*row, b));
        difference != 0
            && syndromes
                .iter()
                .zip(&checks)
                .all(|(&s, check)| s == field.mul(difference, field.sub(check[a], check[b])))
    };
    let most_misses = damaged.len().checked_sub(LEAST_ROWS)?.min(damaged.len() / 4);
    let mut pairs = (0..code.n()).flat_map(|b| (0..b).map(move |a| (a, b)));
    pairs.find(|&pair| damaged.iter().filter(|row| !mends(pair, row)).nth(most_misses).is_none())
}
