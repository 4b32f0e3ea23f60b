//! Locating and repairing shards, beside `reed-solomon-erasure`'s own `verify` and `reconstruct`.

mod common;

use common::support::shards::{overwritten, vandermonde};
use common::{pair, print_header, print_row, speed, times};
use irs_codec::shards::{LocateErrors, Verdict};
use reed_solomon_erasure::galois_8::ReedSolomon;

const SHARD_BYTES: usize = 1 << 20;
const DATA_BYTES: usize = 10 * SHARD_BYTES;

fn main() {
    let (codec, original) = (ReedSolomon::new(10, 4).unwrap(), vandermonde(10, 4, SHARD_BYTES));
    let verifying = pair(31, |_| {
        [
            speed(DATA_BYTES, || assert!(codec.verify(&original).unwrap())),
            speed(DATA_BYTES, || {
                assert_eq!(codec.locate(&original).unwrap().verdict(), Verdict::Clean)
            }),
        ]
    });
    let restoring = pair(31, |pass| {
        let which = [0, 5, 9].map(|shard| (shard + pass as usize) % 10);
        let damaged = overwritten(&original, &which);
        let mut told: Vec<_> =
            (0..).zip(damaged.clone()).map(|(i, shard)| (shard, !which.contains(&i))).collect();
        let theirs = speed(DATA_BYTES, || codec.reconstruct(&mut told).unwrap());
        let mut untold = damaged.clone();
        let ours = speed(DATA_BYTES, || {
            assert_eq!(codec.repair(&mut untold).unwrap().verdict(), Verdict::Repaired)
        });
        assert!(untold == original && told.iter().map(|(shard, _)| shard).eq(&original));
        [theirs, ours]
    });
    print_header(
        "10+4 shards of 1 MiB, in MB/s of data",
        &["case", "reed-solomon-erasure", "irs", "ratio"],
    );
    for (name, [theirs, ours, ratio]) in
        [("verify a clean set", verifying), ("restore 3 overwritten shards", restoring)]
    {
        print_row(name, [format!("{theirs:.0}"), format!("{ours:.0}"), times(ratio)]);
    }
}
