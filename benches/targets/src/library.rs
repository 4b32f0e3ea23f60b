//! The library's `Decoder` and `Encoder`, on the cases that docs/speed.md quotes.

use irs_codec::{Backend, Code, Preset};

use crate::common::cases::{Case, Damage};
use crate::common::is_selected;
use crate::common::support::{Transmission, code};
use crate::contenders::{gain, ours, release};
use crate::scores::{NO_SLOWER, Scores, Target, backends, begin_table};

const PASSES: u64 = 61;

/// A call takes all the frames of a pass.
pub const ALL_AT_ONCE: usize = 1 << 20;

pub const ONE_ROW: Target = Target(2.5, 1.7, NO_SLOWER);

pub fn measure(scores: &mut Scores) {
    let backends = backends();
    begin_table("The library, as a multiple of the release", &backends);
    let mut decoding = |case: Case, frames_a_call: usize, target: Target| {
        let name = name(&case.name, frames_a_call);
        if is_selected(&name) {
            scores.row(&name, target, &backends, |backend| decoding(&case, frames_a_call, backend));
        }
    };
    decoding(Case::at_depth(5, Damage::Columns(26)), ALL_AT_ONCE, Target(1.8, 1.6, NO_SLOWER));
    for columns in [23, 24] {
        decoding(Case::mixed(columns), ALL_AT_ONCE, Target(1.8, 1.3, NO_SLOWER));
    }
    decoding(Case::at_depth(1, Damage::Rows(16)), 1, ONE_ROW);
    other_cases().into_iter().for_each(|case| decoding(case, ALL_AT_ONCE, Target::NO_SLOWER));
    for (depth, frames_a_call) in [(5, ALL_AT_ONCE), (1, 1)] {
        let name = name(&format!("depth {depth}, encoding"), frames_a_call);
        if is_selected(&name) {
            let code = code(&[223], depth);
            scores.row(&name, Target::NO_SLOWER, &backends, |backend| {
                encoding(&code, frames_a_call, backend)
            });
        }
    }
}

fn name(case: &str, frames_a_call: usize) -> String {
    format!("library, {case}{}", if frames_a_call == 1 { ", a frame a call" } else { "" })
}

fn other_cases() -> Vec<Case> {
    use Damage::{Columns, Erased, Noise, Rows};
    let at_depths: [(usize, &[Damage]); 3] = [
        (1, &[Rows(0), Rows(2), Rows(16)]),
        (5, &[Rows(0), Rows(16), Erased(16, 8), Noise]),
        (4096, &[Rows(0), Rows(16), Columns(31), Erased(32, 0)]),
    ];
    let at_depth = |(depth, damages): (usize, &'static [Damage])| {
        damages.iter().map(move |&damage| Case::at_depth(depth, damage))
    };
    let preset = |preset, depth| Code::preset(preset).depth(depth).build().unwrap();
    let field =
        |polynomial, n, k| Code::builder().polynomial(polynomial).n(n).k([k]).build().unwrap();
    let other_codes = [
        ("DVB", preset(Preset::Dvb, 1)),
        ("DAB+ depth 12", preset(Preset::DabPlus, 12)),
        ("GF(2^5) RS(31,23)", field(0x25, 31, 23)),
        ("GF(2^10) RS(544,514)", field(0x409, 544, 514)),
        ("GF(2^16) RS(1000,968)", field(0x1100b, 1000, 968)),
    ];
    let at_radius =
        |(name, code): (&str, Code)| Case::new(name, code.clone(), Rows(code.classic_radius()));
    at_depths.into_iter().flat_map(at_depth).chain(other_codes.map(at_radius)).collect()
}

/// About a batch of the command line.
pub fn fresh(code: &Code, pass: u64) -> Transmission {
    let frames = (400_000 / code.n().max(100)).div_ceil(code.depth());
    Transmission::new(
        code,
        if code.depth() < 64 { frames.next_multiple_of(64) } else { frames },
        pass,
    )
}

fn decoding(case: &Case, frames_a_call: usize, backend: Backend) -> f64 {
    let mut decoders = (ours::decoder(&case.code, backend), release::decoder(&case.code, backend));
    let new_pass = |pass| case.damage.apply(fresh(&case.code, pass));
    gain(PASSES, new_pass, |link, is_ours| {
        let (seconds, lost) = match is_ours {
            true => decoders.0(link, frames_a_call),
            false => decoders.1(link, frames_a_call),
        };
        match case.damage {
            Damage::Noise => assert_eq!(lost, link.frames()),
            Damage::Columns(_) => assert!(lost <= link.frames() / 40),
            _ => assert_eq!(lost, 0),
        }
        seconds
    })
}

fn encoding(code: &Code, frames_a_call: usize, backend: Backend) -> f64 {
    let mut encoders = (ours::encoder(code, backend), release::encoder(code, backend));
    gain(
        PASSES,
        |pass| fresh(code, pass),
        |link, is_ours| match is_ours {
            true => encoders.0(link, frames_a_call),
            false => encoders.1(link, frames_a_call),
        },
    )
}
