//! GF(2^8) arithmetic on vectors of bytes: a file an instruction set, and the only `unsafe`.
//!
//! An algorithm is written once, over [`Lanes`] and [`Vector`]. [`Backend::select`] instantiates it
//! for the instruction set that the processor has.

#![allow(unsafe_code)]

pub(crate) mod aes;
mod aligned;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_gfni;
#[cfg(target_arch = "x86_64")]
mod avx512_gfni;
mod backend;
mod dft15;
mod lanes;
mod portable;
pub(crate) mod transpose;
mod unroll;
mod vector;

pub(crate) use aligned::AlignedBytes;
pub use backend::Backend;
pub(crate) use backend::WithLanes;
pub(crate) use backend::auto_vectorized;
pub(crate) use dft15::{DFT_POINTS, Dft15, dft_root};
pub(crate) use lanes::{Lanes, MAX_WIDTH, first_lanes, set_lanes};
pub(crate) use unroll::unrolled;
pub(crate) use vector::Vector;
