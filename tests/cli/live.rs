//! Live pipes and signals: nothing that was received is lost, and no temporary file stays.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdin, Command, Stdio};

use crate::faults::{send_signal, wait_until};
use crate::harness::{IRS, Scratch, pipe};
use crate::support::bits::noise;

const FLAGS: &str = "--code ccsds --depth 4 --cadu";

/// Starts `irs` from a shell that has run `prelude`, with every signal at its default.
fn start(scratch: &Scratch, prelude: &str, arguments: &str) -> (Child, ChildStdin) {
    let mut command = Command::new("env");
    command.args(["--default-signal", "sh", "-c", &format!("{prelude} exec {IRS} -q {arguments}")]);
    let mut child = command.current_dir(scratch.path("")).stdin(Stdio::piped()).spawn().unwrap();
    let input = child.stdin.take().unwrap();
    (child, input)
}

fn wait_for_lines(scratch: &Scratch, lines: usize) {
    let count = |report: Vec<u8>| report.iter().filter(|&&byte| byte == b'\n').count();
    wait_until(|| std::fs::read(scratch.path("report")).map(count).ok() == Some(lines));
}

#[test]
fn an_interrupt_ends_a_live_input_and_keeps_its_frames() {
    for (signal, flags) in [("INT", FLAGS), ("TERM", "--k 223 --depth 4"), ("HUP", FLAGS)] {
        let (scratch, data) = (Scratch::new(), noise(6 * 892, 1));
        let sent = pipe(&format!("encode {flags} -"), &data).output();
        let (mut child, mut input) =
            start(&scratch, "", &format!("decode {flags} - -o out --report report"));
        // The report can be followed while it grows.
        for (index, frames) in sent.chunks(sent.len() / 3).enumerate().take(2) {
            input.write_all(frames).unwrap();
            wait_for_lines(&scratch, 2 * (index + 1));
        }
        input.write_all(&sent[sent.len() / 3 * 2..]).unwrap();
        send_signal(&scratch, &child, signal);
        assert!(child.wait().unwrap().success());
        assert!(scratch.read("out") == data && scratch.names() == ["out", "report"]);
        let summary = scratch.report("report").1;
        assert!(
            summary["clean"] == 6
                && summary["warnings"][0].as_str().unwrap().contains("interrupted")
        );
    }
}

#[test]
fn hex_lines_come_out_as_they_arrive() {
    let (scratch, flags) = (Scratch::new(), "--n 20 --k 12 --input-format hex-lines -");
    let sent = pipe(&format!("encode {flags}"), b"0102\n030405\n06\n").exits(0).text();
    let (mut child, mut input) =
        start(&scratch, "", &format!("decode {flags} -o out --report report"));
    for (line, count) in sent.lines().zip(1..) {
        input.write_all(format!("{line}\r\n").as_bytes()).unwrap();
        wait_for_lines(&scratch, count);
    }
    drop(input);
    assert!(child.wait().unwrap().success() && scratch.read("out") == b"0102\n030405\n06\n");
}

#[test]
fn other_signals_end_the_run_and_leave_no_temporary_file() {
    for signal in
        ["QUIT", "USR1", "USR2", "ALRM", "XCPU", "VTALRM", "PROF", "ABRT", "IO", "PWR", "40"]
    {
        let scratch = Scratch::new();
        scratch.write("out", "intact");
        let (mut child, _input) = start(&scratch, "ulimit -c 0;", "decode --k 223 - -o out");
        wait_until(|| scratch.names().len() == 2);
        send_signal(&scratch, &child, signal);
        let status = child.wait().unwrap();
        assert!(status.signal().is_some() || status.code() > Some(128), "{signal}");
        assert!(scratch.names() == ["out"] && scratch.read("out") == b"intact", "{signal}");
    }
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let (scratch, data) = (Scratch::new(), noise(2 * 892, 2));
    let sent = pipe(&format!("encode {FLAGS} -"), &data).output();
    let arguments = format!("decode {FLAGS} - -o out --report report --strict");
    let (mut child, mut input) = start(&scratch, "trap '' HUP INT TERM USR1;", &arguments);
    for (index, frame) in sent.chunks(1024).enumerate() {
        input.write_all(frame).unwrap();
        wait_for_lines(&scratch, index + 1);
        ["HUP", "INT", "TERM", "USR1"]
            .iter()
            .for_each(|signal| send_signal(&scratch, &child, signal));
    }
    drop(input);
    assert!(child.wait().unwrap().success() && scratch.read("out") == data);
}

#[test]
fn the_code_of_a_live_input_is_detected_before_it_ends() {
    let scratch = Scratch::new();
    let data = "Telemetry is seldom noise. ".repeat(892);
    let (mut child, mut input) = start(&scratch, "", "decode - -o out --report report");
    input.write_all(&pipe(&format!("encode {FLAGS} -"), data.as_bytes()).output()).unwrap();
    wait_for_lines(&scratch, 27);
    drop(input);
    assert!(child.wait().unwrap().success() && scratch.read("out") == data.as_bytes());
}

/// The sender never pauses, and sends no further frame until the first has come out.
#[test]
fn a_slow_pass_is_detected_after_three_frames() {
    let (scratch, data) = (Scratch::new(), "Telemetry is seldom noise. ".repeat(892));
    let sent = pipe(&format!("encode {FLAGS} -"), &data.as_bytes()[..3 * 892]).output();
    let (mut child, mut input) = start(&scratch, "", "decode - -o out --report report");
    input.write_all(&[noise(200_000, 1), sent].concat()).unwrap();
    let mut trickle = noise(1 << 16, 2).into_iter();
    wait_until(|| {
        input.write_all(&[trickle.next().unwrap()]).unwrap();
        std::fs::read(scratch.path("report")).is_ok_and(|report| !report.is_empty())
    });
    drop(input);
    assert!(child.wait().unwrap().success() && scratch.read("out") == data.as_bytes()[..3 * 892]);
}

#[test]
fn the_output_of_a_live_run_can_be_followed() {
    for old in [None, Some("old")] {
        let scratch = Scratch::new();
        old.into_iter().for_each(|old| scratch.write("out", old));
        let (mut child, mut input) = start(&scratch, "", "decode --link ax100 - -o out");
        let holds =
            |text: &str| std::fs::read(scratch.path("out")).is_ok_and(|out| out == text.as_bytes());
        wait_until(|| holds(old.unwrap_or_default()));
        for (packet, so_far) in [("one", "one"), ("two", "onetwo")] {
            input.write_all(&pipe("encode --link ax100 -", packet.as_bytes()).output()).unwrap();
            wait_until(|| holds(so_far));
        }
        drop(input);
        assert!(child.wait().unwrap().success() && scratch.names() == ["out"]);
    }
}
