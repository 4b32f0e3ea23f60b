//! `irs simulate` against theory, its channels against their parameters, and `irs merge`.

use serde_json::Value;

use crate::harness::{Scratch, pipe, project};

pub fn simulate(flags: &str) -> Vec<Value> {
    pipe(&format!("simulate {flags} --format json"), b"").exits(0).json()["results"]
        .as_array()
        .unwrap()
        .clone()
}

/// The CSV without its last column, which is a timing.
pub fn reproducible(csv: &str) -> Vec<String> {
    csv.lines().map(|line| line.rsplit_once(',').unwrap().0.into()).collect()
}

pub fn number(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap()
}

/// Within four standard deviations.
#[track_caller]
pub fn assert_binomial(events: f64, trials: f64, probability: f64) {
    let (mean, deviation) =
        (trials * probability, (trials * probability * (1.0 - probability)).sqrt());
    assert!((events - mean).abs() <= 4.0 * deviation, "{events}, not {mean} ± {deviation}");
}

#[test]
fn rows_follows_the_binomial_tail() {
    let cases = [
        "--k 223 --channel symbols --at 0.04,0.06 --frames 30000",
        "--k 215,223,231 --channel awgn --at 5.5,6 --frames 10000",
        "--poly 0x409 --n 544 --k 514 --channel awgn --at 6.2 --frames 3000",
        "--poly 0x25 --k 27 --depth 2 --channel symbols --at 0.03 --frames 20000",
        "--code kp4 --channel bits --at 0.002,0.003 --frames 5000",
        "--k 215,223,231 --channel column-rate --at 0.04 --frames 20000",
        // In so small a field, a row is often right in a bad column.
        "--poly 0x7 --k 1 --depth 2 --channel column-rate --at 0.2,0.97 --frames 50000",
        "--poly 0xb --k 3 --channel column-rate --at 0.3,0.9 --frames 50000",
    ];
    for result in
        cases.iter().flat_map(|flags| simulate(&format!("{flags} --decoder rows --failures 0")))
    {
        let lost = number(&result, "failed") + number(&result, "wrong");
        assert!(lost > 100.0, "{result}");
        assert_binomial(lost, number(&result, "frames"), number(&result, "theory"));
        assert!(
            number(&result, "fer_low") < number(&result, "fer")
                && number(&result, "fer") < number(&result, "fer_high")
        );
    }
}

#[test]
fn joint_fails_once_in_255_at_its_radius() {
    // A row without a spare check cannot find a column in which only it has an error.
    for (k, rate) in [("223 --depth 3", 1.0 / 255.0), ("215,223,231", 1.0 / 255.0 + 24.0 / 65536.0)]
    {
        let result = &simulate(&format!(
            "--k {k} --channel columns --at 24 --decoder joint --frames 100000 --failures 0"
        ))[0];
        assert!((number(result, "theory") / rate - 1.0).abs() < 1e-4);
        assert_binomial(number(result, "failed") + number(result, "wrong"), 100_000.0, rate);
    }
}

#[test]
#[ignore = "slow"]
fn behind_viterbi_rows_loses_one_in_twenty_and_auto_far_fewer() {
    let results = simulate(
        "--code ccsds --depth 5 --channel viterbi --at 2.1 --decoder rows,auto --frames 3000 --failures 0",
    );
    assert_binomial(number(&results[0], "failed"), 3000.0, 273.0 / 5000.0);
    assert!(number(&results[1], "failed") <= 12.0 && results[1]["wrong"] == 0, "{}", results[1]);
}

#[test]
fn heavy_noise_loses_every_frame_and_wrong_answers_are_counted() {
    let result =
        &simulate("--k 253 --channel symbols --at 0.9 --decoder rows --frames 2000 --failures 0")
            [0];
    assert!(number(result, "fer") == 1.0 && number(result, "wrong") > 1900.0);
    assert!((number(result, "ber") - 0.9 * 128.0 / 255.0).abs() < 0.01);
}

#[test]
fn erasures_cost_one_parity_symbol_each() {
    // P(more than 32 of 255 are erased), by SciPy.
    let result = &simulate(
        "--k 223 --channel symbols --at 0 --erasure-rate 0.1 --frames 20000 --failures 0",
    )[0];
    assert_binomial(number(result, "failed"), 20_000.0, 0.07573);
}

/// The errors that a channel puts into 1000 frames of RS(255,223) at depth 4.
pub fn errors(channel: &str) -> Vec<u8> {
    pipe(&format!("corrupt --k 223 --depth 4 - --channel {channel}"), &[0; 1_020_000]).output()
}

pub fn wrong_symbols(errors: &[u8]) -> f64 {
    errors.iter().filter(|&&error| error != 0).count() as f64
}

#[test]
fn each_channel_has_the_statistics_of_its_parameters() {
    let columns = errors("columns --at 51");
    assert_binomial(wrong_symbols(&columns), 204_000.0, 255.0 / 256.0);
    for column in [0, 100, 254] {
        let hits = columns
            .chunks(4)
            .skip(column)
            .step_by(255)
            .filter(|symbols| *symbols != [0; 4])
            .count();
        assert_binomial(hits as f64, 1000.0, 0.2);
    }

    let symbols = errors("symbols --at 0.1");
    assert_binomial(wrong_symbols(&symbols), 1_020_000.0, 0.1);
    for value in [1, 128, 255] {
        assert_binomial(
            symbols.iter().filter(|&&error| error == value).count() as f64,
            1_020_000.0,
            0.1 / 255.0,
        );
    }

    // Q(√(2 · 223/255 · 10^0.4)), by SciPy.
    let bits: u32 = errors("awgn --at 4").iter().map(|error| error.count_ones()).sum();
    assert_binomial(bits.into(), 8_160_000.0, 0.018040);

    let bursts = errors("bursts --at 0.2 --burst-length 5");
    let runs = bursts.split(|&error| error == 0).filter(|run| !run.is_empty()).count() as f64;
    assert!((wrong_symbols(&bursts) / 1_020_000.0 - 0.2).abs() < 0.005);
    assert!((wrong_symbols(&bursts) / runs - 5.0).abs() < 0.1);

    assert_eq!(wrong_symbols(&errors("viterbi --at 8")), 0.0);
}

#[test]
fn every_channel_stays_inside_a_small_field() {
    for channel in [
        "columns --at 9",
        "column-rate --at 0.4",
        "bits --at 0.2",
        "symbols --at 0.5",
        "bursts --at 0.4",
        "awgn --at 0",
        "viterbi --at 0",
    ] {
        let result = &simulate(&format!(
            "--poly 0x25 --k 23 --depth 3 --channel {channel} --erasure-rate 0.05"
        ))[0];
        assert!(number(result, "fer") > 0.5, "{result}");
    }
}

const SWEEP: &str = "simulate --k 223 --depth 3 --channel bursts --at 0.01:0.03:0.01 --decoder rows,auto --frames 9000";

#[test]
#[ignore = "slow"]
fn the_numbers_depend_only_on_the_seed_and_the_point() {
    let run =
        |flags: &str| reproducible(&pipe(&format!("{SWEEP} --format csv {flags}"), b"").text());
    let expected = run("--threads 1");
    assert_eq!(
        expected[0],
        "channel,at,decoder,frames,failed,wrong,fer,fer_low,fer_high,theory,ber"
    );
    assert_eq!(run("--threads 3 --backend portable"), expected);
    assert_ne!(run("--seed 1"), expected);
    let alone =
        pipe(&format!("{} --format csv", SWEEP.replace("0.01:0.03:0.01", "0.03")), b"").text();
    assert_eq!(reproducible(&alone)[1..], expected[5..]);
}

#[test]
fn parts_merge_to_exactly_the_whole() {
    // The first point ends by its frames, and the last by its failures.
    for limit in ["", "--failures 0"] {
        let scratch = Scratch::new();
        for part in 0..3 {
            scratch
                .run(&format!("{SWEEP} {limit} --part {part}/3 --format json -o {part}.json"))
                .exits(0);
        }
        let whole = reproducible(&scratch.run(&format!("{SWEEP} {limit} --format csv")).text());
        assert_eq!(whole[6].contains(",9000,"), !limit.is_empty());
        assert_eq!(
            reproducible(&scratch.run("merge 2.json 0.json 1.json --format csv").text()),
            whole
        );
    }
}

#[test]
fn merge_refuses_what_does_not_add_up() {
    let scratch = Scratch::new();
    let part = |flags: &str| {
        scratch.run(&format!(
            "simulate --k 223 --channel columns --at 3 --frames 9 --format json {flags}"
        ))
    };
    for flags in
        ["--part 0/4 -o a", "--part 2/4 -o b", "--part 1/4 --seed 5 -o seed", "--part 1/2 -o half"]
    {
        part(flags).exits(0);
    }
    let stored = String::from_utf8(scratch.read("a")).unwrap();
    scratch.write("newer", stored.replace("\"version\": 1", "\"version\": 2"));
    scratch.write("edited", stored.replace("\"failed\": 0", "\"failed\": 99"));
    scratch.write("cut", &stored[..99]);
    let cases = [
        ("a b", "parts are missing: 1/4, 3/4"),
        ("a b a", "part 0/4 appears twice"),
        ("a seed", "they differ in seed: 0 and 5"),
        ("a half", "they differ in the number of parts"),
        ("newer", "format version 2"),
        ("edited", "contradict"),
        ("cut", "cut: this is not what"),
    ];
    for (files, message) in cases {
        scratch.run(&format!("merge {files}")).exits(2).says(message);
    }
}

/// Results that users have stored must go on opening, and adding up with new ones.
#[test]
fn stored_results_of_version_1() {
    let scratch = Scratch::new();
    scratch
        .write("stored", std::fs::read(project("testvectors/simulation_v1_part_0.json")).unwrap());
    let flags = "simulate --k 223 --depth 3 --channel symbols --at 0.05 --decoder rows --frames 500 --failures 0";
    scratch.run(&format!("{flags} --part 1/2 --format json -o fresh")).exits(0);
    let whole = reproducible(&scratch.run(&format!("{flags} --format csv")).text());
    assert_eq!(reproducible(&scratch.run("merge stored fresh --format csv").text()), whole);
}

#[test]
fn the_plot_has_its_curves_labels_and_legend() {
    let scratch = Scratch::new();
    scratch.run("simulate --k 223 --depth 3 --channel columns --at 22:25 --decoder rows,joint --frames 3000 --plot p.svg").exits(0);
    let svg = String::from_utf8(scratch.read("p.svg")).unwrap();
    for text in [
        "<svg",
        "frame error rate",
        "bad columns a frame",
        "1e-3",
        "joint, bound",
        "upper limit",
        "</svg>",
    ] {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn bad_values_are_refused_before_any_work() {
    let cases = [
        ("--channel symbols --at 0.1,1.5", "is 1.5, but must be from 0 to 1"),
        ("--channel columns --at 26:20:1", "the range 26:20:1 is empty"),
        ("--channel columns --at 1:2:0", "is empty"),
        ("--channel awgn --at -1:1e9:1e-3", "more than 10000 values"),
        ("--channel awgn --at nan", "'nan' is not a number"),
        ("--channel bursts --at 0.1 --burst-length 0.5", "mean burst length is 0.5"),
        ("--channel awgn --at 3 --erasure-rate 2", "erasure rate is 2"),
        ("--channel awgn --at 3 --decoder rows,magic", "possible values"),
        ("--channel awgn --at 3 --part 4/4", "for I, expected a whole number from 0 to 3"),
        ("--channel awgn --at 3 --plot nowhere/p.svg", "cannot write nowhere/p.svg"),
    ];
    for (flags, message) in cases {
        assert!(
            pipe(&format!("simulate --k 223 {flags}"), b"")
                .exits(2)
                .says(message)
                .stdout
                .is_empty()
        );
    }
}

#[test]
fn a_partial_merge_joins_runs_and_counts_no_frame_twice() {
    let scratch = Scratch::new();
    let flags = "simulate --k 223 --channel symbols --decoder rows,auto --failures 0";
    scratch.run(&format!("{flags} --at 0.07,0.05 --frames 2000 -o long.json")).exits(0);
    for part in 0..2 {
        let rest = format!("--at 0.05,0.06 --frames 1500 --part {part}/2 -o {part}.json");
        scratch.run(&format!("{flags} {rest}")).exits(0);
    }
    let csv = |command: &str| reproducible(&scratch.run(&format!("{command} --format csv")).text());
    let alone = |rest: &str| csv(&format!("{flags} {rest}"))[1..].to_vec();
    let expected = ["0.05 --frames 2000", "0.06 --frames 1500", "0.07 --frames 2000"];
    assert_eq!(
        csv("merge --partial 1.json long.json 0.json")[1..],
        expected.map(|point| alone(&format!("--at {point}"))).concat()
    );
    scratch.run("merge long.json 0.json 1.json").exits(2).says("--partial joins");

    // What was joined while a part was missing can be stored, and says so when it is read again.
    scratch.run("merge --partial 0.json -o early.json").exits(0).says("0.json lacks 1/2");
    scratch.run("merge early.json").exits(0).says("lacks parts");
    assert_eq!(csv("merge early.json")[1..], alone("--at 0.05,0.06 --frames 1500 --part 0/2"));
    assert_eq!(csv("merge --partial early.json 0.json 1.json"), csv("merge 0.json 1.json"));

    scratch.run(&format!("{flags} --at 0.04 --frames 9 --seed 1 -o seed.json")).exits(0);
    scratch.run("merge --partial long.json seed.json").exits(2).says("they differ in seed");
    scratch.run("merge --partial 0.json 0.json").exits(2).says("appears twice");
}

#[test]
fn an_output_has_the_format_that_its_name_says() {
    let scratch = Scratch::new();
    scratch.write("sequence", "1 0 1 1");
    let simulate = "simulate --k 223 --channel columns --at 3 --frames 9";
    for command in [simulate, "info --k 223", "synth sequence"] {
        scratch.run(&format!("{command} -o r.JSON")).exits(0);
        assert!(serde_json::from_slice::<Value>(&scratch.read("r.JSON")).unwrap().is_object());
    }
    for (flags, name, start) in
        [("", "r.csv", "channel,"), ("", "r.txt", "# code"), ("--format table", "r.json", "# code")]
    {
        scratch.run(&format!("{simulate} {flags} -o {name}")).exits(0);
        assert!(scratch.read(name).starts_with(start.as_bytes()), "{name}");
    }
    scratch.run(&format!("{simulate} --plot d.png")).exits(2).says("name the file d.svg");
    assert!(!scratch.path("d.png").exists());
    scratch.run(&format!("{simulate} -o d.svg")).exits(0).says("--plot draws the results");
}

#[test]
fn counts_may_have_an_exponent() {
    let flags = "--k 223 --channel columns --at 0 --frames";
    for (text, frames) in [("1e3", 1000), ("2.5E3", 2500), ("1.25e+2", 125), ("0x1e3", 483)] {
        assert_eq!(simulate(&format!("{flags} {text}"))[0]["frames"], frames);
    }
    for text in ["1.25e1", "1e-1", "e3", "1e", "1e99"] {
        pipe(&format!("simulate {flags} {text}"), b"").exits(2).says("expected a whole number");
    }
}

#[test]
fn the_table_fits_a_terminal() {
    for flags in [
        "--code ccsds --depth 5 --channel bursts --at 0.00125,0.05 --erasure-rate 0.001 --part 1/2",
        "--k 215,223,231 --channel symbols --at 0.0000001,0.05 --seconds 100",
    ] {
        let table =
            pipe(&format!("simulate {flags} --decoder rows,joint --frames 2000"), b"").text();
        assert!(table.lines().all(|line| line.len() <= 80), "{table}");
        let rows = table.lines().filter(|line| !line.starts_with('#'));
        assert_eq!(rows.map(|row| row.split_whitespace().count()).collect::<Vec<_>>(), [11; 5]);
    }
}

#[test]
fn a_plot_keeps_each_decoders_pen_and_has_a_logarithmic_axis_for_probabilities() {
    let plot = |decoders: &str| {
        let flags = "--k 223 --channel symbols --at 0.001,0.05,0.1 --frames 500 -o /dev/null";
        pipe(&format!("simulate {flags} --decoder {decoders} --plot -"), b"").exits(0).text()
    };
    let both = plot("auto,rows");
    assert_eq!(both, plot("rows,auto"));
    let [rows, auto] = ["#E69F00\" stroke-width=\"9", "#0072B2\" stroke-width=\"3"];
    assert!(plot("auto").contains(auto) && both.find(rows).unwrap() < both.find(auto).unwrap());

    let x_of = |label: &str| -> f64 {
        let before = &both[..both.find(&format!("\n{label}\n")).unwrap()];
        before.rsplit_once("<text x=\"").unwrap().1.split('"').next().unwrap().parse().unwrap()
    };
    assert!((x_of("0.1") - 2.0 * x_of("0.01") + x_of("0.001")).abs() <= 2.0);
}
