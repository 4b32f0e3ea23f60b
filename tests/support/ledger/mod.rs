//! The *ledger* counts what the receiver makes of seeded streams. Each of its *entries* crosses a
//! family of links with some accidents, or with ordinary damage alone.

pub mod accidents;
pub mod honest;
pub mod links;
pub mod record;
mod signals;

use std::fmt;
use std::time::Instant;

use accidents::Accident;
use honest::Wear;
use irs_codec::Options;
use irs_codec::receive::{Framing, Warning};
use links::Family;

use super::dice::Dice;
use super::link::{Reception, receive};

/// An input, and what its receiver is told.
pub struct Stream {
    pub framing: Framing,
    pub options: Options,
    pub input: Vec<u8>,
    /// The data of each frame that was sent.
    pub sent: Vec<Vec<u8>>,
    /// If there was no accident: what a bare decoder makes of each frame.
    pub bare: Option<Vec<Option<Vec<u8>>>>,
    pub story: String,
    /// By how much the slips so far have lengthened the input.
    added_bits: isize,
}

#[derive(Clone, Copy, Debug)]
pub enum Fate {
    Honest(Wear),
    /// The first happens in some frame, and any other in the same frame or soon after.
    Accidents(&'static [Accident]),
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub family: Family,
    pub fate: Fate,
}

/// What became of some streams. Without an accident, only those frames count that a bare decoder
/// gets right, and those that the receiver adds to its wrong ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub streams: usize,
    pub sent: usize,
    pub right: usize,
    /// The frames that were reported good and were not sent, in streams with a warning and without.
    pub wrong_warned: usize,
    pub wrong_silently: usize,
    /// The streams with a warning. Those of blank and of unchecked frames are left out here.
    pub warned: usize,
    pub seconds: f64,
}

pub fn entries() -> Vec<Entry> {
    use Accident::*;
    const EVERYWHERE: [&[Accident]; 13] = [
        &[Shift],
        &[Slip],
        &[Flip],
        &[Dropout],
        &[DestroyedMarkers],
        &[Gaps],
        &[FlipAndBack],
        &[Slip, Fade],
        &[Flip, Fade],
        &[Slip, Slip],
        &[Slip, Flip],
        &[Dropout, Slip],
        &[DestroyedMarkers, Slip],
    ];
    const STANDARD: [&[Accident]; 5] =
        [&[Joined], &[OtherRandomizer], &[OtherParity], &[ForgottenMarker], &[WrongMarker]];
    const SOFT: [&[Accident]; 8] = [
        &[Turn],
        &[ValueSlip],
        &[Outage],
        &[WrongMarker],
        &[Turn, Fade],
        &[ValueSlip, Fade],
        &[Outage, Fade],
        &[Turn, ValueSlip],
    ];
    let of_family = |family: Family| {
        let (wears, accidents) = match family {
            Family::Soft => (&[][..], SOFT.to_vec()),
            Family::Standard => (&Wear::ALL[..], [&EVERYWHERE[..], &STANDARD].concat()),
            _ => (&Wear::ALL[..], EVERYWHERE.to_vec()),
        };
        let honest = wears.iter().map(|&wear| Fate::Honest(wear));
        honest
            .chain(accidents.into_iter().map(Fate::Accidents))
            .map(move |fate| Entry { family, fate })
    };
    Family::ALL.into_iter().flat_map(of_family).collect()
}

impl Entry {
    pub fn stream(&self, seed: u64) -> Stream {
        let dice = &mut Dice::new(&self.to_string(), seed);
        let accidents = if let Fate::Accidents(list) = self.fate { list } else { &[] };
        let needs_marker = accidents.iter().any(|accident| accident.needs_marker());
        let is_joined = accidents.contains(&Accident::Joined);
        let flips =
            accidents.contains(&Accident::Flip) || accidents.contains(&Accident::FlipAndBack);
        let link = std::iter::repeat_with(|| self.family.link(needs_marker, dice))
            .find(|link| {
                (!is_joined || link.framing.marker().is_empty())
                    && (!flips || link.framing.code().field().degree() == 8)
            })
            .unwrap();
        let code = link.framing.code();
        let frames = match self.fate {
            _ if self.family == Family::Soft => 8,
            Fate::Honest(_) => dice.size(300_000 / code.frame_bytes()).min(1500),
            Fate::Accidents(_) => dice.between(2, 60),
        };
        let data = link.content.generate(code, frames, dice);
        let mut stream = Stream {
            framing: link.framing.clone(),
            options: link.options,
            input: link.transmit(&data),
            sent: data.chunks(code.data_bytes()).map(Vec::from).collect(),
            bare: None,
            story: format!("{self}, seed {seed}: {frames} frames of {}", link.describe()),
            added_bits: 0,
        };
        match self.fate {
            Fate::Honest(wear) => {
                wear.apply(&link.framing, &mut stream.input, dice);
                stream.bare =
                    Some(honest::bare_decoding(&link.framing, link.options, &stream.input));
            }
            Fate::Accidents([Accident::WrongMarker]) if self.family == Family::Soft => {
                stream.suffer(Accident::WrongMarker, 0, &link, dice);
            }
            Fate::Accidents(_) if self.family == Family::Soft => (),
            Fate::Accidents(_) => {
                let mut index = dice.below(frames - 1);
                for (order, &accident) in accidents.iter().enumerate() {
                    let is_later = order > 0 && accident != Accident::Fade;
                    index = (index + dice.below(3) * usize::from(is_later)).min(frames - 2);
                    stream.suffer(accident, index, &link, dice);
                }
                let radius = code.classic_radius() as f64 / code.n() as f64;
                stream.add_noise(radius * dice.one_of(&[0.0, 0.0, 0.03, 0.3]), dice);
            }
        }
        match self.family {
            Family::Signs => stream.modulate(dice),
            Family::Soft => stream.modulate_with(accidents, 4, dice),
            _ => (),
        }
        stream
    }

    pub fn count(&self, seeds: impl IntoIterator<Item = u64>) -> Counts {
        seeds.into_iter().map(|seed| self.stream(seed).count().0).sum()
    }
}

impl Stream {
    pub fn receive(&self, piece_bytes: usize) -> Reception {
        self.receive_as(&self.framing, piece_bytes)
    }

    pub fn receive_as(&self, framing: &Framing, piece_bytes: usize) -> Reception {
        receive(framing, self.options, &self.input, piece_bytes)
    }

    pub fn count(&self) -> (Counts, Reception) {
        let start = Instant::now();
        let reception = self.receive(usize::MAX);
        let seconds = start.elapsed().as_secs_f64();
        let (sent, right, wrong) = match &self.bare {
            Some(bare) => self.compare_in_place(bare, &reception),
            None => {
                let (right, wrong) =
                    reception.compare_frames(&Vec::from_iter(self.sent.iter().map(Vec::as_slice)));
                (self.sent.len(), right.len(), wrong)
            }
        };
        // A warning of blank frames, or of unchecked ones, excuses only as many frames as it names.
        let is_blank = |data: &&&[u8]| data.iter().all(|&byte| byte == data[0]);
        let (mut excused, mut is_warned) = (0, false);
        for warning in &reception.summary.warnings {
            match warning {
                Warning::BlankFrames { .. } => excused += wrong.iter().filter(is_blank).count(),
                Warning::UncheckedFrames { frames, .. } => excused += *frames as usize,
                _ => is_warned = true,
            }
        }
        let wrong_warned = if is_warned { wrong.len() } else { excused.min(wrong.len()) };
        let (wrong_silently, warned) = (wrong.len() - wrong_warned, usize::from(is_warned));
        let counts =
            Counts { streams: 1, sent, right, wrong_warned, wrong_silently, warned, seconds };
        (counts, reception)
    }

    /// Without an accident, a frame is right only if it also comes out under its own index.
    fn compare_in_place<'a>(
        &self,
        bare: &[Option<Vec<u8>>],
        reception: &'a Reception,
    ) -> (usize, usize, Vec<&'a [u8]>) {
        let due = |index: &usize| bare[*index].as_ref() == Some(&self.sent[*index]);
        let good = || reception.frames.iter().enumerate().filter(|(_, frame)| frame.is_good);
        let right = good().filter(|(index, frame)| self.sent.get(*index) == Some(&frame.data));
        let is_known = |index: usize, data: &Vec<u8>| {
            self.sent.get(index) == Some(data)
                || bare.get(index).is_some_and(|b| b.as_ref() == Some(data))
        };
        let wrong = good().filter(|(index, frame)| !is_known(*index, &frame.data));
        (
            (0..bare.len()).filter(due).count(),
            right.map(|(index, _)| index).filter(due).count(),
            wrong.map(|(_, frame)| &frame.data[..]).collect(),
        )
    }
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |sum, more| Self {
            streams: sum.streams + more.streams,
            sent: sum.sent + more.sent,
            right: sum.right + more.right,
            wrong_warned: sum.wrong_warned + more.wrong_warned,
            wrong_silently: sum.wrong_silently + more.wrong_silently,
            warned: sum.warned + more.warned,
            seconds: sum.seconds + more.seconds,
        })
    }
}

impl fmt::Display for Fate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Honest(wear) => write!(formatter, "honest, {wear:?}"),
            Self::Accidents(list) => {
                let names = Vec::from_iter(list.iter().map(|accident| format!("{accident:?}")));
                formatter.write_str(&names.join(" + "))
            }
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}: {}", self.family, self.fate)
    }
}
