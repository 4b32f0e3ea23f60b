//! Verifying and repairing 10+4 shards of 1 MiB in memory. The peer encodes them, or is told which
//! shards to rebuild.

use irs_codec::Backend;
use irs_codec::shards::{LocateErrors, Matrix, ShardCode, Verdict};

use crate::common::support::bits::noise;
use crate::common::support::shards::overwritten;
use crate::common::{speed, warmed};
use crate::table::{Kind, Table};

const DATA: usize = 10;
const PARITY: [usize; 4] = [10, 11, 12, 13];
const SHARD_BYTES: usize = 1 << 20;
const PASSES: u64 = 15;

/// Overwrites the listed shards from the others, of which this many are data.
type Rebuild = fn(&mut [Vec<u8>], usize, &[usize]);

#[cfg(all(feature = "isal", target_arch = "x86_64"))]
const PEER: Option<Rebuild> = Some(crate::isal::rebuild);
#[cfg(not(all(feature = "isal", target_arch = "x86_64")))]
const PEER: Option<Rebuild> = None;

pub fn measure(table: &mut Table) {
    let Some(rebuild) = PEER else { return };
    let on = |&backend: &Backend| {
        ShardCode::new(DATA, PARITY.len(), Matrix::Cauchy).unwrap().backend(backend)
    };
    let codes: Vec<ShardCode> = table.backends.iter().map(on).collect();
    let mut original: Vec<Vec<u8>> = (0..14).map(|shard| noise(SHARD_BYTES, shard)).collect();
    rebuild(&mut original, DATA, &PARITY);

    let mut shards = original.clone();
    table.add(Kind::VERIFY, "verify 10+4 shards", PASSES, |_| {
        let mut speeds = vec![warmed(|| timed(|| rebuild(&mut shards, DATA, &PARITY)))];
        for code in &codes {
            let verify = || assert_eq!(code.locate(&shards).unwrap().verdict(), Verdict::Clean);
            speeds.push(warmed(|| timed(verify)));
        }
        speeds
    });
    let repairs: [(_, &[usize]); 2] =
        [("repair 1 overwritten shard", &[0]), ("repair 3 overwritten shards", &[0, 5, 9])];
    for (name, lost) in repairs {
        table.add(Kind::REPAIR, name, PASSES, |pass| {
            let lost: Vec<usize> =
                lost.iter().map(|shard| (shard + pass as usize) % DATA).collect();
            let damaged = overwritten(&original, &lost);
            let mut restoring = |restore: &dyn Fn(&mut [Vec<u8>])| {
                warmed(|| {
                    shards.clone_from(&damaged);
                    let speed = timed(|| restore(&mut shards));
                    assert!(shards == original);
                    speed
                })
            };
            let mut speeds = vec![restoring(&|shards| rebuild(shards, DATA, &lost))];
            for code in &codes {
                speeds.push(restoring(&|shards| {
                    assert_eq!(code.repair(shards).unwrap().verdict(), Verdict::Repaired)
                }));
            }
            speeds
        });
    }
}

fn timed(work: impl FnOnce()) -> f64 {
    speed(DATA * SHARD_BYTES, work)
}
