//! The paper's algorithms, against its examples and against exhaustive search.

use irs_codec::field::{BinaryField, Field, PrimeField};
use irs_codec::synthesis::{Algorithm, Matrix, ShiftRegister, synthesize};
use rand::prelude::*;

use crate::support::rng;

fn binary() -> PrimeField {
    PrimeField::new(2).unwrap()
}

fn bits(text: &str) -> Vec<u32> {
    text.chars().filter_map(|digit| digit.to_digit(2)).collect()
}

fn solve(algorithm: Algorithm, rows: &[&str]) -> ShiftRegister<u32> {
    let matrix =
        Matrix::from_rows(&rows.iter().map(|row| bits(row)).collect::<Vec<_>>(), rows[0].len());
    algorithm.on_matrix(&binary(), &matrix, |_| ()).unwrap()
}

#[test]
fn example_1_has_a_length_beyond_its_degree() {
    for algorithm in [Algorithm::Efficient, Algorithm::Mia, Algorithm::Sfia, Algorithm::Fia] {
        let register = algorithm.on_sequences(&binary(), &[bits("0000111111")], |_| ()).unwrap();
        assert_eq!((register.length(), register.polynomial()), (5, &bits("110000")[..]));
    }
}

#[test]
fn example_2_fills_its_wild_cards() {
    let sequence = bits("101010");
    let register = synthesize(&binary(), &[&sequence]).unwrap();
    assert!(register.continuation(&binary(), &sequence).take(2).eq([1, 0]));
    assert_eq!(register.is_unique(), Some(true));
}

#[test]
fn example_3_has_three_dependent_columns() {
    let register = solve(Algorithm::Sfia, &["10101", "10XXX", "101XX", "01110", "0111X", "01XXX"]);
    assert_eq!((register.length(), register.polynomial()), (2, &bits("111")[..]));
    for row in ["10", "01"] {
        assert_eq!(register.continuation(&binary(), &bits(row)).next(), Some(1));
    }
}

#[test]
fn example_4_has_no_wild_cards() {
    let rows = ["0011010", "1111000", "0110101", "1110001", "1101011", "1100010"];
    let register = solve(Algorithm::Fia, &rows);
    assert_eq!((register.length(), register.polynomial()), (4, &bits("10011")[..]));
}

const WITH_WILD_CARDS: [&str; 6] =
    ["0011010", "11110XX", "011010X", "1110XXX", "11010XX", "110XXXX"];

#[test]
fn example_5_misleads_the_fia() {
    let register = solve(Algorithm::Fia, &WITH_WILD_CARDS);
    assert_eq!((register.length(), register.polynomial()), (5, &bits("111011")[..]));
    assert_eq!(register.is_unique(), None);
}

#[test]
fn example_6_does_not_mislead_the_sorted_fia() {
    let register = solve(Algorithm::Sfia, &WITH_WILD_CARDS);
    assert_eq!((register.length(), register.polynomial()), (4, &bits("10011")[..]));
}

fn generates<F: Field>(
    field: &F,
    polynomial: &[F::Element],
    sequences: &[Vec<F::Element>],
) -> bool {
    let sum = |window: &[F::Element]| {
        let terms = window.iter().rev().zip(polynomial);
        terms.fold(F::ZERO, |sum, (&symbol, &tap)| field.add(sum, field.mul(symbol, tap)))
    };
    sequences
        .iter()
        .flat_map(|sequence| sequence.windows(polynomial.len()))
        .all(|w| sum(w) == F::ZERO)
}

/// The shortest length, and how many registers have it.
fn search<F: Field>(field: &F, sequences: &[Vec<F::Element>]) -> (usize, usize) {
    let q = field.order();
    let count = |length: u32| {
        let register = |index: u64| {
            let taps = (0..length).map(|i| field.element(index / q.pow(i) % q).unwrap());
            [F::ONE].into_iter().chain(taps).collect::<Vec<_>>()
        };
        (0..q.pow(length)).filter(|&index| generates(field, &register(index), sequences)).count()
    };
    (0..).map(|length| (length as usize, count(length))).find(|&(_, count)| count > 0).unwrap()
}

/// Returns whether the unsorted FIA missed the shortest length.
fn check_against_search<F: Field>(field: &F, sequences: &[Vec<F::Element>]) -> bool {
    let (length, count) = search(field, sequences);
    let run = |algorithm: Algorithm| algorithm.on_sequences(field, sequences, |_| ()).unwrap();
    let [efficient, mia, sfia, fia] =
        [Algorithm::Efficient, Algorithm::Mia, Algorithm::Sfia, Algorithm::Fia].map(run);
    for register in [&efficient, &mia, &sfia] {
        assert_eq!(register.length(), length, "{sequences:?}");
        assert_eq!(register.polynomial()[0], F::ONE);
        assert!(generates(field, register.polynomial(), sequences), "{sequences:?}");
    }
    assert_eq!(efficient.is_unique(), Some(count == 1), "{sequences:?}");
    assert_eq!(efficient, mia, "Theorem 3 on {sequences:?}");

    let continued =
        |s: &Vec<_>| s.iter().copied().chain(efficient.continuation(field, s).take(8)).collect();
    assert!(generates(
        field,
        efficient.polynomial(),
        &sequences.iter().map(continued).collect::<Vec<_>>()
    ));
    fia.length() > length
}

#[test]
fn all_small_binary_inputs() {
    // Every string of up to `length` bits, the empty one too.
    let strings = |length: u32| {
        (1..2u32 << length)
            .map(|code| (0..code.ilog2()).map(|bit| code >> bit & 1).collect::<Vec<_>>())
    };
    let mut inputs = vec![vec![]];
    inputs.extend(strings(10).map(|a| vec![a]));
    for a in strings(7) {
        inputs.extend(strings(7).map(|b| vec![a.clone(), b]));
    }
    for (a, b) in strings(4).flat_map(|a| strings(4).map(move |b| (a.clone(), b))) {
        inputs.extend(strings(4).map(|c| vec![a.clone(), b.clone(), c]));
    }
    let misled =
        inputs.iter().filter(|sequences| check_against_search(&binary(), sequences)).count();
    assert!(misled > 1000, "the unsorted FIA was misled only {misled} times");
}

fn check_random_inputs<F: Field>(field: &F, longest: usize) {
    let mut rng = rng(field.order());
    for _ in 0..1500 {
        let sequence = |_| {
            let density = *[0.0, 0.4, 1.0, 1.0].choose(&mut rng).unwrap();
            let length = rng.random_range(0..=longest);
            let symbol =
                |_| u64::from(rng.random_bool(density)) * rng.random_range(0..field.order());
            (0..length).map(symbol).map(|value| field.element(value).unwrap()).collect()
        };
        let sequences: Vec<_> = (0..4).map(sequence).collect();
        check_against_search(field, &sequences[..rng.random_range(1..=4)]);
    }
}

#[test]
fn random_inputs_over_gf3_gf4_and_gf7() {
    check_random_inputs(&PrimeField::new(3).unwrap(), 8);
    check_random_inputs(&BinaryField::of_degree(2).unwrap(), 7);
    check_random_inputs(&PrimeField::new(7).unwrap(), 5);
}

#[test]
fn the_largest_prime_does_not_overflow() {
    let prime = 4_294_967_291;
    let field = PrimeField::new(prime).unwrap();
    // S_j = −2 · S_(j−1) + 3 · S_(j−2), in integers.
    let sequence = [-1i64, -2, 1, -8, 19, -62].map(|value| value.rem_euclid(prime.into()) as u32);
    assert_eq!(synthesize(&field, &[sequence]).unwrap().polynomial(), [1, 2, prime - 3]);
}

#[test]
fn bad_input_is_refused() {
    let message = |algorithm: Algorithm, sequences: &[Vec<u32>]| {
        algorithm
            .on_sequences(&binary(), sequences, |_| panic!("a step was taken"))
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        message(Algorithm::Efficient, &[vec![0, 2]]),
        "a symbol is 2, but must be from 0 to 1"
    );
    let too_large = [
        (Algorithm::Efficient, 1, 65_537),
        (Algorithm::Efficient, 1 << 20, 5),
        (Algorithm::Mia, 2, 32_769),
        (Algorithm::Sfia, 1, 1626),
        (Algorithm::Fia, 1, 1626),
    ];
    for (algorithm, count, length) in too_large {
        assert!(message(algorithm, &vec![vec![1; length]; count]).contains("too large"));
    }
    for composite in [0, 1, 4, 65_521 * 65_521] {
        assert!(PrimeField::new(composite).is_err());
    }
    assert!(BinaryField::new(0x11b).is_ok() && BinaryField::new(0x111).is_err());
}
