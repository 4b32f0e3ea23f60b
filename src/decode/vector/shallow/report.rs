//! From the lanes of a block to the reports of its frames.

use super::Block;
use crate::decode::Rung;
use crate::decode::vector::column_sets::ColumnSets;
use crate::decode::vector::state::TileState;
use crate::kernel::{AlignedBytes, Lanes, MAX_WIDTH, Vector, set_lanes, transpose};

/// The bytes of the sets of columns, by vector and by lane.
#[derive(Default)]
pub struct Reporter([AlignedBytes; 2]);

impl Reporter {
    /// Reports how many symbols have changed in these frames, and in which columns, and closes them.
    pub fn report<L: Lanes, E>(
        &mut self,
        rows: &[TileState<L, E>],
        columns: &ColumnSets<L>,
        block: &mut Block<'_, '_>,
        finished: u64,
    ) {
        let mut changed = [0; MAX_WIDTH];
        for row in rows {
            for (sum, &count) in changed.iter_mut().zip(Vector::bytes(&[row.changed])) {
                *sum += u32::from(count);
            }
        }
        // A transposition writes whole vectors, and a report has whole words.
        let bytes = Vector::bytes(columns.bytes());
        let size = columns.bytes().len().next_multiple_of(8).max(L::WIDTH);
        let [by_vector, by_lane] = &mut self.0;
        by_vector.resize(size * L::WIDTH);
        by_lane.resize(size * L::WIDTH);
        by_vector[..bytes.len()].copy_from_slice(bytes);
        by_vector[bytes.len()..].fill(0);
        let starts: [usize; MAX_WIDTH] = std::array::from_fn(|lane| lane * size);
        transpose::from_lanes(columns.lanes, by_vector, finished, &starts, 0..size, by_lane);
        let (reports, by_lane) = (&mut *block.batch.reports, &by_lane[..]);
        for lane in set_lanes(finished) {
            let tally = reports.tally(block.indices[lane]);
            tally.rung = tally.rung.or(Some(Rung::Rows));
            tally.symbols_corrected = changed[lane];
            reports.set_columns(block.indices[lane], &by_lane[lane * size..]);
        }
        block.open &= !finished;
    }
}
