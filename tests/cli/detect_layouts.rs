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
fn rows_of_zeros_and_a_slip_do_not_mislead_about_the_randomiser() {
    let data = Vec::from_iter(text(20 * 892).into_iter().flat_map(|letter| [letter, 0]));
    for flags in some_of([
        "--code ccsds --depth 4 --randomizer ccsds",
        "--code ccsds --depth 4",
        "--k 247 --poly 0x1f5 --depth 2",
    ]) {
        let mut sent = encode(flags, &data);
        assert_found(&sent, &data, flags);
        sent.remove(3000);
        let output = pipe("decode -", &sent).stdout;
        assert!(output.len() > 9000 && data.ends_with(&output[output.len() - 9000..]), "{flags}");
    }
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

#[test]
fn named_codes_and_recipes() {
    let cases = [
        ("--code qr-1-l", 19),
        ("--code qr-5-q", 62),
        (
            "--n 156 --k 132 --depth 2 --reverse --parity-order rows --sync 8635F44093DF1A60",
            264 * 5,
        ),
        ("--code datamatrix-144x144", 1558),
        ("--code fx25-3", 64 * 3),
        ("--n 234 --k 210 --root-step 254 --fill after --sync 2A2A2A2A2A10", 210 * 5),
        ("--first-root 1 --n 12 --k 9 --mask 000000000000000000969696", 9 * 20),
        ("--poly 0x187 --first-root 254 --n 32 --k 29 --depth 1024", 29 * 1024),
    ];
    for (flags, bytes) in some_of(cases) {
        let mut sent = encode(flags, &text(bytes));
        sent[10] ^= 0x40;
        assert_found(&sent, &text(bytes), flags);
    }
}

#[test]
fn a_stream_with_the_lowest_bit_first_is_not_mirrored() {
    let cases = [
        ("--k 223", noise(223 * 8, 1)),
        ("--code ccsds --depth 4 --basis conventional --cadu", text(892 * 8)),
        ("--code ccsds --depth 5", noise(1115 * 8, 2)),
        ("--poly 0x187 --first-root 120 --n 64 --k 60", text(60 * 20)),
        ("--poly 0x1f5 --k 239 --sync EB90", text(239 * 20)),
    ];
    for (flags, data) in some_of(cases) {
        assert_found(&encode(&format!("{flags} --bit-order lsb"), &data), &data, flags);
    }
    let unclear = encode("--poly 0x1f5 --n 200 --k 184", &noise(184 * 8, 3));
    assert!(candidates(&unclear).iter().any(|flags| flags.contains("--bit-order lsb")));
    pipe("decode -", &unclear).exits(0).says("comes out mirrored if");
}

#[test]
fn a_short_trailer_is_not_taken_for_parity() {
    let (flags, data) = ("--code ccsds --n 200 --depth 2 --trailer 4 --cadu", text(336 * 3));
    assert_found(&encode(flags, &data), &data, flags);
}

#[test]
fn idle_frames_with_a_counter_show_their_code() {
    let idle = |count: u8| [&[0x40, 0x3f, 0, 0, count][..], &[0x55; 887]].concat();
    let data = (0..16).flat_map(idle).collect::<Vec<u8>>();
    for uncoded in ["--trailer 4", "--header 2"] {
        assert_found(
            &encode(&format!("--code ccsds --depth 4 --cadu {uncoded}"), &data),
            &data,
            uncoded,
        );
    }
}

#[test]
fn a_row_that_is_the_same_in_all_frames_shows_its_own_rate() {
    let flags = "--n 103 --k 87,89,91 --first-root 1";
    let data =
        Vec::from_iter((0..40).flat_map(|count| [&[0x40, 0x3f, count][..], &[0x55; 264]].concat()));
    assert_found(&encode(flags, &data), &data, flags);
}
