//! *Twins* are layouts that have the same codewords, and yet give different data.
//!
//! Read backwards, a codeword is one of the code with the inverse roots, so the parity may be at
//! either end. With the bits of each byte mirrored, it is one over the mirrored polynomial. And zeros
//! beside the data may be part of it, or lie outside the code.

use super::{Candidate, flags};
use crate::code::{Basis, BitOrder, Code};
use crate::error::Result;
use crate::receive::{CCSDS_MARKER, Framing, Randomizer};

/// One reading is clearly more regular than another if it leads by this many bits, and a quarter.
const CLEAR_LEAD_IN_BITS: f64 = 24.0;

/// The polynomials of the named codes over bytes.
const NAMED_POLYNOMIALS: [u32; 3] = [0x11d, 0x187, 0x12d];

fn leads(one: f64, other: f64) -> bool {
    one >= 1.25 * other + CLEAR_LEAD_IN_BITS
}

/// The candidate with each order of the bits that neither its data nor a standard rules out.
pub fn by_bit_order(found: Candidate) -> Result<Vec<Candidate>> {
    let (framing, code) = (&found.framing, found.framing.code());
    let has_named_field = |code: &Code| NAMED_POLYNOMIALS.contains(&code.field().polynomial());
    // In most data, the high bits vary less than the low ones.
    let [high, low] = found.regularity_of_halves;
    let has_twin = code.field().degree() == 8 && code.basis() == Basis::Conventional;
    if !has_twin || framing.marker() == CCSDS_MARKER || has_named_field(code) || leads(high, low) {
        return Ok(vec![found]);
    }
    let mirrored = mirror(code)?;
    let is_named = has_named_field(&mirrored);
    let is_standard = is_named && (has_usual_roots(&mirrored) || flags::is_preset(&mirrored));
    if framing.randomizer() != Randomizer::None {
        // Its sequence is not mirrored. It may be a codeword, and then hides a standard code.
        return Ok(vec![Candidate { is_unlikely: is_standard, ..found }]);
    }
    let marker = BitOrder::Lsb.applied(framing.marker());
    let twin = Framing::new(mirrored, &marker, Randomizer::None)?.with_skip(framing.skip())?;
    let mut twin =
        found.with_framing(twin.with_header(framing.header())?.with_trailer(framing.trailer())?);
    twin.is_unlikely = !is_named || has_usual_roots(code);
    Ok(match leads(low, high) || is_standard {
        true => vec![Candidate { is_unlikely: false, ..twin }],
        false => vec![found, twin],
    })
}

/// The code that has the same codewords with the lowest bit first. There α stands for its inverse.
fn mirror(code: &Code) -> Result<Code> {
    let polynomial = code.field().polynomial().reverse_bits() >> (u32::BITS - 9);
    let builder = code.to_builder().polynomial(polynomial).bit_order(BitOrder::Lsb);
    match code.k_pattern() {
        [_] => builder.first_root(inverse_first_root(code)).build(),
        _ => builder.root_step(code.field().period() - code.root_step()).build(),
    }
}

/// The candidate and its other twins, without those that the data or a standard rules out.
pub fn of(forward: Candidate) -> Result<Vec<Candidate>> {
    if forward.recipe.is_some() {
        return Ok(vec![forward]);
    }
    let code = forward.framing.code().clone();
    let [first, last] = forward.regularity_of_ends;

    let mut reversed =
        forward.with_framing(forward.framing.around(reverse(&code)?, forward.framing.randomizer()));
    reversed.is_unlikely |= has_usual_roots(&code) && !has_usual_roots(reversed.framing.code());
    let directions = match () {
        // With different rates, only the frames as they are stored end with parity in every row.
        _ if code.k_pattern().len() > 1 || leads(first, last) => vec![forward],
        _ if leads(last, first) => vec![Candidate { is_unlikely: forward.is_unlikely, ..reversed }],
        _ if flags::is_preset(&code) => vec![forward],
        _ if has_usual_roots(reversed.framing.code()) && !has_usual_roots(&code) => {
            vec![reversed, forward]
        }
        _ => vec![forward, reversed],
    };
    let mut twins = Vec::new();
    for candidate in directions {
        twins.extend(with_zero_columns(&candidate)?.map(|framing| candidate.with_framing(framing)));
        twins.push(candidate);
    }
    Ok(twins)
}

/// The code that has the same codewords with the lowest degree first.
fn reverse(code: &Code) -> Result<Code> {
    code.to_builder().first_root(inverse_first_root(code)).reverse(true).build()
}

/// The first of the inverse roots, for the same step.
fn inverse_first_root(code: &Code) -> usize {
    let (period, last_root) =
        (code.field().period(), code.first_root() + code.n() - code.k()[0] - 1);
    (period - last_root % period) % period
}

/// Whether the roots begin at 1 or at α, as those of nearly all codes do.
fn has_usual_roots(code: &Code) -> bool {
    code.first_root() <= 1 && code.root_step() == 1
}

/// The framing in which the zeros beside the data of every frame are data too, if there are any.
fn with_zero_columns(candidate: &Candidate) -> Result<Option<Framing>> {
    let (framing, code) = (&candidate.framing, candidate.framing.code());
    let is_reversed = code.is_reversed();
    let room = if is_reversed { framing.trailer() } else { framing.header() };
    let columns = candidate.zero_columns[usize::from(is_reversed)].min(room / code.depth());
    if columns == 0 {
        return Ok(None);
    }
    let k = code.k_pattern().iter().map(|k| k + columns);
    let longer =
        framing.around(code.to_builder().n(code.n() + columns).k(k).build()?, framing.randomizer());
    let rest = room - columns * code.depth();
    if is_reversed { longer.with_trailer(rest) } else { longer.with_header(rest) }.map(Some)
}

/// For the first and for the last symbols of these codewords, as many as could be either parity or
/// data: the bits that the best of a few simple models would save on them. On parity, that is none.
pub fn regularity_of_ends(code: &Code, codewords: &[&[u8]]) -> [f64; 2] {
    let size = code.parity_bytes().min(code.data_bytes());
    [0, code.frame_bytes() - size].map(|start| {
        let symbols: Vec<u8> =
            codewords.iter().flat_map(|word| &word[start..][..size]).copied().collect();
        let order = code.field().period() + 1;
        let steps_from = |distance: usize| {
            let pairs = symbols.iter().zip(symbols.iter().skip(distance));
            saving(
                pairs.map(|(before, symbol)| usize::from(symbol.wrapping_sub(*before)) % order),
                order,
            )
        };
        let is_text = order == 256
            && symbols.iter().all(|&c| c.is_ascii_graphic() || c.is_ascii_whitespace());
        let as_text = if is_text { symbols.len() as f64 * (256.0 / 100.0_f64).log2() } else { 0.0 };
        let by_value = saving(symbols.iter().map(|&symbol| usize::from(symbol)), order);
        [by_value, steps_from(1), steps_from(size), as_text].into_iter().fold(0.0, f64::max)
    })
}

/// For the high and for the low halves of the data's bytes: the bits that coding them, or their
/// changes, by frequency would save.
pub fn regularity_of_halves(data: &[u8]) -> [f64; 2] {
    let data = &data[..data.len().min(8 << 10)];
    [4, 0].map(|shift| {
        let halves = data.iter().map(|&byte| usize::from(byte >> shift & 15));
        let changes = halves.clone().zip(halves.clone().skip(1)).map(|(a, b)| a ^ b);
        saving(halves, 16).max(saving(changes, 16)).max(0.0)
    })
}

/// The bits that Krichevsky and Trofimov's adaptive code saves on these values.
fn saving(values: impl Iterator<Item = usize>, order: usize) -> f64 {
    let mut counts = vec![0.5; order];
    let gain = |(seen, value): (usize, usize)| {
        let probability = counts[value] / (seen as f64 + 0.5 * order as f64);
        counts[value] += 1.0;
        (probability * order as f64).log2()
    };
    values.enumerate().map(gain).sum()
}
