//! The vector path finishes the frames that it is made for. The ladder would give the same results,
//! so no other test would notice if it did not.

use irs_codec::{Code, Decoder, Options, Strategy};

use super::grid::cells::code_with_parity;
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

/// The weakest row has one spare check, or none.
#[test]
fn mixed_rates_at_the_edge_of_their_radius() {
    for (depth, columns) in [(3, 23), (6, 24), (69, 24)] {
        let mut link = link(&[215, 223, 231], depth);
        for frame in 0..link.frames() {
            for column in link.pick_columns(columns) {
                (0..depth).for_each(|row| link.hit(frame, row, column));
            }
        }
        assert_finished(&link, Strategy::Auto);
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
fn other_symbol_sizes() {
    for (polynomial, n, k, depth) in
        [(0x25, 31, 23, 1), (0x409, 544, 514, 3), (0x1100b, 99, 90, 70)]
    {
        let code = Code::builder().polynomial(polynomial).n(n).k([k]).depth(depth).build().unwrap();
        let link = Transmission::new(&code, 9, 7).with_row_errors((n - k) / 2);
        assert_finished(&link, Strategy::Auto);
    }
}

#[test]
fn columns_and_erasures_with_other_symbol_sizes() {
    for (bits, n, parity, columns) in [(5, 31, 12, 7), (10, 300, 20, 13), (16, 99, 12, 8)] {
        let link = || Transmission::new(&code_with_parity(bits, n, &[parity], 3), 64, 7);
        assert_finished(&link().with_columns(columns), Strategy::Auto);
        assert_finished(&link().with_erased_columns(4).with_row_errors(3), Strategy::Auto);
    }
}

/// With so little parity, bounds on the evidence do not suffice, and classic answers may be weak.
#[test]
fn answers_that_must_be_weighed() {
    for (k, depth, columns) in [(239, 3, 10), (247, 5, 4), (247, 5, 5)] {
        assert_finished(&link(&[k], depth).with_columns(columns), Strategy::Auto);
    }
}

#[test]
fn a_short_last_frame() {
    let code = code(&[223], 70);
    let mut link = Transmission::new(&code, 0, 7);
    link.sent = irs_codec::encode(&code, &vec![7; 100 * 70]).unwrap();
    link.received.clone_from(&link.sent);
    link.erased.resize(link.sent.len(), false);
    (0..70 * 16).for_each(|position| link.hit(0, position % 70, position / 70));
    assert_finished(&link, Strategy::Auto);
}

#[test]
fn one_row_a_call() {
    for (k, errors) in [(223, 16), (223, 1), (239, 8), (250, 2)] {
        let link = Transmission::new(&code(&[k], 1), 1, 7).with_row_errors(errors);
        assert_finished(&link, Strategy::Auto);
    }
}

#[test]
fn noise() {
    for depth in [1, 5, 70] {
        let link = Transmission::new(&code(&[223], depth), 32, 7).with_noise();
        for strategy in [Strategy::Auto, Strategy::Rows, Strategy::Power] {
            for backend in vector_backends() {
                let options = Options::default().strategy(strategy).backend(backend);
                let mut decoder = Decoder::with_options(&link.code, options).unwrap();
                let reports = decoder.decode(&mut link.received.clone()).unwrap();
                assert!(reports.iter().all(|report| report.failed_rows().count() == depth));
                assert_eq!(decoder.left_to_the_ladder(), 0, "{backend} {strategy}");
            }
        }
    }
}
