//! Where the symbols of a frame are stored in the plain layout.

use std::ops::Range;

/// The shape of a frame. A *position* counts symbols in stored order: column · depth + row.
#[derive(Clone)]
pub(crate) struct Layout {
    pub n: usize,
    /// The number of data symbols in each row.
    pub k: Vec<usize>,
    pub symbol_bytes: usize,
    /// The columns that hold data in some rows and parity in others.
    mixed_columns: Range<usize>,
    /// The positions of the data in those columns.
    mixed_data: Vec<u32>,
    data_symbols: usize,
}

/// One row of a stored frame.
#[derive(Clone, Copy)]
pub(crate) struct RowSymbols<'a> {
    /// The frame, from the row's first symbol on.
    pub bytes: &'a [u8],
    /// The number of positions from one symbol of the row to the next.
    pub stride: usize,
}

impl Layout {
    /// `k` has an entry for each row, and at least one.
    pub fn new(n: usize, k: Vec<usize>, symbol_bytes: usize) -> Self {
        let (least, most) = k.iter().fold((n, 0), |(least, most), &k| (least.min(k), most.max(k)));
        let depth = k.len();
        let is_data = |&position: &usize| position / depth < k[position % depth];
        let mixed_data =
            (least * depth..most * depth).filter(is_data).map(|at| at as u32).collect();
        Self {
            n,
            symbol_bytes,
            mixed_columns: least..most,
            mixed_data,
            data_symbols: k.iter().sum(),
            k,
        }
    }

    pub fn depth(&self) -> usize {
        self.k.len()
    }

    pub fn parity(&self, row: usize) -> usize {
        self.n - self.k[row]
    }

    pub fn parities(&self) -> impl Iterator<Item = usize> + Clone {
        self.k.iter().map(|k| self.n - k)
    }

    /// The rows' parity counts, each once, in rising order.
    pub fn distinct_parities(&self) -> Vec<usize> {
        let mut parities: Vec<usize> = self.parities().collect();
        parities.sort_unstable();
        parities.dedup();
        parities
    }

    pub fn most_parity(&self) -> usize {
        self.n - self.mixed_columns.start
    }

    pub fn least_parity(&self) -> usize {
        self.n - self.mixed_columns.end
    }

    pub fn frame_symbols(&self) -> usize {
        self.n * self.depth()
    }

    pub fn frame_bytes(&self) -> usize {
        self.frame_symbols() * self.symbol_bytes
    }

    pub fn data_bytes(&self) -> usize {
        self.data_symbols * self.symbol_bytes
    }

    /// The bytes before the first column with any parity in it.
    pub fn leading_data_bytes(&self) -> usize {
        self.mixed_columns.start * self.depth() * self.symbol_bytes
    }

    #[inline]
    pub fn position(&self, row: usize, column: usize) -> usize {
        column * self.depth() + row
    }

    pub fn row<'a>(&self, frame: &'a [u8], row: usize) -> RowSymbols<'a> {
        RowSymbols { bytes: &frame[row * self.symbol_bytes..], stride: self.depth() }
    }

    #[inline]
    pub fn read(&self, bytes: &[u8], position: usize) -> u16 {
        match self.symbol_bytes {
            1 => bytes[position].into(),
            _ => u16::from_le_bytes([bytes[2 * position], bytes[2 * position + 1]]),
        }
    }

    /// XORs `difference` into a stored symbol.
    #[inline]
    pub fn add(&self, bytes: &mut [u8], position: usize, difference: u16) {
        let [low, high] = difference.to_le_bytes();
        bytes[position * self.symbol_bytes] ^= low;
        if self.symbol_bytes == 2 {
            bytes[2 * position + 1] ^= high;
        }
    }

    /// Puts `data` into a whole frame that is zero so far.
    #[inline]
    pub fn spread_data(&self, data: &[u8], frame: &mut [u8]) {
        let (leading, mixed) = data.split_at(self.leading_data_bytes());
        frame[..leading.len()].copy_from_slice(leading);
        for (index, position) in self.mixed_positions().enumerate() {
            self.add(frame, position, self.read(mixed, index));
        }
    }

    /// Appends the data of a whole or short frame, or all of what is too short to be either.
    #[inline]
    pub fn extract_data(&self, frame: &[u8], data: &mut Vec<u8>) {
        if self.mixed_columns.is_empty() && frame.len() == self.frame_bytes() {
            data.extend_from_slice(&frame[..self.data_bytes()]);
        } else {
            self.pick_data(frame, data);
        }
    }

    fn pick_data(&self, frame: &[u8], data: &mut Vec<u8>) {
        let symbol = |position| &frame[position * self.symbol_bytes..][..self.symbol_bytes];
        match self.missing_symbols(frame.len()) {
            Some(0) => {
                data.extend_from_slice(&frame[..self.leading_data_bytes()]);
                match self.symbol_bytes {
                    1 => data.extend(self.mixed_positions().map(|position| frame[position])),
                    _ => data.extend(self.mixed_positions().flat_map(symbol)),
                }
            }
            Some(missing) if self.mixed_columns.is_empty() => {
                data.extend_from_slice(&frame[..self.data_bytes() - missing * self.symbol_bytes]);
            }
            Some(missing) => {
                let stored = self.stored_positions(missing).enumerate();
                let stored_data = stored.filter(|&(_, position)| self.is_data(position));
                data.extend(stored_data.flat_map(|(index, _)| symbol(index)));
            }
            None => data.extend_from_slice(frame),
        }
    }

    /// How many data symbols a frame of this size leaves out, or `None` if it is cut off.
    pub fn missing_symbols(&self, stored_bytes: usize) -> Option<usize> {
        symbols_left_out(self.frame_bytes() - stored_bytes, self.data_bytes(), self.symbol_bytes)
    }

    /// The positions that a short frame stores: all but the first `missing` data symbols.
    pub fn stored_positions(&self, mut missing: usize) -> impl Iterator<Item = usize> {
        (0..self.frame_symbols()).filter(move |&position| {
            let left_out = missing > 0 && self.is_data(position);
            missing -= usize::from(left_out);
            !left_out
        })
    }

    /// The index of a position among those that a short frame leaves out, or else how many of those
    /// lie before it.
    pub fn search_left_out(&self, missing: usize, position: usize) -> Result<usize, usize> {
        let leading = self.mixed_columns.start * self.depth();
        let mixed = &self.mixed_data[..missing.saturating_sub(leading)];
        match position < leading.min(missing) {
            true => Ok(position),
            false => {
                let after_leading = |index: usize| leading.min(missing) + index;
                mixed.binary_search(&(position as u32)).map(after_leading).map_err(after_leading)
            }
        }
    }

    /// How many columns at the end of a frame of this size are stored whole.
    #[cfg(feature = "studies")]
    pub fn whole_columns(&self, stored_bytes: usize) -> usize {
        let at_most = stored_bytes / (self.depth() * self.symbol_bytes);
        let Some(missing @ 1..) = self.missing_symbols(stored_bytes) else { return at_most };
        let mut data = (0..self.frame_symbols()).filter(|&position| self.is_data(position));
        data.nth(missing - 1).map_or(at_most, |last| self.n - 1 - last / self.depth())
    }

    /// Copies the symbols that a short frame stores out of the whole frame.
    pub fn shorten(&self, whole: &[u8], missing: usize, short: &mut [u8]) {
        if let Some(start) = self.start_if_in_one_piece(missing) {
            return short.copy_from_slice(&whole[start..]);
        }
        short.fill(0);
        for (index, position) in self.stored_positions(missing).enumerate() {
            self.add(short, index, self.read(whole, position));
        }
    }

    /// The inverse of [`Layout::shorten`]: the missing symbols become zeros.
    pub fn lengthen(&self, short: &[u8], missing: usize, whole: &mut Vec<u8>) {
        whole.clear();
        whole.resize(self.frame_bytes(), 0);
        if let Some(start) = self.start_if_in_one_piece(missing) {
            return whole[start..].copy_from_slice(short);
        }
        for (index, position) in self.stored_positions(missing).enumerate() {
            self.add(whole, position, self.read(short, index));
        }
    }

    /// Whether the first `missing` data symbols of a whole frame are zeros.
    pub fn begins_with_zeros(&self, whole: &[u8], missing: usize) -> bool {
        if let Some(start) = self.start_if_in_one_piece(missing) {
            return whole[..start].iter().fold(0, |any, byte| any | byte) == 0;
        }
        let data = (0..self.frame_symbols()).filter(|&position| self.is_data(position));
        data.take(missing).all(|position| self.read(whole, position) == 0)
    }

    /// The byte at which a short frame begins, if it is simply the end of the whole one.
    fn start_if_in_one_piece(&self, missing: usize) -> Option<usize> {
        Some(missing * self.symbol_bytes).filter(|&start| start <= self.leading_data_bytes())
    }

    fn is_data(&self, position: usize) -> bool {
        position / self.depth() < self.k[position % self.depth()]
    }

    #[inline]
    fn mixed_positions(&self) -> impl Iterator<Item = usize> {
        self.mixed_data.iter().map(|&position| position as usize)
    }
}

/// How many data symbols a frame leaves out if it lacks this many bytes. A *short* frame has whole
/// symbols, all of its parity, and some data. Anything else is *cut off*, and gives `None`.
#[inline]
pub(super) fn symbols_left_out(
    missing_bytes: usize,
    data_bytes: usize,
    symbol_bytes: usize,
) -> Option<usize> {
    let is_frame = missing_bytes < data_bytes && missing_bytes.is_multiple_of(symbol_bytes);
    is_frame.then(|| missing_bytes / symbol_bytes)
}
