//! How the cost of Algorithms 4 and 2 grows with the number of sequences t and their length N.

mod common;

use common::support::rng;
use common::{medians, print_header, print_row, seconds, times};
use irs_codec::field::BinaryField;
use irs_codec::synthesis::Algorithm;
use rand::prelude::*;

/// The milliseconds of both algorithms on random sequences over GF(2^8).
fn measure(count: usize, length: usize) -> Vec<f64> {
    let field = BinaryField::of_degree(8).unwrap();
    medians(7, |pass| {
        let mut rng = rng(pass);
        let sequence = |_| (0..length).map(|_| rng.random_range(0..256)).collect();
        let sequences: Vec<Vec<u16>> = (0..count).map(sequence).collect();
        let mut lengths = Vec::new();
        let costs = [Algorithm::Efficient, Algorithm::Sfia].map(|algorithm| {
            1e3 * seconds(|| {
                lengths.push(algorithm.on_sequences(&field, &sequences, |_| ()).unwrap().length())
            })
        });
        assert_eq!(lengths[0], lengths[1]);
        costs.into()
    })
}

fn series(title: &str, sizes: [(usize, usize); 4]) {
    print_header(title, &["t, N", "Algorithm 4, ms", "growth", "Algorithm 2, ms", "growth"]);
    let mut previous: Option<Vec<f64>> = None;
    for (count, length) in sizes {
        let costs = measure(count, length);
        let growth = |i: usize| {
            previous.as_ref().map_or(String::new(), |before| times(costs[i] / before[i]))
        };
        print_row(
            &format!("{count}, {length}"),
            (0..2).flat_map(|i| [format!("{:.2}", costs[i]), growth(i)]),
        );
        previous = Some(costs);
    }
}

fn main() {
    series("Doubling the number of sequences", [8, 16, 32, 64].map(|count| (count, 256)));
    series("Doubling their length", [128, 256, 512, 1024].map(|length| (4, length)));
}
