//! Mistakes that public decoders have made.

use irs_codec::field::Field;
use irs_codec::{Backend, Code, Decoder, Options, Status, Strategy};

use crate::support::{Outcome, Transmission, code};

/// Enough frames to take the vector path.
const FRAMES: usize = 70;

fn on_every_backend(link: &Transmission) -> impl Iterator<Item = Outcome> {
    let strategies = [Strategy::Rows, Strategy::Joint, Strategy::Auto];
    let options =
        move |backend| strategies.map(|s| Options::default().backend(backend).strategy(s));
    Backend::available().flat_map(options).map(|options| link.decode_with(options))
}

/// With 4 parity symbols, noise often decodes. What comes out must still be a codeword.
#[test]
fn whatever_is_reported_good_is_a_codeword() {
    for depth in [1, 2] {
        let link = Transmission::new(&code(&[251], depth), 400, 1).with_noise();
        let mut good = 0;
        for outcome in on_every_backend(&link) {
            let mut data = Vec::new();
            link.code.extract_data(&outcome.frames, &mut data);
            let codewords = irs_codec::encode(&link.code, &data).unwrap();
            let size = link.code.frame_bytes();
            let frames = outcome.frames.chunks(size).zip(codewords.chunks(size));
            for (report, (frame, codeword)) in outcome.reports.iter().zip(frames) {
                assert_eq!(report.status() != Status::Failed, frame == codeword);
                good += usize::from(frame == codeword);
            }
        }
        assert!(good > 100);
    }
}

/// The syndromes S_i = i · X^i have the shortest register (1 − X · x)².
#[test]
fn a_repeated_root_is_refused() {
    let code = code(&[251], 1);
    let field = code.field();
    let locator = field.pow(2, 100);
    // Errors in the last four columns give any syndromes. These solve for (0, X, 0, X³).
    let target = [0, locator, 0, field.pow(locator, 3)];
    let points: Vec<u16> = (0..4).map(|power| field.pow(2, power)).collect();
    let mut link = Transmission::new(&code, FRAMES, 2);
    for (power, &point) in points.iter().enumerate() {
        let (mut sequence, mut scale) = (target.to_vec(), 1);
        for &other in points.iter().filter(|&&other| other != point) {
            sequence = sequence.windows(2).map(|s| s[1] ^ field.mul(other, s[0])).collect();
            scale = field.mul(scale, point ^ other);
        }
        for frame in 0..FRAMES {
            link.add(link.position(frame, 0, 254 - power), field.div(sequence[0], scale));
        }
    }
    on_every_backend(&link).for_each(|outcome| outcome.assert_all_failed());
}

/// The tail of a full-length codeword looks like one error in the columns that were left out.
#[test]
fn a_root_in_the_padding_is_refused() {
    let mut data = vec![0; 239];
    (data[10], data[100]) = (1, 2);
    let tail = irs_codec::encode(&code(&[239], 1), &data).unwrap().split_off(51);

    let shortened = Code::builder().n(204).k([188]).build().unwrap();
    let mut link = Transmission::new(&shortened, FRAMES, 3);
    link.received = tail.repeat(FRAMES);
    on_every_backend(&link).for_each(|outcome| outcome.assert_all_failed());
    assert!(irs_codec::decode(&code(&[239], 1), &tail).is_err(), "as a short last frame");
}

#[test]
fn erasures_at_the_ends_of_frames() {
    for depth in [1, 3, 64] {
        let mut link = Transmission::new(&code(&[253], depth), FRAMES, 4);
        for frame in 0..FRAMES {
            for (row, column) in [(0, 0), (0, 254), (depth - 1, 0), (depth - 1, 254)] {
                link.hit(frame, row, column);
                link.erase(frame, row, column);
            }
        }
        on_every_backend(&link).for_each(|outcome| outcome.assert_all_recovered());
    }
}

#[test]
fn exactly_as_many_erasures_as_parity_and_one_more() {
    for erasures in [32, 33] {
        let mut link = Transmission::new(&code(&[223], 2), FRAMES, 5);
        for frame in 0..FRAMES {
            for column in link.pick_columns(erasures) {
                link.hit(frame, 1, column);
                link.erase(frame, 1, column);
            }
        }
        for outcome in on_every_backend(&link) {
            assert_eq!((outcome.failed, outcome.wrong), ((erasures - 32) * FRAMES, 0));
        }
    }
}

#[test]
fn an_erased_symbol_that_was_right_is_no_correction() {
    let mut link = Transmission::new(&code(&[223], 2), FRAMES, 6);
    (0..FRAMES).for_each(|frame| link.erase(frame, 0, 7));
    link.hit(0, 0, 8);
    for outcome in on_every_backend(&link) {
        outcome.assert_all_recovered();
        assert_eq!(outcome.reports.get(0).unwrap().columns().collect::<Vec<_>>(), [8]);
        assert!(outcome.reports.iter().skip(1).all(|report| report.status() == Status::Clean));
    }
}

/// A frame of zeros is a codeword, so only its erasures can tell that it was lost.
#[test]
fn a_zeroed_frame_passes_unless_it_is_erased() {
    let mut link = Transmission::new(&code(&[223], 2), FRAMES, 7);
    link.received.fill(0);
    let mut decoder = Decoder::new(&link.code);
    assert!(decoder.decode(&mut link.received).unwrap().all_good());
    link.erased.fill(true);
    on_every_backend(&link).for_each(|outcome| outcome.assert_all_failed());
}

/// The generator's roots are α^(S·(B+i)), with the step S an exponent.
#[test]
fn the_root_step_is_an_exponent() {
    let code = Code::builder().k([249]).first_root(3).root_step(11).build().unwrap();
    let (field, word) = (code.field(), Transmission::new(&code, 1, 8).sent);
    let value_at = |x| word.iter().fold(0, |sum, &symbol| field.mul(sum, x) ^ u16::from(symbol));
    let roots: Vec<u64> = (0..255).filter(|&i| value_at(field.pow(2, 11 * i)) == 0).collect();
    assert!((3..9).all(|i| roots.contains(&i)) && roots.len() < 10, "{roots:?}");
}
