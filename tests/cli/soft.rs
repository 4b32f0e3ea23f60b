//! Soft values on the command line: `corrupt`, `decode`, `detect` and `simulate`.

use serde_json::Value;

use crate::harness::{Scratch, pipe};
use crate::support::thorough::some_of;

const CODE: &str = "--code ccsds --depth 4 --cadu";

fn data(frames: usize) -> Vec<u8> {
    (0..).flat_map(|line| format!("line {line}\n").into_bytes()).take(frames * 892).collect()
}

fn send(code: &str, channel: &str, data: &[u8]) -> Vec<u8> {
    let frames = pipe(&format!("encode {code} -"), data).output();
    pipe(&format!("corrupt {code} {channel} -"), &frames).output()
}

#[test]
fn what_corrupt_writes_is_detected_and_decoded() {
    for (channel, signal) in some_of([
        ("viterbi --at 1.9 --output-format s8", "s8 --inner ccsds"),
        ("viterbi --at 8 --output-format u8 --nrzm", "u8 --inner ccsds --nrzm"),
        ("viterbi --at 2 --output-format f32", "f32 --inner ccsds"),
        ("awgn --at 5.3 --output-format u8", "u8"),
    ]) {
        let run = pipe("decode -", &send(CODE, &format!("--channel {channel}"), &data(20)));
        assert!(run.says(&format!(" {CODE} --input-format {signal}\n")).output() == data(20));
    }
}

#[test]
#[ignore = "slow"]
fn a_signal_that_only_the_soft_steps_decode_is_detected() {
    let input = send(CODE, "--channel viterbi --at 1.45 --seed 3 --output-format s8", &data(12));
    let flags = format!("{CODE} --input-format s8 --inner ccsds");
    pipe(&format!("verify {flags} --decoder rows -"), &input).says("0 clean, 0 corrected");
    assert!(pipe("detect -", &input).exits(0).text().contains(&flags));
}

#[test]
#[ignore = "slow"]
fn soft_values_without_a_marker_need_their_format_named() {
    let (code, data) = ("--k 223 --depth 4", &data(9)[..8000]);
    let input = send(code, "--channel awgn --at 8 --output-format s8", data);
    pipe("decode -", &input).exits(2);
    assert!(pipe("decode --input-format s8 -", &input).output() == data);
}

#[test]
fn the_report_is_the_same_on_any_threads_and_names_the_steps() {
    let scratch = Scratch::new();
    let channel = "--channel viterbi --at 1.8 --output-format s8";
    let input = send(CODE, &format!("{channel} --threads 1"), &data(100));
    assert!(
        input.len() == 100 * 16 * 1024
            && input == send(CODE, &format!("{channel} --threads 3"), &data(100))
    );
    scratch.write("pass", input);
    for threads in [1, 3] {
        let flags = format!("{CODE} --input-format s8 --inner ccsds --threads {threads}");
        assert!(
            scratch.run(&format!("decode {flags} pass --report {threads}")).output() == data(100)
        );
    }
    assert!(scratch.read("1") == scratch.read("3"));
    let (frames, summary) = scratch.report("1");
    for rung in ["rows", "pinning", "erasures", "search"] {
        assert!(frames.iter().any(|frame| frame["rung"] == rung), "{rung}");
    }
    assert!(frames[3]["offset"] == 3 * 16 * 1024 && frames[3]["orientation"] == "C1,-C2");
    // Eb/N0 is Es/N0 over the rate, which is 223/510.
    let mean = frames.iter().map(|frame| frame["es_n0"].as_f64().unwrap()).sum::<f64>() / 100.0;
    assert!((mean - (1.8 - 3.59)).abs() < 0.2 && summary["skipped_bits"] == 0, "{mean}");
}

fn simulate(arguments: &str) -> Vec<Value> {
    let run = pipe(&format!("simulate --code ccsds {arguments} --failures 0 --format json"), b"");
    run.exits(0).json()["results"].as_array().unwrap().clone()
}

#[test]
fn soft_gets_the_same_noise_and_leaves_the_other_decoders_as_they_were() {
    for channel in ["viterbi --at 1.8 --depth 5 --frames 100", "awgn --at 5.2 --frames 400"] {
        let all = simulate(&format!("--channel {channel} --decoder rows,auto,SOFT"));
        let without = simulate(&format!("--channel {channel} --decoder rows,auto"));
        for (with, without) in all.iter().zip(&without) {
            assert!(
                with["failed"] == without["failed"] && with["bit_errors"] == without["bit_errors"]
            );
        }
        let [auto, soft] = [1, 2].map(|decoder| all[decoder]["failed"].as_u64().unwrap());
        assert!(auto >= 10 && 10 * soft < auto && all[2]["wrong"] == 0, "{channel}: {auto} {soft}");
    }
}

#[test]
fn combinations_that_make_no_sense_name_their_flags() {
    for (arguments, words) in [
        ("decode --k 223 --inner ccsds --input-format s8 -", ["--inner", "--sync"]),
        ("verify --k 9 --poly 0x13 --input-format f32 -", ["--input-format", "--poly"]),
        ("verify --k 223 --depth 300 --input-format u8 -", ["--input-format", "--depth"]),
        (
            "corrupt --k 223 --channel symbols --at 0.1 --output-format s8 -",
            ["--output-format", "--channel"],
        ),
        ("corrupt --k 223 --channel awgn --at 1 --nrzm -", ["--nrzm", "--output-format"]),
        ("simulate --k 223 --channel columns --at 1 --decoder soft", ["--decoder", "--channel"]),
        (
            "simulate --k 223 --channel awgn --at 1 --decoder soft --erasure-rate 0.1",
            ["--decoder", "--erasure-rate"],
        ),
    ] {
        pipe(arguments, b"").exits(2).says(words[0]).says(words[1]);
    }
}

#[test]
#[ignore = "slow"]
fn an_input_without_a_signal_gets_a_message() {
    let arguments = format!("decode {CODE} --input-format f32 --inner meteor-80k -");
    pipe(&arguments, b"").exits(2).says("empty");
    pipe(&arguments, &f32::NAN.to_le_bytes().repeat(9999)[1..]).exits(2).says("found no frame");
}
