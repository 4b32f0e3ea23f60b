//! Real satellite frames. They are other people's data, and so not in this repository: these tests
//! read them from the folder that `IRS_CAPTURES` names, and run only with `--include-ignored`.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::harness::{Scratch, pipe};
use crate::support::bits::{inverted, slipped};

struct Capture {
    file: &'static str,
    flags: &'static str,
    depth: usize,
}

const METEOR: &str = "--code ccsds --depth 4 --basis conventional --cadu";
const SNPP: Capture =
    Capture { file: "snpp_7cadus_2vcids.dat", flags: "--code ccsds --depth 4 --cadu", depth: 4 };
const METEOR_M22: Capture = Capture { file: "meteor_m22_80k.cadu", flags: METEOR, depth: 4 };
const CAPTURES: [Capture; 5] = [
    SNPP,
    Capture { file: "jpss2_block.dat", flags: "--code ccsds --depth 5 --cadu", depth: 5 },
    Capture { file: "astrocast_9k6.cadu", flags: "--code ccsds --depth 5 --cadu", depth: 5 },
    Capture { file: "meteor_m2_rising.cadu", flags: METEOR, depth: 4 },
    METEOR_M22,
];

fn read(name: &Path) -> Vec<u8> {
    let folder =
        std::env::var("IRS_CAPTURES").expect("IRS_CAPTURES must name the captures' folder");
    fs::read(Path::new(&folder).join(name)).unwrap()
}

fn hash(data: &[u8]) -> String {
    hex::encode(Sha256::digest(data))
}

impl Capture {
    fn bytes(&self) -> Vec<u8> {
        read(Path::new(self.file))
    }

    /// The index and the hash of each frame that libfec decodes.
    fn expected(&self) -> Vec<(usize, String)> {
        let table =
            String::from_utf8(read(&Path::new(self.file).with_extension("expected.tsv"))).unwrap();
        let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
        rows.filter(|row| row[1] != "failed")
            .map(|row| (row[0].parse().unwrap(), row[3].into()))
            .collect()
    }

    /// The index and the data of each frame that is reported good.
    fn decode(&self, input: &[u8]) -> Vec<(usize, Vec<u8>)> {
        let scratch = Scratch::new();
        let data = scratch.pipe(&format!("decode {} - --report report", self.flags), input).stdout;
        let frames =
            scratch.report("report").0.into_iter().zip(data.chunks(223 * self.depth)).enumerate();
        frames
            .filter(|(_, (line, _))| line["status"] != "failed")
            .map(|(i, (_, data))| (i, data.into()))
            .collect()
    }

    fn hashes(&self, input: &[u8]) -> Vec<String> {
        self.decode_to_hashes(input).into_iter().map(|(_, hash)| hash).collect()
    }

    fn decode_to_hashes(&self, input: &[u8]) -> Vec<(usize, String)> {
        self.decode(input).into_iter().map(|(index, data)| (index, hash(&data))).collect()
    }
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn every_frame_that_libfec_decodes_is_decoded_in_its_place() {
    for capture in CAPTURES {
        let decoded = capture.decode_to_hashes(&capture.bytes());
        assert!(capture.expected().iter().all(|frame| decoded.contains(frame)), "{}", capture.file);
    }
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn snpp_survives_25_bad_columns() {
    let damaged =
        pipe(&format!("corrupt {} - --channel columns --at 25", SNPP.flags), &SNPP.bytes())
            .output();
    pipe(&format!("verify {} - --decoder rows", SNPP.flags), &damaged).says("7 lost");
    assert_eq!(SNPP.decode_to_hashes(&damaged), SNPP.expected());
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn meteor_yields_more_than_libfec_each_with_its_counter() {
    let frames = METEOR_M22.decode(&METEOR_M22.bytes());
    assert!(frames.len() >= 88, "{} frames", frames.len());
    for (index, data) in frames {
        assert_eq!(u32::from_be_bytes([0, data[2], data[3], data[4]]), 0x1a_0b5e + index as u32);
    }
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn inverted_and_behind_stray_bits() {
    for capture in CAPTURES {
        let (bytes, original) = (capture.bytes(), capture.hashes(&capture.bytes()));
        for stray in (0..=8).chain([1001, 8191, 100_003]) {
            for input in [bytes.clone(), inverted(&bytes)] {
                assert_eq!(
                    capture.hashes(&slipped(&input, 0, 0, stray)),
                    original,
                    "{}, {stray}",
                    capture.file
                );
            }
        }
    }
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn a_slip_costs_at_most_the_frame_that_it_hits() {
    for capture in CAPTURES {
        let (bytes, record) = (capture.bytes(), 8 * (4 + 255 * capture.depth));
        let (original, frames) = (capture.decode_to_hashes(&bytes), 8 * bytes.len() / record);
        for hit in (0..frames).step_by(frames.div_ceil(16)) {
            for (dropped, added) in [(1, 0), (0, 1), (8, 0), (0, 8), (13, 0), (0, 5001)] {
                let found =
                    capture.hashes(&slipped(&bytes, hit * record + record / 2, dropped, added));
                let others =
                    original.iter().filter(|(index, _)| *index != hit).map(|(_, hash)| hash);
                assert!(
                    found.iter().eq(others)
                        || found.iter().eq(original.iter().map(|(_, hash)| hash)),
                    "{}: frame {hit}, -{dropped} +{added}",
                    capture.file
                );
            }
        }
    }
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn detect_puts_the_right_flags_first() {
    for capture in CAPTURES {
        assert_eq!(
            crate::detect::candidates(&capture.bytes()),
            [capture.flags],
            "{}",
            capture.file
        );
    }
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn the_right_flags_give_no_warning_and_are_found_unaided() {
    for capture in CAPTURES {
        let named = pipe(&format!("decode {} -", capture.flags), &capture.bytes());
        assert!(!named.stderr.contains("warning"), "{}: {}", capture.file, named.stderr);
        assert!(pipe("decode -", &capture.bytes()).stdout == named.stdout, "{}", capture.file);
    }
}

#[test]
#[ignore = "needs IRS_CAPTURES"]
fn a_capture_that_is_derandomised_already_gets_a_warning() {
    for capture in CAPTURES {
        let frames =
            pipe(&format!("decode {} - --emit frames", capture.flags), &capture.bytes()).stdout;
        let right = capture.flags.replace("--cadu", "--sync 1ACFFC1D");
        pipe(&format!("verify {} - --strict", capture.flags), &frames).exits(1).says(&right);
    }
}
