//! Tests of the `irs` binary.

#[path = "../support/mod.rs"]
mod support;

mod captures;
mod coding;
mod harness;
mod refusals;
mod synth;
mod vectors;
