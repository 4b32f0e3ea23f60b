//! The *grid* crosses many codes with many kinds of damage. Each crossing is a *cell*, in which the
//! same frames go to the classic decoder and to the default one.

pub mod cells;
pub mod damage;
pub mod record;

use std::time::Instant;

use cells::Cell;
use damage::{Damage, InTransit};
use irs_codec::bitvec::prelude::*;
use irs_codec::{Code, Decoder, Options, Status, Strategy};

use super::dice::Dice;

/// Frames are made and decoded in batches of about this many rows.
const ROWS_AT_ONCE: usize = 2048;

/// Frames as they were sent, and as they arrived.
pub struct Sample {
    pub code: Code,
    pub sent: Vec<u8>,
    pub received: Vec<u8>,
    pub erased: Option<BitVec>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Right,
    Lost,
    Wrong,
    /// Wrong, and reported as unchecked.
    WrongWithWarning,
}

/// What became of the frames of a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub sent: usize,
    pub rows_right: usize,
    pub rows_wrong: usize,
    /// `auto` has them right, and `rows` has not.
    pub added_right: usize,
    /// `auto` has them wrong, and `rows` has not.
    pub added_wrong: usize,
    /// Those of them that come with no warning.
    pub added_silently: usize,
    /// `rows` has them right, and `auto` has not.
    pub given_up: usize,
    pub rows_seconds: f64,
    pub auto_seconds: f64,
}

impl Fate {
    pub fn is_wrong(self) -> bool {
        matches!(self, Self::Wrong | Self::WrongWithWarning)
    }
}

impl Sample {
    /// Returns each frame's fate, and the seconds that decoding took.
    pub fn decode(&self, decoder: &mut Decoder) -> (Vec<Fate>, f64) {
        let (mut frames, size) = (self.received.clone(), self.code.frame_bytes());
        let start = Instant::now();
        let reports = match &self.erased {
            Some(erased) => decoder.decode_with_erasures(&mut frames, erased).unwrap(),
            None => decoder.decode(&mut frames).unwrap(),
        };
        let seconds = start.elapsed().as_secs_f64();
        let frames = reports.iter().zip(frames.chunks(size).zip(self.sent.chunks(size)));
        let fates = frames.map(|(report, (frame, sent))| match report.status() {
            Status::Failed => Fate::Lost,
            _ if frame == sent => Fate::Right,
            _ if report.is_unchecked() => Fate::WrongWithWarning,
            _ => Fate::Wrong,
        });
        (fates.collect(), seconds)
    }
}

impl Cell {
    /// The cell's first frames, in batches. More frames never change the earlier ones.
    pub fn samples(&self, frames: usize, seed: u64) -> impl Iterator<Item = Sample> {
        let (code, mut dice) = (&self.code, Dice::new(&self.to_string(), seed));
        let at_once = (ROWS_AT_ONCE / code.depth()).clamp(1, frames);
        let mut data = vec![0; at_once * code.data_bytes()];
        InTransit { code, frame: &mut data, dice: &mut Dice::new("data", seed) }
            .overwrite(0..at_once * code.data_bytes() / code.symbol_bytes());
        let sent = irs_codec::encode(code, &data).unwrap();
        (0..frames).step_by(at_once).map(move |first| {
            self.transmit(&sent[..at_once.min(frames - first) * code.frame_bytes()], &mut dice)
        })
    }

    fn transmit(&self, sent: &[u8], dice: &mut Dice) -> Sample {
        let (code, mut received) = (&self.code, sent.to_vec());
        let mut erased = BitVec::repeat(false, sent.len() / code.symbol_bytes());
        let symbols = code.n() * code.depth();
        for (index, frame) in received.chunks_mut(code.frame_bytes()).enumerate() {
            let mut in_transit = InTransit { code, frame, dice };
            in_transit.suffer(self.damage);
            if self.has_erasures {
                let mask = &mut erased[index * symbols..][..symbols];
                in_transit.erase(cells::mean_erasures(code) / code.n() as f64, mask);
            }
        }
        let erased = self.has_erasures.then_some(erased);
        Sample { code: code.clone(), sent: sent.to_vec(), received, erased }
    }

    /// The fates of the cell's first frames under one decoder.
    pub fn fates(&self, options: Options, frames: usize, seed: u64) -> Vec<Fate> {
        let mut decoder = Decoder::with_options(&self.code, options).unwrap();
        self.samples(frames, seed).flat_map(|sample| sample.decode(&mut decoder).0).collect()
    }

    /// The wrong frames that count against `auto`. On whole columns, a warning excuses them.
    pub fn wrong_frames(&self, counts: &Counts) -> usize {
        match self.damage {
            Damage::Columns(_) => counts.added_silently,
            _ => counts.added_wrong,
        }
    }

    /// How many of those there may be on average.
    pub fn allowed_wrong(&self, sent: usize) -> f64 {
        sent as f64 / if self.has_erasures { 1000.0 } else { 10_000.0 }
    }

    /// Sends up to this many frames to both decoders.
    pub fn count(&self, frames: usize, seed: u64) -> Counts {
        let [mut rows, mut auto] = [Strategy::Rows, Strategy::Auto].map(|strategy| {
            Decoder::with_options(&self.code, Options::default().strategy(strategy)).unwrap()
        });
        let mut counts = Counts::default();
        for sample in self.samples(self.affordable(frames), seed) {
            let ((by_rows, rows_seconds), (by_auto, auto_seconds)) =
                (sample.decode(&mut rows), sample.decode(&mut auto));
            by_rows.into_iter().zip(by_auto).for_each(|(rows, auto)| counts.add(rows, auto));
            counts.rows_seconds += rows_seconds;
            counts.auto_seconds += auto_seconds;
        }
        counts
    }

    /// This many frames, or fewer if they are so deep that they would take far longer.
    pub fn affordable(&self, frames: usize) -> usize {
        if self.code.depth() <= 12 { frames } else { (4 * frames).div_ceil(self.code.depth()) }
    }
}

impl Counts {
    pub fn add(&mut self, rows: Fate, auto: Fate) {
        self.sent += 1;
        self.rows_right += usize::from(rows == Fate::Right);
        self.rows_wrong += usize::from(rows.is_wrong());
        self.added_right += usize::from(auto == Fate::Right && rows != Fate::Right);
        self.added_wrong += usize::from(auto.is_wrong() && !rows.is_wrong());
        self.added_silently += usize::from(auto == Fate::Wrong && !rows.is_wrong());
        self.given_up += usize::from(rows == Fate::Right && auto != Fate::Right);
    }
}
