//! Guarding a file against holes and bit rot, with a parity file beside it.
//!
//! The file is cut into long *columns*, and each row of the code takes one byte from every column.
//! A hole is then a few dead columns, and bit rot is stray errors. Checksums of *blocks* turn holes
//! into erasures, and find data that has moved. Only the BLAKE3 hash of the whole vouches for a
//! result.
//!
//! ```
//! use std::sync::Mutex;
//!
//! use irs_codec::protect::{self, Condition, ParityFile, Settings};
//!
//! let original: Vec<u8> = (0..100_000u32).flat_map(|number| number.to_le_bytes()).collect();
//! let (settings, parity) = (Settings::default(), Mutex::new(Vec::new()));
//! protect::create(&original, &parity, 10.0, None, &settings)?;
//!
//! let mut damaged = original.clone();
//! damaged[50_000..80_000].fill(0);
//! let (parity, restored) = (parity.into_inner().unwrap(), Mutex::new(Vec::new()));
//! let findings = ParityFile::open(&parity, &settings)?.restore(&damaged, &restored)?;
//! assert_eq!(findings.condition, Condition::Repairable);
//! assert_eq!(restored.into_inner().unwrap(), original);
//! # Ok::<(), protect::Error>(())
//! ```
//!
//! A [`File`](std::fs::File) can stand in for each of those vectors. Nothing here changes or
//! replaces an input.

mod checksums;
mod create;
mod error;
mod findings;
mod hash;
mod header;
mod moved;
mod parity_file;
mod restore;
mod settings;
mod shape;
mod storage;
mod tile_decoder;
mod view;
mod window;

pub use create::create;
pub use error::Error;
pub use findings::{Condition, Findings};
pub use parity_file::ParityFile;
pub use settings::Settings;
pub use storage::{ReadAt, WriteAt};

type Result<T> = std::result::Result<T, Error>;
