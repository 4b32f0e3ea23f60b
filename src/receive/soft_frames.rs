//! What soft values add to the decoding of frames: decisions before it, and the soft steps after it.

use super::air::Air;
use super::batch::Batch;
use super::lock::Lock;
use super::plan::Plan;
use super::{Doubt, Randomizer};
use crate::decode::Strategy;
use crate::error::Result;
use crate::soft::{HardDecisions, Moments, Observation, SETTLING_BYTES, SoftDecoder};

pub struct SoftFrames {
    decisions: HardDecisions,
    /// Present only for the decoder `auto`.
    decoder: Option<SoftDecoder>,
    /// A block of values for each frame of the batch: its codeword with both margins.
    values: Vec<i8>,
    /// The decisions on those values.
    bytes: Vec<u8>,
    /// For each record of the batch and the one after it, whether its marker is seen.
    is_marked: Vec<bool>,
}

impl SoftFrames {
    pub fn new(plan: &Plan) -> Result<Self> {
        let (framing, options) = (&plan.framing, plan.options);
        let (code, coding) = (framing.code(), framing.signal().coding());
        let mask = || (0..code.frame_bytes()).map(|byte| framing.mask_at(byte)).collect();
        Ok(Self {
            decisions: HardDecisions::new(coding, block_bytes(plan), options.backend)?,
            decoder: (options.strategy == Strategy::Auto)
                .then(|| SoftDecoder::for_layout(code, coding, mask(), options))
                .flatten(),
            values: Vec::new(),
            bytes: Vec::new(),
            is_marked: Vec::new(),
        })
    }

    /// The moments of one record's codeword.
    pub fn moments(plan: &Plan, air: Air<'_>, lock: Lock) -> Moments {
        let mut values = vec![0; plan.code().frame_bytes() * plan.byte as usize];
        air.copy_values(plan.codeword_of(lock), &mut values);
        Moments::of(&values)
    }

    /// The decisions on `count` bytes from a lock's start on.
    ///
    /// In a weak signal, rounding decides about whole bursts of errors. Rival locks must not gain by
    /// that, so the values are decided in blocks at fixed places.
    pub fn read(&mut self, plan: &Plan, air: Air<'_>, lock: Lock, count: usize) -> Vec<u8> {
        const BLOCK_BYTES: usize = 128;
        let byte = plan.byte as usize;
        let skipped = lock.start.div_euclid(plan.byte).rem_euclid(BLOCK_BYTES as i64) as usize;
        let blocks = (skipped + count).div_ceil(BLOCK_BYTES);
        let mut values = vec![0; (blocks * BLOCK_BYTES + 2 * SETTLING_BYTES) * byte];
        air.copy_values(lock.moved(-((skipped + SETTLING_BYTES) as i64) * plan.byte), &mut values);

        let (size, mut decided) = (BLOCK_BYTES + 2 * SETTLING_BYTES, Vec::new());
        let blocks = values.windows(size * byte).step_by(BLOCK_BYTES * byte);
        self.decisions.decide(blocks.map(|block| (block, Moments::of_sample(block))), &mut decided);
        let bytes = decided.chunks(size).flat_map(|block| &block[SETTLING_BYTES..][..BLOCK_BYTES]);
        bytes.skip(skipped).take(count).copied().collect()
    }

    /// Fills the batch with the decisions on `count` frames, without the randomiser.
    pub fn decide(&mut self, plan: &Plan, air: Air<'_>, count: usize, batch: &mut Batch) {
        let (byte, margin) = (plan.byte as usize, plan.margin_bytes);
        let size = block_bytes(plan) * byte;
        self.values.resize(self.values.len().max(count * size), 0);
        for (index, block) in self.values.chunks_exact_mut(size).take(count).enumerate() {
            let codeword = plan.codeword_of(batch.lock(index));
            air.copy_values(codeword.moved(-((margin * byte) as i64)), block);
            batch.moments.push(Moments::of_sample(&block[margin * byte..size - margin * byte]));
        }
        if plan.keeps_values {
            batch.values.extend(self.values.chunks_exact(size).take(count).map(Vec::from));
        }
        let blocks = self.values.chunks_exact(size).zip(batch.moments.iter().copied());
        self.decisions.decide(blocks, &mut self.bytes);
        for block in self.bytes.chunks_exact(block_bytes(plan)) {
            batch.chunk.extend(&block[margin - plan.framing.header()..][..batch.frame_bytes()]);
        }
        plan.framing.frame_mask().apply(batch.chunk.bytes_mut());

        let is_seen =
            |index| plan.sync.as_ref().is_some_and(|sync| sync.is_seen(air, batch.lock(index)));
        self.is_marked.clear();
        self.is_marked.extend((0..=count).map(is_seen));
    }

    /// Gives those of the same frames that need it to the soft decoder, and refuses those that are
    /// only silence or a bare carrier.
    pub fn improve(&mut self, plan: &Plan, batch: &mut Batch) -> Result<()> {
        let (framing, coding) = (&plan.framing, plan.framing.signal().coding());
        let blocks = self.values.chunks_exact(block_bytes(plan) * plan.byte as usize);
        for (index, values) in blocks.take(batch.count()).enumerate() {
            // A marker helps only where it touches the codeword.
            let [before, after] =
                [(index, framing.header()), (index + 1, framing.trailer())].map(|(record, gap)| {
                    if self.is_marked[record] && gap == 0 { framing.marker() } else { &[] }
                });
            let observation = Observation { values, margin: plan.margin_bytes, before, after };
            let answer = batch.answer(index);
            if let Some(decoder) = &mut self.decoder
                && decoder.is_needed(batch.report(index), answer.received, answer.decoded)
            {
                let (received, bytes) = (answer.received.to_vec(), batch.codeword_range(index));
                batch.originals.keep(index, &received);
                let frame = &mut batch.chunk.bytes_mut()[bytes];
                decoder.improve(observation, &received, frame, (&mut batch.reports, index))?;
                // A weak signal needs all its values for a good estimate.
                batch.moments[index] = Moments::of(observation.inside(coding));
            }
            if plan.is_guarded
                && batch.is_good(index)
                && is_dropout(plan, observation.inside(coding), batch.codeword(index))
            {
                batch.refuse(index, Some(Doubt::Dropout));
            }
        }
        Ok(())
    }
}

fn block_bytes(plan: &Plan) -> usize {
    plan.code().frame_bytes() + 2 * plan.margin_bytes
}

/// Whether the frame of the record at a lock is only a dropout.
pub fn is_dropout_at(plan: &Plan, air: Air<'_>, lock: Lock, frame: &[u8]) -> bool {
    let mut values = vec![0; frame.len() * plan.byte as usize];
    air.copy_values(plan.codeword_of(lock), &mut values);
    is_dropout(plan, &values, frame)
}

/// Silence decodes to constant data, and a bare carrier to other data that repeats.
pub fn is_dropout(plan: &Plan, values: &[i8], frame: &[u8]) -> bool {
    let byte = plan.byte as usize;
    if plan.framing.randomizer() == Randomizer::None {
        let unknown = || values.iter().filter(|&&value| value == 0).count();
        return frame[1..] == frame[..frame.len() - 1]
            && 2 * unknown() >= plan.code().parity_bytes() * byte;
    }
    // Data that is mostly zeros is steady too, so every part of the frame must be.
    let is_steady = |part: &[i8]| {
        let changes = part.iter().zip(&part[2..]).filter(|&(a, b)| (a ^ b) < 0);
        16 * changes.count() <= part.len()
    };
    values.chunks(8 * byte).all(is_steady)
}
