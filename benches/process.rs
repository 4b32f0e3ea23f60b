//! What markers, rare damage and simulation cost the whole `irs` process.

mod common;

use std::fs;
use std::path::Path;

use common::cases::{Case, Damage};
use common::program::{FILE_BYTES, flags, irs, prepare, timed};
use common::{is_selected, pair, print_header, print_row, seconds};
use irs_codec::Backend;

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
        prepare(folder, &Case::at_depth(depth, Damage::Rows(0)), &[Backend::Auto]);
        fs::rename(folder.join("received"), folder.join("clean")).unwrap();
        let bytes = prepare(folder, &case, &[Backend::Auto]);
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
    is_selected("framing").then(|| framing(folder.path()));
    is_selected("rare").then(|| rare_damage(folder.path()));
    is_selected("simulate").then(|| simulating(folder.path()));
}
