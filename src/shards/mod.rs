//! Finding and repairing silently corrupted shards, with no checksums.
//!
//! A shard set is a very deep interleaved code: byte b of every shard is one row, and a shard is a
//! column. So R parity shards locate up to R − 1 corrupt ones, where a classic decoder stops at
//! R/2. A repair is made only if no [`Rival`], such as another matrix or order, explains the set.
//!
//! ```
//! use irs_codec::shards::{LocateErrors, Verdict};
//! use reed_solomon_erasure::galois_8::ReedSolomon;
//!
//! let codec = ReedSolomon::new(4, 2).unwrap();
//! let mut shards = vec![*b"silent", *b"errors", *b"can be", *b"found!", [0; 6], [0; 6]];
//! codec.encode(&mut shards).unwrap();
//! shards[1][2] ^= 0x20;
//!
//! assert_eq!(codec.locate(&shards)?.corrupt(), [1]);
//! assert_eq!(codec.repair(&mut shards)?.verdict(), Verdict::Repaired);
//! assert_eq!(&shards[1], b"errors");
//! # Ok::<(), irs_codec::Error>(())
//! ```

mod code;
mod conclusion;
mod counting;
mod decoder;
mod diagnosis;
mod encode;
mod examiner;
mod identify;
mod linear;
mod matrix;
mod memory;
mod pass;

mod rebuilder;
mod rivals;
mod scan;
mod shard;
mod shortcut;
mod source;
mod stretch;
mod swap;
mod tally;
#[cfg(feature = "cli")]
mod threads;
mod window;

pub use code::ShardCode;
pub use diagnosis::{Caveat, Diagnosis, Verdict};
pub use matrix::{ForeignMatrix, Matrix};
pub use memory::LocateErrors;
pub use rivals::Rival;
pub use shard::{Shard, ShardMut};
