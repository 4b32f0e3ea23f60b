//! Adding up a point's blocks, and deciding where it ends.
//!
//! The limit on failures is checked only at *checkpoints*. Those are fixed frame numbers, each a
//! sixteenth larger than the one before. A part of a run stores its counts at each, so a merge can
//! find the checkpoint at which the whole run would have ended.

use std::ops::ControlFlow;
use std::time::Duration;

use super::trial::Trial;
use super::{Counts, Settings};

pub struct PointTotals<'a> {
    settings: &'a Settings,
    /// These three have an item for each decoder.
    pub counts: Vec<Counts>,
    pub checkpoints: Vec<Vec<Counts>>,
    pub times: Vec<Duration>,
    /// The frames that the times are for. Those past the end of the point are among them.
    pub timed_frames: u64,
    /// Every frame before this one is either counted or in another part.
    pub position: u64,
    next_checkpoint: u64,
}

impl<'a> PointTotals<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let decoders = settings.decoders.len();
        Self {
            settings,
            counts: vec![Counts::default(); decoders],
            checkpoints: vec![Vec::new(); decoders],
            times: vec![Duration::ZERO; decoders],
            timed_frames: 0,
            position: 0,
            next_checkpoint: 1,
        }
    }

    /// Counts a block, up to the checkpoint at which the point ends.
    pub fn add(&mut self, trial: &Trial) -> ControlFlow<()> {
        self.timed_frames += trial.frames.end - trial.frames.start;
        self.times.iter_mut().zip(&trial.runs).for_each(|(time, run)| *time += run.time);
        self.advance_to(trial.frames.start)?;
        while self.position < trial.frames.end {
            let frames = self.position..self.next_checkpoint.min(trial.frames.end);
            for (counts, run) in self.counts.iter_mut().zip(&trial.runs) {
                let losses = run.losses.iter().filter(|(frame, _)| frames.contains(frame));
                *counts = losses.fold(*counts, |counts, &(_, loss)| counts.plus(loss));
                counts.frames += frames.end - frames.start;
            }
            self.advance_to(frames.end)?;
        }
        ControlFlow::Continue(())
    }

    /// Passes the checkpoints up to a frame, and breaks at the one where the point ends.
    pub fn advance_to(&mut self, frame: u64) -> ControlFlow<()> {
        self.position = frame;
        while self.next_checkpoint <= frame {
            self.next_checkpoint += self.next_checkpoint.div_ceil(16);
            self.checkpoints
                .iter_mut()
                .zip(&self.counts)
                .for_each(|(stored, &counts)| stored.push(counts));
            if self.settings.has_enough_failures(&self.counts) {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }
}
