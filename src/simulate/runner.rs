//! The Monte-Carlo runner.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::theory::Theory;
use super::totals::PointTotals;
use super::trial::{DecoderSetup, Trial};
use super::{
    Channel, ChannelChoice, Counts, Measurement, Part, Request, Results, SOFT_DECODER, Settings,
    SimulationError,
};
use crate::code::Code;
use crate::decode::Options;
use crate::kernel::Backend;
use crate::ordered::OrderedPool;

/// About the size of a block of frames. Its few copies then fit in one core's cache. The parts of a
/// run take turns at the blocks, so this size is a part of the results' format.
const BLOCK_BYTES: usize = 128 << 10;

/// Settings that have been checked.
pub struct Simulation {
    code: Code,
    settings: Settings,
    channel: ChannelChoice,
    part: Part,
    decoders: Vec<DecoderSetup>,
    threads: usize,
}

impl Simulation {
    pub fn new(
        code: &Code,
        request: Request,
        backend: Backend,
        threads: usize,
    ) -> Result<Self, SimulationError> {
        // The results have no place to record a layout.
        if code.arrangement().is_some() {
            return Err(SimulationError::Layout);
        }
        let (settings, Request { channel, part, .. }) = (request.settings(code)?, request);
        SimulationError::check("erasure rate", settings.erasure_rate, 0.0..=1.0)?;
        settings
            .seconds
            .map(|seconds| SimulationError::check("number of seconds", seconds, 0.001..=1e9))
            .transpose()?;
        let mut options = Options::default()
            .backend(backend)
            .max_errors(settings.max_errors.unwrap_or(usize::MAX));
        if !settings.default_risk {
            options = options.risk_bits(settings.risk);
        }
        let decoder = |name: &String| {
            let unknown = |_| SimulationError::UnknownDecoder(name.clone());
            if name != SOFT_DECODER {
                return Ok(DecoderSetup {
                    options: options.strategy(name.parse().map_err(unknown)?),
                    is_soft: false,
                });
            }
            if settings.erasure_rate > 0.0 {
                return Err(SimulationError::SoftWithErasures);
            }
            let effort = settings.effort.as_deref().map(str::parse).transpose().map_err(unknown)?;
            Ok(DecoderSetup { options: options.effort(effort.unwrap_or_default()), is_soft: true })
        };
        let decoders = settings.decoders.iter().map(decoder).collect::<Result<_, _>>()?;
        let simulation = Self { code: code.clone(), settings, channel, part, decoders, threads };
        simulation.settings.at.iter().try_for_each(|&at| simulation.channel(at).map(drop))?;
        Ok(simulation)
    }

    /// The results before any point has been measured.
    pub fn empty_results(&self) -> Results {
        Results::new(self.settings.clone(), self.part)
    }

    /// Measures every decoder at one value of the channel, or until `stop` is set. `progress` is
    /// told the share of the point that is done, and the counts so far.
    pub fn run_point(
        &self,
        at: f64,
        stop: &AtomicBool,
        mut progress: impl FnMut(f64, &[Counts]) + Send,
    ) -> Result<Vec<Measurement>, SimulationError> {
        let Self { code, settings, .. } = self;
        let channel = self.channel(at)?;
        let new_trial =
            || Trial::new(code, &self.decoders, &channel, settings.erasure_rate, settings.seed);
        let threads = self.blocks().take(self.threads).count().max(1);

        let (start, mut blocks, mut totals) =
            (Instant::now(), self.blocks(), PointTotals::new(settings));
        let mut ended_early = false;
        OrderedPool::new(threads).run(
            new_trial,
            |trial| Ok(blocks.next().map(|frames| trial.frames = frames).is_some()),
            Trial::run,
            |trial| {
                let has_enough = totals.add(trial).is_break();
                let time_share =
                    settings.seconds.map_or(0.0, |limit| start.elapsed().as_secs_f64() / limit);
                progress(self.share_done(&totals).max(time_share).min(1.0), &totals.counts);
                ended_early = has_enough || time_share >= 1.0 || stop.load(Ordering::Relaxed);
                Ok(if ended_early { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            },
        )?;
        if !ended_early {
            let _ = totals.advance_to(self.frame_limit());
        }
        Ok((0..self.decoders.len()).map(|decoder| self.measurement(at, decoder, &totals)).collect())
    }

    fn channel(&self, at: f64) -> Result<Channel, SimulationError> {
        let channel = Channel::new(&self.code, &self.channel, at)?;
        if self.decoders.iter().any(|decoder| decoder.is_soft) {
            channel.gaussian()?;
        }
        Ok(channel)
    }

    fn frame_limit(&self) -> u64 {
        self.settings.frames.unwrap_or(Counts::MOST_FRAMES)
    }

    /// The frames of each of this part's blocks.
    fn blocks(&self) -> impl Iterator<Item = std::ops::Range<u64>> + Send + use<> {
        let size = self.code.frames_in_batch(self.code.frame_bytes(), BLOCK_BYTES) as u64;
        let (Part { index, count }, limit) = (self.part, self.frame_limit());
        let starts = (0..).map(move |turn| (turn * count + index) * size);
        starts
            .take_while(move |&start| start < limit)
            .map(move |start| start..limit.min(start + size))
    }

    fn share_done(&self, totals: &PointTotals<'_>) -> f64 {
        let fewest_lost = totals.counts.iter().map(Counts::lost).min().unwrap_or(0);
        let by_failures =
            self.settings.failures.map_or(0.0, |limit| fewest_lost as f64 / limit as f64);
        by_failures.max(totals.position as f64 / self.frame_limit() as f64)
    }

    fn measurement(&self, at: f64, decoder: usize, totals: &PointTotals<'_>) -> Measurement {
        let megabytes = totals.timed_frames as f64 * self.settings.code.data_bits as f64 / 8e6;
        let theory =
            Theory::new(&self.code, &self.settings, self.decoders[decoder].options.strategy, at);
        Measurement {
            theory: theory.frame_error_rate(),
            theory_ber: theory.bit_error_rate(),
            throughput: megabytes / totals.times[decoder].as_secs_f64().max(1e-9),
            checkpoints: if self.part == Part::WHOLE {
                Vec::new()
            } else {
                totals.checkpoints[decoder].clone()
            },
            ..Measurement::new(
                &self.settings,
                at,
                &self.settings.decoders[decoder],
                totals.counts[decoder],
            )
        }
    }
}
