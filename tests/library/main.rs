//! Tests of the library through its public items.

#[path = "../support/mod.rs"]
mod support;

mod accidents;
mod coincidences;
mod evidence;
mod grid;
mod ladder;
mod layers;
mod layouts;
mod ledger;
mod links;
mod parameters;
mod peers;
mod pipeline;
#[cfg(feature = "protect")]
mod protect;
mod radii;
mod receiver;
mod round_trips;
mod shard_matrices;
mod shard_rivals;
mod shards;
mod soft;
mod synthesis;
mod traps;
mod tutorial;
