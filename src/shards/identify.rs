//! Choosing the matrix of a set from a sample of it, and what a set cannot show.

use super::ShardCode;
use super::examiner::EXTRA_OFFSETS;
use super::linear::{FieldVector, Span, checks_without};
use super::matrix::{KnownMatrix, Matrix, known_matrices};
use super::rivals::{Excerpt, Pair, Rival};
use super::source::{ReadShard, ShardSource};

/// The number of excerpts, which are spread over the length of the shards.
pub const PLACES: u64 = 8;

/// The one matrix that the set fits with the least damage, or why there is none.
pub fn identify<E>(
    code: &ShardCode,
    source: &mut ShardSource<impl ReadShard<E>>,
) -> Result<Result<Matrix, Rival>, E> {
    let known = known_matrices(code.data, code.parity, Matrix::Vandermonde);
    let (mut totals, mut excerpts) = (vec![0; known.len()], Vec::new());
    for place in 0..PLACES {
        let part = source.length * place / PLACES..source.length * (place + 1) / PLACES;
        let Some(excerpt) = first_excerpt(code, source, part)? else { continue };
        for (total, (_, generator)) in totals.iter_mut().zip(&known) {
            *total += excerpt.damage_under(generator).0;
        }
        excerpts.push(excerpt);
    }
    let least = totals.iter().copied().min().unwrap_or(0);
    // A whole set that is clean under several matrices is too regular to show which it has.
    let is_all_alike = least == 0 && source.is_whole();
    // One matrix can be another with its shards in another order.
    let fits_reordered = |generator| {
        let total: usize = excerpts.iter().map(|excerpt| excerpt.helpful_swaps(generator).1).sum();
        total <= least
    };
    let mut best: Vec<KnownMatrix> = Vec::new();
    for ((matrix, generator), &total) in known.iter().zip(&totals) {
        if total == least
            || (!is_all_alike && matrix.supported().is_some() && fits_reordered(generator))
        {
            best.push(*matrix);
        }
    }
    let supported: Vec<Matrix> = best.iter().filter_map(|known| known.supported()).collect();
    Ok(match supported[..] {
        [] => Err(best[0].into()),
        [matrix, ..] if best.len() == 1 || is_all_alike => Ok(matrix),
        _ => Err(Rival::SeveralMatrices(supported)),
    })
}

/// The first offsets from the start of a part at which not every shard has the same byte.
fn first_excerpt<E>(
    code: &ShardCode,
    source: &mut ShardSource<impl ReadShard<E>>,
    part: std::ops::Range<u64>,
) -> Result<Option<Excerpt>, E> {
    const BLOCK_BYTES: usize = 4096;
    let size = code.shards() + EXTRA_OFFSETS;
    let mut block = vec![0; BLOCK_BYTES * code.shards()];
    for start in part.step_by(BLOCK_BYTES) {
        source.load(start, &mut block)?;
        let absent = source.absent_at(start);
        let present = || (0..code.shards()).filter(|shard| !absent.contains(shard));
        let byte = |shard: usize, row: usize| block[shard * BLOCK_BYTES + row];
        let rows = (0..BLOCK_BYTES).take_while(|&row| {
            start + (row as u64) < source.length
                && present().all(|s| source.held[s] > start + row as u64)
        });
        let varies = |&row: &usize| {
            present().any(|shard| {
                present().next().is_some_and(|first| byte(shard, row) != byte(first, row))
            })
        };
        let rows: Vec<usize> = rows.filter(varies).take(size).collect();
        if !rows.is_empty() {
            let shard = |shard: usize| rows.iter().map(|&row| byte(shard, row).into()).collect();
            return Ok(Some(Excerpt { shards: (0..code.shards()).map(shard).collect(), absent }));
        }
    }
    Ok(None)
}

/// The other matrices that agree with the code's on all shards but these, which a repair makes
/// anew. Nothing in the set can then show which matrix it has.
pub fn equally_fitting(code: &ShardCode, rebuilt: &[usize]) -> Vec<Matrix> {
    if rebuilt.is_empty() || rebuilt.len() >= code.parity {
        return Vec::new();
    }
    let known = known_matrices(code.data, code.parity, code.matrix);
    let ours = Span::of(&checks_without(&known[0].1, rebuilt));
    let is_ours = |check: &FieldVector| ours.contains(check);
    let fitting = known[1..]
        .iter()
        .filter(|(_, generator)| checks_without(generator, rebuilt).iter().all(is_ours));
    fitting.filter_map(|(known, _)| known.supported()).collect()
}

/// Two shards that could change places unnoticed, if these others are made anew. That can happen
/// only where one check is left, and gives both shards the same factor.
pub fn interchangeable(code: &ShardCode, rebuilt: &[usize]) -> Option<Pair> {
    if rebuilt.is_empty() || rebuilt.len() + 1 != code.parity || code.data == 1 {
        return None;
    }
    let check = checks_without(&code.matrix.generator(code.data, code.parity), rebuilt).pop()?;
    let mut pairs = (0..check.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    pairs.find(|&(a, b)| check[a] == check[b] && check[a] != 0)
}
