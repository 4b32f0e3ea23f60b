//! The exact facts about a joint answer, from its error values.

use std::cmp::Reverse;

use bitvec::prelude::*;

use super::JointFacts;
use super::rank::RankCounter;
use super::row::{ROWS_THAT_SHOW_THE_SHAPE, RowFacts, Shape, Witnesses};
use crate::code::Code;
use crate::pipeline::Answer;

/// The buffers in which one answer after another is examined.
pub struct FactFinder {
    /// The members with spare checks, most first, and the sum of those checks.
    checking_rows: Vec<usize>,
    spare: usize,
    /// For each located column, how many of those members have an error in it.
    errors_in_column: Vec<usize>,
    /// For each located column, all the members that have an error in it.
    rows_with_error: Vec<BitVec>,
    rank_counter: RankCounter,
}

pub struct ExactFacts<'a> {
    answer: &'a Answer,
    covers_frame: bool,
    finder: &'a mut FactFinder,
}

impl FactFinder {
    pub fn new(code: &Code) -> Self {
        Self {
            checking_rows: Vec::new(),
            spare: 0,
            errors_in_column: Vec::new(),
            rows_with_error: Vec::new(),
            rank_counter: RankCounter::new(code),
        }
    }

    /// With `covers_frame`, every damaged row of the frame is a member of the answer.
    pub fn examine<'a>(&'a mut self, answer: &'a Answer, covers_frame: bool) -> ExactFacts<'a> {
        let members = &answer.members;
        self.checking_rows.clear();
        self.checking_rows.extend((0..members.len()).filter(|&member| members[member].spare != 0));
        self.checking_rows.sort_unstable_by_key(|&member| (Reverse(members[member].spare), member));
        self.spare = members.iter().map(|member| member.spare).sum();
        self.errors_in_column.clear();
        self.errors_in_column.resize(answer.located.len(), 0);
        for &member in &self.checking_rows {
            for (errors, &value) in self.errors_in_column.iter_mut().zip(answer.values.get(member))
            {
                *errors += usize::from(value != 0);
            }
        }
        ExactFacts { answer, covers_frame, finder: self }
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

impl ExactFacts<'_> {
    /// The members as witnesses for a row outside the answer.
    pub fn members_as_witnesses(&self) -> Witnesses {
        self.witnesses_without(None, self.finder.errors_in_column.iter().copied())
    }

    /// For each located column, whether the member has an error there, and how many of its
    /// witnesses have.
    fn columns(&self, member: usize) -> impl Iterator<Item = (bool, usize)> + Clone {
        let is_counted = self.answer.members[member].spare != 0;
        let columns = self.answer.values.get(member).iter().zip(&self.finder.errors_in_column);
        columns.map(move |(&value, errors)| {
            (value != 0, errors - usize::from(is_counted && value != 0))
        })
    }

    fn witnesses_without(
        &self,
        member: Option<usize>,
        mut errors_in_column: impl Iterator<Item = usize> + Clone,
    ) -> Witnesses {
        let FactFinder { checking_rows, spare, .. } = &self.finder;
        let spare_of = |member: Option<usize>| member.map_or(0, |m| self.answer.members[m].spare);
        let strongest = checking_rows.iter().copied().find(|&other| Some(other) != member);
        let symbols = (checking_rows.len() - usize::from(spare_of(member) != 0)) * self.located();
        Witnesses {
            symbols,
            gaps: symbols - errors_in_column.clone().sum::<usize>(),
            has_lone_column: errors_in_column.any(|errors| errors == 1),
            confirming_checks: spare - spare_of(member) - spare_of(strongest),
        }
    }
}

impl JointFacts for ExactFacts<'_> {
    fn located(&self) -> usize {
        self.answer.located.len()
    }

    fn is_beyond_classic(&self) -> bool {
        self.answer.members.iter().any(|member| member.beyond_classic)
    }

    fn whole_has(&mut self, enough: impl Fn(usize) -> bool) -> bool {
        let FactFinder { checking_rows, rank_counter, .. } = self.finder;
        rank_counter.has_enough(self.answer, checking_rows.iter().copied(), enough)
    }

    fn every_part_has(&mut self, enough: impl Fn(usize, usize) -> bool) -> bool {
        if !self.answer.values.items().contains(&0) {
            return true;
        }
        self.finder.list_rows_with_error(self.answer);
        let FactFinder { checking_rows, rows_with_error, rank_counter, .. } = self.finder;
        let rows_with_error = &rows_with_error[..self.answer.located.len()];
        rows_with_error.iter().filter(|rows_with_error| rows_with_error.not_all()).all(|own| {
            let columns = rows_with_error.iter().filter(|other| is_subset(other, own)).count();
            let checking_rows = checking_rows.iter().copied().filter(|&member| own[member]);
            rank_counter.has_enough(self.answer, checking_rows, |spare| enough(spare, columns))
        })
    }

    fn rows(&self) -> usize {
        self.answer.members.len()
    }

    fn row(&self, member: usize) -> RowFacts {
        let found = self.answer.members[member];
        let errors = self.columns(member).filter(|&(is_wrong, _)| is_wrong);
        let (errors, own_errors) = errors
            .fold((0, 0), |(all, own), (_, others)| (all + 1, own + usize::from(others == 0)));
        RowFacts {
            checks: found.spare + found.located,
            erasures: found.erased,
            suspects: found.located - own_errors,
            errors_in_suspects: errors - own_errors,
            own_errors,
        }
    }

    fn witnesses(&self, member: usize) -> Witnesses {
        self.witnesses_without(Some(member), self.columns(member).map(|(_, others)| others))
    }

    fn shape(&self, member: usize) -> Option<Shape> {
        let Answer { located, members, values, .. } = self.answer;
        if !self.covers_frame {
            return None;
        }
        let rows = (0..members.len()).filter(|&other| other != member && members[other].spare != 0);
        let rows = rows.take(ROWS_THAT_SHOW_THE_SHAPE);
        let (mut errors, mut runs, mut follows_error) = (0, 0, false);
        for (index, &column) in located.iter().enumerate() {
            follows_error &= index > 0 && located[index - 1] + 1 == column;
            for is_wrong in rows.clone().map(|row| values.get(row)[index] != 0) {
                errors += usize::from(is_wrong);
                runs += usize::from(is_wrong && !follows_error);
                follows_error = is_wrong;
            }
        }
        Some(Shape { rows: rows.count(), columns: located.len(), errors, runs: [runs; 2] })
    }
}

fn is_subset(part: &BitVec, whole: &BitVec) -> bool {
    part.as_raw_slice().iter().zip(whole.as_raw_slice()).all(|(part, whole)| part & !whole == 0)
}
