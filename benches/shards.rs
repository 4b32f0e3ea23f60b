//! Locating and repairing shards, beside `reed-solomon-erasure`'s own `verify` and `reconstruct`.

mod common;

use common::support::shards::{overwritten, vandermonde};
use common::{medians, print_header, print_row, speed, times};
use irs_codec::shards::{LocateErrors, Verdict};
use reed_solomon_erasure::galois_8::ReedSolomon;

const SHARD_BYTES: usize = 1 << 20;
const DATA_BYTES: usize = 10 * SHARD_BYTES;

fn main() {
    let (codec, original) = (ReedSolomon::new(10, 4).unwrap(), vandermonde(10, 4, SHARD_BYTES));
    let speeds = medians(15, |pass| {
        let which = [0, 5, 9].map(|shard| (shard + pass as usize) % 10);
        let mut damaged = overwritten(&original, &which);
        let mut told: Vec<_> = damaged
            .iter()
            .enumerate()
            .map(|(i, shard)| (shard.clone(), !which.contains(&i)))
            .collect();
        let speeds = vec![
            speed(DATA_BYTES, || assert!(codec.verify(&original).unwrap())),
            speed(DATA_BYTES, || {
                assert_eq!(codec.locate(&original).unwrap().verdict(), Verdict::Clean)
            }),
            speed(DATA_BYTES, || codec.reconstruct(&mut told).unwrap()),
            speed(DATA_BYTES, || {
                assert_eq!(codec.repair(&mut damaged).unwrap().verdict(), Verdict::Repaired)
            }),
        ];
        assert!(damaged == original && told.iter().map(|(shard, _)| shard).eq(&original));
        speeds
    });
    print_header(
        "10+4 shards of 1 MiB, in MB/s of data",
        &["case", "reed-solomon-erasure", "irs", "ratio"],
    );
    for (name, pair) in
        ["verify a clean set", "restore 3 overwritten shards"].iter().zip(speeds.chunks(2))
    {
        print_row(
            name,
            [format!("{:.0}", pair[0]), format!("{:.0}", pair[1]), times(pair[1] / pair[0])],
        );
    }
}
