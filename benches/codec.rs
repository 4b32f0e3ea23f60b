//! The library on one thread, beside the `fec` crate and libfec. Every pass has fresh damage, and
//! every output is checked.

mod common;

use common::cases::{Case, Damage, headline};
use common::peers::{fec_decode, fec_encode, libfec_decode};
use common::support::{Transmission, code};
use common::{is_selected, medians, pair, print_header, print_row, speed, times, warmed};
use irs_codec::{Backend, Code, Decoder, Encoder, Options, Preset, Status};

/// The rows of a pass, unless one frame has more. This is about a batch of the command line.
const ROWS: usize = 1600;

const PASSES: u64 = 41;

fn backends() -> Vec<Backend> {
    let mut backends: Vec<_> =
        Backend::available().filter(|&backend| backend != Backend::Plain).collect();
    backends.reverse();
    backends
}

fn fresh(code: &Code, pass: u64) -> Transmission {
    let frames = ROWS.div_ceil(code.depth());
    Transmission::new(
        code,
        if code.depth() < 64 { frames.next_multiple_of(64) } else { frames },
        pass,
    )
}

/// Our speed, with so many frames to a call.
fn our_decode(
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
            let reports = decoder.decode(frames).unwrap();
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
        assert!(got == sent || lost.contains(&index));
    }
    speed
}

fn decoding(case: &Case, frames_a_call: Option<usize>) {
    let new_decoder =
        |backend| Decoder::with_options(&case.code, Options::default().backend(backend));
    let mut decoders: Vec<_> =
        backends().into_iter().map(|backend| new_decoder(backend).unwrap()).collect();
    let speeds = medians(PASSES, |pass| {
        let link = case.damage.apply(fresh(&case.code, pass));
        // The peers cannot correct whole columns past their radius, so they get the most they can.
        let within_radius = matches!(case.damage, Damage::Columns(_))
            .then(|| fresh(&code(&[223], 1), pass).with_row_errors(16));
        let theirs = within_radius.as_ref().unwrap_or(&link);
        let hopeless = case.damage == Damage::Noise;
        let mut speeds = vec![
            warmed(|| fec_decode(theirs, hopeless)),
            if hopeless { f64::NAN } else { warmed(|| libfec_decode(theirs)) },
        ];
        let frames_a_call = frames_a_call.unwrap_or(link.frames());
        speeds.extend(
            decoders
                .iter_mut()
                .map(|decoder| warmed(|| our_decode(decoder, &link, case.damage, frames_a_call))),
        );
        with_ratios(&speeds)
    });
    print_speeds(&case.name, &speeds);
}

fn encoding(name: &str, code: &Code) {
    let mut encoders: Vec<_> =
        backends().into_iter().map(|b| Encoder::with_backend(code, b).unwrap()).collect();
    let mut frames = Vec::new();
    let speeds = medians(PASSES, |pass| {
        let link = fresh(code, pass);
        let mut speeds = vec![warmed(|| fec_encode(&link)), f64::NAN];
        for encoder in &mut encoders {
            speeds.push(warmed(|| {
                frames.clear();
                speed(link.data.len(), || encoder.encode(&link.data, &mut frames).unwrap())
            }));
            assert!(frames == link.sent);
        }
        with_ratios(&speeds)
    });
    print_speeds(name, &speeds);
}

/// From the speeds of `fec`, of libfec and of our back ends: the first three, and each back end's
/// ratio to `fec`.
fn with_ratios(speeds: &[f64]) -> Vec<f64> {
    speeds[..3].iter().copied().chain(speeds[2..].iter().map(|ours| ours / speeds[0])).collect()
}

fn print_speeds(name: &str, figures: &[f64]) {
    let speed = |&speed: &f64| {
        if speed.is_nan() {
            String::new()
        } else {
            format!("{speed:.*}", usize::from(speed < 10.0))
        }
    };
    print_row(name, figures[..3].iter().map(speed).chain(figures[3..].iter().copied().map(times)));
}

fn other_codes() -> Vec<Case> {
    let preset = |preset, depth| Code::preset(preset).depth(depth).build().unwrap();
    let mut cases = Vec::new();
    let codes = [
        ("DVB", preset(Preset::Dvb, 1)),
        ("DAB+ depth 12", preset(Preset::DabPlus, 12)),
        ("RS(255,63)", code(&[63], 1)),
    ];
    for (name, code) in codes {
        cases.extend(
            [0, code.classic_radius()]
                .map(|errors| Case::new(name, code.clone(), Damage::Rows(errors))),
        );
    }
    cases.extend([1, 5, 64, 4096].map(|depth| Case::at_depth(depth, Damage::Noise)));
    cases
}

/// Each depth gets 16 MiB a call, so that none has the cache to itself.
fn long_calls() {
    print_header(
        "16 MiB a call, in MB/s",
        &["case", "clean", "16 errors a row", "1 frame in 100 damaged", "share of clean"],
    );
    for depth in [1, 5, 64, 1000, 4096, 65_536] {
        let (name, code) = (format!("depth {depth}, 16 MiB"), code(&[223], depth));
        if is_selected(&name) {
            let mut decoder = Decoder::new(&code);
            let speeds = medians(9, |pass| {
                let link = Transmission::new(&code, 65_536 / depth, pass);
                let [clean, heavy, rare] =
                    [Damage::Rows(0), Damage::Rows(16), Damage::Rare].map(|damage| {
                        our_decode(&mut decoder, &damage.apply(link.clone()), damage, link.frames())
                    });
                vec![clean, heavy, rare, 100.0 * rare / clean]
            });
            let mut cells =
                [0, 1, 2, 3].map(|i| format!("{:.0}{}", speeds[i], if i == 3 { "%" } else { "" }));
            if depth > 64 {
                cells[2..].fill(String::new());
            }
            print_row(&format!("depth {depth}"), cells);
        }
    }
}

fn other_fields() {
    print_header("Other symbol sizes, in MB/s of stored data", &["case", "libfec", "irs", "ratio"]);
    for (polynomial, n, k) in [(0x25, 31, 23), (0x409, 544, 514), (0x1100b, 1000, 968)] {
        let code = Code::builder().polynomial(polynomial).n(n).k([k]).build().unwrap();
        for errors in [0, code.classic_radius()] {
            let name = format!("GF(2^{}) RS({n},{k})", code.field().degree());
            let case = Case::new(&name, code.clone(), Damage::Rows(errors));
            if is_selected(&case.name) {
                let mut decoder = Decoder::new(&code);
                let speeds = pair(15, |pass| {
                    let link = case.damage.apply(Transmission::new(&code, 192, pass));
                    [libfec_decode(&link), our_decode(&mut decoder, &link, case.damage, 192)]
                });
                print_row(
                    &case.name,
                    [format!("{:.1}", speeds[0]), format!("{:.1}", speeds[1]), times(speeds[2])],
                );
            }
        }
    }
}

fn main() {
    let names: Vec<&str> = backends().into_iter().map(Into::into).collect();
    let fastest = format!("{} MB/s", names[0]);
    let columns = [&["case", "fec MB/s", "libfec MB/s", &fastest], &names[..]].concat();
    print_header("RS(255,223) unless named; data bytes; back ends as multiples of fec", &columns);

    headline().iter().filter(|case| is_selected(&case.name)).for_each(|case| decoding(case, None));
    for depth in [1, 5, 64, 4096] {
        let name = format!("depth {depth}, encoding");
        is_selected(&name).then(|| encoding(&name, &code(&[223], depth)));
    }
    for depth in [1, 5] {
        let mut case = Case::at_depth(depth, Damage::Rows(16));
        case.name += ", a frame a call";
        is_selected(&case.name).then(|| decoding(&case, Some(1)));
    }
    other_codes()
        .iter()
        .filter(|case| is_selected(&case.name))
        .for_each(|case| decoding(case, None));
    long_calls();
    if cfg!(feature = "libfec") {
        other_fields();
    }
}
