//! The exact facts about a joint answer, from its error values.

use std::cmp::Reverse;

use bitvec::prelude::*;

use super::JointFacts;
use crate::code::Code;
use crate::decode::pipeline::Answer;
use crate::field::polynomial::subtract_multiple;
use crate::field::{BinaryField, Field};
use crate::jagged::Jagged;

/// The buffers in which one answer after another is examined.
pub struct FactFinder {
    /// The members with spare checks, most first.
    checking_rows: Vec<usize>,
    /// For each located column, the members that have an error in it.
    rows_with_error: Vec<BitVec>,
    rank_counter: RankCounter,
}

pub struct ExactFacts<'a> {
    answer: &'a Answer,
    finder: &'a mut FactFinder,
}

impl FactFinder {
    pub fn new(code: &Code) -> Self {
        let rank_counter =
            RankCounter { code: code.clone(), rows: Jagged::default(), scratch: Vec::new() };
        Self { checking_rows: Vec::new(), rows_with_error: Vec::new(), rank_counter }
    }

    pub fn examine<'a>(&'a mut self, answer: &'a Answer) -> ExactFacts<'a> {
        let members = &answer.members;
        self.checking_rows.clear();
        self.checking_rows.extend((0..members.len()).filter(|&member| members[member].spare != 0));
        self.checking_rows.sort_unstable_by_key(|&member| (Reverse(members[member].spare), member));
        ExactFacts { answer, finder: self }
    }

    fn list_rows_with_error(&mut self, answer: &Answer) {
        self.rows_with_error
            .resize_with(self.rows_with_error.len().max(answer.located.len()), BitVec::new);
        for (column, rows_with_error) in
            self.rows_with_error[..answer.located.len()].iter_mut().enumerate()
        {
            rows_with_error.clear();
            rows_with_error.extend(answer.values.iter().map(|values| values[column] != 0));
            rows_with_error.set_uninitialized(false);
        }
    }
}

impl JointFacts for ExactFacts<'_> {
    fn located(&self) -> usize {
        self.answer.located.len()
    }

    fn least_spare_beyond_classic(&self) -> Option<usize> {
        let beyond = self.answer.members.iter().filter(|member| member.beyond_classic);
        beyond.map(|member| member.spare).min()
    }

    fn shared_columns(&self, enough: impl Fn(usize) -> bool) -> usize {
        let is_shared = |&column: &usize| {
            let rows_with_error = self.answer.members.iter().zip(self.answer.values.iter());
            let spares =
                rows_with_error.filter(|(_, values)| values[column] != 0).map(|(row, _)| row.spare);
            let (sum, most) =
                spares.fold((0, 0), |(sum, most), spare| (sum + spare, most.max(spare)));
            enough(sum - most)
        };
        (0..self.located()).filter(is_shared).count()
    }

    fn whole_has(&mut self, enough: impl Fn(usize) -> bool) -> bool {
        let FactFinder { checking_rows, rank_counter, .. } = self.finder;
        rank_counter.has_enough(self.answer, checking_rows.iter().copied(), enough)
    }

    fn every_part_has(&mut self, enough: impl Fn(usize, usize) -> bool) -> bool {
        self.finder.list_rows_with_error(self.answer);
        let FactFinder { checking_rows, rows_with_error, rank_counter } = self.finder;
        let rows_with_error = &rows_with_error[..self.answer.located.len()];
        rows_with_error.iter().filter(|rows_with_error| rows_with_error.not_all()).all(|own| {
            let columns = rows_with_error.iter().filter(|other| is_subset(other, own)).count();
            let checking_rows = checking_rows.iter().copied().filter(|&member| own[member]);
            rank_counter.has_enough(self.answer, checking_rows, |spare| enough(spare, columns))
        })
    }
}

fn is_subset(part: &BitVec, whole: &BitVec) -> bool {
    part.as_raw_slice().iter().zip(whole.as_raw_slice()).all(|(part, whole)| part & !whole == 0)
}

/// Counts the spare checks of rows whose errors do not just repeat those of others.
struct RankCounter {
    code: Code,
    /// Error vectors, each scaled so that its first non-zero value is 1.
    rows: Jagged<u16>,
    scratch: Vec<u16>,
}

impl RankCounter {
    /// Whether these rows have `enough` spare checks together. A row counts if its errors are
    /// linearly independent of those before it. Once the rows span all the located columns, no
    /// further row can be independent. From then on, every row counts that is not a multiple of
    /// another.
    fn has_enough(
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
