//! The receiver's interface: pieces, pauses, erasures, errors and warnings.

use irs_codec::receive::{
    CCSDS_MARKER, Erasures, Framing, Randomizer, Receiver, TextKind, Warning,
};
use irs_codec::{Backend, Code, Error, Options, Preset};
use rand::prelude::*;

use crate::support::bits::noise;
use crate::support::content::Content;
use crate::support::dice::Dice;
use crate::support::link::{receive, transmit};
use crate::support::thorough::some_of;
use crate::support::{code, random_symbols, rng};

fn plain(code: Code) -> Framing {
    Framing::new(code, &[], Randomizer::None).unwrap()
}

fn warnings(framing: &Framing, input: &[u8]) -> Vec<Warning> {
    receive(framing, Options::default(), input, 1000).summary.warnings
}

/// Codes this weak decode noise all the time, which takes the receiver down all its paths.
#[test]
fn noise_under_tiny_codes_gives_the_same_frames_in_any_pieces() {
    for seed in some_of(0..1500) {
        let rng = &mut rng(seed);
        let (polynomial, mask) =
            *[(0x11d, 0xff), (0x187, 0xff), (0x13, 0x0f), (0x1100b, 0xff)].choose(rng).unwrap();
        let n = if rng.random_bool(0.3) && polynomial < 0x200 {
            mask as usize
        } else {
            rng.random_range(2..12)
        };
        let builder =
            Code::builder().polynomial(polynomial).n(n).first_root(rng.random_range(0..2));
        let code = builder
            .k([n - rng.random_range(1..n.min(9))])
            .depth(rng.random_range(1..4))
            .build()
            .unwrap();
        let is_bytes = mask == 0xff;
        let marker =
            &CCSDS_MARKER[..if is_bytes && rng.random() { rng.random_range(1..=4) } else { 0 }];
        let randomizer =
            if is_bytes && rng.random() { Randomizer::Ccsds } else { Randomizer::None };
        let framing = Framing::new(code.clone(), marker, randomizer).unwrap();

        let mut input = transmit(&framing, &random_symbols(&code, 40 * code.data_bytes(), rng));
        for _ in 0..rng.random_range(0..12) {
            let at = rng.random_range(0..=input.len());
            let replaced = at..input.len().min(at + rng.random_range(0..20));
            let (count, varies) = (rng.random_range(0..30), rng.random_bool(0.7));
            input.splice(
                replaced,
                (0..count).map(|_| if varies { rng.random::<u8>() & mask } else { 0 }),
            );
        }
        let options = Options::default().backend(Backend::Plain);
        let [whole, in_pieces] = [usize::MAX, rng.random_range(1..40)]
            .map(|size| receive(&framing, options, &input, size));
        assert!(whole == in_pieces, "seed {seed}");
    }
}

#[test]
fn a_frame_waits_for_what_follows_it_or_for_a_pause() {
    for (marker, most_waiting) in [(&CCSDS_MARKER[..], 1), (&[], 3)] {
        let framing = Framing::new(code(&[223], 2), marker, Randomizer::None).unwrap();
        let sent = transmit(&framing, &noise(10 * 446, 1));
        let mut receiver = Receiver::new(framing, Options::default()).unwrap();
        assert_eq!(receiver.push(&sent).unwrap().len(), 10 - most_waiting);
        let indices: Vec<u64> =
            receiver.pause().unwrap().iter().map(|frame| frame.index()).collect();
        assert_eq!(indices, (10 - most_waiting as u64..10).collect::<Vec<_>>());
        let (last_frames, summary) = receiver.finish().unwrap();
        assert_eq!((last_frames.len(), summary.clean, summary.bytes), (0, 10, sent.len() as u64));
    }
}

#[test]
fn pauses_do_not_let_a_shifted_stream_through() {
    let (framing, data) = (plain(code(&[223], 1)), noise(30 * 223, 2));
    let input = [b"x", &transmit(&framing, &data)[..]].concat();
    let (mut receiver, mut received) =
        (Receiver::new(framing, Options::default()).unwrap(), Vec::<u8>::new());
    for piece in input.chunks(255) {
        received.extend(receiver.push(piece).unwrap().iter().flat_map(|frame| frame.data()));
        received.extend(receiver.pause().unwrap().iter().flat_map(|frame| frame.data()));
    }
    received.extend(receiver.finish().unwrap().0.iter().flat_map(|frame| frame.data()));
    assert!(received == data);
}

#[test]
fn erasures_still_count_in_the_input_after_a_slip() {
    let (framing, data) = (plain(code(&[223], 1)), noise(20 * 223, 3));
    let mut input = [&noise(77, 4)[..], &transmit(&framing, &data)].concat();
    input[3000..3030].fill(0);
    let erasures: Erasures = std::iter::once(3000..3030).collect();
    let mut receiver = Receiver::with_erasures(framing, Options::default(), erasures).unwrap();
    let mut received: Vec<u8> =
        receiver.push(&input).unwrap().iter().flat_map(|f| f.data()).copied().collect();
    received.extend(receiver.finish().unwrap().0.iter().flat_map(|frame| frame.data()));
    assert!(received == data);
}

#[test]
fn a_receiver_takes_no_input_after_an_error() {
    let code = Code::builder().polynomial(0x13).k([9]).build().unwrap();
    let mut receiver = Receiver::new(plain(code), Options::default()).unwrap();
    assert!(matches!(receiver.push(&[77; 15]), Err(Error::SymbolOutsideField { offset: 0, .. })));
    assert!(matches!(receiver.push(&[0; 15]), Err(Error::ReceiverStopped)));
}

#[test]
fn more_parity_than_named_is_noticed_and_measured() {
    let ccsds = |preset| Code::preset(preset).depth(2).build().unwrap();
    let cases = [
        (code(&[223], 1), code(&[239], 1), vec![223], 0),
        (code(&[222], 5), code(&[223], 5), vec![222], 0),
        (code(&[215, 223, 231], 6), code(&[231], 6), vec![215, 223, 231], 0),
        (ccsds(Preset::Ccsds), ccsds(Preset::CcsdsE8), vec![223], 112),
    ];
    for (true_code, named, true_k, true_root) in cases {
        let sent = transmit(&plain(true_code.clone()), &noise(5000, 5));
        let is_right = |warnings: &[Warning]| matches!(warnings, [Warning::MoreParity { k, first_root, .. }] if (k, *first_root) == (&true_k, true_root));
        assert!(is_right(&warnings(&plain(named), &sent)), "{true_k:?}");
        assert_eq!(warnings(&plain(true_code), &sent), []);
    }
}

#[test]
fn a_randomiser_too_many_or_too_few_is_noticed_by_the_data() {
    let code = Code::preset(Preset::Ccsds).depth(4).build().unwrap();
    let framing = |randomizer| Framing::new(code.clone(), &CCSDS_MARKER, randomizer).unwrap();
    for content in [Content::Random, Content::Text, Content::Sparse] {
        let mut data = content.generate(&code, 7, &mut Dice::new("randomiser", 6));
        if content == Content::Random {
            // A frame counter is all that such data needs.
            data.chunks_mut(892).zip(40..).for_each(|(frame, count)| frame[4] = count);
        }
        for (right, wrong) in
            [(Randomizer::None, Randomizer::Ccsds), (Randomizer::Ccsds, Randomizer::None)]
        {
            let sent = transmit(&framing(right), &data);
            let found = warnings(&framing(wrong), &sent);
            assert!(
                matches!(found[..], [Warning::OtherRandomizer { randomizer, .. }] if randomizer == right),
                "{content:?}"
            );
            assert_eq!(warnings(&framing(right), &sent), []);
        }
    }
}

#[test]
fn text_is_told_from_codewords_of_text() {
    let framing = plain(code(&[253], 1));
    let hex = hex::encode(noise(255, 7));
    let utf16: Vec<u8> = hex.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let decimal = format!("{:?}\n", noise(255, 8));
    let prose = "This is plain prose, and no codeword. ".repeat(40);
    let cases = [
        (hex.as_bytes(), TextKind::Hex),
        (&utf16, TextKind::Hex),
        (decimal.as_bytes(), TextKind::Decimal),
        (prose.as_bytes(), TextKind::Other),
    ];
    for (text, expected) in cases {
        assert!(
            matches!(warnings(&framing, text)[..], [Warning::Text { kind, .. }, ..] if kind == expected)
        );
        let mut sent = transmit(&framing, text);
        sent[3] ^= 1;
        assert_eq!(warnings(&framing, &sent), []);
    }
}

#[test]
fn a_change_of_randomiser_or_parity_is_noticed_anywhere() {
    let framing =
        |k, depth, randomizer| Framing::new(code(&[k], depth), &CCSDS_MARKER, randomizer).unwrap();
    let changes = [
        // The frames decode under either randomiser, or not under the other one.
        (4, 223, Randomizer::None, Content::Text),
        (4, 223, Randomizer::None, Content::Telemetry),
        (3, 223, Randomizer::None, Content::Random),
        (2, 215, Randomizer::Ccsds, Content::Random),
        (2, 239, Randomizer::Ccsds, Content::Random),
    ];
    for (depth, k, randomizer, content) in changes {
        let (named, other) =
            (framing(223, depth, Randomizer::Ccsds), framing(k, depth, randomizer));
        let dice = &mut Dice::new("changes", 0);
        let mut part = |framing: &Framing, frames| {
            framing.encode(&content.generate(framing.code(), frames, dice)).unwrap()
        };
        for [before, changed, after] in [[40, 10, 0], [1500, 60, 900], [700, 0, 0]] {
            let input = [part(&named, before), part(&other, changed), part(&named, after)].concat();
            let is_at_change = |frame: u64| (before..before + changed).contains(&(frame as usize));
            match warnings(&named, &input)[..] {
                [Warning::FramingChanges { frame, .. }] if is_at_change(frame) => (),
                [] if changed == 0 => (),
                ref found => panic!("{depth} {k} {content:?} after {before}: {found:?}"),
            }
        }
    }
}

#[test]
fn the_same_correction_in_every_frame_is_noticed_and_a_dead_column_is_not() {
    let framing = Framing::cadu(code(&[223], 4));
    let sent = framing.encode(&noise(20 * 892, 9)).unwrap();
    let damaged = |error: &dyn Fn(usize) -> u8| {
        let is_hit = |at: usize| (104..110).contains(&(at % 1024));
        Vec::from_iter(
            sent.iter()
                .enumerate()
                .map(|(at, byte)| if is_hit(at) { byte ^ error(at) } else { *byte }),
        )
    };
    assert!(matches!(
        warnings(&framing, &damaged(&|_| 0x5a))[..],
        [Warning::SameCorrection { bytes: 6, .. }]
    ));
    assert_eq!(warnings(&framing, &damaged(&|at| noise(1, at as u64)[0])), []);
}

#[test]
fn bytes_that_are_made_up_without_a_marker_get_a_warning() {
    let (framing, data) = (plain(code(&[223], 2)), noise(10 * 446, 10));
    let mut input = transmit(&framing, &data);
    input.drain(2200..2203);
    let reception = receive(&framing, Options::default(), &input, 1000);
    assert!(reception.good().flatten().eq(&data));
    assert!(matches!(reception.summary.warnings[..], [Warning::MissingBytes { bytes: 3, .. }]));
}

#[test]
fn files_that_were_joined_come_out_joined() {
    let (framing, parts) = (plain(code(&[223], 2)), [noise(2000, 11), noise(3000, 12)]);
    let input = parts.each_ref().map(|part| transmit(&framing, part)).concat();
    assert!(
        receive(&framing, Options::default(), &input, 1000).good().flatten().eq(&parts.concat())
    );
}

#[test]
fn lost_frames_keep_their_places_however_many_they_are() {
    for marker in [&CCSDS_MARKER[..], &[]] {
        let (framing, data) = (
            Framing::new(code(&[223], 1), marker, Randomizer::None).unwrap(),
            noise(7000 * 223, 13),
        );
        let (mut input, record) = (transmit(&framing, &data), framing.record_bytes());
        input[5 * record..6990 * record].copy_from_slice(&noise(6985 * record, 14));
        let frames = receive(&framing, Options::default(), &input, 100_000).frames;
        let is_in_place = |index: usize| {
            frames[index].is_good && frames[index].data == data[index * 223..][..223]
        };
        assert!(frames.len() == 7000 && (0..5).chain(6990..7000).all(is_in_place));
    }
}
