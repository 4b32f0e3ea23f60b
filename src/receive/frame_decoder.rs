//! Cutting frames out of what was received, and decoding them. Each frame's result depends only on
//! the input around it, so any stage may decode it, and all get the same.

use std::borrow::Cow;
use std::ops::Range;

use super::Doubt;
use super::air::Air;
use super::batch::{Batch, Notes};
use super::guards;
use super::lock::Lock;
use super::plan::{Placement, Plan};
use super::row_prober::RowProber;
use super::soft_frames::{SoftFrames, is_dropout_at};
use crate::decode::{Decoder, Options, Status, Strategy};
use crate::error::Result;

pub struct FrameDecoder {
    decoder: Decoder,
    /// Present if the decoder may fail on a frame that the classic one corrects.
    classic: Option<Box<Decoder>>,
    soft: Option<Box<SoftFrames>>,
    rows: Option<Box<RowProber>>,
    /// The same with the classic decoder. It is made when first needed.
    twin: Option<Box<Self>>,
    /// The batch's codewords end to end, if uncoded bytes lie between them.
    codewords: Vec<u8>,
}

impl FrameDecoder {
    pub fn new(plan: &Plan) -> Result<Self> {
        Self::with_strategy(plan, plan.options.strategy)
    }

    fn with_strategy(plan: &Plan, strategy: Strategy) -> Result<Self> {
        let (code, options) = (plan.code(), plan.options.strategy(strategy));
        let is_limited = options.strategy == Strategy::Joint || options.max_errors < code.n();
        let rows = Options::default().backend(options.backend).strategy(Strategy::Rows);
        Ok(Self {
            decoder: Decoder::with_options(code, options)?,
            classic: is_limited
                .then(|| Decoder::with_options(code, rows).map(Box::new))
                .transpose()?,
            soft: plan.is_soft.then(|| SoftFrames::new(plan).map(Box::new)).transpose()?,
            rows: None,
            twin: None,
            codewords: Vec::new(),
        })
    }

    pub fn rows(&mut self, plan: &Plan) -> Result<&mut RowProber> {
        RowProber::in_slot(&mut self.rows, plan)
    }

    /// The likeliest values of `count` bytes from a lock's start on, as they were on the air.
    pub fn read<'a>(
        &mut self,
        plan: &Plan,
        air: Air<'a>,
        lock: Lock,
        count: usize,
    ) -> Cow<'a, [u8]> {
        let coding = plan.framing.signal().coding();
        if coding.is_convolutional && lock.orientation.is_inverted() {
            // The Viterbi decoder's ties must not favour either polarity.
            let inversion = if coding.nrzm { 0 } else { 0xff };
            let upright = self.read(plan, air, lock.opposite(), count);
            return upright.iter().map(|byte| byte ^ inversion).collect();
        }
        match &mut self.soft {
            Some(soft) if coding.is_convolutional => soft.read(plan, air, lock, count).into(),
            _ => air.bits(lock, count, coding.nrzm),
        }
    }

    /// Fills the batch with the frames of `count` whole records, from `first` on.
    pub fn decode(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        (first, count): (Lock, usize),
        batch: &mut Batch,
    ) -> Result<()> {
        batch.clear(first);
        if count == 0 {
            return Ok(());
        }
        match &mut self.soft {
            Some(soft) => soft.decide(plan, air, count, batch),
            None => cut_bits(plan, air, count, batch),
        }
        self.decode_cut(plan, air.start()..air.end(), batch)
    }

    /// This decoder, or if `is_classic` its twin with the classic decoder, which fails far sooner.
    /// The decoder `joint` has no twin, since a rival must not decode where the believed lock may not.
    pub fn or_classic(&mut self, plan: &Plan, is_classic: bool) -> Result<&mut Self> {
        if !is_classic || matches!(plan.options.strategy, Strategy::Rows | Strategy::Joint) {
            return Ok(self);
        }
        Ok(match &mut self.twin {
            Some(twin) => twin,
            slot => slot.insert(Box::new(Self::with_strategy(plan, Strategy::Rows)?)),
        })
    }

    /// The frame of one record, without the soft steps.
    pub fn decode_hard(&mut self, plan: &Plan, air: Air<'_>, lock: Lock) -> Result<Batch> {
        let mut batch = self.decode_short(plan, air, lock, plan.framing.frame_bytes())?;
        if plan.is_soft && batch.is_good(0) && is_dropout_at(plan, air, lock, batch.codeword(0)) {
            batch.refuse(0, Some(Doubt::Dropout));
        }
        Ok(batch)
    }

    /// The frame that is left between a lock and the end of the input, if any bytes are.
    pub fn decode_tail(&mut self, plan: &Plan, air: Air<'_>, lock: Lock) -> Result<Option<Batch>> {
        let bytes = (air.end() - lock.start) / plan.byte - plan.framing.marker().len() as i64;
        if bytes <= 0 {
            return Ok(None);
        }
        let mut tail = self.decode_short(plan, air, lock, bytes as usize)?;
        tail.notes[0].is_cut_off = plan.code().missing_symbols(tail.codeword(0).len()).is_none();
        Ok(Some(tail))
    }

    /// A frame that has only `bytes` after its marker.
    pub fn decode_short(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        lock: Lock,
        bytes: usize,
    ) -> Result<Batch> {
        let marker = plan.framing.marker().len() as i64 * plan.byte;
        let frame = self.read(plan, air, lock.moved(marker), bytes);
        let first = plan.framing.uncoded().codeword_in(bytes).start as i64;
        let start = lock.start + marker + first * plan.byte;
        let erased = plan.unknown_bytes(air.start()..air.end(), start, bytes - first as usize);
        self.decode_bytes(plan, air, lock, &frame, erased.map(|bytes| (0, bytes)))
    }

    /// Decodes frames that were put together by hand, from their bytes on the air. `erased` has the
    /// index of a frame with each range of its codeword.
    pub fn decode_bytes(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        lock: Lock,
        frames: &[u8],
        erased: impl Iterator<Item = (usize, Range<usize>)>,
    ) -> Result<Batch> {
        let mut batch = Batch::new(plan);
        batch.clear(lock);
        batch.chunk.extend(frames);
        plan.framing.frame_mask().apply(batch.chunk.bytes_mut());
        erased.for_each(|(index, bytes)| batch.erase(index, bytes));
        self.correct(plan, &mut batch)?;
        if plan.is_soft {
            batch.moments.resize(batch.count(), SoftFrames::moments(plan, air, lock));
        }
        self.finish(plan, &mut batch)?;
        Ok(batch)
    }

    /// Decodes the whole frames that the batch holds without their randomiser. They were cut from
    /// an input that is known at the positions `held`.
    pub fn decode_cut(&mut self, plan: &Plan, held: Range<i64>, batch: &mut Batch) -> Result<()> {
        let count = batch.chunk.bytes().len() / batch.frame_bytes();
        let is_all_held = held.start <= batch.first.start && batch.lock(count).start <= held.end;
        if !(plan.is_soft || (plan.erasures.is_empty() && is_all_held)) {
            for index in 0..count {
                let start = plan.codeword_of(batch.lock(index)).start;
                let unknown = plan.unknown_bytes(held.clone(), start, plan.code().frame_bytes());
                unknown.for_each(|bytes| batch.erase(index, bytes));
            }
        }
        self.correct(plan, batch)?;
        if let Some(soft) = &mut self.soft {
            soft.improve(plan, batch)?;
        }
        self.finish(plan, batch)
    }

    fn correct(&mut self, plan: &Plan, batch: &mut Batch) -> Result<()> {
        let (uncoded, size) = (batch.uncoded, batch.frame_bytes());
        batch.notes.resize(batch.chunk.bytes().len().div_ceil(size), Notes::default());
        check_symbols(plan, batch)?;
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

    fn finish(&mut self, plan: &Plan, batch: &mut Batch) -> Result<()> {
        self.ask_classic(batch)?;
        if plan.is_guarded {
            guards::inspect(plan, batch, &mut self.rows)?;
        }
        if plan.gathers_data {
            batch.gather_data();
        }
        Ok(())
    }

    /// Notes the failed frames that the classic decoder would have passed.
    fn ask_classic(&mut self, batch: &mut Batch) -> Result<()> {
        let Some(classic) = &mut self.classic else { return Ok(()) };
        let failed: Vec<usize> =
            (0..batch.count()).filter(|&index| !batch.is_good(index)).collect();
        let (symbols, mut erased) = (batch.code.frame_symbols(), bitvec::vec::BitVec::new());
        self.codewords.clear();
        for &index in &failed {
            self.codewords.extend_from_slice(batch.answer(index).received);
            erased
                .extend_from_bitslice(batch.erased.chunks(symbols).nth(index).unwrap_or_default());
        }
        for (index, report) in
            failed.into_iter().zip(classic.decode_masked(&mut self.codewords, &erased)?.iter())
        {
            batch.notes[index].passes_classic = report.status() != Status::Failed;
        }
        Ok(())
    }
}

/// Copies the frames of a hard signal into the batch, without their markers and their randomiser.
fn cut_bits(plan: &Plan, air: Air<'_>, count: usize, batch: &mut Batch) {
    let (framing, size) = (&plan.framing, batch.frame_bytes());
    let (record, first) =
        (framing.record_bytes(), batch.first.moved(8 * framing.marker().len() as i64));
    let bytes = air.bits(first, (count - 1) * record + size, false);
    framing.frame_mask().copy_applying(&bytes, record, batch.chunk.grow(count * size));
}

/// A symbol outside the field is an error in the input. Where a slip may have caused it and the lock
/// is still to be confirmed, it is only confined to the field, and noted.
fn check_symbols(plan: &Plan, batch: &mut Batch) -> Result<()> {
    let code = plan.code();
    let offset = |batch: &Batch, index| plan.stored_byte(plan.codeword_of(batch.lock(index)).start);
    if !plan.confines_symbols() {
        return code.check_symbols(batch.chunk.bytes(), offset(batch, 0));
    }
    for index in 0..batch.count() {
        if let Err(error) = code.check_symbols(batch.codeword(index), offset(batch, index)) {
            if plan.placement != Placement::Tracked {
                return Err(error);
            }
            let bytes = batch.codeword_range(index);
            code.confine_symbols(&mut batch.chunk.bytes_mut()[bytes]);
            batch.notes[index].was_confined = true;
        }
    }
    Ok(())
}
