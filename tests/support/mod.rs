//! What the tests and the benchmarks share.

// Each test binary uses a part of this.
#![allow(dead_code)]

pub mod accidents;
pub mod bits;
pub mod files;
pub mod grid;
pub mod honest;
pub mod layouts;
pub mod link;
pub mod shard_accidents;
pub mod shards;
pub mod soft;
pub mod soft_accidents;
pub mod thorough;
mod transmission;

pub use transmission::*;
