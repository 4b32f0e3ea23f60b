//! `irs explain` against the vectors of testvectors/generate_stages.py, and beside `irs decode`.

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};

use crate::harness::{Run, Scratch, pipe, project};

const STAGES: [&str; 7] =
    ["erasures", "syndromes", "sequences", "locator", "columns", "evaluators", "errors"];

fn vectors() -> Vec<Value> {
    let lines = fs::read_to_string(project("testvectors/stages.jsonl")).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn explain(vector: &Value, flags: &str) -> Run {
    let (scratch, size) = (Scratch::new(), vector["symbol_bytes"].as_u64().unwrap());
    scratch.write("frame", hex::decode(vector["frame"].as_str().unwrap()).unwrap());
    let erased = vector["erased"].as_array().unwrap().iter();
    let erased =
        String::from_iter(erased.map(|at| format!("{} {size}\n", at.as_u64().unwrap() * size)));
    scratch.write("erased", erased);
    let code = vector["flags"].as_str().unwrap();
    let run = scratch.run(&format!("explain frame {code} --erasures erased {flags}"));
    run.exits(i32::from(vector["expected"]["status"] == "failed"))
}

#[test]
fn every_stage_equals_the_independent_vectors() {
    assert!(vectors().len() > 20);
    for vector in vectors() {
        let (mut got, expected) = (explain(&vector, "--format json").json(), &vector["expected"]);
        let name = &vector["name"];
        assert_eq!(
            got["locator"].as_array().map(|terms| terms.len() - 1),
            expected["length"].as_u64().map(|l| l as usize)
        );
        // Of several shortest registers, any will do.
        if expected["stage"] == "synthesis" {
            got["locator"].take();
        }
        for key in STAGES.into_iter().chain(["status"]) {
            assert_eq!(got[key], expected[key], "{name} {key}");
        }
        assert_eq!(got["failure"]["stage"], expected["stage"], "{name}");
    }
}

#[test]
fn the_text_fits_a_terminal_and_ends_with_the_outcome() {
    for vector in vectors() {
        let (text, expected) = (explain(&vector, "").text(), &vector["expected"]);
        assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
        let outcome = match expected["stage"].as_str() {
            Some(stage) => format!("failed at the stage '{stage}': "),
            None => format!("{}: ", expected["status"].as_str().unwrap()),
        };
        assert!(text.rsplit("\n\n").next().unwrap().starts_with(&outcome), "{text}");
    }
}

/// The rows of each table of a .mem file.
fn memory_tables(text: &str) -> BTreeMap<u64, Vec<Vec<u64>>> {
    let (mut tables, text) =
        (BTreeMap::<_, Vec<_>>::new(), text.lines().filter(|line| !line.starts_with("//")));
    for row in Vec::from_iter(text).join(" ").split('@').skip(1) {
        let words = Vec::from_iter(
            row.split_whitespace().map(|word| u64::from_str_radix(word, 16).unwrap()),
        );
        let rows = tables.entry(words[0] / 0x2000).or_default();
        assert_eq!(
            [words[0] % 0x2000, words[1]],
            [0x400 * rows.len() as u64, words.len() as u64 - 2]
        );
        rows.push(words[2..].to_vec());
    }
    tables
}

#[test]
fn the_files_for_verilog_have_the_same_values() {
    let mut count = 0;
    for vector in vectors().iter().filter(|vector| vector["expected"]["status"] == "corrected") {
        let path = project(&format!("testvectors/stages/{}.mem", vector["name"].as_str().unwrap()));
        let Ok(text) = fs::read_to_string(path) else { continue };
        let (tables, got) = (memory_tables(&text), explain(vector, "--format json").json());
        let errors = tables[&9]
            .iter()
            .zip(&tables[&10])
            .map(|(at, values)| Vec::from_iter(at.iter().zip(values)));
        let stored = [3, 4, 5].map(|table| json!(tables[&table])).into_iter();
        let stored = stored.chain([json!(tables[&6][0]), json!(tables[&7][0]), json!(tables[&8])]);
        for (key, stored) in STAGES.into_iter().zip(stored.chain([json!(Vec::from_iter(errors))])) {
            assert_eq!(got[key], stored, "{} {key}", vector["name"]);
        }
        count += 1;
    }
    assert!(count > 10);
}

#[test]
fn a_frame_behind_its_marker_is_the_one_that_decode_reports() {
    let (scratch, code) = (Scratch::new(), "--code ccsds --depth 2 --cadu");
    let sent = pipe(&format!("encode {code} -"), &crate::support::bits::noise(446 * 5, 1)).output();
    let damaged = pipe(&format!("corrupt {code} --channel columns --at 19 -"), &sent).output();
    scratch.write("capture", [b"some noise", &damaged[..]].concat());
    scratch.run(&format!("verify {code} capture --report report")).exits(1);
    for (index, frame) in scratch.report("report").0.iter().enumerate() {
        let explained =
            scratch.run(&format!("explain {code} capture --frame {index} --format json"));
        assert_eq!(explained.exits(0).json()["columns"], frame["columns"]);
    }
    scratch.run(&format!("explain {code} capture --frame 5")).exits(2).says("the input has 5");
    scratch.run(&format!("explain {code} capture --row 2")).exits(2).says("the row is 2");
}

#[test]
fn it_says_where_decode_comes_to_another_end() {
    let weak = "explain --poly 0x13 --n 8 --k 3,4 --input-format decimal --format json -";
    let run = pipe(weak, b"1 2 2 2 5 6 4 7 3 0 8 3 7 11 2 10")
        .exits(0)
        .says("irs decode refuses this answer");
    assert_eq!(run.json()["decoder"]["lacked_evidence"], true);

    // Each row has 16 errors in columns of its own.
    let mut frame = [0; 510];
    (0..16).for_each(|at| [frame[2 * at], frame[201 + 2 * at]] = [at as u8 + 1, 3 * at as u8 + 7]);
    let flags = "explain --k 223 --depth 2 --format json -";
    let joint = pipe(flags, &frame).exits(1).says("corrects what fails here, by the rung 'rows'");
    assert_eq!(joint.json()["decoder"]["status"], "corrected");
    let alone = pipe(&format!("{flags} --row 1"), &frame).exits(0);
    assert_eq!(
        (alone.json()["columns"].clone(), alone.stderr),
        (json!(Vec::from_iter(100..116)), String::new())
    );
}

#[test]
fn what_is_no_frame_is_refused() {
    pipe("explain --k 223 -", b"").exits(2).says("there is no frame 0");
    pipe("explain --k 223 -", &[1; 32]).exits(2).says("must be from 33 to 255");
    pipe("explain --poly 0x13 --k 11 -", &[16; 15]).exits(2).says("outside the field");
}
