//! Tests of the `irs` binary.

#[path = "../support/mod.rs"]
mod support;

mod captures;
#[cfg(unix)]
mod cases;
mod coding;
mod combine;
mod detect;
mod detect_layouts;
mod explain;
#[cfg(target_os = "linux")]
mod faults;
#[cfg(unix)]
mod file;
mod harness;
mod layouts;
mod links;
#[cfg(target_os = "linux")]
mod live;
#[cfg(unix)]
mod manual;
mod mapfiles;
mod passes;
mod recordings;
mod refusals;
#[cfg(target_os = "linux")]
mod replacing;
mod shards;
mod simulate;
mod soft;
mod studies;
mod sync;
mod synth;
mod text;
mod vectors;
mod warnings;
