//! What the system can do to a run: full disks, closed pipes, kills, devices and little memory.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::harness::{PATIENCE, Scratch};
use crate::shards;
use crate::support::bits::noise;
use crate::support::shards::{overwritten, vandermonde};

/// A folder with the files `data` and `sent`.
fn with_frames() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data", noise(2_000_000, 1));
    scratch.run("encode --k 223 data -o sent").exits(0);
    scratch
}

pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(1));
    }
}

pub fn send_signal(scratch: &Scratch, child: &Child, signal: &str) {
    scratch.shell(&format!("kill -{signal} {}", child.id())).exits(0);
}

#[test]
fn a_full_disk() {
    let scratch = with_frames();
    scratch
        .run("decode --k 223 sent -o /dev/full")
        .exits(2)
        .says("cannot write the output: No space left");
    scratch.run("verify --k 223 sent --report /dev/full").exits(2).says("cannot write the report");
    scratch.shell("irs info --k 223 > /dev/full").exits(2).says("No space left");
    // A limit on the size of files fails a regular file in the same way.
    scratch.write("old", "intact");
    scratch
        .shell("trap '' XFSZ; ulimit -f 100; irs decode --k 223 sent -o old")
        .exits(2)
        .says("cannot write");
    assert_eq!((scratch.read("old"), scratch.names().len()), (b"intact".into(), 3));
}

#[test]
fn a_full_disk_during_a_repair_changes_no_shard() {
    let damaged = overwritten(&vandermonde(4, 2, 200_000), &[1]);
    let scratch = shards::store(&damaged);
    scratch
        .shell(&format!("trap '' XFSZ; ulimit -f 100; irs {}", shards::arguments("repair", 4, 2)))
        .exits(2);
    assert!(shards::load(&scratch, 6) == damaged && scratch.names().len() == 6);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = with_frames();
    let commands = [
        "decode --k 223 sent",
        "encode --k 223 data",
        "simulate --k 223 --channel columns --at 0:255 --frames 99999",
    ];
    for arguments in commands {
        let mut child = scratch
            .command(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(2), &[][..]), "{arguments}");
    }
}

#[test]
fn inputs_that_cannot_be_read() {
    let scratch = Scratch::new();
    for command in ["decode --k 223", "encode --k 223", "detect", "synth", "merge"] {
        scratch.run(&format!("{command} . -o out")).exits(2).says("is a directory");
        scratch.run(&format!("{command} absent -o out")).exits(2).says("cannot open absent");
        // This file opens, even for root, and then fails to read.
        scratch
            .run(&format!("{command} /proc/self/mem -o out"))
            .exits(2)
            .says("Input/output error");
        assert!(scratch.names().is_empty());
    }
}

#[test]
fn a_kill_leaves_the_old_output_intact() {
    // Only `decode` and `verify` wind up when they are asked to stop.
    for (command, signal) in [("decode", "KILL"), ("encode", "TERM"), ("encode", "INT")] {
        let scratch = with_frames();
        scratch.write("out", "intact");
        let arguments = format!("{command} --k 223 - -o out");
        let mut child = scratch.command(&arguments).stdin(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        // A pipe holds far less than this, so most of it has been decoded when the write returns.
        input.write_all(&scratch.read("sent")).unwrap();
        send_signal(&scratch, &child, signal);
        assert!(!child.wait().unwrap().success());
        assert_eq!(scratch.read("out"), b"intact");
        assert_eq!(scratch.names().len(), if signal == "KILL" { 4 } else { 3 });
    }
}

#[test]
fn a_kill_during_a_repair_loses_nothing() {
    let original = vandermonde(4, 4, 3_000_000);
    let damaged = overwritten(&original, &[0, 2, 7]);
    for sign in ["s0.irs-repair", "s0.damaged", "s2.damaged"] {
        let (scratch, repair) = (shards::store(&damaged), shards::arguments("repair", 4, 4));
        let mut child = scratch.command(&repair).stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| scratch.path(sign).exists() || child.try_wait().unwrap().is_some());
        child.kill().unwrap();
        child.wait().unwrap();
        scratch.run(&repair).exits(0);
        assert!(shards::load(&scratch, 8) == original && scratch.names().len() == 8 + 3);
        assert!(
            [0, 2, 7]
                .iter()
                .all(|&shard| scratch.read(&format!("s{shard}.damaged")) == damaged[shard])
        );
    }
}

#[test]
fn ctrl_c_ends_a_simulation_with_what_was_measured() {
    let scratch = Scratch::new();
    let arguments =
        "simulate --k 223 --channel columns --at 17,3,4 --failures 10 --format csv --plot p.svg -q";
    let mut child = scratch.command(arguments).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.nth(1).unwrap().starts_with("columns,17,"));
    // Nothing fails at 3 columns, so that point would never end.
    send_signal(&scratch, &child, "INT");
    assert!(lines.all(|line| line.starts_with("columns,3,")));
    assert!(child.wait().unwrap().success() && scratch.names() == ["p.svg"]);
}

#[test]
fn devices_and_pipes_are_written_and_never_replaced() {
    let scratch = with_frames();
    scratch.run("decode --k 223 sent -o /dev/null").exits(0);
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
    let through_fifo =
        scratch.shell("mkfifo fifo; irs decode --k 223 sent -o fifo & cat fifo; wait $!");
    assert!(through_fifo.output() == scratch.read("data"));
    assert!(fs::metadata(scratch.path("fifo")).unwrap().file_type().is_fifo());
    scratch.shell("echo old > log; irs info --k 223 -o /dev/stdout >> log").exits(0);
    assert!(scratch.read("log").starts_with(b"old\nfield"));
}

#[test]
fn an_output_keeps_its_permissions_and_its_link() {
    let scratch = with_frames();
    scratch.write("private", "");
    fs::set_permissions(scratch.path("private"), fs::Permissions::from_mode(0o600)).unwrap();
    symlink("private", scratch.path("link")).unwrap();
    scratch.run("decode --k 223 sent -o link").exits(0);
    assert!(scratch.path("link").is_symlink() && scratch.read("private") == scratch.read("data"));
    assert_eq!(fs::metadata(scratch.path("private")).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn an_output_is_never_more_readable_than_the_file_it_replaces_and_never_setuid() {
    let scratch = Scratch::new();
    let mode = |name: &str| fs::metadata(scratch.path(name)).unwrap().permissions().mode() & 0o7777;
    scratch.write("out", "");
    fs::set_permissions(scratch.path("out"), fs::Permissions::from_mode(0o6750)).unwrap();
    let mut child =
        scratch.command("encode --k 223 - -o out -q").stdin(Stdio::piped()).spawn().unwrap();
    wait_until(|| scratch.names().len() == 2);
    assert_eq!(mode(&scratch.names()[0]) & !0o750, 0);
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success());
    assert_eq!(mode("out"), 0o750);
}

#[test]
fn an_output_that_names_a_folder_is_refused() {
    let scratch = with_frames();
    for output in ["nodir/", "nodir/.", "nodir/..", "data/", "."] {
        scratch.run(&format!("decode --k 223 sent -o {output}")).exits(2).says(output);
        assert_eq!(scratch.names(), ["data", "sent"]);
    }
}

#[test]
fn an_output_that_is_an_input_is_refused_under_any_name() {
    let scratch = with_frames();
    let before = scratch.read("sent");
    scratch.shell("ln sent hard; ln -s sent soft; echo 1 > list").exits(0);
    let uses = [
        "sent -o ./sent",
        "sent -o hard",
        "soft -o sent",
        "- -o soft < sent",
        "sent >> hard",
        "sent -o x --report soft",
        "sent --erasures list -o list",
    ];
    for files in uses {
        scratch.shell(&format!("irs decode --k 223 {files}")).exits(2).says("is the same file as");
    }
    scratch.run("decode --k 223 sent -o x --report ./x").exits(2).says("is named twice");
    scratch.run("decode --k 223 sent --report -").exits(2).says("only one output");
    assert!(scratch.read("sent") == before);
}

#[test]
#[ignore = "slow"]
fn every_limit_is_refused_within_2_gib() {
    let scratch = Scratch::new();
    scratch.shell("truncate -s 100G huge").exits(0);
    scratch.write("long", "1".repeat(5_000_000));
    scratch.write("tall", "1\n".repeat(30_000_000));
    scratch.write("wide", "1 ".repeat(30_000_000));
    let cases = [
        ("synth tall", "too large"),
        ("synth wide", "too large"),
        ("encode --poly 0x1100b --k 9 --depth 65536 huge -o x", "at most 256 MiB"),
        ("decode --k 9 --depth 99999999999 huge -o x", "from 1 to 1052688"),
        ("decode --k 9 huge --erasures huge -o x", "limit of 64 MiB"),
        ("decode --k 9 huge --sync 0011223344556677889900112233445566 -o x", "from 0 to 16"),
        ("synth huge", "limit of 64 MiB"),
        ("synth long", "too large"),
        ("synth long --matrix", "too large"),
        ("merge huge", "limit of 64 MiB"),
        ("simulate --k 9 --depth 9000 --channel viterbi --at 1", "a frame for viterbi is 2295000"),
        ("simulate --k 9 --channel awgn --at 0:1:1e-12", "more than 10000"),
        ("shards verify --data 99999999999 --parity 2 huge", "from 1 to 254"),
    ];
    for (arguments, message) in cases {
        scratch.shell(&format!("ulimit -v 2097152; irs {arguments}")).exits(2).says(message);
    }
}

/// The most memory, in KiB, that `irs` has held after taking this many copies of `input` from a
/// pipe.
fn peak_memory(arguments: &str, input: &[u8], copies: usize) -> usize {
    let scratch = Scratch::new();
    let mut child =
        scratch.command(arguments).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    (0..copies).for_each(|_| pipe.write_all(input).unwrap());
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    drop(pipe);
    assert!(child.wait().unwrap().code().is_some_and(|status| status < 2));
    status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
#[ignore = "slow"]
fn memory_is_bounded_and_the_same_at_ten_times_the_size() {
    for (code, frames) in [("--k 223 --depth 4096", 1), ("--code ccsds --depth 4 --cadu", 1024)] {
        let scratch = Scratch::new();
        scratch.write("data", noise(223 * 4096, frames));
        let input = scratch
            .shell(&format!(
                "irs encode {code} data | irs corrupt {code} - --channel columns --at 20"
            ))
            .output();
        let decode = format!("decode {code} - -q --report /dev/null --threads");
        // With more threads, timing decides how many batches are under way at once.
        let [small, large] =
            [12, 120].map(|copies| peak_memory(&format!("{decode} 1"), &input, copies));
        assert!(large < small + 3 * 1024, "{code}: {small} KiB, then {large} KiB");
        assert!(peak_memory(&format!("{decode} 256"), &input, 100) < 64 * 1024, "{code}");
    }
}

#[test]
#[ignore = "slow"]
fn a_long_erasure_list_takes_little_memory() {
    let scratch = Scratch::new();
    // A quarter of the longest list, in no order, as lines and as one line of pairs.
    let offsets = (0..1_800_000u64).map(|index| index * 61_803_399 % 99_999_989);
    let lines: String = offsets.clone().map(|offset| format!("{offset}\n")).collect();
    let pairs: String = offsets.take(1_200_000).map(|offset| format!("({offset},1),")).collect();
    for list in [lines, pairs] {
        scratch.write("list", list);
        let arguments = format!(
            "verify --k 223 - -q --threads 1 --erasures {}",
            scratch.path("list").display()
        );
        assert!(peak_memory(&arguments, &[0; 1_000_000], 100) < 40 * 1024);
    }
}
