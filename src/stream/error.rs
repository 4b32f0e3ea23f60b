//! Why a stream stopped.

use std::io;

use super::Format;
use crate::error::Error;
use crate::text::TextError;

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
    #[error("there is no frame {index}; frames count from 0, and the input has {frames}")]
    NoSuchFrame { index: u64, frames: u64 },
    #[error("--emit frames puts a marker before each frame; name one with --sync or --cadu")]
    MarkerNeeded,
    #[error(
        "a short frame stands before others, and --output-format {0} could not show where it ends; \
         use hex-lines"
    )]
    ShortFrameInside(Format),
    #[error("in the parity file")]
    Parity(#[source] Box<StreamError>),
    #[error("cannot use a temporary file for the frames of the recordings")]
    Spool(#[source] io::Error),
    #[error("in recording {0} of --combine")]
    Recording(usize, #[source] Box<StreamError>),
    #[error(
        "frame {0} of the input is lost already; corrupt needs what encode writes for this link"
    )]
    Damaged(u64),
    #[error(transparent)]
    Text(#[from] TextError),
    #[error(transparent)]
    Coding(#[from] Error),
}

impl StreamError {
    pub(super) fn in_parity(self) -> Self {
        Self::Parity(Box::new(self))
    }
}
