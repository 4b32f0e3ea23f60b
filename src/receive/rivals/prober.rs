//! A *probe* decodes a copy of the input at some place, to see what a frame there would give.

use bitvec::prelude::*;

use super::slip::BITS_WITHOUT_FOLLOWER;
use super::{Alignment, InputExcerpt, Noise, Ring, RowProber};
use crate::decode::{Decoder, Options, Status, Strategy};
use crate::error::Result;
use crate::receive::Framing;
use crate::receive::place::Slip;

/// A codeword as it would be on the air.
pub struct Codeword {
    pub bytes: Vec<u8>,
    /// If false, the word was worked out from a shifted copy, and the decoder does not find it at
    /// its own place.
    pub decodes: bool,
}

pub struct Prober {
    framing: Framing,
    decoder: Decoder,
    erased: BitVec,
}

impl Prober {
    fn new(framing: &Framing, options: Options) -> Result<Self> {
        let decoder = Decoder::with_options(framing.code(), options)?;
        Ok(Self { framing: framing.clone(), decoder, erased: BitVec::new() })
    }

    /// Decodes the whole frame that begins at `start`.
    pub fn decode(&mut self, excerpt: &InputExcerpt, start: i64) -> Result<Option<Codeword>> {
        self.decode_with(excerpt, start, Slip::default(), self.framing.code().frame_bytes())
    }

    /// Decodes the frame of `length` bytes that begins at `start` and has this slip.
    pub fn decode_with(
        &mut self,
        excerpt: &InputExcerpt,
        start: i64,
        slip: Slip,
        length: usize,
    ) -> Result<Option<Codeword>> {
        if length == 0 {
            return Ok(None);
        }
        let mut bytes = vec![0; length];
        excerpt.copy_frame(start, slip, &mut bytes);
        self.erased.clear();
        if excerpt.has_erasures() {
            let is_erased = |index: usize| {
                let shift = if index < slip.at as usize { 0 } else { slip.shift.into() };
                excerpt.is_erased(start + index as i64 + shift)
            };
            let size = self.framing.code().symbol_bytes();
            let symbols = (0..length / size).map(|symbol| symbol * size..(symbol + 1) * size);
            self.erased.extend(symbols.map(|mut bytes| bytes.any(is_erased)));
        }
        let status = self.correct(&mut bytes)?;
        Ok((status != Status::Failed).then_some(Codeword { bytes, decodes: true }))
    }

    /// What `word` would be if it began `shift` bytes later, and that is a codeword too.
    pub fn rotate(&mut self, word: &[u8], shift: i64) -> Result<Option<Codeword>> {
        let bytes = Ring::new(&self.framing, word).window(shift..shift + word.len() as i64);
        self.erased.clear();
        let status = self.correct(&mut bytes.clone())?;
        Ok((status == Status::Clean).then_some(Codeword { bytes, decodes: false }))
    }

    /// Whether the bytes of a frame that nothing follows show a slip near its start, so that `word`
    /// may be a shifted copy of what was sent. `bits_against` is any evidence from what follows the
    /// frame that there was no slip.
    pub fn may_hide_slip(
        &mut self,
        excerpt: &InputExcerpt,
        start: i64,
        word: &[u8],
        bits_against: i64,
    ) -> Result<bool> {
        let noise = Noise::estimate(&self.framing, excerpt, [(start, word)]);
        let alignment = Alignment::new(&noise, excerpt, start, word);
        let slips =
            [alignment.clone(), alignment.with_uniform_noise()].map(|model| model.hidden_slip());
        for slip in slips.into_iter().flatten() {
            if slip.gain >= BITS_WITHOUT_FOLLOWER + bits_against
                && self.rotate(word, slip.by)?.is_some_and(|rival| rival.bytes != word)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn correct(&mut self, frame: &mut [u8]) -> Result<Status> {
        self.framing.randomize(frame);
        self.framing.code().confine_symbols(frame);
        let report = self.decoder.decode_masked(frame, &self.erased)?.get(0);
        self.framing.randomize(frame);
        Ok(report.map_or(Status::Failed, |report| report.status()))
    }
}

/// Decoders for trial runs. Their tables take a while to build, so each is made when first needed.
pub struct Probers {
    framing: Framing,
    options: Options,
    frames: Option<Box<Prober>>,
    classic: Option<Box<Prober>>,
    rows: Option<Box<RowProber>>,
}

impl Probers {
    pub fn new(framing: &Framing, options: Options) -> Self {
        Self { framing: framing.clone(), options, frames: None, classic: None, rows: None }
    }

    /// Decodes frames as the receiver does.
    pub fn frames(&mut self) -> Result<&mut Prober> {
        get_or_make(&mut self.frames, || Prober::new(&self.framing, self.options))
    }

    /// Decodes frames row by row, and so gives up sooner.
    pub fn classic(&mut self) -> Result<&mut Prober> {
        let options = self.options.strategy(Strategy::Rows);
        get_or_make(&mut self.classic, || Prober::new(&self.framing, options))
    }

    pub fn rows(&mut self) -> Result<&mut RowProber> {
        get_or_make(&mut self.rows, || RowProber::new(&self.framing, self.options))
    }
}

fn get_or_make<T>(slot: &mut Option<Box<T>>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    Ok(match slot {
        Some(made) => made,
        None => slot.insert(Box::new(make()?)),
    })
}
