//! The input of `decode` and `verify`.

use std::fs::File;
use std::io::{self, ErrorKind, Read};

use anyhow::{Context, Result};
use indicatif::ProgressBar;
use irs_codec::receive::Erasures;
use irs_codec::text::ErasureFile;
use tracing::warn;

use crate::console;
use crate::file_kind::FileKind;
use crate::files::Input;
use crate::live::LiveReader;
use crate::settings::Settings;
use crate::wording::Counted;

/// So much of the input's start is kept, for advice on an input that cannot be read again.
const KEPT_BYTES: usize = 256 << 10;

/// Reads the input, and then zeros for the bytes that a mapfile says it lacks.
pub struct DecodeInput {
    source: InputFile,
    name: String,
    erasure_file: ErasureFile,
    progress: ProgressBar,
    /// The first bytes of the input, and how many of them have been passed on.
    sample: Vec<u8>,
    passed_on: usize,
    /// Whether the input paused right after the sample.
    is_pause_due: bool,
    /// The bytes that have come from the source.
    length: u64,
    /// Once the source has ended, the zeros that are still due.
    zeros_due: Option<u64>,
}

enum InputFile {
    Live(LiveReader),
    Stored(File),
}

impl DecodeInput {
    pub fn new(input: Input, erasure_file: ErasureFile, settings: &Settings) -> Result<Self> {
        input.length.map(|length| erasure_file.missing_bytes(length)).transpose()?;
        Ok(Self {
            progress: console::byte_progress(settings, input.length),
            source: match FileKind::of(&input.file) {
                FileKind::Live => InputFile::Live(LiveReader::new(input.file)),
                _ => InputFile::Stored(input.file),
            },
            name: input.name,
            erasure_file,
            sample: Vec::new(),
            passed_on: 0,
            is_pause_due: false,
            length: 0,
            zeros_due: None,
        })
    }

    pub fn is_live(&self) -> bool {
        matches!(self.source, InputFile::Live(_))
    }

    pub fn erasures(&self) -> Erasures {
        self.erasure_file.erasures.clone()
    }

    /// Reads ahead until there are `limit` bytes, or the input pauses or ends. Returns the bytes so
    /// far, which will be read again, and whether it was a pause.
    pub fn look_ahead(&mut self, limit: usize) -> Result<(&[u8], bool)> {
        let mut buffer = vec![0; 64 << 10];
        self.is_pause_due = false;
        while self.sample.len() < limit && self.zeros_due.is_none() {
            let room = buffer.len().min(limit - self.sample.len());
            match self.read_source(&mut buffer[..room]) {
                Ok(count) => self.sample.extend_from_slice(&buffer[..count]),
                Err(error) if error.kind() == ErrorKind::Interrupted => (),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.is_pause_due = true;
                    return Ok((&self.sample, true));
                }
                Err(error) => {
                    return Err(error).with_context(|| format!("cannot read {}", self.name));
                }
            }
        }
        Ok((&self.sample, false))
    }

    /// Checks the input's length against the erasures, and returns its first bytes. The erasures of
    /// a text count in the `text_length` bytes that it stands for.
    pub fn finish(self, text_length: Option<u64>) -> Result<Vec<u8>> {
        self.progress.finish_and_clear();
        if self.was_stopped() {
            warn!("interrupted; the input was ended after {}", Counted(self.length, "byte"));
        } else if self.zeros_due.is_some() {
            self.erasure_file.missing_bytes(text_length.unwrap_or(self.length))?;
            if let untried @ 1.. = self.erasure_file.untried_bytes(self.length) {
                warn!(
                    "the image lacks the last {} of the disk, which ddrescue has not tried yet",
                    Counted(untried, "byte")
                );
            }
        }
        Ok(self.sample)
    }

    fn was_stopped(&self) -> bool {
        matches!(&self.source, InputFile::Live(live) if live.was_stopped())
    }

    fn read_source(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.source {
            InputFile::Live(live) => live.read(buffer)?,
            InputFile::Stored(file) => file.read(buffer)?,
        };
        self.length += count as u64;
        self.progress.inc(count as u64);
        if count == 0 {
            // If the erasures do not fit the input, `finish` says so.
            let missing = self.erasure_file.missing_bytes(self.length).unwrap_or(0);
            self.zeros_due = Some(if self.was_stopped() { 0 } else { missing });
        }
        Ok(count)
    }
}

impl Read for DecodeInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.passed_on < self.sample.len() {
            let count = (&self.sample[self.passed_on..]).read(buffer)?;
            self.passed_on += count;
            return Ok(count);
        }
        if std::mem::take(&mut self.is_pause_due) {
            return Err(ErrorKind::WouldBlock.into());
        }
        if self.zeros_due.is_none()
            && let count @ 1.. = self.read_source(buffer)?
        {
            let kept = count.min(KEPT_BYTES.saturating_sub(self.sample.len()));
            self.sample.extend_from_slice(&buffer[..kept]);
            self.passed_on += kept;
            return Ok(count);
        }
        let zeros_due = self.zeros_due.get_or_insert(0);
        let count = io::repeat(0).take(*zeros_due).read(buffer)?;
        *zeros_due -= count as u64;
        Ok(count)
    }
}
