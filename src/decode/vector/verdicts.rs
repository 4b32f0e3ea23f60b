//! The rules of evidence, applied to the lanes of shallow frames.

use super::column_sets::ColumnSets;
use super::locate::SharedLocator;
use super::memo::Memo;
use super::state::SheetState;
use crate::code::Code;
use crate::decode::Options;
use crate::decode::evidence::{CountBounds, DamagedRows, EvidenceRules, JointFacts, SimilarRows};
use crate::kernel::{Lanes, Vector, set_lanes};

/// What the rules say of joint answers, as sets of lanes.
#[derive(Clone, Copy, Default)]
pub struct Verdicts {
    pub accepted: u64,
    pub beyond_classic: u64,
    pub unchecked: u64,
}

pub struct LaneJudge<L: Lanes> {
    rules: EvidenceRules,
    trusts_columns: bool,
    parities: Vec<usize>,
    /// The first of the rows with the least parity.
    pub weakest_row: usize,
    damaged: DamagedRows,
    /// The errata of all the rows of each frame.
    all_errata: ColumnSets<L>,
    weak_answers: Memo<bool>,
    /// The verdicts on one frame each, as if it were in the first lane.
    joint_answers: Memo<Verdicts>,
}

impl<L: Lanes> LaneJudge<L> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        let rules = EvidenceRules::new(code, options.risk_bits);
        let parities: Vec<usize> = code.layout().parities().collect();
        Self {
            trusts_columns: options.strategy.trusts_columns(),
            rules,
            weakest_row: (0..parities.len()).min_by_key(|&row| parities[row]).unwrap_or(0),
            parities,
            damaged: DamagedRows::default(),
            all_errata: ColumnSets::new(lanes, code.n()),
            weak_answers: Memo::new(),
            joint_answers: Memo::new(),
        }
    }

    /// Of the lanes in which every row has `decoded` alone, those whose answers may be weak.
    pub fn weak_lanes(&mut self, state: &SheetState<L>, decoded: u64, with_erasures: u64) -> u64 {
        let mut candidates = match decoded & with_erasures {
            0 => 0,
            lanes => lanes & state.lanes_with_errors(),
        };
        if self.rules.code_has_weak_answers && decoded & !with_erasures != 0 {
            candidates |= decoded & self.lanes_with_scattered_errors(state);
        }
        let is_weak = |&lane: &usize| {
            let rows = state.tile_states.iter().zip(&self.parities);
            let rows = rows.map(|(row, &parity)| row.classic_answer(lane, parity));
            let count_columns = || match with_erasures >> lane & 1 {
                0 => {
                    self.all_errata.words(lane).iter().map(|word| word.count_ones() as usize).sum()
                }
                _ => rows.clone().map(|row| row.errors).sum(),
            };
            let sizes = rows.clone().flat_map(|row| [row.errors as u8, row.erasures as u8]);
            let if_scattered =
                || self.rules.classic_answers_are_weak(rows.clone(), || u8::MAX.into());
            self.weak_answers.get(sizes, if_scattered)
                && self.rules.classic_answers_are_weak(rows.clone(), count_columns)
        };
        set_lanes(candidates).filter(is_weak).fold(0, |lanes, lane| lanes | 1 << lane)
    }

    /// The lanes with errors outside those of the weakest row. All other frames have no more bad
    /// columns than every row corrects.
    fn lanes_with_scattered_errors(&mut self, state: &SheetState<L>) -> u64 {
        let (all_errata, weakest) = (&mut self.all_errata, &state.tile_states[self.weakest_row]);
        state.lanes.run(
            #[inline(always)]
            || {
                all_errata.clear();
                for row in &state.tile_states {
                    all_errata.include(&row.errata, Vector::mask(state.lanes, row.dirty));
                }
                all_errata.lanes_outside(&weakest.errata) | !weakest.dirty
            },
        )
    }

    /// Judges the joint answers in these lanes, by bounds from each row's number of errors.
    pub fn judge(
        &mut self,
        state: &SheetState<L>,
        shared: &SharedLocator<L>,
        lanes: u64,
    ) -> Verdicts {
        let mut verdicts = Verdicts::default();
        for lane in set_lanes(lanes) {
            let located = shared.length.lane(lane);
            let errors = state.tile_states.iter().map(|row| row.changed.lane(lane));
            // The shape matters only to rows with hardly a check to spare.
            let needs_shape = self.parities[self.weakest_row] <= usize::from(located) + 1;
            let clusters = needs_shape.then(|| clusters(shared.roots.words(lane)));
            let counts = errors.clone().chain([located, clusters.unwrap_or(0) as u8]);
            let frame = self.joint_answers.get(counts, || {
                let rows = self.parities.iter().zip(errors).map(|(&checks, errors)| SimilarRows {
                    count: 1,
                    checks,
                    errors: (errors > 0).then_some(errors.into()),
                });
                self.damaged.count(located.into(), rows);
                let mut bounds = CountBounds::new(located.into(), clusters, &self.damaged);
                let is_accepted = self.rules.accepts(&mut bounds, 1, |_| self.trusts_columns)
                    && (self.trusts_columns || self.damaged.clean_rows_stand_alone(&self.rules));
                let is_beyond_classic = bounds.is_beyond_classic();
                Verdicts {
                    accepted: is_accepted.into(),
                    beyond_classic: is_beyond_classic.into(),
                    unchecked: (is_beyond_classic && bounds.is_unchecked(&self.rules)).into(),
                }
            });
            verdicts.accepted |= frame.accepted << lane;
            verdicts.beyond_classic |= frame.beyond_classic << lane;
            verdicts.unchecked |= frame.unchecked << lane;
        }
        verdicts
    }
}

/// How many of the set bits do not directly follow another.
fn clusters(words: [u64; 4]) -> usize {
    let carries = [0, words[0] >> 63, words[1] >> 63, words[2] >> 63];
    let starts = words.iter().zip(carries).map(|(word, carry)| word & !(word << 1 | carry));
    starts.map(|starts| starts.count_ones() as usize).sum()
}
