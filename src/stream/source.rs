//! Reading symbols in the binary format from a file of any format, and its parity file.

use super::byte_source::ByteSource;
use super::{Endpoint, Format, Reader, StreamError};
use crate::code::{Code, Sections};
use crate::error::Error;
use crate::receive::{Chunk, Erasures, Framing, Intake, Origin, Summary, Supply};

/// With a parity file, about this many bytes of frames are put together at a time.
const BLOCK_BYTES: usize = 256 << 10;

/// The stages hold no more of the input than the greater of these.
const HELD_BYTES: u64 = 64 << 20;
const HELD_RECORDS: u64 = 16;

pub struct Source<'a> {
    main: SymbolInput<'a>,
    joiner: Option<Box<ParityJoiner<'a>>>,
    /// Whether each supply is one record, which may be short.
    pub(super) is_delimited: bool,
}

/// The symbols of one file.
struct SymbolInput<'a> {
    bytes: ByteSource<'a>,
    intake: Intake,
}

/// Puts each frame's parity in its place.
struct ParityJoiner<'a> {
    file: SymbolInput<'a>,
    sections: Sections,
    origin: Origin,
    /// The bytes of both files that wait to be joined.
    kept: Chunk,
    parity: Chunk,
    frames: Vec<u8>,
    passed_on: usize,
    has_ended: bool,
}

impl<'a> Source<'a> {
    /// For the data that is to be encoded.
    pub fn of_data(input: Endpoint<Reader<'a>>, code: &Code) -> Self {
        let main = SymbolInput::new(
            input.file,
            input.format,
            code,
            code.field().period() as u16,
            code.data_bytes(),
        );
        Self { main, joiner: None, is_delimited: input.format == Format::HexLines }
    }

    /// For frames. Returns the framing of the bytes that it gives, too.
    pub fn of_frames(
        input: Endpoint<Reader<'a>>,
        framing: &Framing,
    ) -> Result<(Self, Framing), Error> {
        let [stored, stages] = input.framings(framing)?;
        let (code, format, sections) = (stages.code(), input.format, stages.origin.parity);
        let max = match stored.has_other_bytes() || stored.skip() > 0 {
            true => u16::MAX >> (16 - 8 * code.symbol_bytes()),
            false => code.field().period() as u16,
        };
        let line_bytes = stages.input_record_bytes();
        let main = SymbolInput {
            bytes: ByteSource::new(input.file, format, max, line_bytes, stored.skip()),
            intake: Intake::for_frames(&stored, &stages),
        };
        let joiner = input.parity.zip(sections).map(|(file, sections)| ParityJoiner {
            file: SymbolInput::new(file, format, code, max, sections.parity),
            sections,
            origin: stages.origin,
            kept: Chunk::default(),
            parity: Chunk::default(),
            frames: Vec::new(),
            passed_on: 0,
            has_ended: false,
        });
        Ok((Self { main, joiner: joiner.map(Box::new), is_delimited: stages.is_delimited }, stages))
    }

    pub fn supply(&mut self, buffer: &mut [u8]) -> Result<Supply, StreamError> {
        let Some(joiner) = &mut self.joiner else { return self.main.supply(buffer) };
        while joiner.passed_on == joiner.frames.len() {
            if joiner.has_ended {
                return Ok(Supply::End);
            } else if let pause @ (Supply::Pause | Supply::Later) =
                joiner.read(&mut self.main, self.is_delimited)?
            {
                return Ok(pause);
            }
        }
        let count = buffer.len().min(joiner.frames.len() - joiner.passed_on);
        buffer[..count].copy_from_slice(&joiner.frames[joiner.passed_on..][..count]);
        joiner.passed_on += count;
        Ok(Supply::Bytes(count))
    }

    /// Lets a text have unknown symbols. Returns the `listed` erasures, to which
    /// [`Source::supply_erasing`] adds them.
    pub fn allow_unknown(&mut self, listed: &Erasures) -> Erasures {
        if self.main.bytes.allow_unknown() { listed.growing() } else { listed.clone() }
    }

    /// As [`Source::supply`], for the framing that [`Source::of_frames`] has returned.
    pub fn supply_erasing(
        &mut self,
        buffer: &mut [u8],
        stages: &Framing,
        erasures: &Erasures,
    ) -> Result<Supply, StreamError> {
        let (supply, unknown) = (self.supply(buffer)?, self.main.bytes.take_unknown());
        if !unknown.is_empty() {
            let reach = HELD_BYTES.max(HELD_RECORDS * stages.record_bytes() as u64);
            erasures.add_found(&stages.origin.erasures(&unknown.into_iter().collect())?, reach);
        }
        Ok(supply)
    }

    /// Hands on the bytes before the first frame, which [`Source::supply`] would pass over.
    pub fn copy_skipped(
        &mut self,
        mut write: impl FnMut(&[u8]) -> Result<(), StreamError>,
    ) -> Result<(), StreamError> {
        let SymbolInput { bytes, intake } = &mut self.main;
        let mut buffer = vec![0; BLOCK_BYTES];
        while let Supply::Bytes(count) =
            intake.supply_skipped(&mut buffer, &mut |buffer| bytes.supply(buffer))?
        {
            write(&buffer[..count])?;
        }
        Ok(())
    }

    /// Fails if the input has ended inside a symbol.
    pub fn check_end(&self) -> Result<(), Error> {
        self.main.intake.check_end()
    }

    /// Adds to a summary what the stages have not seen.
    pub fn complete(&self, summary: &mut Summary) {
        self.main.intake.complete(summary);
    }
}

impl<'a> SymbolInput<'a> {
    fn new(file: Reader<'a>, format: Format, code: &Code, max: u16, record_bytes: usize) -> Self {
        let bytes = ByteSource::new(file, format, max, record_bytes, 0);
        Self { bytes, intake: Intake::new(code, format.signal(), record_bytes) }
    }

    fn supply(&mut self, buffer: &mut [u8]) -> Result<Supply, StreamError> {
        self.intake.supply(buffer, &mut |buffer| self.bytes.supply(buffer))
    }

    /// Reads to the end, and returns the number of bytes.
    fn count_rest(&mut self) -> Result<u64, StreamError> {
        let (mut buffer, mut length) = (vec![0; BLOCK_BYTES], 0);
        loop {
            match self.supply(&mut buffer)? {
                Supply::Bytes(count) => length += count as u64,
                Supply::End => return Ok(length),
                Supply::Later | Supply::Pause => (),
            }
        }
    }
}

impl ParityJoiner<'_> {
    /// Reads from the main file once, and makes frames of the records that are whole then.
    fn read(
        &mut self,
        main: &mut SymbolInput<'_>,
        is_delimited: bool,
    ) -> Result<Supply, StreamError> {
        let size = self.sections.kept();
        let supply = self.kept.fill(&mut |buffer| main.supply(buffer), BLOCK_BYTES.max(size))?;
        self.has_ended = supply == Supply::End;
        let waiting = self.kept.bytes().len();
        let ready = if is_delimited || self.has_ended { waiting } else { waiting - waiting % size };
        let due = self.sections.parity_due(ready as u64) as usize;
        while let lacking @ 1.. = due - self.parity.bytes().len() {
            if self
                .parity
                .fill(&mut |buffer| self.file.supply(buffer), lacking)
                .map_err(StreamError::in_parity)?
                == Supply::End
            {
                let rest = (waiting - ready) as u64 + main.count_rest()?;
                let due = self.parity.offset + due as u64 + self.sections.parity_due(rest);
                return Err(self.wrong_length(self.parity.end(), due));
            }
        }
        if self.has_ended
            && let surplus @ 1.. = self.file.count_rest().map_err(StreamError::in_parity)?
        {
            return Err(self.wrong_length(self.parity.end() + surplus, self.parity.end()));
        }
        self.frames.clear();
        self.passed_on = 0;
        self.sections.join(&self.kept.bytes()[..ready], self.parity.bytes(), &mut self.frames)?;
        self.kept.advance(ready);
        self.parity.advance(due);
        Ok(supply)
    }

    fn wrong_length(&self, given: u64, due: u64) -> StreamError {
        let [given, due] =
            [given, due].map(|bytes| self.origin.input_length(8 * bytes).div_ceil(8));
        StreamError::Coding(Error::ParityLength { given, due }).in_parity()
    }
}
