//! The codes of the erasure-coding libraries, as generalised Reed-Solomon codes.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::code::{Basis, Code, Columns, Layout, difference_products};
use crate::error::{Result, in_range};
use crate::field::{BinaryField, Field};
use crate::kernel::Backend;

const MOST_SHARDS: usize = 255;
const POLYNOMIAL: u32 = 0x11d;

/// How a library makes its parity shards.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Matrix {
    /// As `reed-solomon-erasure`, the default of klauspost/reedsolomon, and Backblaze's library do.
    #[default]
    Vandermonde,
    /// As ISA-L's `gf_gen_cauchy1_matrix` does.
    Cauchy,
}

/// The code of a shard set: data shards, then parity shards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShardCode {
    pub(super) data: usize,
    pub(super) parity: usize,
    matrix: Matrix,
    pub(super) backend: Backend,
}

impl ShardCode {
    /// There must be some of each kind of shard, and at most 255 in all.
    pub fn new(data: usize, parity: usize, matrix: Matrix) -> Result<Self> {
        in_range("the number of data shards", data, 1..=MOST_SHARDS - 1)?;
        in_range(
            "the number of parity shards, with 255 shards at most,",
            parity,
            1..=MOST_SHARDS - data,
        )?;
        Ok(Self { data, parity, matrix, backend: Backend::Auto })
    }

    /// Chooses the instruction set.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    pub(super) fn shards(&self) -> usize {
        self.data + self.parity
    }

    /// The interleaved code of `depth` bytes of every shard.
    ///
    /// Shard j stands at the field element j. With Vandermonde's matrix it holds f(j) for some f of
    /// a degree below K. With Cauchy's, parity shard i is Σ_j d_j / (i − j), and then shard j holds
    /// f(j) / Π (j − l), the product being over the other data shards l.
    pub(super) fn interleaved(&self, depth: usize) -> Result<Code> {
        let field = BinaryField::new(POLYNOMIAL)?;
        // No locator may be zero. Adding a constant to every point leaves the code as it is.
        let locators: Vec<u16> = (0..self.shards() as u16).map(|shard| shard ^ 0xff).collect();
        let scale = |point: u16| match self.matrix {
            Matrix::Vandermonde => 1,
            Matrix::Cauchy => {
                let others = locators[..self.data].iter().filter(|&&other| other != point);
                others.fold(1, |product, &other| field.mul(product, field.sub(point, other)))
            }
        };
        let products = difference_products(&field, &locators).into_iter().zip(&locators);
        let multipliers =
            products.map(|(product, &point)| field.div(scale(point), product)).collect();
        let columns = Columns::new(&field, locators, multipliers);
        Ok(Code::new(
            field,
            columns,
            Layout::new(self.shards(), vec![self.data; depth], 1),
            Basis::Conventional,
        ))
    }
}
