//! Drawing independent errors quickly. First their number is drawn, and then their places, so the
//! symbols without an error cost nothing.

use std::sync::Arc;

use rand::prelude::*;
use rand_distr::weighted::WeightedAliasIndex;
use statrs::distribution::{Binomial, Discrete};

/// A binomial distribution, tabulated so that a draw takes constant time.
#[derive(Clone)]
pub struct BinomialTable {
    trials: usize,
    probability: f64,
    least: usize,

    table: Arc<WeightedAliasIndex<f64>>,
}

impl BinomialTable {
    pub fn new(trials: usize, probability: f64) -> Self {
        let binomial = Binomial::new(probability, trials as u64).expect("a probability");
        let mean = trials as f64 * probability;
        // What lies further out has a chance below 10^−25.
        let reach = 12.0 * (mean * (1.0 - probability)).sqrt() + 30.0;
        let (least, most) = ((mean - reach) as usize, trials.min((mean + reach) as usize));
        let weights = (least..=most).map(|count| binomial.pmf(count as u64)).collect();
        Self {
            trials,
            probability,
            least,
            table: Arc::new(WeightedAliasIndex::new(weights).expect("weights that sum to 1")),
        }
    }

    pub fn sample(&self, generator: &mut impl Rng) -> usize {
        self.least + self.table.sample(generator)
    }

    /// The same with any number of trials. That is slower unless it is the table's.
    pub fn sample_among(&self, trials: usize, generator: &mut impl Rng) -> usize {
        match trials == self.trials {
            true => self.sample(generator),
            false => (0..trials).filter(|_| generator.random_bool(self.probability)).count(),
        }
    }
}

/// Maps 64 random bits to a number below `bound`. Returns it, and the randomness that is left over.
#[inline]
pub fn scale(random: u64, bound: usize) -> (usize, u64) {
    let product = u128::from(random) * bound as u128;
    ((product >> 64) as usize, product as u64)
}

/// Draws uniform subsets, by Floyd's algorithm.
#[derive(Clone, Default)]
pub struct SubsetSampler {
    taken: Vec<u64>,
}

impl SubsetSampler {
    /// Visits `count` distinct numbers below `bound`, each with some random bits to spare.
    #[inline]
    pub fn pick<R: Rng>(
        &mut self,
        bound: usize,
        count: usize,
        generator: &mut R,
        mut visit: impl FnMut(usize, u64, &mut R),
    ) {
        self.taken.clear();
        self.taken.resize(bound.div_ceil(64), 0);
        for newest in bound - count..bound {
            let (drawn, spare) = scale(generator.next_u64(), newest + 1);
            let picked =
                if self.taken[drawn / 64] >> (drawn % 64) & 1 == 1 { newest } else { drawn };
            self.taken[picked / 64] |= 1 << (picked % 64);
            visit(picked, spare, generator);
        }
    }
}
