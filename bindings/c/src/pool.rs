//! Encoders and decoders for a handle that several threads share.

use std::sync::{Mutex, PoisonError};

use irs_codec::{Code, Decoder, Encoder, Options, Result};

/// Each call borrows a tool for itself. There are as many as there have been calls at one time.
pub struct Pool {
    pub code: Code,
    pub options: Options,
    encoders: Idle<Encoder>,
    decoders: Idle<Decoder>,
}

/// The tools are boxed, since they are moved twice in each call.
#[allow(clippy::vec_box)]
struct Idle<T>(Mutex<Vec<Box<T>>>);

impl Pool {
    pub fn new(code: Code, options: Options) -> Self {
        Self { code, options, encoders: Idle(Mutex::default()), decoders: Idle(Mutex::default()) }
    }

    pub fn with_encoder<T>(&self, work: impl FnOnce(&mut Encoder) -> Result<T>) -> Result<T> {
        self.encoders.lend(|| Ok(Encoder::new(&self.code)), work)
    }

    pub fn with_decoder<T>(&self, work: impl FnOnce(&mut Decoder) -> Result<T>) -> Result<T> {
        self.decoders.lend(|| Decoder::with_options(&self.code, self.options), work)
    }
}

impl<Tool> Idle<Tool> {
    fn lend<T>(
        &self,
        new: impl FnOnce() -> Result<Tool>,
        work: impl FnOnce(&mut Tool) -> Result<T>,
    ) -> Result<T> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = lock().pop();
        let mut tool = idle.map_or_else(|| new().map(Box::new), Ok)?;
        let result = work(&mut tool);
        lock().push(tool);
        result
    }
}
