//! Seeded streams of soft values, each with an accident.

use irs_codec::receive::{CCSDS_MARKER, Framing, Inner, Randomizer, Signal, SignalFormat};
use irs_codec::{Basis, Code, Effort, Options, Preset};
use rand::prelude::*;

use super::link::{Content, Reception, receive, transmit};
use super::rng;
use super::soft::{TURNS, add_noise, es_n0, modulate, store, turn};

const FRAMES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accident {
    /// The demodulator locks in another way.
    Turn,
    /// Values are added or lost. Half of the time they are those of whole bytes.
    Slip,
    /// For a while there is only noise, silence or a bare carrier. The lock may change meanwhile.
    Fade,
    /// The named marker ends before the frame begins, or inside it.
    WrongMarker,
}

impl Accident {
    pub const ALL: [Self; 4] = [Self::Turn, Self::Slip, Self::Fade, Self::WrongMarker];
}

pub struct Stream {
    pub framing: Framing,
    pub data: Vec<u8>,
    pub input: Vec<u8>,
    /// The value at which the accident happens, counted from the first value after a marker.
    pub at: i64,
    /// Whether the signal ends after the frame that is hit.
    pub ends_early: bool,
}

pub struct Outcome {
    pub frames: usize,
    pub lost: usize,
    pub wrong: usize,
    /// The wrong frames that no receiver could tell.
    pub excused: usize,
    pub description: String,
}

fn framing(rng: &mut SmallRng) -> Framing {
    let code = Code::preset(Preset::Ccsds).depth(*[1, 1, 2, 3, 4, 5].choose(rng).unwrap());
    let code = code.basis(*[Basis::Dual, Basis::Conventional].choose(rng).unwrap());
    let code = code.n(if rng.random_ratio(1, 8) { 146 } else { 255 }).build().unwrap();
    let randomizer = if rng.random_ratio(1, 4) { Randomizer::None } else { Randomizer::Ccsds };
    let inner = if rng.random_ratio(1, 4) { Inner::None } else { Inner::Ccsds };
    let signal = Signal::new(SignalFormat::S8).with_inner(inner).with_nrzm(rng.random_ratio(1, 4));
    Framing::new(code, &CCSDS_MARKER, randomizer).unwrap().with_signal(signal).unwrap()
}

pub fn stream(accident: Accident, seed: u64) -> Stream {
    let rng = &mut rng(seed);
    let mut framing = framing(rng);
    let content = if accident == Accident::WrongMarker {
        Content::Telemetry
    } else {
        *Content::ALL.choose(rng).unwrap()
    };
    let data = content.generate(framing.code(), FRAMES, rng);
    let (sent, signal) = (transmit(&framing, &data), framing.signal());
    let mut values = modulate(signal, &sent);

    // Half of the accidents lie near the marker, where the danger is.
    let byte = if signal.inner == Inner::None { 8 } else { 16 };
    let (record, depth) = (byte * framing.record_bytes() as i64, framing.code().depth() as i64);
    let reach =
        if rng.random() { record / 2 } else { byte * *[6, 24 * depth].choose(rng).unwrap() };
    let at = rng.random_range(-reach..reach) & !1;
    let hit = (4 * record + 4 * byte + at) as usize;
    let ends_early = accident != Accident::WrongMarker && rng.random();
    if ends_early {
        values[(hit / record as usize + 1) * record as usize..].fill(0.0);
    }
    match accident {
        Accident::Turn => {
            turn(&mut values[hit..], if rng.random() { 3 } else { rng.random_range(1..TURNS) })
        }
        Accident::Slip => {
            let count = if rng.random() {
                byte * rng.random_range(1..=8 * depth)
            } else {
                rng.random_range(1..40)
            };
            if rng.random() {
                values.drain(hit..hit + count as usize);
            } else {
                let foreign: Vec<f32> =
                    (0..count).map(|_| if rng.random() { 1.0 } else { -1.0 }).collect();
                values.splice(hit..hit, foreign);
            }
        }
        Accident::Fade => {
            let longest = *[8 * byte, record / 8, 3 * record].choose(rng).unwrap();
            let end = values.len().min(hit + (rng.random_range(2..longest) & !1) as usize);
            values[hit..end].fill(*[0.0, 0.0, 1.0, -1.0].choose(rng).unwrap());
            turn(&mut values[end..], *[0, 0, 3, 5].choose(rng).unwrap());
        }
        Accident::WrongMarker => {
            let marker = &sent[[0..3, 0..2, 1..5, 2..6, 0..5].choose(rng).unwrap().clone()];
            let wrong = Framing::new(framing.code().clone(), marker, framing.randomizer());
            framing = wrong.unwrap().with_signal(signal).unwrap();
        }
    }
    turn(&mut values, rng.random_range(0..8));

    // Half of the streams are so weak that their frames need the soft steps.
    let weak = if signal.inner == Inner::None { 4.6 } else { es_n0(2.1) }
        + if signal.nrzm { 0.4 } else { 0.0 };
    let is_silent: Vec<bool> =
        values.iter().map(|&value| value == 0.0 && seed.is_multiple_of(2)).collect();
    add_noise(&mut values, weak + if rng.random() { 0.0 } else { 4.0 }, rng);
    values
        .iter_mut()
        .zip(is_silent)
        .filter(|(_, is_silent)| *is_silent)
        .for_each(|(value, _)| *value = 0.0);
    Stream { framing, data, input: store(&values, SignalFormat::S8, 32.0), at, ends_early }
}

impl Stream {
    pub fn receive(&self, piece_bytes: usize) -> Reception {
        receive(&self.framing, Options::default().effort(Effort::Low), &self.input, piece_bytes)
    }
}

pub fn trial(accident: Accident, seed: u64) -> Outcome {
    let stream = stream(accident, seed);
    let (reception, size) = (stream.receive(usize::MAX), stream.framing.code().data_bytes());
    let (recovered, wrong) = reception.compare(&stream.data, size);
    let byte = if stream.framing.signal().inner == Inner::None { 8 } else { 16 };
    // These are listed in the page on soft values.
    let is_excused = |frame: &&&[u8]| {
        let is_blank = frame.iter().all(|&byte| byte == frame[0]) && matches!(frame[0], 0 | 0xff);
        let is_at_start = stream.ends_early && (-byte..=3 * byte).contains(&stream.at);
        (is_blank && !reception.summary.warnings.is_empty()) || is_at_start
    };
    let excused = wrong.iter().filter(is_excused).count();
    let Stream { framing, at, ends_early, .. } = &stream;
    let description = format!(
        "{accident:?} {seed}: at {at}, ends early: {ends_early}, {:?} {} {:?} {:02x?}",
        framing.code(),
        framing.randomizer(),
        framing.signal(),
        framing.marker()
    );
    let frames = if *ends_early { 4 + usize::from(*at >= -4 * byte) } else { FRAMES };
    Outcome {
        frames,
        lost: frames.saturating_sub(recovered.len()),
        wrong: wrong.len() - excused,
        excused,
        description,
    }
}
