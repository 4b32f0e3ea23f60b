//! `irs file`, on real files.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use serde_json::json;

use crate::harness::{Scratch, project};
use crate::support::bits::noise;

/// A folder with the file `f` and its parity file, and the file's bytes.
fn protected(length: usize) -> (Scratch, Vec<u8>) {
    let (scratch, original) = (Scratch::new(), noise(length, 1));
    scratch.write("f", &original);
    scratch.run("file protect f").exits(0);
    (scratch, original)
}

/// Overwrites some bytes as a failing disk would, which leaves the time of modification alone.
fn rot(scratch: &Scratch, name: &str, bytes: std::ops::Range<usize>) -> Vec<u8> {
    let (mut contents, before) = (scratch.read(name), fs::metadata(scratch.path(name)).unwrap());
    contents[bytes].fill(0);
    scratch.write(name, &contents);
    File::open(scratch.path(name)).unwrap().set_modified(before.modified().unwrap()).unwrap();
    contents
}

#[test]
fn a_repair_keeps_the_original_its_permissions_and_its_times() {
    let (scratch, original) = protected(500_000);
    assert_eq!(scratch.run("file verify f").exits(0).text(), "f: clean\n");
    let (parity, damaged) = (scratch.read("f.irs"), rot(&scratch, "f", 100_000..130_000));
    let damaged_parity = rot(&scratch, "f.irs", 0..2000);
    fs::set_permissions(scratch.path("f"), fs::Permissions::from_mode(0o640)).unwrap();
    let before = fs::metadata(scratch.path("f")).unwrap();

    let report = scratch.run("file verify f --format json").exits(1).json();
    assert_eq!([&report["status"], &report["parity_file"]], ["repairable", "damaged"]);
    assert_eq!((&report["damaged"], &report["warnings"]), (&json!([[97_830, 32_610]]), &json!([])));
    assert_eq!(scratch.names(), ["f", "f.irs"]);

    assert_eq!(
        scratch.run("file repair f --format json --strict").exits(0).json()["status"],
        "repaired"
    );
    assert!(scratch.read("f") == original && scratch.read("f.irs") == parity);
    assert!(
        scratch.read("f.damaged") == damaged && scratch.read("f.irs.damaged") == damaged_parity
    );
    let after = fs::metadata(scratch.path("f")).unwrap();
    assert_eq!(
        (after.mode(), after.modified().unwrap()),
        (before.mode(), before.modified().unwrap())
    );
    assert_eq!(scratch.run("file repair f").exits(0).text(), "f: clean\n");
    assert_eq!(scratch.names().len(), 4);
}

#[test]
fn what_cannot_be_repaired_is_left_alone_and_can_be_saved() {
    let (scratch, original) = protected(2_000_000);
    // One stripe of the two loses too many blocks, and the other only one.
    (0..30).for_each(|column| _ = rot(&scratch, "f", column * 8696..column * 8696 + 4000));
    let damaged = rot(&scratch, "f", 1_005_000..1_005_100);
    let text = scratch.run("file repair f").exits(1).text();
    assert!(
        text.starts_with("f: unrecoverable\n") && text.contains("beyond repair: bytes 0 to 4347, ")
    );
    assert!(scratch.read("f") == damaged && scratch.names() == ["f", "f.irs"]);
    scratch.run("file repair f -o saved").exits(1);
    assert!(
        scratch.read("saved")[300_000..] == original[300_000..] && scratch.read("f") == damaged
    );
    assert!(scratch.run("file repair f -o -").exits(1).stdout == scratch.read("saved"));
    scratch.run("file repair f -o f.irs").exits(2).says("the same file");
}

#[test]
fn a_mapfile_makes_scattered_damage_cheaper() {
    let (scratch, original) = protected(230 * 4000);
    // Every block is hit, and each row in 23 columns, which is all that erasures can restore.
    let starts = (0..230).map(|column| 4000 * column + column % 10 * 400);
    let mut map = String::from("0 +\n");
    let (mut damaged, mut rescued) = (original.clone(), 0);
    for start in starts {
        damaged[start..][..400].copy_from_slice(&noise(400, 2 + start as u64));
        map += &format!("{rescued} {} +\n{start} 400 -\n", start - rescued);
        rescued = start + 400;
    }
    scratch.write("f", damaged);
    scratch.write("map", map);
    scratch.run("file repair f").exits(1);
    scratch.run("file repair f --erasures map").exits(0);
    assert!(scratch.read("f") == original);
}

#[test]
fn an_edit_another_files_parity_and_a_newer_version_get_their_messages() {
    let (scratch, _) = protected(100_000);
    scratch.shell("echo edit >> f").exits(0);
    let later = SystemTime::now() + Duration::from_secs(5);
    File::open(scratch.path("f")).unwrap().set_modified(later).unwrap();
    scratch.run("file verify f").exits(1).says("warning: f was modified after it was protected");
    scratch.run("file protect f").exits(2).says("--force");

    scratch.write("f", noise(100_000, 2));
    assert!(scratch.run("file repair f").exits(1).text().contains("f.irs belongs to another file"));
    scratch.run("file protect f --force").exits(0);
    scratch.run("file verify f").exits(0);

    scratch.write("f.irs", [&scratch.read("f.irs")[..8], &[2, 0], &[7; 500]].concat());
    scratch.run("file verify f").exits(2).says("format version 2");
    scratch.write("f.irs", [0; 500]);
    assert!(scratch.run("file repair f").exits(1).text().contains("nothing is left of it"));
}

#[test]
fn several_files_each_get_their_turn() {
    let scratch = Scratch::new();
    scratch
        .shell("touch empty; seq 99 > a; ln -s a link; irs file protect empty a link --parity 50%")
        .exits(0);
    scratch.shell("echo > a; irs file verify * --format json").exits(1);
    scratch.shell("seq 98 > a; touch new").exits(0);
    let run = scratch.run("file repair new link empty --format json").exits(2).says("no new.irs");
    assert_eq!(run.text().lines().count(), 2);
    scratch.shell("seq 99 | cmp - a; test -L link").exits(0);
    let cases = [
        ("file verify a.irs", "name the file itself"),
        ("file protect .", "not a regular file"),
        ("file protect -", "standard input"),
        ("file protect new --parity 0", "from 1 to 400"),
        ("file repair a empty -o out", "only one FILE"),
    ];
    for (command, cause) in cases {
        scratch.run(command).exits(2).says(cause);
    }
}

#[test]
fn a_file_that_changes_while_it_is_read_is_not_protected() {
    let scratch = Scratch::new();
    scratch.write("f", noise(40_000_000, 1));
    let mut child = scratch.command("file protect f").stderr(Stdio::piped()).spawn().unwrap();
    let file = File::options().write(true).open(scratch.path("f")).unwrap();
    while child.try_wait().unwrap().is_none() {
        std::os::unix::fs::FileExt::write_all_at(&file, b"x", 7).unwrap();
    }
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("changed while it was read"));
    assert!(output.status.code() == Some(2) && scratch.names() == ["f"]);
}

#[test]
fn a_kill_or_a_full_disk_loses_nothing() {
    let (scratch, original) = protected(8_000_000);
    let (parity, damaged) = (scratch.read("f.irs"), rot(&scratch, "f", 1000..500_000));
    for command in ["repair f", "protect f --force"] {
        scratch
            .shell(&format!("trap '' XFSZ; ulimit -f 100; irs file {command}"))
            .exits(2)
            .says("cannot write");
        assert!(
            scratch.read("f") == damaged
                && scratch.read("f.irs") == parity
                && scratch.names().len() == 2
        );
    }
    for pause in (0..12).map(|step| Duration::from_micros(500 << step)) {
        let mut child = scratch.command("file repair f").stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(pause);
        child.kill().unwrap();
        child.wait().unwrap();
        if scratch.read("f") != damaged {
            break;
        }
    }
    scratch.run("file repair f").exits(0);
    assert!(scratch.read("f") == original && scratch.read("f.damaged") == damaged);
    assert_eq!(scratch.names(), ["f", "f.damaged", "f.irs"]);
}

#[test]
fn a_parity_file_of_version_1_still_repairs() {
    let scratch = Scratch::new();
    let original = fs::read(project("testvectors/parity_v1.data")).unwrap();
    scratch.write("f.irs", fs::read(project("testvectors/parity_v1.data.irs")).unwrap());
    scratch.write("f", &original);
    scratch.run("file verify f").exits(0);
    rot(&scratch, "f", 3000..4500);
    scratch.run("file repair f").exits(0);
    assert!(scratch.read("f") == original);
}

#[test]
fn a_folder_is_protected_checked_and_repaired() {
    let scratch = Scratch::new();
    scratch.shell("mkdir -p d/e; seq 9999 > d/a; seq 99 > d/e/b; touch d/e/empty; seq 9 > d/c.irs; ln -s a d/link").exits(0);
    scratch.run("file protect -r d").exits(0).says("protected 4 files");
    assert_eq!(scratch.run("file verify -r d").exits(0).says("4 files: 4 clean").text(), "");
    let original = scratch.read("d/a");
    rot(&scratch, "d/a", 100..200);
    rot(&scratch, "d/a.irs", 0..50);
    let run = scratch.run("file verify -r d").exits(1).says("4 files: 3 clean, 1 repairable");
    assert!(run.text().starts_with("d/a: repairable\n"));
    scratch.run("file repair -r d").exits(0).says("1 repaired");
    assert!(scratch.read("d/a") == original);

    // What the repair has kept is passed over, in a folder and in a pattern.
    scratch.shell("rm d/link; cd d; irs file verify -r *; irs file verify a* e/*").exits(0);
    scratch.write("d/new", "x");
    assert_eq!(scratch.run("file verify -r d").exits(1).text(), "d/new: unprotected\n");
    scratch.run("file protect -r d").exits(0).says("protected 1 file").says("4 had a parity file");
    assert_eq!(scratch.run("file verify -r d --format json").exits(0).text().lines().count(), 5);
    scratch.write("d/new.irs", "another program's");
    scratch.run("file protect -r d --force").exits(2).says("d/new.irs is no parity file");
    assert_eq!(scratch.read("d/new.irs"), b"another program's");
    scratch.run("file repair -r d -o out").exits(2).says("-o").says("-r");
}

#[test]
fn a_deleted_file_is_missing_and_comes_back_if_the_parity_suffices() {
    let scratch = Scratch::new();
    scratch.shell("seq 9999 | tee a > b; touch empty; irs file protect a --parity 100; irs file protect b empty").exits(0);
    let (original, modified) =
        (scratch.read("a"), || scratch.path("a").metadata().unwrap().modified().unwrap());
    let before = modified();
    scratch.shell("rm a b empty").exits(0);
    for command in ["a", "b", "empty", "b.irs"] {
        let report = scratch.run(&format!("file verify {command} --format json")).exits(1).json();
        assert_eq!((&report["status"], &report["unrelated"]), (&json!("missing"), &json!(false)));
    }
    scratch.run("file verify -r .").exits(1).says("3 files: 3 missing");
    scratch.run("file repair a -o copy").exits(0);
    scratch.shell("irs file repair *.irs").exits(1);
    assert!(
        scratch.read("a") == original && scratch.read("copy") == original && modified() == before
    );
    assert_eq!(scratch.names(), ["a", "a.irs", "b.irs", "copy", "empty", "empty.irs"]);
}

#[test]
fn a_flipped_bit_in_a_repetitive_file_is_damage_and_no_move() {
    for (period, at) in [(1, 5), (7, 100_003), (10, 250_000), (256, 499_999), (1000, 2174)] {
        let scratch = Scratch::new();
        let mut bytes = Vec::from_iter(noise(period, 1).into_iter().cycle().take(500_000));
        scratch.write("f", &bytes);
        scratch.run("file protect f").exits(0);
        bytes[at] ^= 4;
        scratch.write("f", &bytes);
        let report = scratch.run("file verify f --format json").exits(1).json();
        let [start, length] =
            [0, 1].map(|index| report["damaged"][0][index].as_u64().unwrap() as usize);
        assert!(report["moved"] == false && (start..start + length).contains(&at), "{report}");
    }
}
