//! Rows whose errors repeat those of other rows repeat their checks too, and add no evidence.

use crate::code::Code;
use crate::field::polynomial::subtract_multiple;
use crate::field::{BinaryField, Field};
use crate::jagged::Jagged;
use crate::pipeline::Answer;

/// Counts the spare checks of rows whose errors do not just repeat those of others.
pub struct RankCounter {
    code: Code,
    /// Error vectors, each scaled so that its first non-zero value is 1.
    rows: Jagged<u16>,
    scratch: Vec<u16>,
}

impl RankCounter {
    pub fn new(code: &Code) -> Self {
        Self { code: code.clone(), rows: Jagged::default(), scratch: Vec::new() }
    }

    /// Whether these rows have `enough` spare checks together. A row counts if its errors are
    /// linearly independent of those before it. Once the rows span all the located columns, no
    /// further row can be independent. From then on, every row counts that is not a multiple of
    /// another.
    pub fn has_enough(
        &mut self,
        answer: &Answer,
        checking_rows: impl Iterator<Item = usize> + Clone,
        enough: impl Fn(usize) -> bool,
    ) -> bool {
        enough(0)
            || self.count(answer, checking_rows.clone(), &enough, eliminate)
            || (self.rows.len() == answer.located.len()
                && self.count(answer, checking_rows, &enough, drop_multiple))
    }

    /// `reduce` turns the errors of a row that adds nothing into zeros.
    fn count(
        &mut self,
        answer: &Answer,
        checking_rows: impl Iterator<Item = usize>,
        enough: impl Fn(usize) -> bool,
        reduce: fn(&BinaryField, &Jagged<u16>, &mut Vec<u16>),
    ) -> bool {
        let field = self.code.field();
        let mut spare = 0;
        self.rows.clear();
        for member in checking_rows {
            answer.values.get(member).clone_into(&mut self.scratch);
            reduce(field, &self.rows, &mut self.scratch);
            if let Some(pivot) = first_nonzero(&self.scratch) {
                self.rows.push(self.scratch.iter().map(|&v| field.div(v, self.scratch[pivot])));
                spare += answer.members[member].spare;
                if enough(spare) {
                    return true;
                }
            }
        }
        false
    }
}

fn first_nonzero(values: &[u16]) -> Option<usize> {
    values.iter().position(|&value| value != 0)
}

/// Gaussian elimination against the known rows.
fn eliminate(field: &BinaryField, known: &Jagged<u16>, values: &mut Vec<u16>) {
    for row in known.iter() {
        let factor = first_nonzero(row).map_or(0, |pivot| values[pivot]);
        subtract_multiple(field, values, factor, 0, row);
    }
}

fn drop_multiple(field: &BinaryField, known: &Jagged<u16>, values: &mut Vec<u16>) {
    let factor = first_nonzero(values).map_or(0, |pivot| values[pivot]);
    if known.iter().any(|row| row.iter().map(|&v| field.mul(v, factor)).eq(values.iter().copied()))
    {
        values.clear();
    }
}
