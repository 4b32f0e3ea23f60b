//! `--combine`: several recordings of one transmission.

use irs_codec::receive::SignalFormat::{self, F32, S8, U8};
use serde_json::json;

use crate::harness::{Run, Scratch};
use crate::support::thorough::is_thorough;
use crate::support::{air, rng, soft};

const FRAME: usize = 16 * 1024;

/// A station's file of some values.
fn station(name: &str, values: &[f32], eb_n0_db: f32, seed: u64, format: SignalFormat) -> Vec<u8> {
    let scale = if format == F32 { 0.003 } else { 15.0 + seed as f32 };
    soft::store(&air::noisy(name, values, eb_n0_db, &mut rng(seed)), format, scale)
}

fn combine(link: &str, recordings: &[&[u8]]) -> (Run, Scratch) {
    let (scratch, mut arguments) =
        (Scratch::new(), format!("decode --link {link} --on-failure drop --report report"));
    for (index, recording) in recordings.iter().enumerate() {
        scratch.write(&format!("station{index}"), recording);
        arguments += &format!(" {} station{index}", if index > 0 { "--combine" } else { "" });
    }
    (scratch.run(&arguments), scratch)
}

/// Idle frames with a counter, which differ only in a few bytes and in the parity of their rows.
fn idle(counts: std::ops::Range<u16>) -> Vec<Vec<u8>> {
    counts
        .map(|count| [&[0x40, 0x3f, 0][..], &count.to_be_bytes(), &[0x55; 887]].concat())
        .collect()
}

#[test]
fn two_stations_that_decode_nothing_give_every_frame() {
    let count = if is_thorough() { 200 } else { 30 };
    for sent in [air::frames(count + 9, &mut rng(1)), idle(240..249 + count as u16)] {
        let mut values = air::stream("ccsds", &sent);
        let first = station("ccsds", &values[..(count + 5) * FRAME + 100], 0.0, 2, S8);
        soft::turn(&mut values, 5);
        let second = station("ccsds", &values[5 * FRAME - 3001..], 0.0, 3, F32);
        assert!(combine("goes-lrit", &[&first]).0.stdout.is_empty());
        for order in [[&first[..], &second], [&second, &first]] {
            let (run, scratch) = combine("goes-lrit", &order);
            assert!(
                run.stdout == sent[5..count + 5].concat() && !run.stderr.contains("warning"),
                "{}",
                run.stderr
            );
            let line = &scratch.report("report").0[10];
            assert_eq!((&line["recordings"], &line["summed"]), (&json!([0, 1]), &json!(true)));
        }
    }
}

#[test]
fn each_frame_comes_out_once_whichever_stations_have_it() {
    let sent = air::frames(60, &mut rng(4));
    let values = air::stream("ccsds", &sent);
    let mut middle = values[15 * FRAME..45 * FRAME].to_vec();
    // It loses three frames outright, and then has a fade.
    middle[18 * FRAME..21 * FRAME].fill(0.0);
    middle.drain(4 * FRAME..7 * FRAME);
    let parts = [(&values[..25 * FRAME], S8), (&values[30 * FRAME..], U8), (&middle, F32)];
    let files = Vec::from_iter(
        (5..).zip(parts).map(|(seed, (part, format))| station("ccsds", part, 4.0, seed, format)),
    );
    let (run, scratch) = combine("goes-lrit", &[&files[0], &files[1], &files[2]]);
    assert!(!run.stderr.contains("warning") && run.output() == sent.concat());
    let lines = scratch.report("report").0;
    let sources = [0, 16, 20, 27, 31, 34, 59].map(|frame| lines[frame]["recordings"].clone());
    assert_eq!(json!(sources), json!([[0], [0, 2], [0], [2], [1, 2], [1], [1]]));
}

#[test]
fn packets_and_punctured_frames_are_added_too() {
    for (link, name, decibels) in [
        ("ax100", "ax100", 2.0),
        ("usp", "usp", 0.3),
        ("ao40", "ao40", 0.0),
        ("metop-ahrpt", "metop", 0.7),
    ] {
        let rng = &mut rng(8);
        let sent =
            if name == "metop" { air::frames(30, rng) } else { air::payloads(name, 30, rng) };
        // Each station has gaps of its own between the packets.
        let [first, second] = [9, 10].map(|seed| {
            let values = if name == "metop" {
                air::stream(name, &sent)
            } else {
                air::packets(name, &sent, rng)
            };
            let sign = if seed == 9 { 1.0 } else { -1.0 };
            let values = Vec::from_iter(
                [0.0; 1001]
                    .iter()
                    .take(seed as usize * 91)
                    .chain(&values)
                    .map(|value| sign * value),
            );
            station(name, &values, decibels, seed, S8)
        });
        let count = |recordings: &[&[u8]]| {
            let (output, mut rest) = (
                combine(&format!("{link} --output-format hex-lines"), recordings).0.text(),
                sent.iter(),
            );
            assert!(
                output.lines().all(|line| rest.any(|data| hex::encode(data) == line)),
                "{link}: a wrong frame"
            );
            output.lines().count()
        };
        let (alone, both) = (count(&[&first]), count(&[&first, &second]));
        assert!(alone + 10 <= both && both >= 27, "{link}: {alone} and {both}");
    }
}

#[test]
fn an_unrelated_recording_or_the_same_one_does_no_harm() {
    let own = station("ccsds", &air::stream("ccsds", &idle(0..30)), 1.5, 11, S8);
    let (alone, _) = combine("goes-lrit", &[&own]);
    let as_floats =
        Vec::from_iter(own[999..].iter().flat_map(|&byte| f32::from(byte as i8).to_le_bytes()));
    for (other, warning) in [
        (
            station("ccsds", &air::stream("ccsds", &air::frames(30, &mut rng(12))), 4.0, 13, S8),
            "no frame in common",
        ),
        (
            station("ccsds", &air::stream("ccsds", &idle(1000..1030)), 0.5, 14, S8),
            "no frame in common",
        ),
        (station("ccsds", &[0.0; 100_000], 0.0, 15, S8), "has no frame of this link"),
        (own.clone(), "the same noise"),
        (as_floats, "the same noise"),
    ] {
        let run = combine("goes-lrit", &[&own, &other]).0.says(warning).says("warning: station1");
        assert!(
            run.stdout == alone.stdout && run.status == alone.status && !alone.stdout.is_empty()
        );
    }
}
