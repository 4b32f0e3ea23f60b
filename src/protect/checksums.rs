//! The CRC-32 of every block. They are stored twice, in pages that have parity of their own.

use std::sync::LazyLock;

use bitvec::prelude::*;

use super::header::Header;
use super::shape::{CHECKSUMS_IN_PAGE, PAGE_BYTES};
use super::view::read_or_zero;
use super::{Error, ReadAt, Result, WriteAt};
use crate::code::{Code, Encoder};
use crate::decode::Decoder;

const CONTENT_BYTES: usize = 4 * CHECKSUMS_IN_PAGE;

/// This many pages are read or written at a time.
const PAGES_AT_ONCE: usize = 2048;

/// The checksums, as far as they are known.
#[derive(Default)]
pub struct Checksums {
    values: Vec<u32>,
    has_page: BitVec,
}

/// Its tables take longer to build than a small file takes to check.
static CODE: LazyLock<Code> = LazyLock::new(|| {
    Code::builder().n(PAGE_BYTES).k([CONTENT_BYTES + 4]).build().expect("a valid code")
});

/// A page's own checksum ties it to its file and to its place.
fn seal(header: &Header, page: usize, content: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    [&header.hash, &(page as u64).to_le_bytes()[..], content]
        .iter()
        .for_each(|part| hasher.update(part));
    hasher.finalize().to_le_bytes()
}

/// Writes both copies.
pub fn write(header: &Header, checksums: &[u32], file: &dyn WriteAt) -> Result<()> {
    let (mut encoder, mut data, mut pages) = (Encoder::new(&CODE), Vec::new(), Vec::new());
    let runs = checksums.chunks(PAGES_AT_ONCE * CHECKSUMS_IN_PAGE);
    for (first, run) in (0..).step_by(PAGES_AT_ONCE).zip(runs) {
        data.clear();
        pages.clear();
        for (page, values) in (first..).zip(run.chunks(CHECKSUMS_IN_PAGE)) {
            let mut content: Vec<u8> =
                values.iter().flat_map(|value| value.to_le_bytes()).collect();
            content.resize(CONTENT_BYTES, 0);
            data.extend(content.iter().chain(&seal(header, page, &content)));
        }
        encoder.encode(&data, &mut pages)?;
        for start in header.shape.checksum_offsets() {
            file.write_at(start + (first * PAGE_BYTES) as u64, &pages).map_err(Error::Write)?;
        }
    }
    Ok(())
}

impl Checksums {
    /// Reads the pages that have survived, where they belong or at any of these distances from
    /// there. Also returns whether both copies are flawless.
    pub fn read(
        header: &Header,
        file: &dyn ReadAt,
        length: u64,
        shifts: &[i64],
    ) -> Result<(Self, bool)> {
        // The header's numbers may claim any size, so only the file's own length can vouch for it.
        if header.shape.checksum_bytes() > length {
            return Ok((Self::default(), false));
        }
        let pages = header.shape.blocks().div_ceil(CHECKSUMS_IN_PAGE);
        let mut table =
            Self { values: vec![0; pages * CHECKSUMS_IN_PAGE], has_page: bitvec![0; pages] };
        let (starts, mut is_flawless) = (header.shape.checksum_offsets(), true);
        for &start in &starts {
            is_flawless &= table.read_copy(header, file, length, start as i64)?;
        }
        for start in
            starts.iter().flat_map(|&start| shifts.iter().map(move |shift| start as i64 + shift))
        {
            if table.has_page.not_all() {
                table.read_copy(header, file, length, start)?;
            }
        }
        Ok((table, is_flawless))
    }

    /// Takes what it can from a copy, and returns whether that is flawless.
    fn read_copy(
        &mut self,
        header: &Header,
        file: &dyn ReadAt,
        length: u64,
        start: i64,
    ) -> Result<bool> {
        let (mut decoder, mut is_flawless) = (Decoder::new(&CODE), true);
        for first in (0..self.has_page.len()).step_by(PAGES_AT_ONCE) {
            let mut pages = vec![0; PAGES_AT_ONCE.min(self.has_page.len() - first) * PAGE_BYTES];
            let offset = start + (first * PAGE_BYTES) as i64;
            let [from, to] = [0, length as i64]
                .map(|edge| (edge - offset).clamp(0, pages.len() as i64) as usize);
            let at = (offset + from as i64) as u64;
            read_or_zero(file, at, &mut pages[from..to], &mut |_| is_flawless = false)?;
            let reports = decoder.decode(&mut pages)?;
            for ((page, bytes), report) in (first..).zip(pages.chunks(PAGE_BYTES)).zip(reports) {
                let (content, rest) = bytes.split_at(CONTENT_BYTES);
                let is_sealed = rest.starts_with(&seal(header, page, content));
                is_flawless &= is_sealed && report.status() == crate::decode::Status::Clean;
                if is_sealed {
                    self.has_page.set(page, true);
                    let values = self.values[page * CHECKSUMS_IN_PAGE..].iter_mut();
                    values
                        .zip(content.as_chunks().0)
                        .for_each(|(value, bytes)| *value = u32::from_le_bytes(*bytes));
                }
            }
        }
        Ok(is_flawless)
    }

    pub fn get(&self, block: usize) -> Option<u32> {
        self.has_page
            .get(block / CHECKSUMS_IN_PAGE)
            .is_some_and(|has| *has)
            .then(|| self.values[block])
    }

    /// Whether a block has these bytes, if its checksum is known.
    pub fn matches(&self, block: usize, bytes: &[u8]) -> Option<bool> {
        self.get(block).map(|checksum| checksum == crc32fast::hash(bytes))
    }

    pub fn is_complete(&self) -> bool {
        self.has_page.all()
    }

    pub fn is_empty(&self) -> bool {
        self.has_page.not_any()
    }
}
