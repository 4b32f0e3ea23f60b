//! Bad parameters and input get an error that names the value and what is valid.

use irs_codec::bitvec::prelude::*;
use irs_codec::{Basis, Code, Decoder, Preset};

#[test]
fn bad_codes_are_refused() {
    let rs = || Code::builder().k([223]);
    let cases = [
        (rs().k([255]), "k is 255, but must be from 1 to 254"),
        (rs().k([223, 0]), "k is 0, but must be from 1 to 254"),
        // A cyclic code over GF(256) has no 256th locator.
        (rs().n(256), "n is 256, but must be from 2 to 255"),
        (rs().depth(0), "256 MiB, is 0, but must be from 1 to 1052688"),
        (rs().depth(1_052_689), "is 1052689, but must be from 1 to 1052688"),
        (rs().k([1, 2, 3]).depth(2), "is 2, but must be from 3 to 1052688"),
        (rs().polynomial(0x11b), "0x11b is not primitive; 0x11d is one"),
        (rs().polynomial(0x100), "0x100 is not primitive"),
        (rs().polynomial(0), "0x0 must have a degree from 2 to 16"),
        (rs().polynomial(0x20009), "0x20009 must have a degree from 2 to 16"),
        (rs().root_step(3), "the root step 3 shares a factor with 255"),
        (rs().root_step(0), "the root step 0 shares a factor with 255"),
        (rs().root_step(256), "the root step is 256, but must be from 1 to 254"),
        (rs().first_root(256), "the first root is 256, but must be from 0 to 255"),
        (rs().basis(Basis::Dual), "0x187 only"),
        (rs().polynomial(0x1100b).depth(2049), "256 MiB, is 2049, but must be from 1 to 2048"),
        (Code::builder(), "k, the number of data symbols in a row, must be given"),
        (Code::preset(Preset::DabPlus), "the depth of dab+"),
        (Code::preset(Preset::Ccsds).n(32), "n is 32, but must be from 33 to 255"),
    ];
    for (builder, expected) in cases {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn shortening_a_preset_keeps_its_parity() {
    let code = Code::preset(Preset::Ccsds).n(160).depth(2).build().unwrap();
    assert_eq!(code.k(), [128, 128]);
}

#[test]
fn bad_input_is_refused_and_left_as_it_was() {
    let code = Code::builder().polynomial(0x409).n(10).k([6]).build().unwrap();
    let mut frames = vec![1; 40];
    frames[27] = 4;
    let before = frames.clone();
    let mut decoder = Decoder::new(&code);
    let expected = "the symbol 1025 at byte 26 is outside the field, whose symbols are 0 to 1023";
    assert_eq!(decoder.decode(&mut frames).unwrap_err().to_string(), expected);
    assert_eq!(irs_codec::encode(&code, &frames).unwrap_err().to_string(), expected);
    assert_eq!(frames, before);

    let ragged = irs_codec::encode(&code, &[1; 7]).unwrap_err().to_string();
    assert_eq!(ragged, "the input has 7 bytes, but must hold whole symbols of 2 bytes");
    let mask = decoder.decode_with_erasures(&mut frames, bits![0; 40]).unwrap_err().to_string();
    assert_eq!(mask, "the erasure mask has 40 bits, but the input has 20 symbols");
}
