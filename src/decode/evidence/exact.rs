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
    witnesses: Vec<usize>,
    /// For each located column, the members that have an error in it.
    users: Vec<BitVec>,
    span: Span,
}

pub struct ExactFacts<'a> {
    answer: &'a Answer,
    finder: &'a mut FactFinder,
}

impl FactFinder {
    pub fn new(code: &Code) -> Self {
        let span = Span { code: code.clone(), rows: Jagged::default(), scratch: Vec::new() };
        Self { witnesses: Vec::new(), users: Vec::new(), span }
    }

    pub fn examine<'a>(&'a mut self, answer: &'a Answer) -> ExactFacts<'a> {
        let members = &answer.members;
        self.witnesses.clear();
        self.witnesses.extend((0..members.len()).filter(|&member| members[member].spare != 0));
        self.witnesses.sort_unstable_by_key(|&member| (Reverse(members[member].spare), member));
        ExactFacts { answer, finder: self }
    }

    fn list_users(&mut self, answer: &Answer) {
        self.users.resize_with(self.users.len().max(answer.located.len()), BitVec::new);
        for (column, users) in self.users[..answer.located.len()].iter_mut().enumerate() {
            users.clear();
            users.extend(answer.values.iter().map(|values| values[column] != 0));
            users.set_uninitialized(false);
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
            let users = self.answer.members.iter().zip(self.answer.values.iter());
            let spares =
                users.filter(|(_, values)| values[column] != 0).map(|(user, _)| user.spare);
            let (sum, most) =
                spares.fold((0, 0), |(sum, most), spare| (sum + spare, most.max(spare)));
            enough(sum - most)
        };
        (0..self.located()).filter(is_shared).count()
    }

    fn whole_has(&mut self, enough: impl Fn(usize) -> bool) -> bool {
        let FactFinder { witnesses, span, .. } = self.finder;
        span.has_enough(self.answer, witnesses.iter().copied(), enough)
    }

    fn every_part_has(&mut self, enough: impl Fn(usize, usize) -> bool) -> bool {
        self.finder.list_users(self.answer);
        let FactFinder { witnesses, users, span } = self.finder;
        let users = &users[..self.answer.located.len()];
        users.iter().filter(|users| users.not_all()).all(|own| {
            let columns = users.iter().filter(|other| is_subset(other, own)).count();
            let witnesses = witnesses.iter().copied().filter(|&member| own[member]);
            span.has_enough(self.answer, witnesses, |spare| enough(spare, columns))
        })
    }
}

fn is_subset(part: &BitVec, whole: &BitVec) -> bool {
    part.as_raw_slice().iter().zip(whole.as_raw_slice()).all(|(part, whole)| part & !whole == 0)
}

/// Counts the spare checks of rows whose errors do not just repeat those of others.
struct Span {
    code: Code,
    /// Error vectors, each scaled so that its first non-zero value is 1.
    rows: Jagged<u16>,
    scratch: Vec<u16>,
}

impl Span {
    /// Whether the witnesses have a number of spare checks that is `enough`. A row counts if its
    /// errors are linearly independent of those before it. Once they span all the located columns
    /// no more can be, and then every row counts that is not a multiple of another.
    fn has_enough(
        &mut self,
        answer: &Answer,
        witnesses: impl Iterator<Item = usize> + Clone,
        enough: impl Fn(usize) -> bool,
    ) -> bool {
        enough(0)
            || self.count(answer, witnesses.clone(), &enough, eliminate)
            || (self.rows.len() == answer.located.len()
                && self.count(answer, witnesses, &enough, drop_multiple))
    }

    /// `reduce` turns the errors of a row that adds nothing into zeros.
    fn count(
        &mut self,
        answer: &Answer,
        witnesses: impl Iterator<Item = usize>,
        enough: impl Fn(usize) -> bool,
        reduce: fn(&BinaryField, &Jagged<u16>, &mut Vec<u16>),
    ) -> bool {
        let field = self.code.field();
        let mut spare = 0;
        self.rows.clear();
        for member in witnesses {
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
