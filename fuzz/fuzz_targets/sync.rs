//! The marker search: the same frames come out however the input is cut into reads.

#![no_main]

use std::io::{Read, Result};

use irs_codec::stream::{DecodeJob, Emit, Framing, Randomizer};
use irs_codec::{Backend, Code, Options};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    marker_bytes: u8,
    randomized: bool,
    read_size: u8,
    stream: &'a [u8],
}

struct Pieces<'a>(&'a [u8], usize);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let size = self.1.min(buffer.len());
        self.0.read(&mut buffer[..size])
    }
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    // So short a code decodes by chance often, which takes the search down all its paths.
    let code = Code::builder().n(8).k([6]).build().unwrap();
    let marker = &[0x1a, 0xcf, 0xfc, 0x1d, 0x35][..=usize::from(input.marker_bytes) % 5];
    let randomizer = if input.randomized { Randomizer::Ccsds } else { Randomizer::None };
    let mut job = DecodeJob::new(Framing::new(code, marker, randomizer).unwrap());
    (job.emit, job.options) = (Some(Emit::Codewords), Options::default().backend(Backend::Plain));
    let run = |read_size| {
        let (mut frames, mut report) = (Vec::new(), Vec::new());
        let summary = job.run(Pieces(input.stream, read_size), &mut frames, Some(&mut report));
        (summary.map_err(|error| error.to_string()), frames, String::from_utf8(report))
    };
    assert_eq!(run(usize::MAX), run(usize::from(input.read_size) + 1));
});
