//! Frames as they are stored, whatever their layout.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::layout::symbols_left_out;
use super::{Code, Encoder, Fill, Interleave, Sections};
use crate::error::{Error, Result, in_range};

impl Code {
    /// The size of the frames that hold this many bytes of data. The last of them may be short.
    pub fn encoded_bytes(&self, data_bytes: usize) -> usize {
        data_bytes + data_bytes.div_ceil(self.data_bytes()) * self.parity_bytes()
    }

    /// Appends the data of `frames` to `data`, without decoding. The last frame may be short. If it
    /// is too short to be a frame at all, its bytes are appended as they are.
    pub fn extract_data(&self, frames: &[u8], data: &mut Vec<u8>) {
        let start = data.len();
        self.copy_data(frames, data);
        self.storage().bit_order.apply(&mut data[start..]);
    }

    /// The same, with each byte as it is stored.
    fn copy_data(&self, frames: &[u8], data: &mut Vec<u8>) {
        let frames = frames.chunks(self.frame_bytes());
        let Some(arrangement) = self.arrangement() else {
            return frames.for_each(|frame| self.layout().extract_data(frame, data));
        };
        for frame in frames {
            let Some(missing) = self.missing_symbols(frame.len()) else {
                return data.extend_from_slice(frame);
            };
            let start = data.len();
            data.resize(start + frame.len() - self.parity_bytes(), 0);
            arrangement.read_message(frame, missing, &mut data[start..]);
        }
    }

    /// Appends the data section of each frame to `data`, and its parity section to `parity`, so
    /// that they can be kept apart. Rows of different rates need a
    /// [`parity_order`](super::CodeBuilder::parity_order) to have such sections.
    pub fn split_parity(
        &self,
        frames: &[u8],
        data: &mut Vec<u8>,
        parity: &mut Vec<u8>,
    ) -> Result<()> {
        self.sections(0, 0)?.split(frames, data, parity)
    }

    /// The inverse of [`Code::split_parity`]. Fails unless `parity` has the length that goes with
    /// that of `data`.
    pub fn join_parity(&self, data: &[u8], parity: &[u8], frames: &mut Vec<u8>) -> Result<()> {
        self.sections(0, 0)?.join(data, parity, frames)
    }

    /// Where the parity lies in frames that have this many other bytes before and after them.
    pub(crate) fn sections(&self, before: usize, after: usize) -> Result<Sections> {
        let has_sections = self.arrangement().is_some_and(|a| a.shape.has_sections());
        if self.storage().interleave == Interleave::None {
            return Err(Error::Conflict(
                "keeping the parity apart",
                "rows that are not interleaved",
            ));
        } else if !has_sections && (!self.is_rectangle() || self.k_pattern().len() > 1) {
            return Err(Error::Missing(
                "a parity order, to keep rows of different rates apart from their parity,",
            ));
        }
        Ok(Sections {
            before,
            data: self.data_bytes(),
            parity: self.parity_bytes(),
            after,
            parity_is_first: self.is_reversed(),
        })
    }

    /// The bytes of a frame of this size that are parity. Where rows of different rates mix their
    /// data and their parity, it is the last bytes, as many as there are of parity.
    pub(crate) fn parity_range(&self, frame_bytes: usize) -> Range<usize> {
        let size = self.parity_bytes().min(frame_bytes);
        if self.is_reversed() { 0..size } else { frame_bytes - size..frame_bytes }
    }

    /// The roles of the bytes in a whole or short frame of this size.
    pub(crate) fn roles_in(&self, frame_bytes: usize) -> Arc<Roles> {
        let new = || Roles::new(self, frame_bytes);
        if frame_bytes == self.frame_bytes() { self.table(new) } else { Arc::new(new()) }
    }

    /// The end of a frame of this size at which its parity lies: its first byte or its last.
    #[inline]
    pub(crate) fn outermost_parity(&self, frame_bytes: usize) -> usize {
        if self.is_reversed() { 0 } else { frame_bytes - 1 }
    }

    /// How many data symbols a frame of this size leaves out, or `None` if it is cut off.
    #[inline]
    pub(crate) fn missing_symbols(&self, stored_bytes: usize) -> Option<usize> {
        symbols_left_out(self.frame_bytes() - stored_bytes, self.data_bytes(), self.symbol_bytes())
    }

    /// The same for what must be exactly one frame, whole or short.
    pub(crate) fn missing_in_one_frame(&self, stored_bytes: usize) -> Result<usize> {
        let sizes = self.parity_bytes() + self.symbol_bytes()..=self.frame_bytes();
        let size = in_range("the size of the frame in bytes", stored_bytes, sizes)?;
        let ragged =
            Error::Ragged { length: size as u64, unit: "symbols", size: self.symbol_bytes() };
        self.missing_symbols(size).ok_or(ragged)
    }

    /// Whether a whole frame is stored just as the decoders want it, column by column.
    pub(crate) fn is_rectangle(&self) -> bool {
        self.arrangement().is_none_or(|arrangement| arrangement.is_rectangle())
    }

    /// A whole or short frame as the decoders see it, with zeros for what it does not store.
    pub(crate) fn to_rectangle<'a>(&self, frame: &'a [u8]) -> Cow<'a, [u8]> {
        let missing = self.missing_symbols(frame.len()).expect("a frame that is not cut off");
        if missing == 0 && self.is_rectangle() {
            return frame.into();
        }
        let mut rectangle = vec![0; self.layout().frame_bytes()];
        match self.arrangement() {
            Some(arrangement) => arrangement.gather(frame, missing, &mut rectangle),
            None => self.layout().lengthen(frame, missing, &mut rectangle),
        }
        rectangle.into()
    }

    /// For each symbol of a frame that lacks this many, its position in the rectangle.
    pub(crate) fn positions(&self, missing: usize) -> Vec<usize> {
        match self.arrangement() {
            Some(arrangement) => arrangement.positions(missing).collect(),
            None => self.layout().stored_positions(missing).collect(),
        }
    }

    /// Where a whole frame stores a row's symbol in a column of the rectangle, if it does.
    #[inline]
    pub(crate) fn stored_at(&self, row: usize, column: usize) -> Option<usize> {
        let position = self.layout().position(row, column);
        self.arrangement().map_or(Some(position), |arrangement| arrangement.stored_at(position))
    }

    /// Whether a row lacks a column of the rectangle because it is punctured more than other rows.
    pub(crate) fn is_punctured_at(&self, row: usize, column: usize) -> bool {
        let position = self.layout().position(row, column) as u32;
        self.arrangement().is_some_and(|layout| layout.unknown.binary_search(&position).is_ok())
    }

    /// Where a frame that lacks this many data symbols stores a row's symbol, if it does.
    pub(crate) fn stored_in_short_frame(
        &self,
        missing: usize,
        row: usize,
        column: usize,
    ) -> Option<usize> {
        let whole = self.stored_at(row, column)?;
        if missing == 0 {
            return Some(whole);
        }
        let left_out = match self.arrangement() {
            Some(arrangement) => arrangement.left_out(missing).binary_search(&(whole as u32)),
            None => self.layout().search_left_out(missing, whole),
        };
        left_out.err().map(|before| whole - before)
    }

    /// The rectangle's code with the textbook's syndromes, which are a row's values at the roots.
    /// Any punctured columns come last. The decoders take those out once and for all, and turn
    /// reversed rows around, which gives them other syndromes.
    pub(crate) fn textbook_form(&self) -> Self {
        struct Textbook(Code);
        match self.arrangement() {
            Some(arrangement) => self.table(|| Textbook(arrangement.textbook_form())).0.clone(),
            None => self.clone(),
        }
    }

    /// A cyclic codeword can be seen as a ring, on which every window of its length is a codeword
    /// too. A punctured frame stores only a part of that ring. This returns the rest: the punctured
    /// columns, and some of the fill. The result is empty if no shift of the frame can give a
    /// codeword.
    pub(crate) fn continuation(&self, codeword: &[u8]) -> Vec<u8> {
        let storage = self.storage();
        if storage.puncture == 0 || !self.is_rectangle() {
            return Vec::new();
        }
        let unpunctured = self.table(|| Unpunctured(self.to_builder().puncture(0).build()));
        let (Ok(code), mut data, mut whole) = (&unpunctured.0, Vec::new(), Vec::new()) else {
            return Vec::new();
        };
        self.extract_data(codeword, &mut data);
        self.confine_symbols(&mut data);
        if Encoder::new(code).encode(&data, &mut whole).is_err() {
            return Vec::new();
        }
        let unstored = self.field().period() * self.column_bytes() - whole.len();
        let fill =
            vec![0; if storage.fill == Fill::Before { unstored.min(whole.len()) } else { 0 }];
        let size = storage.puncture * self.column_bytes();
        match storage.reverse {
            true => [&fill, &whole[..size]].concat(),
            false => [&whole[whole.len() - size..], &fill].concat(),
        }
    }
}

/// Which bytes of a stored frame are data, and which are parity.
pub(crate) struct Roles {
    pub parity: Vec<Range<usize>>,
    /// The byte that comes last in the data.
    pub last_data: usize,
}

impl Roles {
    fn new(code: &Code, length: usize) -> Self {
        let data_bytes = length - code.parity_bytes();
        if code.arrangement().is_none() && code.k_pattern().len() == 1 {
            return Self {
                parity: std::iter::once(data_bytes..length).collect(),
                last_data: data_bytes - 1,
            };
        }
        // If each byte of a frame holds its own place, the frame's data lists the places of the data.
        let mut places = vec![0; data_bytes];
        for shift in (0..usize::BITS - length.leading_zeros()).step_by(8) {
            let (digits, mut data): (Vec<u8>, _) =
                ((0..length).map(|at| (at >> shift) as u8).collect(), Vec::new());
            code.copy_data(&digits, &mut data);
            places
                .iter_mut()
                .zip(data)
                .for_each(|(place, digit)| *place |= usize::from(digit) << shift);
        }
        let (mut is_parity, mut parity) = (vec![true; length], Vec::<Range<usize>>::new());
        places.iter().for_each(|&place| is_parity[place] = false);
        for at in (0..length).filter(|&at| is_parity[at]) {
            match parity.last_mut().filter(|last| last.end == at) {
                Some(last) => last.end += 1,
                None => parity.push(at..at + 1),
            }
        }
        Self { parity, last_data: places[data_bytes - 1] }
    }
}

/// The same code with all of its parity.
struct Unpunctured(Result<Code>);
