//! Shard sets that other libraries encoded.

use irs_codec::shards::Matrix;
use reed_solomon_erasure::galois_8::ReedSolomon;

use super::bits::noise;

/// From `reed-solomon-erasure`.
pub fn vandermonde(data: usize, parity: usize, length: usize) -> Vec<Vec<u8>> {
    let mut shards: Vec<_> = (0..data + parity).map(|shard| noise(length, shard as u64)).collect();
    ReedSolomon::new(data, parity).unwrap().encode(&mut shards).unwrap();
    shards
}

/// A set of each matrix. The Cauchy one is ISA-L's test vector.
pub fn both_kinds(data: usize, parity: usize) -> [(Matrix, Vec<Vec<u8>>); 2] {
    let path = format!("{}/testvectors/cauchy_{data}_{parity}.shards", env!("CARGO_MANIFEST_DIR"));
    let bytes = std::fs::read(path).unwrap();
    let cauchy = bytes.chunks(bytes.len() / (data + parity)).map(Vec::from).collect();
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
