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
    let symbols = ROWS.next_multiple_of(link.code.depth()) * link.code.n();
    let erased: Vec<u8> = link.erased.iter().by_vals().take(symbols).map(u8::from).collect();
    let erasures: Vec<Vec<u8>> = (byte_rows(&link.code, &erased).iter())
        .map(|row| (0..=u8::MAX).zip(row).filter(|(_, bit)| **bit == 1).map(|(j, _)| j).collect())
        .collect();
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

/// The speed of `decode_rs_char`, of `decode_rs_ccsds` in the dual basis, or of `decode_rs_int`
/// above 8 bits. It must restore every row.
#[cfg(feature = "libfec")]
#[allow(unsafe_code)]
pub fn libfec_decode(link: &Transmission) -> f64 {
    use std::ffi::{c_int, c_void};
    use std::ptr::null_mut;

    #[link(name = "fec")]
    unsafe extern "C" {
        fn init_rs_char(
            m: c_int,
            poly: c_int,
            fcr: c_int,
            prim: c_int,
            r: c_int,
            pad: c_int,
        ) -> *mut c_void;
        fn init_rs_int(
            m: c_int,
            poly: c_int,
            fcr: c_int,
            prim: c_int,
            r: c_int,
            pad: c_int,
        ) -> *mut c_void;
        fn decode_rs_char(rs: *mut c_void, row: *mut u8, erased: *mut c_int, count: c_int)
        -> c_int;
        fn decode_rs_int(rs: *mut c_void, row: *mut u32, erased: *mut c_int, count: c_int)
        -> c_int;
        fn decode_rs_ccsds(row: *mut u8, erased: *mut c_int, count: c_int, pad: c_int) -> c_int;
        fn free_rs_char(rs: *mut c_void);
        fn free_rs_int(rs: *mut c_void);
    }

    let code = &link.code;
    let (m, poly) = (code.field().degree() as c_int, code.field().polynomial() as c_int);
    let (fcr, prim) = (code.first_root() as c_int, code.root_step() as c_int);
    let (r, pad) = ((code.n() - code.k()[0]) as c_int, (1 << m) - 1 - code.n() as c_int);
    let bytes = |rows: usize| rows * code.k()[0] * code.symbol_bytes();
    if m <= 8 {
        let (mut rows, dual) = (byte_rows(code, &link.received), code.basis() == Basis::Dual);
        // SAFETY: the parameters are those of a valid code, and each row has its n symbols.
        let speed = unsafe {
            let rs = init_rs_char(m, poly, fcr, prim, r, pad);
            let speed = speed(bytes(rows.len()), || {
                for row in rows.iter_mut().map(|row| row.as_mut_ptr()) {
                    _ = if dual {
                        decode_rs_ccsds(row, null_mut(), 0, pad)
                    } else {
                        decode_rs_char(rs, row, null_mut(), 0)
                    };
                }
            });
            free_rs_char(rs);
            speed
        };
        assert!(rows == byte_rows(code, &link.sent));
        return speed;
    }
    let widened = |frames| -> Vec<Vec<u32>> {
        rows(code, frames)
            .iter()
            .map(|row| row.iter().map(|&symbol| symbol.into()).collect())
            .collect()
    };
    let mut rows = widened(&link.received);
    // SAFETY: the parameters are those of a valid code, and each row has its n symbols of m bits.
    let speed = unsafe {
        let rs = init_rs_int(m, poly, fcr, prim, r, pad);
        let speed = speed(bytes(rows.len()), || {
            rows.iter_mut().for_each(|row| _ = decode_rs_int(rs, row.as_mut_ptr(), null_mut(), 0));
        });
        free_rs_int(rs);
        speed
    };
    assert!(rows == widened(&link.sent));
    speed
}
