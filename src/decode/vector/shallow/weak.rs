//! Frames in which every row has decoded alone, but whose answers the ladder may weigh against a
//! shared locator.

use super::Block;
use super::memo::Memo;
use crate::code::Code;
use crate::decode::Options;
use crate::decode::evidence::EvidenceRules;
use crate::decode::vector::column_sets::ColumnSets;
use crate::decode::vector::lane_code::LaneCode;
use crate::decode::vector::locate::SharedLocator;
use crate::decode::vector::state::SheetState;
use crate::kernel::{Lanes, Vector, set_lanes};

pub struct WeakAnswers<L: Lanes> {
    rules: EvidenceRules,
    parities: Vec<usize>,
    /// The columns in which some row has an error besides its erasures, and those of one row.
    all_errors: ColumnSets<L>,
    row_errors: ColumnSets<L>,
    /// Whether answers of these sizes are weak if their errors are scattered.
    if_scattered: Memo<bool>,
}

impl<L: Lanes> WeakAnswers<L> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        Self {
            rules: EvidenceRules::new(code, options.risk_bits),
            parities: code.layout().parities().collect(),
            all_errors: ColumnSets::new(lanes, code.n()),
            row_errors: ColumnSets::new(lanes, code.n()),
            if_scattered: Memo::new(),
        }
    }

    /// Those of the open lanes in which every row has `decoded` that may have weak answers. Once so
    /// many are weak that the block must try a shared locator, the rest are not tested.
    pub fn lanes_in_doubt(
        &mut self,
        state: &SheetState<L, impl LaneCode<L>>,
        block: &Block<'_, '_>,
        decoded: u64,
    ) -> u64 {
        let may_be_weak = if self.rules.code_has_weak_answers { !0 } else { block.with_erasures };
        let mut candidates = block.open & decoded & may_be_weak;
        if candidates != 0 {
            candidates &= self.gather_errors(state);
        }
        let mut weak = 0;
        for lane in set_lanes(candidates) {
            if !block.can_do_without(weak) {
                return weak | candidates >> lane << lane;
            }
            weak |= u64::from(self.is_weak(state, lane)) << lane;
        }
        weak
    }

    /// Of those lanes, the ones that are weak and whose shared locator would change some answer.
    pub fn lanes_with_rival<C: LaneCode<L>>(
        &mut self,
        state: &SheetState<L, C>,
        shared: &SharedLocator<L, C::Elements>,
        with_locator: u64,
    ) -> u64 {
        let differing = state.lanes.run(
            #[inline(always)]
            || with_locator & self.all_errors.lanes_outside(&shared.roots),
        );
        let weak = set_lanes(differing).filter(|&lane| self.is_weak(state, lane));
        weak.fold(0, |lanes, lane| lanes | 1 << lane)
    }

    /// Returns the lanes that have errors.
    fn gather_errors(&mut self, state: &SheetState<L, impl LaneCode<L>>) -> u64 {
        let Self { all_errors, row_errors, .. } = self;
        state.lanes.run(
            #[inline(always)]
            || {
                all_errors.clear();
                for row in &state.tile_states {
                    let mut errors = &row.errata;
                    if row.has_erasures {
                        row_errors.copy_from(errors);
                        row_errors.exclude(&row.erased);
                        errors = row_errors;
                    }
                    all_errors.include(errors, Vector::mask(state.lanes, row.dirty));
                }
                all_errors.lanes_meeting(all_errors)
            },
        )
    }

    fn is_weak(&mut self, state: &SheetState<L, impl LaneCode<L>>, lane: usize) -> bool {
        let rows = state.tile_states.iter().zip(&self.parities);
        let rows = rows.map(|(row, &parity)| row.classic_answer(lane, parity));
        let sizes = rows.clone().flat_map(|row| [row.errors as u8, row.erasures as u8]);
        let if_scattered = || self.rules.classic_answers_are_weak(rows.clone(), || u16::MAX.into());
        self.if_scattered.get(sizes, if_scattered)
            && self.rules.classic_answers_are_weak(rows.clone(), || self.all_errors.count(lane))
    }
}
