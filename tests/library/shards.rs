//! Locating and repairing shards, in sets that `reed-solomon-erasure` and ISA-L encoded.

use irs_codec::shards::{Diagnosis, LocateErrors, Matrix, ShardCode, Verdict};
use irs_codec::{Backend, Error};
use rand::prelude::*;
use reed_solomon_erasure::galois_8::ReedSolomon;

use crate::support::bits::noise;
use crate::support::rng;
use crate::support::shards::{Set, both_kinds, overwritten, present, vandermonde};
use crate::support::thorough::some_of;

/// Damages a set of each matrix, repairs it, and checks every byte.
#[track_caller]
fn check(
    data: usize,
    parity: usize,
    verdict: Verdict,
    damage: impl Fn(&[Vec<u8>]) -> Set,
) -> Diagnosis {
    let diagnoses = both_kinds(data, parity).map(|(matrix, original)| {
        let (code, damaged) = (ShardCode::new(data, parity, matrix).unwrap(), damage(&original));
        let (located, mut repaired) = (code.locate(&damaged).unwrap(), damaged.clone());
        let diagnosis = code.repair(&mut repaired).unwrap();
        assert_eq!(diagnosis.verdict(), verdict, "{matrix}");
        assert_eq!(located.after_repair(), diagnosis);
        assert!(
            repaired == if verdict == Verdict::Unrecoverable { damaged } else { present(original) },
            "{matrix}"
        );
        diagnosis
    });
    diagnoses[0].clone()
}

#[test]
fn clean_sets_are_clean() {
    for (data, parity) in [(4, 2), (8, 3), (10, 4), (17, 3)] {
        check(data, parity, Verdict::Clean, |shards| present(shards.to_vec()));
    }
}

#[test]
fn all_but_one_parity_shard_may_be_corrupt() {
    for (data, parity, which) in [(8, 3, &[2, 9][..]), (10, 4, &[0, 5, 13])] {
        let diagnosis =
            check(data, parity, Verdict::Repaired, |shards| present(overwritten(shards, which)));
        assert_eq!(diagnosis.corrupt(), which);
        assert_eq!(diagnosis.damage(which[0]).to_vec(), Vec::from_iter(std::iter::once(0..40_001)));
    }
}

#[test]
fn as_many_corrupt_shards_as_parity_are_refused() {
    let diagnosis =
        check(10, 4, Verdict::Unrecoverable, |shards| present(overwritten(shards, &[0, 3, 7, 11])));
    assert!(diagnosis.disagrees_throughout());
    check(4, 2, Verdict::Unrecoverable, |shards| present(overwritten(shards, &[1, 2])));
}

#[test]
fn missing_and_corrupt_together() {
    for (data, parity, corrupt) in [(17, 3, &[4][..]), (10, 4, &[0, 4])] {
        let diagnosis = check(data, parity, Verdict::Repaired, |shards| {
            let mut set = present(overwritten(shards, corrupt));
            set[9] = None;
            set
        });
        assert_eq!((&diagnosis.corrupt()[..], diagnosis.missing()), (corrupt, &[9][..]));
    }
}

#[test]
fn single_flips_in_many_shards() {
    let diagnosis = check(4, 2, Verdict::Repaired, |shards| {
        let mut damaged = shards.to_vec();
        [(0, 0), (3, 77), (3, 500), (5, 599)]
            .into_iter()
            .for_each(|(shard, at)| damaged[shard][at] ^= 4);
        present(damaged)
    });
    assert_eq!(diagnosis.corrupt(), [0, 3, 5]);
    assert_eq!(diagnosis.damage(3), [77..78, 500..501]);
}

#[test]
fn damage_that_differs_along_the_shards() {
    check(10, 4, Verdict::Repaired, |shards| {
        let mut damaged = shards.to_vec();
        [1, 2, 3].into_iter().for_each(|shard| {
            damaged[shard][..100].copy_from_slice(&noise(100, 50 + shard as u64))
        });
        [4, 5, 6].into_iter().for_each(|shard| damaged[shard][100..300].fill(0));
        [7, 8]
            .into_iter()
            .for_each(|shard| damaged[shard][400..403].iter_mut().for_each(|byte| *byte ^= 9));
        damaged[12][500] ^= 1;
        present(damaged)
    });
}

#[test]
fn overwritten_shards_count_as_missing_where_a_third_has_a_flip() {
    check(10, 4, Verdict::Repaired, |shards| {
        let mut damaged = overwritten(shards, &[1, 6]);
        [(0, 3), (9, 300), (13, 599)]
            .into_iter()
            .for_each(|(shard, at)| damaged[shard][at] ^= 0x40);
        present(damaged)
    });
    check(10, 4, Verdict::Unrecoverable, |shards| {
        let mut damaged = overwritten(shards, &[1, 6, 7]);
        damaged[0][300] ^= 0x40;
        present(damaged)
    });
}

#[test]
fn damage_that_just_crosses_into_the_next_window() {
    let original = vandermonde(10, 4, 40_000);
    let mut shards = original.clone();
    for shard in [2, 3, 4] {
        shards[shard][16_000..16_385].copy_from_slice(&noise(385, 70 + shard as u64));
        shards[shard][32_767..33_000].copy_from_slice(&noise(233, 80 + shard as u64));
    }
    ReedSolomon::new(10, 4).unwrap().repair(&mut shards).unwrap();
    assert!(shards == original);
}

#[test]
fn any_two_shards_swapped() {
    for (data, parity) in [(4, 2), (8, 3), (10, 4)] {
        for (matrix, original) in both_kinds(data, parity) {
            let original: Vec<Vec<u8>> = original.iter().map(|shard| shard[..200].into()).collect();
            for (a, b) in (0..data + parity).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let mut shards = original.clone();
                shards.swap(a, b);
                let diagnosis =
                    ShardCode::new(data, parity, matrix).unwrap().repair(&mut shards).unwrap();
                assert!(
                    diagnosis.corrupt() == [a, b] && shards == original,
                    "{matrix} {data}+{parity}: {a}, {b}"
                );
            }
        }
    }
}

#[test]
fn shards_of_the_wrong_length() {
    let diagnosis = check(10, 4, Verdict::Repaired, |shards| {
        let mut damaged = overwritten(shards, &[8]);
        damaged[0].truncate(123);
        damaged[1].clear();
        present(damaged)
    });
    assert_eq!(diagnosis.corrupt(), [0, 1, 8]);
    assert_eq!(diagnosis.damage(0)[0], 123..40_001);
    check(10, 4, Verdict::Repaired, |shards| {
        let mut damaged = shards.to_vec();
        damaged[5].extend(b"surplus");
        present(damaged)
    });
}

#[test]
fn a_rebuild_from_just_enough_shards_is_not_verified() {
    for (missing, verdict) in
        [(2, Verdict::Repaired), (3, Verdict::Unverifiable), (4, Verdict::Unrecoverable)]
    {
        let diagnosis = check(8, 3, verdict, |shards| {
            let mut set = present(shards.to_vec());
            set[..missing].fill(None);
            set
        });
        assert!(!diagnosis.disagrees_throughout());
    }
}

#[test]
fn the_wrong_matrix_is_noticed() {
    let diagnosis =
        ShardCode::new(10, 4, Matrix::Cauchy).unwrap().locate(&vandermonde(10, 4, 1000)).unwrap();
    assert!(diagnosis.verdict() == Verdict::Unrecoverable && diagnosis.disagrees_throughout());
}

#[test]
fn the_largest_set_on_every_back_end() {
    let original = vandermonde(245, 10, 300);
    let damaged = overwritten(&original, &[0, 1, 50, 100, 150, 200, 244, 245, 254]);
    for backend in Backend::available() {
        let mut shards = damaged.clone();
        ShardCode::new(245, 10, Matrix::Vandermonde)
            .unwrap()
            .backend(backend)
            .repair(&mut shards)
            .unwrap();
        assert!(shards == original, "{backend}");
    }
}

/// The plain back end guesses no shards, so it shows that a guess changes no result.
#[test]
fn a_guess_of_the_bad_shards_changes_no_result() {
    for seed in some_of(0..300) {
        let mut rng = rng(seed);
        let (data, parity) = *[(4, 2), (6, 3), (10, 4), (5, 7)].choose(&mut rng).unwrap();
        let length = rng.random_range(100..20_000);
        let mut damaged = present(vandermonde(data, parity, length));
        let first = rng.random_range(0..length);
        for _ in 0..rng.random_range(1..=parity) {
            let slot = damaged.choose_mut(&mut rng).unwrap();
            let (Some(shard), kind) = (slot.as_mut(), rng.random_range(0..6)) else { continue };
            match kind {
                0 => *slot = None,
                1 => shard[first..].iter_mut().for_each(|byte| *byte ^= 0x55),
                2 => shard[first..].iter_mut().take(6).for_each(|byte| *byte = rng.random()),
                3 => shard.iter_mut().step_by(rng.random_range(2..9)).for_each(|byte| *byte = 0),
                _ => rng.fill(&mut shard[first * (kind - 4)..]),
            }
        }
        let code = ShardCode::new(data, parity, Matrix::Vandermonde).unwrap();
        let [plain, guessing] = [Backend::Plain, Backend::Auto].map(|backend| {
            let mut shards = damaged.clone();
            (code.backend(backend).repair(&mut shards).unwrap(), shards)
        });
        assert_eq!(plain.0, guessing.0, "seed {seed}");
        assert!(plain.1 == guessing.1, "seed {seed}");
    }
}

/// The first of 256 shards has no locator, and takes another path than the rest.
#[test]
fn sets_of_256_shards() {
    for (data, parity) in some_of([(254, 2), (253, 3), (252, 4), (250, 6), (128, 128), (2, 254)]) {
        let (codec, original) =
            (ReedSolomon::new(data, parity).unwrap(), vandermonde(data, parity, 512));
        let repair = |mut set: Set| {
            let before = set.clone();
            let verdict = codec.repair(&mut set).unwrap().verdict();
            let expected =
                if verdict == Verdict::Unrecoverable { before } else { present(original.clone()) };
            assert!(set == expected, "{data}+{parity}");
            verdict
        };
        let first_of = |shards: std::ops::Range<usize>| {
            present(overwritten(&original, &Vec::from_iter(shards)))
        };
        assert_eq!(repair(first_of(0..0)), Verdict::Clean);
        assert_eq!(repair(first_of(0..parity - 1)), Verdict::Repaired, "{data}+{parity}");
        assert_eq!(repair(first_of(1..parity)), Verdict::Repaired, "{data}+{parity}");
        assert_eq!(repair(first_of(0..parity)), Verdict::Unrecoverable, "{data}+{parity}");

        let mut set = first_of(1..parity - 1);
        set[0] = None;
        assert_eq!(repair(set), Verdict::Repaired, "{data}+{parity}");
        let mut flipped = original.clone();
        (0..256).for_each(|shard| flipped[shard][2 * shard] ^= 1);
        flipped[0].truncate(511);
        assert_eq!(repair(present(flipped)), Verdict::Repaired, "{data}+{parity}");
    }
    for (data, parity) in [(255, 1), (1, 255), (250, 7)] {
        assert!(matches!(
            ShardCode::new(data, parity, Matrix::Cauchy),
            Err(Error::OutOfRange { .. })
        ));
    }
}

#[test]
fn every_form_of_shard_that_the_crate_takes() {
    let (codec, original) = (ReedSolomon::new(4, 2).unwrap(), vandermonde(4, 2, 50));
    let mut damaged = overwritten(&original, &[2]);
    let slices: Vec<&[u8]> = damaged.iter().map(Vec::as_slice).collect();
    assert_eq!(codec.locate(&slices).unwrap().corrupt(), [2]);
    assert!(matches!(codec.locate(&slices[1..]), Err(Error::ShardCount { given: 5, .. })));

    let mut boxed: Vec<Option<Box<[u8]>>> =
        original.iter().map(|shard| Some(shard[..].into())).collect();
    boxed[0] = Some(original[0][..7].into());
    codec.repair(&mut boxed).unwrap();
    assert_eq!(boxed[0].as_deref(), Some(&original[0][..]));

    let mut flagged: Vec<(&mut [u8], bool)> =
        damaged.iter_mut().map(|shard| (&mut shard[..], true)).collect();
    flagged[2].1 = false;
    assert_eq!(codec.repair(&mut flagged).unwrap().missing(), [2]);
    assert!(flagged[2].1 && damaged == original);

    let mut fixed: Vec<&mut [u8]> = damaged.iter_mut().map(|shard| &mut shard[..]).collect();
    fixed[1] = &mut [];
    assert!(matches!(
        codec.repair(&mut fixed),
        Err(Error::ShardBuffer { shard: 1, length: 50, .. })
    ));
}

/// In memory, intact windows are checked where they lie. `scan` copies and decodes them all.
#[test]
fn one_wrong_byte_is_found_in_memory_as_by_a_scan() {
    for (data, parity, length) in [(10, 4, 20_000), (3, 7, 8_200), (5, 2, 131), (2, 3, 40)] {
        let original = vandermonde(data, parity, length);
        let offsets = [0, 63, 64, 8_191, 8_192, 8_199, 16_500, length - 1];
        for (shard, offset) in (0..data + parity).rev().cycle().zip(offsets.map(|at| at % length)) {
            let mut damaged = original.clone();
            damaged[shard][offset] ^= 0x40;
            let code = ShardCode::new(data, parity, Matrix::Vandermonde).unwrap();
            let read = |shard: usize, offset: u64, buffer: &mut [u8]| {
                buffer.copy_from_slice(&damaged[shard][offset as usize..][..buffer.len()]);
                Ok::<_, Error>(())
            };
            let lengths = vec![Some(length as u64); data + parity];
            let scanned = code.scan(&lengths, read, |_, _, _, _| Ok(())).unwrap();
            assert_eq!(scanned.corrupt(), [shard]);
            for backend in Backend::available() {
                assert_eq!(code.backend(backend).locate(&damaged).unwrap(), scanned, "{backend}");
            }
        }
    }
}
