//! The systematic encoder.

use std::collections::BTreeMap;
use std::fmt;

use super::Code;
use super::lanes::{BatchEncoder, NewLaneEncoder};
use crate::error::{Error, Result};
use crate::field::Field;
use crate::field::polynomial::include_locator;
use crate::kernel::Backend;

/// Encodes data, and keeps its tables from one call to the next.
pub struct Encoder {
    code: Code,
    /// Without vectors, for each parity count: the generator polynomial, from its leading 1 down.
    generators: BTreeMap<usize, Vec<u16>>,
    remainder: Vec<u16>,
    batch: Option<Box<dyn BatchEncoder>>,
}

impl Encoder {
    /// An encoder on the fastest back end.
    pub fn new(code: &Code) -> Self {
        Self::with_backend(code, Backend::Auto).expect("every processor has some back end")
    }

    /// An encoder on a chosen back end. Fails if the processor lacks it.
    pub fn with_backend(code: &Code, backend: Backend) -> Result<Self> {
        let batch = code.byte_backend(backend)?.select(NewLaneEncoder(code))?;
        let generators = if batch.is_some() { BTreeMap::new() } else { generators(code) };
        Ok(Self { code: code.clone(), generators, remainder: Vec::new(), batch })
    }

    /// Appends the frames of `data` to `frames`.
    ///
    /// If the data does not fill the last frame, that frame is short: the missing data symbols
    /// count as zeros at its start, and are not stored. So only the last part of a stream may have
    /// a size that is not a multiple of [`Code::data_bytes`].
    pub fn encode(&mut self, data: &[u8], frames: &mut Vec<u8>) -> Result<()> {
        let size = self.code.symbol_bytes();
        if !data.len().is_multiple_of(size) {
            return Err(Error::Ragged { length: data.len() as u64, unit: "symbols", size });
        }
        self.code.check_symbols(data, 0)?;
        let (whole, rest) = data.split_at(data.len() - data.len() % self.code.data_bytes());
        self.encode_whole(whole, frames);
        if !rest.is_empty() {
            self.encode_short(rest, frames);
        }
        Ok(())
    }

    fn encode_whole(&mut self, data: &[u8], frames: &mut Vec<u8>) {
        let (data_bytes, frame_bytes) = (self.code.data_bytes(), self.code.frame_bytes());
        frames.reserve(data.len() / data_bytes * frame_bytes);
        // A part at a time, so that its frames are still in the cache when their parity is added.
        let frames_at_once = self.batch.as_ref().map_or(1, |batch| batch.frames_at_once());
        for part in data.chunks(frames_at_once * data_bytes) {
            let start = frames.len();
            for frame_data in part.chunks(data_bytes) {
                self.code.layout().spread_data(frame_data, frames);
            }
            match &mut self.batch {
                Some(batch) => batch.add_parity(&mut frames[start..]),
                None => self.add_parity(&mut frames[start..]),
            }
        }
    }

    fn encode_short(&mut self, data: &[u8], frames: &mut Vec<u8>) {
        let missing_bytes = self.code.data_bytes() - data.len();
        let mut padded = vec![0; missing_bytes];
        padded.extend_from_slice(data);
        let mut whole = Vec::new();
        self.encode_whole(&padded, &mut whole);

        let start = frames.len();
        frames.resize(start + whole.len() - missing_bytes, 0);
        let missing = missing_bytes / self.code.symbol_bytes();
        self.code.layout().shorten(&whole, missing, &mut frames[start..]);
    }

    /// The parity of a row is the remainder of data(x) · x^r, divided by the generator.
    fn add_parity(&mut self, frame: &mut [u8]) {
        let (field, layout, symbols) = (self.code.field(), self.code.layout(), self.code.symbols());
        for (row, &k) in layout.k.iter().enumerate() {
            let generator = &self.generators[&layout.parity(row)];
            let data = (0..k).map(|column| layout.read(frame, layout.position(row, column)));
            self.remainder.clear();
            self.remainder.extend(data.map(|symbol| symbols.element(symbol)));
            self.remainder.resize(layout.n, 0);
            for column in 0..k {
                let quotient = self.remainder[column];
                for (term, &coefficient) in self.remainder[column..].iter_mut().zip(generator) {
                    *term = field.sub(*term, field.mul(quotient, coefficient));
                }
            }
            for (column, &element) in self.remainder.iter().enumerate().skip(k) {
                layout.add(frame, layout.position(row, column), symbols.symbol(element));
            }
        }
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Encoder").field("code", &self.code).finish_non_exhaustive()
    }
}

/// Π_(i<r) (x − root_i) for each r of the code. Read from the top down, that is Π (1 − root_i · x).
pub(super) fn generators(code: &Code) -> BTreeMap<usize, Vec<u16>> {
    let mut roots = (0..).map(|i| code.columns().roots.get(code.field(), i));
    let mut generator = vec![1];
    let extend_to = |parity: usize| {
        for root in roots.by_ref().take(parity + 1 - generator.len()) {
            include_locator(code.field(), &mut generator, root);
        }
        (parity, generator.clone())
    };
    code.layout().distinct_parities().into_iter().map(extend_to).collect()
}
