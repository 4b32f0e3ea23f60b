//! Packets and punctured codes, from transmitters that share no code with the receiver.

use irs_codec::receive::{Doubt, Framing, Receiver, SignalFormat, Warning};
use irs_codec::spec::Spec;
use irs_codec::{Link, Options, Strategy};
use rand::prelude::*;

use crate::support::air::{self, PACKET_LINKS, PUNCTURED};
use crate::support::link::{Reception, receive};
use crate::support::rng;
use crate::support::soft::{TURNS, store, turn};
use crate::support::thorough::some_of;

const S8: SignalFormat = SignalFormat::S8;

fn framing(name: &str, format: SignalFormat) -> Framing {
    let flags = format!("--code ccsds --depth 4 --cadu --inner {name} --input-format {format}");
    Link::named(name).map_or_else(
        |_| Spec::parse(&flags).unwrap().build().unwrap(),
        |link| link.framing(format).unwrap(),
    )
}

fn hear(name: &str, values: &[f32]) -> Reception {
    receive(&framing(name, S8), Options::default(), &store(values, S8, 32.0), 1 << 20)
}

fn good(reception: &Reception) -> Vec<Vec<u8>> {
    reception.frames.iter().filter(|frame| frame.is_good).map(|frame| frame.data.clone()).collect()
}

/// The number of good frames, which must be some of those that were sent, in their order.
#[track_caller]
fn count_right(reception: &Reception, sent: &[Vec<u8>]) -> usize {
    let (good, mut sent) = (good(reception), sent.iter());
    assert!(good.iter().all(|data| sent.any(|own| own == data)), "a wrong frame");
    good.len()
}

#[test]
fn packets_come_out_from_values_and_bits_in_either_polarity() {
    for link in PACKET_LINKS {
        let rng = &mut rng(1);
        let sent = air::payloads(link, 30, rng);
        let mut values = air::noisy(link, &air::packets(link, &sent, rng), 12.0, rng);
        values.iter_mut().for_each(|value| *value = -*value);
        let upright = air::noisy(link, &air::packets(link, &sent, rng), 12.0, rng);
        let values = [upright, values].concat();
        for format in [S8, SignalFormat::F32, SignalFormat::Binary] {
            let reception = receive(
                &framing(link, format),
                Options::default(),
                &store(&values, format, 32.0),
                1 << 20,
            );
            assert!(good(&reception) == [&sent[..], &sent].concat(), "{link} as {format}");
            let summary = reception.summary;
            assert_eq!(
                (summary.frames, summary.inverted, summary.warnings),
                (60, 30, vec![]),
                "{link}"
            );
        }
    }
}

#[test]
fn the_library_sends_what_the_transmitters_do() {
    let rng = &mut rng(2);
    for link in [
        "ax100",
        "u482c",
        "usp",
        "ao40",
        "ao40-short",
        "metop",
        "ccsds-2/3",
        "ccsds-5/6",
        "ccsds-7/8",
        "ccsds",
    ] {
        let is_packet = PACKET_LINKS.contains(&link);
        let data = if is_packet { air::payloads(link, 1, rng) } else { air::frames(3, rng) };
        let expected =
            if is_packet { air::packet(link, &data[0]) } else { air::stream(link, &data) };
        let bits = framing(link, SignalFormat::Bits).encode(&data.concat()).unwrap();
        let differing =
            expected.iter().zip(&bits).filter(|&(&value, &bit)| (value > 0.0) != (bit == 1));
        // The spare bits may have any value.
        let spare = match link {
            "ao40" => 3,
            "ao40-short" => 28,
            _ => 0,
        };
        assert_eq!(differing.count(), spare, "{link}");
        assert!((0..16).contains(&(bits.len() - expected.len())), "{link}");
    }
    assert!(framing("usp", SignalFormat::Binary).encode(&[1; 100]).is_err());
}

#[test]
fn weak_signals_give_the_frames_that_a_classic_receiver_loses() {
    let cases = [
        ("ccsds-3/4", 3.0, 200),
        ("ccsds-2/3", 2.6, 200),
        ("ccsds-5/6", 3.7, 200),
        ("ccsds-7/8", 4.2, 200),
        ("metop", 3.0, 200),
        ("usp", 2.0, 187),
        ("ao40", 2.0, 200),
    ];
    for (name, decibels, figure) in some_of(cases) {
        let rng = &mut rng(3);
        let (sent, values) = if PACKET_LINKS.contains(&name) {
            let mut sent = air::payloads(name, 600, rng);
            sent.retain(|data| data.len() > 200);
            (sent[..200].to_vec(), air::packets(name, &sent[..200], rng))
        } else {
            let sent = air::frames(200, rng);
            (sent.clone(), [vec![0.0; 12_346], air::stream(name, &sent)].concat())
        };
        let input = store(&air::noisy(name, &values, decibels, rng), S8, 32.0);
        let [classic, auto] = [Strategy::Rows, Strategy::Auto].map(|strategy| {
            count_right(
                &receive(
                    &framing(name, S8),
                    Options::default().strategy(strategy),
                    &input,
                    1 << 20,
                ),
                &sent,
            )
        });
        assert!(100 * auto >= 96 * figure && classic + 10 < auto, "{name}: {classic} and {auto}");
    }
}

#[test]
fn a_punctured_code_is_found_in_any_phase_and_again_after_a_slip_or_a_turn() {
    let cases = (0..TURNS).flat_map(|first_turn| PUNCTURED.map(|(name, ..)| (name, first_turn)));
    for (seed, (name, first_turn)) in (0..).zip(some_of(cases)) {
        let rng = &mut rng(seed);
        let sent = air::frames(12, rng);
        let mut values = air::noisy(name, &air::stream(name, &sent), 6.0, rng);
        let frame = values.len() / 12;
        turn(&mut values[..(8 * frame + frame / 2) & !1], first_turn);
        turn(&mut values[(8 * frame + frame / 2) & !1..], rng.random_range(0..TURNS));
        values.drain(4 * frame + frame / 2..4 * frame + frame / 2 + rng.random_range(1..20));
        values.drain(..rng.random_range(frame / 4..frame / 2));
        let reception = hear(name, &values);
        // The first frame is cut, and each accident may cost one.
        assert!(count_right(&reception, &sent) >= 9, "{name}, turn {first_turn}");
    }
}

#[test]
fn the_size_of_the_pieces_changes_nothing() {
    for name in PACKET_LINKS.into_iter().chain(["ccsds-7/8", "metop"]) {
        let rng = &mut rng(4);
        let (values, decibels) = match name {
            "ccsds-7/8" | "metop" => (air::stream(name, &air::frames(9, rng))[777..].to_vec(), 4.0),
            _ => (
                air::packets(name, &air::payloads(name, 25, rng), rng),
                if name.contains("100") || name == "u482c" { 4.0 } else { 1.8 },
            ),
        };
        let input = store(&air::noisy(name, &values, decibels, rng), S8, 32.0);
        let [whole, small, odd] = [1 << 20, 61, 4099]
            .map(|size| receive(&framing(name, S8), Options::default(), &input, size));
        assert!(whole == small && whole == odd && whole.summary.corrected > 2, "{name}");
    }
}

#[test]
fn a_wrong_length_never_gives_a_wrong_frame() {
    let rng = &mut rng(5);
    let random = Vec::from_iter((0..120).map(|_| rng.random_range(1..=255)));
    let zeros_first = [&[0; 80][..], &random[..40]].concat();
    let sparse = Vec::from_iter((0..120).map(|at| u8::from(at % 30 == 7)));
    for data in [random, zeros_first, sparse, vec![0; 120]] {
        let (mut restored, lengths) = (0, (0..=255).filter(|&length| length != 152));
        for length in
            lengths.filter(|length| crate::support::thorough::is_thorough() || length % 8 == 1)
        {
            let mut values = air::packet("ax100", &data);
            values[32..56].copy_from_slice(&air::golay(length));
            values.extend((0..1000).map(|_| if rng.random() { 1.0 } else { -1.0 }));
            restored += count_right(
                &hear("ax100", &air::noisy("ax100", &values, 15.0, rng)),
                std::slice::from_ref(&data),
            );
        }
        // The code finds the true length, except of zeros, which have any.
        assert_eq!(restored > 25, data.iter().any(|&byte| byte != 0));
    }
}

#[test]
fn frames_of_zeros_and_those_that_end_with_a_zero_pass_without_a_warning() {
    let rng = &mut rng(6);
    let ends_with_zero = |data: &Vec<u8>| {
        irs_codec::encode(framing("ax100", S8).code(), data).unwrap().last() == Some(&0)
    };
    let mut sent =
        Vec::from_iter(air::payloads("ax100", 1500, rng).into_iter().filter(ends_with_zero));
    assert!(sent.len() > 2);
    sent.extend([vec![0; 50], vec![0; 223]]);
    let reception =
        hear("ax100", &air::noisy("ax100", &air::packets("ax100", &sent, rng), 12.0, rng));
    assert!(good(&reception) == sent);
    assert_eq!(reception.summary.warnings, []);
}

/// The moments of such noise show no signal, and so short a word is hardly longer than its parity.
#[test]
fn noise_behind_a_short_packets_header_is_no_word_of_zeros() {
    let (rng, mut values) = (&mut rng(10), Vec::new());
    for bytes in 1..=8 {
        values.extend(&air::u482c(&vec![1; bytes], 0x400)[..56]);
        let size = |at: usize| if at.is_multiple_of(8) { 2.0 } else { 0.2 };
        values.extend((0..2500).map(|at| if rng.random() { size(at) } else { -size(at) }));
    }
    let Reception { frames, .. } = hear("u482c", &values);
    assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame.is_good)), [false; 8]);
}

#[test]
fn what_a_header_asks_for_is_done_or_reported() {
    let data = Vec::from_iter(1..=60);
    assert_eq!(good(&hear("u482c", &air::u482c(&data, 0x400))), std::slice::from_ref(&data));
    for flags in [0x700, 0x200] {
        let Reception { frames, summary } = hear("u482c", &air::u482c(&data, flags));
        assert!(frames.len() == 1 && !frames[0].is_good && frames[0].data.is_empty());
        assert!(matches!(summary.warnings[..], [Warning::UnreadPackets { frames: 1, .. }]));
    }
}

#[test]
fn a_slip_at_the_start_of_a_whole_word_or_silence_after_it_gives_no_frame() {
    let data = Vec::from_iter((0..223).map(|byte: u8| byte.wrapping_mul(byte) ^ 0x5a));
    let sent = air::packet("ax100", &data);
    for at in [40, 56 + 24, 56 + 80] {
        let slipped = [&sent[..at], &sent[at + 8..], &[1.0; 8]].concat();
        let reception = hear("ax100", &slipped);
        assert_eq!(count_right(&reception, std::slice::from_ref(&data)), 0);
        assert_eq!(reception.frames[0].doubt, Some(Doubt::Slip), "{at}");
    }
    for (link, head) in [("ax100", 56), ("usp", 128)] {
        for level in [0.0, 1.0, -1.0] {
            let mut values = air::packet(link, &data);
            values[head + 40..].fill(level);
            assert!(good(&hear(link, &values)).is_empty(), "{link} at {level}");
        }
    }
}

#[test]
fn a_packet_does_not_wait_while_the_sender_is_silent() {
    let mut receiver = Receiver::new(framing("ax100", S8), Options::default()).unwrap();
    let input = store(&air::packet("ax100", b"hello"), S8, 32.0);
    for _ in 0..3 {
        for (piece, frames) in input.chunks(200).zip([0, 1]) {
            assert_eq!(
                receiver.push(piece).unwrap().len() + receiver.pause().unwrap().len(),
                frames
            );
        }
    }
    assert_eq!(receiver.finish().unwrap().1.clean, 3);
}

#[test]
fn the_first_frames_after_noise_do_not_wait_long() {
    for (name, noise) in [("ccsds", 100_000), ("ccsds", 3_000_000), ("metop", 1_000_000)] {
        let rng = &mut rng(8);
        let signal = air::stream(name, &air::frames(4, rng));
        let input =
            store(&air::noisy(name, &[vec![0.0; noise], signal].concat(), 5.0, rng), S8, 32.0);
        let mut receiver = Receiver::new(framing(name, S8), Options::default()).unwrap();
        assert!(
            receiver.push(&input).unwrap().iter().any(|frame| frame.is_good()),
            "{name} after {noise}"
        );
    }
}

#[test]
fn noise_gives_no_frame_on_any_link() {
    let values = air::noisy("ccsds", &vec![0.0; some_of(0..8).count() << 20], 3.0, &mut rng(9));
    for name in PACKET_LINKS.into_iter().chain(["ccsds", "ccsds-7/8", "metop", "goes-hrit"]) {
        assert_eq!(hear(name, &values).summary.frames, 0, "{name}");
    }
}
