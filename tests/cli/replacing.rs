//! What a file keeps when `file`, `shards` or `-o` replaces it, and file systems that can do less.

use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, symlink};

use rustix::fs::{XattrFlags, getxattr, setxattr};

use crate::harness::{Scratch, project};

const LENGTH: u64 = 8 << 20;

/// A folder in which the file with this name is damaged, and for each way a command that restores it.
/// The file is all holes but for its first bytes.
fn damaged(name: &str) -> [(Scratch, String); 3] {
    let ways = [
        (format!("irs file protect {name}"), format!("irs file repair {name}")),
        (
            format!("cp {name} q; irs shards encode --data 2 --parity 2 {name} q r s"),
            format!("irs shards repair --data 2 --parity 2 {name} q r s"),
        ),
        (
            format!("irs encode --k 223 {name} -o sent"),
            format!("irs decode --k 223 sent -o {name}"),
        ),
    ];
    ways.map(|(prepare, restore)| {
        let scratch = Scratch::new();
        let file = File::create(scratch.path(name)).unwrap();
        file.set_len(LENGTH).and_then(|()| file.write_all_at(b"intact", 0)).unwrap();
        scratch.shell(&prepare).exits(0);
        let modified = file.metadata().unwrap().modified().unwrap();
        file.write_all_at(b"XY", 0).and_then(|()| file.set_modified(modified)).unwrap();
        (scratch, restore)
    })
}

fn is_restored(scratch: &Scratch, name: &str) -> bool {
    let bytes = scratch.read(name);
    bytes.len() as u64 == LENGTH
        && bytes.starts_with(b"intact")
        && bytes[6..].iter().all(|&byte| byte == 0)
}

#[test]
fn extended_attributes_and_holes_are_kept() {
    for (scratch, restore) in damaged("f") {
        let path = scratch.path("f");
        setxattr(&path, "user.origin", b"camera", XattrFlags::empty()).unwrap();
        scratch.shell(&restore).exits(0);
        let mut value = [0; 6];
        assert_eq!(
            (getxattr(&path, "user.origin", &mut value), &value),
            (Ok(6), b"camera"),
            "{restore}"
        );
        assert!(
            is_restored(&scratch, "f") && 512 * path.metadata().unwrap().blocks() < 64 << 10,
            "{restore}"
        );
    }
}

#[test]
fn long_names_are_repaired() {
    for name in ["n".repeat(241), "é".repeat(125) + "n", "n".repeat(255)] {
        for (scratch, restore) in damaged(&name) {
            scratch.shell(&restore).exits(0);
            assert!(is_restored(&scratch, &name), "{restore}");
            if restore.contains("file repair") {
                scratch.run("file verify -r .").exits(0).says("1 file: 1 clean");
            }
        }
    }
}

/// The library that is loaded first makes the calls fail as they do on SMB and on FAT.
#[test]
fn a_file_system_without_synced_folders_or_permissions_will_do() {
    let tools = Scratch::new();
    let source = project("tests/support/poor_file_system.c");
    tools.shell(&format!("cc -shared -fPIC '{}' -o poor.so -ldl", source.display())).exits(0);
    for (error, mode, is_warned) in [("EINVAL", 0o644, false), ("ENOTSUP", 0o600, true)] {
        for (scratch, restore) in damaged("f") {
            fs::set_permissions(scratch.path("f"), fs::Permissions::from_mode(mode)).unwrap();
            let command = format!(
                "SYNC_ERROR={error} LD_PRELOAD={} {restore}",
                tools.path("poor.so").display()
            );
            let run = scratch.shell(&command).exits(0);
            assert_eq!(
                run.stderr.contains("more readable"),
                is_warned,
                "{command}: {}",
                run.stderr
            );
            assert!(is_restored(&scratch, "f"));
        }
    }
}

#[test]
fn a_parity_file_on_another_disk_is_replaced_there() {
    let (scratch, disk) = (Scratch::new(), Scratch::new());
    scratch
        .shell(&format!(
            "seq 99 > f; irs file protect f; mv f.irs {}; seq 999 > f",
            disk.path("p").display()
        ))
        .exits(0);
    symlink(disk.path("p"), scratch.path("f.irs")).unwrap();
    scratch.run("file protect --force f").exits(0);
    assert!(scratch.path("f.irs").is_symlink());
    scratch.run("file verify f").exits(0);
    scratch.shell("ln -sf f f.irs; irs file protect --force f").exits(2).says("cannot hold it");
}
