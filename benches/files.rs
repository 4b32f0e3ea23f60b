//! `irs file` on a gibibyte, beside par2cmdline-turbo if `par2` is on the path. Every
//! repair is compared with the original.

mod common;

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use common::program::irs;
use common::support::bits::noise;
use common::support::files::{flip_bits, hole, move_bytes};
use common::support::rng;
use common::{is_selected, medians, print_header, print_row, seconds, times};
use rand::prelude::*;

const FILE_BYTES: usize = 1 << 30;
const PASSES: u64 = 5;

/// Damages a file and its parity file.
type Damage = fn(&mut Vec<u8>, &mut Vec<u8>, &mut SmallRng);

const DAMAGE: [(&str, Damage, bool); 7] = [
    ("a hole of 8%", |file, _, rng| _ = hole(file, 0.08, rng), true),
    (
        "1 bit in 10,000, in both files",
        |file, parity, rng| [file, parity].into_iter().for_each(|f| flip_bits(f, 1e-4, rng)),
        true,
    ),
    ("a hole of 5%, and 1 bit in 100,000", hole_and_rot, true),
    ("5% cut off", |file, _, _| file.truncate(file.len() / 20 * 19), true),
    ("bytes added or lost in 16 places", |file, _, rng| move_bytes(file, 16, 5000, rng), true),
    ("a hole of 20%", |file, _, rng| _ = hole(file, 0.2, rng), false),
    ("all zeros", |file, _, _| file.fill(0), false),
];

fn hole_and_rot(file: &mut Vec<u8>, parity: &mut Vec<u8>, rng: &mut SmallRng) {
    hole(file, 0.05, rng);
    [file, parity].into_iter().for_each(|bytes| flip_bits(bytes, 1e-5, rng));
}

/// Writes a file, and waits for the disk, so that no later sync has to.
fn store(path: &Path, bytes: &[u8]) {
    let mut file = File::create(path).unwrap();
    file.write_all(bytes).unwrap();
    file.sync_all().unwrap();
    // The disk may still be busy with the files that were removed just before.
    std::thread::sleep(std::time::Duration::from_secs(3));
}

/// Removes all files but these.
fn keep_only(folder: &Path, is_kept: impl Fn(&str) -> bool) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        if !is_kept(entry.file_name().to_str().unwrap()) {
            fs::remove_file(entry.path()).unwrap();
        }
    }
}

fn run(mut command: Command, status: i32) -> f64 {
    let command = command.stdout(Stdio::null());
    seconds(|| assert_eq!(command.status().unwrap().code(), Some(status), "{command:?}"))
}

fn par2(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new("par2");
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn beside_par2(folder: &Path, original: &[u8]) {
    let path = folder.join("f");
    let figures = medians(PASSES, |pass| {
        keep_only(folder, |_| false);
        store(&path, original);
        let mut pairs = vec![
            [
                run(irs(folder, "file protect f"), 0),
                run(par2(folder, "create -q -r10 f.par2 f"), 0),
            ],
            [run(irs(folder, "file verify f"), 0), run(par2(folder, "verify -q f.par2"), 0)],
        ];
        let mut damaged = original.to_vec();
        hole(&mut damaged, 0.08, &mut rng(pass));
        pairs.push([irs(folder, "file repair f"), par2(folder, "repair -q f.par2")].map(
            |command| {
                keep_only(folder, |name| name.ends_with(".irs") || name.ends_with(".par2"));
                store(&path, &damaged);
                let elapsed = run(command, 0);
                assert!(fs::read(&path).unwrap() == original);
                elapsed
            },
        ));
        pairs.into_iter().flat_map(|[ours, theirs]| vec![ours, theirs, theirs / ours]).collect()
    });
    print_header("Seconds for 1 GiB with 10% of parity", &["task", "irs", "par2", "irs is faster"]);
    for (task, row) in ["protect", "verify", "repair a hole of 8%"].iter().zip(figures.chunks(3)) {
        print_row(task, [format!("{:.2}", row[0]), format!("{:.2}", row[1]), times(row[2])]);
    }
}

fn each_damage(folder: &Path, original: &[u8]) {
    let paths = [folder.join("f"), folder.join("f.irs")];
    keep_only(folder, |_| false);
    store(&paths[0], original);
    run(irs(folder, "file protect f"), 0);
    let parity = fs::read(&paths[1]).unwrap();
    print_header("Repairing 1 GiB", &["damage", "result", "seconds"]);
    for (name, damage, is_repairable) in DAMAGE {
        let (mut file, mut damaged_parity) = (original.to_vec(), parity.clone());
        damage(&mut file, &mut damaged_parity, &mut rng(1));
        keep_only(folder, |_| false);
        store(&paths[0], &file);
        store(&paths[1], &damaged_parity);
        let elapsed = run(irs(folder, "file repair f"), i32::from(!is_repairable));
        assert!(fs::read(&paths[0]).unwrap() == if is_repairable { original } else { &file });
        assert!(fs::read(&paths[1]).unwrap() == parity);
        print_row(
            name,
            [if is_repairable { "restored" } else { "refused" }.into(), format!("{elapsed:.1}")],
        );
    }
}

/// It needs GNU time, and room for 23 GiB.
fn growth(folder: &Path, original: &[u8]) {
    print_header("Seconds and MiB of memory", &["size", "protect", "verify", "repair"]);
    for copies in [1, 10] {
        keep_only(folder, |_| false);
        let mut file = File::create(folder.join("f")).unwrap();
        (0..copies).for_each(|copy| file.write_all(&original[copy..]).unwrap());
        file.sync_all().unwrap();
        let cells = ["protect", "verify", "repair"].map(|task| {
            if task == "repair" {
                file.set_len(file.metadata().unwrap().len() / 100 * 92).unwrap();
            }
            let mut command = Command::new("time");
            command.args([
                "-f",
                "%M",
                "-o",
                "memory",
                env!("CARGO_BIN_EXE_irs"),
                "-q",
                "file",
                task,
                "f",
            ]);
            command.current_dir(folder);
            let elapsed = run(command, 0);
            let kibibytes: u64 =
                fs::read_to_string(folder.join("memory")).unwrap().trim().parse().unwrap();
            format!("{elapsed:.1} s, {} MiB", kibibytes >> 10)
        });
        print_row(&format!("{copies} GiB"), cells);
    }
}

fn main() {
    let (folder, original) = (tempfile::tempdir().unwrap(), noise(FILE_BYTES, 1));
    if is_selected("par2") && par2(folder.path(), "-V").output().is_ok() {
        beside_par2(folder.path(), &original);
    }
    if is_selected("damage") {
        each_damage(folder.path(), &original);
    }
    if is_selected("growth") {
        growth(folder.path(), &original);
    }
}
