//! The front stages, which turn the input into the received bits or soft values of the frames.
//!
//! | stage | what it does | when |
//! |---|---|---|
//! | [`Intake`] | skips the first bytes, and unpacks symbols | always |
//! | [`SignednessFollower`] | tells signed bytes from unsigned ones | detection could not |
//! | [`OffsetRemover`] | removes a constant offset | soft values |
//! | [`Scale`] | gives a value from −127 to 127 for each bit | soft values, an inner code, or packets |
//! | [`Deinterleaver`] | finds the interleaver's phase, and undoes it | Meteor-M's 80k mode |
//! | [`Nrzm`] | undoes differential coding | hard bits; soft decoders do it themselves |
//!
//! The intake also serves the commands that only copy frames, so the caller runs it. A [`Front`] is
//! the chain of the others. An [`Origin`] takes positions back to the input, and a [`Packer`] is the
//! intake's reverse.

mod bit_queue;
mod intake;
mod interleaver;
mod offset;
mod origin;
mod packer;
mod scale;
mod shape;
mod signedness;

pub use intake::Intake;
use interleaver::Deinterleaver;
pub use interleaver::Interleaver;
use offset::OffsetRemover;
pub use origin::Origin;
pub use packer::Packer;
use scale::Scale;
use signedness::SignednessFollower;
#[cfg(feature = "cli")]
pub use {interleaver::find_interleaver, signedness::likelier_signedness};

use super::chunk::{Chunk, Supply};
use super::{Erasures, Framing, Inner, Randomizer, Signal};
use crate::soft::Nrzm;

trait Stage: Send + Sync {
    /// Replaces the chunk's bytes from `fresh` on by what the stage makes of them. It may hold some
    /// back for the next call. `supply` is what the input did last.
    fn rewrite(&mut self, chunk: &mut Chunk, fresh: usize, supply: Supply);
}

pub struct Front {
    stages: Vec<Box<dyn Stage>>,
    /// The bits of the input that give one byte of the output.
    input_bits: usize,
}

impl Front {
    pub fn new(framing: &Framing, erasures: &Erasures) -> Self {
        let signal = framing.signal();
        // No randomiser covers what lies between packets.
        let is_randomized = framing.randomizer() != Randomizer::None && !framing.has_packets();
        let mut front = Self::of_signal(signal, framing.is_soft(), is_randomized, erasures);
        if framing.is_signedness_unsure {
            front.stages.insert(0, Box::new(SignednessFollower::new(framing.signal().format)));
        }
        front
    }

    fn of_signal(signal: Signal, is_soft: bool, is_randomized: bool, erasures: &Erasures) -> Self {
        let mut front = Self { stages: Vec::new(), input_bits: 8 };
        if signal.format.bits_per_value() > 1 {
            front.stages.push(Box::new(OffsetRemover::new(signal.format, is_randomized)));
        }
        if is_soft {
            front.stages.push(Box::new(Scale::new(signal.format, erasures)));
            front.input_bits = signal.format.bits_per_value() as usize;
        } else if signal.nrzm {
            front.stages.push(Box::new(Nrzm::default()));
        }
        if signal.inner == Inner::Meteor80k {
            front.stages.push(Box::new(Deinterleaver::new()));
        }
        front
    }

    /// Asks `source` once for what gives about `wanted` bytes, and appends those that are ready.
    pub fn fill<E>(
        &mut self,
        chunk: &mut Chunk,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
        wanted: usize,
    ) -> Result<Supply, E> {
        let fresh = chunk.bytes().len();
        let supply = chunk.fill(source, (wanted * self.input_bits).div_ceil(8))?;
        self.stages.iter_mut().for_each(|stage| stage.rewrite(chunk, fresh, supply));
        Ok(supply)
    }
}

/// All the values of an input that holds a soft signal.
#[cfg(feature = "cli")]
pub fn soft_values(signal: Signal, input: &[u8]) -> Vec<i8> {
    let mut chunk = Chunk::default();
    chunk.extend(input);
    for mut stage in Front::of_signal(signal, true, false, &Erasures::default()).stages {
        stage.rewrite(&mut chunk, 0, Supply::End);
    }
    bytemuck::cast_slice(chunk.bytes()).to_vec()
}

impl Stage for Nrzm {
    fn rewrite(&mut self, chunk: &mut Chunk, fresh: usize, _: Supply) {
        self.decode(&mut chunk.bytes_mut()[fresh..]);
    }
}
