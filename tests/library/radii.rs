//! The decoders reach their radii, and stop there.

use irs_codec::{Code, Options, Strategy};

use crate::support::{Transmission, code};

#[test]
fn radii_follow_the_formulas() {
    let cases: [(&[usize], _, _, _); 6] = [
        (&[223], 3, 16, 24),
        (&[223], 5, 16, 26),
        (&[223, 227, 231], 3, 12, 21),
        (&[215, 223, 231], 3, 12, 24),
        (&[207, 223, 239], 3, 8, 16),
        (&[223], 4096, 16, 31),
    ];
    for (k, depth, classic, joint) in cases {
        let code = code(k, depth);
        assert_eq!((code.classic_radius(), code.joint_radius()), (classic, joint));
    }
    let code = code(&[223], 3);
    assert!((code.joint_failure_bound(24) * 255.0 - 1.0).abs() < 1e-4);
    assert_eq!((code.joint_failure_bound(16), code.joint_failure_bound(25)), (0.0, 1.0));
    // With one spare check in the weak row, two columns without an error in the strong row are too
    // many. That has a chance of C(15, 2) / 256².
    let mixed = crate::support::code(&[223, 239], 2).joint_failure_bound(15);
    assert!((1.0..1.03).contains(&(mixed * 65536.0 / 105.0)), "{mixed}");
}

#[test]
fn rows_corrects_half_the_distance_and_no_more() {
    let fresh = Transmission::new(&code(&[223], 5), 100, 1);
    fresh.clone().with_row_errors(16).decode(Strategy::Rows).assert_all_recovered();
    let link = fresh.with_row_errors(17);
    let outcome = link.decode(Strategy::Rows);
    outcome.assert_all_failed();
    assert!(outcome.frames == link.received);
}

#[test]
fn depth_5_corrects_26_columns_and_not_27() {
    let fresh = Transmission::new(&code(&[223], 5), 500, 2);
    for strategy in [Strategy::Joint, Strategy::Auto] {
        let outcome = fresh.clone().with_columns(26).decode(strategy);
        outcome.assert_all_recovered();
        assert!(outcome.reports.iter().all(|r| r.beyond_classic() && r.columns().count() == 26));
        fresh.clone().with_columns(27).decode(strategy).assert_all_failed();
    }
}

#[test]
fn mixed_rates_correct_24_columns_in_all_but_one_frame_of_255() {
    let link = Transmission::new(&code(&[215, 223, 231], 3), 20_000, 3).with_columns(24);
    for strategy in [Strategy::Joint, Strategy::Auto] {
        let outcome = link.decode(strategy);
        // 78 ± 9 are expected.
        assert!((48..=108).contains(&outcome.failed), "{strategy}: {}", outcome.failed);
        assert_eq!(outcome.wrong, 0);
    }
}

#[test]
fn depth_4096_corrects_31_columns_and_not_32() {
    let fresh = Transmission::new(&code(&[223], 4096), 2, 4);
    for strategy in [Strategy::Joint, Strategy::Auto] {
        fresh.clone().with_columns(31).decode(strategy).assert_all_recovered();
        fresh.clone().with_columns(32).decode(strategy).assert_all_failed();
    }
}

#[test]
fn other_fields_reach_the_joint_radius() {
    for (polynomial, n, k, columns) in
        [(0x409, 544, 514, 23), (0x1100b, 300, 280, 15), (0x43, 63, 33, 23)]
    {
        let code = Code::builder().polynomial(polynomial).n(n).k([k]).depth(4).build().unwrap();
        let link = Transmission::new(&code, 20, 5).with_columns(columns);
        link.decode(Strategy::Auto).assert_all_recovered();
        link.decode(Strategy::Rows).assert_all_failed();
    }
}

#[test]
fn erasures_that_differ_from_row_to_row_shorten_the_sequences() {
    // 32, 28 and 22 checks are left, which locate (32 + 28 + 22) / 4 = 20 columns.
    let mut link = Transmission::new(&code(&[223], 3), 100, 6).with_columns(20);
    for frame in 0..link.frames() {
        for (row, count) in [(1, 4), (2, 10)] {
            for column in link.pick_columns(count) {
                link.hit(frame, row, column);
                link.erase(frame, row, column);
            }
        }
    }
    let joint = Options::default().strategy(Strategy::Joint);
    link.decode_with(joint.risk_bits(0)).assert_all_recovered();
    // Now and then only the last row, with its two spare checks, has an error in some column.
    let outcome = link.decode_with(joint);
    assert!(outcome.failed <= 2 && outcome.wrong == 0);
    assert_eq!(outcome.reports.iter().filter(|r| r.lacked_evidence()).count(), outcome.failed);
    link.decode(Strategy::Rows).assert_all_failed();
}

#[test]
fn max_errors_limits_every_decoder() {
    for (errors, strategy) in
        [(5, Strategy::Rows), (5, Strategy::Auto), (20, Strategy::Joint), (20, Strategy::Auto)]
    {
        let link = Transmission::new(&code(&[223], 4), 70, 7).with_low_rank_errors(errors, 8);
        let options = Options::default().strategy(strategy);
        link.decode_with(options.max_errors(errors)).assert_all_recovered();
        link.decode_with(options.max_errors(errors - 1)).assert_all_failed();
    }
}

#[test]
fn a_failed_row_stays_as_received_and_the_others_are_corrected() {
    let mut link = Transmission::new(&code(&[223], 3), 70, 8);
    for frame in 0..link.frames() {
        link.hit_row(frame, 0, 9);
        link.hit_row(frame, 1, 60);
    }
    for strategy in [Strategy::Rows, Strategy::Auto] {
        let outcome = link.decode(strategy);
        for report in outcome.reports.iter() {
            assert_eq!(report.failed_rows().collect::<Vec<_>>(), [1]);
            assert_eq!(report.symbols_corrected(), 9);
        }
        for (position, &byte) in outcome.frames.iter().enumerate() {
            let expected = if position % 3 == 1 { &link.received } else { &link.sent };
            assert_eq!(byte, expected[position]);
        }
    }
}
