//! The sets of other libraries: encoding, verifying and repairing them, and telling them apart.

use irs_codec::Error;
use irs_codec::shards::{Caveat, ForeignMatrix, LocateErrors, Matrix, Rival, ShardCode, Verdict};

use crate::support::bits::noise;
use crate::support::shards::{Maker, overwritten, present, vandermonde, vector};

const SERVED: [Matrix; 5] =
    [Matrix::Vandermonde, Matrix::Cauchy, Matrix::Zfec, Matrix::Jerasure, Matrix::Raid6];

/// A set as its own library made it, with its matrix and its number of data shards.
fn real_sets() -> impl Iterator<Item = (Matrix, usize, Vec<Vec<u8>>)> {
    let shapes: [(Matrix, &[(usize, usize)]); 5] = [
        (Matrix::Vandermonde, &[(5, 1), (3, 2), (7, 3), (15, 4), (253, 3)]),
        (Matrix::Cauchy, &[(4, 2), (8, 3), (10, 4), (17, 3), (252, 4)]),
        (Matrix::Raid6, &[(5, 1), (3, 2), (7, 2), (254, 2)]),
        (Matrix::Jerasure, &[(5, 1), (3, 2), (7, 2), (7, 3), (15, 4), (8, 6), (251, 5)]),
        (Matrix::Zfec, &[(5, 1), (2, 2), (7, 3), (3, 7), (10, 4), (253, 3)]),
    ];
    shapes.into_iter().flat_map(|(matrix, shapes)| {
        shapes.iter().map(move |&(data, parity)| match matrix {
            Matrix::Vandermonde => (matrix, data, vandermonde(data, parity, 600)),
            _ => (matrix, data, vector(&matrix.to_string(), data, parity)),
        })
    })
}

#[test]
fn encoding_gives_the_libraries_own_bytes() {
    for (matrix, data, original) in real_sets() {
        let code = ShardCode::new(data, original.len() - data, matrix).unwrap();
        let mut shards = present(original.clone());
        shards[data..].fill(None);
        code.encode(&mut shards).unwrap();
        assert!(shards == present(original), "{code:?}");
    }
}

#[test]
fn all_but_one_check_can_go_to_corrupt_shards() {
    for (matrix, data, original) in real_sets() {
        let (count, parity) = (original.len(), original.len() - data);
        let code = ShardCode::new(data, parity, matrix).unwrap();
        assert_eq!(code.locate(&original).unwrap().verdict(), Verdict::Clean, "{code:?}");
        for first in (0..count).filter(|&first| first < 12 || first + 4 >= count) {
            let mut which: Vec<usize> = (1..parity).map(|step| (first + step) % count).collect();
            which.sort_unstable();
            let mut shards = overwritten(&original, &which);
            assert_eq!(code.repair(&mut shards).unwrap().corrupt(), which, "{code:?}");
            assert!(shards == original, "{code:?}");
        }
    }
}

#[test]
fn an_intact_set_is_never_rewritten_under_another_matrix() {
    for (matrix, data, original) in real_sets() {
        let parity = original.len() - data;
        for code in SERVED.map(|named| ShardCode::new(data, parity, named)).into_iter().flatten() {
            let mut shards = original.clone();
            let diagnosis = code.repair(&mut shards).unwrap();
            assert!(shards == original && diagnosis.corrupt().is_empty(), "{matrix} as {code:?}");
            match diagnosis.rival() {
                Some(&Rival::OtherMatrix(better)) => {
                    let code = ShardCode::new(data, parity, better).unwrap();
                    assert_eq!(code.locate(&original).unwrap().verdict(), Verdict::Clean);
                }
                _ => assert_eq!(diagnosis.verdict(), Verdict::Clean, "{matrix} as {code:?}"),
            }
        }
    }
}

#[test]
fn another_matrix_is_named_beside_damage() {
    let code = ShardCode::new(15, 4, Matrix::Vandermonde).unwrap();
    let mut shards = present(overwritten(&vector("jerasure", 15, 4), &[2]));
    shards[7] = None;
    assert_eq!(code.locate(&shards).unwrap().rival(), Some(&Rival::OtherMatrix(Matrix::Jerasure)));
}

#[test]
fn wrong_counts_are_named() {
    let sets =
        [(Matrix::Vandermonde, vandermonde(10, 4, 600)), (Matrix::Cauchy, vector("cauchy", 10, 4))];
    for (matrix, shards) in sets {
        for data in [8, 9] {
            let diagnosis =
                ShardCode::new(data, 14 - data, matrix).unwrap().locate(&shards).unwrap();
            assert_eq!(diagnosis.rival(), Some(&Rival::OtherDataCount(10)), "{matrix}");
        }
    }
}

#[test]
fn matrices_that_cannot_be_served_are_refused_by_name() {
    let made = |maker: Maker, data: usize, parity| {
        maker.encode((0..data).map(|shard| noise(600, shard as u64)).collect(), parity)
    };
    let cases = [
        (ForeignMatrix::IsalRs, 7, vector("isal", 7, 3)),
        (ForeignMatrix::IsalRs, 15, vector("isal", 15, 4)),
        (ForeignMatrix::Par1, 7, made(Maker::Par1, 7, 2)),
        (ForeignMatrix::Par1, 15, made(Maker::Par1, 15, 4)),
        (ForeignMatrix::Raidz, 3, made(Maker::Raidz, 3, 2)),
        (ForeignMatrix::Raidz, 7, made(Maker::Raidz, 7, 3)),
    ];
    for (foreign, data, shards) in cases {
        for named in [Matrix::Vandermonde, Matrix::Jerasure, Matrix::Auto] {
            let code = ShardCode::new(data, shards.len() - data, named).unwrap();
            let diagnosis = code.locate(&shards).unwrap();
            assert_eq!(diagnosis.rival(), Some(&Rival::ForeignMatrix(foreign)), "{code:?}");
        }
    }
}

#[test]
fn auto_finds_the_matrix_of_a_damaged_set() {
    for (matrix, data, original) in real_sets().filter(|(_, data, set)| set.len() > data + 1) {
        let code = ShardCode::new(data, original.len() - data, Matrix::Auto).unwrap();
        let mut shards = original.clone();
        shards[1][20..30].fill(7);
        let diagnosis = code.repair(&mut shards).unwrap();
        assert!(shards == original && diagnosis.matrix() == matrix, "{matrix}: {diagnosis:?}");
    }
}

/// Without Q, only the XOR is left, which three matrices share at this shape.
#[test]
fn a_matrix_that_the_set_cannot_show() {
    let mut shards = present(vector("raid6", 3, 2));
    shards[4] = None;
    let locate = |matrix| ShardCode::new(3, 2, matrix).unwrap().locate(&shards).unwrap();
    assert!(matches!(locate(Matrix::Auto).rival(), Some(Rival::SeveralMatrices(_))));
    let others = Caveat::OtherMatricesFit(vec![Matrix::Vandermonde, Matrix::Jerasure]);
    assert_eq!(locate(Matrix::Raid6).caveats(), [others, Caveat::OrderUnchecked(0, 1)]);
}

#[test]
fn a_wrong_matrix_is_decided_from_a_sample() {
    let shards = vandermonde(10, 4, 1 << 20);
    let lengths = [Some(1 << 20); 14];
    // The second has a matrix that fits nothing known.
    for (data, matrix) in [(10, Matrix::Cauchy), (9, Matrix::Cauchy)] {
        let mut bytes_read = 0;
        let read = |shard: usize, offset: u64, buffer: &mut [u8]| {
            bytes_read += buffer.len();
            buffer.copy_from_slice(&shards[shard][offset as usize..][..buffer.len()]);
            Ok::<_, Error>(())
        };
        let code = ShardCode::new(data, 14 - data, matrix).unwrap();
        assert!(code.scan(&lengths, read, |_, _, _, _| Ok(())).unwrap().disagrees_throughout());
        assert!(bytes_read < 64 << 10, "{bytes_read}");
    }
}

#[test]
fn encoding_refuses_what_it_would_have_to_guess() {
    let code = ShardCode::new(2, 1, Matrix::Raid6).unwrap();
    let refused_shard = |code: ShardCode, mut shards: [Option<Vec<u8>>; 3]| {
        let before = shards.clone();
        let Err(Error::CannotEncode { shard, .. }) = code.encode(&mut shards) else { return None };
        assert_eq!(shards, before);
        Some(shard)
    };
    let (long, short) = (Some(vec![1, 2, 3]), Some(vec![4, 5]));
    assert_eq!(refused_shard(code, [long.clone(), None, None]), Some(1));
    assert_eq!(refused_shard(code, [long.clone(), short.clone(), None]), Some(1));
    assert_eq!(refused_shard(code.skip(1), [long.clone(), long.clone(), None]), Some(2));

    let mut shards = [long, short, Some(vec![9])];
    code.skip(1).ragged(true).encode(&mut shards).unwrap();
    assert_eq!(shards[2], Some(vec![9, 2 ^ 5, 3]));
    assert!(ShardCode::new(2, 1, Matrix::Auto).unwrap().encode(&mut shards).is_err());
}
