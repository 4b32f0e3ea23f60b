//! One block of frames: made, encoded, damaged, and given to every decoder.

use std::ops::Range;
use std::time::{Duration, Instant};

use bitvec::prelude::*;
use rand::prelude::*;

use super::channel::Generator;
use super::damage::symbol_mask;
use super::scatter::{Count, Picker, scale};
use super::{Channel, Counts};
use crate::code::{Code, Encoder};
use crate::decode::{Decoder, Options, Status};
use crate::error::Result;

/// A decoder, and what it made of the block.
pub struct Contender {
    decoder: Decoder,
    /// The frames that it lost, in order, each with what it adds to the counts.
    pub losses: Vec<(u64, Counts)>,
    pub time: Duration,
}

pub struct Trial {
    pub frames: Range<u64>,
    pub contenders: Vec<Contender>,
    code: Code,
    seed: u64,
    encoder: Encoder,
    channel: Channel,
    /// How many symbols of a frame are erased.
    erasures: Option<Count>,
    picker: Picker,
    generators: Vec<Generator>,
    data: Vec<u8>,
    sent: Vec<u8>,
    received: Vec<u8>,
    erased: BitVec,
    decoded: Vec<u8>,
    /// The data of a lost frame.
    lost_data: Vec<u8>,
}

impl Trial {
    pub fn new(
        code: &Code,
        decoders: &[Options],
        channel: &Channel,
        erasure_rate: f64,
        seed: u64,
    ) -> Result<Self> {
        let contender = |&options| {
            Ok(Contender {
                decoder: Decoder::with_options(code, options)?,
                losses: Vec::new(),
                time: Duration::ZERO,
            })
        };
        Ok(Self {
            frames: 0..0,
            contenders: decoders.iter().map(contender).collect::<Result<_>>()?,
            code: code.clone(),
            seed,
            encoder: Encoder::with_backend(code, decoders[0].backend)?,
            channel: channel.clone(),
            erasures: (erasure_rate > 0.0)
                .then(|| Count::new(code.layout().frame_symbols(), erasure_rate)),
            picker: Picker::default(),
            generators: Vec::new(),
            data: Vec::new(),
            sent: Vec::new(),
            received: Vec::new(),
            erased: BitVec::new(),
            decoded: Vec::new(),
            lost_data: Vec::new(),
        })
    }

    /// Runs the block of [`Trial::frames`].
    pub fn run(&mut self) -> Result<()> {
        self.make_data();
        self.sent.clear();
        self.encoder.encode(&self.data, &mut self.sent)?;
        self.damage();
        (0..self.contenders.len()).try_for_each(|index| self.decode(index))
    }

    fn make_data(&mut self) {
        self.generators.clear();
        self.generators
            .extend(self.frames.clone().map(|frame| self.channel.generator(self.seed, frame)));
        let (size, mask) = (self.code.data_bytes(), symbol_mask(&self.code));
        self.data.resize(self.generators.len() * size, 0);
        for (data, generator) in self.data.chunks_mut(size).zip(&mut self.generators) {
            let (words, rest) = data.as_chunks_mut();
            words.fill_with(|| (generator.next_u64() & mask).to_le_bytes());
            rest.copy_from_slice(&(generator.next_u64() & mask).to_le_bytes()[..rest.len()]);
        }
    }

    fn damage(&mut self) {
        let (layout, order) = (self.code.layout(), self.code.field().period() + 1);
        self.received.clone_from(&self.sent);
        self.erased.clear();
        let frames = self.received.chunks_mut(layout.frame_bytes());
        for (frame, generator) in frames.zip(&mut self.generators) {
            self.channel.damage(frame, generator);
            let Some(erasures) = &self.erasures else { continue };
            let (first, symbols) = (self.erased.len(), layout.frame_symbols());
            self.erased.resize(first + symbols, false);
            // An erased symbol holds any value, at times the right one.
            self.picker.pick(
                symbols,
                erasures.sample(generator),
                generator,
                |position, spare, _| {
                    self.erased.set(first + position, true);
                    layout.add(frame, position, scale(spare, order).0 as u16);
                },
            );
        }
    }

    fn decode(&mut self, index: usize) -> Result<()> {
        if index + 1 == self.contenders.len() {
            std::mem::swap(&mut self.decoded, &mut self.received);
        } else {
            self.decoded.clone_from(&self.received);
        }
        let Contender { decoder, losses, time } = &mut self.contenders[index];
        let start = Instant::now();
        let reports = decoder.decode_masked(&mut self.decoded, &self.erased)?;
        *time = start.elapsed();

        losses.clear();
        if reports.all_good() && self.decoded == self.sent {
            return Ok(());
        }
        let size = self.code.frame_bytes();
        let sent = self.sent.chunks(size).zip(self.data.chunks(self.code.data_bytes()));
        let decoded = self.frames.clone().zip(reports.iter()).zip(self.decoded.chunks(size));
        for (((frame, report), decoded), (sent, data)) in decoded.zip(sent) {
            let failed = report.status() == Status::Failed;
            if failed || decoded != sent {
                self.lost_data.clear();
                self.code.extract_data(decoded, &mut self.lost_data);
                let bit_errors = self
                    .lost_data
                    .iter()
                    .zip(data)
                    .map(|(a, b)| u64::from((a ^ b).count_ones()))
                    .sum();
                let (wrong, lacked_evidence) =
                    (u64::from(!failed), report.lacked_evidence().into());
                losses.push((
                    frame,
                    Counts { frames: 0, failed: failed.into(), wrong, lacked_evidence, bit_errors },
                ));
            }
        }
        Ok(())
    }
}
