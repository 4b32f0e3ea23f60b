//! What the second stage does for soft values, before the ordinary decoder and after it.

use super::marker::SoftMarker;
use super::reading::{Role, SoftFit, SoftPart};
use super::rivals::{Surroundings, margin_bytes};
use crate::decode::{Options, Rung, Strategy};
use crate::error::Result;
use crate::receive::Framing;
use crate::receive::batch::Batch;
use crate::receive::place::Trust;
use crate::receive::rivals::{Doubt, Probers, sequence};
use crate::soft::{HardDecisions, Moments, Observation, SoftDecoder};

pub struct SoftStage {
    framing: Framing,
    marker: SoftMarker,
    decisions: HardDecisions,
    /// Present only for the decoder `auto`.
    decoder: Option<SoftDecoder>,
    probers: Probers,
    /// The hard decisions on the batch's values.
    bytes: Vec<u8>,
}

impl SoftStage {
    pub fn new(framing: &Framing, options: Options) -> Result<Self> {
        let coding = framing.signal().coding();
        let usual_bytes = framing.code().frame_bytes() + 2 * margin_bytes(framing, true);
        Ok(Self {
            framing: framing.clone(),
            marker: SoftMarker::new(framing.marker(), coding),
            decisions: HardDecisions::new(coding, usual_bytes, options.backend)?,
            decoder: (options.strategy == Strategy::Auto)
                .then(|| framing.soft_decoder(options))
                .flatten(),
            probers: Probers::new(framing, options),
            bytes: Vec::new(),
        })
    }

    /// Fills the batch with the hard decisions on its frames, without the randomiser.
    pub fn decide(&mut self, batch: &mut Batch) {
        let SoftPart { readings, values, .. } = &mut batch.soft;
        let size = self.framing.signal().coding().values_per_byte();
        for reading in readings.iter_mut() {
            let margin = reading.margin * size;
            reading.moments = Moments::of_sample(
                &values[reading.values.start + margin..reading.values.end - margin],
            );
        }
        let blocks =
            readings.iter().map(|reading| (&values[reading.values.clone()], reading.moments));
        self.decisions.decide(blocks, &mut self.bytes);
        for reading in readings {
            let frame = batch.chunk.grow(self.framing.frame_bytes());
            let start = reading.values.start / size + reading.margin - self.framing.header();
            frame.copy_from_slice(&self.bytes[start..][..frame.len()]);
        }
        self.framing.frame_mask().apply(batch.chunk.bytes_mut());
    }

    /// Gives the frames that need it to the soft decoder.
    pub fn improve(&mut self, batch: &mut Batch) -> Result<()> {
        let Self { framing, marker, decoder: Some(decoder), bytes, .. } = self else {
            return Ok(());
        };
        let mut soft = std::mem::take(&mut batch.soft);
        for index in 0..batch.count() {
            if batch.places[index].trust != Trust::CutOff && batch.needs_soft_values(decoder, index)
            {
                let around = surroundings(framing, marker, &soft, bytes, index);
                // A marker helps only where it touches the codeword.
                let [own, next] = around.seen_markers();
                let touching = [own && framing.header() == 0, next && framing.trailer() == 0];
                let [before, after] =
                    touching.map(|helps| if helps { framing.marker() } else { &[] });
                let observation = Observation {
                    values: around.values,
                    margin: around.reading.margin,
                    before,
                    after,
                };
                batch.improve(decoder, index, observation)?;
                // A weak signal needs all its values for a good estimate.
                let moments = Moments::of(observation.inside(framing.signal().coding()));
                soft.readings[index].moments = moments;
            }
        }
        batch.soft = soft;
        Ok(())
    }

    /// Refuses the frames that an accident explains as well, and drops the readings that are no
    /// frames.
    pub fn judge(&mut self, batch: &mut Batch) -> Result<()> {
        for index in 0..batch.count() {
            if batch.is_good(index) {
                let (fit, doubt) = self.weigh(batch, index)?;
                // A frame that is refused for a slip still votes on the marker.
                if matches!(doubt, None | Some(Doubt::Slip)) {
                    batch.soft.readings[index].fit = fit;
                }
                if doubt.is_some() {
                    batch.refuse(index, doubt);
                }
            }
            let dropped = match batch.soft.readings[index].role {
                Role::Tentative if !batch.is_good(index) => index,
                Role::Certain | Role::Tentative => continue,
                Role::Alternative if !batch.is_good(index) => index,
                Role::Alternative if !batch.is_good(index - 1) => index - 1,
                Role::Alternative => {
                    if batch.codeword(index) != batch.codeword(index - 1) {
                        batch.refuse(index - 1, Some(Doubt::Slip));
                    }
                    index
                }
            };
            batch.soft.readings[dropped].is_dropped = true;
        }
        Ok(())
    }

    fn weigh(&mut self, batch: &Batch, index: usize) -> Result<(SoftFit, Option<Doubt>)> {
        let around = surroundings(&self.framing, &self.marker, &batch.soft, &self.bytes, index);
        let (frame, report) = (batch.codeword(index), batch.report(index));
        // A stray randomiser passes for bad columns, but never for noise that the values show.
        let is_by_columns = report.beyond_classic()
            && !matches!(report.rung(), Some(Rung::Pinning | Rung::Erasures | Rung::Search));
        if is_by_columns
            && sequence::has_stray_sequence(self.probers.rows()?, &around.excerpt(), 0)?
                == Some(true)
        {
            return Ok((SoftFit::Silent, Some(Doubt::Randomizer)));
        }
        let fit = if batch.notes[index].is_blank { SoftFit::Silent } else { around.fit(frame) };
        Ok((fit, around.find_rival(frame, &mut self.probers)?))
    }
}

fn surroundings<'a>(
    framing: &'a Framing,
    marker: &'a SoftMarker,
    soft: &'a SoftPart,
    bytes: &'a [u8],
    index: usize,
) -> Surroundings<'a> {
    let (reading, size) = (&soft.readings[index], framing.signal().coding().values_per_byte());
    let bytes = &bytes[reading.values.start / size..reading.values.end / size];
    Surroundings { framing, marker, reading, values: &soft.values[reading.values.clone()], bytes }
}
