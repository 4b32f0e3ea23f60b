//! The decoder: all back ends agree, at any length and alignment, and whatever passes is a
//! codeword.

#![no_main]

use irs_codec::bitvec::prelude::*;
use irs_codec::{Backend, Code, Decoder, Encoder, Options, Status, Strategy};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

const MOST_BYTES: usize = 20_000;

#[derive(Arbitrary, Debug)]
struct Input {
    n: u8,
    parities: [u8; 2],
    depth: u8,
    first_root: u8,
    strategy: u8,
    risk_bits: u8,
    max_errors: Option<u8>,
    length: u16,
    misalignment: u8,
    damage: Vec<Damage>,
}

/// A run of wrong bytes, repeated in every frame or not.
#[derive(Arbitrary, Debug)]
struct Damage {
    start: u16,
    length: u8,
    seed: u8,
    erased: bool,
    repeated: bool,
}

fn noise(seed: u8) -> impl Iterator<Item = u8> {
    let next = |&state: &u64| Some(state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1));
    std::iter::successors(Some(seed.into()), next).skip(2).map(|state| (state >> 56) as u8)
}

fn code(input: &Input) -> Option<Code> {
    let (n, depth) = (usize::from(input.n), usize::from(input.depth % 100));
    let k = input.parities.map(|parity| n.saturating_sub(usize::from(parity % 40)));
    Code::builder()
        .n(n)
        .k(k.into_iter().take(depth))
        .depth(depth)
        .first_root(input.first_root.into())
        .build()
        .ok()
}

fn encode(code: &Code, backend: Backend, data: &[u8]) -> Vec<u8> {
    let mut frames = Vec::new();
    Encoder::with_backend(code, backend).unwrap().encode(data, &mut frames).unwrap();
    frames
}

fn damage(input: &Input, code: &Code, frames: &mut [u8]) -> BitVec {
    let mut erased = bitvec![0; frames.len()];
    for damage in input.damage.iter().take(64) {
        let period = if damage.repeated { code.frame_bytes() } else { frames.len() };
        let starts = (usize::from(damage.start) % period..frames.len()).step_by(period);
        let positions = starts.flat_map(|start| start..start + usize::from(damage.length));
        for (position, error) in positions
            .filter(|&position| position < erased.len())
            .zip(noise(damage.seed))
            .collect::<Vec<_>>()
        {
            frames[position] ^= error;
            erased.set(position, damage.erased);
        }
    }
    erased
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let Some(code) = code(&input) else { return };
    let size =
        1 + usize::from(input.length) % (MOST_BYTES * code.data_bytes() / code.frame_bytes());
    let data: Vec<u8> = noise(0).take(size).collect();
    let sent = encode(&code, Backend::Plain, &data);
    let mut received = sent.clone();
    let erased = damage(&input, &code, &mut received);

    let strategies = [Strategy::Auto, Strategy::Rows, Strategy::Joint, Strategy::Power];
    let options = Options::default()
        .strategy(strategies[usize::from(input.strategy) % 4])
        .risk_bits((input.risk_bits % 48).into())
        .max_errors(input.max_errors.map_or(usize::MAX, usize::from));
    let decode = |backend| {
        assert_eq!(encode(&code, backend, &data), sent);
        // The frames end where their allocation does, so the sanitizer sees any step past them.
        let skipped = usize::from(input.misalignment % 64);
        let mut buffer = [&vec![0; skipped][..], &received].concat().into_boxed_slice();
        let mut decoder = Decoder::with_options(&code, options.backend(backend)).unwrap();
        let reports =
            decoder.decode_with_erasures(&mut buffer[skipped..], &erased).unwrap().clone();
        (buffer[skipped..].to_vec(), reports)
    };
    let (frames, reports) = decode(Backend::Plain);
    for (other_frames, other_reports) in Backend::available().skip(1).map(decode) {
        assert_eq!(format!("{other_reports:?}"), format!("{reports:?}"));
        assert_eq!(other_frames, frames);
    }
    for (frame, report) in frames.chunks(code.frame_bytes()).zip(reports.iter()) {
        let mut data = Vec::new();
        code.extract_data(frame, &mut data);
        assert!(report.status() == Status::Failed || encode(&code, Backend::Plain, &data) == frame);
    }
});
