//! Bad input gets exit 2 and one message, and leaves no output behind.

use crate::harness::Scratch;

#[test]
#[ignore = "slow"]
fn bad_flags_and_input_are_named() {
    let scratch = Scratch::new();
    scratch.write("input", [0, 1, 2, 77, 4]);
    scratch.write("past", "2\n4 2\n");
    scratch.write("garbled", "2\n4 two\n");
    let cases = [
        ("decode --k 255", "k is 255, but must be from 1 to 254"),
        ("decode --k 9 --n 256", "n is 256, but must be from 2 to 255"),
        ("encode --k 9 --poly 0x11b", "0x11b is not primitive"),
        ("encode --k 9 --root-step 5", "the root step 5 shares a factor with 255"),
        ("encode --k 9 --poly 0x1100b --depth 65536", "at most 256 MiB"),
        (
            "encode --k 9 --poly 0x13",
            "the symbol 77 at byte 3 is outside the field, whose symbols are 0 to 15",
        ),
        ("decode --k 1 --n 2 --poly 0x13", "the symbol 77 at byte 3"),
        ("encode --k 9 --poly 0x1100b", "the input has 5 bytes, but must hold whole symbols of 2"),
        ("encode --code ccsds --cadu", "the input has 5 bytes, but must hold whole frames"),
        ("decode --k 9 --erasures past", "byte 5 is erased, but the input has only 5 bytes"),
        (
            "decode --k 9 --erasures garbled",
            "garbled: line 2, column 3: 'two' is not a whole number",
        ),
        ("decode --k 9 --erasures absent", "cannot open absent"),
        ("decode --k 9 --emit frames", "name one with --sync or --cadu"),
        ("decode --k 9 --sync 1AC", "expected whole bytes in hex"),
        ("decode --k 9 --threads 0", "expected a whole number from 1 to"),
        ("decode --k 9 --decoder best", "possible values: auto, rows, joint, power"),
        ("decode --code dab+", "the depth of dab+"),
        ("decode --depth 4", "--code <NAME>|--k"),
        ("corrupt --k 9 --channel columns --at 256", "is 256, but must be from 0 to 255"),
        ("corrupt --k 9 --channel columns --at 2.5", "must be a whole number"),
        ("corrupt --k 9 --channel symbols --at -0.1", "is -0.1, but must be from 0 to 1"),
    ];
    for (arguments, message) in cases {
        let run = scratch.run(&format!("{arguments} input -o output")).exits(2).says(message);
        assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
        assert_eq!(scratch.names(), ["garbled", "input", "past"], "{arguments}");
    }
    // The length of a pipe shows only at its end.
    scratch
        .pipe("decode --k 9 - --erasures past -o output", &[0; 5])
        .exits(2)
        .says("byte 5 is erased");
    assert_eq!(scratch.names(), ["garbled", "input", "past"]);
}
