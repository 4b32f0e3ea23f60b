//! Erasure lists and ddrescue mapfiles: whatever parses can be applied to a stream.

#![no_main]

use irs_codec::stream::{DecodeJob, Erasures, Framing, Randomizer, StreamError};
use irs_codec::{Backend, Code, Options, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(erasures) = text::read(bytes).and_then(|text| Erasures::parse(&text)) else { return };
    let code = Code::builder().polynomial(0x13).k([9]).depth(2).build().unwrap();
    let mut job = DecodeJob::new(Framing::new(code, &[], Randomizer::None).unwrap());
    (job.erasures, job.options) = (erasures, Options::default().backend(Backend::Plain));
    match job.run(&[0; 200][..], std::io::sink(), None) {
        // Erasing right symbols may lose a frame, but never changes one.
        Ok(summary) => assert_eq!((summary.frames, summary.corrected), (7, 0)),
        Err(error) => assert!(matches!(error, StreamError::ErasurePastEnd { .. })),
    }
});
