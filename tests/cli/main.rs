//! Tests of the `irs` binary.

#[path = "../support/mod.rs"]
mod support;

mod captures;
mod coding;
mod detect;
#[cfg(target_os = "linux")]
mod faults;
mod harness;
#[cfg(unix)]
mod manual;
mod refusals;
mod shards;
mod simulate;
mod sync;
mod synth;
mod vectors;
