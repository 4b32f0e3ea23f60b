//! `irs detect` on formats and layouts other than the usual ones.

use crate::detect::candidates;
use crate::harness::pipe;
use crate::support::bits::noise;
use crate::support::thorough::some_of;

fn encode(flags: &str, data: &[u8]) -> Vec<u8> {
    pipe(&format!("encode {flags} -"), data).output()
}

fn text(bytes: usize) -> Vec<u8> {
    (0..).flat_map(|line| format!("line {line} of a text\n").into_bytes()).take(bytes).collect()
}

/// Decoding without flags must give the data.
#[track_caller]
fn assert_found(input: &[u8], data: &[u8], what: &str) {
    let run = pipe("decode - --output-format binary", input);
    assert!(run.status == Some(0) && run.stdout == data, "{what}: {}", run.stderr);
}

#[test]
fn shortened_and_deep_codes() {
    let cases = [
        ("--n 204 --k 196", 196, 16),
        ("--n 32 --k 28", 28, 40),
        ("--n 200 --k 198 --first-root 1", 198, 30),
        ("--n 26 --k 16 --poly 0x12d --first-root 1", 16, 1),
        // Five of these words are one of full length.
        ("--n 51 --k 41", 41, 40),
        ("--n 60 --k 50 --depth 2", 100, 20),
        ("--n 100 --k 80 --depth 7 --poly 0x1f5 --first-root 9 --root-step 7", 560, 9),
        ("--k 223 --depth 17", 3791, 3),
        ("--k 251 --depth 256", 64256, 1),
        ("--n 90 --k 70,80 --depth 100 --poly 0x169", 7500, 4),
    ];
    for (flags, size, frames) in some_of(cases) {
        let data = text(size * frames);
        let mut sent = encode(flags, &data);
        assert_found(&sent, &data, flags);
        if frames > 1 {
            sent[0] ^= 1;
            assert_found(&sent, &data, flags);
        }
    }
}

#[test]
fn small_fields_in_each_format() {
    let cases = [
        (3, "0xb --k 3", 3),
        (4, "0x19 --k 11", 11),
        (5, "0x25 --n 18 --k 10", 10),
        (7, "0x89 --k 111 --depth 3", 333),
    ];
    for (bits, code, size) in some_of(cases) {
        let data: Vec<u8> = noise(80 * size, 1).iter().map(|byte| byte >> (8 - bits)).collect();
        for format in ["binary", "bits", "packed", "decimal"] {
            let flags = format!("--poly {code} --first-root 1 --output-format {format}");
            assert_found(&encode(&flags, &data), &data, &flags);
        }
    }
}

#[test]
fn text_and_bits() {
    let data = text(223 * 6);
    for format in ["hex", "decimal", "bits"] {
        for code in ["--code ccsds --cadu", "--k 223 --depth 2", "--n 30 --k 20"] {
            assert_found(
                &encode(&format!("{code} --output-format {format}"), &data),
                &data,
                format,
            );
        }
    }
    let lines: Vec<String> = [40, 25, 33, 40, 8].map(|size| hex::encode(text(size))).into();
    let sent = encode("--n 56 --k 40 --input-format hex-lines", lines.join("\n").as_bytes());
    assert!(candidates(&sent)[0].ends_with("--input-format hex-lines"));
    assert_found(&sent, &hex::decode(lines.concat()).unwrap(), "lines");
}

/// Fills the bytes outside the code with noise.
fn with_uncoded(codewords: &[u8], size: usize, [skip, header, trailer]: [usize; 3]) -> Vec<u8> {
    let frames = codewords.chunks(size).zip(0..);
    let frames = frames
        .flat_map(|(word, seed)| [&noise(header, seed), word, &noise(trailer, !seed)].concat());
    noise(skip, 999).into_iter().chain(frames).collect()
}

#[test]
fn headers_before_the_first_frame_and_in_each() {
    let codes = [
        ("--code ccsds --depth 4", 892, 1020),
        ("--code dvb", 188, 204),
        ("--n 80 --k 64 --depth 40", 2560, 3200),
    ];
    for (flags, data_bytes, size) in some_of(codes) {
        let data = text(12 * data_bytes);
        for uncoded in
            [[3, 0, 0], [44, 0, 0], [5001, 0, 0], [0, 1, 0], [0, 10, 4], [0, 0, 2], [300, 16, 0]]
        {
            let input = with_uncoded(&encode(flags, &data), size, uncoded);
            assert_found(&input, &data, &format!("{flags} {uncoded:?}"));
        }
    }
    let (flags, data) = ("--code ccsds --n 115 --header 10 --cadu", text(83 * 9));
    let mut sent = encode(flags, &data);
    sent.chunks_mut(129)
        .zip(0..)
        .for_each(|(record, seed)| record[4..14].copy_from_slice(&noise(10, seed)));
    assert_eq!(candidates(&sent), [flags]);
}

#[test]
fn frames_before_a_slip_are_not_taken_for_a_header() {
    let data = text(64 * 40);
    let mut sent = encode("--n 80 --k 64", &data);
    sent.remove(200);
    assert_found(&sent, &data, "slip");
}

#[test]
fn the_data_tells_where_the_parity_is_or_both_are_listed() {
    for flags in
        ["--n 60 --k 44 --reverse", "--k 223 --depth 2 --reverse", "--code ccsds --reverse"]
    {
        let data = text(44 * 446);
        assert_found(&encode(flags, &data), &data, flags);
    }
    let data = noise(44 * 20, 2);
    let sent = encode("--n 60 --k 44 --reverse", &data);
    let found = candidates(&sent);
    assert!(found.len() == 2 && found[0].contains("--reverse") && !found[1].contains("--reverse"));
    pipe("decode -", &sent).exits(2).says("choose one");
    assert!(pipe("decode - --reverse", &sent).output() == data);
}

#[test]
fn zeros_before_the_data_may_be_a_header() {
    let sent = encode("--n 60 --k 44 --header 4", &text(44 * 20));
    let found = candidates(&sent);
    assert!(
        found.len() == 2
            && found[0].starts_with("--n 64 --k 48")
            && found[1].ends_with("--header 4")
    );
    pipe("decode -", &sent).exits(2).says("choose one");
}
