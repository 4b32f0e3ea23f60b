//! The whole `irs decode` process on a cached file, writing to the null device.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use irs_codec::Backend;
use tempfile::TempDir;

use crate::common::cases::{Case, Damage, flags};
use crate::common::support::Transmission;
use crate::common::{is_selected, print_header, print_row, seconds};
use crate::contenders::gain;
use crate::scores::{NO_SLOWER, Scores, Target, backends, begin_table};

const FILE_BYTES: usize = 128 << 20;
const PASSES: u64 = 9;

/// The share of two separate processes that two threads must reach.
const THREADS: f64 = 0.9;

/// Where `run` has built the binary and the C library.
pub fn built(is_ours: bool) -> PathBuf {
    let tree = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    tree.join(if is_ours { "." } else { "target/second-release" }).join("target/release")
}

/// It lies in memory if the system has such a place, so that nothing waits for a disk.
pub fn scratch_folder() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

pub fn irs(is_ours: bool, folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(built(is_ours).join("irs"));
    command.current_dir(folder).args(arguments.split_whitespace()).arg("-q");
    command
}

/// A link's frames as a file.
pub struct Recording {
    folder: TempDir,
    link: Transmission,
    /// How many times the file holds them.
    pub copies: usize,
}

impl Recording {
    pub fn new(link: &Transmission, copies: usize) -> Self {
        let folder = scratch_folder();
        fs::write(folder.path().join("received"), link.received.repeat(copies)).unwrap();
        Self { folder, link: link.clone(), copies }
    }

    fn command(&self, is_ours: bool, backend: Backend, threads: usize) -> Command {
        let choices = format!("--backend {backend} --threads {threads}");
        irs(
            is_ours,
            self.folder.path(),
            &format!("decode {} received {choices}", flags(&self.link.code)),
        )
    }

    /// The share of the frames that do not come out as they were sent.
    pub fn share_lost(&self, is_ours: bool, backend: Backend) -> f64 {
        let decoded = self.command(is_ours, backend, 1).output().unwrap().stdout;
        assert_eq!(decoded.len(), self.link.data.len() * self.copies);
        let size = self.link.code.data_bytes();
        let frames = decoded.chunks(size).zip(self.link.data.chunks(size).cycle());
        frames.filter(|(got, sent)| got != sent).count() as f64 / (decoded.len() / size) as f64
    }

    pub fn seconds(&self, is_ours: bool, backend: Backend, threads: usize) -> f64 {
        let mut command = self.command(is_ours, backend, threads);
        command.stdout(Stdio::null()).stderr(Stdio::null());
        seconds(|| assert!(command.status().unwrap().code().unwrap() < 2))
    }
}

pub fn measure(scores: &mut Scores) {
    let (backends, mut shares) = (backends(), Vec::new());
    begin_table("The process on one thread, as a multiple of the release", &backends);
    for (case, target) in cases() {
        let name = format!("process, {}", case.name);
        if !is_selected(&name) {
            continue;
        }
        let link = Transmission::new(&case.code, FILE_BYTES / case.code.frame_bytes(), 1);
        let recording = Recording::new(&case.damage.apply(link), 1);
        let most_lost = if matches!(case.damage, Damage::Fading(_)) { 0.055 } else { 0.006 };
        scores.row(&name, target, &backends, |backend| {
            assert!(
                [true, false]
                    .iter()
                    .all(|&is_ours| recording.share_lost(is_ours, backend) <= most_lost)
            );
            gain(PASSES, drop, |(), is_ours| recording.seconds(is_ours, backend, 1))
        });
        shares.push((name, share_of_two_processes(&recording, backends[0])));
    }
    print_header(
        "Two threads, as a share of two separate processes",
        &["case", backends[0].into()],
    );
    for (name, share) in shares {
        print_row(&name, [scores.cell(&format!("{name}, two threads"), share, THREADS)]);
    }
}

fn cases() -> Vec<(Case, Target)> {
    let joint = Target(1.4, 1.4, NO_SLOWER);
    let others = [(1, Damage::Rows(2)), (1, Damage::Rows(16)), (5, Damage::Rows(16))];
    let deep = [(4096, Damage::Rows(16)), (4096, Damage::Columns(31))];
    let mut cases = vec![
        (Case::at_depth(5, Damage::Columns(26)), joint),
        (Case::mixed(23), joint),
        (Case::mixed(24), joint),
        (Case::at_depth(5, Damage::Fading(8)), Target(1.6, 1.6, NO_SLOWER)),
    ];
    let others = others.into_iter().chain(deep);
    cases.extend(others.map(|(depth, damage)| (Case::at_depth(depth, damage), Target::NO_SLOWER)));
    cases
}

fn share_of_two_processes(recording: &Recording, backend: Backend) -> f64 {
    gain(2 * PASSES + 1, drop, |(), has_threads| match has_threads {
        true => recording.seconds(true, backend, 2),
        false => std::thread::scope(|scope| {
            let other = scope.spawn(|| recording.seconds(true, backend, 1));
            1.0 / (1.0 / recording.seconds(true, backend, 1) + 1.0 / other.join().unwrap())
        }),
    })
}
