//! The first rung for a few deep frames whose symbols have another size than 8 bits. Their rows are
//! copied out, and fill the lanes as frames of depth 1.

use bitvec::prelude::*;

use super::batch::{FrameBatch, VectorDecoder};
use super::classic_answers::{ClassicAnswers, Error};
use crate::code::Code;
use crate::decode::evidence::ClassicAnswer;
use crate::decode::ladder::Ladder;
use crate::decode::{Options, Reports, Status};

pub struct SeparateRows {
    code: Code,
    rates: Vec<Rate>,
    answers: ClassicAnswers,
}

/// The rows that have the same parity.
struct Rate {
    code: Code,
    decoder: Box<dyn VectorDecoder>,
    /// Those rows of one frame after another, and a bit for each symbol if any is erased.
    symbols: Vec<u8>,
    erased: BitVec,
    reports: Reports,
    /// How many of them have been looked at since they were decoded.
    taken: usize,
}

impl VectorDecoder for SeparateRows {
    fn decode(&mut self, batch: &mut FrameBatch<'_>, ladder: &mut Ladder) {
        for rate in &mut self.rates {
            rate.gather(&self.code, batch);
            rate.decode(ladder);
        }
        for index in 0..batch.count() {
            (0..self.code.depth()).for_each(|row| self.take_answer(batch, index, row));
            self.answers.finish_frame(batch, index);
        }
    }
}

impl SeparateRows {
    /// `new_decoder` makes the classic decoder for a code of depth 1.
    pub fn new(
        code: &Code,
        options: &Options,
        new_decoder: impl Fn(&Code) -> Box<dyn VectorDecoder>,
    ) -> Self {
        let rate = |parity| {
            let code = code.row_with_parity(parity);
            let (decoder, reports) = (new_decoder(&code), Reports::new(code.layout()));
            Rate { code, decoder, symbols: Vec::new(), erased: BitVec::new(), reports, taken: 0 }
        };
        let rates = code.layout().distinct_parities().into_iter().map(rate).collect();
        Self { code: code.clone(), rates, answers: ClassicAnswers::new(code, options) }
    }

    fn take_answer(&mut self, batch: &FrameBatch<'_>, index: usize, row: usize) {
        let (layout, frame) = (self.code.layout(), &batch.frames[index * batch.frame_bytes..]);
        let parity = layout.parity(row);
        let place = self.rates.partition_point(|rate| rate.code.layout().parity(0) < parity);
        let Rate { symbols, erased, reports, taken, .. } = &mut self.rates[place];
        let (report, first) =
            (reports.get(*taken).expect("a report for each row"), *taken * layout.n);
        *taken += 1;
        if report.status() == Status::Failed {
            self.answers.fail_row(row);
            return;
        }
        let erased = erased.get(first..first + layout.n).unwrap_or_default();
        let (erasures, mut errors) = (erased.count_ones(), 0);
        for column in report.columns() {
            let received = layout.read(frame, layout.position(row, column));
            let symbol = received ^ layout.read(symbols, first + column);
            let is_erased = erasures > 0 && erased[column];
            errors += usize::from(!is_erased);
            self.answers.errors.push(Error { row, column, symbol, is_erased });
        }
        self.answers.decode_row(ClassicAnswer { checks: parity - erasures, erasures, errors });
    }
}

impl Rate {
    fn gather(&mut self, code: &Code, batch: &FrameBatch<'_>) {
        let (layout, parity) = (code.layout(), self.code.layout().parity(0));
        let rows = (0..layout.depth()).filter(|&row| layout.parity(row) == parity);
        let (row_bytes, mut first) = (self.code.frame_bytes(), 0);
        self.symbols.resize(batch.count() * rows.clone().count() * row_bytes, 0);
        self.erased.clear();
        for received in (0..batch.count()).map(|index| batch.received(index)) {
            for row in rows.clone() {
                let (from, to) = (
                    &received.bytes[row * layout.symbol_bytes..],
                    &mut self.symbols[first * layout.symbol_bytes..][..row_bytes],
                );
                match layout.symbol_bytes {
                    1 => copy_row::<1>(from, layout.depth(), to),
                    _ => copy_row::<2>(from, layout.depth(), to),
                }
                if let Some(erased) = received.erased {
                    self.erased.resize(self.symbols.len() / layout.symbol_bytes, false);
                    let columns =
                        (0..layout.n).filter(|&column| erased[layout.position(row, column)]);
                    columns.for_each(|column| self.erased.set(first + column, true));
                }
                first += layout.n;
            }
        }
    }

    fn decode(&mut self, ladder: &mut Ladder) {
        let (frame_bytes, mut left) = (self.code.frame_bytes(), [Vec::new(), Vec::new()]);
        self.reports.reset(self.symbols.len() / frame_bytes);
        self.taken = 0;
        let [untried, unfinished] = &mut left;
        let mut rows = FrameBatch {
            frames: &mut self.symbols,
            erased: Some(self.erased.as_bitslice()).filter(|erased| !erased.is_empty()),
            frame_bytes,
            frame_symbols: self.code.n(),
            reports: &mut self.reports,
            originals: None,
            untried,
            unfinished,
        };
        self.decoder.decode(&mut rows, ladder);
        assert!(left.iter().all(Vec::is_empty), "the lanes finish every row of these fields");
    }
}

fn copy_row<const BYTES: usize>(from: &[u8], depth: usize, to: &mut [u8]) {
    let symbols = from.as_chunks::<BYTES>().0.iter().step_by(depth);
    to.as_chunks_mut().0.iter_mut().zip(symbols).for_each(|(copy, symbol)| *copy = *symbol);
}
