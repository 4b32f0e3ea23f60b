//! The input of `decode` and `verify`.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::ProgressBar;
use irs_codec::detect::{
    Flow, FormatHints, MOST_FORMAT_BYTES, Watch, Wav, after_silence, format_for,
};
use irs_codec::receive::{Erasures, Framing};
use irs_codec::stream::Format;
use irs_codec::text::ErasureFile;
use tracing::warn;

use crate::console;
use crate::file_kind::FileKind;
use crate::files::Input;
use crate::live::{LiveReader, SILENCE_MILLISECONDS};
use crate::settings::Settings;
use crate::wording::Counted;

/// So much of the input's start is kept, for advice on an input that cannot be read again.
const KEPT_BYTES: usize = 256 << 10;

/// Detection gets up to this many bytes at a time.
const BLOCK_BYTES: usize = 1 << 20;

/// The search for a format waits through this much silence.
const MOST_SILENT_BYTES: usize = 32 << 20;

/// Reads the input, and then zeros for the bytes that a mapfile says it lacks.
pub struct DecodeInput {
    source: InputFile,
    name: String,
    erasure_file: ErasureFile,
    progress: ProgressBar,
    /// The first bytes of the input.
    sample: Vec<u8>,
    /// What has been read ahead, and must be passed on: zeros for the bytes that detection has
    /// passed over, and then those that it has kept.
    passed_over: u64,
    ahead: VecDeque<u8>,
    /// Whether the input paused right after those.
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
            passed_over: 0,
            ahead: VecDeque::new(),
            is_pause_due: false,
            length: 0,
            zeros_due: None,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn progress(&self) -> &ProgressBar {
        &self.progress
    }

    pub fn is_live(&self) -> bool {
        matches!(self.source, InputFile::Live(_))
    }

    pub fn erasures(&self) -> Erasures {
        self.erasure_file.erasures.clone()
    }

    /// The bytes that have been read, and the first of them.
    pub fn so_far(&self) -> (u64, &[u8]) {
        (self.length, &self.sample)
    }

    /// The WAV header with which the input begins. It will be read again.
    pub fn wav_header(&mut self) -> Result<Option<Wav>> {
        let mut start = Vec::new();
        while Wav::may_follow(&start) && self.zeros_due.is_none() {
            self.read_ahead(&mut start, 1)?;
        }
        let wav = Wav::of(&start);
        self.ahead = start.into();
        Ok(wav)
    }

    /// Reads until the input shows its format. What has been read will be read again.
    pub fn find_format(
        &mut self,
        framing: &Framing,
        hints: FormatHints,
    ) -> Result<(Framing, Format)> {
        let mut start = Vec::new();
        loop {
            let flow = self.read_ahead(&mut start, MOST_FORMAT_BYTES)?;
            let is_all = flow == Flow::Ended || start.len() >= MOST_SILENT_BYTES;
            let may_wait =
                flow == Flow::Fast && after_silence(&start).len() < MOST_FORMAT_BYTES / 2;
            if (is_all || !may_wait)
                && let Some(found) = format_for(framing, &start, is_all, hints)?
            {
                self.ahead = start.into();
                return Ok(found);
            }
        }
    }

    /// Gives `watch` the input until its search is over. `show` sees it whenever a live input is slow.
    pub fn watch(&mut self, watch: &mut Watch, mut show: impl FnMut(&Watch)) -> Result<()> {
        let mut block = Vec::new();
        loop {
            block.clear();
            let flow = self.read_ahead(&mut block, BLOCK_BYTES)?;
            if watch.push(&block, flow)? {
                return Ok(());
            } else if flow == Flow::Slow {
                show(watch);
            }
        }
    }

    /// Goes back to the start after a watch. Returns how many bytes cannot be read again, and are
    /// given as zeros.
    pub fn rewind(&mut self, watch: Watch) -> u64 {
        let (kept, dropped) = watch.into_kept();
        if let InputFile::Stored(file) = &mut self.source
            && dropped > 0
            && file.seek_relative(-(self.length as i64)).is_ok()
        {
            (self.length, self.zeros_due) = (0, None);
            self.sample.clear();
            self.progress.reset();
        } else {
            (self.ahead, self.passed_over) = (kept.into(), dropped);
        }
        self.passed_over
    }

    /// Appends bytes until `wanted` have come, or the input ends, or a live one has kept us waiting.
    fn read_ahead(&mut self, block: &mut Vec<u8>, wanted: usize) -> Result<Flow> {
        let (mut buffer, end) = (vec![0; 64 << 10], block.len() + wanted);
        let deadline = Instant::now() + Duration::from_millis(SILENCE_MILLISECONDS.into());
        while block.len() < end {
            if let InputFile::Live(live) = &mut self.source {
                live.repeat_pause();
            }
            let result = self.read_source(&mut buffer);
            self.is_pause_due =
                result.as_ref().is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
            match result {
                Ok(0) => return Ok(Flow::Ended),
                Ok(count) => block.extend_from_slice(&buffer[..count]),
                Err(error) if self.is_pause_due || error.kind() == ErrorKind::Interrupted => (),
                Err(error) => {
                    return Err(error).with_context(|| format!("cannot read {}", self.name));
                }
            }
            if self.is_pause_due || (self.is_live() && Instant::now() > deadline) {
                return Ok(Flow::Slow);
            }
        }
        Ok(Flow::Fast)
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
        self.sample.extend_from_slice(&buffer[..count.min(KEPT_BYTES - self.sample.len())]);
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
        if self.passed_over > 0 {
            let count = io::repeat(0).take(self.passed_over).read(buffer)?;
            self.passed_over -= count as u64;
            return Ok(count);
        } else if !self.ahead.is_empty() {
            let count = self.ahead.read(buffer)?;
            if self.ahead.is_empty() {
                self.ahead.shrink_to_fit();
            }
            return Ok(count);
        }
        if std::mem::take(&mut self.is_pause_due) {
            return Err(ErrorKind::WouldBlock.into());
        }
        if self.zeros_due.is_none()
            && let count @ 1.. = self.read_source(buffer)?
        {
            return Ok(count);
        }
        let zeros_due = self.zeros_due.get_or_insert(0);
        let count = io::repeat(0).take(*zeros_due).read(buffer)?;
        *zeros_due -= count as u64;
        Ok(count)
    }
}
