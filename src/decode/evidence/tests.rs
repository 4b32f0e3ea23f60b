//! Each rule on both sides of its limit. The code has n = 16 and symbols of 8 bits, so a check is
//! worth 8 bits, and choosing 1, 2, 3 or 4 columns costs 4, 6.9, 9.1 or 10.8.

use rand::prelude::*;

use super::*;
use crate::pipeline::{Answer, Correction, Member, Row};

fn code() -> Code {
    Code::builder().n(16).k([4]).build().unwrap()
}

fn rules(risk_bits: u32) -> EvidenceRules {
    EvidenceRules::new(&code(), Some(risk_bits))
}

/// The highest risk limit at which a rule still says yes.
fn limit(rule: impl Fn(EvidenceRules) -> bool) -> u32 {
    (0..200).take_while(|&risk_bits| rule(rules(risk_bits))).last().expect("a yes at risk 0")
}

/// Rows with their spare checks and error values. All are past their classic radius.
fn answer(rows: &[(usize, &[u16])]) -> Answer {
    let mut answer = Answer { located: (0..rows[0].1.len()).collect(), ..Answer::default() };
    for (row, &(spare, values)) in rows.iter().enumerate() {
        let (located, errors) = (values.len(), values.iter().filter(|&&value| value != 0).count());
        answer.members.push(Member {
            row,
            erased: 0,
            located,
            spare,
            errors,
            beyond_classic: true,
        });
        answer.values.push(values.iter().copied());
    }
    answer
}

fn locator_limit(rows: &[(usize, &[u16])], attempts: usize) -> u32 {
    let answer = answer(rows);
    limit(|rules| {
        rules.locator_has_evidence(&mut FactFinder::new(&code()).examine(&answer, true), attempts)
    })
}

/// Whether the last row passes in the located columns.
fn last_row_passes(rules: EvidenceRules, answer: &Answer, covers_frame: bool) -> bool {
    let mut finder = FactFinder::new(&code());
    let facts = finder.examine(answer, covers_frame);
    rules.members_lacking_evidence(&facts).all(|member| member + 1 < answer.members.len())
}

fn last_row_limit(rows: &[(usize, &[u16])]) -> u32 {
    limit(|rules| last_row_passes(rules, &answer(rows), false))
}

#[test]
fn choices_cost_the_logarithm_of_a_binomial_coefficient() {
    for (picked, given, ways) in [(0, 0, 1), (1, 0, 16), (4, 0, 1820), (3, 6, 120), (10, 6, 1)] {
        assert!((rules(32).choice_bits(picked, given) - f64::from(ways).log2()).abs() < 1e-9);
    }
}

#[test]
fn factorials_go_on_smoothly_past_their_table() {
    for count in [4095, 4096, 4097, 100_000] {
        assert!((log(count) - (count as f64).log2()).abs() < 1e-6);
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
        limit(|rules| !rules.classic_yields_to_neighbours(row, agreeing, spare))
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
    // The shared columns put the row past its radius: twice 24 − 5.5 bits.
    assert_eq!(convinces_up_to(11, 0, 6), 37);
    // With one check less, they are under the 14 bits that a row needs unaided.
    assert_eq!(convinces_up_to(10, 0, 6), 10);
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
fn a_row_with_one_witness_needs_14_bits_or_those_of_a_part() {
    let strong: (usize, &[u16]) = (9, &[1, 1, 1, 1]);
    assert_eq!(last_row_limit(&[strong, (1, &[1, 2, 3, 4])]), 8);
    assert_eq!(last_row_limit(&[strong, (2, &[1, 2, 3, 4])]), 32);
    // A right symbol is a check too, less 2 bits for saying which of the four it is.
    assert_eq!(last_row_limit(&[strong, (1, &[1, 2, 3, 0])]), 28);
    // A column of its own is one of 13.
    assert_eq!(last_row_limit(&[(9, &[1, 1, 1, 0]), (2, &[1, 2, 3, 4])]), 12);
}

#[test]
fn one_spare_check_is_enough_beside_witnesses_that_agree() {
    let beside = |witnesses: &[(usize, &[u16])], spare| {
        let weak: (usize, &[u16]) = (spare, &[1, 2, 3]);
        last_row_limit(&[witnesses, &[weak]].concat())
    };
    let (full, gapped): (&[u16], &[u16]) = (&[1, 1, 1], &[1, 1, 0]);
    assert_eq!([1, 0].map(|spare| beside(&[(5, full), (1, full)], spare)), [199, 0]);
    // A row without a spare check is no witness.
    assert_eq!(beside(&[(5, full), (0, full)], 1), 8);
    // A lone column, and more than one gap in six symbols.
    assert_eq!(beside(&[(5, full), (5, gapped)], 1), 8);
    assert_eq!(beside(&[(5, full), (5, full), (5, gapped)], 1), 199);
    assert_eq!(beside(&[(5, full), (5, &[0, 1, 1]), (5, gapped)], 1), 8);
}

#[test]
fn a_row_without_checks_passes_only_where_errors_are_plainly_whole_columns() {
    let passes_up_to = |located: [usize; 4], spare: usize, covers_frame| {
        let mut answer = answer(&[(9, &[1; 4]), (spare, &[1; 4]), (spare, &[1; 4]), (0, &[1; 4])]);
        answer.located = located.into();
        limit(|rules| last_row_passes(rules, &answer, covers_frame))
    };
    // As runs, the witnesses' 12 errors take log2 C(37, 4) + log2 C(11, 3) = 23.4 bits. As columns
    // they take 10.8.
    assert_eq!(passes_up_to([0, 2, 4, 6], 5, true), 12);
    assert_eq!(passes_up_to([0, 2, 4, 6], 5, false), 0);
    // One burst would give these.
    assert_eq!(passes_up_to([3, 4, 5, 6], 5, true), 0);
    // Without the weaker witnesses, the strong row's errors could be independent.
    assert_eq!(passes_up_to([0, 2, 4, 6], 0, true), 0);
}

#[test]
fn unchecked_rows_have_no_spare_check_and_few_right_symbols() {
    let cases = [(0, 8, 8), (0, 8, 6), (0, 8, 5), (1, 8, 8)];
    let is_unchecked = |(spare, located, errors)| rules(32).is_unchecked(spare, located, errors);
    assert_eq!(cases.map(is_unchecked), [true, true, false, false]);
}

/// One long burst covers four columns of nine rows.
#[test]
fn a_forecast_supports_the_errors_that_it_foretells() {
    let code = Code::builder().n(64).k([58]).depth(9).build().unwrap();
    let errors = |columns: &[u16]| {
        Vec::from_iter(columns.iter().map(|&column| Correction { column, value: 1 }))
    };
    let row = |parity: usize, erasures: &[usize]| Row {
        syndromes: vec![0; parity],
        erasures: erasures.into(),
        padding: 0,
    };
    let mut known = KnownErrors::new(&code);
    (0..9).for_each(|index| known.enter(index, &row(6, &[]), &errors(&[20, 21, 22, 23])));
    let supports = |row: Row, columns: &[u16]| {
        let mut forecast = Forecast::new(&code);
        forecast.predict(ErrorModel::Bursts, &known, 4, &row);
        EvidenceRules::new(&code, None).forecast_supports(&forecast, &row, &errors(columns))
    };
    assert!(supports(row(5, &[]), &[20, 21, 22, 23]));
    assert!(!supports(row(5, &[]), &[20, 21, 22, 40]));
    // With no check to spare, one isolated error would get through. Erasures lower the limit.
    assert!(!supports(row(4, &[]), &[20, 21, 22, 23]));
    assert!(supports(row(5, &[50]), &[20, 21, 22, 23]));
}

fn one_row((checks, errors): (usize, Option<usize>)) -> SimilarRows {
    SimilarRows { count: 1, checks, errors }
}

#[test]
fn bounds_from_the_numbers_of_errors() {
    let mut damaged = DamagedRows::default();
    damaged.count(
        10,
        [(17, Some(10)), (13, Some(8)), (1, None), (12, Some(9))].map(one_row).into_iter(),
    );
    let mut bounds = CountBounds::new(10, None, &damaged);
    assert!(bounds.is_beyond_classic() && bounds.rows() == 3);
    assert!(bounds.whole_has(|spare| spare == 10) && !bounds.whole_has(|_| false));
    // Three errors are lacking, in rows with 3 and 2 spare checks.
    assert!(bounds.every_part_has(|spare, columns| (spare, columns) == (5, 3)));
    assert!(!bounds.every_part_has(|_, _| false));
    assert_eq!(limit(|rules| damaged.clean_rows_stand_alone(&rules)), 8);

    damaged.count(4, [(9, Some(1)), (10, Some(1)), (8, Some(4))].map(one_row).into_iter());
    let mut sparse = CountBounds::new(4, None, &damaged);
    assert!(!sparse.is_beyond_classic());
    assert!(sparse.every_part_has(|spare, columns| (spare, columns) == (4, 4)));
}

#[test]
fn the_bounds_pass_no_row_that_the_exact_facts_refuse() {
    let (rng, mut passed) = (&mut SmallRng::seed_from_u64(1), 0);
    for _ in 0..20_000 {
        let (columns, gaps) = (rng.random_range(1..=7), rng.random_range(0.0..0.2));
        let rows: Vec<(usize, Vec<u16>)> = (0..rng.random_range(2..20))
            .map(|_| {
                (
                    rng.random_range(0..3),
                    (0..columns).map(|_| (!rng.random_bool(gaps)).into()).collect(),
                )
            })
            .collect();
        let mut answer =
            answer(&Vec::from_iter(rows.iter().map(|(spare, row)| (*spare, &row[..]))));
        answer.located = rand::seq::index::sample(rng, 16, columns).into_vec();
        answer.located.sort_unstable();
        let clusters = answer.located.chunk_by(|&column, &next| column + 1 == next).count();
        let mut damaged = DamagedRows::default();
        damaged.count(
            columns,
            answer.members.iter().map(|row| one_row((columns + row.spare, Some(row.errors)))),
        );

        let (rules, mut finder) = (rules(rng.random_range(1..40)), FactFinder::new(&code()));
        let bounds = CountBounds::new(columns, Some(clusters), &damaged);
        let by_bounds = Vec::from_iter(rules.members_lacking_evidence(&bounds));
        let exact = finder.examine(&answer, true);
        assert!(
            rules.members_lacking_evidence(&exact).all(|row| by_bounds.contains(&row)),
            "{rows:?}"
        );
        passed += usize::from(by_bounds.is_empty());
    }
    assert!(passed > 2000, "{passed}");
}
