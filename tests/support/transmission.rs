//! Seeded frames, and the damage that they take.

// Each test binary uses a part of this.
#![allow(dead_code)]

use irs_codec::bitvec::prelude::*;
use irs_codec::field::Field;
use irs_codec::{Code, Decoder, Encoder, Options, Reports, Status, Strategy};
use rand::prelude::*;

pub fn rng(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// RS(255, k) over 0x11d.
pub fn code(k: &[usize], depth: usize) -> Code {
    Code::builder().k(k.iter().copied()).depth(depth).build().unwrap()
}

pub fn random_symbols(code: &Code, bytes: usize, rng: &mut SmallRng) -> Vec<u8> {
    let mut data = vec![0; bytes];
    rng.fill_bytes(&mut data);
    let mask = (code.field().order() as u32 - 1).to_le_bytes();
    for (index, byte) in data.iter_mut().enumerate() {
        *byte &= mask[index % code.symbol_bytes()];
    }
    data
}

/// Frames as they were sent, and as they were received.
#[derive(Clone)]
pub struct Transmission {
    pub code: Code,
    pub data: Vec<u8>,
    pub sent: Vec<u8>,
    pub received: Vec<u8>,
    pub erased: BitVec,
    pub rng: SmallRng,
}

/// What a decoder made of a [`Transmission`].
pub struct Outcome {
    pub frames: Vec<u8>,
    pub reports: Reports,
    pub failed: usize,
    /// Frames that were reported good, and differ from what was sent.
    pub wrong: usize,
}

impl Transmission {
    pub fn new(code: &Code, frames: usize, seed: u64) -> Self {
        let mut rng = rng(seed);
        let data = random_symbols(code, frames * code.data_bytes(), &mut rng);
        Self { rng, ..Self::with_data(code, data, seed) }
    }

    pub fn with_data(code: &Code, data: Vec<u8>, seed: u64) -> Self {
        let (mut sent, rng) = (Vec::new(), rng(seed));
        Encoder::new(code).encode(&data, &mut sent).unwrap();
        let erased = BitVec::repeat(false, sent.len() / code.symbol_bytes());
        Self { code: code.clone(), data, received: sent.clone(), sent, erased, rng }
    }

    pub fn frames(&self) -> usize {
        self.sent.len() / self.code.frame_bytes()
    }

    pub fn pick_columns(&mut self, count: usize) -> Vec<usize> {
        rand::seq::index::sample(&mut self.rng, self.code.n(), count).into_vec()
    }

    pub fn nonzero(&mut self) -> u16 {
        self.rng.random_range(1..self.code.field().order()) as u16
    }

    pub fn position(&self, frame: usize, row: usize, column: usize) -> usize {
        (frame * self.code.n() + column) * self.code.depth() + row
    }

    pub fn add(&mut self, position: usize, error: u16) {
        let size = self.code.symbol_bytes();
        for (byte, error) in
            self.received[position * size..][..size].iter_mut().zip(error.to_le_bytes())
        {
            *byte ^= error;
        }
    }

    pub fn hit(&mut self, frame: usize, row: usize, column: usize) {
        let error = self.nonzero();
        self.add(self.position(frame, row, column), error);
    }

    pub fn erase(&mut self, frame: usize, row: usize, column: usize) {
        let position = self.position(frame, row, column);
        self.erased.set(position, true);
    }

    /// Hits a column with a uniform error vector that is not zero.
    pub fn kill_column(&mut self, frame: usize, column: usize) {
        let mut any = false;
        while !any {
            for row in 0..self.code.depth() {
                let error = self.rng.random_range(0..self.code.field().order()) as u16;
                self.add(self.position(frame, row, column), error);
                any |= error != 0;
            }
        }
    }

    pub fn hit_row(&mut self, frame: usize, row: usize, errors: usize) {
        for column in self.pick_columns(errors) {
            self.hit(frame, row, column);
        }
    }

    pub fn with_columns(mut self, count: usize) -> Self {
        for frame in 0..self.frames() {
            for column in self.pick_columns(count) {
                self.kill_column(frame, column);
            }
        }
        self
    }

    /// In each frame, this many columns that are dead and known to be.
    pub fn with_erased_columns(mut self, count: usize) -> Self {
        for frame in 0..self.frames() {
            for column in self.pick_columns(count) {
                self.kill_column(frame, column);
                (0..self.code.depth()).for_each(|row| self.erase(frame, row, column));
            }
        }
        self
    }

    /// This many errors in every row, at columns of its own.
    pub fn with_row_errors(mut self, errors: usize) -> Self {
        for frame in 0..self.frames() {
            for row in 0..self.code.depth() {
                self.hit_row(frame, row, errors);
            }
        }
        self
    }

    /// Every symbol is wrong with this probability.
    pub fn with_strays(mut self, probability: f64) -> Self {
        let mut position = 0;
        loop {
            position +=
                ((1.0 - self.rng.random::<f64>()).ln() / (-probability).ln_1p()).min(1e18) as usize;
            if position >= self.erased.len() {
                return self;
            }
            let error = self.nonzero();
            self.add(position, error);
            position += 1;
        }
    }

    /// In each frame, this many columns whose errors are combinations of `rank` random rows.
    pub fn with_low_rank_errors(mut self, columns: usize, rank: usize) -> Self {
        for frame in 0..self.frames() {
            let columns = self.pick_columns(columns);
            for _ in 0..rank {
                let values: Vec<u16> = columns.iter().map(|_| self.nonzero()).collect();
                for row in 0..self.code.depth() {
                    let factor = self.nonzero();
                    for (&column, &value) in columns.iter().zip(&values) {
                        let error = self.code.field().mul(factor, value);
                        self.add(self.position(frame, row, column), error);
                    }
                }
            }
        }
        self
    }

    /// In each frame, this many columns, each with one error value for all its rows.
    pub fn with_equal_errors(mut self, columns: usize) -> Self {
        for frame in 0..self.frames() {
            for column in self.pick_columns(columns) {
                let error = self.nonzero();
                for row in 0..self.code.depth() {
                    self.add(self.position(frame, row, column), error);
                }
            }
        }
        self
    }

    pub fn with_noise(mut self) -> Self {
        self.received = random_symbols(&self.code, self.sent.len(), &mut self.rng);
        self
    }

    pub fn decode(&self, strategy: Strategy) -> Outcome {
        self.decode_with(Options::default().strategy(strategy))
    }

    pub fn decode_with(&self, options: Options) -> Outcome {
        let mut frames = self.received.clone();
        let mut decoder = Decoder::with_options(&self.code, options).unwrap();
        let reports = decoder.decode_with_erasures(&mut frames, &self.erased).unwrap().clone();
        let size = self.code.frame_bytes();
        let (mut failed, mut wrong) = (0, 0);
        for ((report, got), sent) in
            reports.iter().zip(frames.chunks(size)).zip(self.sent.chunks(size))
        {
            match report.status() {
                Status::Failed => failed += 1,
                _ => wrong += usize::from(got != sent),
            }
        }
        Outcome { frames, reports, failed, wrong }
    }
}

impl Outcome {
    #[track_caller]
    pub fn assert_all_recovered(&self) {
        assert_eq!((self.failed, self.wrong), (0, 0), "(failed, wrong)");
    }

    #[track_caller]
    pub fn assert_all_failed(&self) {
        assert_eq!(self.failed, self.reports.len());
    }
}
