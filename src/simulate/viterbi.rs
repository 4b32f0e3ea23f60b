//! The CCSDS inner code: rate 1/2 or punctured, constraint length 7, BPSK in Gaussian noise, soft decisions.

use bitvec::prelude::*;
use rand::prelude::*;
use rand_distr::StandardNormal;

use crate::code::Code;
use crate::kernel::Backend;
use crate::soft::{Coding, HardDecisions, Moments, Puncturing, from_unsigned};

/// 171 and 133 in octal, reversed, because the `fec` crate shifts new bits in from the right. The
/// standard also inverts the second output, which does not change the errors.
const POLYNOMIALS: [u16; 2] = [0o117, 0o155];
const CONSTRAINT_LENGTH: u32 = 7;

/// The steps of a soft decision for a signal of 1. The range of a byte then reaches to ±4.
pub const SOFT_GAIN: f64 = 32.0;

pub struct InnerCode {
    deviation: f64,
    /// The `fec` crate's decoder decides too early for a punctured code, so that gets the receiver's.
    punctured: Option<(&'static Puncturing, HardDecisions)>,
    encoder: fec::ConvEncoder,
    decoder: fec::ConvDecoder,
    /// The frame's symbols, without their unused bits.
    message: BitVec<u8, Msb0>,
    encoded: Vec<u8>,
    soft: Vec<u8>,
}

impl Clone for InnerCode {
    fn clone(&self) -> Self {
        Self::new(self.deviation, self.punctured.as_ref().map(|&(pattern, _)| pattern))
    }
}

impl InnerCode {
    pub fn new(deviation: f64, puncturing: Option<&'static Puncturing>) -> Self {
        let coding = Coding { is_convolutional: true, nrzm: false };
        let decisions = || {
            HardDecisions::new(coding, usize::from(u8::MAX), Backend::Auto).expect("some back end")
        };
        Self {
            deviation,
            punctured: puncturing.map(|pattern| (pattern, decisions())),
            encoder: fec::ConvEncoder::new(2, CONSTRAINT_LENGTH, &POLYNOMIALS),
            decoder: fec::ConvDecoder::new(2, CONSTRAINT_LENGTH, &POLYNOMIALS),
            message: BitVec::new(),
            encoded: Vec::new(),
            soft: Vec::new(),
        }
    }

    pub fn deviation(&self) -> f64 {
        self.deviation
    }

    /// What the Viterbi decoder got for the last frame, and for the zeros that end its block.
    pub fn soft_values(&self) -> impl Iterator<Item = i8> {
        let is_sent = |index: usize| {
            self.punctured
                .as_ref()
                .is_none_or(|(pattern, _)| pattern.sent.contains(&(index % pattern.places)))
        };
        self.soft
            .iter()
            .enumerate()
            .map(move |(index, &value)| if is_sent(index) { from_unsigned(value) } else { 0 })
    }

    /// Replaces a frame with what the Viterbi decoder makes of it. Each frame is a block of its
    /// own.
    pub fn transmit(&mut self, code: &Code, frame: &mut [u8], generator: &mut impl Rng) {
        let (layout, bits) = (code.layout(), code.field().degree() as usize);
        let symbols = frame.len() / layout.symbol_bytes;
        if symbols == 0 {
            return;
        }
        self.message.clear();
        self.message.resize((symbols * bits).next_multiple_of(8), false);
        for (position, slot) in self.message.chunks_mut(bits).take(symbols).enumerate() {
            slot.store_be(layout.read(frame, position));
        }

        let message = self.message.as_raw_mut_slice();
        self.encoded.resize(self.encoder.encode_len(message.len()).div_ceil(8), 0);
        let length =
            self.encoder.encode(message, &mut self.encoded).expect("the size it asked for");
        self.soft.clear();
        self.soft.extend(self.encoded.view_bits::<Msb0>()[..length].iter().by_vals().map(|bit| {
            let noise: f64 = generator.sample(StandardNormal);
            let signal = f64::from(2 * i8::from(bit) - 1);
            (128.0 + SOFT_GAIN * (signal + self.deviation * noise)) as u8
        }));
        self.decode();

        for (position, slot) in self.message.chunks(bits).take(symbols).enumerate() {
            layout.add(frame, position, layout.read(frame, position) ^ slot.load_be::<u16>());
        }
    }

    /// Replaces the message by the likeliest one.
    fn decode(&mut self) {
        if self.punctured.is_none() {
            let message = self.message.as_raw_mut_slice();
            self.decoder.decode_soft(&self.soft, message).expect("the encoder's own length");
            return;
        }
        // A byte of sure zeros gives the first state.
        let mut values = Vec::from_iter(std::iter::repeat_n(-127, 16).chain(self.soft_values()));
        values.resize(values.len().next_multiple_of(16), 0);
        let (message, mut bytes) = (self.message.as_raw_mut_slice(), Vec::new());
        if let Some((_, decisions)) = &mut self.punctured {
            decisions.decide([(&values[..], Moments::of(&values))].into_iter(), &mut bytes);
        }
        message.copy_from_slice(&bytes[1..=message.len()]);
    }
}
