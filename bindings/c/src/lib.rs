//! The C library of `irs`. `include/irs.h` is generated from this source, and docs/c.md describes it.

mod boundary;
mod codec;
mod flags;
mod libfec;
mod pool;
mod receiver;
mod shards;
