//! The second stage: decoding a batch, and judging each frame by itself.

use super::batch::{Batch, FrameNotes};
use super::judge::judge;
use super::place::Trust;
use super::randomizer::is_short_sequence_or_inverse;
use super::rivals::{Probers, scatter};
use super::soft::SoftStage;
use super::unmarked::{Clue, ClueReader, is_plainly_in_step};
use super::{Erasures, Framing, Randomizer};
use crate::decode::{Decoder, Options, Status, Strategy};
use crate::error::Result;

pub struct BatchDecoder {
    framing: Framing,
    erasures: Erasures,
    decoder: Decoder,
    /// The decoder `joint` never tries single rows. For that one, these decoders check its answers
    /// row by row.
    second_opinion: Option<Probers>,
    /// Present for frames without markers.
    clue_reader: Option<ClueReader>,
    /// Present if the frames come as soft values.
    soft: Option<Box<SoftStage>>,
    /// Whether each batch's data is gathered in one piece.
    gathers_data: bool,
    /// The batch's codewords end to end, if uncoded bytes lie between them.
    codewords: Vec<u8>,
}

impl BatchDecoder {
    pub fn new(
        framing: &Framing,
        options: Options,
        erasures: &Erasures,
        gathers_data: bool,
    ) -> Result<Self> {
        Ok(Self {
            framing: framing.clone(),
            erasures: framing.erasures_in_bytes(erasures),
            decoder: Decoder::with_options(framing.code(), options)?,
            second_opinion: (options.strategy == Strategy::Joint)
                .then(|| Probers::new(framing, options)),
            clue_reader: framing.needs_rhythm().then(|| ClueReader::new(framing)),
            soft: framing
                .has_soft_markers()
                .then(|| SoftStage::new(framing, options).map(Box::new))
                .transpose()?,
            gathers_data,
            codewords: Vec::new(),
        })
    }

    pub fn decode(&mut self, batch: &mut Batch) -> Result<()> {
        if batch.is_fragment {
            return Ok(());
        }
        match &mut self.soft {
            Some(soft) => soft.decide(batch),
            None => self.prepare(batch)?,
        }
        self.correct(batch)?;
        batch.notes.resize(
            batch.reports.len(),
            FrameNotes { clue: Clue::InStep, ..FrameNotes::default() },
        );

        refuse_doubted_places(batch);
        self.refuse_scattered(batch)?;
        if let Some(soft) = &mut self.soft {
            soft.improve(batch)?;
        }
        let unusual = self.unusual_frames(batch);
        judge(&self.framing, batch, &unusual);
        if let Some(soft) = &mut self.soft {
            soft.judge(batch)?;
        }
        if let Some(reader) = &self.clue_reader {
            reader.read_some(batch, &unusual);
        }
        if self.gathers_data {
            batch.gather_data();
        }
        Ok(())
    }

    fn correct(&mut self, batch: &mut Batch) -> Result<()> {
        let (uncoded, size) = (batch.uncoded, batch.frame_bytes());
        let Batch { chunk, erased, reports, originals, code, .. } = batch;
        if uncoded.bytes() == 0 {
            return self.decoder.decode_keeping(chunk.bytes_mut(), erased, reports, originals);
        }
        self.codewords.clear();
        for frame in chunk.bytes().chunks(size) {
            self.codewords.extend_from_slice(&frame[uncoded.codeword_in(frame.len())]);
        }
        self.decoder.decode_keeping(&mut self.codewords, erased, reports, originals)?;
        let frames =
            chunk.bytes_mut().chunks_mut(size).zip(self.codewords.chunks(code.frame_bytes()));
        for ((frame, codeword), report) in frames.zip(reports.iter()) {
            if report.symbols_corrected() > 0 {
                frame[uncoded.header..][..codeword.len()].copy_from_slice(codeword);
            }
        }
        Ok(())
    }

    /// Removes the randomiser if it is still there, checks the symbols, and marks the erasures.
    fn prepare(&self, batch: &mut Batch) -> Result<()> {
        let (code, start) = (self.framing.code(), batch.chunk.offset);
        if batch.places.is_empty() {
            self.framing.frame_mask().apply(batch.chunk.bytes_mut());
        }
        if code.symbols_fill_bytes() && self.erasures.is_empty() {
            return Ok(());
        }
        if batch.places.is_empty() && batch.uncoded.bytes() == 0 {
            batch.mark_erasures(&self.erasures, 8 * start as i64, 0..batch.chunk.bytes().len());
            return code.check_symbols(batch.chunk.bytes(), start);
        }
        let count = batch.chunk.bytes().len().div_ceil(batch.frame_bytes());
        (0..count).try_for_each(|index| self.prepare_frame(batch, index))
    }

    fn prepare_frame(&self, batch: &mut Batch, index: usize) -> Result<()> {
        let (code, marker) = (self.framing.code(), self.framing.marker());
        let (place, bytes) = (batch.place(index), batch.codeword_range(index));
        let header = bytes.start - index * batch.frame_bytes();
        let first_bit = place.bit + 8 * (marker.len() + header) as u64;
        let codeword = &mut batch.chunk.bytes_mut()[bytes.clone()];
        // A frame whose marker is destroyed, or whose place is in doubt, may hold anything. So may
        // one without a marker, where a slip can bring uncoded bytes into it.
        let expected = if marker.is_empty() { Trust::InRhythm } else { Trust::Marked };
        if place.trust != expected || (self.framing.needs_rhythm() && batch.uncoded.bytes() > 0) {
            code.confine_symbols(codeword);
        }
        code.check_symbols(codeword, first_bit / 8)?;
        if !self.erasures.is_empty() {
            let at = (place.slip.at as usize).saturating_sub(header).min(bytes.len());
            let after_slip = first_bit as i64 + 8 * (at as i64 + i64::from(place.slip.shift));
            let start = index * code.frame_bytes();
            batch.mark_erasures(&self.erasures, first_bit as i64, start..start + at);
            batch.mark_erasures(&self.erasures, after_slip, start + at..start + bytes.len());
        }
        Ok(())
    }

    fn refuse_scattered(&mut self, batch: &mut Batch) -> Result<()> {
        let Some(probers) = &mut self.second_opinion else { return Ok(()) };
        for index in 0..batch.count() {
            let (report, answer) = (batch.report(index), batch.answer(index));
            if report.beyond_classic()
                && !batch.has_erasures(index)
                && scatter::has_rival_row(probers.rows()?, &self.framing, report, answer)?
            {
                batch.refuse(index, None);
            }
        }
        Ok(())
    }

    /// The frames that need a closer look. A frame does if its corrections are not ordinary, if it
    /// begins as a dropout or the randomiser's sequence would, or if it has no marker and might be
    /// out of step.
    fn unusual_frames(&self, batch: &Batch) -> Vec<usize> {
        let (framing, code) = (&self.framing, self.framing.code());
        let column = code.column_bytes();
        let step_of_mask = framing.mask_at(0) ^ framing.mask_at(column);
        let has_sequence = framing.randomizer() == Randomizer::Ccsds;
        let (is_placed, parity_is_first) = (!framing.needs_rhythm(), code.is_reversed());
        let begins_plainly = |frame: &[u8]| {
            frame.get(column).is_some_and(|byte| byte ^ frame[0] != step_of_mask)
                && !(has_sequence && is_short_sequence_or_inverse(&frame[..2]))
        };
        let codewords = batch.chunk.bytes().chunks(batch.frame_bytes());
        let codewords = codewords.map(|frame| &frame[batch.uncoded.codeword_in(frame.len())]);
        let frames = batch.reports.iter().zip(codewords);
        let (mut unusual, mut plain_before): (_, &[u8]) = (Vec::new(), &[]);
        for (index, (report, frame)) in frames.enumerate() {
            let is_ordinary = match report.status() {
                Status::Clean => true,
                Status::Corrected => self.has_ordinary_corrections(batch, index),
                Status::Failed => false,
            };
            let is_plain = is_ordinary && begins_plainly(frame);
            if !(is_plain
                && (is_placed || is_plainly_in_step(frame, plain_before, parity_is_first)))
            {
                unusual.push(index);
            }
            plain_before = if is_plain { frame } else { &[] };
        }
        unusual
    }

    /// Whether a corrected frame says as much as a clean one does: its answer is classic,
    /// convincing and leaves the ends alone, where slips and flips would show.
    fn has_ordinary_corrections(&self, batch: &Batch, index: usize) -> bool {
        !batch.report(index).beyond_classic()
            && !batch.answer(index).changes_an_end()
            && self.clue_reader.as_ref().is_none_or(|reader| reader.is_convincing((batch, index)))
    }
}

fn refuse_doubted_places(batch: &mut Batch) {
    for index in 0..batch.places.len() {
        match batch.places[index].trust {
            Trust::Doubtful(doubt) => batch.refuse(index, Some(doubt)),
            Trust::CutOff => batch.refuse(index, None),
            _ => (),
        }
    }
}
