//! Whether the soft receiver passes a wrong frame: after accidents, and on hopeless signals. The
//! runs are seeded, so these counts are the same on any machine.

mod common;

use common::support::link::{Content, receive, transmit};
use common::support::rng;
use common::support::soft::{add_noise, es_n0, modulate, store};
use common::support::soft_accidents::{Accident, Outcome, trial};
use common::{chosen_seeds, in_parallel, is_selected, print_header, print_row, seconds};
use irs_codec::receive::{Framing, Inner, Signal, SignalFormat};
use irs_codec::{Code, Effort, Options, Preset};

const STREAMS: u64 = 10_000;

fn accidents() -> Vec<String> {
    let columns =
        ["accident", "frames", "lost", "wrong, and no receiver could tell", "other wrong frames"];
    print_header("Accidents", &columns);
    let mut failures = Vec::new();
    for accident in
        Accident::ALL.into_iter().filter(|accident| is_selected(&format!("accident {accident:?}")))
    {
        let seeds = chosen_seeds().unwrap_or_else(|| (0..STREAMS).collect());
        let outcomes = in_parallel(&seeds, |seed| trial(accident, seed));
        let sum =
            |count: fn(&Outcome) -> usize| outcomes.iter().map(count).sum::<usize>().to_string();
        print_row(
            &format!("{accident:?}"),
            [sum(|o| o.frames), sum(|o| o.lost), sum(|o| o.excused), sum(|o| o.wrong)],
        );
        failures.extend(outcomes.into_iter().filter(|o| o.wrong > 0).map(|o| o.description));
    }
    failures
}

/// Sends 100 frames at this Eb/N0, or else only their markers. Returns the numbers of the frames
/// that are found, recovered and wrong.
fn hopeless_stream(eb_n0_db: Option<f32>, effort: Effort, seed: u64) -> [usize; 3] {
    let (rng, depth) = (&mut rng(seed), if seed.is_multiple_of(2) { 5 } else { 1 });
    let code = Code::preset(Preset::Ccsds).depth(depth).build().unwrap();
    let signal = Signal::new(SignalFormat::S8).with_inner(Inner::Ccsds);
    let framing = Framing::cadu(code.clone()).with_signal(signal).unwrap();
    let data = Content::Random.generate(&code, 100, rng);
    let mut values = modulate(signal, &transmit(&framing, &data));
    if eb_n0_db.is_none() {
        values.chunks_mut(16 * framing.record_bytes()).for_each(|record| record[64..].fill(0.0));
    }
    add_noise(&mut values, es_n0(eb_n0_db.unwrap_or(3.0)), rng);
    let input = store(&values, SignalFormat::S8, 32.0);
    let reception = receive(&framing, Options::default().effort(effort), &input, usize::MAX);
    let (recovered, wrong) = reception.compare(&data, code.data_bytes());
    [reception.frames.len(), recovered.len(), wrong.len()]
}

fn hopeless() -> Vec<String> {
    print_header(
        "Hopeless frames, at depths 1 and 5",
        &["signal", "effort", "frames", "recovered", "wrong", "seconds"],
    );
    let mut failures = Vec::new();
    let levels = [None, Some(0.0), Some(0.25), Some(0.5), Some(0.75), Some(1.0)];
    for (index, level) in (0..).zip(levels) {
        let name = level.map_or("noise".into(), |decibels| format!("{decibels} dB"));
        for (part, effort) in (0..).zip([Effort::Low, Effort::Normal, Effort::High]) {
            let seeds: Vec<u64> = (0..56).map(|seed| 1000 * index + 100 * part + seed).collect();
            let mut counts = Vec::new();
            let time = seconds(|| {
                counts = in_parallel(&seeds, |seed| hopeless_stream(level, effort, seed))
            });
            let [frames, recovered, wrong] =
                [0, 1, 2].map(|i| counts.iter().map(|c| c[i]).sum::<usize>());
            let numbers = [frames, recovered, wrong].map(|count| count.to_string());
            print_row(
                &name,
                [effort.to_string()].into_iter().chain(numbers).chain([format!("{time:.1}")]),
            );
            failures.extend((wrong > 0).then(|| format!("{name} at {effort} effort")));
        }
    }
    failures
}

fn main() {
    let mut failures = accidents();
    if is_selected("hopeless") {
        failures.extend(hopeless());
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
