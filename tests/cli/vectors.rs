//! The test vectors that libfec encoded, through the library and through the binary.

use std::fs;

use irs_codec::bitvec::prelude::*;
use irs_codec::{Backend, Code, Decoder, Encoder, Options};
use serde_json::{Value, json};

use crate::harness::{Scratch, project};

struct Vector(Value);

fn vectors() -> Vec<Vector> {
    let manifest: Vec<Value> =
        serde_json::from_slice(&fs::read(project("testvectors/manifest.json")).unwrap()).unwrap();
    assert!(manifest.len() > 10);
    manifest.into_iter().map(Vector).collect()
}

impl Vector {
    fn name(&self) -> &str {
        self.0["name"].as_str().unwrap()
    }

    fn file(&self, suffix: &str) -> Vec<u8> {
        if suffix == "erasures" && self.0["has_erasures"] == false {
            return Vec::new();
        }
        fs::read(project(&format!("testvectors/{}.{suffix}", self.name()))).unwrap()
    }

    fn frames(&self) -> &[Value] {
        self.0["frames"].as_array().unwrap()
    }

    fn code(&self) -> Code {
        let number = |value: &Value| value.as_u64().unwrap() as usize;
        Code::builder()
            .n(number(&self.0["n"]))
            .k(self.0["k"].as_array().unwrap().iter().map(number))
            .depth(number(&self.0["depth"]))
            .polynomial(number(&self.0["poly"]) as u32)
            .first_root(number(&self.0["first_root"]))
            .root_step(number(&self.0["root_step"]))
            .basis(self.0["basis"].as_str().unwrap().parse().unwrap())
            .build()
            .unwrap()
    }

    /// What was sent, but with the failed rows as received.
    fn expected_codewords(&self) -> Vec<u8> {
        let (code, received, mut expected) =
            (self.code(), self.file("received"), self.file("sent"));
        for (offset, byte) in expected.iter_mut().enumerate() {
            let failed_rows =
                self.frames()[offset / code.frame_bytes()]["failed_rows"].as_array().unwrap();
            if failed_rows.contains(&json!(offset / code.symbol_bytes() % code.depth())) {
                *byte = received[offset];
            }
        }
        expected
    }

    /// The status, the failed rows, and whether the frame is beyond the classic decoder.
    fn expected_verdicts(&self) -> Vec<Value> {
        let beyond =
            |frame: &Value| frame["status"] == "corrected" && frame["libfec_restores"] == false;
        self.frames()
            .iter()
            .map(|frame| json!([frame["status"], frame["failed_rows"], beyond(frame)]))
            .collect()
    }
}

#[test]
fn through_the_library() {
    for vector in vectors() {
        let code = vector.code();
        let mut erased = bitvec![0; vector.file("sent").len() / code.symbol_bytes()];
        for line in String::from_utf8(vector.file("erasures")).unwrap().lines() {
            erased.set(line.parse::<usize>().unwrap() / code.symbol_bytes(), true);
        }
        for backend in Backend::available() {
            let mut frames = Vec::new();
            Encoder::with_backend(&code, backend)
                .unwrap()
                .encode(&vector.file("data"), &mut frames)
                .unwrap();
            assert!(frames == vector.file("sent"), "{} on {backend}", vector.name());

            let mut frames = vector.file("received");
            let mut decoder =
                Decoder::with_options(&code, Options::default().backend(backend)).unwrap();
            let reports = decoder.decode_with_erasures(&mut frames, &erased).unwrap().iter();
            let verdicts: Vec<_> = reports
                .map(|r| {
                    json!([
                        r.status().to_string(),
                        r.failed_rows().collect::<Vec<_>>(),
                        r.beyond_classic()
                    ])
                })
                .collect();
            assert_eq!(verdicts, vector.expected_verdicts(), "{} on {backend}", vector.name());
            assert!(frames == vector.expected_codewords(), "{} on {backend}", vector.name());
        }
    }
}

#[test]
fn through_the_binary() {
    for vector in vectors() {
        let (scratch, name, flags) =
            (Scratch::new(), vector.name(), vector.0["flags"].as_str().unwrap());
        let encoded = scratch.pipe(&format!("encode {flags} -"), &vector.file("data")).output();
        assert!(encoded == vector.file("sent"), "{name}");
        assert!(
            scratch.pipe(&format!("decode {flags} -"), &encoded).output() == vector.file("data"),
            "{name}"
        );

        scratch.write("received", vector.file("received"));
        scratch.write("erasures", vector.file("erasures"));
        let decode =
            format!("decode {flags} received --erasures erasures --report report --emit codewords");
        let any_failed = vector.frames().iter().any(|frame| frame["status"] == "failed");
        assert!(
            scratch.run(&decode).exits(any_failed.into()).stdout == vector.expected_codewords(),
            "{name}"
        );
        let verdict =
            |line: &Value| json!([line["status"], line["failed_rows"], line["beyond_classic"]]);
        let verdicts: Vec<_> = scratch.report("report").0.iter().map(verdict).collect();
        assert_eq!(verdicts, vector.expected_verdicts(), "{name}");

        scratch.run(&format!("{decode} --decoder rows"));
        for (line, frame) in scratch.report("report").0.iter().zip(vector.frames()) {
            assert_eq!(line["status"] != "failed", frame["libfec_restores"], "{name}");
        }
    }
}
