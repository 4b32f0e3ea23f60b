//! The three stages, wired once for the [`Receiver`](super::Receiver) and for streams.
//!
//! 1. The [`Inlet`] reads the input through the front stages, and cuts it into pieces.
//! 2. A [`Worker`] decodes the frames of a piece, in the lock that the inlet has guessed.
//! 3. The [`Sequencer`] takes the pieces in order, and releases each frame once its place is certain.
//!
//! Only the second is costly. It needs no piece but its own, so several threads can run it.

use std::sync::{Arc, Mutex, PoisonError};

use super::batch::Batch;
use super::chunk::Supply;
use super::cutter::{Cutter, Piece};
use super::frame_decoder::FrameDecoder;
use super::lock::Lock;
use super::outlet::{Outlet, Release};
use super::packets::{PacketQueue, PacketReader};
use super::plan::{Placement, Plan};
use super::store::Present;
use super::survey::Survey;
use super::track::Tracker;
use super::{Erasures, Framing, Inner, Orientation, Summary};
use crate::code::Code;
use crate::decode::Options;
use crate::error::{Error, Result};

/// What all the stages share.
pub struct Pipeline {
    plan: Plan,
    /// The lock that the sequencer has reached, which is the inlet's guess.
    guess: Mutex<Lock>,
}

pub struct Inlet {
    pipeline: Arc<Pipeline>,
    cutter: Cutter,
}

pub struct Worker {
    pipeline: Arc<Pipeline>,
    decoder: Box<FrameDecoder>,
    piece: Piece,
    survey: Survey,
    /// It takes the place of the survey if the frames are packets.
    packets: Option<Box<PacketReader>>,
}

pub struct Sequencer {
    pipeline: Arc<Pipeline>,
    /// Absent if the frames need no search.
    tracker: Option<Box<Tracker>>,
    packets: Option<Box<PacketQueue>>,
    outlet: Outlet,
    /// The input has arrived up to here.
    end: i64,
}

/// What the caller wants beside the frames.
#[derive(Clone, Copy, Default)]
pub struct Wishes {
    /// Whether the data of each run of frames is gathered in one piece.
    pub gathers_data: bool,
    /// Whether there are warnings about the framing, which take far longer than a frame does.
    pub checks_framing: bool,
    /// Whether each frame keeps its soft values, so that those of another recording can be added.
    pub keeps_values: bool,
}

impl Pipeline {
    /// `framing` is [`Framing::for_stages`], and `erasures` count in the input.
    pub fn start(
        framing: Framing,
        options: Options,
        erasures: &Erasures,
        wishes: Wishes,
    ) -> Result<(Inlet, Arc<Self>, Sequencer)> {
        let erasures = framing.origin.erasures(erasures)?;
        let plan = Plan::new(framing, options, &erasures, wishes);
        let (cutter, outlet) =
            (Cutter::new(&plan, &erasures), Outlet::new(&plan, wishes.checks_framing));
        let tracker = (plan.placement == Placement::Tracked).then(|| Box::new(Tracker::new(&plan)));
        let packets = plan.framing.has_packets().then(|| Box::new(PacketQueue::new(&plan)));
        let mut guess = Lock::default();
        // Where nothing finds the orientation, the inner code has the standard's.
        let inner = plan.framing.signal().inner;
        if tracker.is_none() && inner != Inner::None && inner.puncturing().is_none() {
            guess.orientation = Orientation::STANDARD;
        }
        let pipeline = Arc::new(Self { plan, guess: Mutex::new(guess) });
        let inlet = Inlet { pipeline: pipeline.clone(), cutter };
        Ok((inlet, pipeline.clone(), Sequencer { pipeline, tracker, packets, outlet, end: 0 }))
    }

    /// A worker, with the decoder of an earlier one for the same frames if there is one.
    pub fn worker(self: &Arc<Self>, decoder: Option<Box<FrameDecoder>>) -> Result<Worker> {
        let decoder = decoder.map_or_else(|| FrameDecoder::new(&self.plan).map(Box::new), Ok)?;
        Ok(Worker {
            pipeline: self.clone(),
            decoder,
            piece: Piece::default(),
            survey: Survey::new(&self.plan),
            packets: PacketReader::new(&self.plan)?.map(Box::new),
        })
    }
}

impl Inlet {
    /// Gives the worker a piece. See [`Cutter::next`].
    pub fn feed<E>(
        &mut self,
        worker: &mut Worker,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        let guess = *self.pipeline.guess.lock().unwrap_or_else(PoisonError::into_inner);
        self.cutter.next(&self.pipeline.plan, guess, &mut worker.piece, source)
    }
}

impl Worker {
    pub fn decode(&mut self) -> Result<()> {
        let (plan, piece) = (&self.pipeline.plan, &mut self.piece);
        match &mut self.packets {
            Some(reader) => {
                let is_paused = piece.followed_by == Some(Supply::Pause);
                reader.read(plan, plan.air(&piece.chunk), piece.starts.clone(), is_paused)
            }
            None => self.survey.of_piece(plan, &mut self.decoder, piece),
        }
    }

    pub fn code(&self) -> &Code {
        self.pipeline.plan.code()
    }

    pub fn into_decoder(self) -> Box<FrameDecoder> {
        self.decoder
    }
}

impl Sequencer {
    /// Takes the worker's decoded piece, and passes the frames that are now certain to `release`.
    pub fn accept<E: From<Error>>(
        &mut self,
        worker: &mut Worker,
        release: &mut impl Release<E>,
    ) -> Result<(), E> {
        let (plan, Worker { decoder, piece, survey, packets, .. }) = (&self.pipeline.plan, worker);
        self.end = plan.air(&piece.chunk).end();
        if let (Some(queue), Some(reader)) = (&mut self.packets, packets) {
            let until = if piece.followed_by.is_some() { i64::MAX } else { piece.starts.end };
            return queue.accept(plan, reader.readings.drain(..), until, &mut |batch: &Batch| {
                self.outlet.release(plan, batch, 0..1, release)
            });
        } else if let Some(tracker) = &mut self.tracker {
            let present = Present { chunk: &mut piece.chunk, survey, decoder };
            tracker.accept(plan, (present, piece.followed_by), &mut self.outlet, release)?;
            *self.pipeline.guess.lock().unwrap_or_else(PoisonError::into_inner) = tracker.lock();
            return Ok(());
        }
        self.outlet.release(plan, &survey.batch, 0..survey.batch.count(), release)?;
        if piece.followed_by == Some(Supply::End)
            && let Some(tail) = decoder.decode_tail(
                plan,
                plan.air(&piece.chunk),
                plan.after(piece.first, piece.count),
            )?
        {
            self.outlet.release(plan, &tail, 0..1, release)?;
        }
        Ok(())
    }

    /// The totals, once the piece that the end of the input follows has been accepted.
    pub fn finish(self) -> Result<Summary> {
        self.outlet.finish(&self.pipeline.plan, self.end)
    }
}
