//! `irs detect`, and the advice that `decode` takes from it.

use std::fs;

use crate::harness::{Scratch, pipe, project};
use crate::support::bits::{inverted, noise, slipped};
use crate::support::thorough::some_of;

pub fn candidates(input: &[u8]) -> Vec<String> {
    let run = pipe("detect - --format json", input);
    let found = run.json()["candidates"].as_array().unwrap().clone();
    run.exits(found.is_empty().into());
    found.iter().map(|candidate| candidate["flags"].as_str().unwrap().into()).collect()
}

fn encode(flags: &str, data: &[u8]) -> Vec<u8> {
    pipe(&format!("encode {flags} -"), data).output()
}

#[test]
#[ignore = "slow"]
fn codes_that_libfec_encoded_with_random_parameters() {
    let flags = fs::read_to_string(project("testvectors/unknown.flags")).unwrap();
    for (index, truth) in flags.lines().enumerate() {
        let mut frames = fs::read(project(&format!("testvectors/unknown_{index}.sent"))).unwrap();
        frames[100] ^= 1;
        // The steps S and 255 − S name the same code, so the flags are compared by what they
        // encode.
        assert!(
            encode(&candidates(&frames)[0], &noise(5000, 1)) == encode(truth, &noise(5000, 1)),
            "{truth}"
        );
    }
}

#[test]
fn presets_with_and_without_framing_and_damage() {
    let cases = [
        ("--code ccsds --depth 5", 1115),
        ("--code ccsds --depth 3 --basis conventional --sync 1ACFFC1D", 669),
        ("--code ccsds --n 220 --depth 2 --cadu", 376),
        ("--code ccsds-e8 --depth 8 --cadu --randomizer ccsds17", 1912),
        ("--code ccsds --depth 5 --randomizer ccsds", 1115),
        ("--code dvb", 188),
        ("--code dab+ --depth 12", 1320),
        ("--code otn", 3824),
    ];
    for (flags, size) in some_of(cases) {
        let sent = encode(flags, &noise(20 * size, 2));
        let damaged = pipe(&format!("corrupt {flags} - --channel columns --at 3"), &sent).output();
        assert_eq!([&candidates(&sent)[0], &candidates(&damaged)[0]], [flags; 2]);
    }
}

#[test]
fn a_capture_behind_noise_and_inverted() {
    let sent = encode("--code ccsds --depth 5 --cadu", &noise(9 * 1115, 3));
    assert_eq!(
        candidates(&slipped(&inverted(&sent), 0, 0, 2_000_003))[0],
        "--code ccsds --depth 5 --cadu"
    );
}

#[test]
fn a_constant_marker_of_any_bytes() {
    let text: String = (0..9000).map(|number| format!("{number} ")).collect();
    let cases = [
        ("--code ccsds --basis conventional --sync 55", 223),
        ("--code ccsds --depth 5 --sync 034776C7272895B0 --randomizer ccsds", 1115),
        ("--code dvb --sync B8", 188),
        ("--k 201 --depth 3 --poly 0x12b --first-root 5 --root-step 1 --sync 00EB90", 603),
    ];
    for (flags, size) in some_of(cases) {
        let sent = encode(flags, &text.as_bytes()[..20 * size]);
        let damaged =
            pipe(&format!("corrupt {flags} - --channel symbols --at 0.001"), &sent).output();
        for input in [&sent[..], &damaged, &sent[100..]] {
            assert_eq!(candidates(input), [flags]);
        }
    }
}

#[test]
fn no_flags_are_offered_that_would_lose_data() {
    // A counter between the frames is no marker. If it were left out, each frame would be read
    // early.
    let frames = encode("--code ccsds --depth 4", &noise(20 * 892, 8));
    let records =
        frames.chunks(1020).zip(1u8..).flat_map(|(frame, count)| [&[count], frame].concat());
    assert_eq!(candidates(&records.collect::<Vec<_>>()), ["--code ccsds --depth 4 --header 1"]);
    // All these rows are codewords of the weakest one's code.
    let found = candidates(&encode("--k 215,223,231", &noise(20 * 669, 9)));
    assert!(found[0].starts_with("--k 215,223,231 --poly"), "{found:?}");
}

/// At depth 4 the randomiser's sequence is a codeword, so only the data can tell.
#[test]
#[ignore = "slow"]
fn the_data_tells_whether_it_is_randomised() {
    let (randomised, plain) =
        ("--code ccsds --depth 4 --cadu", "--code ccsds --depth 4 --sync 1ACFFC1D");
    let mut counted = noise(30 * 892, 4);
    counted
        .chunks_mut(892)
        .zip(90..)
        .for_each(|(frame, count)| frame[..3].copy_from_slice(&[0x40, 5, count]));
    let text = "Telemetry is seldom noise. ".repeat(892);
    for flags in [randomised, plain] {
        assert_eq!(candidates(&encode(flags, &counted)), [flags]);
        assert_eq!(candidates(&encode(flags, text.as_bytes())), [flags]);
        let unclear = encode(flags, &noise(30 * 892, 5));
        assert_eq!(candidates(&unclear), [randomised, plain]);
        pipe("detect -", &unclear).says("does not tell which is right");
    }
}

#[test]
fn nothing_fits_noise_text_or_constant_data() {
    let mut sparse = vec![0; 100_000];
    sparse.iter_mut().step_by(777).for_each(|byte| *byte = 9);
    let idle = encode("--code ccsds --depth 4 --cadu", &[0; 8920]);
    let sequence = encode("--code ccsds --depth 4 --randomizer ccsds", &[0; 8920]);
    let periodic =
        ["abcd\n", "\x55", "ab", "Just some text.\n"].map(|text| text.repeat(20_000).into_bytes());
    let counting: Vec<u8> = (0..=255).cycle().take(100_000).collect();
    let others = [
        noise(300_000, 6),
        vec![],
        vec![0; 99_999],
        vec![0xff; 99_999],
        sparse,
        idle,
        sequence,
        counting,
    ];
    for (index, input) in some_of(others.iter().chain(&periodic).enumerate()) {
        assert_eq!(candidates(input), [""; 0], "input {index}");
    }
    pipe("detect -", b"text").exits(1).says("nothing fits");
}

/// Regular data is a codeword of some code far more often than noise is.
#[test]
fn regularity_is_not_taken_for_parity() {
    let zeros_for_parity = |head: usize| {
        let frame = |seed| {
            [&[0x1a, 0xcf, 0xfc, 0x1d][..], &noise(head, seed), &vec![0; 246 - head]].concat()
        };
        Vec::from_iter((0..40).flat_map(frame))
    };
    let inputs = [
        zeros_for_parity(20),
        (0..20_000_u32).flat_map(u32::to_le_bytes).collect(),
        (0..20_000_u16).flat_map(|count| (count ^ count >> 1).to_be_bytes()).collect(),
        noise(9000, 1).iter().flat_map(|&byte| [byte & 15; 5]).collect(),
        noise(50_000, 2).iter().map(|&byte| if byte < 8 { byte } else { 0 }).collect(),
        (0..60_000_usize).map(|at| ((at % 240) ^ (at / 240)) as u8).collect(),
    ];
    for (index, input) in some_of(inputs.iter().enumerate()) {
        assert_eq!(candidates(input), [""; 0], "input {index}");
    }
}

#[test]
fn decode_suggests_the_flags_that_fit() {
    let (scratch, right) = (Scratch::new(), "--code ccsds --depth 5 --basis conventional --cadu");
    scratch.write("capture", encode(right, &noise(11_150, 7)));
    scratch
        .run("decode --code ccsds --depth 5 --cadu capture -o out")
        .exits(1)
        .says(&format!("these fit: {right}"));
    scratch
        .run("verify --code ccsds --sync 352EF853 capture")
        .exits(2)
        .says(&format!("these fit: {right}"));
    scratch
        .pipe("verify --code dvb -", &scratch.read("capture"))
        .exits(1)
        .says("`irs detect FILE`");
}
