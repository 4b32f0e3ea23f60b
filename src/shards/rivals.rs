//! Explanations of a shard set other than corruption, and the tests for those that its bytes show.
//!
//! The errors of a corrupt shard are independent of the other shards. So the rank of the syndromes
//! counts the corrupt shards. If the set was made with another matrix or order, the shards that
//! seem corrupt are linear combinations of the others. The rank is then lower under the true matrix
//! or order.

use super::linear::{FieldVector, Span, add_multiple, checks_without, sum, syndromes};
use super::matrix::{ForeignMatrix, GeneratorMatrix, KnownMatrix, Matrix};

/// A rank is trusted only if the excerpt has this many offsets more than the rank. Chance then
/// lowers it once in 2^32.
const SPARE_OFFSETS: usize = 3;

/// With at most this many shards, the first of two swaps may not lower the damage by itself. So
/// every pair is tried as the first swap.
const FEW_SHARDS: usize = 6;

/// Two shards, in order.
pub type Pair = (usize, usize);

/// Why a set is refused although it may not be damaged, or not as the decoder would have it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rival {
    /// The set fits this matrix with less damage.
    OtherMatrix(Matrix),
    /// The same for a matrix that this library cannot repair with.
    ForeignMatrix(ForeignMatrix),
    /// The set fits its matrix if this many of its shards are taken for data.
    OtherDataCount(usize),
    /// The set fits these matrices equally well, so [`Matrix::Auto`] cannot choose.
    SeveralMatrices(Vec<Matrix>),
    /// The set fits with less damage if these pairs of shards change places, one after the other.
    /// Where that is all the damage, a repair puts them back instead.
    Swapped(Vec<(usize, usize)>),
    /// These shards do not fit, but are linear combinations of the others. They come from an
    /// unknown matrix, or stand in another order.
    Dependent(Vec<usize>),
    /// These shards are short, and fit if they are filled up with zeros. The set may be ragged, or
    /// the other shards may have been padded.
    Ragged(Vec<usize>),
    /// These shards are longer than the others, which may all have been cut.
    LostLength(Vec<usize>),
    /// These shards have data where all the others are blank, and may be the only survivors.
    Wiped(Vec<usize>),
    /// The shards begin with this many bytes that do not fit, and that look like a header.
    Header(u64),
    /// These shards lack the bytes that are skipped, which nothing can rebuild.
    LostHeader(Vec<usize>),
}

impl From<KnownMatrix> for Rival {
    fn from(known: KnownMatrix) -> Self {
        match known {
            KnownMatrix::Supported(matrix) => Self::OtherMatrix(matrix),
            KnownMatrix::Foreign(matrix) => Self::ForeignMatrix(matrix),
        }
    }
}

/// The bytes of every shard at a few dozen offsets.
pub struct Excerpt {
    /// A vector for each shard. Those of absent shards mean nothing.
    pub shards: Vec<FieldVector>,
    pub absent: Vec<usize>,
}

impl Excerpt {
    fn offsets(&self) -> usize {
        self.shards[0].len()
    }

    fn present(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.shards.len()).filter(|shard| !self.absent.contains(shard))
    }

    /// The number of corrupt shards that this matrix needs at least, and the number of its checks.
    pub fn damage_under(&self, generator: &GeneratorMatrix) -> (usize, usize) {
        let checks = checks_without(generator, &self.absent);
        (Span::of(&syndromes(&checks, &self.shards)).rank(), checks.len())
    }

    /// The known matrix that needs the least damage, if that is less than the first one needs.
    pub fn better_matrix(&self, known: &[(KnownMatrix, GeneratorMatrix)]) -> Option<Rival> {
        let damage =
            known.iter().map(|(matrix, generator)| (self.damage_under(generator).0, *matrix));
        let damage: Vec<(usize, KnownMatrix)> = damage.collect();
        let &(least, best) = damage.iter().min_by_key(|&&(damage, _)| damage)?;
        let is_informative = least == 0 || self.offsets() >= least + SPARE_OFFSETS;
        (least < damage[0].0 && is_informative).then(|| best.into())
    }

    /// The same excerpt without the shards that seem to have been wiped, if there are any. The
    /// error of a wiped shard equals its true bytes, which depend on the other shards. So the rank
    /// does not count such a shard, and it can hide a rival.
    pub fn without_wiped(&self, restored: &[FieldVector]) -> Option<Self> {
        let is_wiped = |&s: &usize| is_constant(&self.shards[s]) && self.shards[s] != restored[s];
        let absent: Vec<usize> =
            self.present().filter(is_wiped).chain(self.absent.clone()).collect();
        (absent.len() > self.absent.len()).then(|| Self { shards: self.shards.clone(), absent })
    }

    /// Exchanges of two shards that lower the damage, one after the other, and the damage that is
    /// left.
    pub fn helpful_swaps(&self, generator: &GeneratorMatrix) -> (Vec<Pair>, usize) {
        let checks = checks_without(generator, &self.absent);
        let best = self.swap_greedily(&checks, None);
        if best.1 == 0 || self.shards.len() > FEW_SHARDS {
            return best;
        }
        let is_informative = self.offsets() >= checks.len() + SPARE_OFFSETS;
        let others = self
            .pairs()
            .filter(|_| is_informative)
            .map(|first| self.swap_greedily(&checks, Some(first)));
        others.fold(best, |best, other| if other.1 < best.1 { other } else { best })
    }

    fn swap_greedily(&self, checks: &[FieldVector], first: Option<Pair>) -> (Vec<Pair>, usize) {
        let (mut shards, mut swaps) = (self.shards.clone(), Vec::new());
        let mut next = first.or_else(|| self.helpful_swap(checks, &shards));
        while let Some((a, b)) = next {
            shards.swap(a, b);
            swaps.push((a, b));
            next = self.helpful_swap(checks, &shards);
        }
        (swaps, Span::of(&syndromes(checks, &shards)).rank())
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.present().flat_map(|b| self.present().filter(move |&a| a < b).map(move |a| (a, b)))
    }

    /// An exchange adds multiples of y_a − y_b to the syndromes. That can lower their rank only if
    /// y_a − y_b lies in their span.
    fn helpful_swap(&self, checks: &[FieldVector], shards: &[FieldVector]) -> Option<Pair> {
        let before = syndromes(checks, shards);
        let span = Span::of(&before);
        if span.rank() == 0 || self.offsets() < span.rank() + SPARE_OFFSETS {
            return None;
        }
        let remainders: Vec<FieldVector> =
            shards.iter().map(|shard| span.remainder(shard)).collect();
        let lowers_rank = |&(a, b): &Pair| {
            let (difference, mut after) = (sum(&shards[a], &shards[b]), before.clone());
            for (syndrome, check) in after.iter_mut().zip(checks) {
                add_multiple(syndrome, check[a] ^ check[b], &difference);
            }
            Span::of(&after).rank() < span.rank()
        };
        // Constant or repeated shards give many such pairs, and show nothing.
        let is_candidate = |&(a, b): &Pair| {
            remainders[a] == remainders[b] && !is_constant(&sum(&shards[a], &shards[b]))
        };
        self.pairs().filter(is_candidate).find(lowers_rank)
    }

    /// The shards whose errors, by the decoder's answer, are linear combinations of the true
    /// shards. Errors that an ordinary accident explains do not count: a shard that is wiped or is
    /// a copy of another, a constant added to one, and what was rebuilt from these.
    pub fn dependent_shards(&self, restored: &[FieldVector]) -> Vec<usize> {
        let changed = self.present().filter(|&shard| self.shards[shard] != restored[shard]);
        let is_explained = |&shard: &usize| {
            let is_copy_of = |other: usize| {
                other != shard
                    && [&self.shards[other], &restored[other]].contains(&&self.shards[shard])
            };
            is_constant(&self.shards[shard]) || (0..restored.len()).any(is_copy_of)
        };
        let (explained, unexplained): (Vec<usize>, Vec<usize>) = changed.partition(is_explained);
        let errors = |shards: &[usize]| -> Vec<FieldVector> {
            shards.iter().map(|&shard| sum(&self.shards[shard], &restored[shard])).collect()
        };
        let mut known = errors(&explained);
        known.push(vec![1; self.offsets()]);

        // True corruption raises the rank by as much whether or not the true shards are in the
        // span.
        let (alone, with_truth) = (Span::of(&known), Span::of(restored).with(&known));
        let (rank, rank_with_truth) = (alone.rank(), with_truth.rank());
        let new_rank = alone.with(&errors(&unexplained)).rank() - rank;
        let new_rank_with_truth = with_truth.with(&errors(&unexplained)).rank() - rank_with_truth;
        let is_informative = self.offsets() >= rank_with_truth + new_rank + SPARE_OFFSETS;
        if is_informative && new_rank_with_truth < new_rank { unexplained } else { Vec::new() }
    }
}

fn is_constant(vector: &[u16]) -> bool {
    vector.iter().all(|&value| value == vector[0])
}
