//! Erasure lists and ddrescue mapfiles: whatever parses can be applied to a stream.

#![no_main]

use irs_codec::receive::{Framing, Randomizer, Receiver};
use irs_codec::text::ErasureFile;
use irs_codec::{Backend, Code, Options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(file) = ErasureFile::read(bytes) else { return };
    assert!(file.missing_bytes(200).unwrap_or(0) <= 1 << 30);
    let code = Code::builder().polynomial(0x13).k([9]).depth(2).build().unwrap();
    let framing = Framing::new(code, &[], Randomizer::None).unwrap();
    let options = Options::default().backend(Backend::Plain);
    let mut receiver = Receiver::with_erasures(framing, options, file.erasures).unwrap();
    receiver.push(&[0; 200]).unwrap();
    // Erasing right symbols may lose a frame, but never changes one.
    let (_, summary) = receiver.finish().unwrap();
    assert_eq!((summary.frames, summary.corrected), (7, 0));
});
