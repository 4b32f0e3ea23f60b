//! `irs synth`, and the text reader that it shares with the erasure lists.

use serde_json::json;

use crate::harness::{Scratch, pipe};
use crate::support::{Transmission, code};

const EXAMPLE_5: &[u8] = b"0011010\n11110XX\n011010X\n1110XXX\n11010XX\n110XXXX\n";

#[test]
fn the_papers_matrix_in_both_formats() {
    let sorted = pipe("synth - --matrix --format json", EXAMPLE_5).exits(0);
    assert_eq!(sorted.text(), "{\"length\":4,\"polynomial\":[1,0,0,1,1],\"unique\":null}\n");
    let text = pipe("synth - --matrix", EXAMPLE_5).text();
    assert!(text.contains("polynomial  1 + x^3 + x^4\n") && text.contains("row 3: 0\n"), "{text}");
    let unsorted = pipe("synth - --matrix --algorithm FIA --format json", EXAMPLE_5);
    assert_eq!(unsorted.says("may not be the shortest").json()["length"], 5);
}

#[test]
fn the_trace_and_the_wild_cards() {
    let expected = "n=0 h=0 d=1 l=1 σ=1\nn=1 h=0 d=3 l=1 σ=1 + 4x\nn=2 h=0 d=0 l=1 σ=1 + 4x\n\
        length      1\npolynomial  1 + 4x\nunique      yes\nwild cards  sequence 0: 6 4\n";
    assert_eq!(pipe("synth - --field 7 --trace", b"1 3 2 X ?").text(), expected);
}

#[test]
fn every_way_to_name_a_field() {
    // The powers of x, whose eighth shows the polynomial.
    for (field, next) in [("2^8", 0x1d), ("0x11B", 0x1b)] {
        let text = pipe(&format!("synth - --field {field}"), b"0x20 0x40 0x80 X").text();
        assert!(text.ends_with(&format!("sequence 0: {next}\n")), "{text}");
    }
    for (field, message) in
        [("4", "not a prime"), ("2^17", "from 2 to 16"), ("0x111", "not irreducible")]
    {
        pipe(&format!("synth - --field {field}"), b"1").exits(2).says(message);
    }
}

/// The same two lines of numbers, saved in many ways.
fn saved_forms(first: &[&str], second: &[&str]) -> Vec<Vec<u8>> {
    let lines = |before: &str, separator: &str, after: &str| {
        [first, second].map(|line| format!("{before}{}{after}", line.join(separator))).concat()
    };
    let plain = lines("", " ", "\n");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let texts = [
        format!("\u{feff}{plain}"),
        format!("\n\n  \n{plain}\n,,,\n\x1a"),
        format!("Results of run 3\n{plain}"),
        format!("[{}]", lines("[", ", ", "],")),
        format!("[\n{}]\n", lines("  [", ",", "],\n")),
        format!("```\n{}```\n", lines("| ", " | ", " |\n")),
        plain.trim_end().into(),
        lines("", " ", "\r\n"),
        lines("", " ", "\r"),
        lines("\t", "\t", "\t# a comment\n"),
        lines("", ";", ";;\n"),
        lines("(", ",\u{a0}", ")\n"),
        lines("\"", "\",\"", "\"\n"),
    ];
    let mut forms: Vec<Vec<u8>> = texts.map(String::into_bytes).into();
    forms.push([b"# caf\xe9\n", plain.as_bytes()].concat());
    for text in [format!("\u{feff}{plain}"), plain] {
        forms.extend([utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes)]);
    }
    forms
}

#[test]
fn sequences_however_they_were_saved() {
    let expected = json!({"length": 2, "polynomial": [1, 100, 100], "unique": true});
    for form in saved_forms(&["1", "1", "2", "X"], &["0x7", "11.0", "1.800e+01", "0X1d"]) {
        let run = pipe("synth - --field 101 --format json", &form).exits(0);
        assert_eq!(run.json(), expected, "{}", String::from_utf8_lossy(&form));
    }
    let expected = pipe("synth -", b"0 0 1 1 0 1 X X").output();
    for form in ["001101XX", "0011 01 x x", "[001101??]", "0 0 0x1 1 0 1 XX"] {
        assert_eq!(pipe("synth -", form.as_bytes()).output(), expected, "{form}");
    }
    pipe("synth -", b"My sequence\n0011").exits(0).says("skipped line 1");
}

#[test]
fn erasure_lists_however_they_were_saved() {
    let mut link = Transmission::new(&code(&[223], 1), 1, 1);
    (10..26).chain(100..116).for_each(|column| link.hit(0, 0, column));
    let scratch = Scratch::new();
    for form in saved_forms(&["10", "0x10"], &["100", "16"]) {
        scratch.write("list", form);
        assert_eq!(
            scratch.pipe("decode --k 223 - --erasures list", &link.received).output(),
            link.data
        );
    }
}

#[test]
fn erasure_lists_that_would_be_misread_are_refused() {
    let scratch = Scratch::new();
    let cases = [
        ("length,offset\n4,100", "in this order"),
        ("start end\n4 9", "in this order"),
        ("1,024", "thousands"),
    ];
    for (list, message) in cases {
        scratch.write("list", list);
        scratch.pipe("decode --k 223 - --erasures list", &[0; 255]).exits(2).says(message);
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_place() {
    let cases = [
        ("", "0 1\n1 2 0", "line 2, column 3: the symbol 2 is outside the field"),
        ("", "0 1 10", "line 1, column 5: the symbol 10 is outside the field"),
        ("", "00120", "line 1, column 4: the symbol 2"),
        ("", "0 1\n\n1 X 0", "line 3, column 5: a symbol follows a wild card"),
        ("", "01X1", "line 1, column 4: a symbol follows a wild card"),
        ("", "0,,1", "line 1, column 3: a value is missing"),
        ("", ",1,1", "line 1, column 1: a value is missing"),
        ("", "0,1\n#DIV/0!,1", "line 2, column 1: #DIV/0! is a spreadsheet's error"),
        ("", "NaN 1", "'NaN' is not a whole number"),
        ("--field 101", "1.2E+01 1E+01", "'1E+01' is not a whole number"),
        ("", "O 1 1 0", "line 1, column 1: 'O' is not a whole number"),
        ("", "0 1\nnot a title", "line 2, column 1: 'not'"),
        ("", "[0, 1,\n 1]", "must stand on one line"),
        ("", "# nothing\n", "there is no data"),
        ("", "\x01\x02\x03", "not a text file"),
        ("--field 2^8", "ff 1a", "'ff' is not a whole number"),
        ("--matrix", "0 1 1\n1 0", "line 2, column 3: this row has 2 entries and the first has 3"),
        ("--matrix --algorithm mia", "0 1", "choose sfia or fia"),
    ];
    for (flags, text, message) in cases {
        pipe(&format!("synth - {flags}"), text.as_bytes()).exits(2).says(message);
    }
    pipe("synth -", &[b'1'; 65_537]).exits(2).says("too large");
}

#[test]
fn hex_bytes_are_bits_with_the_highest_first() {
    let synth = |flags: &str, text: &str| pipe(&format!("synth {flags} -"), text.as_bytes());
    // The start of the CCSDS randomiser's sequence, whose polynomial the standard gives.
    let randomiser = synth("--input-format hex", "FF 48 0E\nC0 9A").exits(0).text();
    assert!(randomiser.contains("polynomial  1 + x + x^3 + x^5 + x^8\n"), "{randomiser}");
    let lines = synth("--input-format hex-lines --trace", "0x6d\nb6c0").exits(0).text();
    assert_eq!(lines, synth("--trace", "01101101\n1011011011000000").text());
    synth("--input-format hex --field 3", "ff").exits(2).says("only with --field 2");
    synth("--input-format hex", "ff 4g").exits(2).says("line 1");
}
