//! Soft decoding for frames that were found by the signs of their values alone.

use std::ops::Range;

use super::orientation::Orientation;
use super::reading::{Reading, SoftFit};
use super::rivals::fit;
use super::signs::RecentValues;
use crate::decode::{Options, Strategy};
use crate::error::Result;
use crate::receive::batch::Batch;
use crate::receive::place::{Place, Trust};
use crate::receive::rivals::flip::{self, Runs};
use crate::receive::rivals::{Doubt, InputExcerpt, Probers};
use crate::receive::{Framing, judge};
use crate::soft::{Moments, Nrzm, Observation, SoftDecoder, slice};

pub struct SecondTry {
    framing: Framing,
    /// Present only for the decoder `auto`.
    decoder: Option<SoftDecoder>,
    probers: Probers,
    recent_values: RecentValues,
    /// A copy of the frames that are released next.
    batch: Batch,
    /// The last frame, if it was good.
    last_good: Option<Place>,
}

impl SecondTry {
    pub fn new(framing: &Framing, options: Options) -> Self {
        Self {
            framing: framing.clone(),
            decoder: (options.strategy == Strategy::Auto)
                .then(|| framing.soft_decoder(options))
                .flatten(),
            probers: Probers::new(framing, options),
            recent_values: RecentValues::default(),
            batch: Batch::new(framing),
            last_good: None,
        }
    }

    /// Takes over the values that came with a batch.
    pub fn take_recent_values(&mut self, batch: &mut Batch) {
        self.recent_values = std::mem::take(&mut batch.soft.recent_values);
    }

    /// A copy of some frames whose places are settled, with those decoded that now can be.
    pub fn revise(&mut self, batch: &Batch, frames: Range<usize>) -> Result<&Batch> {
        self.batch.copy_from(batch, frames);
        let mut has_changed = false;
        for index in 0..self.batch.count() {
            let place = self.batch.place(index);
            let start = (place.bit + 8 * self.framing.lead_bytes() as u64) as i64;
            let moments = Moments::of(
                &self.recent_values.get(start..start + 8 * self.batch.codeword(index).len() as i64),
            );
            let orientation =
                Orientation { inverted: [place.inverted; 2], ..Orientation::default() };
            self.batch.soft.readings.push(Reading { orientation, moments, ..Reading::default() });
            if self.is_worth_trying(index) {
                self.try_again(index, start)?;
                has_changed = true;
            }
            self.last_good = self.batch.is_good(index).then_some(place);
        }
        if has_changed {
            self.batch.gather_data_again();
        }
        Ok(&self.batch)
    }

    fn is_worth_trying(&self, index: usize) -> bool {
        let (batch, place) = (&self.batch, self.batch.place(index));
        matches!(place.trust, Trust::Marked | Trust::InRhythm)
            && place.slip.shift == 0
            && !(place.inverted && self.framing.signal().nrzm)
            && batch.notes[index].doubt.is_none()
            && batch.codeword(index).len() == self.framing.code().frame_bytes()
            && self.decoder.as_ref().is_some_and(|decoder| batch.needs_soft_values(decoder, index))
    }

    /// Decodes a frame from its soft values, of which the first is at `start`.
    fn try_again(&mut self, index: usize, start: i64) -> Result<()> {
        // The bytes further on need not have arrived, and the result must not depend on that.
        const MARGIN: usize = 1;
        let (place, length) = (self.batch.place(index), self.framing.code().frame_bytes());
        let mut values =
            self.recent_values.get(start - 8 * MARGIN as i64..start + 8 * length as i64);
        values.resize(8 * (length + 2 * MARGIN), 0);
        if place.inverted {
            values.iter_mut().for_each(|value| *value = -*value);
        }
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        let before = self.batch.codeword(index).to_vec();
        let observation = Observation { values: &values, margin: MARGIN, before: &[], after: &[] };
        self.batch.improve(decoder, index, observation)?;
        if self.batch.is_good(index) && self.batch.codeword(index) != before {
            judge::judge(&self.framing, &mut self.batch, &[index]);
            if let Some(doubt) = self.find_rival(index, start)? {
                self.batch.refuse(index, Some(doubt));
            }
        }
        Ok(())
    }

    /// The stages for bytes test only the frames that they decode themselves. So a frame that
    /// decodes here must beat its rivals without help from its neighbours.
    fn find_rival(&mut self, index: usize, start: i64) -> Result<Option<Doubt>> {
        if !self.batch.is_good(index) {
            return Ok(None);
        }
        let (place, answer) = (self.batch.place(index), self.batch.answer(index));
        let length = answer.decoded.len();
        let mut bytes: Vec<u8> =
            slice(&self.recent_values.get(start - 16..start + 8 * (length as i64 + 1))).collect();
        if self.framing.signal().nrzm {
            Nrzm::default().decode(&mut bytes);
        }
        if place.inverted {
            bytes.iter_mut().for_each(|byte| *byte = !*byte);
        }
        let excerpt = InputExcerpt::new(-2, bytes);
        let mut word = answer.decoded.to_vec();
        self.framing.randomize(&mut word);

        let record_bits = 8 * self.framing.record_bytes() as u64;
        let follows_good = self.last_good.is_some_and(|last| {
            last.end(record_bits) == place.bit && last.inverted == place.inverted
        });
        let is_misplaced = match fit(length, |at| excerpt.get(at), |at| word[at]) {
            SoftFit::Displaced => true,
            SoftFit::Blurred => !follows_good,
            SoftFit::Exact | SoftFit::Silent => false,
        };
        if is_misplaced || self.probers.frames()?.may_hide_slip(&excerpt, 0, &word, 0)? {
            return Ok(Some(Doubt::Slip));
        }
        let runs = Runs::of(answer);
        Ok(flip::judge_without_follower(runs)
            .err()
            .filter(|_| flip::is_possible(self.framing.code())))
    }
}
