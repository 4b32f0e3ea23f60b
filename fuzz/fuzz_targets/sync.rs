//! The receiver, with and without markers, on bytes and on soft values: the same frames come out
//! however the input is cut into pieces.

#![no_main]

use irs_codec::receive::{
    Frames, Framing, Inner, Packets, Randomizer, Receiver, Signal, SignalFormat,
};
use irs_codec::{Backend, Code, Effort, Options};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    marker_bytes: u8,
    randomized: bool,
    format: u8,
    inner: u8,
    packets: u8,
    nrzm: bool,
    piece_bytes: u8,
    stream: &'a [u8],
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    // So short a code decodes by chance often, which takes the search down all its paths.
    let code = Code::builder().n(8).k([6]).build().unwrap();
    let marker = &[0x1a, 0xcf, 0xfc, 0x1d, 0x35][..usize::from(input.marker_bytes) % 6];
    let randomizer = if input.randomized { Randomizer::Ccsds } else { Randomizer::None };
    let framing = Framing::new(code, marker, randomizer).unwrap();
    let formats = [SignalFormat::Binary, SignalFormat::S8, SignalFormat::U8, SignalFormat::F32];
    let inners = [Inner::None, Inner::Ccsds, Inner::Ccsds2_3, Inner::Ccsds7_8, Inner::Metop];
    let inner = if marker.len() > 1 {
        inners[usize::from(input.inner) % inners.len()]
    } else {
        Inner::None
    };
    let signal = Signal::new(formats[usize::from(input.format) % formats.len()]);
    let framing = framing.with_signal(signal.with_inner(inner).with_nrzm(input.nrzm)).unwrap();
    let packets =
        [Packets::None, Packets::Golay, Packets::GolayFlags][usize::from(input.packets) % 3];
    let framing = framing.clone().with_packets(packets).unwrap_or(framing);
    let describe = |frames: &Frames| -> Vec<String> {
        frames.iter().map(|frame| format!("{frame:?} {:?}", frame.codeword())).collect()
    };
    let run = |piece_bytes| {
        let options = Options::default().backend(Backend::Plain).risk_bits(8).effort(Effort::Low);
        let mut receiver = Receiver::new(framing.clone(), options).unwrap();
        let pieces = input.stream.chunks(piece_bytes);
        let mut frames: Vec<_> = pieces.flat_map(|p| describe(receiver.push(p).unwrap())).collect();
        let (last_frames, summary) = receiver.finish().unwrap();
        frames.extend(describe(&last_frames));
        (frames, summary)
    };
    assert_eq!(run(usize::MAX), run(usize::from(input.piece_bytes) + 1));
});
