//! The little linear algebra that comparing explanations takes.

use reed_solomon_erasure::galois_8::MUL_TABLE;

use super::matrix::{FIELD, GeneratorMatrix};
use crate::field::Field;

pub type FieldVector = Vec<u16>;

/// target ← target + factor · source.
pub fn add_multiple(target: &mut [u16], factor: u16, source: &[u16]) {
    if factor != 0 {
        let products = &MUL_TABLE[usize::from(factor as u8)];
        for (sum, &term) in target.iter_mut().zip(source) {
            *sum ^= u16::from(products[usize::from(term as u8)]);
        }
    }
}

pub fn sum(a: &[u16], b: &[u16]) -> FieldVector {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

/// All linear combinations of some vectors.
#[derive(Clone, Default)]
pub struct Span {
    /// Each vector is 1 at its pivot, and 0 at the pivots before it.
    basis: Vec<(usize, FieldVector)>,
}

impl Span {
    pub fn of<'a>(vectors: impl IntoIterator<Item = &'a FieldVector>) -> Self {
        Self::default().with(vectors)
    }

    pub fn with<'a>(mut self, vectors: impl IntoIterator<Item = &'a FieldVector>) -> Self {
        for vector in vectors {
            let rest = self.remainder(vector);
            if let Some(pivot) = rest.iter().position(|&value| value != 0) {
                self.basis.push((pivot, rest.iter().map(|&v| FIELD.div(v, rest[pivot])).collect()));
            }
        }
        self
    }

    pub fn rank(&self) -> usize {
        self.basis.len()
    }

    pub fn contains(&self, vector: &[u16]) -> bool {
        self.remainder(vector).iter().all(|&value| value == 0)
    }

    /// Two vectors have the same remainder exactly if their difference lies in the span.
    pub fn remainder(&self, vector: &[u16]) -> FieldVector {
        let mut rest = vector.to_vec();
        for (pivot, known) in &self.basis {
            let factor = rest[*pivot];
            add_multiple(&mut rest, factor, known);
        }
        rest
    }
}

/// The parity checks of a code that need none of the `absent` shards. Each has a factor for every
/// shard, and the sum of the products is zero for a codeword.
pub fn checks_without(generator: &GeneratorMatrix, absent: &[usize]) -> Vec<FieldVector> {
    let with_own_parity = |(row, factors): (usize, &FieldVector)| {
        let own = (0..generator.len()).map(|parity| u16::from(parity == row));
        factors.iter().copied().chain(own).collect()
    };
    let mut checks: Vec<FieldVector> = generator.iter().enumerate().map(with_own_parity).collect();
    for &shard in absent {
        if let Some(index) = checks.iter().position(|check| check[shard] != 0) {
            let used = checks.swap_remove(index);
            for check in &mut checks {
                let factor = FIELD.div(check[shard], used[shard]);
                add_multiple(check, factor, &used);
            }
        }
    }
    checks
}

/// What each check sums to, at every offset of these shards.
pub fn syndromes(checks: &[FieldVector], shards: &[FieldVector]) -> Vec<FieldVector> {
    let syndrome = |check: &FieldVector| {
        let mut syndrome = vec![0; shards[0].len()];
        check
            .iter()
            .zip(shards)
            .for_each(|(&factor, shard)| add_multiple(&mut syndrome, factor, shard));
        syndrome
    };
    checks.iter().map(syndrome).collect()
}
