//! Accidents after which a repair would destroy good shards.

use irs_codec::shards::{Caveat, Diagnosis, LocateErrors, Matrix, Rival, ShardCode, Verdict};
use rand::prelude::*;

use crate::support::bits::noise;
use crate::support::rng;
use crate::support::shard_accidents::{Outcome, trial};
use crate::support::shards::{Contents, Maker, Set, overwritten, present, vandermonde, vector};
use crate::support::thorough::some_of;

fn code(data: usize, parity: usize) -> ShardCode {
    ShardCode::new(data, parity, Matrix::Vandermonde).unwrap()
}

/// Checks that a repair changes nothing and blames no shard, and returns the rival.
#[track_caller]
fn refusal(code: ShardCode, shards: Set) -> Rival {
    let mut after = shards.clone();
    let diagnosis = code.repair(&mut after).unwrap();
    assert!(after == shards && diagnosis.verdict() == Verdict::Unrecoverable, "{diagnosis:?}");
    assert_eq!(diagnosis.corrupt(), [0; 0]);
    diagnosis.rival().expect("a rival").clone()
}

#[track_caller]
fn restoration(code: ShardCode, mut shards: Set, original: &[Vec<u8>]) -> Diagnosis {
    let diagnosis = code.repair(&mut shards).unwrap();
    assert!(shards == present(original.to_vec()), "{diagnosis:?}");
    diagnosis
}

/// A set of 6+3 whose last two data shards are short.
fn ragged_set(length: usize) -> Vec<Vec<u8>> {
    let lengths = [length, length, length, length, length - 100, length / 2];
    let data = (0..).zip(lengths).map(|(seed, length)| noise(length, seed)).collect();
    Maker::Served(Matrix::Vandermonde).encode(data, 3)
}

#[test]
fn a_length_that_most_shards_have_lost() {
    for (data, parity, survivors, left) in
        [(4, 2, 1, 0), (10, 4, 2, 500), (10, 4, 2, 999), (10, 4, 1, 900)]
    {
        let mut shards = vandermonde(data, parity, 1000);
        shards[survivors..].iter_mut().for_each(|shard| shard.truncate(left));
        let rival = refusal(code(data, parity), present(shards));
        assert_eq!(rival, Rival::LostLength((0..survivors).collect()));
    }
}

#[test]
fn data_that_most_shards_have_lost() {
    for (range, filler) in [(0..20_000, 0), (8180..8200, 0), (100..9000, 0xff)] {
        let mut shards = vandermonde(10, 4, 20_000);
        shards[2..].iter_mut().for_each(|shard| shard[range.clone()].fill(filler));
        assert_eq!(refusal(code(10, 4), present(shards)), Rival::Wiped(vec![0, 1]));
    }
}

#[test]
fn blank_data_does_not_keep_a_shard_from_being_repaired() {
    let mut original = vandermonde(10, 4, 3000);
    original.iter_mut().for_each(|shard| shard[1000..2000].fill(0));
    let mut shards = overwritten(&original, &[3, 11]);
    restoration(code(10, 4), present(shards), &original);
    shards = original.clone();
    shards[5][1500] = 1;
    restoration(code(10, 4), present(shards), &original);
}

#[test]
fn a_swap_beside_missing_or_overwritten_shards_is_named() {
    let (original, rng) = (vandermonde(10, 4, 300), &mut rng(1));
    for round in 0..800 {
        let mut which: Vec<usize> = (0..14).collect();
        which.shuffle(rng);
        let (others, a, b) = (&which[..2], which[2].min(which[3]), which[2].max(which[3]));
        let mut shards = present(overwritten(&original, others));
        if round % 2 == 0 {
            others.iter().for_each(|&shard| shards[shard] = None);
        }
        shards.swap(a, b);
        let rival = refusal(code(10, 4), shards);
        assert!(matches!(rival, Rival::Swapped(_)), "{rival:?}");
        assert!(round % 2 == 1 || rival == Rival::Swapped(vec![(a, b)]), "{which:?}: {rival:?}");
    }
}

#[test]
fn a_swap_beside_a_little_damage_is_refused() {
    let mut shards = vandermonde(10, 4, 30_000);
    shards.swap(3, 9);
    shards[5].truncate(29_000);
    shards[6][29_500..29_600].fill(0);
    assert_eq!(refusal(code(10, 4), present(shards)), Rival::Swapped(vec![(3, 9)]));
}

#[test]
fn short_data_shards_are_whole_only_if_you_say_so() {
    for length in [600, 20_000] {
        let original = ragged_set(length);
        assert_eq!(refusal(code(6, 3), present(original.clone())), Rival::Ragged(vec![4, 5]));
        let ragged = code(6, 3).ragged(true);
        assert_eq!(ragged.locate(&original).unwrap().verdict(), Verdict::Clean);
        let damaged = present(overwritten(&original, &[5, 7]));
        assert_eq!(refusal(code(6, 3), damaged.clone()), Rival::Ragged(vec![4, 5]));
        assert_eq!(restoration(ragged, damaged, &original).corrupt(), [5, 7]);

        let mut shards = present(original.clone());
        shards[4] = None;
        assert_eq!(
            restoration(ragged, shards, &original).caveats(),
            [Caveat::LengthUnknown(vec![4])]
        );
    }
}

#[test]
fn zeros_on_most_shards_are_not_added_to_the_rest() {
    let mut shards = vandermonde(4, 2, 500);
    shards[..5].iter_mut().for_each(|shard| shard.resize(512, 0));
    assert_eq!(refusal(code(4, 2), present(shards)), Rival::Ragged(vec![5]));
}

/// Past the cut, the two checks that are left would both go to the overwritten shards.
#[test]
fn no_offset_is_repaired_without_a_check() {
    let mut shards = overwritten(&vandermonde(10, 4, 1000), &[0, 1]);
    shards[12..].iter_mut().for_each(|shard| shard.truncate(990));
    let diagnosis = code(10, 4).locate(&shards).unwrap();
    assert_eq!(diagnosis.unrecoverable().to_vec(), Vec::from_iter(std::iter::once(990..1000)));
}

#[test]
fn headers_are_left_alone_and_never_made_up() {
    let with_header = |(shard, index): (Vec<u8>, u8)| [vec![0x50, index], shard].concat();
    let original: Vec<Vec<u8>> =
        vector("zfec", 10, 4).into_iter().zip(0..).map(with_header).collect();
    let (code, mut shards) =
        (ShardCode::new(10, 4, Matrix::Zfec).unwrap(), present(original.clone()));
    assert_eq!(refusal(code, shards.clone()), Rival::Header(2));

    let code = code.skip(2);
    shards[3].as_mut().unwrap()[100..200].fill(0);
    shards[8].as_mut().unwrap().truncate(2);
    assert_eq!(restoration(code, shards.clone(), &original).damage(3)[0], 100..200);
    shards[8] = None;
    assert_eq!(refusal(code, shards), Rival::LostHeader(vec![8]));
    let mut swapped = present(original);
    swapped.swap(0, 1);
    assert_eq!(refusal(code, swapped), Rival::Swapped(vec![(0, 1)]));
}

#[test]
fn a_set_beyond_repair_names_just_the_shards_known_to_be_corrupt() {
    let mut shards = vandermonde(10, 4, 6000);
    (0..5).for_each(|shard| shards[shard][..3000].copy_from_slice(&noise(3000, 90 + shard as u64)));
    shards[7][5000] ^= 1;
    shards[11].truncate(5900);
    let diagnosis = code(10, 4).locate(&shards).unwrap();
    assert_eq!((diagnosis.verdict(), diagnosis.corrupt()), (Verdict::Unrecoverable, vec![7, 11]));
}

/// Nearly every row of noise is within one error of a codeword of these sets.
#[test]
fn a_short_run_of_too_much_damage_in_a_wide_set() {
    for (data, parity, bytes) in [(200, 2, 5), (253, 2, 40), (254, 2, 40), (250, 4, 6)] {
        for seed in some_of(0..20) {
            let mut shards = vandermonde(data, parity, 100);
            for (shard, seed) in shards[1..=parity].iter_mut().zip(1000 + 10 * seed..) {
                shard[50..50 + bytes].copy_from_slice(&noise(bytes, seed));
            }
            let diagnosis = code(data, parity).locate(&shards).unwrap();
            assert_eq!(
                (diagnosis.verdict(), diagnosis.corrupt()),
                (Verdict::Unrecoverable, vec![])
            );
        }
    }
}

/// Each part of the set has its own shards overwritten, zeroed or with a bit flipped.
#[test]
fn the_rivals_cost_no_ordinary_repair() {
    let rng = &mut rng(2);
    for round in 0..900 {
        let (data, parity) = [(4, 2), (6, 3), (10, 4), (3, 7), (20, 6)][round % 5];
        let contents = [Contents::Random, Contents::Text][round % 2];
        let original =
            Maker::Served(Matrix::Vandermonde).encode(contents.generate(data, 1000, rng), parity);
        let mut shards = original.clone();
        for part in (0..1000).step_by(200) {
            let (kind, end) = (rng.random_range(0..3), part + rng.random_range(100..=200));
            let most = if kind == 0 { parity - 1 } else { parity / 2 };
            let count = rng.random_range(0..=most);
            for shard in shards.iter_mut().sample(rng, count) {
                match kind {
                    0 => rng.fill_bytes(&mut shard[part..end]),
                    1 => shard[part..end].fill(0),
                    _ => shard[end - 1] ^= 1,
                }
            }
        }
        restoration(code(data, parity), present(shards), &original);
    }
}

/// A small version of the benchmark `shard_accidents`, and the rare sets that it has turned up.
#[test]
#[ignore = "slow"]
fn after_accidents_a_set_is_restored_or_untouched() {
    let rare = [
        493, 609, 5207, 5452, 9729, 11_912, 16_475, 17_145, 56_437, 78_479, 87_279, 92_718, 190_498,
    ];
    let trials: Vec<_> = (0..2000).chain(rare).map(trial).collect();
    for trial in &trials {
        assert!(trial.outcome != Outcome::Wrong && !trial.blames_intact, "{}", trial.description);
    }
    let restored = trials.iter().filter(|trial| trial.outcome == Outcome::Restored).count();
    assert!(restored > 550, "{restored}");
}
