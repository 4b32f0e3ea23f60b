//! Flags that fit too well, what cannot be judged, and decoding with no flags at all.

use serde_json::json;

use crate::harness::{Scratch, pipe};
use crate::support::bits::noise;

fn encode(flags: &str, data: &[u8]) -> Vec<u8> {
    pipe(&format!("encode {flags} -"), data).output()
}

fn text(bytes: usize) -> Vec<u8> {
    (0..).flat_map(|number| format!("line {number}\n").into_bytes()).take(bytes).collect()
}

/// The warning must come for a file and for a pipe, stand in the report, and fail `--strict`.
#[track_caller]
fn assert_warns(command: &str, input: &[u8], status: i32, expected: &str) {
    let scratch = Scratch::new();
    scratch.write("input", input);
    for source in ["input", "-"] {
        let run = scratch.pipe(&format!("{command} {source} --report report"), input).exits(status);
        let line = run.stderr.lines().find(|line| line.contains(expected));
        let warning = line.and_then(|line| line.strip_prefix("warning: ")).expect(&run.stderr);
        assert!(
            scratch.report("report").1["warnings"].as_array().unwrap().contains(&json!(warning))
        );
        assert_eq!(
            scratch.pipe(&format!("{command} {source} --strict -q"), input).exits(1).stderr,
            ""
        );
    }
}

#[test]
fn too_little_parity_names_the_better_flags() {
    assert_warns("decode --k 239", &encode("--k 223", &text(9000)), 0, "use --k 223 ");
    let sent = encode("--code ccsds --depth 5 --cadu", &text(11_150));
    assert_warns(
        "verify --code ccsds-e8 --depth 5 --cadu",
        &sent,
        0,
        "use --code ccsds --depth 5 --cadu",
    );
}

#[test]
#[ignore = "slow"]
fn a_randomiser_applied_twice_or_not_at_all_names_the_better_flags() {
    // At depth 4 the frames decode either way, and at depth 5 they do not.
    for (depth, status) in [(4, 0), (5, 1)] {
        let [with, without] =
            ["--cadu", "--sync 1ACFFC1D"].map(|f| format!("--code ccsds --depth {depth} {f}"));
        for (right, wrong) in [(&with, &without), (&without, &with)] {
            assert_warns(
                &format!("decode {wrong}"),
                &encode(right, &text(7 * 223 * depth)),
                status,
                right,
            );
        }
    }
}

#[test]
#[ignore = "slow"]
fn a_forgotten_marker_is_named() {
    for marker in ["1ACFFC1D", "55"] {
        let sent = encode(&format!("--code ccsds --depth 4 --sync {marker}"), &text(8 * 892));
        assert_warns("decode --code ccsds --depth 4", &sent, 1, &format!("--sync {marker}"));
    }
}

#[test]
fn text_taken_for_binary_fails() {
    let word = hex::encode(encode("--k 253", &noise(253, 1)));
    assert_warns("decode --k 253", word.as_bytes(), 1, "looks like hex text");
    assert_warns("decode --k 223", word.as_bytes(), 1, "looks like hex text");
    pipe("decode --code ccsds --cadu -", word.as_bytes()).exits(2).says("looks like hex text");
    pipe("decode -", word.as_bytes()).exits(2).says("looks like hex text");
}

#[test]
fn what_cannot_be_judged_gets_a_warning() {
    let mut sent = encode("--k 223", &noise(9 * 223, 2));
    let scratch = Scratch::new();
    scratch.write("erasures", "300 32\n");
    let erasures = scratch.path("erasures").display().to_string();
    assert_warns(
        &format!("decode --k 223 --erasures {erasures}"),
        &sent,
        0,
        "1 frame had an unchecked row",
    );
    sent[510..1020].fill(0);
    assert_warns("decode --k 223", &sent, 0, "2 frames had only zeros");
    assert_warns("verify --k 223", b"", 0, "the input is empty");
}

#[test]
fn a_frame_without_a_spare_check_is_unchecked() {
    let scratch = Scratch::new();
    let decode = |name: &str| {
        let input = crate::harness::project(&format!("testvectors/{name}.received"));
        scratch.write("input", std::fs::read(input).unwrap());
        let run = scratch.run("decode --k 215,223,231 input -o data --strict --report report");
        let (frames, summary) = scratch.report("report");
        (run, frames.iter().map(|frame| frame["unchecked"] == true).collect::<Vec<_>>(), summary)
    };
    let (run, frames, summary) = decode("mixed_rates");
    run.exits(1).says("1 frame had an unchecked row");
    assert!(frames == [false, true] && summary["unchecked"] == 1 && summary["failed"] == 0);
    let (run, frames, summary) = decode("mixed_rates_checked");
    run.exits(0);
    assert!(frames == [false, false] && summary["unchecked"] == 0);
}

#[test]
fn a_header_is_skipped_with_a_warning() {
    let data = text(100_000);
    let input = [b"x", &encode("--k 223 --depth 16", &data)[..]].concat();
    assert!(pipe("decode --k 223 --depth 16 -", &input).says("skipped 1 byte").output() == data);
    assert_warns(
        "decode --k 223 --depth 16",
        &input,
        0,
        "1 byte of the input belonged to no frame",
    );
}

#[test]
fn the_right_flags_pass_strict() {
    for flags in ["--k 223", "--k 215,223,231", "--code ccsds --depth 4 --cadu", "--code dvb"] {
        for data in [text(50 * 892), noise(50 * 892, 3)] {
            pipe(&format!("verify {flags} - --strict"), &encode(flags, &data)).exits(0);
        }
    }
}

#[test]
fn with_no_code_flags_the_code_is_detected() {
    let (scratch, data) = (Scratch::new(), text(40 * 892));
    for flags in
        ["--code ccsds --depth 4 --cadu", "--code dvb", "--code ccsds --depth 2 --sync EB90"]
    {
        scratch.write("input", encode(flags, &data));
        let said = format!("using the detected flags: {flags}\n");
        assert!(scratch.run("decode input").says(&said).output() == data);
        assert!(scratch.pipe("decode -", &scratch.read("input")).output() == data);
        scratch.run("verify input").exits(0).says(&said);
    }
    scratch
        .run("decode input --depth 5")
        .exits(2)
        .says("These fit, but not the flags that were given");
}

#[test]
fn where_nothing_decides_between_two_codes_both_are_listed() {
    let data = noise(20 * 892, 4);
    let sent = encode("--code ccsds --depth 4 --cadu", &data);
    let run =
        pipe("decode -", &sent).exits(2).says("--depth 4 --cadu").says("--depth 4 --sync 1ACFFC1D");
    assert!(run.stdout.is_empty());
    assert!(pipe("decode - --cadu", &sent).output() == data);
}
