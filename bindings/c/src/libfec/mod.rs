//! The Reed-Solomon functions of libfec, as its manual page rs(3) describes them.

mod dual_basis;
mod positions;
mod word_codec;

use std::ffi::{c_int, c_uint, c_void};
use std::sync::OnceLock;

use irs_codec::Basis;
use word_codec::{Parameters, Symbol, WordCodec};

use crate::boundary::{self, slice, slice_mut, without_panic};

/// Any negative result stands for a word that cannot be corrected.
const UNCORRECTABLE: c_int = -1;

fn init<S: Symbol>(parameters: Parameters) -> *mut c_void {
    let codec = without_panic(|| WordCodec::new::<S>(parameters, Basis::Conventional)).flatten();
    codec.map_or(std::ptr::null_mut(), |codec| Box::into_raw(Box::new(codec)).cast())
}

/// The CCSDS code with so much padding. It is made when first needed, and then kept.
fn ccsds(basis: Basis, padding: c_int) -> Option<&'static WordCodec> {
    static CODECS: [[OnceLock<Option<WordCodec>>; 223]; 2] =
        [const { [const { OnceLock::new() }; 223] }; 2];
    let slot = CODECS[usize::from(basis == Basis::Dual)].get(usize::try_from(padding).ok()?)?;
    let parameters = Parameters {
        symbol_bits: 8,
        polynomial: 0x187,
        first_root: 112,
        root_step: 11,
        parity: 32,
        padding,
    };
    slot.get_or_init(|| without_panic(|| WordCodec::new::<u8>(parameters, basis)).flatten())
        .as_ref()
}

/// # Safety
///
/// Unless they are null, the pointers must be valid for the code's data and for its parity.
unsafe fn encode<S: Symbol>(codec: Option<&WordCodec>, data: *const S, parity: *mut S) {
    without_panic(|| {
        let codec = codec?;
        // SAFETY: the caller vouches for both buffers.
        let (data, parity) = unsafe {
            (
                slice(data, codec.n - codec.parity, "data").ok()?,
                slice_mut(parity, codec.parity, "parity").ok()?,
            )
        };
        codec.encode(data, parity)
    });
}

/// # Safety
///
/// Unless they are null, `word` must be valid for a codeword, and `positions` for as many numbers as
/// that has parity symbols.
unsafe fn decode<S: Symbol>(
    codec: Option<&WordCodec>,
    word: *mut S,
    positions: *mut c_int,
    erasures: c_int,
) -> c_int {
    let decode = || {
        let codec = codec?;
        let erasures = usize::try_from(erasures).ok().filter(|&count| count <= codec.parity)?;
        // SAFETY: the caller vouches for both buffers, and no more positions are read than fit.
        let (word, erased) = unsafe {
            (slice_mut(word, codec.n, "data").ok()?, slice(positions, erasures, "eras_pos").ok()?)
        };
        let first = self::positions::first(codec.padding);
        let erased: Vec<usize> = erased
            .iter()
            .map(|&at| usize::try_from(at).ok()?.checked_sub(first))
            .collect::<Option<_>>()?;
        codec.decode(word, &erased, |rank, position| {
            if !positions.is_null() && rank < codec.parity {
                // SAFETY: the list has room for that many numbers, and the erasures have been copied.
                unsafe { positions.add(rank).write((first + position) as c_int) }
            }
        })
    };
    without_panic(decode).flatten().map_or(UNCORRECTABLE, |count| count as c_int)
}

/// Defines the four functions for a type of symbols.
macro_rules! general_functions {
    ($symbol:ty, $init:ident, $encode:ident, $decode:ident, $free:ident) => {
        #[unsafe(no_mangle)]
        pub extern "C" fn $init(
            symbol_bits: c_int,
            polynomial: c_int,
            first_root: c_int,
            root_step: c_int,
            parity: c_int,
            padding: c_int,
        ) -> *mut c_void {
            init::<$symbol>(Parameters {
                symbol_bits,
                polynomial,
                first_root,
                root_step,
                parity,
                padding,
            })
        }

        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $encode(
            codec: *const WordCodec,
            data: *const $symbol,
            parity: *mut $symbol,
        ) {
            // SAFETY: the caller vouches for the handle and the buffers.
            unsafe { encode(codec.as_ref(), data, parity) }
        }

        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $decode(
            codec: *const WordCodec,
            word: *mut $symbol,
            positions: *mut c_int,
            erasures: c_int,
        ) -> c_int {
            // SAFETY: the caller vouches for the handle and the buffers.
            unsafe { decode(codec.as_ref(), word, positions, erasures) }
        }

        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $free(codec: *mut WordCodec) {
            // SAFETY: the caller hands back what the function for a new handle made.
            unsafe { boundary::free(codec) }
        }
    };
}

/// Defines the two functions for the CCSDS code in a basis.
macro_rules! ccsds_functions {
    ($basis:expr, $encode:ident, $decode:ident) => {
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $encode(data: *const u8, parity: *mut u8, padding: c_int) {
            // SAFETY: the caller vouches for the buffers.
            unsafe { encode(ccsds($basis, padding), data, parity) }
        }

        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $decode(
            word: *mut u8,
            positions: *mut c_int,
            erasures: c_int,
            padding: c_int,
        ) -> c_int {
            // SAFETY: the caller vouches for the buffers.
            unsafe { decode(ccsds($basis, padding), word, positions, erasures) }
        }
    };
}

general_functions!(u8, init_rs_char, encode_rs_char, decode_rs_char, free_rs_char);
general_functions!(c_uint, init_rs_int, encode_rs_int, decode_rs_int, free_rs_int);
ccsds_functions!(Basis::Conventional, encode_rs_8, decode_rs_8);
ccsds_functions!(Basis::Dual, encode_rs_ccsds, decode_rs_ccsds);
