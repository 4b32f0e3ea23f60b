//! Why a stream stopped.

use std::io;

use crate::error::Error;

#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    #[error("cannot read the input")]
    Read(#[source] io::Error),
    #[error("cannot write the output")]
    Write(#[source] io::Error),
    #[error("cannot write the report")]
    Report(#[source] io::Error),
    #[error("the input is empty, so it has no sync marker")]
    EmptyInput,
    #[error("found no frame behind the sync marker in {0} bytes, at any bit offset or polarity")]
    NoMarker(u64),
    #[error("--emit frames puts a marker before each frame; name one with --sync or --cadu")]
    MarkerNeeded,
    #[error(transparent)]
    Coding(#[from] Error),
}
