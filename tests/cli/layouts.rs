//! The layout flags and the formats: against other programs, in random combinations, and misused.

use std::fs;

use rand::prelude::*;
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::harness::{Scratch, pipe, project};
use crate::support::bits::noise;
use crate::support::rng;
use crate::support::thorough::some_of;

#[test]
fn other_programs_write_the_same() {
    let lines = fs::read_to_string(project("testvectors/layouts.jsonl")).unwrap();
    assert!(lines.lines().count() > 250);
    let scratch = Scratch::new();
    for vector in some_of(lines.lines()).map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let bytes = |key: &str| vector[key].as_str().map(|text| hex::decode(text).unwrap());
        let pattern = |length: u64| (0..length).map(|index| (7 * index % 251) as u8).collect();
        let data = bytes("data").or(vector["data_bytes"].as_u64().map(pattern)).unwrap();
        let format = vector["format"].as_str().unwrap_or("binary");
        let parity = if vector["parity"].is_null() { "" } else { "--parity-file parity" };
        let flags = format!("{} {parity} -", vector["flags"].as_str().unwrap());

        let sent =
            scratch.pipe(&format!("encode {flags} --output-format {format}"), &data).output();
        match bytes("sent") {
            Some(expected) => assert!(sent == expected, "{flags}"),
            None => assert_eq!(Sha256::digest(&sent)[..], bytes("sent_sha256").unwrap(), "{flags}"),
        }
        assert!(bytes("parity").is_none_or(|parity| parity == scratch.read("parity")));
        let mut received = sent.clone();
        received[sent.len() / 2] ^= 1;
        let decoded = scratch.pipe(&format!("decode {flags} --input-format {format}"), &received);
        assert!(decoded.output() == data, "{flags}");
    }
}

const FORMATS: [&str; 6] = ["binary", "packed", "bits", "hex", "decimal", "hex-lines"];

/// Flags that go together, and data for them.
struct Combination {
    flags: String,
    format: &'static str,
    data: Vec<u8>,
}

impl Combination {
    fn random(rng: &mut SmallRng) -> Self {
        let fields = [(5, "0x25"), (6, "0x43"), (8, "0x11d"), (8, "0x187"), (10, "0x409")];
        let (bits, poly) = [(8, "0x11b --generator 3")].iter().chain(&fields).choose(rng).unwrap();
        let (depth, longest) =
            (rng.random_range(1..=4), rng.random_range(26..=200.min((1 << bits) - 1)));
        let (has_equal_n, has_equal_parity) = (rng.random_bool(0.6), rng.random());
        let mut spread = |is_equal: bool| if is_equal { 0 } else { rng.random_range(0..4) };
        let n: Vec<usize> = (0..depth).map(|_| longest - spread(has_equal_n)).collect();
        let k: Vec<usize> = n.iter().map(|n| n - 12 - spread(has_equal_parity)).collect();
        let list =
            |values: &[usize]| values.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        let mut flags = format!("--poly {poly} --n {} --k {}", list(&n), list(&k));

        // These sizes are whole symbols in every format.
        let size = if *bits == 8 { rng.random_range(1..9) } else { 30 };
        let marker = &"1ACFFC1D7B3D09E4A5C2"[..2 * bits];
        let format = *FORMATS.choose(rng).unwrap();
        let has_marker = rng.random_bool(0.25);
        let choices = [
            format!("--first-root {}", rng.random_range(0..30)),
            format!("--skip {size}"),
            format!("--header {size}"),
            format!("--trailer {size}"),
            format!("--puncture {}", rng.random_range(1..=4)),
            "--mask 96833E51B1".into(),
            "--randomizer ccsds".into(),
            "--data-order rows".into(),
            "--parity-order rows".into(),
            "--parity-file parity".into(),
            "--reverse".into(),
            "--fill after".into(),
        ];
        let chosen = choices.into_iter().filter(|_| rng.random_bool(0.25));
        for flag in chosen.chain(has_marker.then(|| format!("--sync {marker}"))) {
            flags += &format!(" {flag}");
        }
        let frame: usize = k.iter().sum();
        let may_be_short = !has_marker && (format != "packed" || *bits >= 8);
        let missing = if may_be_short && rng.random() { rng.random_range(0..frame) } else { 0 };
        let symbols = (0..rng.random_range(1..8) * frame - missing)
            .map(|_| rng.random_range(0..1u16 << bits));
        let data = symbols.flat_map(|symbol| symbol.to_le_bytes().into_iter().take(1 + bits / 9));
        Self { flags, format, data: data.collect() }
    }
}

#[test]
fn random_combinations_decode_to_the_radius() {
    let seeds = std::env::var("IRS_TRIALS").map_or(300, |count| count.parse().unwrap());
    let scratch = Scratch::new();
    let mut failures = Vec::new();
    for seed in some_of(0..seeds) {
        let Combination { flags, format, data } = Combination::random(&mut rng(seed));
        let radius =
            scratch.run(&format!("info {flags} --format json")).exits(0).json()["classic_radius"]
                .take();
        scratch.write("data", &data);
        let script = [
            format!("encode {flags} data --output-format {format} -o sent"),
            format!("verify {flags} sent --input-format {format}"),
            format!(
                "corrupt {flags} sent --input-format {format} --output-format {format} -o received \
                 --channel columns --at {radius} --seed {seed}"
            ),
            format!(
                "decode {flags} received --input-format {format} --output-format binary -o out"
            ),
        ];
        let failure = script.iter().find_map(|command| {
            let run = scratch.run(command);
            (run.status != Some(0)).then(|| format!("{seed}: {command}: {}", run.stderr))
        });
        assert!(failure.is_some() || scratch.read("out") == data, "{seed}: {}", script[3]);
        failures.extend(failure);
    }
    assert!(failures.is_empty(), "{}", failures.concat());
}

#[test]
fn data_may_come_and_go_in_any_format() {
    let (flags, data) = (
        "--poly 0x43 --n 20 --k 12",
        noise(48, 1).iter().map(|byte| byte & 63).collect::<Vec<_>>(),
    );
    let sent = pipe(&format!("encode {flags} -"), &data).output();
    for format in FORMATS {
        let written = pipe(&format!("decode {flags} - --output-format {format}"), &sent).output();
        let encode = format!("encode {flags} - --input-format {format} --output-format binary");
        assert!(pipe(&encode, &written).output() == sent, "{format}");
    }
}

#[test]
fn offsets_count_in_the_input() {
    let cases = [
        ("--skip 100 --header 5 --trailer 3", "binary", 100, 48, 5..21),
        ("--skip 3 --reverse --data-order rows", "binary", 3, 40, 20..36),
        ("--parity-file parity", "binary", 0, 24, 8..24),
        ("--skip 2", "bits", 2, 320, 0..128),
        ("--header 1", "hex", 0, 41, 1..17),
    ];
    for (layout, format, first, size, erased) in cases {
        let (scratch, flags, data) =
            (Scratch::new(), format!("--n 40 --k 24 {layout} -"), noise(96, 2));
        let mut sent =
            scratch.pipe(&format!("encode {flags} --output-format {format}"), &data).output();
        // The second frame loses as many symbols as it has of parity.
        let (start, length) = (first + size + erased.start, erased.len());
        match format {
            "hex" => sent[2 * start + 1..][..2 * length].fill(b'e'),
            _ => sent[start..][..length].iter_mut().for_each(|byte| *byte ^= 1),
        }
        scratch.write("erasures", format!("{start} {length}"));
        let decode = format!(
            "decode {flags} --input-format {format} --output-format binary --report report"
        );
        assert!(
            scratch.pipe(&format!("{decode} --erasures erasures"), &sent).output() == data,
            "{layout}"
        );
        let offsets: Vec<Value> =
            scratch.report("report").0.iter().map(|line| line["offset"].clone()).collect();
        assert_eq!(offsets, [0, 1, 2, 3].map(|frame| first + frame * size), "{layout}");
    }
}

#[test]
fn uncoded_bytes_are_kept_with_the_codewords() {
    let flags = "--n 40 --k 24 --sync 2DD4 --header 2 --trailer 1 -";
    let mut sent = pipe(&format!("encode {flags}"), &noise(72, 3)).output();
    sent.chunks_mut(45).for_each(|record| (record[2], record[44]) = (7, 9));
    let damaged = pipe(&format!("corrupt {flags} --channel symbols --at 0.05"), &sent).output();
    assert!(
        damaged != sent
            && pipe(&format!("decode {flags} --emit frames"), &damaged).output() == sent
    );
}

#[test]
fn wrong_combinations_name_their_cause() {
    let scratch = Scratch::new();
    scratch.pipe("encode --n 40 --k 24 --parity-file parity - -o data", &noise(60, 4)).exits(0);
    scratch.write("short", &scratch.read("parity")[..20]);
    scratch.write("long", scratch.read("parity").repeat(2));
    let cases = [
        ("decode --n 40 --k 24 --parity-file short data", "has 20 bytes, but 48 are due"),
        ("decode --n 40 --k 24 --parity-file long data", "has 96 bytes, but 48 are due"),
        ("decode --n 40 --k 24 --parity-file data data", "the same file"),
        ("encode --n 40 --k 24 --parity-file data data", "the same file"),
        ("decode --parity-file parity data", "--parity-file needs --code or --k"),
        (
            "verify --k 223 --parity-file parity --input-format s8 data",
            "s8 does not go with --parity-file",
        ),
        (
            "verify --k 223 --nrzm --input-format hex-lines data",
            "--nrzm does not go with --input-format",
        ),
        ("encode --k 223 --output-format s8 data", "--output-format"),
        ("info --n 40 --k 24 --puncture 16", "--puncture"),
        ("info --n 40,20 --k 24", "--k must be less than its --n"),
        ("info --n 40,41,42 --k 24 --depth 2", "a row for each value of n"),
        ("info --k 223 --poly 0x11b", "--generator"),
        ("info --k 223 --poly 0x11b --generator 2", "those of 3 do"),
        ("info --k 223 --mask 9", "whole bytes in hex"),
        ("info --code qr-41-l", "qr-1-l to qr-40-h"),
        ("info --k 223 --header 70000", "--header"),
        ("verify --k 223 --skip 61 data", "from 0 to 60"),
        ("verify --k 223 --input-format bits data", "must be 0 or 1"),
        (
            "verify --k 21 --poly 0x25 --input-format packed --header 1 data",
            "no whole number of symbols",
        ),
        ("simulate --code qr-5-q --channel columns --at 1", "rows of one length"),
    ];
    for (command, cause) in cases {
        scratch.run(command).exits(2).says(cause);
    }
}
