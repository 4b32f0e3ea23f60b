//! Each row needs evidence of its own, and the limit suits the code.

use irs_codec::{Code, Options, Status, Strategy};

use crate::support::grid::cells::code_with_parity;
use crate::support::{Outcome, Transmission, code};

fn unchecked(outcome: &Outcome) -> usize {
    outcome.reports.iter().filter(|report| report.is_unchecked()).count()
}

/// In each frame, hits the symbols at these positions in stored order.
fn with_errors_at(
    mut link: Transmission,
    positions: impl Iterator<Item = usize> + Clone,
) -> Transmission {
    let depth = link.code.depth();
    for frame in 0..link.frames() {
        positions.clone().for_each(|position| link.hit(frame, position % depth, position / depth));
    }
    link
}

/// Eight bursts fill 24 columns of the strong rows. Each starts a symbol earlier, in the weak row.
#[test]
fn a_row_without_a_spare_check_does_not_pass_under_bursts() {
    let link = Transmission::new(&code(&[215, 223, 231], 3), 100, 1);
    let link = with_errors_at(link, (1..9).flat_map(|burst| 60 * burst - 1..60 * burst + 9));
    link.decode(Strategy::Auto).assert_all_failed();
    let trusting = link.decode(Strategy::Joint);
    assert_eq!((trusting.wrong, unchecked(&trusting)), (100, 100), "the trap must be real");
}

#[test]
fn only_frames_without_a_spare_check_are_unchecked() {
    for (columns, is_unchecked) in [(12, false), (23, false), (24, true)] {
        let link = Transmission::new(&code(&[215, 223, 231], 3), 200, 2).with_columns(columns);
        for strategy in [Strategy::Auto, Strategy::Joint] {
            let outcome = link.decode(strategy);
            assert!(outcome.failed <= 3 && outcome.wrong == 0);
            assert_eq!(unchecked(&outcome), usize::from(is_unchecked) * (200 - outcome.failed));
        }
    }
    for (depth, erasures) in [(3, 31), (3, 32), (70, 31), (70, 32)] {
        let link = Transmission::new(&code(&[223], depth), 20, 3).with_erased_columns(erasures);
        for strategy in [Strategy::Auto, Strategy::Joint, Strategy::Rows] {
            assert_eq!(unchecked(&link.decode(strategy)), 20 * (erasures - 31));
        }
    }
}

/// The strong rows are rescued. The weak one has too many errors, and often miscorrects.
#[test]
fn a_row_that_decoded_alone_needs_evidence_in_a_rescued_frame() {
    let link = Transmission::new(&code(&[223, 223, 251], 3), 200, 4).with_columns(19);
    let outcome = link.decode(Strategy::Auto);
    outcome.assert_all_failed();
    assert!(outcome.reports.iter().all(|report| report.failed_rows().eq([2])));
    let weak_row = |frames: &[u8]| Vec::from_iter(frames.iter().skip(2).step_by(3).copied());
    assert!(weak_row(&outcome.frames) == weak_row(&link.received));
    assert!(link.decode_with(Options::default().risk_bits(0)).wrong > 70, "the trap must be real");
}

/// Its two errors have next to no evidence by themselves, but lie in two bursts.
#[test]
fn a_weak_row_passes_where_its_neighbours_foretell_its_errors() {
    let link = Transmission::new(&code(&[223, 223, 251, 223, 223, 223], 6), 50, 5);
    let in_last_rows = (10..28).flat_map(|burst| 30 * burst + 4..30 * burst + 6);
    let link = with_errors_at(link, (30..36).chain(60..66).chain(in_last_rows));
    link.decode(Strategy::Rows).assert_all_failed();
    link.decode(Strategy::Auto).assert_all_recovered();
}

#[test]
fn a_weak_classic_answer_yields_to_the_columns_of_the_other_rows() {
    let cases: [(u32, usize, &[usize], usize, usize); 4] = [
        (8, 255, &[32, 8], 2, 5),
        (8, 255, &[4], 6, 3),
        (8, 255, &[20, 4, 20, 20, 20], 5, 3),
        (6, 63, &[24, 10], 2, 6),
    ];
    for (bits, n, parity, depth, columns) in cases {
        let code = code_with_parity(bits, n, parity, depth);
        let link = Transmission::new(&code, 2000, 6).with_columns(columns);
        assert!(link.decode(Strategy::Rows).wrong > 5, "the trap must be real");
        let outcome = link.decode(Strategy::Auto);
        assert!(outcome.wrong == 0 && outcome.failed <= 20, "{parity:?}: {} lost", outcome.failed);
    }
}

#[test]
fn independent_errors_within_the_radius_keep_their_classic_answers() {
    let cases: [(&[usize], &[usize]); 4] = [
        (&[223, 247], &[5, 4]),
        (&[223, 251], &[3, 2]),
        (&[251; 6], &[2; 6]),
        (&[223, 223, 253], &[1, 1, 1]),
    ];
    for (k, errors) in cases {
        let mut link = Transmission::new(&code(k, k.len()), 3000, 7);
        for frame in 0..link.frames() {
            errors.iter().enumerate().for_each(|(row, &count)| link.hit_row(frame, row, count));
        }
        link.decode(Strategy::Auto).assert_all_recovered();
    }
}

#[test]
fn small_codes_reach_their_joint_radius_unless_a_high_limit_is_named() {
    for (n, k, depth, columns) in [(255, 247, 4, 6), (255, 239, 3, 12), (20, 17, 4, 2)] {
        let code = Code::builder().n(n).k([k]).depth(depth).build().unwrap();
        assert_eq!((code.default_radius(), code.joint_radius()), (columns, columns));
        let link = Transmission::new(&code, 1000, 8).with_columns(columns);
        let outcome = link.decode(Strategy::Auto);
        assert!(outcome.failed <= 10 && outcome.wrong == 0, "{} lost", outcome.failed);
        let strict = link.decode_with(Options::default().risk_bits(Options::DEFAULT_RISK_BITS));
        assert!(strict.reports.iter().filter(|report| report.lacked_evidence()).count() > 900);
    }
}

#[test]
fn the_default_limit_is_the_classic_evidence_of_the_weakest_row() {
    // 12 errors leave 96 bits of checks, and their columns take log2 C(255, 12) = 66.7 to name.
    let limits =
        [&[223][..], &[215, 223, 231], &[239], &[253]].map(|k| code(k, 3).default_risk_bits());
    assert_eq!(limits, [32, 29, 16, 16]);
    // Sixteen erased columns leave rows of RS(255,223) as weak as those of RS(255,239).
    let mut link = Transmission::new(&code(&[223], 3), 100, 9);
    for frame in 0..link.frames() {
        for (index, column) in link.pick_columns(28).into_iter().enumerate() {
            link.kill_column(frame, column);
            (0..3).filter(|_| index < 16).for_each(|row| link.erase(frame, row, column));
        }
    }
    assert!(link.decode(Strategy::Auto).failed <= 2);
    link.decode_with(Options::default().risk_bits(32)).assert_all_failed();
}

#[test]
fn the_default_radius_stops_where_the_evidence_does() {
    let cases: [(&[usize], _, _); 6] = [
        (&[223], 1, 16),
        (&[223], 5, 26),
        (&[223], 4096, 31),
        (&[215, 223, 231], 3, 24),
        (&[223, 239], 2, 13),
        (&[251], 4, 2),
    ];
    for (k, depth, radius) in cases {
        let code = code(k, depth);
        assert_eq!(code.default_radius(), radius, "{k:?}");
        let link = Transmission::new(&code, 1000 / depth + 1, 10).with_columns(radius + 1);
        let outcome = link.decode(Strategy::Auto);
        assert!(100 * (outcome.failed + outcome.wrong) > link.frames(), "{k:?}");
    }
}

/// Each row can be decoded only from the errors of the one after it.
#[test]
fn the_ladder_goes_on_for_as_many_rounds_as_it_takes() {
    const DEPTH: usize = 400;
    let mut link = Transmission::new(&code(&[223], DEPTH), 1, 11);
    let mut columns = link.pick_columns(15);
    for row in (1..DEPTH - 1).rev() {
        columns.iter().for_each(|&column| link.hit(0, row, column));
        // One locator for two rows reaches 21 columns, and these have 23 between them.
        let new = link.pick_columns(40).into_iter().filter(|column| !columns.contains(column));
        let new: Vec<usize> = new.take(4).collect();
        columns.splice(..columns.len() - 15, []);
        columns.extend(new);
    }
    // Noise in the first row keeps the forecasts from running forward.
    link.hit_row(0, 0, 100);
    let outcome = link.decode(Strategy::Auto);
    let report = outcome.reports.get(0).unwrap();
    assert_eq!((report.status(), report.failed_rows().collect()), (Status::Failed, vec![0]));
}
