//! Files and their parity files, in memory.

use std::io;
use std::ops::Range;
use std::sync::Mutex;

use irs_codec::protect::{self, Condition, Error, Findings, ParityFile, ReadAt, Settings};
use rand::prelude::*;

use crate::support::bits::noise;
use crate::support::files::{flip_bits, hole, move_bytes};
use crate::support::rng;

/// From blocks of a few bytes to several stripes.
const LENGTHS: [usize; 4] = [3000, 70_001, 1_000_000, 3_000_000];

fn parity_of(file: &Vec<u8>, percent: f64) -> Vec<u8> {
    let parity = Mutex::new(Vec::new());
    let length = protect::create(file, &parity, percent, None, &Settings::default()).unwrap();
    let parity = parity.into_inner().unwrap();
    assert_eq!(length, parity.len() as u64);
    parity
}

fn restore(file: &dyn ReadAt, parity: &dyn ReadAt) -> (Findings, Vec<u8>) {
    let (opened, output) =
        (ParityFile::open(parity, &Settings::default()).unwrap(), Mutex::new(Vec::new()));
    let findings = opened.restore(file, &output).unwrap();
    assert_eq!(opened.verify(file).unwrap(), findings);
    (findings, output.into_inner().unwrap())
}

/// Damages a file of each length and its parity file a few times over. It must come back each time.
#[track_caller]
fn assert_restores(damage: impl Fn(&mut Vec<u8>, &mut Vec<u8>, &mut SmallRng)) {
    for length in LENGTHS {
        let original = noise(length, length as u64);
        let parity = parity_of(&original, 10.0);
        for seed in 0..if length < 100_000 { 12 } else { 3 } {
            let (mut file, mut parity) = (original.clone(), parity.clone());
            damage(&mut file, &mut parity, &mut rng(seed));
            let (findings, restored) = restore(&file, &parity);
            let expected = if file == original { Condition::Intact } else { Condition::Repairable };
            assert!(
                findings.condition == expected && restored == original,
                "{length}, {seed}: {findings:?}"
            );
        }
    }
}

#[test]
fn a_hole_of_8_percent_anywhere() {
    assert_restores(|file, _, rng| _ = hole(file, 0.08, rng));
    assert_restores(|file, _, _| file.iter_mut().rev().take(240).for_each(|byte| *byte = 0));
}

#[test]
fn bit_rot_in_both_files() {
    assert_restores(|file, parity, rng| {
        [file, parity].into_iter().for_each(|bytes| flip_bits(bytes, 1e-4, rng))
    });
}

#[test]
fn a_hole_and_bit_rot() {
    for rate in [1e-5, 3e-5] {
        assert_restores(|file, parity, rng| {
            hole(file, 0.05, rng);
            [file, parity].into_iter().for_each(|bytes| flip_bits(bytes, rate, rng));
        });
    }
}

#[test]
fn a_file_that_is_cut_off_or_lengthened() {
    assert_restores(|file, _, _| file.truncate(file.len() * 95 / 100));
    assert_restores(|file, _, _| _ = file.drain(..file.len() / 20));
    assert_restores(|file, _, _| file.extend(noise(2 * file.len(), 1)));
    assert_restores(|file, _, rng| {
        file.resize(
            file.len() - file.len() / 20 + 100 * rng.random_range(0..2) * file.len() / 1000,
            0,
        );
        flip_bits(file, 2e-5, rng);
    });
}

#[test]
fn bytes_added_and_lost_in_16_places() {
    assert_restores(|file, _, rng| move_bytes(file, 16, 1 + file.len() / 2000, rng));
    assert_restores(|file, parity, rng| {
        file.splice(0..0, noise(file.len(), 1));
        move_bytes(parity, 2, 3, rng);
        hole(file, 0.01, rng);
    });
}

#[test]
fn moved_bytes_among_blocks_that_are_alike() {
    let mut original = b"the same line again\n".repeat(100_000);
    original[500_000..1_200_000].fill(0);
    let (parity, mut file) = (parity_of(&original, 10.0), original.clone());
    move_bytes(&mut file, 16, 50, &mut rng(1));
    let (findings, restored) = restore(&file, &parity);
    assert!(findings.has_moved && restored == original);
}

#[test]
fn any_part_of_the_parity_file_may_be_damaged() {
    assert_restores(|file, parity, rng| {
        hole(file, 0.03, rng);
        hole(parity, 0.2, rng);
    });
    assert_restores(|file, parity, rng| {
        hole(file, 0.03, rng);
        let size = parity.len() / 8;
        parity[..size].fill(0);
        parity.truncate(parity.len() - size);
    });
}

#[test]
fn a_damaged_parity_file_is_noticed_and_written_anew() {
    let file = noise(2000, 1);
    let parity = parity_of(&file, 10.0);
    for at in (0..parity.len()).step_by(7) {
        let mut damaged = parity.clone();
        damaged[at] ^= 0x10;
        let (opened, output) =
            (ParityFile::open(&damaged, &Settings::default()).unwrap(), Mutex::new(Vec::new()));
        opened.rewrite(&file, &output).unwrap();
        assert!(!opened.is_intact() && output.into_inner().unwrap() == parity, "byte {at}");
    }
    let opened = ParityFile::open(&parity, &Settings::default()).unwrap();
    assert!(opened.is_intact() && opened.hash() == *blake3::hash(&file).as_bytes());
    assert!(matches!(
        opened.rewrite(&noise(2000, 2), &Mutex::new(Vec::new())),
        Err(Error::Changed)
    ));
}

#[test]
fn too_much_damage_is_refused_with_its_ranges() {
    for length in LENGTHS {
        let original = noise(length, 1);
        let (parity, mut file) = (parity_of(&original, 10.0), original.clone());
        let hole = hole(&mut file, 0.2, &mut rng(2));
        let (findings, saved) = restore(&file, &parity);
        assert_eq!((findings.condition, findings.is_unrelated), (Condition::Unrecoverable, false));
        let [Range { start, end }] = findings.lost[..] else { panic!("{findings:?}") };
        let (start, end) = (start as usize, end as usize);
        assert!(start <= hole.start && hole.end <= end && end - start < hole.len() + length / 100);
        assert!(saved[..start] == original[..start] && saved[end..] == original[end..]);
        for other in [vec![0; length], noise(length, 2), Vec::new()] {
            let findings = restore(&other, &parity).0;
            assert!(
                findings.condition == Condition::Unrecoverable
                    && (findings.is_unrelated || other.is_empty())
            );
        }
    }
}

#[test]
fn damage_that_keeps_its_checksum_is_found_by_the_hash() {
    let original = noise(100_000, 1);
    let (parity, mut file) = (parity_of(&original, 10.0), original.clone());
    // The polynomial of CRC-32, lowest bit first.
    file[1000..]
        .iter_mut()
        .zip([0x41, 0x06, 0x71, 0xdb, 0x01])
        .for_each(|(byte, error)| *byte ^= error);
    assert_eq!(crc32fast::hash(&file), crc32fast::hash(&original));
    assert!(restore(&file, &parity).1 == original);
}

/// A disk on which some sectors of 4 KiB cannot be read.
struct BadDisk(Vec<u8>, Vec<u64>);

impl ReadAt for BadDisk {
    fn length(&self) -> io::Result<u64> {
        self.0.length()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let sectors = offset / 4096..(offset + buffer.len() as u64).div_ceil(4096);
        match self.1.iter().any(|sector| sectors.contains(sector)) {
            true => Err(io::Error::other("input/output error")),
            false => self.0.read_at(offset, buffer),
        }
    }
}

#[test]
fn sectors_that_cannot_be_read_are_erasures() {
    let original = noise(3_000_000, 1);
    let (parity, mut rotten) = (BadDisk(parity_of(&original, 10.0), vec![0, 30]), original.clone());
    flip_bits(&mut rotten, 1e-5, &mut rng(1));
    let file = BadDisk(rotten, (100..140).chain([0, 732]).collect());
    assert!(restore(&file, &parity).1 == original);
    let error = protect::create(&file, &Mutex::new(Vec::new()), 10.0, None, &Settings::default());
    assert!(matches!(error, Err(Error::Read(_))));
}

#[test]
fn any_length_and_any_amount_of_parity() {
    for length in [0, 1, 229, 230, 231, 1024, 512 << 10, (512 << 10) + 1] {
        for percent in [1.0, 10.0, 33.3, 100.0, 400.0] {
            let original = noise(length, 1);
            let (parity, mut file) = (parity_of(&original, percent), original.clone());
            assert_eq!(restore(&file, &parity).0.condition, Condition::Intact);
            file.pop();
            file.push(original.last().map_or(0, |last| !last));
            assert!(restore(&file, &parity).1 == original, "{length}, {percent}");
        }
    }
}

/// With this much parity, a file of a few windows is still small.
#[test]
fn a_file_of_several_windows_gives_the_same_on_any_threads() {
    let original = noise(30_000_001, 1);
    let (parity, alone) = (parity_of(&original, 400.0), Mutex::new(Vec::new()));
    protect::create(&original, &alone, 400.0, None, &Settings::default().threads(1)).unwrap();
    assert!(alone.into_inner().unwrap() == parity);
    let opened = ParityFile::open(&parity, &Settings::default().threads(5)).unwrap();
    assert_eq!(opened.hash(), *blake3::hash(&original).as_bytes());
    let output = Mutex::new(Vec::new());
    opened.restore(&original[..29_000_000].to_vec(), &output).unwrap();
    assert!(output.into_inner().unwrap() == original);
}

/// Changes the fields of every copy of the header, and gives each its checksum again.
fn with_header(parity: &[u8], change: impl Fn(&mut [u8])) -> Vec<u8> {
    let mut changed = parity.to_vec();
    for start in (0..parity.len()).filter(|&at| parity[at..].starts_with(&parity[..8])) {
        change(&mut changed[start..]);
        let checksum = crc32fast::hash(&changed[start..][..76]);
        changed[start + 76..][..4].copy_from_slice(&checksum.to_le_bytes());
    }
    changed
}

#[test]
fn a_headers_numbers_are_not_taken_on_trust() {
    let (file, settings) = (noise(5000, 1), Settings::default());
    let parity = parity_of(&file, 10.0);
    let open = |parity: Vec<u8>| ParityFile::open(&parity, &settings).map(drop);
    assert!(matches!(
        open(with_header(&parity, |header| header[8] = 2)),
        Err(Error::NewerVersion(2))
    ));
    assert!(matches!(
        open([&parity[..8], &[3, 0], &noise(500, 1)].concat()),
        Err(Error::NewerVersion(3))
    ));
    for (at, value) in [(10, 9), (11, 0), (12, 200), (19, 1), (23, 1), (29, 1)] {
        assert!(matches!(
            open(with_header(&parity, |header| header[at] = value)),
            Err(Error::Inconsistent)
        ));
    }
    for bytes in [Vec::new(), vec![0; 5000], file.clone()] {
        assert!(matches!(open(bytes), Err(Error::NotParity)));
    }
    let huge = with_header(&parity, |header| {
        header[16..20].copy_from_slice(&(1u32 << 18).to_le_bytes());
        header[20..24].copy_from_slice(&(1u32 << 20).to_le_bytes());
        header[24..32].copy_from_slice(&(230u64 << 38).to_le_bytes());
    });
    let (findings, saved) = restore(&file, &huge);
    assert!(findings.condition == Condition::Unrecoverable && saved == file);
}

/// On a 32-bit system, the length of this file does not fit a `usize`.
#[test]
fn a_header_is_looked_for_in_a_file_of_over_4_gib() {
    struct Shrinking;
    impl ReadAt for Shrinking {
        fn length(&self) -> io::Result<u64> {
            Ok((1 << 32) + 1000)
        }

        fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
            buffer.fill(0);
            let is_gone = (1 << 21..1 << 31).contains(&offset);
            if is_gone { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
        }
    }
    assert!(matches!(ParityFile::open(&Shrinking, &Settings::default()), Err(Error::Changed)));
}
