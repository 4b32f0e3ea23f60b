//! The senders of the ledger's streams, and the settings of their receivers.

use irs_codec::receive::{CCSDS_MARKER, Framing, Inner, Randomizer, Signal, SignalFormat};
use irs_codec::{Basis, Code, Effort, Options, Preset, Strategy};

use super::super::content::{Content, confine};
use super::super::dice::Dice;
use super::super::grid::cells::{code_name, code_with_parity, fixed_codes};
use super::super::layouts;

/// A kind of link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// RS(255,223) in the plain layout, at depths 1 to 8 and now and then 64.
    Standard,
    /// The same in random layouts.
    Layouts,
    /// The codes of the grid. Those over bytes come in other layouts too.
    Grid,
    /// The bits of a standard link as strong soft values, without an inner code.
    Signs,
    /// CCSDS frames as soft values. Most have the inner code, and half need the soft steps.
    Soft,
}

pub struct Link {
    pub framing: Framing,
    pub options: Options,
    pub content: Content,
}

impl Family {
    pub const ALL: [Self; 5] = [Self::Standard, Self::Layouts, Self::Grid, Self::Signs, Self::Soft];

    pub fn link(self, needs_marker: bool, dice: &mut Dice) -> Link {
        let code = self.code(dice);
        let is_bytes = code.field().degree() == 8;
        let has_marker = self == Self::Soft || needs_marker || dice.chance(0.5);
        let mut in_field = CCSDS_MARKER;
        confine(&code, &mut in_field);
        let marker = match dice.below(8) {
            _ if !has_marker => &[][..],
            _ if !is_bytes => &in_field,
            0 if self != Self::Soft => &[0x47],
            1 if self != Self::Soft => &[0xeb, 0x90],
            _ => &CCSDS_MARKER,
        };
        let is_randomized = is_bytes && dice.chance(if has_marker { 0.75 } else { 0.2 });
        let randomizer = if is_randomized { Randomizer::Ccsds } else { Randomizer::None };
        let plain = Framing::new(code, marker, randomizer).unwrap();
        let is_long = plain.code().n() - plain.code().k()[0] < 64 && plain.code().n() >= 100;
        let framing = match self {
            Self::Layouts => layouts::varied(&plain, dice),
            Self::Grid if is_bytes && is_long && dice.chance(0.25) => layouts::varied(&plain, dice),
            Self::Signs => plain.with_signal(Signal::new(SignalFormat::S8)).unwrap(),
            Self::Soft => {
                let inner = if dice.chance(0.25) { Inner::None } else { Inner::Ccsds };
                let signal = Signal::new(SignalFormat::S8).with_inner(inner);
                plain.with_signal(signal.with_nrzm(dice.chance(0.25))).unwrap()
            }
            _ => plain,
        };
        let strategy = match self {
            Self::Soft => Strategy::Auto,
            _ => dice.one_of(&[Strategy::Auto, Strategy::Auto, Strategy::Rows, Strategy::Joint]),
        };
        let options = Options::default().strategy(strategy).effort(Effort::Low);
        Link { framing, options, content: dice.one_of(&Content::ALL) }
    }

    fn code(self, dice: &mut Dice) -> Code {
        let standard = match dice.below(4) {
            0 => Code::builder().k([223]),
            1 => Code::preset(Preset::Ccsds).basis(Basis::Conventional),
            _ => Code::preset(Preset::Ccsds),
        };
        let builder = match self {
            Self::Grid => return dice.one_of(&GRID_CODES.with(Vec::clone)),
            Self::Standard if dice.chance(1.0 / 64.0) => standard.depth(64),
            Self::Standard => standard.depth(dice.between(1, 8)),
            Self::Soft if dice.chance(0.125) => Code::preset(Preset::Ccsds).n(146).depth(2),
            _ => standard.depth(dice.between(1, 5)),
        };
        builder.build().unwrap()
    }
}

thread_local! {
    /// The grid's shallow codes, and the weakest of them as single rows too.
    static GRID_CODES: Vec<Code> = {
        let single = [(8, 255, 2), (8, 255, 4), (8, 255, 8), (8, 32, 4), (3, 7, 4), (4, 15, 4)];
        let single = single.map(|(bits, n, parity)| code_with_parity(bits, n, &[parity], 1));
        fixed_codes().filter(|code| code.depth() <= 12).chain(single).collect()
    };
}

impl Link {
    /// The bytes on the air.
    pub fn transmit(&self, data: &[u8]) -> Vec<u8> {
        self.framing.clone().with_signal(Signal::default()).unwrap().encode(data).unwrap()
    }

    pub fn describe(&self) -> String {
        let Self { framing, options, content } = self;
        format!(
            "{content:?}, {} {:?}, marker {:02x?}, randomiser {}, header {}, trailer {}, mask of {}, \
             {:?}, {options:?}",
            code_name(framing.code()),
            framing.code().to_builder(),
            framing.marker(),
            framing.randomizer(),
            framing.header(),
            framing.trailer(),
            framing.mask().len(),
            framing.signal(),
        )
    }
}
