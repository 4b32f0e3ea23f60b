//! The whole `irs` process in each layout, as a share of its speed in the plain one. Every decoded
//! file is checked.

mod common;

use std::fs;

use common::program::{irs, timed};
use common::support::bits::noise;
use common::{is_selected, medians, print_header, print_row};

const DATA_BYTES: usize = 256 << 20;
const PASSES: u64 = 5;

/// A code in the plain layout, and the layout that is compared with it.
const CASES: [(&str, &str); 18] = [
    ("--k 223 --depth 12", "--parity-order rows --data-order rows"),
    ("--poly 0x409 --n 544 --k 514 --depth 2", "--reverse --data-order rows"),
    (FIVE_ROWS, "--skip 100 --header 10 --trailer 4"),
    (FIVE_ROWS, "--mask 96833E51B1"),
    (FIVE_ROWS, "--n 255,254 --k 223,222"),
    (FIVE_ROWS, "--data-order rows"),
    (FIVE_ROWS, "--parity-order rows"),
    (FIVE_ROWS, "--parity-file parity"),
    (FIVE_ROWS, "--reverse"),
    (FIVE_ROWS, "--puncture 4"),
    (FIVE_ROWS, "--poly 0x11b --generator 3"),
    (FIVE_ROWS, "--reverse --parity-order rows --data-order rows --header 8"),
    ("--n 204 --k 188", "--fill after"),
    ("--n 204 --k 188", "--header 4 --reverse"),
    ("--n 156 --k 132 --depth 2", "--reverse --parity-order rows --sync 8635F44093DF1A60"),
    ("--n 34 --k 16 --depth 4", "--n 33,33,34,34 --k 15,15,16,16 --data-order rows"),
    ("--k 239 --depth 4096", "--parity-order rows --parity-file parity"),
    ("--k 239 --depth 4096", "--data-order rows"),
];
const FIVE_ROWS: &str = "--k 223 --depth 5";

/// The flags of a plain code, with those of a layout in place of any that both have.
fn combined(plain: &str, layout: &str) -> String {
    let words: Vec<&str> = plain.split(' ').collect();
    let kept = words.chunks(2).filter(|flag| !layout.split(' ').any(|word| word == flag[0]));
    format!("{} {layout}", kept.map(|flag| flag.join(" ")).collect::<Vec<_>>().join(" "))
}

/// The files of one layout: its data, its frames, and those with two bad columns.
struct Files {
    folder: tempfile::TempDir,
    flags: String,
    data_bytes: usize,
}

impl Files {
    fn new(flags: String) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let output = |arguments: String| irs(folder.path(), &arguments).output().unwrap().stdout;
        let info = output(format!("info {flags} --format json"));
        let info: serde_json::Value = serde_json::from_slice(&info).unwrap();
        let frame = info["data_bytes"].as_u64().unwrap() as usize;
        let mut data = noise(DATA_BYTES / frame * frame, 1);
        if info["symbol_bits"] == 10 {
            data.iter_mut().skip(1).step_by(2).for_each(|high_byte| *high_byte &= 3);
        }
        fs::write(folder.path().join("data"), &data).unwrap();
        output(format!("encode {flags} data -o clean"));
        output(format!("corrupt {flags} clean -o damaged --channel columns --at 2"));
        assert!(output(format!("decode {flags} clean")) == data, "{flags}");
        assert!(output(format!("decode {flags} damaged")) == data, "{flags}");
        Self { folder, flags, data_bytes: data.len() }
    }

    fn speed(&self, command: &str) -> f64 {
        // Encoding must not replace the parity file, which would take most of the time.
        let flags = match command.starts_with("encode") {
            true => self.flags.replace("file parity", "file /dev/null"),
            false => self.flags.clone(),
        };
        timed(self.folder.path(), &format!("{command} {flags} --threads 1"), self.data_bytes)
    }
}

fn main() {
    let commands = ["encode data", "decode clean", "decode damaged"];
    let title = "As a share of the plain layout's speed, with that speed in MB/s";
    print_header(title, &["code", "layout", "encoding", "clean", "2 bad columns"]);
    for (plain, layout) in CASES.into_iter().filter(|(_, layout)| is_selected(layout)) {
        let [usual, other] = [plain.into(), combined(plain, layout)].map(Files::new);
        let cells = commands.map(|command| {
            let figures = medians(PASSES, |_| {
                let [usual, other] = [&usual, &other].map(|files| files.speed(command));
                vec![other / usual, usual]
            });
            format!("{:.2} of {:.0}", figures[0], figures[1])
        });
        print_row(&format!("`{plain}`"), [format!("`{layout}`")].into_iter().chain(cells));
    }
}
