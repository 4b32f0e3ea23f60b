//! Codewords as text: the result does not depend on how the text arrives.

#![no_main]

use std::io::Read;

use irs_codec::receive::{Framing, Randomizer};
use irs_codec::stream::{self, Endpoint, Format, Reader, Writer};
use irs_codec::{Backend, Code};

/// Gives four bytes first, which show the encoding, and then one at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..std::mem::replace(&mut self.1, 1)])
    }
}

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let code = Code::builder().n(40).k([38]).build().unwrap();
    let framing = Framing::new(code, &[], Randomizer::None).unwrap();
    for format in [Format::Hex, Format::Decimal, Format::HexLines] {
        let encode = |input: Reader<'_>| {
            let mut frames = Vec::new();
            let output = Endpoint::new(&mut frames as Writer<'_>, Format::HexLines);
            stream::encode(&framing, Backend::Plain, 1, Endpoint::new(input, format), output)
                .ok()?;
            Some(frames)
        };
        let (whole, trickled) = (encode(&mut &text[..]), encode(&mut Trickle(text, 4)));
        // A zero byte may make the two guess different encodings.
        assert!(whole == trickled || text.contains(&0));
    }
});
