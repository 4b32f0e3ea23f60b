//! Parity files: any bytes, and headers with any numbers, give an answer in bounded time and memory.

#![no_main]

use std::sync::Mutex;

use irs_codec::protect::{self, Condition, ParityFile, Settings};

/// A file, bytes of its parity file and of the headers that are overwritten, and how much is cut off.
type Case = (Vec<u8>, Vec<(u16, u8)>, Vec<(u8, u8)>, u16);

libfuzzer_sys::fuzz_target!(|case: Case| {
    let (file, damage, fields, cut) = case;
    let (settings, parity) = (Settings::default().threads(1), Mutex::new(Vec::new()));
    protect::create(&file, &parity, 30.0, None, &settings).unwrap();
    let mut parity = parity.into_inner().unwrap();
    // A fuzzer would never find a header's checksum by itself.
    let starts: Vec<usize> =
        (0..parity.len()).filter(|&at| parity[at..].starts_with(b"\x89IRS\r\n\x1a\n")).collect();
    for header in starts.into_iter().filter(|_| !fields.is_empty()) {
        let header = &mut parity[header..];
        fields.iter().for_each(|&(at, value)| header[8 + usize::from(at) % 36] = value);
        let checksum = crc32fast::hash(&header[..76]);
        header[76..80].copy_from_slice(&checksum.to_le_bytes());
    }
    let length = parity.len();
    damage.iter().for_each(|&(at, value)| parity[usize::from(at) % length] = value);
    parity.truncate(length - usize::from(cut) % length);

    let Ok(opened) = ParityFile::open(&parity, &settings) else { return };
    let (shorter, restored) = (&file[file.len() / 9..], Mutex::new(Vec::new()));
    if opened.restore(&shorter, &restored).unwrap().condition != Condition::Unrecoverable {
        assert!(restored.into_inner().unwrap() == file);
    }
});
