//! The links: what they recover from a weak signal, what a strong one costs, and what noise gives.

mod common;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use common::program::irs;
use common::support::air::{self, PACKET_LINKS};
use common::support::{rng, soft};
use common::{is_selected, medians, print_header, print_row, seconds};
use irs_codec::Link;
use irs_codec::receive::SignalFormat;

/// The tests use other seeds.
const SEED: u64 = 7000;

fn flags(name: &str) -> String {
    let stream = || format!("--code ccsds --depth 4 --cadu --inner {name}");
    (if PACKET_LINKS.contains(&name) { format!("--link {name}") } else { stream() })
        + " --input-format s8"
}

/// Some frames, and their values without noise. Packets have a size of data, or all sizes.
fn transmission(
    name: &str,
    count: usize,
    size: Option<usize>,
    has_gaps: bool,
) -> (Vec<Vec<u8>>, Vec<f32>) {
    let rng = &mut rng(SEED);
    if !PACKET_LINKS.contains(&name) {
        let sent = air::frames(count, rng);
        return (sent.clone(), [vec![0.0; 4321], air::stream(name, &sent)].concat());
    }
    let payloads = std::iter::repeat_with(|| air::payloads(name, 1, rng).remove(0));
    let sent = Vec::from_iter(
        payloads.filter(|data| size.is_none_or(|size| data.len() == size)).take(count),
    );
    let values = match has_gaps {
        true => air::packets(name, &sent, rng),
        false => sent.iter().flat_map(|data| air::packet(name, data)).collect(),
    };
    (sent, values)
}

fn record(path: &Path, name: &str, values: &[f32], eb_n0_db: f32, station: u64) {
    let values = air::noisy(name, values, eb_n0_db, &mut rng(SEED + station));
    fs::write(path, soft::store(&values, SignalFormat::S8, 32.0)).unwrap();
}

/// The number of good frames, which must be some of those that were sent, in their order.
fn count_right(folder: &Path, arguments: &str, sent: &[Vec<u8>]) -> usize {
    let arguments = format!("decode {arguments} --on-failure drop --output-format hex-lines");
    let (output, mut sent) =
        (String::from_utf8(irs(folder, &arguments).output().unwrap().stdout).unwrap(), sent.iter());
    assert!(output.lines().all(|line| sent.any(|data| hex::encode(data) == line)), "a wrong frame");
    output.lines().count()
}

fn gains(folder: &Path) {
    print_header(
        "Frames of 1,000",
        &["link", "Eb/N0", "classic", "auto", "two stations, 2 dB less each"],
    );
    let cases = [
        ("ccsds", 2.0),
        ("ccsds-2/3", 2.6),
        ("ccsds-3/4", 3.0),
        ("metop", 3.0),
        ("ccsds-5/6", 3.7),
        ("ccsds-7/8", 4.2),
        ("ax100", 5.2),
        ("usp", 2.0),
        ("ao40", 2.0),
        ("ao40-short", 2.0),
    ];
    for (name, decibels) in cases {
        let (sent, values) =
            transmission(name, 1000, ["ax100", "usp"].contains(&name).then_some(223), true);
        for (file, less, station) in [("one", 0.0, 1), ("first", 2.0, 2), ("second", 2.0, 3)] {
            record(&folder.join(file), name, &values, decibels - less, station);
        }
        let counts = ["one --decoder rows", "one", "first --combine second"].map(|input| {
            count_right(folder, &format!("{} {input}", flags(name)), &sent).to_string()
        });
        print_row(name, [format!("{decibels:.1} dB")].into_iter().chain(counts));
    }
}

fn costs(folder: &Path) {
    print_header(
        "A strong signal on one thread",
        &["link", "ns for a frame's byte", "× the plain link"],
    );
    let cases = [
        ("ccsds", 4000),
        ("ccsds-2/3", 4000),
        ("metop", 4000),
        ("ccsds-7/8", 4000),
        ("ax100", 28_000),
        ("u482c", 28_000),
        ("usp", 24_000),
        ("ao40", 13_000),
        ("ao40-short", 26_000),
    ];
    let bytes = cases.map(|(name, count)| {
        let (sent, values) = transmission(name, count, None, false);
        record(&folder.join(file_name(name)), name, &values, 9.0, 1);
        assert_eq!(
            count_right(folder, &format!("{} {}", flags(name), file_name(name)), &sent),
            count
        );
        sent.iter().map(|data| data.len() + 32 * data.len().div_ceil(223)).sum::<usize>()
    });
    let figures = medians(9, |_| {
        let nanoseconds = Vec::from_iter(cases.iter().zip(bytes).map(|((name, _), bytes)| {
            let mut command =
                irs(folder, &format!("decode {} {} --threads 1", flags(name), file_name(name)));
            1e9 * seconds(|| assert!(command.stdout(Stdio::null()).status().unwrap().success()))
                / bytes as f64
        }));
        nanoseconds.iter().flat_map(|own| [*own, own / nanoseconds[0]]).collect()
    });
    for ((name, _), figures) in cases.iter().zip(figures.chunks(2)) {
        print_row(name, [format!("{:.1}", figures[0]), format!("{:.2}×", figures[1])]);
    }
}

fn file_name(name: &str) -> String {
    name.replace('/', "_")
}

/// All the links get the same noise at once.
fn noise(folder: &Path) {
    const VALUES_IN_HOUR: usize = 9600 * 3600;
    let punctured = air::PUNCTURED[..4].iter().map(|(name, ..)| flags(name));
    let all = Vec::from_iter(
        Link::all()
            .iter()
            .map(|link| format!("--link {} --input-format s8", link.name()))
            .chain(punctured),
    );
    let start = |flags: &String| {
        let mut command = irs(folder, &format!("verify {flags} - --threads 1 --report -"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
    };
    let (mut receivers, rng) = (Vec::from_iter(all.iter().map(start)), &mut rng(SEED + 9));
    for _ in 0..24 * 100 {
        let input = soft::store(
            &air::noisy("ccsds", &vec![0.0; VALUES_IN_HOUR / 100], 3.0, rng),
            SignalFormat::S8,
            32.0,
        );
        receivers
            .iter_mut()
            .for_each(|receiver| receiver.stdin.as_mut().unwrap().write_all(&input).unwrap());
    }
    print_header("A day of noise at 9,600 baud", &["flags", "frames, good or lost"]);
    for (flags, receiver) in all.iter().zip(receivers) {
        let report = String::from_utf8(receiver.wait_with_output().unwrap().stdout).unwrap();
        print_row(flags, [(report.lines().count() - 1).to_string()]);
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    for (name, part) in [("gains", gains as fn(&Path)), ("costs", costs), ("noise", noise)] {
        if is_selected(name) {
            part(folder.path());
        }
    }
}
