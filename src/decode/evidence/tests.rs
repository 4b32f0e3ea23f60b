//! Each rule on both sides of its limit. The code has n = 16 and symbols of 8 bits, so a check is
//! worth 8 bits, and choosing 1, 2, 3 or 4 columns costs 4, 6.9, 9.1 or 10.8.

use super::*;
use crate::decode::pipeline::{Answer, Member};

fn code() -> Code {
    Code::builder().n(16).k([4]).build().unwrap()
}

fn rules(risk_bits: u32) -> EvidenceRules {
    EvidenceRules::new(&code(), risk_bits)
}

/// The highest risk limit at which a rule still says yes.
fn limit(rule: impl Fn(EvidenceRules) -> bool) -> u32 {
    (0..200).take_while(|&risk_bits| rule(rules(risk_bits))).last().expect("a yes at risk 0")
}

/// Rows with their spare checks and error values. All are past their classic radius.
fn answer(rows: &[(usize, &[u16])]) -> Answer {
    let mut answer = Answer { located: (0..rows[0].1.len()).collect(), ..Answer::default() };
    for (row, &(spare, values)) in rows.iter().enumerate() {
        answer.members.push(Member { row, spare, errors: values.len(), beyond_classic: true });
        answer.values.push(values.iter().copied());
    }
    answer
}

fn locator_limit(rows: &[(usize, &[u16])], attempts: usize) -> u32 {
    let answer = answer(rows);
    limit(|rules| {
        rules.locator_has_evidence(&mut FactFinder::new(&code()).examine(&answer), attempts)
    })
}

fn acceptance(answer: &Answer, risk_bits: u32, trusts_columns: bool) -> Acceptance {
    rules(risk_bits).judge(&mut FactFinder::new(&code()).examine(answer), 1, trusts_columns)
}

#[test]
fn choices_cost_the_logarithm_of_a_binomial_coefficient() {
    for (picked, given, ways) in [(0, 0, 1), (1, 0, 16), (4, 0, 1820), (3, 6, 120), (10, 6, 1)] {
        assert!((rules(32).choice_bits(picked, given) - f64::from(ways).log2()).abs() < 1e-9);
    }
}

#[test]
fn a_part_needs_half_the_evidence_and_risk_zero_needs_none() {
    assert_eq!(limit(|rules| rules.is_enough(rules.check_bits(3))), 24);
    assert_eq!(limit(|rules| rules.is_enough_for_part(rules.check_bits(3))), 48);
    assert_eq!(limit(|rules| rules.is_enough(-5.0)), 0);
}

#[test]
fn the_classic_radius_and_the_neighbourhood() {
    assert_eq!(
        [(2, 4), (3, 6), (3, 5)].map(|(e, r)| is_beyond_classic(e, r)),
        [false, false, true]
    );
    assert_eq!([3, 50, 97].map(|row| neighbourhood(row, 100)), [0..12, 42..59, 89..100]);
}

#[test]
fn a_classic_answer_holds_by_its_own_evidence_and_that_of_agreeing_neighbours() {
    let holds_up_to = |checks, erasures, errors, agreeing, spare| {
        let row = ClassicAnswer { checks, erasures, errors };
        limit(|rules| !rules.classic_yields(row, agreeing, spare))
    };
    // 5 checks are left, and the 2 columns cost 6.9 bits, or 5.5 beside 6 erasures.
    assert_eq!(holds_up_to(7, 0, 2, 0, 0), 33);
    assert_eq!(holds_up_to(7, 6, 2, 0, 0), 34);
    assert_eq!(holds_up_to(7, 0, 2, 0, 3), 33 - 24);
    // A neighbour adds its 40 bits, less 4 for being one of 16.
    assert_eq!(holds_up_to(7, 0, 2, 3, 0), 33 + 3 * 36);
    // Evidence that just equals the limit holds.
    assert_eq!(holds_up_to(4, 0, 0, 0, 0), 32);
}

#[test]
fn own_errors_beside_shared_columns() {
    let convinces_up_to = |checks, erasures, shared| {
        let row = ClassicAnswer { checks, erasures, errors: 2 };
        limit(|rules| rules.own_errors_have_evidence(row, shared))
    };
    // 3 spare checks, and 2 of 11 columns for 5.8 bits.
    assert_eq!(convinces_up_to(10, 0, 5), 18);
    // 2 of 3 columns cost 1.6 bits.
    assert_eq!(convinces_up_to(10, 8, 5), 22);
    // The shared columns put the row past its radius: twice 16 − 5.5 bits.
    assert_eq!(convinces_up_to(10, 0, 6), 21);
}

#[test]
fn the_whole_counts_rows_with_independent_errors() {
    let independent: [(usize, &[u16]); 2] = [(2, &[1, 1, 1]), (3, &[1, 2, 3])];
    assert_eq!(locator_limit(&independent, 1), 40 - 10);
    assert_eq!(locator_limit(&independent, 8), 40 - 10 - 3);
    // Of two rows that are multiples of each other, the stronger counts.
    assert_eq!(locator_limit(&[(2, &[2, 4, 6]), (3, &[1, 2, 3])], 1), 24 - 10);
    // The sum of two rows adds nothing.
    assert_eq!(locator_limit(&[(3, &[2, 2, 2]), (3, &[1, 4, 3]), (2, &[3, 6, 1])], 1), 48 - 10);
    // A row without spare checks does not help to span the columns.
    assert_eq!(locator_limit(&[(3, &[1, 1]), (0, &[1, 2]), (2, &[2, 2])], 1), 24 - 7);
}

#[test]
fn rows_that_span_all_columns_count_unless_they_are_multiples() {
    let rows: [(usize, &[u16]); 4] = [(2, &[1, 1]), (2, &[1, 2]), (1, &[1, 3]), (1, &[2, 6])];
    assert_eq!(locator_limit(&rows, 1), 40 - 7);
}

#[test]
fn each_part_needs_evidence_of_its_own() {
    // Only the weak row has an error in the last column: twice 8 − log2(13) bits.
    assert_eq!(locator_limit(&[(9, &[1, 1, 1, 0]), (1, &[1, 2, 3, 4])], 1), 8);
    // In the last two: twice 16 − log2 C(14, 2) bits.
    assert_eq!(locator_limit(&[(9, &[1, 1, 0, 0]), (2, &[1, 2, 3, 4])], 1), 18);
    // Of six columns, those two cost log2 C(12, 2) bits.
    assert_eq!(locator_limit(&[(9, &[1, 1, 1, 1, 0, 0]), (2, &[1, 2, 3, 4, 5, 6])], 1), 19);
    // Two rows with a column each are two parts.
    let apart: [(usize, &[u16]); 3] = [(9, &[1, 1, 0, 0]), (2, &[1, 2, 3, 0]), (3, &[1, 3, 0, 4])];
    assert_eq!(locator_limit(&apart, 1), 24);
}

#[test]
fn three_in_four_columns_must_be_shared() {
    let shared_up_to = |second: &[u16]| {
        let answer = answer(&[(5, &[1; 8]), (2, second), (1, second)]);
        limit(|rules| rules.columns_are_shared(&FactFinder::new(&code()).examine(&answer)))
    };
    // The strongest row does not count, which leaves 3 checks.
    assert_eq!(shared_up_to(&[1, 2, 3, 4, 5, 6, 0, 0]), 48);
    assert_eq!(shared_up_to(&[1, 2, 3, 4, 5, 0, 0, 0]), 0);
}

#[test]
fn a_weak_row_needs_shared_columns_or_the_word_of_the_user() {
    let mut weak = answer(&[(9, &[1, 1, 1]), (1, &[1, 2, 3])]);
    assert_eq!(acceptance(&weak, 16, false), Acceptance::SharedColumns);
    assert_eq!(acceptance(&weak, 17, false), Acceptance::Refused);
    assert_eq!(acceptance(&weak, 17, true), Acceptance::Accepted);
    assert_eq!(acceptance(&weak, 71, true), Acceptance::Refused);
    // Within its classic radius, the weak row needs no checks.
    weak.members[1].beyond_classic = false;
    assert_eq!(acceptance(&weak, 70, false), Acceptance::Accepted);
    assert_eq!(acceptance(&weak, 71, false), Acceptance::Refused);
    weak.members[0].beyond_classic = false;
    assert_eq!(acceptance(&weak, 199, false), Acceptance::Accepted);
}

#[test]
fn bounds_from_the_numbers_of_errors() {
    let mut bounds = CountBounds::new(10, [(17, 10), (13, 8), (12, 9), (14, 10)].into_iter());
    assert_eq!((bounds.located(), bounds.least_spare_beyond_classic()), (10, Some(2)));
    assert!(bounds.is_beyond_classic());
    assert!(bounds.whole_has(|spare| spare == 10) && !bounds.whole_has(|_| false));
    // Three errors are lacking, in rows with 3 and 2 spare checks.
    assert!(bounds.every_part_has(|spare, columns| (spare, columns) == (5, 3)));
    assert!(!bounds.every_part_has(|_, _| false));
    assert_eq!(bounds.shared_columns(|spare| spare == 3 + 2 + 4), 7);
    assert_eq!(bounds.shared_columns(|_| false), 0);

    let mut sparse = CountBounds::new(4, [(9, 1), (10, 1), (8, 4)].into_iter());
    assert_eq!((sparse.is_beyond_classic(), sparse.least_spare_beyond_classic()), (false, None));
    assert!(sparse.every_part_has(|spare, columns| (spare, columns) == (4, 4)));
}
