//! The links' transmitters, written from their descriptions. The codes are the `fec` crate's.

use irs_codec::receive::{Inner, Signal};
use rand::prelude::*;

use super::link::ccsds_sequence;
use super::soft::{add_noise, modulate};

pub const PACKET_LINKS: [&str; 5] = ["ax100", "u482c", "usp", "ao40", "ao40-short"];

/// Each punctured code, with the bits of C1 and of C2 that it keeps.
pub const PUNCTURED: [(&str, &str, &str); 5] = [
    ("ccsds-2/3", "10", "11"),
    ("ccsds-3/4", "101", "110"),
    ("ccsds-5/6", "10101", "11010"),
    ("ccsds-7/8", "1000101", "1111010"),
    ("metop", "101", "110"),
];

const AO40_MARKER: &str = "11111110000111011110010110010010000001000100110001011101011011000";

/// A randomised codeword of the CCSDS code.
fn codeword(data: &[u8], depth: usize, is_dual: bool) -> Vec<u8> {
    let mut word = [data, &vec![0; 32 * depth]].concat();
    for row in 0..depth {
        let message = Vec::from_iter(data[row..].iter().copied().step_by(depth));
        let (full, mut encoded) = ([vec![0; 223 - message.len()], message].concat(), [0; 255]);
        let mut encoder = fec::RsEncoder::new_ccsds();
        match is_dual {
            true => encoder.encode_ccsds_dual(&full, &mut encoded[223..]).unwrap(),
            false => drop(encoder.encode(&full, &mut encoded).unwrap()),
        }
        let parity = word[data.len() + row..].iter_mut().step_by(depth);
        parity.zip(&encoded[223..]).for_each(|(target, &byte)| *target = byte);
    }
    randomized(&word)
}

fn randomized(bytes: &[u8]) -> Vec<u8> {
    static SEQUENCE: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(ccsds_sequence);
    bytes.iter().zip(SEQUENCE.iter().cycle()).map(|(byte, mask)| byte ^ mask).collect()
}

fn uncoded(bytes: &[u8]) -> Vec<f32> {
    modulate(Signal::default(), bytes)
}

fn coded(bytes: &[u8]) -> Vec<f32> {
    modulate(Signal::default().with_inner(Inner::Ccsds), bytes)
}

pub fn golay(data: u32) -> Vec<f32> {
    let masks =
        [0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe];
    let parity = masks.iter().fold(0, |bits, mask| 2 * bits + (data & mask).count_ones() % 2);
    uncoded(&(parity << 12 | data).to_be_bytes()[1..])
}

/// A packet of `u482c` with these flags in its header. It has parity, and no inner code.
pub fn u482c(data: &[u8], flags: u32) -> Vec<f32> {
    let word = codeword(data, 1, false);
    let word = if flags & 0x200 == 0 { randomized(&word) } else { word };
    [uncoded(&0xc3aa_6655_u32.to_be_bytes()), golay(flags | word.len() as u32), uncoded(&word)]
        .concat()
}

/// One packet as it is on the air.
pub fn packet(link: &str, data: &[u8]) -> Vec<f32> {
    match link {
        "ax100" => {
            let (marker, header) =
                (uncoded(&0x930b_51de_u32.to_be_bytes()), golay(data.len() as u32 + 32));
            [marker, header, uncoded(&codeword(data, 1, false))].concat()
        }
        "u482c" => u482c(data, 0x600),
        "usp" => {
            let length = 0x719d_83c9_5342_2dfa_u64
                ^ if data.len() == 48 { 0 } else { 0x5555_5555_5555_5555 };
            let head = [0x5072_f64b_2d90_b1f5, length].map(u64::to_be_bytes).concat();
            [uncoded(&head), coded(&codeword(data, 1, true))].concat()
        }
        _ => {
            let (rows, columns, lead, depth) =
                if link == "ao40" { (65, 80, 65, 2) } else { (52, 51, 80, 1) };
            let mut values = Vec::from_iter(
                AO40_MARKER[..rows].bytes().map(|bit| if bit == b'1' { 1.0 } else { -1.0 }),
            );
            values.resize(lead, 1.0);
            values.extend(
                &coded(&[codeword(data, depth, false), vec![0]].concat())[..2560 * depth + 12],
            );
            values.resize(rows * columns, 1.0);
            (0..rows).flat_map(|row| values[row..].iter().step_by(rows)).copied().collect()
        }
    }
}

/// Data for this many packets, of all the sizes that the link has.
pub fn payloads(link: &str, count: usize, rng: &mut SmallRng) -> Vec<Vec<u8>> {
    let payload = |_| {
        let bytes = match link {
            "usp" => [48, 223][rng.random_range(0..2)],
            "ao40" => 256,
            "ao40-short" => 128,
            _ => rng.random_range(1..=223),
        };
        rng.random_iter().take(bytes).collect()
    };
    (0..count).map(payload).collect()
}

/// The packets, some back to back and some with silence between them.
pub fn packets(link: &str, payloads: &[Vec<u8>], rng: &mut SmallRng) -> Vec<f32> {
    let mut values = Vec::new();
    for data in payloads {
        values.resize(values.len() + rng.random_range(0..2) * rng.random_range(1..3000), 0.0);
        values.extend(packet(link, data));
    }
    values
}

/// CADUs of depth 4 in the dual basis, under an inner code.
pub fn stream(inner: &str, payloads: &[Vec<u8>]) -> Vec<f32> {
    let cadu = |data: &Vec<u8>| [vec![0x1a, 0xcf, 0xfc, 0x1d], codeword(data, 4, true)].concat();
    let standard = coded(&Vec::from_iter(payloads.iter().flat_map(cadu)));
    let Some(&(_, c1, c2)) = PUNCTURED.iter().find(|(name, ..)| *name == inner) else {
        return standard;
    };
    let mut values = Vec::new();
    for (bit, &[first, second]) in standard.as_chunks().0.iter().enumerate() {
        let is_kept = |pattern: &str| pattern.as_bytes()[bit % pattern.len()] == b'1';
        values
            .extend(is_kept(c1).then_some(first).into_iter().chain(is_kept(c2).then_some(-second)));
    }
    if inner == "metop" {
        values.as_chunks_mut::<4>().0.iter_mut().for_each(|period| period.swap(2, 3));
    }
    values
}

pub fn frames(count: usize, rng: &mut SmallRng) -> Vec<Vec<u8>> {
    (0..count).map(|_| rng.random_iter().take(892).collect()).collect()
}

/// The data's share of the bits on the air, for a link or an inner code. Markers are not counted.
pub fn rate(name: &str) -> f32 {
    let punctured = PUNCTURED.iter().find(|(own, ..)| *own == name);
    let kept = |pattern: &str| pattern.matches('1').count() as f32;
    match name {
        "ao40" | "ao40-short" => 0.4,
        "ax100" | "u482c" => 223.0 / 255.0,
        _ => {
            223.0 / 255.0
                * punctured.map_or(0.5, |(_, c1, c2)| c1.len() as f32 / (kept(c1) + kept(c2)))
        }
    }
}

/// The values with the noise of this Eb/N0.
pub fn noisy(name: &str, values: &[f32], eb_n0_db: f32, rng: &mut SmallRng) -> Vec<f32> {
    let mut values = values.to_vec();
    add_noise(&mut values, eb_n0_db + 10.0 * rate(name).log10(), rng);
    values
}
