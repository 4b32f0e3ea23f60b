//! The Reed-Solomon decoders of the C library libfec.

#![cfg(feature = "libfec")]
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};

use irs_codec::{Basis, Code};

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
    fn decode_rs_char(rs: *mut c_void, row: *mut u8, erased: *mut c_int, count: c_int) -> c_int;
    fn decode_rs_int(rs: *mut c_void, row: *mut u32, erased: *mut c_int, count: c_int) -> c_int;
    fn decode_rs_ccsds(row: *mut u8, erased: *mut c_int, count: c_int, pad: c_int) -> c_int;
    fn free_rs_char(rs: *mut c_void);
    fn free_rs_int(rs: *mut c_void);
}

/// The decoder for one rate of a code.
pub struct Codec {
    handle: *mut c_void,
    code: Code,
    parity: usize,
    padding: c_int,
}

/// A received row. Its symbols are in the first list if they fit a byte, and else in the second.
pub struct Word {
    bytes: Vec<u8>,
    numbers: Vec<u32>,
    /// The erased columns, and room for libfec to list all its corrections.
    positions: Vec<c_int>,
    erasures: usize,
}

impl Word {
    pub fn new(code: &Code, symbols: &[u16], erased: &[usize]) -> Self {
        let (mut bytes, mut numbers) = (Vec::new(), Vec::new());
        match code.symbol_bytes() {
            1 => bytes.extend(symbols.iter().map(|&symbol| symbol as u8)),
            _ => numbers.extend(symbols.iter().map(|&symbol| u32::from(symbol))),
        }
        let mut positions: Vec<c_int> = erased.iter().map(|&column| column as c_int).collect();
        positions.resize(code.n(), 0);
        Self { bytes, numbers, positions, erasures: erased.len() }
    }

    pub fn symbols(&self) -> Vec<u16> {
        let bytes = self.bytes.iter().map(|&byte| byte.into());
        bytes.chain(self.numbers.iter().map(|&number| number as u16)).collect()
    }
}

impl Codec {
    pub fn new(code: &Code, parity: usize) -> Self {
        let (m, polynomial) = (code.field().degree() as c_int, code.field().polynomial() as c_int);
        let [first, step, r] =
            [code.first_root(), code.root_step(), parity].map(|value| value as c_int);
        let (init, padding) =
            (if m <= 8 { init_rs_char } else { init_rs_int }, (1 << m) - 1 - code.n() as c_int);
        // SAFETY: the parameters are those of a valid code.
        let handle = unsafe { init(m, polynomial, first, step, r, padding) };
        assert!(!handle.is_null());
        Self { handle, code: code.clone(), parity, padding }
    }

    /// The word must have been made for the same code.
    pub fn decode(&self, word: &mut Word) {
        let Word { bytes, numbers, positions, erasures } = word;
        let (erased, count) = (positions.as_mut_ptr(), self.parity.min(*erasures) as c_int);
        // SAFETY: the row has its n symbols of m bits, and there is room for n positions.
        unsafe {
            match self.code.basis() {
                Basis::Dual => decode_rs_ccsds(bytes.as_mut_ptr(), erased, count, self.padding),
                _ if numbers.is_empty() => {
                    decode_rs_char(self.handle, bytes.as_mut_ptr(), erased, count)
                }
                _ => decode_rs_int(self.handle, numbers.as_mut_ptr(), erased, count),
            };
        }
    }
}

impl Drop for Codec {
    fn drop(&mut self) {
        let free = if self.code.symbol_bytes() == 1 { free_rs_char } else { free_rs_int };
        // SAFETY: the handle came from the matching function, and is not used again.
        unsafe { free(self.handle) }
    }
}
