//! Small inputs from public bug reports, which other programs encoded. They are not in this
//! repository: these tests read them from the folder that `IRS_CASES` names.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::harness::{Run, Scratch, pipe};

/// Runs a case's command in a copy of its folder. The expected files keep their folder's name.
fn run(case: &str) -> (Scratch, Run) {
    let cases = std::env::var("IRS_CASES").expect("IRS_CASES must name the cases' folder");
    let scratch = Scratch::new();
    copy_folder(&Path::new(&cases).join(case), &scratch.path(""));
    let run = scratch.shell(&String::from_utf8(scratch.read("command")).unwrap());
    (scratch, run)
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match fs::read(entry.path()) {
            Ok(bytes) => fs::write(to.join(entry.file_name()), bytes).unwrap(),
            Err(_) => copy_folder(&entry.path(), &to.join(entry.file_name())),
        }
    }
}

#[test]
#[ignore = "needs IRS_CASES"]
fn a_dropped_byte_is_put_back() {
    let (scratch, run) = run("wrong/dropped-byte");
    run.exits(0).says("after 1 slip");
    assert!(scratch.read("out") == scratch.read("expected"));
}

#[test]
#[ignore = "needs IRS_CASES"]
fn a_weak_row_with_errors_outside_the_located_columns_does_not_pass() {
    let (scratch, run) = run("decoder/unchecked-row");
    assert!(run.status == Some(1) || scratch.read("out") == scratch.read("expected"));
}

#[test]
#[ignore = "needs IRS_CASES"]
fn a_weak_row_yields_and_scattered_sectors_take_one_run() {
    for case in ["decoder/weak-row", "decoder/scattered-sectors"] {
        let (scratch, run) = run(case);
        run.exits(0);
        assert!(scratch.read("out") == scratch.read("expected"), "{case}");
    }
}

#[test]
#[ignore = "needs IRS_CASES"]
fn honest_files_are_restored() {
    for case in
        ["weak-code", "tiny-code", "one-wrong-byte", "blank-cd-sectors", "destroyed-markers"]
    {
        let (scratch, run) = run(&format!("receiver/{case}"));
        run.exits(0);
        assert!(scratch.read("out") == scratch.read("expected"), "{case}");
    }
}

#[test]
#[ignore = "needs IRS_CASES"]
fn accidents_are_undone_or_warned_of() {
    for case in ["utf16-lost-byte", "two-slips-cancel", "concatenated"] {
        let (scratch, run) = run(&format!("receiver/{case}"));
        run.says("warning: ");
        assert!(scratch.read("out") == scratch.read("expected"), "{case}");
    }
    run("receiver/two-frames-off-by-one").1.says("added or lost bytes would explain the input");
    run("receiver/randomiser-changes").1.says("the randomiser or the parity seems to change");
    run("receiver/same-correction").1.says("the same 6 bytes got the same correction");
}

#[test]
#[ignore = "needs IRS_CASES"]
fn a_forgotten_marker_is_named() {
    let (scratch, run) = run("wrong/marker-forgotten");
    run.exits(1).says("--sync 1ACFFC1D");
    let good = scratch.shell("$(cat command) --on-failure drop || cat out").stdout;
    assert!(
        good.chunks(892)
            .all(|frame| scratch.read("expected").chunks(892).any(|sent| sent == frame))
    );
}

#[test]
#[ignore = "needs IRS_CASES"]
fn a_marker_of_one_byte_is_detected() {
    let (scratch, run) = run("wrong/one-byte-marker");
    let table = run.exits(0).text();
    let flags = &table.lines().nth(1).unwrap()[9..];
    assert!(flags.ends_with("--sync 55"), "{flags}");
    assert!(
        pipe(&format!("decode {flags} -"), &scratch.read("input")).output()
            == scratch.read("expected")
    );
}

#[test]
#[ignore = "needs IRS_CASES"]
fn hex_is_not_taken_for_binary() {
    run("wrong/hex-taken-for-binary").1.exits(1).says("looks like hex text");
}

#[test]
#[ignore = "needs IRS_CASES"]
fn a_foreign_shard_set_is_left_alone() {
    let (scratch, run) = run("wrong/shards-foreign");
    run.exits(1).says("--matrix zfec");
    assert_eq!(scratch.names().len(), 5);
    scratch.shell("$(cat command) --matrix zfec --skip 2 --strict").exits(0);
    assert_eq!(scratch.names().len(), 5);
}

#[test]
#[ignore = "needs IRS_CASES"]
fn short_blocks_need_the_flag_ragged() {
    let (scratch, run) = run("wrong/shards-short-blocks");
    run.exits(1).says("--ragged");
    assert_eq!(scratch.shell("$(cat command) --ragged").exits(0).text(), "clean\n");
}

#[test]
#[ignore = "needs IRS_CASES"]
fn other_programs_layouts_are_read() {
    let folder = Path::new(&std::env::var("IRS_CASES").unwrap()).join("layouts");
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let names: Vec<String> = names.map(|name| name.into_string().unwrap()).collect();
    assert!(names.len() >= 19);
    for name in names.iter().filter(|name| !name.starts_with("shards")) {
        let (scratch, run) = run(&format!("layouts/{name}"));
        let table = run.exits(0).stdout;
        if name.starts_with("detect") {
            // The flags are compared by the data that they give.
            let decode = |flags: &str| scratch.run(&format!("decode {flags} input")).output();
            let [table, expected] =
                [table, scratch.read("expected")].map(|text| String::from_utf8(text).unwrap());
            assert!(decode(&table.lines().nth(1).unwrap()[9..]) == decode(&expected), "{name}");
        } else {
            assert!(scratch.read("out") == scratch.read("expected"), "{name}");
        }
    }
}

#[test]
#[ignore = "needs IRS_CASES"]
fn other_libraries_shards_are_repaired() {
    for matrix in ["jerasure", "raid6", "zfec"] {
        let (scratch, run) = run(&format!("layouts/shards-{matrix}"));
        run.exits(0);
        scratch.shell("for file in expected/*; do cmp $file ${file#*/} || exit 1; done").exits(0);
    }
}

#[test]
#[ignore = "needs IRS_CASES"]
fn damage_that_has_spread_is_not_blamed_on_the_flags() {
    let (scratch, _) = run("wrong/shards-spread-damage");
    let result = scratch.shell("$(cat command) --format json").exits(1).json();
    assert!(result["warnings"] == json!([]) && result["corrupt"] == json!([]), "{result}");
}

#[test]
#[ignore = "needs IRS_CASES"]
fn files_without_flags_and_the_layouts_of_standards() {
    for case in ["no-code", "uncoded-cadus"] {
        run(&format!("detect/{case}")).1.exits(1).says("nothing fits");
    }
    let detected =
        ["idle-frames", "zero-trailer", "radiosonde", "float-wav"].map(|name| ("detect", name));
    let spelled = [
        "rows-in-turn",
        "unequal-puncturing",
        "lowest-bit-first",
        "unknown-symbols",
        "datamatrix-144",
    ];
    for (folder, name) in detected.into_iter().chain(spelled.map(|name| ("spelling", name))) {
        let (scratch, run) = run(&format!("{folder}/{name}"));
        run.exits(0);
        assert!(scratch.read("out") == scratch.read("expected"), "{name}");
    }
}
