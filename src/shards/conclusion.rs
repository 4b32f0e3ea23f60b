//! From the tally of a pass to a diagnosis.

use std::ops::Range;

use super::diagnosis::{Caveat, Diagnosis, Ranges, Verdict};
use super::identify::{equally_fitting, interchangeable};
use super::pass::ShardPass;
use super::rivals::Rival;
use super::source::{ReadShard, ShardSource};

/// A header is looked for in this many bytes.
const MOST_HEADER_BYTES: u64 = 32;

pub fn conclude<E>(
    mut pass: ShardPass,
    source: &mut ShardSource<impl ReadShard<E>>,
    lengths: &[Option<u64>],
) -> Result<Diagnosis, E> {
    let code = pass.code;
    let whole = source.shards_with(|shard, _| source.held[shard] == source.length).len();
    let is_decoded = whole >= code.data && pass.tally.lost.is_empty();
    if pass.rival.is_none() {
        pass.rival = header_rival(&pass, source)?
            .or_else(|| is_decoded.then(|| late_rival(&pass, source)).flatten());
    }
    let restored_lengths: Vec<u64> =
        (0..code.shards()).map(|shard| restored_length(&pass, source, shard)).collect();
    let damage_of = |shard: usize| match pass.rival {
        // Under a rival, no shard is known to be corrupt.
        Some(_) => Ranges::default(),
        None if is_decoded => {
            let damage = &pass.tally.shards[shard].damage;
            with_wrong_length(damage, source.stored[shard], restored_lengths[shard])
        }
        None => certain_damage(&pass, source, shard),
    };
    let mut diagnosis = Diagnosis {
        verdict: Verdict::Unrecoverable,
        matrix: code.matrix,
        length: code.skip + source.length,
        lengths: restored_lengths.iter().map(|length| code.skip + length).collect(),
        missing: (0..lengths.len()).filter(|&shard| lengths[shard].is_none()).collect(),
        damage: (0..code.shards()).map(|shard| damage_of(shard).shifted(code.skip)).collect(),
        lost: Ranges::default(),
        disagrees_throughout: matches!(
            pass.rival,
            Some(Rival::OtherMatrix(_) | Rival::ForeignMatrix(_) | Rival::OtherDataCount(_))
        ),
        rival: pass.rival.clone(),
        caveats: Vec::new(),
    };
    if pass.rival.is_none() && is_decoded {
        diagnosis.verdict = if whole == code.data {
            Verdict::Unverifiable
        } else if diagnosis.missing.is_empty() && diagnosis.corrupt().is_empty() {
            Verdict::Clean
        } else {
            Verdict::Repairable
        };
        diagnosis.caveats = caveats(&pass, source, &restored_lengths);
    } else if pass.rival.is_none() {
        diagnosis.lost = pass.tally.lost.shifted(code.skip);
        diagnosis.disagrees_throughout =
            pass.tally.disagrees_throughout() && !pass.examiner.fits_in_part;
    }
    Ok(diagnosis)
}

/// Adds the bytes that a shard lacks, or has too many.
fn with_wrong_length(damage: &Ranges, stored: Option<u64>, due: u64) -> Ranges {
    let (mut damage, stored) = (damage.clone(), stored.unwrap_or(due));
    damage.add(stored.min(due)..stored.max(due));
    damage
}

/// What is known of a shard in a set that cannot be repaired. Its length counts as wrong only if
/// most shards have another, and nothing else explains it.
fn certain_damage<R>(pass: &ShardPass, source: &ShardSource<R>, shard: usize) -> Ranges {
    let (code, tally) = (&pass.code, &pass.tally.shards[shard]);
    let agreeing = source.shards_with(|_, stored| stored == source.length).len();
    // In a ragged set, it is the last data shards that are short.
    let mut later_data = source.stored.iter().take(code.data).skip(shard + 1);
    let may_be_ragged = shard < code.data
        && source.stored[shard] < Some(source.length)
        && (code.is_ragged || later_data.all(|&later| later <= source.stored[shard]));
    let may_be_padded =
        only_gains_zeros(pass, source, shard) && pass.tally.lost.end() < source.length;
    let is_length_known = 2 * agreeing > code.shards() && !may_be_ragged && !may_be_padded;
    let stored = source.stored[shard].filter(|_| is_length_known);
    with_wrong_length(&tally.certain_damage, stored, source.length)
}

fn only_gains_zeros<R>(pass: &ShardPass, source: &ShardSource<R>, shard: usize) -> bool {
    let held = source.held[shard];
    held < source.length && pass.tally.shards[shard].nonzero_end <= held
}

/// The length that a shard has after a repair. A ragged shard ends with its last byte that is
/// known not to be a zero that fills it up. A missing one is no shorter than the next.
fn restored_length<R>(pass: &ShardPass, source: &ShardSource<R>, shard: usize) -> u64 {
    if pass.code.is_ragged && shard < pass.code.data {
        let least = source.stored[shard..pass.code.data].iter().find_map(|&stored| stored);
        least.unwrap_or(0).max(pass.tally.shards[shard].nonzero_end).min(source.length)
    } else {
        source.length
    }
}

/// The rivals that only the whole of a set that decodes can show.
fn late_rival<R>(pass: &ShardPass, source: &ShardSource<R>) -> Option<Rival> {
    let short = source.shards_with(|shard, _| only_gains_zeros(pass, source, shard));
    let survivors = source.shards_with(|shard, _| pass.tally.shards[shard].may_be_survivor());
    let ragged = (!short.is_empty()).then_some(Rival::Ragged(short));
    ragged.or((!survivors.is_empty()).then_some(Rival::Wiped(survivors)))
}

/// Whether one of the first bytes does not fit, and counts the shards instead.
fn header_rival<E>(
    pass: &ShardPass,
    source: &mut ShardSource<impl ReadShard<E>>,
) -> Result<Option<Rival>, E> {
    let damage = pass.tally.shards.iter().map(|shard| &shard.damage);
    let firsts = damage.chain([&pass.tally.lost]).filter_map(Ranges::first);
    let early: Vec<Range<u64>> = firsts.filter(|range| range.start < MOST_HEADER_BYTES).collect();
    let length = MOST_HEADER_BYTES.min(source.length) as usize;
    let present = source.shards_with(|_, stored| stored >= length as u64);
    if early.is_empty() || present.len() < 4 {
        return Ok(None);
    }
    let mut starts = vec![0; length * pass.code.shards()];
    source.load(0, &mut starts)?;
    let counts_shards = |&offset: &usize| {
        let byte = |shard: usize| starts[shard * length + offset];
        let has_step = |step: u8| {
            let start = |&shard: &usize| byte(shard).wrapping_sub(step.wrapping_mul(shard as u8));
            present.iter().map(start).all(|value| value == start(&present[0]))
        };
        early.iter().any(|range| range.contains(&(offset as u64)))
            && (0..8).any(|bits| has_step(1 << bits))
    };
    let Some(counter) = (0..length).find(counts_shards) else { return Ok(None) };
    let ends = early.iter().map(|range| range.end).filter(|&end| end <= MOST_HEADER_BYTES);
    Ok(Some(Rival::Header(pass.code.skip + ends.fold(counter as u64 + 1, u64::max))))
}

fn caveats<R>(pass: &ShardPass, source: &ShardSource<R>, restored_lengths: &[u64]) -> Vec<Caveat> {
    let (code, tally, length) = (&pass.code, &pass.tally.shards, source.length);
    let shards = || 0..code.shards();
    // An overwritten shard is right by chance in one byte of 256.
    let is_all_new = |&shard: &usize| {
        let found = &tally[shard];
        let new_bytes = found.changed_bytes + length - source.held[shard];
        new_bytes > 0 && new_bytes >= 10 * found.confirmed_bytes
    };
    let rebuilt: Vec<usize> = shards().filter(is_all_new).collect();
    let others = equally_fitting(code, &rebuilt);
    let cut = source.shards_with(|_, stored| stored > length);
    // A ragged shard's length is a guess if it grows, or if its end is changed to zeros.
    let is_guessed = |&shard: &usize| {
        let (restored, found) = (restored_lengths[shard], &tally[shard]);
        let grows = restored < length && source.stored[shard] < Some(restored);
        let is_ragged = code.is_ragged && shard < code.data;
        grows || (is_ragged && found.damage.end() > found.nonzero_end)
    };
    let guessed: Vec<usize> = shards().filter(is_guessed).collect();
    let headers = source.shards_with(|shard, _| {
        code.skip > 0 && tally[shard].damage.first().is_some_and(|range| range.start <= 1)
    });
    let caveats = [
        (others.is_empty(), Caveat::OtherMatricesFit(others.clone())),
        (tally.iter().any(|shard| shard.confirmed_bytes + shard.changed_bytes > 0), Caveat::Blank),
        (cut.is_empty(), Caveat::SurplusCut(cut.clone())),
        (guessed.is_empty(), Caveat::LengthUnknown(guessed.clone())),
        (headers.is_empty(), Caveat::HeaderMayBeDamaged(headers.clone())),
    ];
    let due = caveats.into_iter().filter_map(|(is_void, caveat)| (!is_void).then_some(caveat));
    due.chain(interchangeable(code, &rebuilt).map(|(a, b)| Caveat::OrderUnchecked(a, b))).collect()
}
