//! Decoding the codewords of packets, whatever their lengths.

use std::ops::Range;

use super::format::Geometry;
use super::header::Shape;
use crate::decode::{Decoder, Originals, Reports, Status, Strategy, Verdict};
use crate::error::Result;
use crate::receive::air::Air;
use crate::receive::batch::Decoded;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;
use crate::soft::{HardDecisions, Moments, Observation, SoftDecoder};

/// A packet's signal is measured on this many runs of its values.
const SAMPLE_RUNS: usize = 3;

/// The value that stands for a code bit which is known to be 0.
const SURE_ZERO: i8 = -127;

pub struct WordDecoder {
    geometry: Geometry,
    /// What the randomiser XORs over a whole codeword.
    mask: Vec<u8>,
    decisions: HardDecisions,
    decoder: Decoder,
    /// The decoders of the last shape that needed its own.
    exact: Option<(Shape, Decoder, SoftDecoder, Reports)>,
    /// For each packet that was heard: its values, its decisions, and the moments of the values.
    heard: Vec<(Range<usize>, Range<usize>, Moments)>,
    values: Vec<i8>,
    bytes: Vec<u8>,
    frames: Vec<u8>,
    reports: Reports,
    originals: Originals,
}

impl WordDecoder {
    pub fn new(plan: &Plan, geometry: Geometry) -> Result<Self> {
        let (heard, values, bytes, frames, originals) = Default::default();
        let shortest = geometry.lengths().next().unwrap_or(geometry.longest);
        // Each block has a byte on either side.
        let sizes = [shortest + 2, geometry.longest + 2];
        Ok(Self {
            geometry,
            mask: (0..geometry.longest).map(|byte| plan.framing.mask_at(byte)).collect(),
            decisions: HardDecisions::for_packets(geometry.coding, sizes, plan.options.backend)?,
            decoder: Decoder::with_options(plan.code(), plan.options)?,
            exact: None,
            reports: Reports::new(plan.code().layout()),
            heard,
            values,
            bytes,
            frames,
            originals,
        })
    }

    /// Decides on the first bytes of some packets. Until the next call, they go by their index.
    pub fn hear(&mut self, air: Air<'_>, packets: impl Iterator<Item = (Lock, usize)>) {
        let (byte, mut decided) = (self.geometry.coding.values_per_byte(), 0);
        self.values.clear();
        self.heard.clear();
        for (lock, bytes) in packets {
            let start = self.values.len();
            self.geometry.append_codeword(air, lock, bytes, &mut self.values);
            let moments = Moments::of_runs(&self.values[start + byte..], SAMPLE_RUNS);
            // The inner code starts from the state of zeros.
            self.values[start..][..byte].fill(SURE_ZERO);
            self.heard.push((start..self.values.len(), decided + 1..decided + 1 + bytes, moments));
            decided += bytes + 2;
        }
        let blocks =
            self.heard.iter().map(|(values, _, moments)| (&self.values[values.clone()], *moments));
        self.decisions.decide(blocks, &mut self.bytes);
    }

    /// The values of a packet's codeword, and their moments.
    pub fn values(&self, packet: usize) -> (&[i8], Moments) {
        let ((values, _, moments), byte) =
            (&self.heard[packet], self.geometry.coding.values_per_byte());
        (&self.values[values.start + byte..values.end - byte], *moments)
    }

    /// The decisions on a packet's codeword, without the randomiser.
    pub fn received(&self, packet: usize, shape: Shape) -> Vec<u8> {
        let mut bytes = self.bytes[self.heard[packet].1.clone()][..shape.bytes].to_vec();
        if shape.is_masked {
            bytes.iter_mut().zip(&self.mask).for_each(|(byte, mask)| *byte ^= mask);
        }
        bytes
    }

    /// Decodes packets from their decisions. Zeros before each make it a whole codeword, so that all
    /// go into one batch.
    pub fn decode(&mut self, plan: &Plan, packets: &[(usize, Shape)]) -> Result<Vec<Decoded>> {
        let (size, depth) = (self.geometry.longest, plan.code().depth());
        let all =
            Vec::from_iter(packets.iter().map(|&(packet, shape)| self.received(packet, shape)));
        self.frames.clear();
        for received in &all {
            self.frames.resize(self.frames.len() + size - received.len(), 0);
            self.frames.extend_from_slice(received);
        }
        let Self { decoder, frames, reports, originals, .. } = self;
        decoder.decode_keeping(frames, Default::default(), reports, originals)?;
        let answers = all.into_iter().zip(frames.chunks(size)).zip(reports.iter());
        let words = answers.map(|((received, frame), report)| {
            let (zeros, decoded) = frame.split_at(size - received.len());
            let is_shortened =
                report.status() == Status::Clean || zeros.iter().all(|&byte| byte == 0);
            match is_shortened && received.len() > plan.code().parity_bytes() {
                true => Decoded { received, decoded: decoded.into(), verdict: Verdict::of(report) },
                false => Decoded::failure(received, depth),
            }
        });
        Ok(words.collect())
    }

    /// Gives a packet that has failed the decoder of its own length, which can use a low rate, and then
    /// the soft steps. It takes the place of the packets that were heard.
    pub fn improve(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        lock: Lock,
        shape: Shape,
    ) -> Result<Decoded> {
        self.hear(air, [(lock, shape.bytes)].into_iter());
        let received = self.received(0, shape);
        let (_, hard, soft, reports) = match self.exact.take().filter(|(last, ..)| *last == shape) {
            Some(exact) => self.exact.insert(exact),
            None => {
                let (code, missing) = (plan.code(), self.geometry.longest - shape.bytes);
                let k = code.k_pattern().iter().map(|k| k - missing);
                let code = code.to_builder().n(code.n() - missing).k(k).build()?;
                let mask = if shape.is_masked {
                    self.mask[..shape.bytes].into()
                } else {
                    vec![0; shape.bytes]
                };
                let soft = SoftDecoder::new(&code, self.geometry.coding, mask, plan.options);
                self.exact.insert((
                    shape,
                    Decoder::with_options(&code, plan.options)?,
                    soft,
                    Reports::new(code.layout()),
                ))
            }
        };
        let mut decoded = received.clone();
        hard.decode_keeping(&mut decoded, Default::default(), reports, &mut self.originals)?;
        let is_needed = reports.iter().any(|report| soft.is_needed(report, &received, &decoded));
        if is_needed && plan.options.strategy == Strategy::Auto {
            let after: &[u8] = if self.geometry.has_tail() { &[0] } else { &[] };
            let observation = Observation { values: &self.values, margin: 1, before: &[0], after };
            soft.improve(observation, &received, &mut decoded, (reports, 0))?;
        }
        Ok(Decoded { received, decoded, verdict: Verdict::of(reports.get(0).expect("one frame")) })
    }
}
