//! A damaged file, read as if its bytes were where they belong.

use std::io::ErrorKind;
use std::ops::Range;

use super::{Error, ReadAt, Result};
use crate::receive::Erasures;

/// After a read has failed, its bytes are tried in ever smaller pieces, down to a sector.
const PIECE_BYTES: [u64; 2] = [64 << 10, 4 << 10];

/// Fills `buffer`, with zeros where the disk fails. `lose` is told of those parts of it.
pub fn read_or_zero(
    file: &dyn ReadAt,
    offset: u64,
    buffer: &mut [u8],
    lose: &mut dyn FnMut(Range<usize>),
) -> Result<()> {
    match file.read_at(offset, buffer) {
        _ if buffer.is_empty() => return Ok(()),
        Err(error) if error.kind() != ErrorKind::UnexpectedEof => (),
        result => return result.map_err(Error::reading),
    }
    let last = offset + buffer.len() as u64 - 1;
    let Some(size) = PIECE_BYTES.into_iter().find(|size| offset / size != last / size) else {
        buffer.fill(0);
        lose(0..buffer.len());
        return Ok(());
    };
    let mut done = 0;
    while done < buffer.len() {
        let at = offset + done as u64;
        let end = buffer.len().min(done + (size - at % size) as usize);
        let lose = &mut |lost: Range<usize>| lose(done + lost.start..done + lost.end);
        read_or_zero(file, at, &mut buffer[done..end], lose)?;
        done = end;
    }
    Ok(())
}

/// From some offset on, the bytes stand `shift` further on in the file than they belong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub start: u64,
    pub shift: i64,
}

pub struct View<'a> {
    pub file: &'a dyn ReadAt,
    /// The length that the file has.
    pub file_length: u64,
    /// The length of what it should hold. Zeros follow that.
    pub length: u64,
    /// In rising order, from offset 0 on.
    pub segments: Vec<Segment>,
    /// The bytes of the file that are known to be unreliable.
    pub erasures: Erasures,
}

impl View<'_> {
    /// Fills `buffer`, and appends those parts of it to `lost` that are absent or unreliable.
    pub fn read(&self, offset: u64, buffer: &mut [u8], lost: &mut Vec<Range<usize>>) -> Result<()> {
        let mut done = 0;
        while done < buffer.len() {
            let at = offset + done as u64;
            let next = self.segments.partition_point(|segment| segment.start <= at);
            let segment_end = self.segments.get(next).map_or(u64::MAX, |segment| segment.start);
            let end = (segment_end - offset).min(buffer.len() as u64) as usize;
            let lose = &mut |part: Range<usize>| lost.push(done + part.start..done + part.end);
            self.read_shifted(at, self.segments[next - 1].shift, &mut buffer[done..end], lose)?;
            done = end;
        }
        Ok(())
    }

    /// The same with one shift for all the bytes.
    pub fn read_shifted(
        &self,
        offset: u64,
        shift: i64,
        buffer: &mut [u8],
        lose: &mut dyn FnMut(Range<usize>),
    ) -> Result<()> {
        let wanted = self.length.saturating_sub(offset).min(buffer.len() as u64) as i64;
        let start = offset as i64 + shift;
        let [from, to] =
            [0, self.file_length as i64].map(|edge| (edge - start).clamp(0, wanted) as usize);
        buffer[..from].fill(0);
        buffer[to..].fill(0);
        [0..from, to..wanted as usize]
            .into_iter()
            .filter(|part| !part.is_empty())
            .for_each(&mut *lose);
        if from == to {
            return Ok(());
        }
        let present = (start + from as i64) as u64..(start + to as i64) as u64;
        let index = |at: u64| (at as i64 - start) as usize;
        self.erasures
            .within(present.clone())
            .for_each(|part| lose(index(part.start)..index(part.end)));
        let lose = &mut |part: Range<usize>| lose(from + part.start..from + part.end);
        read_or_zero(self.file, present.start, &mut buffer[from..to], lose)
    }
}
