//! Checking the parity and the randomiser of some good frames in a row.

use strum::VariantArray;

use super::{Regularity, Warning, parity};
use crate::code::Code;
use crate::decode::{Decoder, Options, Status, Strategy};
use crate::error::Result;
use crate::receive::{Framing, Randomizer};

/// Fewer frames than wanted are kept if they are larger than this.
const MOST_BYTES: usize = 64 << 10;

pub struct Window {
    wanted: usize,
    /// Codewords that are not blank, end to end. Only the last can be short.
    frames: Vec<u8>,
}

impl Window {
    pub fn new(wanted: usize) -> Self {
        Self { wanted, frames: Vec::new() }
    }

    pub fn is_full(&self, code: &Code) -> bool {
        let length = self.frames.len();
        length >= MOST_BYTES.min(self.wanted * code.frame_bytes())
            || !length.is_multiple_of(code.frame_bytes())
    }

    pub fn add(&mut self, code: &Code, codeword: &[u8]) {
        if !self.is_full(code) {
            self.frames.extend_from_slice(codeword);
        }
    }

    pub fn warnings(&self, framing: &Framing, options: Options) -> Result<Vec<Warning>> {
        if self.frames.is_empty() {
            return Ok(Vec::new());
        }
        let more_parity = parity::find_more(framing.code(), &self.frames);
        Ok(more_parity.into_iter().chain(self.other_randomizer(framing, options)?).collect())
    }

    /// At some depths a randomiser's sequence is a codeword, so frames decode with and without it.
    fn other_randomizer(&self, framing: &Framing, options: Options) -> Result<Option<Warning>> {
        let code = framing.code();
        let frames = &self.frames[..self.frames.len() - self.frames.len() % code.frame_bytes()];
        if frames.is_empty() || code.field().degree() != 8 {
            return Ok(None);
        }
        let mut present = None;
        for &randomizer in Randomizer::VARIANTS.iter().filter(|&&r| r != framing.randomizer()) {
            let other = framing.around(code.clone(), randomizer);
            let exchange = |frames: &[u8]| {
                let mut exchanged = frames.to_vec();
                framing.randomize(&mut exchanged);
                other.randomize(&mut exchanged);
                exchanged
            };
            if !parity::is_first_row_a_codeword(code, &exchange(&frames[..code.frame_bytes()])) {
                continue;
            }
            let mut exchanged = exchange(frames);
            let present = present.get_or_insert_with(|| regularity(code, frames));
            if regularity(code, &exchanged).exceeds(present)
                && are_clean(code, options, &mut exchanged)?
            {
                return Ok(Some(Warning::OtherRandomizer { randomizer }));
            }
        }
        Ok(None)
    }
}

fn are_clean(code: &Code, options: Options, frames: &mut [u8]) -> Result<bool> {
    let options = Options::default().backend(options.backend).strategy(Strategy::Rows);
    Ok(Decoder::with_options(code, options)?
        .decode(frames)?
        .iter()
        .all(|report| report.status() == Status::Clean))
}

fn regularity(code: &Code, frames: &[u8]) -> Regularity {
    let mut data = Vec::new();
    code.extract_data(frames, &mut data);
    data.truncate(2 * MOST_BYTES);
    Regularity::of(&data, code.data_bytes())
}
