//! `encode`, `decode`, `verify`, `corrupt` and `info` at work.

use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;

use irs_codec::Backend;
use serde_json::json;

use crate::harness::{PATIENCE, Scratch, pipe};
use crate::support::{Transmission, code};

/// Three frames of RS(255,223) at depth 2: clean, corrected past the classic radius, and lost.
fn three_frames() -> Transmission {
    let mut link = Transmission::new(&code(&[223], 2), 3, 1);
    for (row, column) in (0..2).flat_map(|row| (10..29).map(move |column| (row, column))) {
        link.hit(1, row, column);
    }
    link.hit_row(2, 0, 3);
    link.hit_row(2, 1, 50);
    link
}

#[test]
fn the_report_and_the_summary_tell_what_happened() {
    let scratch = Scratch::new();
    scratch
        .pipe("decode --k 223 --depth 2 - --report report", &three_frames().received)
        .exits(1)
        .says("3 frames: 1 clean, 1 corrected (41 symbols), 1 lost; a classic decoder would have lost 2");
    let (lines, summary) = scratch.report("report");
    let expected = json!({
        "frame": 1, "offset": 510, "status": "corrected", "symbols_corrected": 38, "failed_rows": [],
        "beyond_classic": true, "columns": (10..29).collect::<Vec<_>>(), "rung": "joint",
        "bit_offset": 4080, "polarity": "normal", "unchecked": false,
    });
    assert_eq!(lines[1], expected);
    assert_eq!((&lines[0]["status"], &lines[2]["failed_rows"]), (&json!("clean"), &json!([1])));
    let keys = ["frames", "clean", "corrected", "failed", "beyond_classic", "symbols_corrected"];
    assert_eq!(keys.map(|key| summary[key].as_u64().unwrap()), [3, 1, 1, 1, 1, 41]);
}

#[test]
fn a_failed_frame_is_kept_dropped_or_zeroed() {
    let link = three_frames();
    let decode = |flags| {
        pipe(&format!("decode --k 223 --depth 2 - {flags}"), &link.received).exits(1).stdout
    };
    let good = &link.data[..2 * 446];
    let kept = (1020..1466)
        .map(|offset| if offset % 2 == 0 { link.sent[offset] } else { link.received[offset] });
    assert_eq!(decode(""), [good, &kept.collect::<Vec<_>>()].concat());
    assert_eq!(decode("--on-failure DROP"), good);
    assert_eq!(decode("--on-failure zero"), [good, &[0; 446]].concat());
    assert_eq!(decode("--on-failure drop --emit codewords"), link.sent[..1020]);
    assert_eq!(decode("--on-failure drop --max-errors 18"), link.data[..446]);
}

#[test]
fn verify_passes_only_clean_frames_and_writes_no_data() {
    let link = three_frames();
    assert!(pipe("verify --k 223 --depth 2 -", &link.sent).output().is_empty());
    assert!(pipe("verify --k 223 --depth 2 -", &link.received[..1020]).exits(1).stdout.is_empty());
}

#[test]
fn threads_and_back_ends_change_nothing() {
    let scratch = Scratch::new();
    let link = Transmission::new(&code(&[215, 223, 231], 3), 1500, 2);
    scratch.write("data", &link.data[..link.data.len() - 100]);
    let results = |general: &str| {
        let run = |command: &str| scratch.run(&format!("{command} --k 215,223,231 {general}"));
        run("encode data -o sent").exits(0);
        run("corrupt sent -o received --channel columns --at 24 --seed 7").exits(0);
        run("decode received -o decoded --report report").exits(1);
        ["sent", "received", "decoded", "report"].map(|name| scratch.read(name))
    };
    let expected = results("--threads 1");
    assert!(results("--threads 5") == expected);
    for backend in Backend::available() {
        assert!(results(&format!("--backend {backend}")) == expected, "{backend}");
    }
}

#[test]
#[ignore = "slow"]
fn threads_change_nothing_after_slips() {
    let scratch = Scratch::new();
    let link = Transmission::new(&code(&[223], 2), 6000, 5).with_strays(0.03);
    let mut input = link.received;
    for slip in (1..30).rev() {
        let at = slip * 100_003;
        input.splice(at..at + slip % 3 * slip, (0..slip % 2 * 5 * slip).map(|byte| byte as u8));
    }
    scratch.write("input", &input);
    let results = |source: &str, threads: usize| {
        let arguments =
            format!("decode --k 223 --depth 2 {source} --report report --threads {threads}");
        (scratch.pipe(&arguments, &input).stdout, scratch.report("report"))
    };
    let expected = results("input", 1);
    assert!(
        expected.1.1["slips"].as_u64() >= Some(20) && expected.1.1["failed"].as_u64() < Some(60),
        "{}",
        expected.1.1
    );
    assert!(
        [("input", 2), ("input", 7), ("-", 3)]
            .iter()
            .all(|&(source, n)| results(source, n) == expected)
    );
}

#[test]
fn corrupt_hits_exactly_so_many_columns_even_in_a_short_frame() {
    let sent = pipe("encode --k 223 --depth 2 -", &[1; 446 * 50 + 20]).output();
    let received = pipe("corrupt --k 223 --depth 2 - --channel columns --at 0x14", &sent).output();
    assert_eq!(sent.len(), received.len());
    for (sent, received) in sent.chunks(510).zip(received.chunks(510)) {
        assert_eq!(sent.chunks(2).zip(received.chunks(2)).filter(|(a, b)| a != b).count(), 20);
    }
    assert!(
        pipe("corrupt --k 223 --depth 2 - --channel columns --at 20 --seed 1", &sent).output()
            != received
    );
}

#[test]
fn erasures_may_overlap_repeat_and_cross_frames() {
    let scratch = Scratch::new();
    let mut link = Transmission::new(&code(&[223], 1), 2, 3);
    link.received[223..287].fill(0);
    scratch.write(
        "erasures",
        "# the end of one frame, the start of the next\n0xF0 47\n223 20\n230\n230\n",
    );
    pipe("decode --k 223 -", &link.received).exits(1);
    assert_eq!(
        scratch.pipe("decode --k 223 - --erasures erasures", &link.received).output(),
        link.data
    );
}

#[test]
fn a_cut_off_frame_is_lost_and_the_others_are_written() {
    let data = vec![9; 3 * 223];
    for (flags, size) in [("--k 223", 255), ("--code ccsds --cadu", 259)] {
        let sent = pipe(&format!("encode {flags} -"), &data).output();
        for kept in [2, 20, 100] {
            let run =
                pipe(&format!("decode {flags} - --on-failure drop"), &sent[..2 * size + kept]);
            assert_eq!(run.exits(1).says("1 lost").stdout, data[..2 * 223], "{flags}, {kept}");
        }
    }
}

#[test]
fn an_empty_input_has_no_frames() {
    assert!(pipe("encode --k 223 -", b"").output().is_empty());
    assert!(pipe("decode --k 223 -", b"").says("0 frames").output().is_empty());
}

#[test]
fn a_frame_on_a_live_pipe_comes_out_at_once() {
    for (flags, size) in [("--k 223", 255), ("--code ccsds --cadu", 259)] {
        let data = Transmission::new(&code(&[223], 1), 3, 4).data;
        let sent = pipe(&format!("encode {flags} -"), &data).output();
        let scratch = Scratch::new();
        let mut command = scratch.command(&format!("decode {flags} - -q --threads 2"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            let mut frame = [0; 223];
            while output.read_exact(&mut frame).is_ok() && sender.send(frame).is_ok() {}
        });
        for (frame, expected) in sent.chunks(size).zip(data.chunks(223)) {
            input.write_all(frame).unwrap();
            assert_eq!(receiver.recv_timeout(PATIENCE).unwrap(), expected);
        }
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn info_gives_the_radii() {
    let facts = pipe("info --k 215,223,231 --depth 3 --backend portable --format JSON", b"")
        .exits(0)
        .json();
    assert_eq!((&facts["classic_radius"], &facts["joint_radius"]), (&json!(12), &json!(24)));
    assert_eq!((&facts["k"], &facts["backend"]), (&json!([215, 223, 231]), &json!("portable")));
    // The published bound, and the chance of a column with an error only in the weakest row.
    let bound = 1.0 / 255.0 + 24.0 / 65536.0;
    assert!((facts["failure_bound"].as_f64().unwrap() / bound - 1.0).abs() < 1e-4);
    let mixed = pipe("info --k 223,239 --format json", b"").json();
    assert!(
        mixed["default_radius"] == 13 && mixed["joint_radius"] == 16 && mixed["default_risk"] == 16
    );
    assert!(pipe("info --k 247 --depth 4", b"").text().contains("default radius  6 bad columns"));
    assert!(pipe("info --k 63", b"").text().contains("power radius    107"));
}

#[test]
fn verbose_logs_the_rungs_and_quiet_says_nothing() {
    let received = &three_frames().received[..1020];
    pipe("decode --k 223 --depth 2 - -v", received).says("all_rows_jointly");
    assert_eq!(pipe("decode --k 223 --depth 2 - -q", received).stderr, "");
}
