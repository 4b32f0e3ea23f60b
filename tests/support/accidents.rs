//! Seeded accidents that move frames onto other codewords, and a count of what gets through.

use irs_codec::bitvec::prelude::*;
use irs_codec::receive::{CCSDS_MARKER, Framing, Randomizer, Warning};
use irs_codec::{Basis, Code, Options, Preset, Strategy};
use rand::prelude::*;

use super::bits::{noise, slipped};
use super::link::{Content, ReceivedFrame, Reception, receive, transmit};
use super::{layouts, rng};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Accident {
    /// Bytes stand before the first frame, or the input begins inside it.
    Shift,
    /// Bytes are added or lost. With a marker, some slips are of single bits.
    Slip,
    /// The same, and then the signal fades or the input ends.
    SlipAndFade,
    Flip,
    FlipAndFade,
    /// The polarity flips back before the next marker.
    FlipAndBack,
    /// Zeros or ones replace the rest of a frame, and maybe more.
    Dropout,
    /// The receiver is not told of the marker.
    ForgottenMarker,
    /// It is told of a marker that is too short, too long, shifted, or not there at all.
    WrongMarker,
}

impl Accident {
    pub const ALL: [Self; 9] = [
        Self::Shift,
        Self::Slip,
        Self::SlipAndFade,
        Self::Flip,
        Self::FlipAndFade,
        Self::FlipAndBack,
        Self::Dropout,
        Self::ForgottenMarker,
        Self::WrongMarker,
    ];

    /// Those that are also tried in random layouts.
    pub const IN_LAYOUTS: [Self; 4] = [Self::Shift, Self::Slip, Self::Flip, Self::Dropout];

    /// Only a marker can show the polarity.
    fn needs_marker(self) -> bool {
        !matches!(self, Self::Shift | Self::Slip | Self::SlipAndFade | Self::Dropout)
    }
}

/// Damage after which the input is also what some honest sender and plain noise would give, and
/// about as often. docs/accidents.md lists these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    FlipAtTheMarkersEnd,
    FlipNearTheStartAndNoMarker,
    FlipsAtBothEdges,
    SlipAtTheStartAndNoMarker,
    BlankWithAWarning,
    ZerosLostBeforeTheLastFrame,
}

/// What became of one stream.
pub struct Trial {
    pub description: String,
    pub frames: usize,
    /// The frames that were sent, and did not come out.
    pub lost: usize,
    /// The frames that were reported good and were not sent.
    pub wrong: usize,
    pub excuse: Option<Excuse>,
    /// If a frame was wrong, a line for each frame that came out.
    pub listing: Vec<String>,
}

/// A sender, and the settings of its receiver.
pub struct Scenario {
    pub framing: Framing,
    pub options: Options,
    pub content: Content,
    /// The chance that a byte is hit by noise, on top of the accident.
    pub noise: f64,
}

impl Scenario {
    pub fn random(accident: Accident, depth: usize, rng: &mut SmallRng) -> Self {
        let builder = match rng.random_range(0..4) {
            0 => Code::builder().k([223]),
            1 => Code::preset(Preset::Ccsds).basis(Basis::Conventional),
            _ => Code::preset(Preset::Ccsds),
        };
        let code = builder.depth(depth).build().unwrap();
        let has_marker = accident.needs_marker() || rng.random_bool(0.5);
        let marker = match rng.random_range(0..8) {
            _ if !has_marker => &[][..],
            0 => &[0x47],
            1 => &[0xeb, 0x90],
            _ => &CCSDS_MARKER,
        };
        let is_randomized = rng.random_bool(if has_marker { 0.75 } else { 0.2 });
        let randomizer = if is_randomized { Randomizer::Ccsds } else { Randomizer::None };
        let strategies = [Strategy::Auto, Strategy::Auto, Strategy::Rows, Strategy::Joint];
        Self {
            framing: Framing::new(code, marker, randomizer).unwrap(),
            options: Options::default().strategy(*strategies.choose(rng).unwrap()),
            content: *Content::ALL.choose(rng).unwrap(),
            noise: *[0.0, 0.0, 0.002, 0.02].choose(rng).unwrap(),
        }
    }
}

/// The input after an accident, and the framing that the receiver is told.
pub struct Damaged {
    pub input: Vec<u8>,
    pub framing: Framing,
    pub description: String,
    excuse: Option<Excuse>,
}

/// A place in a record, in bits. Half of them lie near its ends, where the danger is.
fn pick_bit(framing: &Framing, rng: &mut SmallRng) -> usize {
    let (bits, code) = (8 * framing.record_bytes(), framing.code());
    let near = 8 * (framing.marker().len() + 20 * code.depth());
    match rng.random_range(0..4) {
        0 => rng.random_range(0..near),
        1 => bits - 1 - rng.random_range(0..near),
        _ => rng.random_range(0..bits),
    }
}

/// A number of bytes from 1 to `most`, in which small ones are common.
fn pick_size(most: usize, rng: &mut SmallRng) -> usize {
    (most as f64 + 1.0).powf(rng.random::<f64>().powi(2)) as usize
}

pub fn flipped(bytes: &[u8], bits: std::ops::Range<usize>) -> Vec<u8> {
    let mut flipped = bytes.to_vec();
    let _ = !&mut flipped.view_bits_mut::<Msb0>()[bits];
    flipped
}

impl Accident {
    /// Lets the accident happen in the record with this index.
    pub fn happen(
        self,
        framing: &Framing,
        sent: &[u8],
        index: usize,
        is_noisy: bool,
        rng: &mut SmallRng,
    ) -> Damaged {
        let (record, marker_bits) = (framing.record_bytes(), 8 * framing.marker().len());
        let (bit, size) = (pick_bit(framing, rng), pick_size(record / 2, rng));
        let (at, end) = (8 * index * record + bit, (index + 1) * record);
        let in_frame = bit as i64 - marker_bits as i64;
        let mut damaged = Damaged {
            input: sent.to_vec(),
            framing: framing.clone(),
            description: format!("{self:?} at bit {in_frame} of frame {index}"),
            excuse: None,
        };
        match self {
            Self::Shift if rng.random() => damaged.slip(0, 0, 8 * pick_size(3 * record, rng)),
            Self::Shift => damaged.slip(0, 8 * pick_size(record - 1, rng), 0),
            Self::Slip | Self::SlipAndFade => {
                let is_bytes = marker_bits == 0 || rng.random_bool(0.8);
                let (at, bits) = if is_bytes { (at / 8 * 8, 8 * size) } else { (at, size) };
                let (dropped, added) = if rng.random() { (bits, 0) } else { (0, bits) };
                damaged.slip(at, dropped, added);
                if self == Self::SlipAndFade {
                    damaged.fade((8 * end + added - dropped).max(at) / 8, rng);
                    damaged
                        .excuse_if((0..24).contains(&in_frame), Excuse::SlipAtTheStartAndNoMarker);
                }
            }
            Self::Flip => {
                damaged.input = flipped(sent, at..8 * sent.len());
                damaged.excuse_if(in_frame == 0, Excuse::FlipAtTheMarkersEnd);
            }
            Self::FlipAndFade => {
                damaged.input = flipped(sent, at..8 * sent.len());
                damaged.fade(end, rng);
                damaged.excuse_if(
                    (-4..if is_noisy { 32 } else { 8 }).contains(&in_frame),
                    Excuse::FlipNearTheStartAndNoMarker,
                );
            }
            Self::FlipAndBack => {
                let before_end = (8 * record - pick_bit(framing, rng)).min(8 * record - bit) - 1;
                damaged.input = flipped(sent, at..8 * end - before_end);
                damaged.description += &format!(", back {before_end} bits before its end");
                damaged.excuse_if(
                    in_frame.max(0) + (before_end as i64) < 32,
                    Excuse::FlipsAtBothEdges,
                );
            }
            Self::Dropout => {
                let last = if rng.random() { end } else { end + pick_size(3 * record, rng) };
                damaged.input[at / 8..last.min(sent.len())].fill(if rng.random() {
                    0
                } else {
                    0xff
                });
            }
            Self::ForgottenMarker => damaged.tell(&[]),
            Self::WrongMarker => damaged.tell_wrong_marker(rng),
        }
        damaged
    }
}

impl Damaged {
    fn slip(&mut self, at: usize, dropped: usize, added: usize) {
        self.input = slipped(&self.input, at, dropped, added);
        self.description += &format!(", -{dropped} +{added} bits");
    }

    /// After this many bytes, the input ends or turns to noise.
    fn fade(&mut self, bytes: usize, rng: &mut SmallRng) {
        self.input.truncate(bytes);
        if rng.random() {
            self.input
                .extend(noise(rng.random_range(1..4 * self.framing.record_bytes()), rng.random()));
            self.description += ", then noise";
        }
    }

    fn excuse_if(&mut self, applies: bool, excuse: Excuse) {
        self.excuse = applies.then_some(excuse);
    }

    fn tell(&mut self, marker: &[u8]) {
        let (code, randomizer) = (self.framing.code().clone(), self.framing.randomizer());
        self.framing = Framing::new(code, marker, randomizer).unwrap();
        self.description += &format!(", told {marker:02x?}");
    }

    fn tell_wrong_marker(&mut self, rng: &mut SmallRng) {
        let length = self.framing.marker().len();
        let first = rng.random_range(0..length);
        let end = first + rng.random_range(1..=4);
        // The inverse of a part of the true marker would be the true one, inverted.
        let is_unrelated = |byte: &u8| !self.framing.marker().contains(&!byte);
        let unrelated = std::iter::repeat_with(|| rng.random()).find(is_unrelated).unwrap();
        let marker =
            if rng.random_bool(0.8) { self.input[first..end].to_vec() } else { vec![unrelated] };
        self.tell(&marker);
    }
}

pub fn add_noise(input: &mut [u8], chance: f64, rng: &mut SmallRng) {
    for _ in 0..(chance * input.len() as f64).round() as usize {
        input[rng.random_range(0..input.len())] ^= rng.random_range(1..=255);
    }
}

/// One stream in 64 has depth 64, and the others have depths from 1 to 8.
pub fn depth_of(seed: u64) -> usize {
    if seed % 64 == 63 { 64 } else { 1 + seed as usize % 8 }
}

/// Sends a stream of about forty frames through one accident.
pub fn trial(accident: Accident, depth: usize, seed: u64) -> Trial {
    let rng = &mut rng(seed);
    run(accident, Scenario::random(accident, depth, rng), transmit, seed, rng)
}

/// The same in a random layout.
pub fn layout_trial(accident: Accident, seed: u64) -> Trial {
    let rng = &mut rng(seed);
    let mut scenario = Scenario::random(accident, 1 + seed as usize % 5, rng);
    scenario.framing = layouts::varied(&scenario.framing, rng);
    run(accident, scenario, |framing, data| framing.encode(data).unwrap(), seed, rng)
}

fn run(
    accident: Accident,
    Scenario { framing, options, content, noise }: Scenario,
    transmit: fn(&Framing, &[u8]) -> Vec<u8>,
    seed: u64,
    rng: &mut SmallRng,
) -> Trial {
    let (code, frames) = (framing.code(), rng.random_range(2..80));
    let data = content.generate(code, frames, rng);
    let index = rng.random_range(0..frames - 1);
    let mut damaged =
        accident.happen(&framing, &transmit(&framing, &data), index, noise > 0.0, rng);
    add_noise(&mut damaged.input, noise, rng);

    let reception = receive(&damaged.framing, options, &damaged.input, usize::MAX);
    let (recovered, wrong) = reception.compare(&data, code.data_bytes());
    let is_cut = matches!(accident, Accident::SlipAndFade | Accident::FlipAndFade);
    let frames = if is_cut { index + 1 } else { frames };
    let is_warned_blank = |frame: &&[u8]| is_blank(frame) && warns_of_blanks(&reception);
    let last_frame = data.chunks(code.data_bytes()).nth(frames - 1).unwrap_or_default();
    let lacks_zeros = |frame: &&[u8]| last_frame.strip_suffix(*frame).is_some_and(is_blank);
    let excuse = if wrong.iter().all(is_warned_blank) {
        Some(Excuse::BlankWithAWarning)
    } else if wrong.iter().all(|frame| is_warned_blank(frame) || lacks_zeros(frame)) {
        Some(Excuse::ZerosLostBeforeTheLastFrame)
    } else {
        damaged.excuse
    };
    let description = format!(
        "seed {seed}: {}; {frames} frames of {content:?}, {:?}, marker {:02x?}, {}, header {}, \
         trailer {}, mask of {}, noise {noise}, {options:?}",
        damaged.description,
        code.to_builder(),
        framing.marker(),
        framing.randomizer(),
        framing.header(),
        framing.trailer(),
        framing.mask().len(),
    );
    Trial {
        description,
        frames,
        lost: frames.saturating_sub(recovered.len()),
        wrong: wrong.len(),
        excuse,
        listing: list_frames(&reception, &wrong, framing.record_bytes()),
    }
}

fn list_frames(reception: &Reception, wrong: &[&[u8]], record_bytes: usize) -> Vec<String> {
    let describe = |frame: &ReceivedFrame| {
        let (byte, bit) = (frame.bit_offset as usize / 8, frame.bit_offset % 8);
        let verdict = match frame.doubt {
            _ if wrong.iter().any(|data| std::ptr::eq(*data, &frame.data[..])) => "WRONG".into(),
            Some(doubt) => doubt.to_string(),
            None => if frame.is_good { "good" } else { "lost" }.into(),
        };
        let (record, offset) = (byte / record_bytes, byte % record_bytes);
        let corrected = frame.symbols_corrected;
        format!("  record {record}, byte {offset}, bit {bit}: {verdict}, {corrected} corrected")
    };
    reception.frames.iter().filter(|_| !wrong.is_empty()).map(describe).collect()
}

fn is_blank(data: &[u8]) -> bool {
    data.iter().all(|&byte| byte == 0) || data.iter().all(|&byte| byte == 0xff)
}

fn warns_of_blanks(reception: &Reception) -> bool {
    reception.summary.warnings.iter().any(|warning| matches!(warning, Warning::BlankFrames { .. }))
}
