//! Correcting some rows of one stripe.
//!
//! If few enough blocks are damaged, they are all erased. When bit rot has touched most of them,
//! the checksums say little. The rows are then decoded by themselves, and where that fails, a
//! sample of them is decoded jointly. That shows the columns of a hole, which are erased for the
//! rows around it.

use std::ops::Range;

use bitvec::prelude::*;

use super::Result;
use super::shape::FileShape;
use super::window::{BlockState, Tile, Window};
use crate::decode::{Decoder, Options, Strategy};
use crate::kernel::Backend;

const SAMPLE_ROWS: usize = 32;

/// A tile is given up when this many samples in a row have brought nothing.
const MOST_FRUITLESS_SAMPLES: usize = 3;

/// With a hole's columns erased, a row of some other hole may decode by chance. So an answer counts
/// only if most of the failed rows around it have one too. This is how many are asked on either
/// side.
const NEIGHBOURS: usize = 4;

pub struct TileDecoder {
    parity_columns: usize,
    /// The classic decoder for all the rows, and the ladder for a sample.
    classic: Decoder,
    ladder: Decoder,
    depth: usize,
    frame: Vec<u8>,
    erased: BitVec,
}

impl TileDecoder {
    pub fn new(shape: &FileShape, backend: Backend) -> Result<Self> {
        let (depth, options) = (Window::tile_rows(shape), Options::default().backend(backend));
        Ok(Self {
            parity_columns: shape.parity_columns,
            classic: Decoder::with_options(&shape.code(depth)?, options.strategy(Strategy::Rows))?,
            ladder: Decoder::with_options(
                &shape.code(SAMPLE_ROWS)?,
                options.counting_rows_singly(),
            )?,
            depth,
            frame: vec![0; depth * shape.columns()],
            erased: bitvec![0; depth * shape.columns()],
        })
    }

    /// Corrects the rows that it can. Intact blocks are never changed.
    pub fn decode(&mut self, tile: &mut Tile<'_>) -> Result<()> {
        let suspects =
            tile.columns.iter().filter(|column| column.state != BlockState::Intact).count();
        tile.copy_to(&mut self.frame, self.depth, tile.columns.len());
        self.mark_erasures(tile, suspects <= self.parity_columns);
        let reports = self.classic.decode_with_erasures(&mut self.frame, &self.erased)?;
        let failed = reports.iter().flat_map(|report| report.failed_rows());
        let mut open: Vec<usize> = failed.filter(|&row| row < tile.rows.len()).collect();

        // The open rows before this one have been in a sample that brought nothing.
        let (mut first, mut fruitless) = (0, 0);
        while first < open.len() && fruitless < MOST_FRUITLESS_SAMPLES {
            let (sample, before) = (first..open.len().min(first + SAMPLE_ROWS), open.len());
            let dead_columns = self.decode_sample(&mut open, sample.clone())?;
            if !dead_columns.is_empty() && !open.is_empty() {
                self.decode_without(&dead_columns, &mut open)?;
            }
            (first, fruitless) =
                if open.len() < before { (0, 0) } else { (sample.end, fruitless + 1) };
        }
        for (column, decoded) in tile.columns.iter_mut().zip(self.frame.chunks(self.depth)) {
            if column.state != BlockState::Intact {
                column.bytes.copy_from_slice(&decoded[..column.bytes.len()]);
            }
        }
        Ok(())
    }

    /// Erases all the blocks that may be damaged, or only those bytes of them that are lost.
    fn mark_erasures(&mut self, tile: &Tile<'_>, erases_blocks: bool) {
        self.erased.fill(false);
        let columns = tile.columns.iter().zip(self.erased.chunks_mut(self.depth));
        for (column, erased) in columns.filter(|(column, _)| column.state != BlockState::Intact) {
            erased.fill(erases_blocks);
            let row = |at: usize| at.clamp(tile.rows.start, tile.rows.end) - tile.rows.start;
            for lost in column.lost {
                // With the padding, a column that is lost whole takes the decoder's quickest way.
                let end = if row(lost.start) == 0 && lost.end >= tile.rows.end {
                    self.depth
                } else {
                    row(lost.end)
                };
                erased[row(lost.start)..end].fill(true);
            }
        }
    }

    /// Gives some of the open rows to the ladder, and returns the columns that were wrong in most.
    fn decode_sample(&mut self, open: &mut Vec<usize>, sample: Range<usize>) -> Result<Vec<usize>> {
        let (rows, columns) = (open[sample].to_vec(), self.frame.len() / self.depth);
        let (mut frame, mut erased) =
            (vec![0; SAMPLE_ROWS * columns], bitvec![0; SAMPLE_ROWS * columns]);
        let pairs = |index: usize| {
            let (row, depth) = (rows[index], self.depth);
            (0..columns).map(move |column| (column * SAMPLE_ROWS + index, column * depth + row))
        };
        for (in_sample, in_tile) in (0..rows.len()).flat_map(pairs) {
            frame[in_sample] = self.frame[in_tile];
            erased.set(in_sample, self.erased[in_tile]);
        }
        let reports = self.ladder.decode_with_erasures(&mut frame, &erased)?;
        let failed: Vec<usize> = reports.iter().flat_map(|report| report.failed_rows()).collect();
        let decoded: Vec<usize> = (0..rows.len()).filter(|index| !failed.contains(index)).collect();
        let mut errors = vec![0; columns];
        for (in_sample, in_tile) in decoded.iter().copied().flat_map(pairs) {
            errors[in_sample / SAMPLE_ROWS] += usize::from(self.frame[in_tile] != frame[in_sample]);
            self.frame[in_tile] = frame[in_sample];
        }
        open.retain(|row| !decoded.iter().any(|&index| rows[index] == *row));
        // Where the data was zero, a hole of zeros leaves no error.
        Ok((0..columns)
            .filter(|&column| errors[column] > 2 && 4 * errors[column] > decoded.len())
            .collect())
    }

    /// Tries the open rows again, with these columns erased too.
    fn decode_without(&mut self, dead_columns: &[usize], open: &mut Vec<usize>) -> Result<()> {
        let (mut frame, mut erased) = (self.frame.clone(), self.erased.clone());
        dead_columns
            .iter()
            .for_each(|column| erased[column * self.depth..][..self.depth].fill(true));
        let mut has_answer = vec![true; self.depth];
        let reports = self.classic.decode_with_erasures(&mut frame, &erased)?;
        reports
            .iter()
            .flat_map(|report| report.failed_rows())
            .for_each(|row| has_answer[row] = false);

        let is_mostly_answered = |rows: &[usize]| {
            4 * rows.iter().filter(|&&row| has_answer[row]).count() >= 3 * rows.len()
        };
        let mut is_settled = vec![false; self.depth];
        for (index, &row) in open.iter().enumerate() {
            let around = index.saturating_sub(NEIGHBOURS)..open.len().min(index + NEIGHBOURS + 1);
            is_settled[row] = has_answer[row] && is_mostly_answered(&open[around]);
        }
        for (kept, tried) in self.frame.chunks_mut(self.depth).zip(frame.chunks(self.depth)) {
            for ((kept, &tried), &is_settled) in kept.iter_mut().zip(tried).zip(&is_settled) {
                *kept = if is_settled { tried } else { *kept };
            }
        }
        open.retain(|&row| !is_settled[row]);
        Ok(())
    }
}
