//! Shard sets that other libraries encoded.

use irs_codec::shards::{Matrix, ShardCode};
use rand::prelude::*;
use reed_solomon_erasure::galois_8::{ReedSolomon, exp, mul_slice_xor};

use super::bits::noise;

/// Shards, of which some may be missing.
pub type Set = Vec<Option<Vec<u8>>>;

pub fn present(shards: Vec<Vec<u8>>) -> Set {
    shards.into_iter().map(Some).collect()
}

/// From `reed-solomon-erasure`.
pub fn vandermonde(data: usize, parity: usize, length: usize) -> Vec<Vec<u8>> {
    let mut shards: Vec<_> = (0..data + parity).map(|shard| noise(length, shard as u64)).collect();
    ReedSolomon::new(data, parity).unwrap().encode(&mut shards).unwrap();
    shards
}

/// The test vector of a matrix and a shape.
pub fn vector(matrix: &str, data: usize, parity: usize) -> Vec<Vec<u8>> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/testvectors");
    let bytes = std::fs::read(format!("{folder}/{matrix}_{data}_{parity}.shards")).unwrap();
    bytes.chunks(bytes.len() / (data + parity)).map(Vec::from).collect()
}

/// A set from `reed-solomon-erasure`, and one from ISA-L.
pub fn both_kinds(data: usize, parity: usize) -> [(Matrix, Vec<Vec<u8>>); 2] {
    let cauchy = vector("cauchy", data, parity);
    [(Matrix::Vandermonde, vandermonde(data, parity, 40_001)), (Matrix::Cauchy, cauchy)]
}

/// Replaces these shards with noise.
pub fn overwritten(shards: &[Vec<u8>], which: &[usize]) -> Vec<Vec<u8>> {
    let mut damaged = shards.to_vec();
    which
        .iter()
        .for_each(|&shard| damaged[shard] = noise(shards[shard].len(), 1000 + shard as u64));
    damaged
}

/// Who made a set. The test vectors show that the served matrices are their libraries' own.
#[derive(Clone, Copy, Debug)]
pub enum Maker {
    Served(Matrix),
    IsalRs,
    Par1,
    Raidz,
}

impl Maker {
    pub const ALL: [Self; 8] = [
        Self::Served(Matrix::Vandermonde),
        Self::Served(Matrix::Cauchy),
        Self::Served(Matrix::Zfec),
        Self::Served(Matrix::Jerasure),
        Self::Served(Matrix::Raid6),
        Self::IsalRs,
        Self::Par1,
        Self::Raidz,
    ];

    /// Appends the parity shards. A short data shard counts as filled up with zeros.
    pub fn encode(self, mut shards: Vec<Vec<u8>>, parity: usize) -> Vec<Vec<u8>> {
        let (data, length) = (shards.len(), shards[0].len());
        shards.resize(data + parity, vec![0; length]);
        let factor: fn(usize, usize, usize) -> u8 = match self {
            Self::Served(matrix) => {
                let code = ShardCode::new(data, parity, matrix).unwrap().ragged(true);
                code.encode(&mut shards).unwrap();
                return shards;
            }
            Self::IsalRs => |row, column, _| exp(2, row * column),
            Self::Par1 => |row, column, _| exp(column as u8 + 1, row),
            Self::Raidz => |row, column, data| exp(2, row * (data - 1 - column)),
        };
        let (sources, targets) = shards.split_at_mut(data);
        for (row, target) in targets.iter_mut().enumerate() {
            for (column, source) in sources.iter().enumerate() {
                mul_slice_xor(factor(row, column, data), source, &mut target[..source.len()]);
            }
        }
        shards
    }
}

/// What the data shards hold. Regular data gives a wrong repair more ways to look right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Random,
    Text,
    /// Short files between long runs of zeros.
    Tarball,
}

impl Contents {
    pub const ALL: [Self; 3] = [Self::Random, Self::Text, Self::Tarball];

    pub fn generate(self, shards: usize, length: usize, rng: &mut SmallRng) -> Vec<Vec<u8>> {
        let words = ["the ", "shard ", "is ", "still ", "whole\n", "    ", "17 ", "2048\n"];
        let mut bytes = Vec::new();
        while bytes.len() < shards * length {
            match self {
                Self::Random => bytes = noise(shards * length, rng.random()),
                Self::Text => bytes.extend(words.choose(rng).unwrap().bytes()),
                Self::Tarball => {
                    bytes.extend(noise(rng.random_range(20..400), rng.random()));
                    bytes.resize(bytes.len() + rng.random_range(0..1000), 0);
                }
            }
        }
        bytes.chunks(length).take(shards).map(Vec::from).collect()
    }
}
