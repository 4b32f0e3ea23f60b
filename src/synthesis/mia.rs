//! Algorithm 3 of the paper, which is a faster form of the sorted FIA.
//!
//! In the matrix (1), each symbol comes again one stripe higher and one column further right. These
//! repeats form a *staircase*. The algorithm climbs a staircase in one step, and keeps only one
//! polynomial for each sequence. It is *stuck* where a discrepancy cannot be removed, and must then
//! lengthen the register.

use super::efficient::leaves_freedom;
use super::matrix::discrepancy;
use super::{ShiftRegister, Step};
use crate::field::Field;
use crate::field::polynomial::subtract_multiple;

/// Where sequence h last got stuck: s^(h), k^(h), d^(h) and σ^(h)(x).
#[derive(Clone)]
struct Stuck<E> {
    column: usize,
    stripe: usize,
    discrepancy: E,
    connection: Vec<E>,
}

/// The N stripes of the sorted matrix, as in equation (9). Every row of stripe k has k − 1 wild
/// cards, so a short sequence first appears in stripe N − N_h + 1. Each row comes with its
/// sequence's index.
fn stripes<'a, E>(sequences: &[&'a [E]], longest: usize) -> Vec<Vec<(usize, &'a [E])>> {
    let stripe = |k: usize| {
        let row = |(h, sequence): (usize, &&'a [E])| {
            Some((h, &sequence[sequence.len().checked_sub(longest - (k - 1))?..]))
        };
        sequences.iter().enumerate().filter_map(row).collect()
    };
    (1..=longest).map(stripe).collect()
}

/// Columns s and stripes k count from 1, as in the paper.
pub fn mia<F: Field>(
    field: &F,
    sequences: &[&[F::Element]],
    mut observe: impl FnMut(Step<'_, F::Element>),
) -> ShiftRegister<F::Element> {
    let longest = sequences.iter().map(|sequence| sequence.len()).max().unwrap_or(0);
    let stripes = stripes(sequences, longest);
    let mut stuck: Vec<Option<Stuck<F::Element>>> = vec![None; sequences.len()];
    let mut connection = vec![F::ONE];
    let (mut s, mut k, mut i) = (1, 1, 0);

    while k <= longest && s <= longest {
        let (position, (h, row)) = (s + k - 2, stripes[k - 1][i]);
        let d = discrepancy(field, &connection, row, s - 1);
        let gets_stuck = d != F::ZERO && stuck[h].as_ref().is_none_or(|last| k > last.stripe);
        let here = gets_stuck.then(|| Stuck {
            column: s,
            stripe: k,
            discrepancy: d,
            connection: connection.clone(),
        });
        if let Some(last) = stuck[h].as_ref().filter(|_| d != F::ZERO) {
            // Equation (18).
            let (factor, shift) =
                (field.div(d, last.discrepancy), s + k - last.column - last.stripe);
            subtract_multiple(field, &mut connection, factor, shift, &last.connection);
        }

        // As printed, the algorithm resets h before it stores into the buffers of h. They belong to
        // the sequence that got stuck.
        match here.map(|here| stuck[h].replace(here)) {
            // Down the column.
            None if i + 1 < stripes[k - 1].len() => i += 1,
            None => (k, i) = (k + 1, 0),
            // Up the staircase, to where this sequence got stuck before.
            Some(Some(last)) => {
                (s, k) = (s + k - last.stripe, last.stripe);
                i = stripes[k - 1].partition_point(|&(other, _)| other < h);
            }
            // The staircase ends: on to the first row of the next column.
            Some(None) => (s, k, i) = (s + k - (longest - sequences[h].len()), 1, 0),
        }
        connection.resize(s, F::ZERO);
        observe(Step { position, row: h, discrepancy: d, length: s - 1, connection: &connection });
    }

    let is_free = |(sequence, stuck): (&&[_], &Option<Stuck<_>>)| {
        stuck
            .as_ref()
            .is_some_and(|last| leaves_freedom(last.stripe, s - 1, sequence.len(), longest))
    };
    let unique = !sequences.iter().zip(&stuck).any(is_free);
    ShiftRegister::new(connection, Some(unique))
}
