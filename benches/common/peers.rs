//! The decoders that we are compared with. They get their rows de-interleaved, free of charge.

use irs_codec::{Basis, Code};

use super::speed;
use super::support::Transmission;

/// A peer is timed on this many rows a pass.
const ROWS: usize = 192;

/// The first rows of some frames.
fn rows(code: &Code, frames: &[u8]) -> Vec<Vec<u16>> {
    let symbol =
        |bytes: &[u8]| bytes.iter().rev().fold(0, |symbol, &byte| symbol << 8 | u16::from(byte));
    let rows_of = |frame: &[u8]| {
        let row = |row| {
            frame.chunks(code.symbol_bytes()).skip(row).step_by(code.depth()).map(symbol).collect()
        };
        (0..code.depth().min(ROWS)).map(row).collect::<Vec<_>>()
    };
    frames.chunks(code.frame_bytes()).flat_map(rows_of).take(ROWS).collect()
}

fn byte_rows(code: &Code, frames: &[u8]) -> Vec<Vec<u8>> {
    rows(code, frames).iter().map(|row| row.iter().map(|&symbol| symbol as u8).collect()).collect()
}

fn fec_parameters(code: &Code) -> (u16, u8, u8, usize) {
    let (first_root, root_step) = (code.first_root() as u8, code.root_step() as u8);
    (code.field().polynomial() as u16, first_root, root_step, code.n() - code.k()[0])
}

/// The `fec` crate's speed. It must restore every row, or if the damage is `hopeless`, none.
pub fn fec_decode(link: &Transmission, hopeless: bool) -> f64 {
    let (polynomial, first_root, root_step, parity) = fec_parameters(&link.code);
    let mut decoder = fec::RsDecoder::new(polynomial, first_root, root_step, parity);
    let decode = match link.code.basis() {
        Basis::Dual => fec::RsDecoder::decode_ccsds_dual,
        _ => fec::RsDecoder::decode,
    };
    let (received, k) = (byte_rows(&link.code, &link.received), link.code.k()[0]);
    let mut data = vec![0; received.len() * k];
    let narrow = |columns: Vec<usize>| columns.into_iter().map(|column| column as u8).collect();
    let erasures: Vec<Vec<u8>> = erasures(link).into_iter().map(narrow).collect();
    let mut decoded = 0;
    let speed = speed(data.len(), || {
        for ((row, erasures), data) in received.iter().zip(&erasures).zip(data.chunks_mut(k)) {
            let result = match erasures[..] {
                [] => decode(&mut decoder, row, data),
                _ => decoder.decode_with_erasures(row, erasures, data),
            };
            decoded += usize::from(result.is_ok());
        }
    });
    let sent = byte_rows(&link.code, &link.sent);
    let restored =
        sent.iter().zip(data.chunks(k)).filter(|(sent, data)| sent.starts_with(data)).count();
    assert_eq!([decoded, restored], [if hopeless { 0 } else { sent.len() }; 2]);
    speed
}

pub fn fec_encode(link: &Transmission) -> f64 {
    let (polynomial, first_root, root_step, parity) = fec_parameters(&link.code);
    let mut encoder = fec::RsEncoder::new(polynomial, first_root, root_step, parity);
    let (sent, k) = (byte_rows(&link.code, &link.sent), link.code.k()[0]);
    let mut encoded = vec![vec![0; link.code.n()]; sent.len()];
    let speed = speed(sent.len() * k, || {
        for (row, word) in sent.iter().zip(&mut encoded) {
            encoder.encode(&row[..k], word).unwrap();
        }
    });
    assert!(encoded == sent);
    speed
}

/// Without the `libfec` feature there is no figure.
#[cfg(not(feature = "libfec"))]
pub fn libfec_decode(_: &Transmission) -> f64 {
    f64::NAN
}

/// libfec's speed. It must restore every row that is within its radius.
#[cfg(feature = "libfec")]
pub fn libfec_decode(link: &Transmission) -> f64 {
    use super::libfec::{Codec, Word};

    let (code, rates) = (&link.code, link.code.k_pattern());
    let codecs: Vec<Codec> = rates.iter().map(|k| Codec::new(code, code.n() - k)).collect();
    let (sent, received, erasures) =
        (rows(code, &link.sent), rows(code, &link.received), erasures(link));
    let rate = |row: usize| row % code.depth() % rates.len();
    let new_word = |(row, symbols): (usize, &Vec<u16>)| Word::new(code, symbols, &erasures[row]);
    let mut words: Vec<Word> = received.iter().enumerate().map(new_word).collect();
    let data_symbols: usize = (0..words.len()).map(|row| rates[rate(row)]).sum();
    let speed = speed(data_symbols * code.symbol_bytes(), || {
        words.iter_mut().enumerate().for_each(|(row, word)| codecs[rate(row)].decode(word));
    });
    for (row, word) in words.iter().enumerate() {
        let is_error = |&column: &usize| {
            sent[row][column] != received[row][column] && !erasures[row].contains(&column)
        };
        let checks_used = 2 * (0..code.n()).filter(is_error).count() + erasures[row].len();
        assert!(checks_used > code.n() - rates[rate(row)] || word.symbols() == sent[row]);
    }
    speed
}

/// The erased columns of the first rows.
fn erasures(link: &Transmission) -> Vec<Vec<usize>> {
    let (n, depth) = (link.code.n(), link.code.depth());
    let columns =
        |row| (0..n).filter(|&j| link.erased[link.position(row / depth, row % depth, j)]).collect();
    (0..ROWS.min(link.frames() * depth)).map(columns).collect()
}
