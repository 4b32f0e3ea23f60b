//! Damage that random tests hardly ever give, made to reach one guard of the vector path each.

use irs_codec::{Code, Options};
use rand::prelude::*;

use super::equality::assert_backends_agree;
use super::transmission::Transmission;

fn short_code(n: usize, k: usize, depth: usize) -> Code {
    Code::builder().n(n).k([k]).depth(depth).build().unwrap()
}

/// The codeword of least weight that is zero before its last data symbol. Some of its symbols as
/// errors look like the others to the classic decoder.
fn generator(n: usize, k: usize) -> Vec<u8> {
    let mut unit = vec![0; k];
    unit[k - 1] = 1;
    irs_codec::encode(&short_code(n, k, 1), &unit).unwrap()
}

/// In each frame, hits `count` columns from the last data column on. The rows that `pick` names
/// get the generator's symbols as errors.
fn with_miscorrections(
    mut link: Transmission,
    count: usize,
    pick: impl Fn(usize, &mut SmallRng) -> std::ops::Range<usize>,
) -> Transmission {
    let (depth, k) = (link.code.depth(), link.code.k()[0]);
    let generator = generator(link.code.n(), k);
    for frame in 0..link.frames() {
        let alike = pick(frame, &mut link.rng);
        for (row, column) in (0..depth).flat_map(|row| (k - 1..).take(count).map(move |j| (row, j)))
        {
            let error =
                if alike.contains(&row) { generator[column].into() } else { link.nonzero() };
            link.add(link.position(frame, row, column), error);
        }
    }
    link
}

/// The joint answer replaces the classic ones, wherever they lie and however many agree.
#[test]
fn deep_frames_with_neighbours_that_miscorrect_alike() {
    let link = Transmission::new(&short_code(14, 10, 130), 40, 4);
    let link = with_miscorrections(link, 3, |frame, rng| {
        let first = rng.random_range(0..100);
        first..first + 1 + frame % 30
    });
    for risk_bits in [0, 1, 8, 16, 32, 64, 200] {
        assert_backends_agree(&link, Options::default().risk_bits(risk_bits));
    }
}

/// The classic answer has much evidence, and the joint one replaces it all the same.
#[test]
fn shallow_frames_with_a_row_that_miscorrects_convincingly() {
    let link = Transmission::new(&short_code(30, 18, 12), 64, 5);
    let link = with_miscorrections(link, 10, |frame, _| frame % 12..frame % 12 + 1);
    for risk_bits in [0, 8, 16, 32] {
        assert_backends_agree(&link, Options::default().risk_bits(risk_bits));
    }
}

/// Each of the first rows lacks one error, so only the later ones exceed the limit.
#[test]
fn deep_frames_whose_first_rows_keep_to_the_limit_on_errors() {
    let mut link = Transmission::new(&short_code(60, 40, 130), 4, 6);
    for frame in 0..link.frames() {
        let columns = link.pick_columns(12);
        for (row, index) in (0..130).flat_map(|row| (0..12).map(move |index| (row, index))) {
            if row >= 64 || index != row % 12 {
                link.hit(frame, row, columns[index]);
            }
        }
    }
    assert_backends_agree(&link, Options::default().max_errors(11));
}

/// Taken for errors, the erased symbols of all rows would fill far too many columns.
#[test]
fn deep_frames_whose_rows_all_fail_and_have_erasures_of_their_own() {
    let mut link = Transmission::new(&short_code(60, 40, 70), 24, 7).with_columns(11);
    for (frame, row) in (0..24).flat_map(|frame| (0..70).map(move |row| (frame, row))) {
        for column in link.pick_columns(5) {
            link.hit(frame, row, column);
            link.erase(frame, row, column);
        }
    }
    assert_backends_agree(&link, Options::default());
}

/// Each run of 64 rows has errors of rank one, and only all the runs together locate them.
#[test]
fn deep_frames_whose_errors_differ_only_between_distant_rows() {
    let mut link = Transmission::new(&short_code(60, 40, 256), 8, 8);
    for frame in 0..link.frames() {
        let columns = link.pick_columns(12);
        for (first, &column) in
            (0..256).step_by(64).flat_map(|i| columns.iter().map(move |j| (i, j)))
        {
            let error = link.nonzero();
            (first..first + 64).for_each(|row| link.add(link.position(frame, row, column), error));
        }
    }
    assert_backends_agree(&link, Options::default());
}
