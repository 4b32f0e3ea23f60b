//! The library's `Decoder` and `Encoder`, beside the `fec` crate and libfec.

use irs_codec::{Code, Decoder, Encoder, Options, Preset, Status};

use crate::common::cases::{Case, Damage, headline};
use crate::common::peers::{fec_decode, fec_encode, libfec_decode};
use crate::common::support::{Transmission, code};
use crate::common::{speed, warmed};
use crate::table::{Kind, Table};

/// The rows of a pass, unless one frame has more. This is about a batch of the command line.
const ROWS: usize = 1600;

const PASSES: u64 = 21;

/// A call takes all the frames of a pass.
const ALL_AT_ONCE: usize = 1 << 20;

pub fn measure(table: &mut Table) {
    for case in headline() {
        let kind = match case.damage {
            Damage::Rows(0) => Kind::CLEAN,
            Damage::Rows(_) => Kind::DAMAGED,
            _ => Kind::JOINT,
        };
        decoding(table, kind, &case, ALL_AT_ONCE);
    }
    for depth in [5, 4096] {
        for damage in [Damage::Erased(32, 0), Damage::Erased(16, 8)] {
            decoding(table, Kind::ERASED, &Case::at_depth(depth, damage), ALL_AT_ONCE);
        }
    }
    let preset = |preset, depth| Code::preset(preset).depth(depth).build().unwrap();
    let other_codes = [
        ("DVB", preset(Preset::Dvb, 1), Kind::BROADCAST),
        ("DAB+ depth 12", preset(Preset::DabPlus, 12), Kind::BROADCAST),
        ("RS(255,63)", code(&[63], 1), Kind::OTHER),
    ];
    for (name, code, kind) in other_codes {
        decoding(table, Kind::OTHER, &Case::new(name, code.clone(), Damage::Rows(0)), ALL_AT_ONCE);
        let damage = Damage::Rows(code.classic_radius());
        decoding(table, kind, &Case::new(name, code, damage), ALL_AT_ONCE);
    }
    for depth in [1, 5, 64, 4096] {
        encoding(table, Kind::OTHER, depth, ALL_AT_ONCE);
    }
    for depth in [1, 5] {
        for errors in [0, 2, 16] {
            decoding(table, Kind::SINGLE_DECODING, &Case::at_depth(depth, Damage::Rows(errors)), 1);
        }
        encoding(table, Kind::SINGLE_ENCODING, depth, 1);
    }
    for depth in [1, 5, 64, 4096] {
        decoding(table, Kind::HOPELESS, &Case::at_depth(depth, Damage::Noise), ALL_AT_ONCE);
    }
    if cfg!(feature = "libfec") {
        other_fields(table);
    }
}

fn other_fields(table: &mut Table) {
    for (polynomial, n, k) in [(0x25, 31, 23), (0x409, 544, 514), (0x1100b, 1000, 968)] {
        let code = Code::builder().polynomial(polynomial).n(n).k([k]).build().unwrap();
        let name = format!("GF(2^{}) RS({n},{k})", code.field().degree());
        for (errors, kind) in [(0, Kind::FIELDS_CLEAN), ((n - k) / 2, Kind::FIELDS_DAMAGED)] {
            decoding(
                table,
                kind,
                &Case::new(&name, code.clone(), Damage::Rows(errors)),
                ALL_AT_ONCE,
            );
        }
    }
}

fn fresh(code: &Code, pass: u64) -> Transmission {
    let frames = ROWS.min(ROWS * 255 / code.n()).div_ceil(code.depth());
    let frames = if code.depth() < 64 { frames.next_multiple_of(64) } else { frames };
    Transmission::new(code, frames, pass)
}

fn call_name(name: &str, frames_a_call: usize) -> String {
    if frames_a_call == 1 { format!("{name}, a frame a call") } else { name.to_string() }
}

fn decoding(table: &mut Table, kind: Kind, case: &Case, frames_a_call: usize) {
    let (backends, mut decoders) = (table.backends.clone(), Vec::new());
    let passes = if case.damage == Damage::Noise { PASSES / 3 } else { PASSES };
    table.add(kind, &call_name(&case.name, frames_a_call), passes, |pass| {
        for &backend in &backends[decoders.len()..] {
            let options = Options::default().backend(backend);
            decoders.push(Decoder::with_options(&case.code, options).unwrap());
        }
        let link = case.damage.apply(fresh(&case.code, pass));
        // The peers cannot correct whole columns past their radius, so they get the most they can.
        let within_radius = matches!(case.damage, Damage::Columns(_))
            .then(|| fresh(&code(&[223], 1), pass).with_row_errors(16));
        let theirs = within_radius.as_ref().unwrap_or(&link);
        let mut speeds = vec![warmed(|| match case.code.field().degree() {
            8 => fec_decode(theirs, case.damage == Damage::Noise),
            _ => libfec_decode(theirs),
        })];
        for decoder in &mut decoders {
            speeds.push(warmed(|| our_decode(decoder, &link, case.damage, frames_a_call)));
        }
        speeds
    });
}

/// Our speed, with this many frames to a call.
pub fn our_decode(
    decoder: &mut Decoder,
    link: &Transmission,
    damage: Damage,
    frames_a_call: usize,
) -> f64 {
    let size = link.code.frame_bytes();
    let mut frames = link.received.clone();
    let mut lost = Vec::new();
    let speed = speed(link.data.len(), || {
        for (call, frames) in frames.chunks_mut(frames_a_call * size).enumerate() {
            let reports = match damage {
                Damage::Erased(..) => decoder.decode_with_erasures(frames, &link.erased).unwrap(),
                _ => decoder.decode(frames).unwrap(),
            };
            if !reports.all_good() {
                let failed =
                    reports.iter().enumerate().filter(|(_, r)| r.status() == Status::Failed);
                lost.extend(failed.map(|(index, _)| call * frames_a_call + index));
            }
        }
    });
    match damage {
        Damage::Noise => assert_eq!(lost.len(), link.frames()),
        Damage::Columns(_) => assert!(lost.len() <= link.frames() / 40),
        _ => assert_eq!(lost, [0; 0]),
    }
    for (index, (got, sent)) in frames.chunks(size).zip(link.sent.chunks(size)).enumerate() {
        assert!(got == sent || lost.binary_search(&index).is_ok());
    }
    speed
}

fn encoding(table: &mut Table, kind: Kind, depth: usize, frames_a_call: usize) {
    let code = code(&[223], depth);
    let new_encoder = |&backend| Encoder::with_backend(&code, backend).unwrap();
    let mut encoders: Vec<Encoder> = table.backends.iter().map(new_encoder).collect();
    let mut frames = Vec::new();
    let name = call_name(&format!("depth {depth}, encoding"), frames_a_call);
    table.add(kind, &name, PASSES, |pass| {
        let link = fresh(&code, pass);
        let mut speeds = vec![warmed(|| fec_encode(&link))];
        for encoder in &mut encoders {
            speeds.push(warmed(|| {
                frames.clear();
                speed(link.data.len(), || {
                    for data in link.data.chunks(frames_a_call * code.data_bytes()) {
                        encoder.encode(data, &mut frames).unwrap();
                    }
                })
            }));
            assert!(frames == link.sent);
        }
        speeds
    });
}
