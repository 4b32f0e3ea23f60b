//! Frames in which every row has failed alone, such as the noise between two passes of a satellite.
//!
//! The ladder's attempts on such a frame are known beforehand. So they are made here for many
//! frames at once, one in every lane. If none of them finds a locator, the frame has failed.
//! Otherwise the ladder takes it from the start.

use tracing::trace_span;

use super::batch::FrameBatch;
use super::chien::RootFinder;
use super::column_sets::ColumnSets;
use super::sequences::Sequences;
use crate::code::Code;
use crate::code::lanes::{Parities, Tile};
use crate::decode::Strategy;
use crate::decode::ladder::{RowRun, attempts_on_hopeless_frame};
use crate::kernel::{ByteField, Lanes, Vector, first_lanes, set_lanes, transpose};
use crate::synthesis::simd_batch::BatchSynthesizer;

/// A joint attempt uses at most this many of its rows. If those have no short register, then
/// neither have all.
const MOST_ROWS: usize = 64;

/// If fewer than one lane in this many would be in use, the ladder is faster.
const SPARSEST: usize = 4;

pub struct Hopeless<L: Lanes> {
    code: Code,
    field: ByteField<L>,
    /// The ladder's attempts, with those of one size together, or `None` if it may make others.
    attempts: Option<Vec<RowRun>>,
    /// The frames, and whether each may still be decoded.
    frames: Vec<(usize, bool)>,
    /// Their syndromes, row after row, as many for each as the strongest has.
    syndromes: Vec<u8>,
    /// The attempt in each lane, with its place in the list of frames.
    in_lanes: Vec<(usize, RowRun)>,
    parities: Parities,
    transposed: Vec<Vector<L>>,
    sequences: Sequences<L, Vector<L>>,
    synthesizer: BatchSynthesizer<L, ByteField<L>>,
    root_finder: RootFinder<L>,
    roots: ColumnSets<L>,
}

impl<L: Lanes> Hopeless<L> {
    pub fn new(lanes: L, code: &Code, strategy: Strategy) -> Self {
        Self {
            code: code.clone(),
            field: ByteField(lanes),
            attempts: attempts_on_hopeless_frame(code, strategy),
            frames: Vec::new(),
            syndromes: Vec::new(),
            in_lanes: Vec::new(),
            parities: Parities::default(),
            transposed: vec![Vector::zero(lanes); code.layout().most_parity()],
            sequences: Sequences::new(),
            synthesizer: BatchSynthesizer::new(),
            root_finder: RootFinder::new(lanes, code),
            roots: ColumnSets::new(lanes, code.n()),
        }
    }

    /// Takes a frame without erasures, and the tile and the lane of each of its rows.
    pub fn add<'a>(&mut self, index: usize, rows: impl Iterator<Item = (&'a Tile<L>, usize)>) {
        self.frames.push((index, false));
        for (tile, lane) in rows {
            self.syndromes.extend(tile.syndromes.iter().map(|syndrome| syndrome.lane(lane)));
        }
    }

    /// Reports the frames that were added as failed, or leaves them to the ladder.
    pub fn finish(&mut self, batch: &mut FrameBatch<'_>) {
        let _span = trace_span!("hopeless").entered();
        let fills_lanes =
            SPARSEST * self.frames.len() * self.code.depth().div_ceil(MOST_ROWS) >= L::WIDTH;
        let attempts = self.attempts.take();
        match &attempts {
            Some(attempts) if fills_lanes || attempts.is_empty() => self.try_all(attempts),
            _ => self.frames.iter_mut().for_each(|(_, has_hope)| *has_hope = true),
        }
        self.attempts = attempts;
        for (index, has_hope) in self.frames.drain(..) {
            match has_hope {
                true => batch.unfinished.push(index),
                false => batch.reports.fail_frame(index),
            }
        }
        self.syndromes.clear();
    }

    fn try_all(&mut self, attempts: &[RowRun]) {
        for alike in attempts.chunk_by(|a, b| a.size == b.size) {
            for frame in 0..self.frames.len() {
                for &rows in alike {
                    if !self.frames[frame].1 {
                        self.in_lanes.push((frame, rows));
                    }
                    if self.in_lanes.len() == L::WIDTH {
                        self.try_lanes();
                    }
                }
            }
            self.try_lanes();
        }
    }

    fn try_lanes(&mut self) {
        let Some(&(_, RowRun { size, .. })) = self.in_lanes.first() else { return };
        let (lanes, layout) = (self.field.0, self.code.layout());
        let (depth, longest) = (layout.depth(), layout.most_parity());
        self.sequences.clear();
        let mut starts = Vec::with_capacity(L::WIDTH);
        for member in 0..size.min(MOST_ROWS) {
            let rows = self.in_lanes.iter().map(|&(frame, rows)| (frame, rows.get(member, depth)));
            self.parities.set(layout, rows.clone().map(|(_, row)| row));
            starts.clear();
            starts.extend(rows.map(|(frame, row)| (frame * depth + row) * longest));
            let transposed = Vector::bytes_mut(&mut self.transposed);
            transpose::to_lanes(lanes, &self.syndromes, &starts, 0..longest, transposed);
            self.sequences.push(lanes, &self.parities, &self.transposed);
        }
        // A register as long as the sequences is never the only one, and more rows cannot shorten
        // it.
        let Sequences { symbols, delays } = &self.sequences;
        let registers = self.synthesizer.run(&self.field, symbols, delays, longest - 1);
        let used = first_lanes(self.in_lanes.len());
        let hopeful = if size > MOST_ROWS {
            registers.length.at_most(Vector::splat(lanes, longest as u8 - 1)).bits()
        } else if registers.found & used != 0 {
            self.root_finder.search(&registers, &mut self.roots)
        } else {
            0
        };
        set_lanes(hopeful & used).for_each(|lane| self.frames[self.in_lanes[lane].0].1 = true);
        self.in_lanes.clear();
    }
}
