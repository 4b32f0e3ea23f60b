//! The rules of evidence, applied to the error values of one frame's joint answer. This is for
//! frames with erasures, and for those whose counts of errors do not show enough.

use super::verdicts::Accepted;
use crate::code::Code;
use crate::decode::Options;
use crate::decode::evidence::{
    ClassicAnswer, EvidenceRules, FactFinder, JointFacts, is_beyond_classic,
};
use crate::pipeline::{Answer, Member};

pub struct ExactJudge {
    code: Code,
    rules: EvidenceRules,
    trusts_columns: bool,
    finder: FactFinder,
    /// It has no corrections, since only a forecast would read them.
    answer: Answer,
    clean_rows: Vec<ClassicAnswer>,
    least_checks: usize,
}

/// One row of a joint answer.
pub struct RowCounts {
    pub row: usize,
    pub erasures: usize,
    /// The columns that are located or erased.
    pub errata: usize,
    pub is_clean: bool,
}

impl ExactJudge {
    pub fn new(code: &Code, options: &Options) -> Self {
        Self {
            code: code.clone(),
            rules: EvidenceRules::new(code, options.risk_bits),
            trusts_columns: options.strategy.trusts_columns(),
            finder: FactFinder::new(code),
            answer: Answer::default(),
            clean_rows: Vec::new(),
            least_checks: 0,
        }
    }

    /// Starts over with an answer that has these columns, in rising order.
    #[inline]
    pub fn begin(&mut self, located: impl Iterator<Item = usize>) {
        self.answer.located.clear();
        self.answer.located.extend(located);
        self.answer.members.clear();
        self.answer.values.clear();
        self.clean_rows.clear();
        self.least_checks = usize::MAX;
    }

    /// `errors` has the row's error at each located column as a stored symbol, or zero where the
    /// row has an erasure.
    #[inline]
    pub fn add_row(&mut self, counts: RowCounts, errors: impl Iterator<Item = u16>) {
        let RowCounts { row, erasures, errata, is_clean } = counts;
        let checks = self.code.layout().parity(row) - erasures;
        self.least_checks = self.least_checks.min(checks);
        if is_clean {
            return self.clean_rows.push(ClassicAnswer { checks, erasures, errors: 0 });
        }
        let Answer { members, values, .. } = &mut self.answer;
        values.push(errors.map(|symbol| self.code.symbols().element(symbol)));
        let errors = values.get(members.len()).iter().filter(|&&value| value != 0).count();
        let (located, beyond_classic) = (errata - erasures, is_beyond_classic(errors, checks));
        let spare = checks - located;
        members.push(Member { row, erased: erasures, located, spare, errors, beyond_classic });
    }

    /// Whether the answer has enough evidence as a whole, and in each of its parts.
    pub fn locator_has_evidence(&mut self) -> bool {
        let rules = self.rules.for_weakest_row(self.least_checks);
        rules.locator_has_evidence(&mut self.finder.examine(&self.answer, true), 1)
    }

    /// Whether the frame's `classic` answers give way to this one.
    pub fn prevails(&mut self, classic: impl Fn(usize) -> ClassicAnswer) -> bool {
        let rules = self.rules.for_weakest_row(self.least_checks);
        rules.rival_prevails(
            &self.finder.examine(&self.answer, true),
            &self.answer.members,
            classic,
        )
    }

    /// The result is `None` if the answer is refused, or if the ladder would ask a forecast.
    pub fn judge(&mut self) -> Option<Accepted> {
        let rules = self.rules.for_weakest_row(self.least_checks);
        let mut facts = self.finder.examine(&self.answer, true);
        let is_accepted = !self.answer.members.is_empty()
            && rules.accepts(&mut facts, 1, |_| self.trusts_columns)
            && (self.trusts_columns || self.clean_rows.iter().all(|&row| rules.stands_alone(row)));
        is_accepted.then(|| Accepted {
            is_beyond_classic: facts.is_beyond_classic(),
            is_unchecked: self.least_checks == 0 || rules.has_unchecked_member(&self.answer),
        })
    }
}
