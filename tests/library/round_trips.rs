//! Any data comes back as it was, in any field and at any length.

use irs_codec::field::BinaryField;
use irs_codec::{Code, Decoder, Error, Status, Strategy};
use rand::prelude::*;

use crate::support::{Transmission, code, random_symbols, rng};

#[test]
fn every_symbol_size_corrects_errors_and_erasures_within_the_distance() {
    let mut rng = rng(1);
    for degree in (2..=16).flat_map(|degree| [degree; 4]) {
        let polynomial = BinaryField::of_degree(degree).unwrap().polynomial();
        let period = (1 << degree) - 1;
        let n = rng.random_range(2..=period.min(300));
        let k: Vec<usize> = (0..3).map(|_| rng.random_range(1..n)).collect();
        let builder = Code::builder().polynomial(polynomial).n(n).k(k.clone()).depth(4);
        let code = builder.first_root(rng.random_range(0..period)).root_step(2).build().unwrap();

        let mut link = Transmission::new(&code, 6, degree.into());
        for (frame, row) in (0..6).flat_map(|frame| (0..4).map(move |row| (frame, row))) {
            let parity = n - k[row % 3];
            let erasures = rng.random_range(0..=parity);
            let columns = link.pick_columns(erasures + (parity - erasures) / 2);
            columns.iter().for_each(|&column| link.hit(frame, row, column));
            columns[..erasures].iter().for_each(|&column| link.erase(frame, row, column));
        }
        link.decode(Strategy::Rows).assert_all_recovered();
        link.decode(Strategy::Auto).assert_all_recovered();
    }
}

#[test]
fn every_length_comes_back_exactly() {
    for polynomial in [0x13, 0x11d, 0x409] {
        let code = Code::builder().polynomial(polynomial).n(13).k([3, 9, 6]).build().unwrap();
        let parity_bytes = code.frame_bytes() - code.data_bytes();
        for length in (0..=3 * code.data_bytes()).step_by(code.symbol_bytes()) {
            let data = random_symbols(&code, length, &mut rng(length as u64));
            let mut frames = irs_codec::encode(&code, &data).unwrap();
            assert_eq!(frames.len(), length + length.div_ceil(code.data_bytes()) * parity_bytes);
            if let Some(byte) = frames.iter_mut().nth_back(2 * code.symbol_bytes() - 1) {
                *byte ^= 5;
            }
            assert_eq!(irs_codec::decode(&code, &frames).unwrap(), data);
        }
    }
}

/// The example in the README of Python's `reedsolo`.
#[test]
fn a_short_frame_matches_reedsolo() {
    let frames = irs_codec::encode(&code(&[245], 1), b"hello world").unwrap();
    assert_eq!(frames, b"hello world\xed%T\xc4\xfd\xfd\x89\xf3\xa8\xaa");
}

#[test]
fn a_cut_off_frame_fails_and_the_others_do_not() {
    let link = Transmission::new(&code(&[223], 2), 3, 2);
    for kept in [1, 64, 65, 300, 509] {
        let mut frames = link.sent[..2 * 510 + kept].to_vec();
        let error = irs_codec::decode(&link.code, &frames).unwrap_err();
        assert!(matches!(error, Error::Uncorrectable { lost: 1, frames: 3, first: 2, .. }));
        let mut decoder = Decoder::new(&link.code);
        let statuses: Vec<_> =
            decoder.decode(&mut frames).unwrap().iter().map(|r| r.status()).collect();
        assert_eq!(statuses, [Status::Clean, Status::Clean, Status::Failed]);
    }
}

#[test]
fn a_decoder_forgets_one_call_before_the_next() {
    let code = code(&[223], 3);
    let mut decoder = Decoder::new(&code);
    let mut hopeless = Transmission::new(&code, 9, 3).with_noise();
    assert!(!decoder.decode(&mut hopeless.received).unwrap().all_good());
    for report in decoder.decode(&mut hopeless.sent).unwrap().iter() {
        assert_eq!(report.status(), Status::Clean);
        assert_eq!(report.failed_rows().count() + report.columns().count(), 0);
    }
}

/// A thread keeps its decoder from one call to the next.
#[test]
fn one_call_carries_nothing_over_from_other_codes_or_lost_frames() {
    let links = [(223, 1), (239, 1), (223, 5)]
        .map(|(k, depth)| Transmission::new(&code(&[k], depth), 2, 5));
    for index in [0, 0, 1, 0, 2, 2, 1] {
        let link = links[index].clone().with_row_errors(5);
        assert_eq!(irs_codec::decode(&link.code, &link.received).unwrap(), link.data);
        assert!(irs_codec::decode(&link.code, &link.clone().with_noise().received).is_err());
        assert_eq!(irs_codec::decode(&link.code, &link.sent).unwrap(), link.data);
    }
}
