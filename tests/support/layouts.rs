//! Random layouts.

use irs_codec::receive::Framing;
use irs_codec::{Fill, Order};
use rand::prelude::*;

/// The same marker, randomiser and parity, with the rows and the frames stored in some other way.
pub fn varied(framing: &Framing, rng: &mut SmallRng) -> Framing {
    let (code, mut builder) = (framing.code(), framing.code().to_builder());
    let parity = code.n() - code.k()[0];
    if rng.random_bool(0.4) {
        let (longest, spread) = (rng.random_range(100..=code.n()), rng.random_range(1..=2));
        let n: Vec<usize> = (0..code.depth()).map(|row| longest - row % spread).collect();
        builder = builder.k(n.iter().map(|n| n - parity)).row_lengths(n);
        builder = builder.fill(*[Fill::Before, Fill::After].choose(rng).unwrap());
    }
    if rng.random_bool(0.2) {
        builder = builder.parity_order(Order::Rows);
    }
    let mut size = |chance: f64, most: usize| {
        if rng.random_bool(chance) { rng.random_range(1..=most) } else { 0 }
    };
    builder = builder.puncture(size(0.25, 8)).reverse(size(0.3, 1) == 1);
    builder = builder.data_order([Order::Columns, Order::Rows][size(0.2, 1)]);
    let framing = Framing::new(builder.build().unwrap(), framing.marker(), framing.randomizer());
    let framing = framing.unwrap().with_header(size(0.3, 12)).unwrap();
    let mask = super::bits::noise(size(0.2, 64), 1);
    framing.with_trailer(size(0.2, 4)).unwrap().with_mask(&mask).unwrap()
}
