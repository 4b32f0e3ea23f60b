//! The sender's codes below the frames: from records, or from the codewords of packets, to the air.

use super::front::Interleaver;
use super::packets::Geometry;
use super::{Framing, Inner, Signal};
use crate::error::Result;
use crate::soft::{Coding, Nrzm};

/// Gives the bits on the air as +1 and −1. In a stream, its codes run on from one frame to the next.
pub struct Coder {
    framing: Framing,
    signal: Signal,
    nrzm: Nrzm,
    /// The last byte, which the encoder's register still holds.
    before: u8,
    /// The code bits of the period that the puncturing has begun.
    begun: Vec<i8>,
    interleaver: Option<Interleaver>,
}

impl Coder {
    pub fn new(framing: &Framing, signal: Signal) -> Self {
        let interleaver = (signal.inner == Inner::Meteor80k).then(Interleaver::new);
        Self {
            framing: framing.clone(),
            signal,
            nrzm: Nrzm::default(),
            before: 0,
            begun: Vec::new(),
            interleaver,
        }
    }

    /// Appends the bits for one codeword, which may be short. Fails if no packet has its length.
    pub fn send_codeword(&mut self, codeword: &[u8], sent: &mut Vec<i8>) -> Result<()> {
        let mut record = Vec::new();
        self.framing.wrap(codeword, &mut record);
        match Geometry::of(&self.framing) {
            Some(packet) => {
                packet.send(&self.framing, &record[self.framing.marker().len()..], sent)?
            }
            None => self.send_record(&record, sent),
        }
        Ok(())
    }

    /// Appends the bits for the next bytes of a stream.
    pub fn send_record(&mut self, record: &[u8], sent: &mut Vec<i8>) {
        let signal = self.signal;
        let mut levels = [&[self.before], record].concat();
        if signal.nrzm {
            self.nrzm.encode(&mut levels[1..]);
        }
        self.before = levels[record.len()];
        let coding = Coding { nrzm: false, ..signal.coding() };
        let mut code_bits = coding.encode(&levels).split_off(coding.values_per_byte());
        if let Some(pattern) = signal.inner.puncturing() {
            self.begun.append(&mut code_bits);
            let whole = self.begun.len() - self.begun.len() % pattern.places;
            sent.extend(pattern.remove(&self.begun[..whole]));
            self.begun.drain(..whole);
            return;
        } else if coding.is_convolutional {
            code_bits.iter_mut().skip(1).step_by(2).for_each(|c2| *c2 = -*c2);
        }
        match &mut self.interleaver {
            Some(interleaver) => interleaver.send(code_bits.into_iter(), sent),
            None => sent.append(&mut code_bits),
        }
    }

    /// Appends the bits that have been held back.
    pub fn finish(&mut self, sent: &mut Vec<i8>) {
        if let Some(pattern) = self.signal.inner.puncturing().filter(|_| !self.begun.is_empty()) {
            // The rest of the period is sent too, since a pattern may send a later bit first.
            let rest = Coding { is_convolutional: true, nrzm: false }
                .encode(&[self.before, 0])
                .split_off(16);
            self.begun.extend(&rest[..pattern.places - self.begun.len()]);
            sent.extend(pattern.remove(&std::mem::take(&mut self.begun)));
        }
        self.interleaver.take().into_iter().for_each(|mut interleaver| interleaver.flush(sent));
    }

    /// Takes the whole bytes out of `sent`. At the end, zeros fill up the last.
    pub fn take_bytes(sent: &mut Vec<i8>, is_last: bool) -> Vec<u8> {
        if is_last {
            sent.resize(sent.len().next_multiple_of(8), -1);
        }
        let bytes = Vec::from_iter(crate::soft::slice(sent));
        sent.drain(..8 * bytes.len());
        bytes
    }
}
