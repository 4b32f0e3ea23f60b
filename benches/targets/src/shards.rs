//! 10+4 shards: in memory beside ISA-L and the release, and on disk beside the release.

use std::fs;
use std::path::Path;

use irs_codec::Backend;
use rand::Rng;

use crate::common::support::rng;
use crate::common::{is_selected, seconds};
use crate::contenders::{gain, ours, release};
use crate::isal;
use crate::process::{irs, scratch_folder};
use crate::scores::{NO_SLOWER, Scores, Target, backends, begin_table};

const CORRUPT: [usize; 3] = [0, 5, 9];

/// A set as it was made, and with some shards overwritten.
struct Set {
    original: Vec<Vec<u8>>,
    damaged: Vec<Vec<u8>>,
}

impl Set {
    fn new(shard_bytes: usize, corrupt: &[usize]) -> Self {
        let (mut original, rng) = (vec![vec![0; shard_bytes]; 14], &mut rng(1));
        original.iter_mut().for_each(|shard| rng.fill_bytes(shard));
        isal::rebuild(&mut original, 10, &[10, 11, 12, 13]);
        let mut damaged = original.clone();
        corrupt.iter().for_each(|&shard| rng.fill_bytes(&mut damaged[shard]));
        Self { original, damaged }
    }

    /// How many times faster this tree repairs the set than the `rival` does.
    fn gain_over(&self, backend: Backend, rival: impl Fn(&mut [Vec<u8>])) -> f64 {
        let mut shards = self.damaged.clone();
        gain(31, drop, |(), is_ours| {
            shards.clone_from(&self.damaged);
            let seconds = seconds(|| {
                if is_ours { ours::repair(backend, &mut shards) } else { rival(&mut shards) }
            });
            assert!(shards == self.original);
            seconds
        })
    }
}

pub fn measure(scores: &mut Scores) {
    let backends = backends();
    begin_table("Shards, as a multiple of the release unless ISA-L is named", &backends);
    let name = "shards, find and repair 3, beside ISA-L when told which";
    if is_selected(name) {
        let set = Set::new(1 << 20, &CORRUPT);
        let told = |shards: &mut [Vec<u8>]| isal::rebuild(shards, 10, &CORRUPT);
        scores.row(name, Target(0.55, 0.5, 0.0), &backends, |backend| set.gain_over(backend, told));
    }
    for (name, corrupt) in [("shards, verify", 0), ("shards, repair 1", 1), ("shards, repair 3", 3)]
    {
        if is_selected(name) {
            let set = Set::new(1 << 20, &CORRUPT[..corrupt]);
            scores.row(name, Target::NO_SLOWER, &backends, |backend| {
                set.gain_over(backend, |shards| release::repair(backend, shards))
            });
        }
    }
    for action in ["verify", "repair"] {
        let name = format!("process, shards {action}, 3 corrupt of 14 × 16 MiB");
        if is_selected(&name) {
            let (set, folder) = (Set::new(16 << 20, &CORRUPT), scratch_folder());
            scores.row(&name, Target(3.0, 3.0, NO_SLOWER), &backends, |backend| {
                gain(5, drop, |(), is_ours| {
                    on_disk(&set, folder.path(), (action, backend), is_ours)
                })
            });
        }
    }
}

/// The seconds that `irs shards` takes on the damaged set.
fn on_disk(set: &Set, folder: &Path, (action, backend): (&str, Backend), is_ours: bool) -> f64 {
    let names: Vec<String> = (0..14).map(|shard| format!("s{shard}")).collect();
    for (shard, name) in names.iter().enumerate() {
        _ = fs::remove_file(folder.join(format!("{name}.damaged")));
        if CORRUPT.contains(&shard) || !folder.join(name).exists() {
            fs::write(folder.join(name), &set.damaged[shard]).unwrap();
        }
    }
    let flags = format!("--data 10 --parity 4 --matrix cauchy --threads 1 --backend {backend}");
    let mut command = irs(is_ours, folder, &format!("shards {action} {flags} {}", names.join(" ")));
    let mut report = Vec::new();
    let seconds = seconds(|| report = command.output().unwrap().stdout);
    let report = String::from_utf8(report).unwrap();
    for shard in CORRUPT {
        assert!(
            report.contains(&format!("shard {shard} (s{shard}): corrupt in bytes")),
            "{report}"
        );
        assert!(
            action == "verify"
                || fs::read(folder.join(&names[shard])).unwrap() == set.original[shard]
        );
    }
    seconds
}
