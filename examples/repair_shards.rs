//! Finds out which shards are corrupt when `reed-solomon-erasure` can only say that some are.
//!
//! Run it with `cargo run --example repair_shards`.

use irs_codec::shards::LocateErrors;
use reed_solomon_erasure::galois_8::ReedSolomon;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let codec = ReedSolomon::new(10, 4)?;
    let numbers = (0..20_000_u32).flat_map(|number| format!("{} ", number.pow(2)).into_bytes());
    let mut shards: Vec<Vec<u8>> =
        numbers.take(14 * 4096).collect::<Vec<_>>().chunks(4096).map(Vec::from).collect();
    codec.encode(&mut shards)?;
    let original = shards.clone();

    // Three disks return wrong data, and none says so. Two would be a classic decoder's limit.
    shards[0].fill(0);
    shards[6].reverse();
    shards[12][1000..3000].fill(0xff);
    println!("verify says: {}", codec.verify(&shards)?);

    let diagnosis = codec.locate(&shards)?;
    for shard in diagnosis.corrupt() {
        println!("shard {shard} is corrupt in {:?}", diagnosis.damage(shard));
    }
    println!("repair says: {}", codec.repair(&mut shards)?.verdict());
    assert!(shards == original);
    Ok(())
}
