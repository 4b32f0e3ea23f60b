//! Random layouts.

use irs_codec::receive::Framing;
use irs_codec::{Fill, Order};

use super::dice::Dice;

/// The same marker, randomiser and parity, with the rows and the frames stored in some other way.
pub fn varied(framing: &Framing, dice: &mut Dice) -> Framing {
    let (code, mut builder) = (framing.code(), framing.code().to_builder());
    let parity = code.n() - code.k()[0];
    if dice.chance(0.4) {
        let (longest, spread) = (dice.between(100, code.n()), dice.between(1, 2));
        let n: Vec<usize> = (0..code.depth()).map(|row| longest - row % spread).collect();
        builder = builder.k(n.iter().map(|n| n - parity)).row_lengths(n);
        builder = builder.fill(dice.one_of(&[Fill::Before, Fill::After]));
    }
    if dice.chance(0.2) {
        builder = builder.parity_order(Order::Rows);
    }
    let least_parity = 2 * builder.build().unwrap().classic_radius();
    let mut size =
        |chance: f64, most: usize| if dice.chance(chance) { dice.between(1, most) } else { 0 };
    builder = builder
        .puncture(size(0.25, 8.min(parity / 2)).min(least_parity - 1))
        .reverse(size(0.3, 1) == 1);
    builder = builder.data_order([Order::Columns, Order::Rows][size(0.2, 1)]);
    let framing = Framing::new(builder.build().unwrap(), framing.marker(), framing.randomizer());
    let framing = framing.unwrap().with_header(size(0.3, 12)).unwrap();
    let (trailer, mask_bytes) = (size(0.2, 4), size(0.2, 64));
    framing.with_trailer(trailer).unwrap().with_mask(&dice.bytes(mask_bytes)).unwrap()
}
