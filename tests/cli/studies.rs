//! The channels and the tools for choosing a code: `bits`, `column-rate`, `replay`, comparisons, and
//! plots that follow theory.

use crate::harness::{Scratch, pipe};
use crate::simulate::{assert_binomial, errors, number, reproducible, simulate, wrong_symbols};

#[test]
fn bits_and_columns_are_hit_at_their_rates() {
    let bits = errors("bits --at 0.01");
    for bit in 0..8 {
        assert_binomial(
            bits.iter().filter(|&error| error >> bit & 1 == 1).count() as f64,
            1_020_000.0,
            0.01,
        );
    }
    let columns = errors("column-rate --at 0.1");
    let hits = columns.chunks(4).filter(|column| *column != [0; 4]).count() as f64;
    assert_binomial(hits, 255_000.0, 0.1);
    assert_binomial(wrong_symbols(&columns), 4.0 * hits, 255.0 / 256.0);

    let short =
        pipe("corrupt --poly 2^16 --k 65000 --channel column-rate --at 0.1 -", &[0; 20_000])
            .output();
    assert_binomial(
        short.chunks(2).filter(|symbol| *symbol != [0; 2]).count() as f64,
        10_000.0,
        0.1,
    );
}

#[test]
fn joint_keeps_to_its_bound_on_column_rate_and_is_close_to_it() {
    for code in [
        "--k 215,223,231 --at 0.07",
        "--k 223 --depth 3 --at 0.08",
        "--k 223 --depth 3 --at 0.06 --max-errors 20",
    ] {
        let flags = "--channel column-rate --decoder joint --risk 0 --frames 30000 --failures 0";
        let result = &simulate(&format!("{code} {flags}"))[0];
        let (rate, bound) = (number(result, "fer"), number(result, "theory"));
        assert!(rate > 0.01 && (0.9..1.05).contains(&(rate / bound)), "{result}");
    }
}

/// IEEE 802.3 plans for a bit error rate of 2.4e-4 before KP4. The expected values are SciPy's.
#[test]
fn theory_keeps_its_digits_at_tiny_rates() {
    let result = &simulate("--code kp4 --channel bits --at 2.4e-4 --decoder rows --frames 1")[0];
    assert!((number(result, "theory") / 8.15157e-13 - 1.0).abs() < 1e-4, "{result}");
    assert!((number(result, "theory_ber") / 2.41209e-15 - 1.0).abs() < 1e-4, "{result}");
}

#[test]
fn the_bit_error_rate_follows_theory() {
    for channel in
        ["bits --at 0.006", "symbols --at 0.045", "column-rate --at 0.045", "awgn --at 5"]
    {
        let flags = "--k 215,223,231 --decoder rows --frames 20000 --failures 0";
        let result = &simulate(&format!("{flags} --channel {channel}"))[0];
        assert!(
            (number(result, "ber") / number(result, "theory_ber") - 1.0).abs() < 0.04,
            "{result}"
        );
    }
}

#[test]
fn replayed_errors_have_the_fate_that_they_had() {
    let (scratch, code) = (Scratch::new(), "--k 223 --depth 4");
    let patterns = errors("bursts --at 0.06");
    scratch.write("errors", &patterns);
    let sent =
        pipe(&format!("encode {code} -"), &crate::support::bits::noise(892 * 1500, 1)).output();
    let received =
        scratch.pipe(&format!("corrupt {code} --channel replay --errors errors -"), &sent).output();
    assert!(
        received.iter().zip(&sent).map(|(a, b)| a ^ b).eq(patterns
            .iter()
            .copied()
            .cycle()
            .take(sent.len()))
    );

    scratch
        .pipe(&format!("verify {code} --aligned - --report report"), &received[..patterns.len()])
        .exits(1);
    let flags = format!("simulate {code} --channel replay --errors errors --format json");
    let results = scratch.run(&flags).exits(0).json();
    let (result, lost) = (&results["results"][0], &scratch.report("report").1["failed"]);
    assert!(
        result["frames"] == 1000 && result["failed"] == *lost && lost.as_u64() > Some(100),
        "{result}"
    );

    scratch.run(&format!("{flags} --frames 2000")).exits(0).says("has only 1000 frames");
    scratch.run(&format!("{flags} --part 0/2 -o 0.json")).exits(0);
    scratch.run(&format!("{flags} --part 1/2 -o 1.json")).exits(0);
    assert_eq!(
        scratch.run("merge 0.json 1.json --format json").json()["results"][0]["failed"],
        *lost
    );
    scratch.write("errors", errors("bursts --at 0.06 --seed 1"));
    scratch.run(&format!("{flags} --part 1/2 -o 1.json")).exits(0);
    scratch.run("merge 0.json 1.json").exits(2).says("they differ in errors");
}

#[test]
fn flags_that_do_not_go_together_are_refused() {
    let scratch = Scratch::new();
    scratch.write("errors", [0; 255]);
    scratch.write("cut", [0; 300]);
    let cases = [
        ("--channel replay", "--channel replay needs --errors"),
        ("--channel bits --at 0.1 --errors errors", "--errors does not go with --channel bits"),
        ("--channel bits", "--channel bits needs --at"),
        ("--channel column-rate --at 2", "must be from 0 to 1"),
        ("--channel replay --errors cut", "whole frames of 255 bytes"),
    ];
    for (flags, message) in cases {
        scratch.run(&format!("simulate --k 223 {flags}")).exits(2).says(message);
        scratch.run(&format!("corrupt --k 223 {flags} errors -o out")).exits(2).says(message);
    }
    let soft = "corrupt --k 223 --channel bits --at 0.1 --output-format s8 errors -o out";
    scratch.run(soft).exits(2).says("does not go with --channel bits");
    scratch.run("simulate --k 223 --channel replay --errors errors -o errors").exits(2);
    assert_eq!(scratch.read("errors"), [0; 255]);
}

#[test]
fn a_comparison_has_each_code_with_its_own_results() {
    let scratch = Scratch::new();
    let flags = "simulate --channel column-rate --at 0.06,0.08 --decoder rows,auto --frames 2000";
    scratch.run(&format!("{flags} --k 223 --depth 3 -o equal.json")).exits(0);
    for part in 0..2 {
        scratch.run(&format!("{flags} --k 215,223,231 --part {part}/2 -o {part}.json")).exits(0);
    }
    let csv = |command: &str| {
        reproducible(&scratch.run(&format!("merge {command} --format csv")).exits(0).text())
    };
    let labelled = |label: &str, files| {
        Vec::from_iter(csv(files)[1..].iter().map(|row| format!("{label},{row}")))
    };
    let compared = csv("--compare equal.json 0.json 1.json --plot plot.svg");
    assert!(compared[0].starts_with("code,channel,at,"));
    assert_eq!(compared[1..5], labelled("n=255 k=223 depth=3", "equal.json"));
    assert_eq!(compared[5..], labelled("n=255 k=215/223/231 depth=3", "0.json 1.json"));
    let plot = String::from_utf8(scratch.read("plot.svg")).unwrap();
    assert!(["k=223, rows", "k=215/223/231, auto"].iter().all(|name| plot.contains(name)));

    let table = scratch.run("merge --compare equal.json 0.json 1.json").text();
    assert!(
        table.lines().all(|line| line.len() <= 80) && table.contains("# code 2   n=255 k=215/"),
        "{table}"
    );
    scratch.run("merge --compare equal.json 0.json 1.json -o all.json").exits(0);
    assert_eq!(csv("--compare all.json"), compared);
    scratch.run("merge all.json").exits(2).says("--compare shows them");
    scratch.run("simulate --k 223 --channel columns --at 3 --frames 9 -o other.json").exits(0);
    scratch.run("merge --compare equal.json other.json").exits(2).says("no common axis");
}

#[test]
fn a_late_part_adds_to_an_early_merge() {
    // The first point ends by its frames, and the last by its failures.
    let flags =
        "simulate --k 223 --depth 3 --channel bursts --at 0.01,0.03 --decoder rows --frames 4000";
    let scratch = Scratch::new();
    (0..4).for_each(|part| {
        drop(scratch.run(&format!("{flags} --part {part}/4 -o {part}.json")).exits(0))
    });
    scratch.run("merge --partial 0.json 2.json -o early.json").exits(0).says("lacks 1/4, 3/4");
    scratch.run("merge --partial 3.json early.json -o later.json").exits(0).says("lacks 1/4");
    let whole = reproducible(&scratch.run(&format!("{flags} --format csv")).text());
    for files in [
        "--partial later.json 1.json",
        "1.json later.json",
        "--partial early.json later.json 1.json 2.json",
    ] {
        let merged = scratch.run(&format!("merge {files} --format csv --strict")).exits(0);
        assert_eq!(reproducible(&merged.text()), whole, "{files}");
    }
    scratch.run("merge --partial 2.json 1.json -o other.json").exits(0);
    scratch.run("merge --partial early.json other.json").exits(0).says("other.json is left out");
}

#[test]
fn a_plot_follows_theory_and_can_show_bits() {
    let plot = |flags: &str| {
        let sweep =
            "--code kp4 --channel bits --at 1e-4,2e-4,1e-3,3e-3 --decoder rows --frames 200";
        pipe(&format!("simulate {sweep} -o /dev/null --plot - {flags}"), b"").exits(0).text()
    };
    let (frames, bits, shallow) = (plot(""), plot("--plot-ber"), plot("--plot-floor 1e-6"));
    assert!(frames.contains("\n1e-15\n") && !frames.contains("\n1e-16\n"));
    assert!(
        bits.contains("bit error rate")
            && bits.contains("rows, theory")
            && !bits.contains("frame error")
    );
    assert!(shallow.contains("\n1e-6\n") && !shallow.contains("\n1e-7\n"));
}

#[test]
fn a_range_in_another_order_gets_a_hint() {
    let run =
        |at: &str| pipe(&format!("simulate --k 223 --channel awgn --frames 1 --at {at}"), b"");
    run("0:1:10").exits(0).says("has only the value 0; the order is FROM:TO:STEP, so write 0:10:1");
    run("1:1:10").exits(0).says("write 1:10:1");
    run("5:0.25:6").exits(2).says("write 5:6:0.25");
    assert!(["5:6:0.25", "5:5", "5:5:1"].iter().all(|at| run(at).exits(0).stderr.is_empty()));
}

#[test]
fn long_rows_get_a_hint_that_works() {
    for flags in ["--n 544 --k 514", "--k 514"] {
        pipe(&format!("info {flags}"), b"").exits(2).says("--poly 2^10");
    }
    let info = |flags: &str| pipe(&format!("info {flags}"), b"").exits(0).text();
    assert_eq!(info("--n 544 --k 514 --poly 2^10"), info("--code kp4"));
    assert_eq!(info("--n 528 --k 514 --poly 0x409"), info("--code KR4"));
    // The parity of the data 1 is the generator polynomial, from its second highest term down.
    for (code, first, last) in [("kr4", "1 904 ", " 290 432\n"), ("kp4", "1 575 ", " 834 523\n")] {
        let word = pipe(&format!("encode --code {code} --input-format decimal -"), b"1").text();
        assert!(word.starts_with(first) && word.ends_with(last), "{word}");
    }
    pipe("info --k 3 --poly 2^17", b"").exits(2).says("from 2 to 16");
}
