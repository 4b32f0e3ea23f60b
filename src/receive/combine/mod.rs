//! Adding the soft values of one frame from several recordings.
//!
//! The noise of two stations is independent, so their sum has up to twice the ratio of signal to
//! noise. `stream::combine` finds out which frames belong together.

mod copy;
mod sketch;

use std::ops::RangeInclusive;

pub use copy::FrameCopy;
pub use sketch::Sketch;

use super::air::Air;
use super::batch::Batch;
use super::frame_decoder::FrameDecoder;
use super::lock::Lock;
use super::outlet::{Outlet, Release};
use super::packets::{PacketQueue, PacketReader};
use super::plan::Plan;
use super::{Erasures, Framing, Inner, Origin, Signal, SignalFormat, Summary, Wishes};
use crate::decode::Options;
use crate::error::{Error, Result};
use crate::soft::Moments;

/// The ratios of signal power to noise power that a lost frame may have, without an inner code and
/// with one. Above them it would have decoded, so its moments mislead.
const RATIOS: [RangeInclusive<f64>; 2] = [0.15..=4.0, 0.15..=2.0];

/// Decodes sums, and releases frames as a receiver does.
pub struct Combiner {
    /// That of values in the sender's orientation, with zeros for the punctured ones.
    plan: Plan,
    /// For each recording, how its positions relate to its input.
    origins: Vec<Origin>,
    decoder: FrameDecoder,
    packets: Option<PacketReader>,
    outlet: Outlet,
    batch: Batch,
}

impl Combiner {
    /// `stages` has the framing of the stages for each recording.
    pub fn new(stages: &[Framing], options: Options) -> Result<Self> {
        let own = stages[0].signal();
        let signal =
            Signal::new(SignalFormat::S8).with_inner(own.inner.at_full_rate()).with_nrzm(own.nrzm);
        let wishes = Wishes { gathers_data: true, ..Wishes::default() };
        let plan = Plan::new(
            stages[0].clone().with_signal(signal)?,
            options,
            &Erasures::default(),
            wishes,
        );
        Ok(Self {
            origins: stages.iter().map(|framing| framing.origin).collect(),
            decoder: FrameDecoder::new(&plan)?,
            packets: PacketReader::new(&plan)?,
            outlet: Outlet::new(&plan, true),
            batch: Batch::new(&plan),
            plan,
        })
    }

    /// Releases the frame of which these are the copies, in the order of their recordings.
    pub fn release<E: From<Error>>(
        &mut self,
        copies: &[FrameCopy],
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        let good = copies.iter().filter(|copy| copy.frame.is_good());
        let (mut sources, mut is_sum) = (recordings(good.clone()), false);
        let mut best = good
            .min_by_key(|copy| (copy.notes.doubt.is_some(), copy.frame.verdict.beyond_classic))
            .cloned();
        if best.is_none() {
            (sources, best) = (recordings(copies.iter()), self.decode_sum(copies)?);
            is_sum = best.is_some();
        }
        let Some(copy) = best.as_ref().or(copies.iter().find(|copy| !copy.notes.is_faint)) else {
            return Ok(());
        };
        let (batch, first) = (&mut self.batch, &copies[0]);
        batch.hold(first.lock, &copy.frame, copy.notes);
        (batch.origin, batch.extent) = (self.origins[first.recording], Some(copy.extent));
        batch.sources = Some((sources, is_sum));
        batch.moments.extend(copy.moments);
        if !copy.frame.decoded.is_empty() {
            batch.gather_data();
        }
        self.outlet.release(&self.plan, batch, 0..1, release)
    }

    /// The totals of the frames. They say nothing of the input outside them.
    pub fn finish(self) -> Result<Summary> {
        self.outlet.finish(&self.plan, 0)
    }

    fn decode_sum(&mut self, copies: &[FrameCopy]) -> Result<Option<FrameCopy>> {
        let is_new = |&(index, copy): &(usize, &FrameCopy)| {
            copy.values.iter().any(|&value| value != 0)
                && !copies[..index].iter().any(|other| other.has_noise_of(copy))
        };
        let terms = Vec::from_iter(copies.iter().enumerate().filter(is_new).map(|(_, copy)| copy));
        if terms.len() < 2 {
            return Ok(None);
        }
        let (plan, sum) = (&self.plan, weighted_sum(self.plan.framing.signal(), &terms));
        let (air, mut found) = (Air::of_values(&sum, Inner::None), None);
        let mut keep = |batch: &Batch| {
            found = batch.is_good(0).then(|| FrameCopy::in_batch(&plan.framing, batch, 0, 0));
            Ok::<_, Error>(())
        };
        if let Some(reader) = &mut self.packets {
            reader.read(plan, air, 0..1, false)?;
            PacketQueue::new(plan).accept(plan, reader.readings.drain(..), i64::MAX, &mut keep)?;
        } else {
            let start = (plan.margin_bytes - plan.framing.lead_bytes()) as i64 * plan.byte;
            self.decoder.decode(
                plan,
                air,
                (Lock { start, ..Lock::default() }, 1),
                &mut self.batch,
            )?;
            keep(&self.batch)?;
        }
        // Two frames that are nearly alike could add up to some rows of each. Such a word contradicts both.
        let fits_a_copy = |found: &FrameCopy| {
            let sent =
                Sketch::of(&plan.framing, &copy::sent_parity(&plan.framing, &found.frame.decoded));
            let seen = terms
                .iter()
                .map(|copy| sent.compare(&Sketch::of(&plan.framing, &copy.parity), &plan.framing));
            let seen = Vec::from_iter(seen.filter(|likeness| likeness.is_clear()));
            seen.is_empty() || seen.iter().any(|likeness| !likeness.differs_in_a_row)
        };
        let mut found = found.filter(fits_a_copy);
        if let Some(found) = &mut found {
            found.frame.verdict.beyond_classic = true;
        }
        Ok(found)
    }
}

fn recordings<'a>(copies: impl Iterator<Item = &'a FrameCopy>) -> u32 {
    copies.fold(0, |set, copy| set | 1 << copy.recording)
}

/// Each copy counts by a / σ², which makes the sum a multiple of the logarithm of the odds.
fn weighted_sum(signal: Signal, copies: &[&FrameCopy]) -> Vec<i8> {
    const ROOT_MEAN_SQUARE: f32 = 36.0;
    let ratios = &RATIOS[usize::from(signal.inner != Inner::None)];
    let mut sum = vec![0.0_f32; copies[0].values.len()];
    for copy in copies {
        let weight =
            copy.moments.unwrap_or_else(|| Moments::of(&copy.values)).weight(ratios.clone()) as f32;
        let terms = || copy.values.iter().map(|&value| f32::from(value));
        // Under NRZ-M, each copy may have either sign.
        let is_opposite =
            signal.nrzm && sum.iter().zip(terms()).map(|(a, b)| a * b).sum::<f32>() < 0.0;
        let weight = if is_opposite { -weight } else { weight };
        sum.iter_mut().zip(terms()).for_each(|(sum, term)| *sum += weight * term);
    }
    let known = sum.iter().filter(|&&value| value != 0.0).count() as f32;
    let gain =
        ROOT_MEAN_SQUARE * (known / sum.iter().map(|value| value * value).sum::<f32>()).sqrt();
    sum.iter().map(|value| (gain * value).round().clamp(-127.0, 127.0) as i8).collect()
}
