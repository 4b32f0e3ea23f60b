//! Field arithmetic on vectors of bytes, with one file for each instruction set. This is the only
//! place with `unsafe`.
//!
//! A vector register holds several bytes, and the place of each is a *lane*. An algorithm is
//! written once, over [`Lanes`] and [`Vector`]. [`Backend::select`] instantiates it for the
//! instruction set that the processor has.

#![allow(unsafe_code)]

mod aes;
mod aligned;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_gfni;
#[cfg(target_arch = "x86_64")]
mod avx512_gfni;
mod backend;
mod dft15;
mod lane_field;
mod lanes;
mod matrix;
#[cfg(target_arch = "aarch64")]
mod neon;
mod offsets;
mod permutation;
mod planes;
mod portable;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffles;
#[cfg(target_arch = "x86_64")]
mod ssse3;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod tower;
pub(crate) mod transpose;
mod unroll;
mod vector;

pub(crate) use aligned::AlignedBytes;
pub use backend::Backend;
pub(crate) use backend::WithLanes;
pub(crate) use backend::auto_vectorized;
pub(crate) use dft15::{DFT_POINTS, Dft15};
pub(crate) use lane_field::{ByteField, Elements, LaneField, LaneTable, TERMS_TOGETHER};
pub(crate) use lanes::{Lanes, MAX_WIDTH, MIN_WIDTH, first_lanes, set_lanes};
pub(crate) use matrix::BlockedMatrix;
pub(crate) use offsets::{Offsets, Slices};
pub(crate) use permutation::Permutation;
pub(crate) use planes::{PlaneField, PlaneMap, Planes};
pub(crate) use unroll::unrolled;
pub(crate) use vector::{Argument, Factor, Vector};
