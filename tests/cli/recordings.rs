//! Real soft values. They are other people's data, and so not in this repository: these tests read
//! them from the folder that `IRS_SOFT` names, and run only with `--include-ignored`.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::harness::{Scratch, pipe};

const METEOR: &str = "--depth 4 --basis conventional --cadu --input-format s8";
const PLAIN: &str = "--cadu --input-format s8";

/// Each recording's name, and its flags after `--code ccsds`, in two parts.
const RECORDINGS: [(&str, &str, &str); 8] = [
    ("meteor_m2_rising", METEOR, "--inner ccsds"),
    ("meteor_m2_rising_pll", METEOR, "--inner ccsds"),
    ("meteor_m2_40069", METEOR, "--inner ccsds"),
    ("meteor_m22_72k", METEOR, "--inner ccsds --nrzm"),
    ("meteor_m22_80k", METEOR, "--inner meteor-80k --nrzm"),
    ("by70_1", "--n 146 --basis conventional --cadu --input-format s8", "--inner ccsds --nrzm"),
    ("ks_1q", PLAIN, "--inner ccsds"),
    ("trisat", PLAIN, "--inner ccsds"),
];

fn read(name: &str, extension: &str) -> Vec<u8> {
    let folder = std::env::var("IRS_SOFT").expect("IRS_SOFT must name the recordings' folder");
    fs::read(Path::new(&folder).join(format!("{name}.{extension}"))).unwrap()
}

/// The data of each good frame, and what was said.
fn decode(flags: &str, input: &[u8]) -> (Vec<Vec<u8>>, String) {
    let scratch = Scratch::new();
    scratch.write("pass", input);
    let run = scratch.run(&format!("decode {flags} pass --report report"));
    let lines = scratch.report("report").0;
    let frames = lines.iter().zip(run.stdout.chunks(run.stdout.len() / lines.len()));
    let good = frames.filter(|(line, _)| line["status"] != "failed");
    (good.map(|(_, data)| data.into()).collect(), run.stderr)
}

#[test]
#[ignore = "needs IRS_SOFT"]
fn every_known_frame_is_recovered_with_no_flags_at_all() {
    for (name, code, inner) in RECORDINGS {
        let (frames, said) = decode("", &read(name, "s8"));
        assert!(said.contains(&format!(" --code ccsds {code} {inner}\n")), "{name}: {said}");
        assert!(!said.contains("warning"), "{name}: {said}");
        let hashes: Vec<String> =
            frames.iter().map(|data| hex::encode(Sha256::digest(data))).collect();
        for line in String::from_utf8(read(name, "expected.tsv")).unwrap().lines().skip(1) {
            assert!(hashes.iter().any(|hash| line.ends_with(hash)), "{name}: {line}");
        }
    }
}

#[test]
#[ignore = "needs IRS_SOFT"]
fn meteor_yields_more_frames_than_were_known_each_with_its_counter() {
    for (index, least, first_counter) in [(0, 76, 0x21_fe81), (4, 114, 0x1a_0b4e)] {
        let (name, code, inner) = RECORDINGS[index];
        let (frames, _) = decode(&format!("--code ccsds {code} {inner}"), &read(name, "s8"));
        let counters: Vec<u32> =
            frames.iter().map(|data| u32::from_be_bytes([0, data[2], data[3], data[4]])).collect();
        assert!(
            counters.len() >= least && counters.is_sorted_by(|a, b| a < b),
            "{name}: {counters:x?}"
        );
        assert!(
            counters.iter().all(|counter| (first_counter..first_counter + 150).contains(counter))
        );
    }
}

/// The sizes in `meteor_8bitsoft` lie halfway along their range, so only a few values near zero show that
/// it is signed. The frame of `aistechsat3_weak` needs the soft steps.
#[test]
#[ignore = "needs IRS_SOFT"]
fn each_link_gives_its_known_frames_and_no_others() {
    let recordings = [
        ("ax100", "delphini1 vzlusat2 facsat1 innosat2 aistechsat3_weak"),
        ("u482c", "aisat_u482c"),
        ("usp", "orbicraft_usp"),
        ("ao40", "ao73 smogp_long jy1sat"),
        ("ao40-short", "smogp_short"),
        ("meteor-m2", "meteor_8bitsoft"),
    ];
    for (link, name) in
        recordings.iter().flat_map(|(link, names)| names.split(' ').map(move |name| (link, name)))
    {
        let [input, expected] =
            ["s8", "expected.tsv"].map(|kind| read(&format!("../links/{name}"), kind));
        let expected = String::from_utf8(expected).unwrap();
        let expected = Vec::from_iter(
            expected.lines().skip(1).filter_map(|line| line.split('\t').next_back()),
        );
        for (flags, said) in [
            (format!("--link {link}"), "format: s8".into()),
            (String::new(), format!("flags: --link {link} ")),
        ] {
            let run = pipe(
                &format!("decode {flags} --on-failure drop --output-format hex-lines -"),
                &input,
            );
            let output = run.says(&said).says(" s8").text();
            let hashes =
                output.lines().map(|line| hex::encode(Sha256::digest(hex::decode(line).unwrap())));
            assert_eq!(Vec::from_iter(hashes), expected, "{name} with '{flags}'");
        }
    }
}

#[test]
#[ignore = "needs IRS_SOFT"]
fn two_demodulations_of_one_pass_give_each_frame_once() {
    let scratch = Scratch::new();
    scratch.write("late", read("meteor_m2_rising_pll", "s8"));
    let run = scratch.pipe(
        "decode --link meteor-m2 - --combine late --on-failure drop",
        &read("meteor_m2_rising", "s8"),
    );
    let counters = Vec::from_iter(run.stdout.chunks(892).map(|data| &data[2..5]));
    assert!(counters.len() >= 76 && counters.is_sorted_by(|a, b| a < b), "{counters:x?}");
}

#[test]
#[ignore = "needs IRS_SOFT"]
fn the_other_formats_are_detected_and_give_the_same_frames() {
    for name in ["meteor_m22_72k", "trisat"] {
        let signed = read(name, "s8");
        let unsigned: Vec<u8> = signed.iter().map(|byte| byte ^ 0x80).collect();
        let floats: Vec<u8> =
            signed.iter().flat_map(|&byte| (f32::from(byte as i8) / 99.0).to_le_bytes()).collect();
        for (format, input) in [("u8", unsigned), ("f32", floats)] {
            let (frames, said) = decode("", &input);
            assert!(said.contains(&format!("--input-format {format}")), "{name}: {said}");
            assert!(frames == decode("", &signed).0, "{name} as {format}");
        }
    }
}

#[test]
#[ignore = "needs IRS_SOFT"]
fn a_recording_that_is_taken_for_bytes_gets_the_right_flags() {
    let run = pipe("decode --code ccsds --cadu -", &read("trisat", "s8"));
    run.exits(2).says("--cadu --input-format s8 --inner ccsds");
}
