//! The vector path finishes the frames that it is made for. The ladder would give the same results,
//! so no other test would notice if it did not.

use irs_codec::{Decoder, Options, Strategy};

use super::transmission::{Transmission, code};
use super::vector_backends;

/// The frames fill the widest lanes.
fn link(k: &[usize], depth: usize) -> Transmission {
    Transmission::new(&code(k, depth), if depth < 64 { 64 } else { 3 }, 7)
}

#[track_caller]
fn assert_finished(link: &Transmission, strategy: Strategy) {
    for backend in vector_backends() {
        let options = Options::default().strategy(strategy).backend(backend);
        let mut decoder = Decoder::with_options(&link.code, options).unwrap();
        let mut frames = link.received.clone();
        assert!(decoder.decode_with_erasures(&mut frames, &link.erased).unwrap().all_good());
        assert!(frames == link.sent);
        assert_eq!(decoder.left_to_the_ladder(), 0, "{backend} {strategy} {:?}", link.code);
    }
}

#[test]
fn rows_within_their_radius() {
    for (depth, errors) in [1, 5, 70].into_iter().flat_map(|d| [0, 1, 2, 16].map(|e| (d, e))) {
        for strategy in [Strategy::Auto, Strategy::Rows, Strategy::Power] {
            assert_finished(&link(&[223], depth).with_row_errors(errors), strategy);
        }
    }
}

#[test]
fn whole_columns_past_the_classic_radius() {
    let cases: [(&[usize], _, _); 4] =
        [(&[223], 5, 25), (&[223], 2, 17), (&[215, 223, 231], 3, 20), (&[223], 70, 31)];
    for (k, depth, columns) in cases {
        for strategy in [Strategy::Auto, Strategy::Joint] {
            assert_finished(&link(k, depth).with_columns(columns), strategy);
        }
    }
}

#[test]
fn erased_columns() {
    for depth in [1, 5, 70] {
        assert_finished(&link(&[223], depth).with_erased_columns(32), Strategy::Auto);
        let both = link(&[223], depth).with_erased_columns(16).with_row_errors(8);
        assert_finished(&both, Strategy::Auto);
    }
    assert_finished(&link(&[223], 70).with_erased_columns(8).with_columns(20), Strategy::Auto);
}

#[test]
fn failed_rows_where_no_other_rung_follows() {
    for depth in [5, 70] {
        let link = link(&[223], depth).with_noise();
        for backend in vector_backends() {
            let options = Options::default().strategy(Strategy::Rows).backend(backend);
            let mut decoder = Decoder::with_options(&link.code, options).unwrap();
            assert!(!decoder.decode(&mut link.received.clone()).unwrap().all_good());
            assert_eq!(decoder.left_to_the_ladder(), 0, "{backend}");
        }
    }
}
