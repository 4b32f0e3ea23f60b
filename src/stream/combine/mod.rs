//! Decoding several recordings of one transmission together.
//!
//! Each recording is decoded alone, and its frames go to a temporary file, the [`spool`]. Then
//! [`align`] matches the frames of one recording after another with those found so far. At last each
//! frame is released once. So the memory does not grow with the recordings.

mod align;
mod spool;

use std::io::BufWriter;

use align::Alignment;
use spool::{Entry, Sequence, Spool};

use super::decode::{Observer, release_to};
use super::emit::Emitter;
use super::{DecodeJob, Endpoint, Reader, Source, StreamError, Writer};
use crate::error::{Error, in_range};
use crate::receive::combine::{Combiner, FrameCopy};
use crate::receive::{Erasures, FrameRun, Framing, Summary, Wishes};

const MOST_RECORDINGS: usize = 16;

/// A further recording.
pub struct Recording<'a> {
    pub framing: Framing,
    pub input: Endpoint<Reader<'a>>,
}

/// Why a recording, which has this index among all, adds little or nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remark {
    HasNoFrames(usize),
    /// It has no frame in common with the others, and is left out.
    IsUnrelated(usize),
    /// It has the very noise of another.
    IsCopy(usize),
}

impl DecodeJob {
    /// As [`DecodeJob::run`], with the frames of other recordings too. The erasures are the input's.
    pub fn combine(
        &self,
        input: Endpoint<Reader<'_>>,
        others: Vec<Recording<'_>>,
        output: Endpoint<Writer<'_>>,
        observer: Option<&mut Observer<'_>>,
    ) -> Result<(Summary, Vec<Remark>), StreamError> {
        in_range("the number of recordings", 1 + others.len(), 1..=MOST_RECORDINGS)?;
        if self.framing.marker().is_empty() || self.framing.is_aligned() {
            return Err(Error::Conflict("--combine", "--aligned, or frames without --sync").into());
        }
        let (format, mut spool) = (input.format, Spool::new()?);
        let (first, stages, own) = self.record(&self.framing, input, 0, &mut spool)?;
        let (mut sequences, mut all_stages) = (vec![first], vec![stages]);
        for (index, Recording { framing, input }) in (1..).zip(others) {
            let recorded = self.record(&framing, input, index, &mut spool);
            let (sequence, stages, _) =
                recorded.map_err(|error| StreamError::Recording(index, error.into()))?;
            sequences.push(sequence);
            all_stages.push(stages);
        }
        let mut combiner = Combiner::new(&all_stages, self.options)?;
        let (mut all, remarks) = align_all(sequences, &mut spool, &all_stages[0])?;

        let mut buffered = BufWriter::new(output.file);
        let output = Endpoint::new(&mut buffered as Writer<'_>, output.format);
        let mut emitter = Emitter::new(self.emit, self.on_failure, &all_stages[0], format, output)?;
        let mut observer = observer;
        for index in 0..all.len() {
            let copies = spool.copies(&all.get(index)?)?;
            combiner.release(&copies, &mut |run: FrameRun<'_>| {
                release_to(&mut emitter, &mut observer, &run)
            })?;
        }
        emitter.finish()?;
        let mut summary = combiner.finish()?;
        (summary.bytes, summary.skipped_bits) = (own.bytes, own.skipped_bits);
        Ok((self.with_frames(summary)?, remarks))
    }

    /// Decodes one recording into the spool. Returns the framing of its stages, too.
    fn record(
        &self,
        framing: &Framing,
        input: Endpoint<Reader<'_>>,
        recording: usize,
        spool: &mut Spool,
    ) -> Result<(Sequence, Framing, Summary), StreamError> {
        let (source, stages) = Source::of_frames(input, framing)?;
        crate::soft::check_code(stages.code())?;
        let erasures = if recording == 0 { self.erasures.clone() } else { Erasures::default() };
        let (mut sequence, wishes) =
            (Sequence::new()?, Wishes { keeps_values: true, ..Wishes::default() });
        let summary = self.receive(source, &stages, (&erasures, wishes), &mut |run| {
            for frame in run.iter().flat_map(FrameRun::iter) {
                let copy = FrameCopy::of(&stages, frame, recording);
                sequence.push(&Entry::new(&stages, &copy, spool.add(&copy)?))?;
            }
            Ok(())
        })?;
        Ok((sequence, stages, summary))
    }
}

/// A recording may overlap only a later one, so those that match nothing are tried again.
fn align_all(
    sequences: Vec<Sequence>,
    spool: &mut Spool,
    stages: &Framing,
) -> Result<(Sequence, Vec<Remark>), StreamError> {
    let (mut waiting, empty): (Vec<_>, Vec<_>) =
        sequences.into_iter().enumerate().partition(|(_, sequence)| sequence.len() > 0);
    let mut remarks = Vec::from_iter(empty.iter().map(|&(index, _)| Remark::HasNoFrames(index)));
    // Noise has faint packets, so the first recording with others sets the clock.
    let first = waiting.iter().position(|(_, sequence)| sequence.has_clear_frames).unwrap_or(0);
    let mut all = if waiting.is_empty() { Sequence::new()? } else { waiting.remove(first).1 };
    let mut next = 0;
    while let Some((index, sequence)) = waiting.get_mut(next) {
        let Some((merged, is_copy)) = Alignment::of([&mut all, sequence], spool, stages)? else {
            next += 1;
            continue;
        };
        remarks.extend(is_copy.then_some(Remark::IsCopy(*index)));
        waiting.remove(next);
        (all, next) = (merged, 0);
    }
    remarks.extend(waiting.iter().map(|&(index, _)| Remark::IsUnrelated(index)));
    Ok((all, remarks))
}
