//! Evidence: how unlikely it is that noise gave an answer.
//!
//! Evidence is counted in bits. With b bits, rows of uniform noise would give an answer as good
//! with a chance of about 2^−b. `docs/decoding.md` states the rules and what they assume.

use std::cmp::Reverse;

use bitvec::prelude::*;

use super::pipeline::Answer;
use crate::code::Code;
use crate::field::polynomial::subtract_multiple;
use crate::field::{BinaryField, Field};
use crate::jagged::Jagged;

/// How many rows to either side count as the neighbourhood of a row.
pub const REACH: usize = 8;

/// The worth of checks, and the limits that evidence must reach.
#[derive(Clone)]
pub struct Scale {
    n: usize,
    symbol_bits: f64,
    risk_bits: f64,
    /// log2(i!) at index i.
    log_factorials: Vec<f64>,
}

impl Scale {
    pub fn new(code: &Code, risk_bits: u32) -> Self {
        let mut log_factorials = vec![0.0];
        for i in 1..=code.n() {
            log_factorials.push(log_factorials[i - 1] + (i as f64).log2());
        }
        let symbol_bits = code.field().degree().into();
        Self { n: code.n(), symbol_bits, risk_bits: risk_bits.into(), log_factorials }
    }

    /// What `spare` checks are worth.
    pub fn bits(&self, spare: usize) -> f64 {
        spare as f64 * self.symbol_bits
    }

    /// What it costs to pick `picked` columns freely when `given` others are not up for choice.
    pub fn choice(&self, picked: usize, given: usize) -> f64 {
        let (log_factorial, open) = (&self.log_factorials, self.n - given);
        log_factorial[open] - log_factorial[picked] - log_factorial[open - picked]
    }

    /// Whether the evidence is enough for an answer.
    pub fn convinces(&self, evidence: f64) -> bool {
        self.risk_bits == 0.0 || evidence >= self.risk_bits
    }

    /// Whether the evidence is enough for a part of an answer that convinces as a whole.
    pub fn convinces_in_part(&self, evidence: f64) -> bool {
        self.convinces(2.0 * evidence)
    }

    /// Whether a row's classic answer gives way to a convincing joint answer that explains the row
    /// with `spare` checks left. Each of the `agreeing` neighbours has errors in the same columns.
    pub fn classic_yields(&self, row: ClassicAnswer, agreeing: usize, spare: usize) -> bool {
        let left_over = self.bits(row.checks - row.errors);
        let per_neighbour = (left_over - (2.0 * REACH as f64).log2()).max(0.0);
        let own = left_over - self.choice(row.errors, row.erasures);
        own + agreeing as f64 * per_neighbour < self.risk_bits + self.bits(spare)
    }

    /// A short cut to the [`Judge`]'s yes, for the only shortest register of rows without erasures.
    /// `rows` gives each row's parity and its number of errors.
    ///
    /// To be the only one, the register has met as many independent equations as its length. So the
    /// independent rows have that many spare checks, and a column's users have all of them but for
    /// those of the rows that lack an error somewhere.
    pub fn surely_accepts(
        &self,
        located: usize,
        rows: impl Iterator<Item = (usize, usize)>,
        trusts_columns: bool,
    ) -> bool {
        let (mut gaps, mut absent, mut total, mut least, mut most) = (0, 0, 0, usize::MAX, 0);
        for (parity, errors) in rows {
            let spare = parity - located;
            gaps += located - errors;
            absent += if errors < located { spare } else { 0 };
            (total, least, most) = (total + spare, least.min(spare), most.max(spare));
        }
        let gaps = gaps.min(located);
        let users_spare = located.saturating_sub(absent).max(least);
        let is_shared = 4 * gaps <= located && self.convinces_in_part(self.bits(total - most));
        self.convinces(self.bits(located) - self.choice(located, 0))
            && self.convinces_in_part(self.bits(users_spare) - self.choice(gaps, located - gaps))
            && (trusts_columns || is_shared || self.convinces_in_part(self.bits(least)))
    }
}

/// The size of a row's classic answer.
#[derive(Clone, Copy)]
pub struct ClassicAnswer {
    /// r − e.
    pub checks: usize,
    pub erasures: usize,
    pub errors: usize,
}

/// Weighs the answers that have a shared locator.
pub struct Judge {
    pub scale: Scale,
    /// The members with spare checks, most first.
    witnesses: Vec<usize>,
    /// For each located column, the members that have an error in it.
    users: Vec<BitVec>,
    span: Span,
}

impl Judge {
    pub fn new(code: &Code, risk_bits: u32) -> Self {
        let span = Span { code: code.clone(), rows: Jagged::default(), scratch: Vec::new() };
        Self { scale: Scale::new(code, risk_bits), witnesses: Vec::new(), users: Vec::new(), span }
    }

    /// Whether the answer convinces as a whole, and in each of its columns. It was picked from
    /// `attempts` like it. More rows with errors in the same columns never make this false.
    pub fn accepts(&mut self, answer: &Answer, attempts: usize) -> bool {
        self.list_witnesses(answer);
        let Self { scale, witnesses, users, span } = self;
        let located = answer.located.len();

        let cost = scale.choice(located, 0) + (attempts as f64).log2();
        let whole = |spare| scale.convinces(scale.bits(spare) - cost);
        if !span.has_enough(answer, witnesses.iter().copied(), whole) {
            return false;
        }
        // A row that has too many errors of its own can bend the locator by a few false columns.
        // The other rows have no errors there, so they say nothing about those columns.
        users[..located].iter().filter(|users| users.not_all()).all(|own| {
            let theirs = users[..located].iter().filter(|other| is_subset(other, own)).count();
            let cost = scale.choice(theirs, located - theirs);
            let part = |spare| scale.convinces_in_part(scale.bits(spare) - cost);
            span.has_enough(answer, witnesses.iter().copied().filter(|&member| own[member]), part)
        })
    }

    /// Whether the errors evidently fill columns: three in four located columns have errors in
    /// several rows, and are checked by more than the strongest of them.
    pub fn columns_are_shared(&self, answer: &Answer) -> bool {
        let is_shared = |&column: &usize| {
            let users = answer.members.iter().zip(answer.values.iter());
            let spares =
                users.filter(|(_, values)| values[column] != 0).map(|(user, _)| user.spare);
            let (sum, most) =
                spares.fold((0, 0), |(sum, most), spare| (sum + spare, most.max(spare)));
            self.scale.convinces_in_part(self.scale.bits(sum - most))
        };
        4 * (0..answer.located.len()).filter(is_shared).count() >= 3 * answer.located.len()
    }

    /// Whether every row past its classic radius has enough spare checks to show that it fits the
    /// located columns. Otherwise it would fit them wherever its errors were.
    pub fn rows_check_themselves(&self, answer: &Answer) -> bool {
        let mut beyond = answer.members.iter().filter(|member| member.beyond_classic);
        beyond.all(|member| self.scale.convinces_in_part(self.scale.bits(member.spare)))
    }

    fn list_witnesses(&mut self, answer: &Answer) {
        let members = &answer.members;
        self.witnesses.clear();
        self.witnesses.extend((0..members.len()).filter(|&member| members[member].spare > 0));
        self.witnesses.sort_unstable_by_key(|&member| (Reverse(members[member].spare), member));

        self.users.resize_with(self.users.len().max(answer.located.len()), BitVec::new);
        for (column, users) in self.users[..answer.located.len()].iter_mut().enumerate() {
            users.clear();
            users.extend(answer.values.iter().map(|values| values[column] != 0));
            users.set_uninitialized(false);
        }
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
