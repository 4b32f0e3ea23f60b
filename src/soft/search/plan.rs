//! The sizes of the searches that each effort makes.

use crate::decode::Effort;

/// One search on one row.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The checks that are not spent on erased directions.
    pub key_bits: usize,
    /// This many of the likeliest sets of misses are stored, and this many are looked up among
    /// those.
    pub stored: usize,
    pub probed: usize,
    /// Unless this is zero, it seeds a random change to the choice of the directions.
    pub seed: u64,
}

/// The searches grow, since most rows need only a small one. Each line has the key bits, the stored
/// and the probed sets, and how often that search is made at normal and at high effort.
const SIZES: [(usize, usize, usize, [usize; 2]); 4] = [
    (13, 2_000, 2_000, [1, 1]),
    (16, 10_000, 30_000, [2, 2]),
    (18, 30_000, 100_000, [4, 8]),
    (21, 100_000, 700_000, [1, 24]),
];

impl Plan {
    /// The searches in the order in which they are made.
    pub fn list(effort: Effort) -> Vec<Self> {
        let mut plans = Vec::new();
        for (key_bits, stored, probed, [normal, high]) in SIZES {
            let repeats = match effort {
                Effort::Low => usize::from(plans.is_empty()),
                Effort::Normal => normal,
                Effort::High => high,
            };
            for _ in 0..repeats {
                plans.push(Self { key_bits, stored, probed, seed: plans.len() as u64 });
            }
        }
        plans
    }

    /// The greatest entropy of a row with this many binary checks for which the search is worth its
    /// time. In Gaussian noise, hardly any row is found beyond this. The first search has no limit,
    /// since it also finds rows whose entropy comes from values that are missing.
    pub fn most_entropy(&self, check_bits: f32) -> f32 {
        if self.seed == 0 { f32::INFINITY } else { 0.55 * check_bits + 40.0 }
    }

    /// The time that the search takes, roughly, in look-ups.
    pub fn work(&self) -> usize {
        const PREPARATION: usize = 50_000;
        PREPARATION + self.stored + self.probed
    }

    /// No miss is listed that costs more than this, in quarters of a bit.
    pub fn most_miss_cost(&self) -> u8 {
        4 * (self.probed.ilog2() as u8 + 4).min(22)
    }
}
