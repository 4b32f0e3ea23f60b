//! A parity file that has been opened, and what can be done with it.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use super::checksums::Checksums;
use super::hash::{PartHasher, Tree};
use super::header::{self, Header};
use super::moved::BlockFinder;
use super::restore::RestorePass;
use super::settings::run_on_workers;
use super::shape::{HEADER_BYTES, WINDOW_BYTES};
use super::view::{Segment, View, read_or_zero};
use super::{Condition, Error, Findings, ReadAt, Result, Settings, WriteAt, create};
use crate::receive::Erasures;

/// A file that is read in order is read in pieces of this size.
const PIECE_BYTES: u64 = 512 << 10;

/// A parity file, which may itself be damaged. The [module](super) has an example.
pub struct ParityFile<'a> {
    file: &'a dyn ReadAt,
    file_length: u64,
    settings: Settings,
    header: Header,
    checksums: Checksums,
    is_intact: bool,
    erasures: Erasures,
}

impl<'a> ParityFile<'a> {
    /// Reads and checks all of a parity file. Fails if no copy of its header is left.
    pub fn open(file: &'a dyn ReadAt, settings: &Settings) -> Result<Self> {
        let file_length = file.length().map_err(Error::Read)?;
        let header = header::find(file, file_length, 2)?[0].header;
        let (mut checksums, is_intact) = Checksums::read(&header, file, file_length, &[])?;
        if !checksums.is_complete() {
            // The copies of the header show whether parts of the parity file have moved.
            let copies = header::find(file, file_length, usize::MAX)?;
            let mut shifts: Vec<i64> = copies.iter().map(|copy| copy.shift).collect();
            shifts.dedup();
            checksums = Checksums::read(&header, file, file_length, &shifts)?.0;
        }
        let (settings, erasures) = (settings.clone(), Erasures::default());
        let opened = Self { file, file_length, settings, header, checksums, is_intact, erasures };
        let is_intact = is_intact && opened.has_all_headers()? && opened.has_all_parity()?;
        Ok(Self { is_intact, ..opened })
    }

    /// The same parity file, for a file of which these bytes are known to be unreliable.
    #[must_use]
    pub fn with_erasures(self, erasures: Erasures) -> Self {
        Self { erasures, ..self }
    }

    /// Whether the parity file itself is free of damage.
    pub fn is_intact(&self) -> bool {
        self.is_intact
    }

    /// The length that the file had when it was protected.
    pub fn length(&self) -> u64 {
        self.header.shape.length
    }

    /// The BLAKE3 hash that it had.
    pub fn hash(&self) -> [u8; 32] {
        self.header.hash
    }

    /// When it had last been modified, if that was recorded.
    pub fn modified(&self) -> Option<SystemTime> {
        self.header.modified()
    }

    /// Whether a file is the one that was protected. It is read once, in order.
    pub fn matches(&self, file: &dyn ReadAt) -> Result<bool> {
        let (length, is_readable) = (self.length(), AtomicBool::new(true));
        let read = |offset: u64, piece: &mut Vec<u8>| {
            piece.resize((length - offset).min(PIECE_BYTES) as usize, 0);
            read_or_zero(file, offset, piece, &mut |_| is_readable.store(false, Ordering::Relaxed))
        };
        if file.length().map_err(Error::Read)? != length || self.has_sampled_damage(file)? {
            return Ok(false);
        } else if length <= PIECE_BYTES {
            let mut whole = Vec::new();
            read(0, &mut whole)?;
            return Ok(is_readable.into_inner() && blake3::hash(&whole) == self.hash());
        }
        let tree = Mutex::new(Tree::new(length));
        let mut pieces =
            self.settings.workers(length.div_ceil(PIECE_BYTES) as usize, || Ok(Vec::new()))?;
        let offsets = (0..length)
            .step_by(PIECE_BYTES as usize)
            .take_while(|_| is_readable.load(Ordering::Relaxed));
        run_on_workers(
            &mut pieces,
            offsets.inspect(|&done| self.settings.report(done, length)),
            |piece, offset| {
                read(offset, piece)?;
                let mut part = PartHasher::new(offset..offset + piece.len() as u64, length);
                part.update(piece);
                tree.lock().unwrap_or_else(PoisonError::into_inner).add(part);
                Ok(())
            },
        )?;
        let tree = tree.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(is_readable.into_inner() && tree.root() == self.hash())
    }

    /// Finds out whether a file is intact, and if not, whether it could be restored.
    pub fn verify(&self, file: &dyn ReadAt) -> Result<Findings> {
        if self.matches(file)? { Ok(Findings::intact()) } else { self.decode(file, None) }
    }

    /// Writes the file as it was to `output`. If it is [unrecoverable](Condition::Unrecoverable),
    /// the output has what could be saved, and its [lost](Findings::lost) ranges must not be
    /// trusted.
    pub fn restore(&self, file: &dyn ReadAt, output: &dyn WriteAt) -> Result<Findings> {
        let findings = self.decode(file, Some(output))?;
        let has_no_damage =
            findings.damaged.is_empty() || self.checksums.is_empty() || !self.is_intact;
        let is_intact =
            findings.condition == Condition::Repairable && has_no_damage && self.matches(file)?;
        Ok(if is_intact { Findings::intact() } else { findings })
    }

    /// Writes this parity file anew, without its damage. `file` must be intact.
    pub fn rewrite(&self, file: &dyn ReadAt, output: &dyn WriteAt) -> Result<()> {
        let (checksums, hash) =
            create::write_parity(self.header.shape, file, output, &self.settings)?;
        if hash != self.hash() {
            return Err(Error::Changed);
        }
        create::write_description(&self.header, &checksums, output)
    }

    /// Whether one of a few blocks is damaged. That spares a large file with a hole a whole pass.
    fn has_sampled_damage(&self, file: &dyn ReadAt) -> Result<bool> {
        const SAMPLES: usize = 32;
        let shape = &self.header.shape;
        let (mut bytes, whole_blocks) =
            (vec![0; shape.block_bytes], (shape.length / shape.block_bytes as u64) as usize);
        for block in (0..whole_blocks).step_by(whole_blocks / SAMPLES + 1) {
            read_or_zero(file, shape.offset_of(block), &mut bytes, &mut |_| ())?;
            if self.checksums.matches(block, &bytes) == Some(false) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn decode(&self, file: &dyn ReadAt, output: Option<&dyn WriteAt>) -> Result<Findings> {
        let (shape, file_length) = (self.header.shape, file.length().map_err(Error::Read)?);
        // The header's numbers set the work and the memory. So they are believed only if the two
        // files are large enough to bear them out.
        let most_ratio = if self.checksums.is_empty() { 2 } else { 16 };
        if shape.length / most_ratio > file_length + self.file_length {
            return self.give_up(file, file_length, output);
        }
        let (segments, erasures) = (vec![Segment { start: 0, shift: 0 }], self.erasures.clone());
        let mut data = View { file, file_length, length: shape.length, segments, erasures };
        let found = self.find_blocks(
            &data,
            0..shape.data_blocks(),
            file_length as i64 - shape.length as i64,
        )?;
        let has_moved =
            found.iter().any(|segment| segment.shift != 0 && segment.start < shape.length);
        let mut parity = self.parity_view();
        if let Some(last) = parity.segments.last().filter(|_| !self.is_intact) {
            let last_shift =
                last.shift + self.file_length as i64 - shape.parity_file_bytes() as i64;
            parity.segments =
                self.find_blocks(&parity, shape.data_blocks()..shape.blocks(), last_shift)?;
        }
        // A repetitive file has copies of a damaged block elsewhere. So if it has kept its length, its
        // data counts as moved only if it cannot be restored in place.
        if has_moved && file_length == shape.length {
            let in_place = self.run_pass(&data, &parity, output)?;
            if in_place.condition == Condition::Repairable {
                return Ok(in_place);
            }
        }
        data.segments = found;
        Ok(Findings { has_moved, ..self.run_pass(&data, &parity, output)? })
    }

    fn run_pass(
        &self,
        data: &View<'_>,
        parity: &View<'_>,
        output: Option<&dyn WriteAt>,
    ) -> Result<Findings> {
        let Self { header, checksums, settings, .. } = self;
        let pass = RestorePass { header, checksums, data, parity, output, settings };
        let findings = pass.run()?;
        if findings.condition == Condition::Unrecoverable && findings.lost.is_empty() {
            // Some damage has left its block's checksum as it was.
            return RestorePass { checksums: &Checksums::default(), ..pass }.run();
        }
        Ok(findings)
    }

    /// Copies what is left of a file.
    fn give_up(
        &self,
        file: &dyn ReadAt,
        length: u64,
        output: Option<&dyn WriteAt>,
    ) -> Result<Findings> {
        if let Some(output) = output {
            for offset in (0..length).step_by(PIECE_BYTES as usize) {
                let mut piece = vec![0; (length - offset).min(PIECE_BYTES) as usize];
                read_or_zero(file, offset, &mut piece, &mut |_| ())?;
                output.write_at(offset, &piece).map_err(Error::Write)?;
            }
        }
        let all = Vec::from_iter(std::iter::once(0..self.length()));
        Ok(Findings { damaged: all.clone(), lost: all, ..Findings::new(Condition::Unrecoverable) })
    }

    fn find_blocks(
        &self,
        view: &View<'_>,
        blocks: Range<usize>,
        last_shift: i64,
    ) -> Result<Vec<Segment>> {
        if self.checksums.is_empty() {
            return Ok(view.segments.clone());
        }
        BlockFinder::new(view, &self.checksums, blocks, self.header.shape.block_bytes)
            .segments(last_shift)
    }

    /// The parity columns end to end, each where it was written.
    fn parity_view(&self) -> View<'a> {
        let shape = &self.header.shape;
        let starts = (0..).map(|column| column * shape.column_bytes());
        let segment =
            |(start, offset): (u64, u64)| Segment { start, shift: (offset - start) as i64 };
        let mut segments: Vec<Segment> = starts.zip(shape.parity_offsets()).map(segment).collect();
        segments.dedup_by_key(|segment| segment.shift);
        let length = shape.parity_columns as u64 * shape.column_bytes();
        View {
            file: self.file,
            file_length: self.file_length,
            length,
            segments,
            erasures: Erasures::default(),
        }
    }

    fn has_all_headers(&self) -> Result<bool> {
        if self.file_length != self.header.shape.parity_file_bytes() {
            return Ok(false);
        }
        for (copy, offset) in self.header.shape.header_offsets().into_iter().enumerate() {
            let mut bytes = [0; HEADER_BYTES];
            read_or_zero(self.file, offset, &mut bytes, &mut |_| ())?;
            if bytes[..] != self.header.to_bytes(copy)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_all_parity(&self) -> Result<bool> {
        let (shape, view, is_intact) =
            (&self.header.shape, self.parity_view(), AtomicBool::new(true));
        let (size, count) = (shape.block_bytes, WINDOW_BYTES / shape.block_bytes);
        let firsts = (shape.data_blocks()..shape.blocks()).step_by(count);
        let mut buffers = self.settings.workers(firsts.len(), || Ok(Vec::new()))?;
        let firsts =
            firsts.inspect(|&first| self.settings.report(shape.offset_of(first), view.length));
        run_on_workers(&mut buffers, firsts, |buffer, first| {
            let mut lost = Vec::new();
            buffer.resize(count.min(shape.blocks() - first) * size, 0);
            view.read(shape.offset_of(first), buffer, &mut lost)?;
            let mut blocks = (first..).zip(buffer.chunks(size));
            let are_intact = lost.is_empty()
                && blocks.all(|(block, bytes)| self.checksums.matches(block, bytes) == Some(true));
            is_intact.fetch_and(are_intact, Ordering::Relaxed);
            Ok(())
        })?;
        Ok(is_intact.into_inner())
    }
}

impl fmt::Debug for ParityFile<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("ParityFile");
        fields
            .field("header", &self.header)
            .field("is_intact", &self.is_intact)
            .finish_non_exhaustive()
    }
}
