//! Naming a code, and checking its parameters.

use super::preset::{Defaults, Depth};
use super::{Basis, Code, Columns, Layout, Preset};
use crate::error::{Error, Result, in_range};
use crate::field::BinaryField;

const MAX_DEPTH: usize = 65_536;
const MAX_FRAME_BYTES: u64 = 256 << 20;

/// The parameters of a [`Code`]. Start with [`Code::builder`] or [`Code::preset`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CodeBuilder {
    values: Defaults,
    n: Option<usize>,
    k: Vec<usize>,
}

impl CodeBuilder {
    pub(super) fn from_preset(preset: Preset) -> Self {
        Self { values: preset.defaults(), ..Self::default() }
    }

    /// Sets the number of symbols in a row. Below 2^m − 1 the code is shortened. A preset keeps its
    /// n − k.
    pub fn n(mut self, n: usize) -> Self {
        self.n = Some(n);
        self
    }

    /// Sets the number of data symbols in each row. The list repeats to fill the depth.
    pub fn k(mut self, k: impl IntoIterator<Item = usize>) -> Self {
        self.k = k.into_iter().collect();
        self
    }

    /// Sets the number of rows in a frame, from 1 to 65,536. Without a preset, the default is the
    /// number of values of k.
    pub fn depth(mut self, depth: usize) -> Self {
        self.values.depth = Depth::Fixed(depth);
        self
    }

    /// Sets the field's primitive polynomial. Its degree, from 2 to 16, is the symbol size m.
    pub fn polynomial(mut self, polynomial: u32) -> Self {
        self.values.polynomial = polynomial;
        self
    }

    /// Sets B in the generator's roots α^(S·(B + i)). This is libfec's `fcr`.
    pub fn first_root(mut self, first_root: usize) -> Self {
        self.values.first_root = first_root;
        self
    }

    /// Sets the exponent S in the generator's roots α^(S·(B + i)). This is libfec's `prim`.
    pub fn root_step(mut self, root_step: usize) -> Self {
        self.values.root_step = root_step;
        self
    }

    /// Sets the basis in which symbols are stored.
    pub fn basis(mut self, basis: Basis) -> Self {
        self.values.basis = basis;
        self
    }

    /// Builds the code. An error names the first parameter that is not valid.
    pub fn build(&self) -> Result<Code> {
        let Defaults { polynomial, first_root, root_step, basis, shape, .. } = self.values;
        let field = BinaryField::primitive(polynomial)?;
        let period = field.period();
        if !basis.exists_for(polynomial) {
            return Err(Error::DualBasis(polynomial));
        }
        in_range("the first root", first_root, 0..=period)?;
        if greatest_common_divisor(root_step, period) != 1 {
            return Err(Error::RootStep { step: root_step, period });
        }
        in_range("the root step", root_step, 1..=period - 1)?;

        let n = self.n.or(shape.map(|(n, _)| n)).unwrap_or(period);
        let k = self.k_of_rows(in_range("n", n, 2..=period)?, period)?;
        let symbol_bytes = field.degree().div_ceil(8) as usize;
        let value = n as u64 * k.len() as u64 * symbol_bytes as u64;
        if value > MAX_FRAME_BYTES {
            let name = "the size of a frame in bytes (n × depth, at most 256 MiB)";
            return Err(Error::OutOfRange { name, value, min: 2, max: MAX_FRAME_BYTES });
        }
        let columns = Columns::cyclic(&field, n, first_root, root_step);
        Ok(Code::new(field, columns, Layout::new(n, k, symbol_bytes), basis))
    }

    fn k_of_rows(&self, n: usize, period: usize) -> Result<Vec<usize>> {
        let pattern = match self.values.shape {
            _ if !self.k.is_empty() => self.k.clone(),
            Some((_, parity)) => vec![in_range("n", n, parity + 1..=period)? - parity],
            None => return Err(Error::Missing("k, the number of data symbols in a row,")),
        };
        for &k in &pattern {
            in_range("k", k, 1..=n - 1)?;
        }
        let depth = match self.values.depth {
            Depth::Fixed(depth) => depth,
            Depth::OneRowForEachK => pattern.len(),
            Depth::MustBeGiven => {
                return Err(Error::Missing("the depth of dab+, its bit rate in kbit/s over 8,"));
            }
        };
        in_range("the depth", depth, 1..=MAX_DEPTH)?;
        in_range("the depth, with a row for each value of k,", depth, pattern.len()..=MAX_DEPTH)?;
        Ok(pattern.into_iter().cycle().take(depth).collect())
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
