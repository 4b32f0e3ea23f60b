//! `irs shards` on files.

use std::fs;

use serde_json::json;

use crate::harness::{Run, Scratch};
use crate::support::bits::noise;
use crate::support::shards::{both_kinds, overwritten, vandermonde, vector};

pub fn store(shards: &[Vec<u8>]) -> Scratch {
    let scratch = Scratch::new();
    shards.iter().enumerate().for_each(|(index, shard)| scratch.write(&format!("s{index}"), shard));
    scratch
}

pub fn arguments(action: &str, data: usize, parity: usize) -> String {
    let files: String = (0..data + parity).map(|index| format!(" s{index}")).collect();
    format!("shards {action} --data {data} --parity {parity}{files}")
}

pub fn load(scratch: &Scratch, count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|index| scratch.read(&format!("s{index}"))).collect()
}

fn verdict(run: Run) -> serde_json::Value {
    let result = run.json();
    json!([result["status"], result["corrupt"], result["missing"]])
}

#[test]
fn verify_names_and_repair_restores() {
    for (matrix, original) in both_kinds(10, 4) {
        let damaged = overwritten(&original, &[0, 12]);
        let scratch = store(&damaged);
        fs::remove_file(scratch.path("s5")).unwrap();
        scratch.write("s0.damaged", "from an earlier repair");
        let run = |action| {
            scratch.run(&format!("{} --matrix {matrix} --format json", arguments(action, 10, 4)))
        };

        let before = scratch.names();
        assert_eq!(verdict(run("verify").exits(1)), json!(["repairable", [0, 12], [5]]));
        assert_eq!(scratch.names(), before);
        assert_eq!(verdict(run("repair").exits(0)), json!(["repaired", [0, 12], [5]]));
        assert!(load(&scratch, 14) == original);
        assert_eq!(scratch.read("s0.damaged"), b"from an earlier repair");
        assert!(
            scratch.read("s0.damaged.1") == damaged[0]
                && scratch.read("s12.damaged") == damaged[12]
        );
        assert_eq!(verdict(run("repair").exits(0)), json!(["clean", [], []]));
        assert_eq!(scratch.names().len(), 14 + 3);
    }
}

#[test]
fn the_text_gives_the_byte_ranges() {
    let mut shards = vandermonde(4, 2, 1000);
    shards[3][10..20].fill(0);
    shards[3][700] ^= 1;
    let text = store(&shards).run(&arguments("verify", 4, 2)).exits(1).text();
    assert_eq!(text, "repairable\nshard 3 (s3): corrupt in bytes 10 to 19, 700\n");
}

#[test]
fn too_much_damage_changes_nothing() {
    let damaged = overwritten(&vandermonde(10, 4, 5000), &[0, 1, 2, 3]);
    let scratch = store(&damaged);
    let run = scratch.run(&arguments("repair", 10, 4)).exits(1).says("check --data and --parity");
    assert!(run.text().starts_with("unrecoverable"));
    assert!(load(&scratch, 14) == damaged && scratch.names().len() == 14);
}

#[test]
fn just_enough_shards_are_rebuilt_and_unverifiable() {
    let original = vandermonde(4, 2, 1000);
    let scratch = store(&original[..4]);
    assert!(scratch.run(&arguments("verify", 4, 2)).exits(1).text().starts_with("unverifiable"));
    let run =
        scratch.run(&arguments("repair", 4, 2)).exits(0).says("a wrong matrix, a wrong order");
    assert!(run.text().starts_with("unverifiable"));
    assert!(load(&scratch, 6) == original);
    store(&original[..4]).run(&(arguments("repair", 4, 2) + " --strict")).exits(1);
}

#[test]
fn a_wrong_list_of_files_is_refused() {
    let scratch = store(&vandermonde(2, 2, 10));
    fs::hard_link(scratch.path("s1"), scratch.path("alias")).unwrap();
    let cases = [
        ("s0 s1 s2", "there are 3 shards, but 2 of data and 2 of parity make 4"),
        ("s0 s1 s2 alias", "alias is the same file as the input s1"),
        ("s0 s1 gone ./gone", "is named twice"),
        ("s0 s1 s2 .", "not a regular file"),
        ("s0 s1 s2 s3 -o s0", "is the same file as"),
    ];
    for (files, message) in cases {
        scratch.run(&format!("shards repair --data 2 --parity 2 {files}")).exits(2).says(message);
    }
    scratch
        .run("shards verify --data 250 --parity 7 s0")
        .exits(2)
        .says("is 7, but must be from 1 to 6");
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let original = vandermonde(4, 2, 100);
    let scratch = store(&overwritten(&original, &[1]));
    fs::rename(scratch.path("s1"), scratch.path("elsewhere")).unwrap();
    symlink("elsewhere", scratch.path("s1")).unwrap();
    fs::set_permissions(scratch.path("elsewhere"), fs::Permissions::from_mode(0o440)).unwrap();
    scratch.run(&arguments("repair", 4, 2)).exits(0);
    assert!(scratch.path("s1").is_symlink() && scratch.read("elsewhere") == original[1]);
    assert_eq!(fs::metadata(scratch.path("s1")).unwrap().permissions().mode() & 0o777, 0o440);
}

/// The states that a kill can leave: a part of a new shard, and an original that has both names.
#[test]
fn running_again_finishes_a_killed_repair() {
    let original = vandermonde(10, 4, 5000);
    let damaged = overwritten(&original, &[3, 4]);
    let scratch = store(&damaged);
    scratch.write("s4.irs-repair", &original[4][..99]);
    fs::hard_link(scratch.path("s3"), scratch.path("s3.damaged")).unwrap();
    scratch.run(&arguments("repair", 10, 4)).exits(0);
    assert!(load(&scratch, 14) == original && scratch.read("s3.damaged") == damaged[3]);
    assert_eq!(scratch.names().len(), 14 + 2);
}

#[test]
fn a_set_of_another_matrix_is_named_and_left_alone() {
    let original = vector("jerasure", 7, 3);
    let (scratch, repair) = (store(&original), arguments("repair", 7, 3) + " --format json");
    let result =
        scratch.run(&repair).exits(1).says("warning: the set fits --matrix jerasure").json();
    assert_eq!((&result["status"], &result["rival"]), (&json!("unrecoverable"), &json!("matrix")));
    assert_eq!((&result["corrupt"], result["warnings"].as_array().unwrap().len()), (&json!([]), 1));
    assert!(load(&scratch, 10) == original && scratch.names().len() == 10);

    scratch.write("s4", [0; 600]);
    let result = scratch.run(&format!("{repair} --matrix auto")).exits(0).json();
    assert!(result["matrix"] == "jerasure" && load(&scratch, 10) == original);
    store(&vector("isal", 7, 3)).run(&repair).exits(1).says("gf_gen_rs_matrix");
}

#[test]
fn encode_writes_the_parity_and_replaces_none_unasked() {
    let original = vector("zfec", 7, 3);
    let (scratch, encode) = (store(&original[..7]), arguments("encode", 7, 3));
    scratch.run(&format!("{encode} --matrix auto")).exits(2).says("auto");
    scratch.write("s9", "precious");
    scratch.run(&format!("{encode} --matrix zfec")).exits(2).says("give --force");
    assert!(scratch.read("s9") == b"precious" && scratch.names().len() == 8);
    scratch.run(&format!("{encode} --matrix zfec --force")).exits(0);
    assert!(load(&scratch, 10) == original && scratch.names().len() == 11);
    assert_eq!(scratch.read("s9.replaced"), b"precious");
}

#[test]
fn encode_refuses_a_set_of_another_shape_but_not_one_that_is_stale() {
    for (matrix, original) in both_kinds(10, 4) {
        for damaged in [&[][..], &[3]] {
            let shards = overwritten(&original, damaged);
            let scratch = store(&shards);
            scratch
                .run(&(arguments("encode", 4, 10) + " --force"))
                .exits(2)
                .says("--data 10 --parity 4");
            assert!(load(&scratch, 14) == shards && scratch.names().len() == 14);
        }
        for changed in [&[2][..], &[0, 1, 2, 3, 4, 5]] {
            let scratch = store(&overwritten(&original, changed));
            scratch
                .run(&format!("{} --force --matrix {matrix}", arguments("encode", 10, 4)))
                .exits(0);
            scratch.run(&format!("{} --matrix {matrix}", arguments("verify", 10, 4))).exits(0);
            assert!(scratch.read("s13.replaced") == original[13]);
        }
    }
    store(&vandermonde(4, 2, 50_000))
        .run(&(arguments("encode", 2, 4) + " --force"))
        .exits(2)
        .says("--data 4 --parity 2");
}

#[cfg(unix)]
#[test]
fn kept_and_unfinished_files_are_not_taken_for_shards() {
    let original = vandermonde(4, 2, 1000);
    let (scratch, repair) =
        (store(&overwritten(&original, &[1])), "irs shards repair --data 4 --parity 2 s*");
    scratch.shell(repair).exits(0);
    let kept = scratch.read("s1.damaged");
    assert_eq!(scratch.shell(repair).exits(0).says("passing over s1.damaged").text(), "clean\n");
    fs::remove_file(scratch.path("s2")).unwrap();
    scratch.shell(repair).exits(2).says("s1.damaged").says("5 of 6 shards");
    assert!(scratch.read("s1.damaged") == kept && scratch.names().len() == 6);
    scratch.write("s2.irs-repair", &original[2]);
    scratch.shell(repair).says("warning: s2.irs-repair is taken for a shard");
}

#[test]
fn a_blank_set_gets_a_warning() {
    for length in [0, 100, 50_000] {
        let scratch = store(&vec![vec![0; length]; 6]);
        scratch.run(&arguments("verify", 4, 2)).exits(0).says("empty or all zeros");
        scratch.run(&(arguments("verify", 4, 2) + " --strict")).exits(1);
    }
}

#[cfg(unix)]
#[test]
fn the_largest_sets_need_no_more_than_256_open_files() {
    for (data, parity, missing) in [(250, 6, 3..6), (2, 254, 3..200)] {
        let scratch = store(&Vec::from_iter((0..data).map(|seed| noise(300, seed as u64))));
        let run = |action| {
            scratch.shell(&format!("ulimit -n 256; irs {}", arguments(action, data, parity)))
        };
        run("encode").exits(0);
        let original = load(&scratch, 256);
        missing.for_each(|shard| fs::remove_file(scratch.path(&format!("s{shard}"))).unwrap());
        scratch.write("s255", noise(300, 999));
        run("repair").exits(0);
        assert!(load(&scratch, 256) == original);
    }
}

#[test]
fn a_misfit_that_no_shard_explains_may_be_another_layout() {
    // As in MinIO, each block of a shard has a hash before it.
    for (blocks, hint) in [(2, "in some places"), (5, "every 3032 bytes")] {
        let shards = vandermonde(4, 2, 3000 * blocks).into_iter().zip(0..).map(|(shard, seed)| {
            let blocks = shard.chunks(3000).zip(0..);
            Vec::from_iter(
                blocks.flat_map(|(block, index)| [&noise(32, 10 * seed + index), block].concat()),
            )
        });
        let run = store(&Vec::from_iter(shards)).run(&(arguments("verify", 4, 2) + " --skip 32"));
        assert!(run.exits(1).says(hint).text().contains("the layout or the code may be another"));
    }
    let foreign = store(&overwritten(&vandermonde(4, 2, 3000), &[4, 5]));
    assert!(foreign.run(&arguments("verify", 4, 2)).text().contains("the code may be another"));
    let too_few = store(&vandermonde(4, 2, 3000)[..3]);
    assert!(too_few.run(&arguments("verify", 4, 2)).text().contains("too much damage"));
}

#[test]
fn ragged_shards_are_encoded_and_repaired_at_their_own_lengths() {
    let scratch =
        store(&[b"the first block".to_vec(), b"a second block.".to_vec(), b"end".to_vec()]);
    let run = |action, flags| scratch.run(&format!("{} {flags}", arguments(action, 3, 2)));
    run("encode", "").exits(2).says("--ragged");
    run("encode", "--ragged").exits(0);
    let original = load(&scratch, 5);
    run("repair", "").exits(1).says("give --ragged");
    run("verify", "--ragged --strict").exits(0);
    scratch.write("s2", "and");
    run("repair", "--ragged").exits(0);
    assert_eq!(load(&scratch, 5), original);
}

#[test]
fn a_missing_header_is_asked_for() {
    let shards = vandermonde(4, 3, 300).into_iter().zip(0..);
    let original: Vec<Vec<u8>> = shards.map(|(shard, i)| [vec![b'#', i], shard].concat()).collect();
    let (scratch, repair) = (store(&original), arguments("repair", 4, 3) + " --skip 2");
    fs::remove_file(scratch.path("s2")).unwrap();
    scratch.run(&repair).exits(1).says("header of s2 is missing and cannot be rebuilt");
    assert_eq!(scratch.names().len(), 6);
    scratch.write("s2", &original[2][..2]);
    scratch.run(&repair).exits(0);
    assert!(load(&scratch, 7) == original);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let original = vandermonde(6, 3, 200_000);
    let mut damaged = overwritten(&original, &[4]);
    damaged[1][70_000..90_000].fill(0);
    damaged[8][199_999] ^= 1;
    let outcomes = [1, 2, 7].map(|threads| {
        let scratch = store(&damaged);
        let run =
            |action: &str| scratch.run(&format!("{} --threads {threads}", arguments(action, 6, 3)));
        let found = run("verify").exits(1).text();
        run("repair").exits(0);
        assert!(load(&scratch, 9) == original);
        (6..9).for_each(|shard| fs::remove_file(scratch.path(&format!("s{shard}"))).unwrap());
        run("encode").exits(0);
        assert!(load(&scratch, 9) == original);
        found
    });
    assert!(outcomes[0].contains("shard 8 (s8): corrupt in bytes 199999"), "{}", outcomes[0]);
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
}
