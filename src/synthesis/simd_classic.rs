//! Algorithm 4 for one sequence, which is Berlekamp and Massey's, with all its state in registers.
//!
//! This is the form of Sarwate and Shanbhag, "High-Speed Architectures for Reed-Solomon Decoders".
//! For N symbols and t = ⌊N/2⌋, the state is σ(x) · (S(x) + x^(N + t)) from the present step's
//! power up. Its first byte is always the next discrepancy, so none is ever summed. After N steps
//! it holds σ(x) · S(x) / x^N in its first t bytes, and σ(x) after them.

use crate::kernel::{Lanes, Vector};

/// The state may take this many vectors. More would not stay in the registers.
const MOST_VECTORS: usize = 4;

/// Whether a sequence of this length fits the registers.
pub fn fits<L: Lanes>(symbols: usize) -> bool {
    symbols + symbols / 2 < MOST_VECTORS * L::WIDTH
}

/// The shortest register, if it is at most half as long as the sequence.
pub struct Solution<'a> {
    /// σ_0 … σ_l.
    pub connection: &'a [u8],
    /// The l terms of σ(x) · S(x) from x^N on.
    pub overflow: &'a [u8],
}

/// `state` begins with a sequence of this many `symbols`, which must fit. The maps multiply and
/// divide by the element at their index.
#[inline(always)]
pub fn solve<'a, L: Lanes>(
    lanes: L,
    [times, over]: [&[L::Map; 256]; 2],
    state: &'a mut [u8; 256],
    symbols: usize,
) -> Option<Solution<'a>> {
    let radius = symbols / 2;
    let length = match (symbols + radius) / L::WIDTH {
        0 => iterate::<L, 1>(lanes, [times, over], state, symbols),
        1 => iterate::<L, 2>(lanes, [times, over], state, symbols),
        _ => iterate::<L, MOST_VECTORS>(lanes, [times, over], state, symbols),
    };
    (length <= radius)
        .then(|| Solution { connection: &state[radius..][..=length], overflow: &state[..length] })
}

#[inline(always)]
fn iterate<L: Lanes, const VECTORS: usize>(
    lanes: L,
    [times, over]: [&[L::Map; 256]; 2],
    bytes: &mut [u8; 256],
    symbols: usize,
) -> usize {
    const PLACES: [u8; 256] = {
        let (mut places, mut place) = ([0; 256], 0);
        while place < places.len() {
            (places[place], place) = (place as u8, place + 1);
        }
        places
    };
    let (zero, splat) = (Vector::zero(lanes), |byte: usize| Vector::splat(lanes, byte as u8));
    let (mut state, mut saved) = ([zero; VECTORS], [zero.argument(); VECTORS]);
    for index in 0..VECTORS {
        let places = Vector::load(lanes, &PLACES[index * L::WIDTH..]);
        let sequence =
            Vector::load(lanes, &bytes[index * L::WIDTH..]) & places.at_most(splat(symbols - 1));
        state[index] = sequence.increment_where(places.equals(splat(symbols + symbols / 2)));
        saved[index] = state[index].argument();
    }
    let mut length = 0;
    for step in 0..symbols {
        let discrepancy = usize::from(state[0].lane(0));
        for index in 0..VECTORS {
            state[index] = state[index].shift_down(*state.get(index + 1).unwrap_or(&zero));
        }
        if discrepancy == 0 {
            continue;
        }
        let before = state;
        for index in 0..VECTORS {
            state[index] += saved[index].map(&times[discrepancy]);
        }
        if 2 * length <= step {
            length = step + 1 - length;
            for index in 0..VECTORS {
                saved[index] = before[index].map(&over[discrepancy]).argument();
            }
        }
    }
    for (index, vector) in state.into_iter().enumerate() {
        vector.store(&mut bytes[index * L::WIDTH..]);
    }
    length
}
