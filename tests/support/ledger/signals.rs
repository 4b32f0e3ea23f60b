//! Streams as soft values, and the accidents that befall those.

use irs_codec::receive::{Inner, SignalFormat};

use super::super::dice::Dice;
use super::super::soft::{TURNS, modulate, store, turn};
use super::Stream;
use super::accidents::Accident;

/// The deviation of the noise at which frames need the soft steps: without the inner code and with
/// it. These are Es/N0 = 4.6 dB and Eb/N0 = 2.1 dB.
const WEAK: [f32; 2] = [0.416, 0.84];

impl Stream {
    /// Turns the input into strong soft values.
    pub fn modulate(&mut self, dice: &mut Dice) {
        let values = modulate(self.framing.signal(), &self.input);
        self.store(&values, 0.2, false, dice);
    }

    /// Turns the input into soft values, with accidents near the start of the record with this
    /// index. Half of the signals are weak.
    pub fn modulate_with(&mut self, accidents: &[Accident], index: usize, dice: &mut Dice) {
        let signal = self.framing.signal();
        let mut values = modulate(signal, &self.input);
        let byte = if signal.inner == Inner::None { 8 } else { 16 };
        let (record, depth) = (byte * self.framing.record_bytes(), self.framing.code().depth());
        let mut end = values.len();
        for &accident in accidents {
            // Half of the accidents lie near the marker, where the danger is.
            let reach = dice.one_of(&[record / 2, record / 2, 6 * byte, 24 * depth * byte]);
            let at = (index * record + 4 * byte + dice.below(2 * reach) - reach) & !1;
            let before = values.len();
            match accident {
                Accident::Turn if dice.chance(0.5) => turn(&mut values[at..], 3),
                Accident::Turn => turn(&mut values[at..], dice.between(1, TURNS - 1)),
                Accident::ValueSlip => {
                    slip(&mut values, at, byte * dice.between(1, 8 * depth), dice)
                }
                Accident::Outage => {
                    let longest = dice.one_of(&[8 * byte, record / 8, 3 * record]);
                    let end = values.len().min(at + (dice.between(2, longest) & !1));
                    values[at..end].fill(dice.one_of(&[0.0, 0.0, 1.0, -1.0]));
                    turn(&mut values[end..], dice.one_of(&[0, 0, 3, 5]));
                }
                Accident::Fade => {
                    values[end..].fill(0.0);
                    self.sent.truncate(end.saturating_add(record / 2) / record);
                }
                _ => continue,
            }
            let added = values.len() as isize - before as isize;
            end = ((at / record + 1) * record).saturating_add_signed(added).min(values.len());
            let inside = at as isize - (index * record) as isize;
            self.story += &format!("; {accident:?} at value {inside} of record {index}, {added:+}");
        }
        turn(&mut values, dice.below(8));
        let weak = WEAK[usize::from(byte == 16)] * if signal.nrzm { 0.955 } else { 1.0 };
        let deviation = weak * dice.one_of(&[1.0, 0.63]);
        self.store(&values, deviation, dice.chance(0.5), dice);
    }

    fn store(&mut self, values: &[f32], deviation: f32, keeps_silence: bool, dice: &mut Dice) {
        let noisy = |&value: &f32| match value == 0.0 && keeps_silence {
            true => 0.0,
            false => value + deviation * dice.noise(),
        };
        self.input = store(&Vec::from_iter(values.iter().map(noisy)), SignalFormat::S8, 32.0);
        self.story += &format!("; deviation {deviation}");
    }
}

/// Adds or drops the values of these whole bytes, or else a few values.
fn slip(values: &mut Vec<f32>, at: usize, of_bytes: usize, dice: &mut Dice) {
    let count = if dice.chance(0.5) { of_bytes } else { dice.between(1, 39) };
    if dice.chance(0.5) {
        values.drain(at..at + count);
    } else {
        values.splice(at..at, Vec::from_iter((0..count).map(|_| dice.one_of(&[1.0, -1.0]))));
    }
}
