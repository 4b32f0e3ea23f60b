//! How many bad columns the default decoder corrects.
//!
//! Whether the rules accept an answer depends on which of its error values happen to be zero, and
//! on how its columns lie. So they are simply tried, on seeded error patterns. Nothing is decoded.

use super::{ClassicAnswer, EvidenceRules, FactFinder, is_beyond_classic};
use crate::code::Code;
use crate::pipeline::{Answer, Member};

/// Within the default radius, at most this share of the frames is lost.
const MOST_LOST: f64 = 0.01;

/// At most this share keeps a wrong classic answer that the joint decoder would not give.
const MOST_MISLED: f64 = 5e-5;

/// So many patterns are tried that about this many may fail, unless they would have more symbols
/// together than the second number.
const FAILURES_ALLOWED: f64 = 20.0;
const SYMBOLS_TRIED: usize = 1 << 19;

impl Code {
    /// The most bad columns that a [`Decoder`](crate::Decoder) with the default options corrects,
    /// in 99 frames of 100 or more, when uniform errors hit them. It lies between the
    /// [classic](Code::classic_radius) and the [joint](Code::joint_radius) radius.
    pub fn default_radius(&self) -> usize {
        let mut trial = Trial::new(self.as_rated());
        let mut beyond_classic = self.classic_radius() + 1..=self.joint_radius();
        beyond_classic.rfind(|&columns| trial.passes(columns)).unwrap_or(self.classic_radius())
    }
}

struct Trial<'a> {
    code: &'a Code,
    rules: EvidenceRules,
    facts: FactFinder,
    answer: Answer,
    /// The state of Steele, Lea and Flood's SplitMix64. The library has no other use for chance.
    seed: u64,
}

impl<'a> Trial<'a> {
    fn new(code: &'a Code) -> Self {
        let rules = EvidenceRules::new(code, None);
        Self { code, rules, facts: FactFinder::new(code), answer: Answer::default(), seed: 0 }
    }

    fn passes(&mut self, columns: usize) -> bool {
        let rows = self.code.layout().parities().map(at_radius);
        let miscorrects = self.rules.chance_of_miscorrection(rows, columns);
        let wanted = FAILURES_ALLOWED / MOST_LOST.min(MOST_MISLED / miscorrects);
        let patterns = SYMBOLS_TRIED.div_ceil(columns * self.code.depth()).min(wanted as usize);
        let share = 1.0 / patterns as f64;
        let mut lost = self.code.joint_failure_bound(columns);
        let mut kept = lost;
        (0..patterns).all(|_| {
            self.draw(columns);
            let mut facts = self.facts.examine(&self.answer, true);
            let is_accepted = self.rules.accepts(&mut facts, 1, |_| false);
            let yields = |(index, member): (usize, &Member)| {
                let classic = at_radius(member.spare + columns);
                !member.beyond_classic || self.rules.classic_yields_to_rival(classic, &facts, index)
            };
            let overrules = || self.answer.members.iter().enumerate().all(yields);
            lost += if is_accepted { 0.0 } else { share };
            kept += if is_accepted && (miscorrects <= MOST_MISLED || overrules()) {
                0.0
            } else {
                share
            };
            lost <= MOST_LOST && kept * miscorrects <= MOST_MISLED
        })
    }

    /// Makes the answer for this many columns with uniform errors.
    fn draw(&mut self, columns: usize) {
        let (n, bits) = (self.code.n(), self.code.field().degree());
        let Self { answer, seed, .. } = self;
        answer.located.clear();
        // Floyd's algorithm.
        for last in n - columns..n {
            let picked = (split_mix(seed) % (last as u64 + 1)) as usize;
            match answer.located.binary_search(&picked) {
                Ok(_) => answer.located.push(last),
                Err(place) => answer.located.insert(place, picked),
            }
        }
        answer.members.clear();
        answer.values.clear();
        for (row, parity) in self.code.layout().parities().enumerate() {
            answer.values.push((0..columns).map(|_| (split_mix(seed) >> (64 - bits)) as u16));
            let errors = answer.values.get(row).iter().filter(|&&value| value != 0).count();
            let (spare, beyond_classic) = (parity - columns, is_beyond_classic(errors, parity));
            let member = Member { row, erased: 0, located: columns, spare, errors, beyond_classic };
            answer.members.push(member);
        }
    }
}

fn at_radius(parity: usize) -> ClassicAnswer {
    ClassicAnswer { checks: parity, erasures: 0, errors: parity / 2 }
}

fn split_mix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}
