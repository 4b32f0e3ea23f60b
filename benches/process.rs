//! The whole `irs` process: decoding cached files of 256 MiB, and simulating.

mod common;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use common::cases::{Case, Damage, headline};
use common::peers::libfec_decode;
use common::support::{Transmission, code};
use common::{is_selected, medians, pair, print_header, print_row, seconds, times};
use irs_codec::Code;

const FILE_BYTES: usize = 256 << 20;

fn flags(code: &Code) -> String {
    let k: Vec<String> = code.k_pattern().iter().map(usize::to_string).collect();
    let field = format!("--poly {} --basis {}", code.field().polynomial(), code.basis());
    let roots = format!("--first-root {} --root-step {}", code.first_root(), code.root_step());
    format!("--k {} --depth {} {field} {roots}", k.join(","), code.depth())
}

fn irs(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_irs"));
    command.current_dir(folder).args(arguments.split_whitespace()).arg("-q");
    command
}

/// The speed of a run whose output goes to the null device.
fn timed(folder: &Path, arguments: &str, bytes: usize) -> f64 {
    let mut command = irs(folder, arguments);
    let elapsed =
        seconds(|| assert!(command.stdout(Stdio::null()).status().unwrap().code().unwrap() < 2));
    bytes as f64 / elapsed / 1e6
}

/// Writes the file `received`, checks that it decodes, and returns the size of its data.
fn prepare(folder: &Path, case: &Case) -> usize {
    let link =
        case.damage.apply(Transmission::new(&case.code, FILE_BYTES / case.code.frame_bytes(), 1));
    fs::write(folder.join("received"), &link.received).unwrap();
    let decoded = irs(folder, &format!("decode {} received --on-failure zero", flags(&case.code)))
        .output()
        .unwrap()
        .stdout;
    let size = case.code.data_bytes();
    let lost: Vec<_> = decoded
        .chunks(size)
        .zip(link.data.chunks(size))
        .filter(|(got, sent)| got != sent)
        .collect();
    assert!(decoded.len() == link.data.len() && lost.len() <= link.frames() / 200);
    assert!(lost.iter().all(|(got, _)| got.iter().all(|&byte| byte == 0)));
    link.data.len()
}

/// libfec runs slowly just after a wait for another process, so it gets the best of many runs.
fn libfec_speed(case: &Case, pass: u64) -> f64 {
    let link = match case.damage {
        Damage::Columns(_) => Transmission::new(&code(&[223], 1), 192, pass).with_row_errors(16),
        damage => {
            damage.apply(Transmission::new(&case.code, 192_usize.div_ceil(case.code.depth()), pass))
        }
    };
    (0..30).map(|_| libfec_decode(&link)).fold(f64::NAN, f64::max)
}

fn decoding(folder: &Path) {
    let columns =
        ["case", "libfec MB/s", "one thread MB/s", "× libfec", "two threads", "two processes"];
    print_header("`irs decode` on a cached file of 256 MiB", &columns);
    for case in headline().iter().filter(|case| is_selected(&case.name)) {
        let bytes = prepare(folder, case);
        let decode = |threads| {
            timed(
                folder,
                &format!("decode {} received --threads {threads}", flags(&case.code)),
                bytes,
            )
        };
        let speeds = medians(15, |pass| {
            let [theirs, one, two] = [libfec_speed(case, pass), decode(1), decode(2)];
            let side_by_side = std::thread::scope(|scope| {
                let other = scope.spawn(|| decode(1));
                decode(1) + other.join().unwrap()
            });
            vec![theirs, one, one / theirs, two / one, side_by_side / one]
        });
        let ratios = [times(speeds[2]), format!("{:.2}×", speeds[3]), format!("{:.2}×", speeds[4])];
        print_row(
            &case.name,
            [format!("{:.1}", speeds[0]), format!("{:.0}", speeds[1])].into_iter().chain(ratios),
        );
    }
}

fn framing(folder: &Path) {
    print_header(
        "CCSDS depth 5, clean, one thread, in MB/s",
        &["case", "unframed", "`--cadu`", "share"],
    );
    let data = common::support::bits::noise(FILE_BYTES / 1279 * 1115, 2);
    fs::write(folder.join("data"), &data).unwrap();
    let variants = ["--code ccsds --depth 5 unframed", "--code ccsds --depth 5 --cadu framed"];
    for variant in variants {
        let (flags, file) = variant.rsplit_once(' ').unwrap();
        assert!(irs(folder, &format!("encode {flags} data -o {file}")).status().unwrap().success());
        assert!(irs(folder, &format!("decode {variant}")).output().unwrap().stdout == data);
    }
    let speeds = pair(61, |_| {
        variants.map(|variant| timed(folder, &format!("decode {variant} --threads 1"), data.len()))
    });
    print_share("aligned file", speeds);
}

fn rare_damage(folder: &Path) {
    print_header("One thread, in MB/s", &["case", "clean", "1 frame in 100 damaged", "share"]);
    for depth in [1, 5, 64] {
        let case = Case::at_depth(depth, Damage::Rare);
        prepare(folder, &Case::at_depth(depth, Damage::Rows(0)));
        fs::rename(folder.join("received"), folder.join("clean")).unwrap();
        let bytes = prepare(folder, &case);
        let decode = |file| {
            timed(folder, &format!("decode {} {file} --threads 1", flags(&case.code)), bytes)
        };
        print_share(&format!("depth {depth}"), pair(41, |_| ["clean", "received"].map(decode)));
    }
}

fn print_share(name: &str, [first, second, ratio]: [f64; 3]) {
    print_row(
        name,
        [format!("{first:.0}"), format!("{second:.0}"), format!("{:.0}%", 100.0 * ratio)],
    );
}

fn simulating(folder: &Path) {
    const FRAMES: usize = 200_000;
    print_header(
        "`irs simulate`, RS(255,223) at depth 5, one thread, in MB/s",
        &["case", "decoder", "simulation", "share"],
    );
    let cases = [
        "columns --at 8",
        "columns --at 16",
        "columns --at 26",
        "symbols --at 0.01",
        "symbols --at 0.03",
        "awgn --at 6",
        "awgn --at 7",
    ];
    for case in cases {
        let arguments = format!(
            "simulate --k 223 --depth 5 --channel {case} --frames {FRAMES} --failures 0 --threads 1 --format json"
        );
        let speeds = pair(7, |_| {
            let mut output = Vec::new();
            let elapsed = seconds(|| output = irs(folder, &arguments).output().unwrap().stdout);
            let result =
                &serde_json::from_slice::<serde_json::Value>(&output).unwrap()["results"][0];
            assert!(result["frames"] == FRAMES && result["wrong"] == 0);
            [result["throughput"].as_f64().unwrap(), (FRAMES * 1115) as f64 / elapsed / 1e6]
        });
        print_share(&format!("`{case}`"), speeds);
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    decoding(folder.path());
    is_selected("framing").then(|| framing(folder.path()));
    is_selected("rare").then(|| rare_damage(folder.path()));
    is_selected("simulate").then(|| simulating(folder.path()));
}
