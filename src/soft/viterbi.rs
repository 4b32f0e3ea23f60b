//! The Viterbi algorithm, with a stretch of the trellis in every lane.
//!
//! A *metric* is the cost of the best path into a state: the sum of the sizes of the values that
//! contradict it. Metrics are bytes that saturate, so every back end gets the same ones.

use super::coding::{STATES, code_bits};
use crate::kernel::{AlignedBytes, Lanes, Vector, WithLanes, first_lanes, transpose, unrolled};

/// Decodes stretches of the same length.
pub trait Viterbi: Send + Sync {
    /// Each stretch begins at its start in `values`, and covers `bytes` bytes. A value is stored
    /// with 128 added. The stretches' bytes are written end to end.
    fn decode(&mut self, values: &[u8], starts: &[usize], bytes: usize, decoded: &mut [u8]);
}

pub struct NewViterbi;

impl WithLanes for NewViterbi {
    type Output = Box<dyn Viterbi>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let (values, decoded) = Default::default();
        Box::new(InLanes { lanes, values, decisions: Vec::new(), decoded })
    }
}

type Metrics<L> = [Vector<L>; STATES];

/// For one step: bit s % 8 of entry s / 8 is the oldest bit of the best path into state s.
type Decisions<L> = [Vector<L>; STATES / 8];

struct InLanes<L: Lanes> {
    lanes: L,
    /// The values and the decoded bytes, transposed.
    values: AlignedBytes,
    decoded: AlignedBytes,
    decisions: Vec<Decisions<L>>,
}

impl<L: Lanes> Viterbi for InLanes<L> {
    fn decode(&mut self, values: &[u8], starts: &[usize], bytes: usize, decoded: &mut [u8]) {
        let lanes = self.lanes;
        self.values.resize(16 * bytes * L::WIDTH);
        self.decoded.resize(bytes * L::WIDTH);
        self.decisions.resize(8 * bytes, [Vector::zero(lanes); STATES / 8]);
        let targets: Vec<usize> = (0..L::WIDTH).map(|lane| lane * bytes).collect();
        for (starts, decoded) in starts.chunks(L::WIDTH).zip(decoded.chunks_mut(L::WIDTH * bytes)) {
            transpose::to_lanes(lanes, values, starts, 0..16 * bytes, &mut self.values);
            lanes.run(
                #[inline(always)]
                || {
                    let last_state = run_forward(lanes, &self.values, &mut self.decisions);
                    trace_back(lanes, &self.decisions, last_state, &mut self.decoded);
                },
            );
            let used = first_lanes(starts.len());
            transpose::from_lanes(lanes, &self.decoded, used, &targets, 0..bytes, decoded);
        }
    }
}

/// Fills in the decisions, and returns the best state at the end.
#[inline(always)]
fn run_forward<L: Lanes>(lanes: L, values: &[u8], decisions: &mut [Decisions<L>]) -> Vector<L> {
    let mut buffers = [[Vector::zero(lanes); STATES]; 2];
    // If the compiler knew this value, it would turn each masked subtraction into two instructions.
    let all = Vector::splat(lanes, std::hint::black_box(0xff));
    let [mut metrics, mut next] = buffers.each_mut();
    for (step, (pair, decisions)) in values.chunks_exact(2 * L::WIDTH).zip(decisions).enumerate() {
        add_compare_select(lanes, all, &branch_costs(lanes, pair), metrics, next, decisions);
        std::mem::swap(&mut metrics, &mut next);
        if step % 8 == 7 {
            subtract_least(metrics);
        }
    }
    // A stretch has whole bytes, so the least metric is now zero.
    let mut best = Vector::zero(lanes);
    for (state, metric) in metrics.iter().enumerate().rev() {
        best = metric.is_zero().select(Vector::splat(lanes, state as u8), best);
    }
    best
}

/// The cost of each of the four pairs of code bits.
#[inline(always)]
fn branch_costs<L: Lanes>(lanes: L, pair: &[u8]) -> [Vector<L>; 4] {
    let middle = Vector::splat(lanes, 128);
    let (first, second) = (Vector::load(lanes, pair), Vector::load(lanes, &pair[L::WIDTH..]));
    let first = [first.minus(first.min(middle)), middle.minus(first.min(middle))];
    let second = [second.minus(second.min(middle)), middle.minus(second.min(middle))];
    unrolled!(bits in 0..4 => first[bits / 2].saturating_plus(second[bits % 2]))
}

/// One step. State s is reached from the register s, or from the register s + 64. `all` has every
/// bit set.
#[inline(always)]
fn add_compare_select<L: Lanes>(
    lanes: L,
    all: Vector<L>,
    costs: &[Vector<L>; 4],
    metrics: &Metrics<L>,
    next: &mut Metrics<L>,
    decisions: &mut Decisions<L>,
) {
    unrolled!(group in 0..8 => {
        let mut from_one = all;
        unrolled!(bit in 0..8 => {
            let state = 8 * group + bit;
            let by_zero = metrics[state / 2].saturating_plus(costs[code_bits(state)]);
            let by_one =
                metrics[(state + STATES) / 2].saturating_plus(costs[code_bits(state + STATES)]);
            next[state] = by_zero.min(by_one);
            from_one = from_one.minus(next[state].equals(by_zero) & Vector::splat(lanes, 1 << bit));
        });
        decisions[group] = from_one;
    });
}

#[inline(always)]
fn subtract_least<L: Lanes>(metrics: &mut Metrics<L>) {
    let mut least = metrics[0];
    for &metric in metrics.iter() {
        least = least.min(metric);
    }
    for metric in metrics {
        *metric = metric.minus(least);
    }
}

/// Follows the decisions back from the last state, and writes the input bits on the way.
#[inline(always)]
fn trace_back<L: Lanes>(
    lanes: L,
    decisions: &[Decisions<L>],
    last_state: Vector<L>,
    decoded: &mut [u8],
) {
    // The state as a mask for each of its bits, the newest first. The last two are not used.
    let mut bits =
        unrolled!(bit in 0..8 => !(last_state & Vector::splat(lanes, 1 << bit)).is_zero());
    let bytes = decisions.as_chunks::<8>().0.iter().zip(decoded.chunks_exact_mut(L::WIDTH));
    for (steps, target) in bytes.rev() {
        let mut byte = Vector::zero(lanes);
        for (place, groups) in steps.iter().rev().enumerate() {
            byte += bits[0] & Vector::splat(lanes, 1 << place);
            let oldest = decision_of(lanes, groups, &bits);
            bits = unrolled!(bit in 0..8 => if bit < 5 { bits[bit + 1] } else { oldest });
        }
        byte.store(target);
    }
}

/// The mask of the lanes whose state has the decision 1.
#[inline(always)]
fn decision_of<L: Lanes>(lanes: L, groups: &Decisions<L>, bits: &[Vector<L>; 8]) -> Vector<L> {
    let quarters = unrolled!(i in 0..4 => bits[3].select(groups[2 * i + 1], groups[2 * i]));
    let (low, high) =
        (bits[4].select(quarters[1], quarters[0]), bits[4].select(quarters[3], quarters[2]));
    let mut decision = bits[5].select(high, low);
    // Each of the state's three newest bits rules out half of the places in the byte.
    for (bit, places_if_zero) in [0x55, 0x33, 0x0f].into_iter().enumerate() {
        decision = decision & (bits[bit] + Vector::splat(lanes, places_if_zero));
    }
    !decision.is_zero()
}
