//! The parity of a cyclic code's frames in the plain layout.

use std::collections::BTreeMap;

use super::lanes::{BatchEncoder, NewLaneEncoder};
use super::{Code, Roots};
use crate::error::{Error, Result};
use crate::field::Field;
use crate::field::polynomial::extend_locator;
use crate::kernel::Backend;

pub(super) struct PlainEncoder {
    code: Code,
    /// Without vectors, for each parity count: the generator polynomial, from its leading 1 down.
    generators: BTreeMap<usize, Vec<u16>>,
    remainder: Vec<u16>,
    batch: Option<Box<dyn BatchEncoder>>,
}

impl PlainEncoder {
    pub fn new(code: &Code, backend: Backend) -> Result<Self> {
        // The code of a shard set has no generator polynomial, and `shards` encodes it in its own
        // way.
        let roots = code.columns().roots.ok_or(Error::Missing("a generator polynomial"))?;
        let batch = code.byte_backend(backend)?.select(NewLaneEncoder(code, roots))?;
        let generators = if batch.is_some() { BTreeMap::new() } else { generators(code, roots) };
        Ok(Self { code: code.clone(), generators, remainder: Vec::new(), batch })
    }

    pub fn frames_at_once(&self) -> usize {
        self.batch.as_ref().map_or(1, |batch| batch.frames_at_once())
    }

    /// Fills in the parity, which is zero so far, of up to [`Self::frames_at_once`] frames.
    pub fn add_parity(&mut self, frames: &mut [u8]) {
        match &mut self.batch {
            Some(batch) => batch.add_parity(frames),
            None => self.divide(frames),
        }
    }

    /// The parity of a row is the remainder of data(x) · x^r, divided by the generator.
    fn divide(&mut self, frame: &mut [u8]) {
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

/// Π_(i<r) (x − root_i) for each r of the code. Read from the top down, that is Π (1 − root_i · x).
pub(super) fn generators(code: &Code, roots: Roots) -> BTreeMap<usize, Vec<u16>> {
    let mut roots = (0..).map(|i| roots.get(code.field(), i));
    let mut generator = vec![1];
    let extend_to = |parity: usize| {
        for root in roots.by_ref().take(parity + 1 - generator.len()) {
            extend_locator(code.field(), &mut generator, root);
        }
        (parity, generator.clone())
    };
    code.layout().distinct_parities().into_iter().map(extend_to).collect()
}

#[cfg(test)]
mod tests {
    use crate::code::{Basis, Code, Columns, Encoder, Layout};
    use crate::field::BinaryField;
    use crate::kernel::Backend;

    #[test]
    fn a_code_that_is_not_cyclic_gets_no_encoder() {
        let field = BinaryField::of_degree(8).unwrap();
        let columns = Columns::new(&field, vec![1, 2, 3, 4], vec![1; 4]);
        let code = Code::new(field, columns, Layout::new(4, vec![2], 1), Basis::Conventional);
        assert!(Backend::available().all(|backend| Encoder::with_backend(&code, backend).is_err()));
    }
}
