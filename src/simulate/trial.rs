//! One block of frames: made, encoded, damaged, and given to every decoder.

use std::ops::Range;
use std::time::{Duration, Instant};

use bitvec::prelude::*;
use rand::prelude::*;

use super::channel::FrameRng;
use super::damage::symbol_mask;
use super::scatter::{BinomialTable, SubsetSampler, scale};
use super::soft_values::SoftValues;
use super::{Channel, Counts};
use crate::code::{Code, Encoder};
use crate::decode::{Decoder, Options, Originals, Reports, Status};
use crate::error::Result;
use crate::soft::SoftDecoder;

/// A decoder's settings, and whether it gets the soft values too.
#[derive(Clone, Copy)]
pub struct DecoderSetup {
    pub options: Options,
    pub is_soft: bool,
}

/// A decoder, and what it made of the block.
pub struct DecoderRun {
    decoder: Decoder,
    soft: Option<SoftDecoder>,
    /// The frames that it lost, in order, each with what it adds to the counts.
    pub losses: Vec<(u64, Counts)>,
    pub time: Duration,
}

pub struct Trial {
    pub frames: Range<u64>,
    pub runs: Vec<DecoderRun>,
    code: Code,
    seed: u64,
    encoder: Encoder,
    channel: Channel,
    /// How many symbols of a frame are erased.
    erasures: Option<BinomialTable>,
    sampler: SubsetSampler,
    generators: Vec<FrameRng>,
    data: Vec<u8>,
    sent: Vec<u8>,
    received: Vec<u8>,
    erased: BitVec,
    /// Present if some decoder gets them.
    soft_values: Option<SoftValues>,
    decoded: Vec<u8>,
    /// The soft decoder's reports, and the frames from which it starts.
    reports: Reports,
    originals: Originals,
    /// The data of a lost frame.
    lost_data: Vec<u8>,
}

impl Trial {
    pub fn new(
        code: &Code,
        decoders: &[DecoderSetup],
        channel: &Channel,
        erasure_rate: f64,
        seed: u64,
    ) -> Result<Self> {
        let has_soft = decoders.iter().any(|decoder| decoder.is_soft);
        let coding = channel.gaussian().ok().filter(|_| has_soft).map(|(coding, _)| coding);
        let run = |&DecoderSetup { options, is_soft }| {
            let soft =
                |coding| SoftDecoder::new(code, coding, vec![0; code.frame_bytes()], options);
            Ok(DecoderRun {
                soft: coding.filter(|_| is_soft).map(soft),
                decoder: Decoder::with_options(code, options)?,
                losses: Vec::new(),
                time: Duration::ZERO,
            })
        };
        Ok(Self {
            frames: 0..0,
            runs: decoders.iter().map(run).collect::<Result<_>>()?,
            code: code.clone(),
            seed,
            encoder: Encoder::with_backend(code, decoders[0].options.backend)?,
            channel: channel.clone(),
            erasures: (erasure_rate > 0.0)
                .then(|| BinomialTable::new(code.layout().frame_symbols(), erasure_rate)),
            sampler: SubsetSampler::default(),
            generators: Vec::new(),
            data: Vec::new(),
            sent: Vec::new(),
            received: Vec::new(),
            erased: BitVec::new(),
            soft_values: coding.map(|coding| SoftValues::new(coding, code.frame_bytes())),
            decoded: Vec::new(),
            reports: Reports::new(code.layout()),
            originals: Originals::default(),
            lost_data: Vec::new(),
        })
    }

    /// Runs the block of [`Trial::frames`].
    pub fn run(&mut self) -> Result<()> {
        self.make_data();
        self.sent.clear();
        self.encoder.encode(&self.data, &mut self.sent)?;
        self.damage();
        (0..self.runs.len()).try_for_each(|index| self.decode(index))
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
        self.soft_values.iter_mut().for_each(SoftValues::clear);
        let frames = self
            .received
            .chunks_mut(layout.frame_bytes())
            .zip(self.sent.chunks(layout.frame_bytes()));
        for (index, ((frame, sent), generator)) in
            self.frames.clone().zip(frames.zip(&mut self.generators))
        {
            self.channel.damage(frame, index, generator);
            if let Some(values) = &mut self.soft_values {
                self.channel.add_soft_values(sent, frame, generator, values);
            }
            let Some(erasures) = &self.erasures else { continue };
            let (first, symbols) = (self.erased.len(), layout.frame_symbols());
            self.erased.resize(first + symbols, false);
            // An erased symbol holds any value, at times the right one.
            self.sampler.pick(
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
        if index + 1 == self.runs.len() {
            std::mem::swap(&mut self.decoded, &mut self.received);
        } else {
            self.decoded.clone_from(&self.received);
        }
        let DecoderRun { decoder, soft, losses, time } = &mut self.runs[index];
        let (start, size) = (Instant::now(), self.code.frame_bytes());
        let reports = if let (Some(soft), Some(values)) = (soft, &self.soft_values) {
            let Self { decoded, erased, reports, originals, .. } = self;
            decoder.decode_keeping(decoded, erased, reports, originals)?;
            for (index, frame) in decoded.chunks_mut(size).enumerate() {
                let received = originals.get(index, size).unwrap_or(frame).to_vec();
                if reports.get(index).is_some_and(|report| soft.is_needed(report, &received, frame))
                {
                    soft.improve(values.observation(index), &received, frame, (reports, index))?;
                }
            }
            &self.reports
        } else {
            decoder.decode_masked(&mut self.decoded, &self.erased)?
        };
        *time = start.elapsed();

        losses.clear();
        if reports.all_good() && self.decoded == self.sent {
            return Ok(());
        }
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
