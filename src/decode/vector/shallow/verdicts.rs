//! The rules of evidence, applied to a joint answer by bounds from each row's number of errors.

use super::memo::Memo;
use crate::code::Code;
use crate::decode::Options;
use crate::decode::evidence::{CountBounds, DamagedRows, EvidenceRules, JointFacts, SimilarRows};

/// What is reported of a joint answer that the rules accept.
#[derive(Clone, Copy)]
pub struct Accepted {
    pub is_beyond_classic: bool,
    pub is_unchecked: bool,
}

/// What the bounds show of a joint answer.
#[derive(Clone, Copy)]
pub enum Shown {
    Enough(Accepted),
    /// Every row has enough evidence, provided that the locator has.
    AllButLocator(Accepted),
    TooLittle,
}

pub struct CountJudge {
    rules: EvidenceRules,
    trusts_columns: bool,
    parities: Vec<usize>,
    least_parity: usize,
    damaged: DamagedRows,
    verdicts: Memo<Shown>,
}

impl CountJudge {
    pub fn new(code: &Code, options: &Options) -> Self {
        Self {
            rules: EvidenceRules::new(code, options.risk_bits),
            trusts_columns: options.strategy.trusts_columns(),
            parities: code.layout().parities().collect(),
            least_parity: code.layout().least_parity(),
            damaged: DamagedRows::default(),
            verdicts: Memo::new(),
        }
    }

    /// Judges a frame without erasures. Its `located` columns lie in this many `clusters`, and each
    /// row has so many `errors` in them.
    #[inline]
    pub fn judge(
        &mut self,
        located: u8,
        clusters: u8,
        errors: impl Iterator<Item = u8> + Clone,
    ) -> Shown {
        // The shape matters only to rows with hardly a check to spare.
        let clusters = (self.least_parity <= usize::from(located) + 1).then_some(clusters);
        self.verdicts.get(errors.clone().chain([located, clusters.unwrap_or(0)]), || {
            let rows = self.parities.iter().zip(errors).map(|(&checks, errors)| SimilarRows {
                count: 1,
                checks,
                errors: (errors > 0).then_some(errors.into()),
            });
            self.damaged.count(located.into(), rows);
            let mut bounds =
                CountBounds::new(located.into(), clusters.map(usize::from), &self.damaged);
            let (rules, is_beyond_classic) = (&self.rules, bounds.is_beyond_classic());
            let is_unchecked = is_beyond_classic && bounds.is_unchecked(rules);
            let accepted = Accepted { is_beyond_classic, is_unchecked };
            let rows_pass = self.trusts_columns
                || (self.damaged.clean_rows_stand_alone(rules)
                    && (!is_beyond_classic
                        || rules.members_lacking_evidence(&bounds).next().is_none()));
            match rows_pass {
                true if rules.accepts(&mut bounds, 1, |_| true) => Shown::Enough(accepted),
                true => Shown::AllButLocator(accepted),
                false => Shown::TooLittle,
            }
        })
    }
}
