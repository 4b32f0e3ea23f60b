//! The accidents that befall a stream of bytes.

use irs_codec::receive::{Framing, Randomizer};

use super::super::bits::{flipped, spliced};
use super::super::content::confine;
use super::super::dice::Dice;
use super::Stream;
use super::links::Link;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accident {
    /// Bytes stand before the first frame, or the input begins inside it.
    Shift,
    /// Bytes are added or lost. With a marker, some slips are of single bits.
    Slip,
    Flip,
    /// The polarity flips back before the next marker.
    FlipAndBack,
    /// Zeros or ones replace the rest of a frame, and maybe more.
    Dropout,
    /// After the frame, the signal fades or the input ends.
    Fade,
    /// Up to four markers in a row are overwritten.
    DestroyedMarkers,
    /// Other bytes stand between all the records from here on.
    Gaps,
    /// The frame is short, as the last of a file is, and another file follows it.
    Joined,
    /// The sender changes its randomiser.
    OtherRandomizer,
    /// It gives each row more parity, or less.
    OtherParity,
    /// The receiver is not told of the marker.
    ForgottenMarker,
    /// It is told of a marker that is too short, too long, shifted, or not there at all.
    WrongMarker,
    /// In soft values: the demodulator locks in another way.
    Turn,
    /// Values are added or lost. Half of the time they are those of whole bytes.
    ValueSlip,
    /// For a while there is only noise, silence or a bare carrier. The lock may change meanwhile.
    Outage,
}

impl Accident {
    pub fn needs_marker(self) -> bool {
        use Accident::*;
        matches!(self, Flip | FlipAndBack | DestroyedMarkers | Gaps | ForgottenMarker | WrongMarker)
    }
}

/// A place in a record, in bits. Half of them lie near its ends, where the danger is.
fn pick_bit(framing: &Framing, dice: &mut Dice) -> usize {
    let bits = 8 * framing.record_bytes();
    let near = (8 * (framing.marker().len() + 20 * framing.code().depth())).min(bits / 2);
    match dice.below(4) {
        0 => dice.below(near),
        1 => bits - 1 - dice.below(near),
        _ => dice.below(bits),
    }
}

impl Stream {
    /// Lets an accident happen in the record with this index.
    pub fn suffer(&mut self, accident: Accident, index: usize, link: &Link, dice: &mut Dice) {
        let (framing, record) = (&link.framing, link.framing.record_bytes());
        let start = (index * record).saturating_add_signed(self.added_bits / 8);
        let (bit, end) = (pick_bit(framing, dice), self.input.len().min(start + record));
        let at = (8 * start + bit).min(8 * end - 1);
        self.story += &format!("; {accident:?} at bit {bit} of record {index}");
        match accident {
            Accident::Shift if dice.chance(0.5) => self.slip(0, 0, 8 * dice.size(3 * record), dice),
            Accident::Shift => self.slip(0, 8 * dice.size(record - 1), 0, dice),
            Accident::Slip => {
                let is_bytes = framing.marker().is_empty() || dice.chance(0.8);
                let size = dice.size(record / 2);
                let (at, bits) = if is_bytes { (at / 8 * 8, 8 * size) } else { (at, size) };
                let (dropped, added) = if dice.chance(0.5) { (bits, 0) } else { (0, bits) };
                self.slip(at, dropped, added, dice);
            }
            Accident::Flip => self.input = flipped(&self.input, at..8 * self.input.len()),
            Accident::FlipAndBack => {
                let back = (8 * start + pick_bit(framing, dice)).clamp(at + 1, 8 * end);
                self.input = flipped(&self.input, at..back);
                self.story += &format!(", back at bit {}", back - 8 * start);
            }
            Accident::Dropout => {
                let last = end + if dice.chance(0.5) { 0 } else { dice.size(3 * record) };
                let last = last.min(self.input.len());
                self.input[at / 8..last].fill(dice.one_of(&[0, 0xff]));
            }
            Accident::Fade => {
                self.input.truncate(end);
                self.sent.truncate(index + 1);
                let count = dice.below(2) * dice.between(1, 4 * record);
                self.input.extend(dice.bytes(count));
                self.story += &format!(", then {count} bytes of noise");
            }
            Accident::DestroyedMarkers => {
                for record in self.input[start..].chunks_exact_mut(record).take(dice.between(1, 4))
                {
                    let size = framing.marker().len();
                    record[..size].copy_from_slice(&dice.bytes(size));
                }
            }
            Accident::Gaps => {
                for record in self.input.split_off(start).chunks(record) {
                    let count = dice.size(record.len()) * framing.code().symbol_bytes();
                    self.input.extend([&dice.bytes(count), record].concat());
                }
            }
            Accident::Joined => {
                let size = framing.code().symbol_bytes();
                let kept = size * dice.between(1, self.sent[index].len() / size);
                self.sent[index].truncate(kept);
                self.input.splice(start..end, link.transmit(&self.sent[index]));
            }
            Accident::OtherRandomizer | Accident::OtherParity => {
                self.change_sender(accident, index, link, dice);
            }
            Accident::ForgottenMarker => self.tell(&[]),
            Accident::WrongMarker => self.tell_wrong_marker(dice),
            Accident::Turn | Accident::ValueSlip | Accident::Outage => unreachable!("soft only"),
        }
    }

    fn slip(&mut self, at: usize, dropped: usize, added: usize, dice: &mut Dice) {
        // Other symbols than bytes slip whole, since a part of one would lie outside the field.
        let code = self.framing.code();
        let unit = if code.field().degree() == 8 { 1 } else { 8 * code.symbol_bytes() };
        let [dropped, added] = [dropped, added].map(|bits| bits.next_multiple_of(unit));
        let at = at / unit * unit;
        let dropped = dropped.min(8 * self.input.len() - at);
        self.input = spliced(&self.input, at, dropped, &dice.bytes(added.div_ceil(8)), added);
        self.added_bits += added as isize - dropped as isize;
        self.story += &format!(", -{dropped} +{added} bits");
    }

    fn change_sender(&mut self, accident: Accident, index: usize, link: &Link, dice: &mut Dice) {
        let (framing, code) = (&link.framing, link.framing.code());
        let framing = match (accident, framing.randomizer()) {
            (Accident::OtherParity, randomizer) => {
                let k = dice.one_of(&[191, 215, 221, 231]);
                framing.around(code.to_builder().k([k]).build().unwrap(), randomizer)
            }
            (_, Randomizer::None) => framing.around(code.clone(), Randomizer::Ccsds),
            _ => framing.around(code.clone(), Randomizer::None),
        };
        let data = link.content.generate(framing.code(), self.sent.len() - index, dice);
        self.sent.truncate(index);
        self.sent.extend(data.chunks(framing.code().data_bytes()).map(Vec::from));
        self.input.truncate(index * framing.record_bytes());
        self.input.extend(Link { framing, ..*link }.transmit(&data));
    }

    fn tell(&mut self, marker: &[u8]) {
        let told = Framing::new(self.framing.code().clone(), marker, self.framing.randomizer());
        self.framing = told.unwrap().with_signal(self.framing.signal()).unwrap();
        self.story += &format!(", told {marker:02x?}");
    }

    fn tell_wrong_marker(&mut self, dice: &mut Dice) {
        let marker = self.framing.marker().to_vec();
        let least = if self.framing.signal().is_soft() { 2 } else { 1 };
        let (first, length) = (dice.below(marker.len()), dice.between(least, 4));
        // The inverse of a part of the true marker would be the true one, inverted.
        let unrelated = dice.bytes(64).into_iter().find(|byte| !marker.contains(&!byte));
        let part = self.input[first..][..length].to_vec();
        match least > 1 || dice.chance(0.8) {
            true => self.tell(&part),
            false => self.tell(&[unrelated.unwrap()]),
        }
    }

    /// Hits this share of the bytes.
    pub fn add_noise(&mut self, share: f64, dice: &mut Dice) {
        for _ in 0..(share * self.input.len() as f64).round() as usize {
            let at = dice.below(self.input.len());
            self.input[at] ^= dice.between(1, 255) as u8;
        }
        confine(self.framing.code(), &mut self.input);
        self.story += &format!("; noise {share:.4}");
    }
}
