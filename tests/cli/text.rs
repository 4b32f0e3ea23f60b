//! Codewords as people paste them.

use crate::harness::pipe;

/// The data that a text stands for. It is read as the data of a frame, which comes first in it.
fn read(format: &str, text: &[u8]) -> Vec<u8> {
    let encode = format!("encode --k 253 - --input-format {format} --output-format binary");
    let run = pipe(&encode, text);
    assert_eq!(run.status, Some(0), "{}: {}", String::from_utf8_lossy(text), run.stderr);
    run.stdout.chunks(255).flat_map(|frame| &frame[..frame.len() - 2]).copied().collect()
}

const BYTES: [u8; 5] = [0x1a, 0x00, 0xfc, 0x0a, 0x41];

#[test]
fn hex_in_any_style() {
    let texts = [
        "1a00fc0a41",
        "1A 00 FC 0A 41\n",
        "1a00 fc0a\r\n41\r\n",
        "1a00fc0a4\n1\n",
        "1a 0 fc a 41",
        "0x1A00FC0A41",
        "1a:00:fc:0a:41",
        "1A-00-FC-0A-41",
        "1a,00,fc,0a,41,",
        "| 1a | 00 | fc | 0a | 41 |",
        "\"1a\";\"00\";\"fc\";\"0a\";\"41\"",
        "1ah 00h 0fch 0ah 41h",
        "[0x1a, 0x0, 0xfc, 0xa, 0x41]",
        "['0x1a', '0x0', '0xfc', '0xa', '0x41']",
        "static const uint8_t word[5] = {\n  0x1a, 0, 0xFC, /* 3 */\n  0x0a, 0x41 // end\n};",
        "unsigned char a_bin[] = {\n  0x1a, 0x00, 0xfc, 0x0a, 0x41\n};\nunsigned int a_bin_len = 5;\n",
        "let word: [u8; 5] = [0x1a_u8, 0x00, 0xfc, 0x0a, 0x41];",
        "new byte[] {0x1a, 0x00, (byte) 0xfc, 0x0a, 0x41}",
        r"\x1a\x00\xfc\x0a\x41",
        r"b'\x1a\x00\xfc\nA'",
        r#"data = bytearray(b"\x1a\0\374\nA")"#,
        "(b'\\x1a\\x00'\n b'\\xfc\\n'\n b'A')",
        r#"char *s = "\x1a\x00" "\xfc\x0a\x41";"#,
        "b'1a00fc0a41'",
        "bytes.fromhex('1a00 fc0a 41')",
        "{\"data\": \"1a00fc0a41\"}",
        "Received word: 1a 00 fc 0a 41",
        "My codeword\n\n```text\n1a 00 fc 0a 41  # five bytes\n```\n",
        "00000000: 1a00 fc0a 41                             ....A\n",
        "00000000: 1a00 fc0a 41 ....A\n",
        "00000000  1a 00 fc 0a 41                                    |....A|\n00000005\n",
        "0000000 1a 00 fc 0a 41\n0000005\n",
        "0000   1a 00 fc 0a 41                                    ....A\n",
    ];
    for text in texts {
        assert_eq!(read("hex", text.as_bytes()), BYTES, "{text}");
    }
}

#[test]
fn decimal_in_any_style() {
    let texts = [
        "26 0 252 10 65",
        "26\n0\n252\n10\n65\n",
        "value\r\n26\r\n0\r\n252\r\n10\r\n65",
        "[26, 0, -4, 10, 65]",
        "[ 26   0 252\n  10  65]",
        "array([26, 0, 252, 10, 65], dtype=uint8)",
        "word = bytes([26, 0, 0xfc, 10, 65])",
    ];
    for text in texts {
        assert_eq!(read("decimal", text.as_bytes()), BYTES, "{text}");
    }
}

#[test]
fn any_encoding() {
    let text = "1a 00\r\nfc 0a 41\r\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    for text in [text.to_string(), format!("\u{feff}{text}")] {
        for bytes in [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into()] {
            assert_eq!(read("hex", &bytes), BYTES);
        }
    }
}

#[test]
fn dumps_with_repeats_and_with_characters_that_look_like_hex() {
    let dump = "\
00000000  61 62 20 63 64 20 23 7c  00 00 00 00 00 00 00 00  |ab cd #|........|
00000010  00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|
*
00000040  61 62 63 64                                       |abcd|
00000044
";
    assert_eq!(read("hex", dump.as_bytes()), [&b"ab cd #|"[..], &[0; 56], b"abcd"].concat());
    let dump = "\
00000000: 6465 6164 6265 6566 2030 3120 3032 2033  deadbeef 01 02 3
00000010: 6162 6364                                abcd
";
    assert_eq!(read("hex", dump.as_bytes()), b"deadbeef 01 02 3abcd");
    assert_eq!(
        read("hex", b"00000000  01 02 03 04 05 06 07 08  09 0a"),
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
    );
}

#[test]
fn a_line_may_have_any_length() {
    let bytes = crate::support::bits::noise(100_001, 1);
    let spelled = |each: fn(&u8) -> String| bytes.iter().map(each).collect::<String>();
    let texts = [
        format!(" {}", hex::encode(&bytes)),
        format!("[{}]", spelled(|byte| format!("{byte:#x}, "))),
        format!("b'{}'", bytes.escape_ascii()),
        spelled(|byte| format!("{byte:02x}:")),
    ];
    for text in texts {
        assert!(read("hex", text.as_bytes()) == bytes, "{}", &text[..20]);
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_place() {
    let cases = [
        ("hex", "1a 00\nfc 0g 41", "line 2, column 5"),
        ("hex", "1a00fc0a4", "line 1, column 1"),
        ("hex", "1a 00 f 0a", "line 1, column 7"),
        ("hex", "1a,,fc", "line 1, column 4"),
        ("hex", "[0x1a, 10]", "line 1, column 8"),
        ("hex", "{0x1a00, 0xfc0a}", "line 1, column 2"),
        ("hex", "[26, 0, 252]", "--input-format decimal"),
        ("hex", "x = [0x1a,\n0x00", "line 1, column 5"),
        ("hex", "1a 00 ... 41", "line 1, column 7"),
        ("hex", "12:30:45 1a 00", "line 1, column 10"),
        ("hex", "n = 20\n1a 00", "line 1, column 5"),
        ("hex", "b'cafe'", "line 1, column 3"),
        ("hex", r"b'\x1a\x0'", "line 1, column 7"),
        ("hex", r"b'\x1a", "line 1, column 1"),
        ("hex", "a[] = {0x1a};\nint a_len = 2;", "line 2, column 13"),
        ("hex", "00000000: 1a00  ..\n00000004: 4141  AA", "line 2, column 1"),
        ("hex", "00000000: 1a00  ..\n*\n", "line 2, column 1"),
        ("hex", "0000000 001a 0afc\n0000004", "hexdump -C"),
        ("hex", "00000000: 64636261 68676665  abcdefgh", "little-endian"),
        ("hex", "index,value\n0,1a\n1,00", "line 1, column 1"),
        ("hex", "no numbers here", "no data"),
        ("decimal", "26 256", "line 1, column 4"),
        ("decimal", "26 1a", "--input-format hex"),
        ("decimal", "26 1.5", "line 1, column 4"),
        ("decimal", "[0; 8]", "line 1, column 3"),
        ("decimal", "26\n#N/A\n", "line 2, column 1"),
        ("hex-lines", "1a00fc0a4\n1", "line 1, column 1"),
        ("hex-lines", "[0x1a,\n0x00]", "line 1, column 1"),
        ("hex-lines", "00000000: 1a00  ..", "--input-format hex"),
        ("hex-lines", &"1a".repeat(254), "253 symbols"),
    ];
    for (format, text, message) in cases {
        let run = pipe(&format!("encode --k 253 - --input-format {format}"), text.as_bytes());
        assert!(run.status == Some(2) && run.stderr.contains(message), "{text}: {}", run.stderr);
    }
    pipe("verify --poly 0x13 --k 9 - --input-format hex", b"01 02 1f").exits(2).says("column 7");
}

#[test]
fn each_line_is_a_frame_of_its_own_length() {
    let flags = "--n 20 --k 12 - --input-format hex-lines";
    let data = "0102030405060708090a0b0c\n0d0e\n0f1011\n";
    let sent = pipe(&format!("encode {flags}"), data.as_bytes()).exits(0).text();
    assert_eq!(sent.lines().map(str::len).collect::<Vec<_>>(), [40, 20, 22]);
    let damaged = sent.replacen("0d0e", "ffff", 1);
    assert_eq!(pipe(&format!("decode {flags}"), damaged.as_bytes()).exits(0).text(), data);
    pipe(&format!("encode {flags} --output-format binary"), data.as_bytes())
        .exits(2)
        .says("short frame");
    // A line that is too short to be a frame is lost, and the others are not.
    let run =
        pipe(&format!("decode {flags} --on-failure drop"), format!("0102\n{sent}").as_bytes());
    assert_eq!(run.exits(1).text(), data);
}

#[test]
fn symbols_of_more_than_8_bits_are_words() {
    let flags = "--poly 0x409 --n 8 --k 4 - --input-format hex";
    let sent = pipe(&format!("encode {flags}"), b"3ff 1 200 2a").exits(0).text();
    assert!(sent.starts_with("03ff 0001 0200 002a ") && sent.len() == 40);
    let decode = format!("decode {flags} --output-format decimal");
    assert_eq!(pipe(&decode, sent.replace(' ', "").as_bytes()).text(), "1023 1 512 42\n");
}

/// Six unknown symbols are more than six of parity could correct as errors.
#[test]
fn question_marks_are_erasures() {
    let code = "--n 16 --k 10";
    let word = pipe(&format!("encode {code} -"), b"0123456789").output();
    let spell = |unknown: &str, known: fn(u8) -> String| {
        let symbol = |(at, &byte)| if at % 3 == 0 { unknown.into() } else { known(byte) };
        Vec::from_iter(word.iter().enumerate().map(symbol))
    };
    let hex = spell("??", |byte| format!("{byte:02x}"));
    let texts = [
        ("hex", hex.concat()),
        ("hex", hex.join(" ")),
        ("hex", hex.join(":")),
        ("hex", format!("0000  {}\n0008  {}\n", hex[..8].join(" "), hex[8..].join(" "))),
        ("hex-lines", hex.concat()),
        ("decimal", format!("[{}]", spell("?", |byte| byte.to_string()).join(", "))),
    ];
    for (format, text) in texts {
        let flags = format!("{code} --input-format {format}");
        let run = pipe(&format!("decode {flags} --output-format binary -"), text.as_bytes());
        assert_eq!(run.output(), b"0123456789", "{text}");
        pipe(&format!("encode {flags} -"), text.as_bytes()).exits(2).says("unknown symbol");
    }
}
