//! The first stage: cutting the input into batches of frames.

use super::batch::Batch;
use super::chunk::Supply;
use super::delimited::Delimited;
use super::soft::{self, Signs};
use super::unmarked::Slicer;
use super::{Erasures, Framing, marked};
use crate::decode::Options;
use crate::error::Error;
use crate::soft::Nrzm;

pub enum Cutter {
    Bytes(Box<ByteCutter>),
    Soft(Box<soft::SoftSynchronizer>),
}

/// Finds the frames among bytes, which may first have to be made from the input.
pub struct ByteCutter {
    signs: Option<Signs>,
    nrzm: Option<Nrzm>,
    finder: Finder,
}

enum Finder {
    Marked(Box<marked::ByteSynchronizer>),
    Unmarked(Slicer),
    Delimited(Box<Delimited>),
}

impl Cutter {
    pub fn new(framing: &Framing, options: Options, erasures: &Erasures) -> Self {
        if framing.has_soft_markers() {
            return Self::Soft(Box::new(soft::SoftSynchronizer::new(framing, erasures)));
        }
        let (signal, in_bytes) = (framing.signal(), framing.erasures_in_bytes(erasures));
        Self::Bytes(Box::new(ByteCutter {
            signs: signal.is_soft().then(|| Signs::new(signal, erasures)),
            nrzm: signal.nrzm.then(Nrzm::default),
            finder: match framing.marker() {
                _ if framing.is_delimited => Finder::Delimited(Box::new(Delimited::new(framing))),
                [] => Finder::Unmarked(Slicer::new(framing)),
                _ => Finder::Marked(Box::new(marked::ByteSynchronizer::new(
                    framing, options, &in_bytes,
                ))),
            },
        }))
    }

    /// Fills `batch`, and returns whether it is ready for the next stage. It asks `source` for
    /// bytes only while it has no frame, so that a live input is served at once.
    ///
    /// After [`Supply::Later`] it returns false, and must get the same batch again. After the
    /// batch that the end of the input follows, it returns false for good.
    ///
    /// `rhythm` is an offset at which a frame without a marker is thought to begin. A wrong guess
    /// costs time, and changes no result.
    pub fn next<E: From<Error>>(
        &mut self,
        batch: &mut Batch,
        rhythm: u64,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        let ByteCutter { signs, nrzm, finder } = match self {
            Self::Bytes(cutter) => &mut **cutter,
            Self::Soft(synchronizer) => return synchronizer.next(batch, source),
        };
        let mut bytes = |buffer: &mut [u8]| {
            let supply = match signs {
                Some(signs) => signs.supply(buffer, source)?,
                None => source(buffer)?,
            };
            if let (Some(nrzm), Supply::Bytes(count)) = (nrzm.as_mut(), supply) {
                nrzm.decode(&mut buffer[..count]);
            }
            Ok::<_, E>(supply)
        };
        let is_ready = match finder {
            Finder::Marked(synchronizer) => synchronizer.next(batch, &mut bytes)?,
            Finder::Unmarked(slicer) => slicer.next(batch, rhythm, &mut bytes)?,
            Finder::Delimited(records) => records.next(batch, &mut bytes)?,
        };
        batch.soft.value_count = 8 * batch.input_bytes;
        if let Some(signs) = signs.as_ref().filter(|_| is_ready) {
            signs.accompany(batch);
        }
        Ok(is_ready)
    }
}
