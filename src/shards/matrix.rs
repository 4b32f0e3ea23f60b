//! How the erasure-coding libraries make their parity shards.

use std::sync::LazyLock;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::code::difference_products;
use crate::field::{BinaryField, Field};

/// The field that all these libraries use.
pub(super) static FIELD: LazyLock<BinaryField> =
    LazyLock::new(|| BinaryField::new(0x11d).expect("an irreducible polynomial"));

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
    /// As zfec and Tahoe-LAFS do.
    Zfec,
    /// As Jerasure's `reed_sol_van` does with 8-bit words.
    Jerasure,
    /// The P and Q of RAID-6, which is also ISA-L's `gf_gen_rs_matrix` with two parity shards. With
    /// one, it is the plain XOR. It has no more than two.
    Raid6,
    /// Whichever of the others a set fits. The set is refused if that is not certain.
    Auto,
}

/// A matrix that is recognised, but is no Reed-Solomon code and so cannot be used for a repair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray)]
#[non_exhaustive]
pub enum ForeignMatrix {
    /// ISA-L's `gf_gen_rs_matrix` with three or more parity shards.
    #[strum(serialize = "ISA-L's gf_gen_rs_matrix")]
    IsalRs,
    /// The matrix of PAR1 archives.
    #[strum(serialize = "PAR1")]
    Par1,
    /// The raidz of ZFS. With two parity shards it is RAID-6 with the data in reverse order.
    #[strum(serialize = "raidz")]
    Raidz,
}

/// For each parity shard, the factor of each data shard in it.
pub(super) type GeneratorMatrix = Vec<Vec<u16>>;

/// A generalised Reed-Solomon code: shard j holds `scales[j]` · f(`points[j]`), for some polynomial
/// f of a degree below K. The points are distinct, and not zero, except for the first of 256.
pub(super) struct Evaluation {
    pub points: Vec<u16>,
    pub scales: Vec<u16>,
}

impl Matrix {
    /// Whether this is one matrix, and exists with this many parity shards.
    pub(super) fn exists_with(self, parity: usize) -> bool {
        self != Self::Auto && (self != Self::Raid6 || parity <= 2)
    }

    pub(super) fn evaluation(self, data: usize, parity: usize) -> Evaluation {
        let field = &*FIELD;
        let (k, shards) = (data as u16, 0..(data + parity) as u16);
        // Π (j − l) over the data shards l other than j.
        let distances = |j: u16| (0..k).filter(|&l| l != j).fold(1, |p, l| field.mul(p, j ^ l));
        let power = |exponent: u16| field.pow(2, exponent.into());
        // `None` is the point at infinity, where f has its coefficient of degree K − 1.
        let columns: Vec<(Option<u16>, u16)> = match self {
            Self::Vandermonde | Self::Auto => shards.map(|j| (Some(j), 1)).collect(),
            Self::Cauchy => shards.map(|j| (Some(j), field.div(1, distances(j)))).collect(),
            Self::Zfec => shards.map(|j| (Some(j.checked_sub(1).map_or(0, power)), 1)).collect(),
            Self::Jerasure if parity > 1 => {
                let scale = |j: u16| match j < k {
                    true => field.div(1, field.mul(k ^ j, distances(j))),
                    false => field.div(j, field.mul(k, distances(j))),
                };
                let finite = (0..shards.end - 1).map(|j| (Some(j), scale(j)));
                finite.chain([(None, field.div(1, k))]).collect()
            }
            Self::Jerasure | Self::Raid6 => {
                let points: Vec<u16> = (0..k).map(power).chain([0]).collect();
                let scales =
                    difference_products(field, &points).into_iter().map(|p| field.div(1, p));
                let finite = points.iter().copied().map(Some).zip(scales);
                finite.chain([(None, 1)]).take(data + parity).collect()
            }
        };
        Evaluation::with_usable_points(&columns, data)
    }

    pub(super) fn generator(self, data: usize, parity: usize) -> GeneratorMatrix {
        let (field, Evaluation { points, scales }) = (&*FIELD, self.evaluation(data, parity));
        let products = difference_products(field, &points[..data]);
        // Lagrange's formula gives f at a parity shard's point from its values at the data's.
        let row = |shard: usize| {
            let all =
                points[..data].iter().fold(1, |p, &other| field.mul(p, points[shard] ^ other));
            let factor = |l: usize| {
                let divisor =
                    field.mul(field.mul(points[shard] ^ points[l], products[l]), scales[l]);
                field.div(field.mul(all, scales[shard]), divisor)
            };
            (0..data).map(factor).collect()
        };
        (data..data + parity).map(row).collect()
    }
}

impl Evaluation {
    /// The decoder's points can be neither infinite nor zero. The map a → 1/(a − c) + d moves the
    /// points away from both, and leaves the code as it is if each scale takes on (a − c)^(K−1).
    fn with_usable_points(columns: &[(Option<u16>, u16)], data: usize) -> Self {
        let field = &*FIELD;
        let unused = |used: &[u16]| (0..256).find(|x| !used.contains(x));
        let c = unused(&columns.iter().filter_map(|&(point, _)| point).collect::<Vec<_>>());
        let moved = |&(point, scale): &(Option<u16>, u16)| match (point, c) {
            (Some(a), Some(c)) => {
                (field.div(1, a ^ c), field.mul(scale, field.pow(a ^ c, data as u64 - 1)))
            }
            // All 256 finite points are in use, so the infinite one is not.
            (Some(a), None) => (a, scale),
            (None, _) => (0, scale),
        };
        let (points, scales): (Vec<u16>, Vec<u16>) = columns.iter().map(moved).unzip();
        let d = unused(&points).unwrap_or(points[0]);
        Self { points: points.iter().map(|point| point ^ d).collect(), scales }
    }
}

impl ForeignMatrix {
    pub(super) fn generator(self, data: usize, parity: usize) -> GeneratorMatrix {
        let factor = |row: usize, column: usize| match self {
            Self::IsalRs => FIELD.pow(2, (row * column) as u64),
            Self::Par1 => FIELD.pow(column as u16 + 1, row as u64),
            Self::Raidz => FIELD.pow(2, (row * (data - 1 - column)) as u64),
        };
        (0..parity).map(|row| (0..data).map(|column| factor(row, column)).collect()).collect()
    }
}

/// A matrix that a set may have been made with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KnownMatrix {
    Supported(Matrix),
    Foreign(ForeignMatrix),
}

impl KnownMatrix {
    pub fn supported(self) -> Option<Matrix> {
        if let Self::Supported(matrix) = self { Some(matrix) } else { None }
    }
}

/// The known matrices of a shape, `first` before the others. Equal ones are listed once.
pub(super) fn known_matrices(
    data: usize,
    parity: usize,
    first: Matrix,
) -> Vec<(KnownMatrix, GeneratorMatrix)> {
    let supported = [first, Matrix::Raid6].into_iter().chain(Matrix::VARIANTS.iter().copied());
    let supported = supported.filter(|matrix| matrix.exists_with(parity));
    let supported =
        supported.map(|matrix| (KnownMatrix::Supported(matrix), matrix.generator(data, parity)));
    let foreign = ForeignMatrix::VARIANTS
        .iter()
        .map(|&m| (KnownMatrix::Foreign(m), m.generator(data, parity)));
    let mut known: Vec<(KnownMatrix, GeneratorMatrix)> = Vec::new();
    for (matrix, generator) in supported.chain(foreign) {
        if known.iter().all(|(_, other)| *other != generator) {
            known.push((matrix, generator));
        }
    }
    known
}
