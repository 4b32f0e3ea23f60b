//! Short codes, and damage that is far from uniform noise.

use irs_codec::Code;
use irs_codec::field::Field;
use rand::prelude::*;

use super::transmission::Transmission;

pub fn random_short_code(rng: &mut SmallRng) -> Code {
    let n: usize = rng.random_range(6..=60);
    let depth = if rng.random() { rng.random_range(2..=6) } else { rng.random_range(2..=70) };
    let parity = rng.random_range(3..=(n - 1).min(20));
    let rates = if rng.random() { 1 } else { rng.random_range(1..=depth.min(3)) };
    let weaker = (1..rates).map(|_| rng.random_range(parity.div_ceil(2)..=parity));
    let k: Vec<usize> = [parity].into_iter().chain(weaker).map(|parity| n - parity).collect();
    Code::builder().n(n).k(k).depth(depth).build().unwrap()
}

#[derive(Clone, Copy)]
enum Pattern {
    /// Every row has an error in every column.
    Full,
    /// The rows' errors are combinations of a few.
    LowRank,
    /// Some columns are hit in only a few rows.
    Sparse,
    /// One row lacks an error in some columns.
    GapsInOneRow,
    /// Each error has one or two bits.
    FewBits,
    /// Only the first rows are damaged.
    FirstRows,
    /// Some of the columns are erased.
    Erased,
    /// One row has errors of its own, in other columns.
    OneRowApart,
}

/// Each frame gets a pattern of its own, in a number of columns around the radii.
pub fn with_structured_damage(mut link: Transmission) -> Transmission {
    use Pattern::*;
    let (classic, joint) = (link.code.classic_radius(), link.code.joint_radius());
    for frame in 0..link.frames() {
        let patterns =
            [Full, LowRank, Sparse, GapsInOneRow, FewBits, FirstRows, Erased, OneRowApart];
        let pattern = *patterns.choose(&mut link.rng).unwrap();
        let count = link.rng.random_range(classic.max(1)..=joint + 1);
        let columns = link.pick_columns(count);
        for (row, errors) in error_rows(&mut link, pattern, count).into_iter().enumerate() {
            for (&column, error) in columns.iter().zip(errors) {
                link.add(link.position(frame, row, column), error);
            }
        }
        match pattern {
            Erased => {
                for &column in &columns[..link.rng.random_range(1..=count)] {
                    (0..link.code.depth()).for_each(|row| link.erase(frame, row, column));
                }
            }
            OneRowApart => {
                let errors = link.rng.random_range(1..=classic.max(1));
                link.hit_row(frame, 0, errors);
            }
            _ => (),
        }
    }
    link
}

/// For each row, its errors in the damaged columns.
fn error_rows(link: &mut Transmission, pattern: Pattern, columns: usize) -> Vec<Vec<u16>> {
    let (depth, field) = (link.code.depth(), link.code.field().clone());
    let mut rows: Vec<Vec<u16>> =
        (0..depth).map(|_| (0..columns).map(|_| link.nonzero()).collect()).collect();
    let some_columns = link.rng.random_range(1..=columns);
    match pattern {
        Pattern::Full | Pattern::Erased => (),
        Pattern::LowRank => {
            let rank = link.rng.random_range(1..=depth.min(3));
            let (basis, others) = rows.split_at_mut(rank);
            for row in others {
                row.fill(0);
                for vector in basis.iter() {
                    let factor = link.nonzero();
                    row.iter_mut().zip(vector).for_each(|(sum, &v)| *sum ^= field.mul(factor, v));
                }
            }
        }
        Pattern::Sparse => {
            let chance = link.rng.random_range(0.05..0.8);
            let errors = rows.iter_mut().flat_map(|row| &mut row[..some_columns]);
            errors.filter(|_| !link.rng.random_bool(chance)).for_each(|error| *error = 0);
        }
        Pattern::GapsInOneRow => rows[link.rng.random_range(0..depth)][..some_columns].fill(0),
        Pattern::FewBits => {
            for error in rows.iter_mut().flatten() {
                *error = 1 << link.rng.random_range(0..8) | 1 << link.rng.random_range(0..8);
            }
        }
        Pattern::FirstRows => rows.truncate(link.rng.random_range(1..=depth.min(5))),
        Pattern::OneRowApart => rows[0].fill(0),
    }
    rows
}
