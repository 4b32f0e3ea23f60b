//! `auto` recovers what the other decoders lose, and passes no guess. `cargo bench --bench
//! recovery` runs the same cases at full size.

use irs_codec::{Code, Options, Rung, Status, Strategy};

use crate::support::{Outcome, Transmission, code};

fn finished_by(outcome: &Outcome, rung: Rung) -> usize {
    outcome.reports.iter().filter(|report| report.rung() == Some(rung)).count()
}

#[test]
fn dead_columns_with_stray_symbols() {
    let cases = [(20, 0.001, 1), (24, 0.001, 4), (20, 0.004, 10), (28, 0.0001, 20), (31, 0.0, 0)];
    for (columns, strays, most_lost) in cases {
        let link =
            Transmission::new(&code(&[223], 64), 200, 1).with_columns(columns).with_strays(strays);
        let outcome = link.decode(Strategy::Auto);
        assert!(outcome.failed <= most_lost, "{columns} + {strays}: {} lost", outcome.failed);
        assert_eq!(outcome.wrong, 0);
        assert_eq!(finished_by(&outcome, Rung::SharedColumns) > 0, strays > 0.0);
    }
}

#[test]
fn hopeless_and_borderline_damage_never_passes_wrong() {
    for (depth, frames) in [(1, 200), (5, 100), (16, 30), (64, 10)] {
        let fresh = |seed| Transmission::new(&code(&[223], depth), frames, seed as u64);
        fresh(0).with_noise().decode(Strategy::Auto).assert_all_failed();
        for columns in 17..=34 {
            fresh(columns).with_equal_errors(columns).decode(Strategy::Auto).assert_all_failed();
            let low_rank = fresh(columns).with_low_rank_errors(columns, 2 + columns % 3);
            assert_eq!(low_rank.decode(Strategy::Auto).wrong, 0);
        }
        for (columns, strays) in (29..=34).flat_map(|columns| [(columns, 0.0001), (columns, 0.001)])
        {
            assert_eq!(
                fresh(columns)
                    .with_columns(columns)
                    .with_strays(strays)
                    .decode(Strategy::Auto)
                    .wrong,
                0
            );
        }
    }
}

/// One row has too many errors of its own, and bends the locator by columns that only it uses.
#[test]
fn false_columns_are_refused() {
    for (columns, strays) in [(30, 2), (28, 5), (24, 9)] {
        let mut link = Transmission::new(&code(&[223], 64), 60, 2).with_columns(columns);
        (0..link.frames()).for_each(|frame| link.hit_row(frame, 7, strays + 2));
        for strategy in [Strategy::Joint, Strategy::Auto] {
            link.decode(strategy).assert_all_failed();
            let reckless = Options::default().strategy(strategy).risk_bits(0);
            assert!(link.decode_with(reckless).wrong > 0, "the trap must be real");
        }
    }
}

/// Two strong rows have 24 errors between them, and any 24 columns explain the weak row.
#[test]
fn a_weak_row_is_not_fitted_to_columns_that_nobody_shares() {
    let mut link = Transmission::new(&code(&[215, 223, 231], 3), 300, 3);
    for frame in 0..link.frames() {
        [(0, 12), (1, 12), (2, 15)]
            .into_iter()
            .for_each(|(row, errors)| link.hit_row(frame, row, errors));
    }
    link.decode(Strategy::Auto).assert_all_failed();
    assert!(link.decode_with(Options::default().risk_bits(0)).wrong > 0, "the trap must be real");
}

#[test]
fn strong_rows_locate_for_weak_ones() {
    // Their own stray errors put the locator of all rows out of the weak row's reach.
    let mut link = Transmission::new(&code(&[191, 191, 231], 3), 100, 4).with_columns(18);
    for frame in 0..link.frames() {
        (0..2).for_each(|row| link.hit_row(frame, row, 5));
    }
    link.decode(Strategy::Joint).assert_all_failed();
    link.decode(Strategy::Rows).assert_all_failed();
    let outcome = link.decode(Strategy::Auto);
    assert!(outcome.failed <= 1 && outcome.wrong == 0, "{} lost", outcome.failed);
}

#[test]
fn bursts_that_cross_into_a_decoded_row_are_forecast() {
    // Bursts of two symbols, from the last row of one column to the first row of the next.
    let mut link = Transmission::new(&code(&[223], 5), 50, 5);
    for frame in 0..link.frames() {
        for column in (10..220).step_by(15) {
            link.hit(frame, 4, column);
            link.hit(frame, 0, column + 1);
        }
        (0..5).for_each(|stray| link.hit(frame, 0, 3 + 30 * stray));
    }
    link.decode(Strategy::Joint).assert_all_failed();
    assert_eq!(finished_by(&link.decode(Strategy::Auto), Rung::Forecast), 50);
    link.decode(Strategy::Auto).assert_all_recovered();
}

/// Rows 1 and 2 share 15 errors, and each has 8 more where its decoded neighbour has them. Neither
/// the forecasts nor one locator is enough alone.
#[test]
fn forecasts_and_a_shared_locator_work_together() {
    let mut link = Transmission::new(&code(&[223], 4), 20, 14);
    for frame in 0..link.frames() {
        for (rows, first, count) in [([0, 1], 10, 8), ([2, 3], 60, 8), ([1, 2], 120, 15)] {
            for column in (first..).step_by(5).take(count) {
                rows.into_iter().for_each(|row| link.hit(frame, row, column));
            }
        }
    }
    let outcome = link.decode(Strategy::Auto);
    outcome.assert_all_recovered();
    assert_eq!(finished_by(&outcome, Rung::JointForecast), 20);
}

#[test]
fn rows_with_different_bad_columns_decode_in_subsets() {
    let mut link = Transmission::new(&code(&[223], 8), 50, 6);
    for (frame, rows) in (0..link.frames()).flat_map(|frame| [(frame, 0..4), (frame, 4..8)]) {
        for column in link.pick_columns(23) {
            rows.clone().for_each(|row| link.hit(frame, row, column));
        }
    }
    link.decode(Strategy::Joint).assert_all_failed();
    link.decode(Strategy::Auto).assert_all_recovered();
}

#[test]
fn the_joint_answer_wins_over_rows_that_miscorrect() {
    let code = Code::builder().n(14).k([10]).depth(4096).build().unwrap();
    // A stray error elsewhere keeps one locator from fitting all the rows.
    let mut link = Transmission::new(&code, 4, 7);
    for frame in 0..link.frames() {
        for (row, column) in (0..4000).flat_map(|row| [0, 5, 13].map(|column| (row, column))) {
            link.hit(frame, row, column);
        }
        (0..frame % 2).for_each(|_| link.hit(frame, 4050, 7));
    }
    let classic = link.decode(Strategy::Rows);
    assert!(
        classic.reports.iter().any(|report| report.symbols_corrected() > 1),
        "some rows must miscorrect"
    );
    link.decode(Strategy::Auto).assert_all_recovered();
}

/// One in 256 of the second half's rows also fits the first half's columns.
#[test]
fn classic_answers_that_agree_with_their_neighbours_stand() {
    let code = Code::builder().n(14).k([10]).depth(64).build().unwrap();
    let mut link = Transmission::new(&code, 300, 8);
    for (frame, row) in (0..300).flat_map(|frame| (0..64).map(move |row| (frame, row))) {
        let columns: &[usize] = if row < 32 { &[0, 1, 2] } else { &[8, 9] };
        columns.iter().for_each(|&column| link.hit(frame, row, column));
    }
    link.decode(Strategy::Auto).assert_all_recovered();
}

#[test]
fn auto_is_never_worse_than_rows() {
    for (k, depth, strays) in
        [(&[223][..], 5, 0.055), (&[215, 223, 231], 3, 0.045), (&[239], 16, 0.018)]
    {
        let link = Transmission::new(&code(k, depth), 400, 9).with_strays(strays);
        let (rows, auto) = (link.decode(Strategy::Rows), link.decode(Strategy::Auto));
        assert!(rows.failed > 50 && auto.wrong <= rows.wrong);
        for (classic, ours) in rows.reports.iter().zip(auto.reports.iter()) {
            assert!(
                ours.failed_rows().all(|row| classic.failed_rows().any(|failed| failed == row))
            );
            assert_eq!(
                ours.beyond_classic(),
                classic.status() == Status::Failed && ours.status() != Status::Failed
            );
        }
    }
}

#[test]
fn virtual_extension_reaches_its_radius() {
    for (k, classic, radius) in [(63, 96, 107), (38, 108, 135)] {
        let code = code(&[k], 1);
        assert_eq!((code.classic_radius(), code.power_radius()), (classic, radius));
        let link = Transmission::new(&code, 50, 10).with_row_errors(radius - 1);
        link.decode(Strategy::Rows).assert_all_failed();
        for strategy in [Strategy::Power, Strategy::Auto] {
            let outcome = link.decode(strategy);
            outcome.assert_all_recovered();
            assert_eq!(finished_by(&outcome, Rung::Power), 50);
        }
        Transmission::new(&code, 10, 11)
            .with_row_errors(radius + 1)
            .decode(Strategy::Power)
            .assert_all_failed();
    }
}

#[test]
fn interleaved_rows_are_extended_together() {
    // Two rows locate 156 columns, and one row with its powers 163. Together they locate 183.
    let code = Code::builder().k([21]).depth(2).first_root(5).root_step(7).build().unwrap();
    let link = Transmission::new(&code, 10, 12).with_columns(178);
    link.decode(Strategy::Joint).assert_all_failed();
    link.decode(Strategy::Power).assert_all_failed();
    link.decode(Strategy::Auto).assert_all_recovered();
}

#[test]
fn a_small_code_needs_a_lower_risk_to_pass_its_radius() {
    let code = Code::builder().polynomial(0x25).k([6]).build().unwrap();
    assert_eq!((code.classic_radius(), code.power_radius()), (12, 15));
    let link = Transmission::new(&code, 200, 13).with_row_errors(14);
    let refused = link.decode(Strategy::Power);
    assert!(refused.reports.iter().filter(|report| report.lacked_evidence()).count() > 190);
    let accepted = link.decode_with(Options::default().strategy(Strategy::Power).risk_bits(20));
    assert!(accepted.failed <= 2 && accepted.wrong == 0);
}
