//! Decoding some bytes of every shard as one deep frame.
//!
//! The decoder needs a point that is not zero for each column, and the field has only 255 of those.
//! So in a set of 256 the first shard stays outside the frame, and each row has two tries: one that
//! trusts that shard, and one that does without it.

use bitvec::prelude::*;
use reed_solomon_erasure::galois_8::mul_slice_xor;

use super::ShardCode;
use super::matrix::{Evaluation, FIELD, GeneratorMatrix};
use crate::code::{Basis, Code, Columns, Layout, difference_products};
use crate::decode::{Decoder, Options};
use crate::error::Result;
use crate::field::Field;

/// The most shards that one frame can hold.
pub const MOST_COLUMNS: usize = 255;

/// If this many rows have their errors in the same shards, that is no coincidence.
pub const CONVINCING_ROWS: usize = 16;

#[derive(Default)]
pub struct Corrections {
    /// The shards in which bytes were changed.
    pub changed: Vec<usize>,
    /// The number of those bytes.
    pub corrected: usize,
    /// The rows that stay as received, in rising order.
    pub failed_rows: Vec<usize>,
}

pub enum ShardDecoder {
    Plain(Box<Decoder>),
    Wide(Box<WideDecoder>),
}

impl ShardDecoder {
    pub fn new(code: &ShardCode, depth: usize) -> Result<Self> {
        let Evaluation { points, scales } = code.matrix.evaluation(code.data, code.parity);
        let decoder = |points: &[u16], scales: &[u16], data: usize| {
            // A repair overwrites data, and a corrupt shard has evidence to spare. So even a set
            // with little parity keeps the highest limit.
            let options = Options::default()
                .backend(code.backend)
                .risk_bits(Options::DEFAULT_RISK_BITS)
                .counting_rows_singly();
            Decoder::with_options(&interleaved(points, scales, data, depth), options)
        };
        if code.shards() <= MOST_COLUMNS {
            return Ok(Self::Plain(Box::new(decoder(&points, &scales, code.data)?)));
        }
        // The first shard's point is 0. Where that shard is zero, f(x) = x · g(x).
        let (points, scales) = (&points[1..], &scales[1..]);
        let times_x: Vec<u16> = points.iter().zip(scales).map(|(&x, &s)| FIELD.mul(x, s)).collect();
        Ok(Self::Wide(Box::new(WideDecoder {
            code: *code,
            depth,
            generator: code.matrix.generator(code.data, code.parity),
            shortened: decoder(points, &times_x, code.data - 1)?,
            punctured: decoder(points, scales, code.data)?,
        })))
    }

    /// Corrects a frame in place. It holds one shard after the other. `erased` has a bit for each
    /// of its bytes, or is empty.
    pub fn decode(&mut self, frame: &mut [u8], erased: &BitSlice) -> Result<Corrections> {
        match self {
            Self::Plain(decoder) => run(decoder, frame, erased),
            Self::Wide(decoder) => decoder.decode(frame, erased),
        }
    }
}

/// The interleaved code in which column j holds `scales[j]` · f(`points[j]`) in every row.
fn interleaved(points: &[u16], scales: &[u16], data: usize, depth: usize) -> Code {
    // The checks of an evaluation code have the multipliers 1 / (scale_j · Π (X_j − X_i)).
    let products = difference_products(&FIELD, points).into_iter().zip(scales);
    let multipliers = products.map(|(product, &scale)| FIELD.div(1, FIELD.mul(product, scale)));
    let columns = Columns::new(&FIELD, points.to_vec(), multipliers.collect());
    let layout = Layout::new(points.len(), vec![data; depth], 1);
    Code::new(FIELD.clone(), columns, layout, Basis::Conventional)
}

fn run(decoder: &mut Decoder, frame: &mut [u8], erased: &BitSlice) -> Result<Corrections> {
    let reports = decoder.decode_masked(frame, erased)?;
    Ok(Corrections {
        changed: reports.iter().flat_map(|report| report.columns()).collect(),
        corrected: reports.iter().map(|report| report.symbols_corrected()).sum(),
        failed_rows: reports.iter().flat_map(|report| report.failed_rows()).collect(),
    })
}

/// The decoder for a set of 256 shards.
pub struct WideDecoder {
    code: ShardCode,
    depth: usize,
    generator: GeneratorMatrix,
    /// For the other shards, once the first one's share has been taken out of the parity.
    shortened: Decoder,
    /// For the other shards by themselves, which have one check less.
    punctured: Decoder,
}

impl WideDecoder {
    fn decode(&mut self, frame: &mut [u8], erased: &BitSlice) -> Result<Corrections> {
        let (depth, received) = (self.depth, frame.to_vec());
        let (first_erased, others_erased) = erased.split_at(erased.len().min(depth));
        let mut failed_rows = self.decode_trusting_first(frame, first_erased, others_erased)?;
        if !failed_rows.is_empty() {
            let mut second = received.clone();
            let refused = self.decode_without_first(&mut second, others_erased)?;
            // Where the first shard is wrong, the first try may also have miscorrected a row.
            let is_candidate = |row: &usize| {
                refused.binary_search(row).is_err()
                    && (failed_rows.binary_search(row).is_ok() || second[*row] != received[*row])
            };
            let mut rows: Vec<usize> = (0..depth).filter(is_candidate).collect();
            self.keep_believable(&mut rows, &received, &second, erased);
            for position in rows.iter().flat_map(|&row| (row..received.len()).step_by(depth)) {
                frame[position] = second[position];
            }
            failed_rows.retain(|row| rows.binary_search(row).is_err());
        }
        let columns = frame.chunks(depth).zip(received.chunks(depth));
        let changes: Vec<usize> =
            columns.map(|(new, old)| new.iter().zip(old).filter(|(a, b)| a != b).count()).collect();
        let changed = (0..changes.len()).filter(|&shard| changes[shard] > 0).collect();
        Ok(Corrections { changed, corrected: changes.iter().sum(), failed_rows })
    }

    /// Returns the rows that fail, or that lack the first shard. They stay as they are.
    fn decode_trusting_first(
        &mut self,
        frame: &mut [u8],
        first_erased: &BitSlice,
        others_erased: &BitSlice,
    ) -> Result<Vec<usize>> {
        let (depth, length) = (self.depth, frame.len());
        let positions = || first_erased.iter_ones().flat_map(|row| (row..length).step_by(depth));
        // Zeros are a codeword, so these rows are out of the way.
        let set_aside: Vec<u8> = positions().map(|at| std::mem::take(&mut frame[at])).collect();
        self.add_first_to_parity(frame);
        let mut rows = run(&mut self.shortened, &mut frame[depth..], others_erased)?.failed_rows;
        self.add_first_to_parity(frame);
        positions().zip(set_aside).for_each(|(at, byte)| frame[at] = byte);
        rows.extend(first_erased.iter_ones());
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }

    /// In this field, adding the first shard's share a second time takes it out again.
    fn add_first_to_parity(&self, frame: &mut [u8]) {
        let (data, parity) = frame.split_at_mut(self.code.data * self.depth);
        for (factors, shard) in self.generator.iter().zip(parity.chunks_mut(self.depth)) {
            mul_slice_xor(factors[0] as u8, &data[..self.depth], shard);
        }
    }

    /// Decodes the other shards, and computes the first from them. Returns the rows that fail.
    fn decode_without_first(&mut self, frame: &mut [u8], erased: &BitSlice) -> Result<Vec<usize>> {
        let (first, others) = frame.split_at_mut(self.depth);
        let failed_rows = run(&mut self.punctured, others, erased)?.failed_rows;
        // The equation of the first parity shard, solved for the first data shard.
        let factors = &self.generator[0];
        first.fill(0);
        for (&factor, shard) in factors[1..].iter().chain([&1]).zip(others.chunks(self.depth)) {
            mul_slice_xor(FIELD.div(factor, factors[0]) as u8, shard, first);
        }
        Ok(failed_rows)
    }

    /// Doing without a shard that is there costs one check, where locating it would cost two. So
    /// past the classic radius, these rows count only if many agree on the shards that are wrong.
    fn keep_believable(&self, rows: &mut Vec<usize>, old: &[u8], new: &[u8], erased: &BitSlice) {
        let is_erased = |position: usize| erased.get(position).is_some_and(|bit| *bit);
        let positions = |row: usize| (row..old.len()).step_by(self.depth);
        let is_error = |at: usize| !is_erased(at) && old[at] != new[at];
        let checks_used = |row: usize| -> usize {
            positions(row)
                .map(|at| 2 * usize::from(is_error(at)) + usize::from(is_erased(at)))
                .sum()
        };
        let (certain, further): (Vec<usize>, Vec<usize>) =
            rows.iter().partition(|&&row| checks_used(row) <= self.code.parity);
        let is_used = |&shard: &usize| {
            let mut positions = further.iter().map(|row| shard * self.depth + row);
            positions.any(|at| is_error(at) || is_erased(at))
        };
        let used_shards = (0..self.code.shards()).filter(is_used).count();
        if further.len() < CONVINCING_ROWS || used_shards >= self.code.parity {
            *rows = certain;
        }
    }
}
