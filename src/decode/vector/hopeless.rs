//! Frames in which every row has failed alone, such as the noise between two passes of a satellite.
//!
//! The ladder's attempts on such a frame are known beforehand. So they are made here for many
//! frames at once, one in every lane. If none of them finds a locator, the frame has failed.
//! Otherwise the ladder takes it from the start.

use tracing::trace_span;

use super::batch::FrameBatch;
use super::column_sets::ColumnSets;
use super::lane_code::LaneCode;
use super::locate::find_roots;
use super::sequences::Sequences;
use crate::code::Code;
use crate::code::lanes::{Parities, Tile};
use crate::decode::ladder::RowRun;
use crate::kernel::{Elements, Lanes, Vector, first_lanes, set_lanes, transpose};
use crate::synthesis::simd_batch::BatchSynthesizer;

/// A joint attempt uses at most this many of its rows. If those have no short register, then
/// neither have all.
const MOST_ROWS: usize = 64;

/// If fewer than one lane in this many would be in use, the ladder is faster.
const SPARSEST: usize = 8;

pub struct Hopeless<L: Lanes, C: LaneCode<L>> {
    lanes: L,
    code: Code,
    /// The ladder's attempts, with those of one size together, or `None` if it may make others.
    attempts: Option<Vec<RowRun>>,
    /// The frames, and whether each may still be decoded.
    frames: Vec<(usize, bool)>,
    /// The bytes of their syndromes, row after row, as many for each as the strongest has.
    syndromes: Vec<u8>,
    /// The attempt in each lane, with its place in the list of frames.
    in_lanes: Vec<(usize, RowRun)>,
    parities: Parities,
    /// One row's syndromes in each lane, as planes and as elements.
    planes: Vec<Vector<L>>,
    elements: Vec<C::Elements>,
    sequences: Sequences<L, C::Elements>,
    synthesizer: BatchSynthesizer<L, C::Field>,
    roots: ColumnSets<L>,
}

impl<L: Lanes, C: LaneCode<L>> Hopeless<L, C> {
    pub fn new(lanes: L, code: &Code, attempts: Option<Vec<RowRun>>) -> Self {
        Self {
            lanes,
            code: code.clone(),
            attempts,
            frames: Vec::new(),
            syndromes: Vec::new(),
            in_lanes: Vec::new(),
            parities: Parities::default(),
            planes: vec![Vector::zero(lanes); code.layout().most_parity() * C::Elements::PLANES],
            elements: Vec::new(),
            sequences: Sequences::new(),
            synthesizer: BatchSynthesizer::new(),
            roots: ColumnSets::new(lanes, code.n()),
        }
    }

    /// Takes a frame without erasures, and the tile and the lane of each of its rows.
    pub fn add<'a>(
        &mut self,
        index: usize,
        rows: impl Iterator<Item = (&'a Tile<C::Elements>, usize)>,
    ) {
        self.frames.push((index, false));
        let planes = C::Elements::PLANES;
        for (tile, lane) in rows {
            let byte =
                |index: usize| tile.syndromes[index / planes].plane(index % planes).lane(lane);
            self.syndromes.extend((0..tile.syndromes.len() * planes).map(byte));
        }
    }

    /// Reports the frames that were added as failed, or leaves them to the ladder.
    pub fn finish(&mut self, code: &mut C, batch: &mut FrameBatch<'_>) {
        let _span = trace_span!("hopeless").entered();
        let attempts = self.attempts.take();
        match &attempts {
            Some(attempts) if self.fill_lanes(attempts) => self.try_all(code, attempts),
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

    /// Whether the attempts on all the frames use enough lanes. Those of one size share them.
    fn fill_lanes(&self, attempts: &[RowRun]) -> bool {
        let sizes = attempts.chunk_by(|a, b| a.size == b.size).count();
        let lanes = attempts.iter().map(|rows| rows.size.div_ceil(MOST_ROWS)).sum::<usize>();
        SPARSEST * self.frames.len() * lanes >= L::WIDTH * sizes
    }

    fn try_all(&mut self, code: &mut C, attempts: &[RowRun]) {
        for alike in attempts.chunk_by(|a, b| a.size == b.size) {
            for frame in 0..self.frames.len() {
                for &rows in alike {
                    if !self.frames[frame].1 {
                        self.in_lanes.push((frame, rows));
                    }
                    if self.in_lanes.len() == L::WIDTH {
                        self.try_lanes(code);
                    }
                }
            }
            self.try_lanes(code);
        }
    }

    fn try_lanes(&mut self, code: &mut C) {
        let Some(&(_, RowRun { size, .. })) = self.in_lanes.first() else { return };
        let (lanes, layout) = (self.lanes, self.code.layout());
        let (depth, longest) = (layout.depth(), layout.most_parity());
        self.sequences.clear();
        let mut starts = Vec::with_capacity(L::WIDTH);
        for member in 0..size.min(MOST_ROWS) {
            let rows = self.in_lanes.iter().map(|&(frame, rows)| (frame, rows.get(member, depth)));
            self.parities.set(layout, rows.clone().map(|(_, row)| row));
            starts.clear();
            let bytes = self.planes.len();
            starts.extend(rows.map(|(frame, row)| (frame * depth + row) * bytes));
            let planes = Vector::bytes_mut(&mut self.planes);
            transpose::to_lanes(lanes, &self.syndromes, &starts, 0..bytes, planes);
            let planes = self.planes.chunks_exact(C::Elements::PLANES);
            self.elements.clear();
            self.elements
                .extend(planes.map(|planes| C::Elements::from_planes(|index| planes[index])));
            self.sequences.push(lanes, &self.parities, &self.elements);
        }
        // A register as long as the sequences is never the only one, and more rows cannot shorten
        // it.
        let Sequences { symbols, delays } = &self.sequences;
        let registers = self.synthesizer.run(code.field(), symbols, delays, longest - 1);
        let used = first_lanes(self.in_lanes.len());
        let hopeful = if size > MOST_ROWS {
            registers.length.at_most(Vector::splat(lanes, longest as u8 - 1)).bits()
        } else {
            find_roots(code, &registers, used, &mut self.roots)
        };
        set_lanes(hopeful & used).for_each(|lane| self.frames[self.in_lanes[lane].0].1 = true);
        self.in_lanes.clear();
    }
}
