//! What the tests and the benchmarks share.

// Each test binary uses a part of this.
#![allow(dead_code)]

pub mod air;
pub mod bits;
pub mod content;
pub mod dice;
pub mod files;
pub mod grid;
pub mod layouts;
pub mod ledger;
pub mod link;
pub mod shard_accidents;
pub mod shards;
pub mod soft;
pub mod thorough;
mod transmission;

pub use transmission::*;
