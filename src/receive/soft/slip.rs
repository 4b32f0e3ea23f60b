//! The rival that values were added or lost in a frame's first bytes.
//!
//! The frame then decodes to a shifted copy of what was sent. The Viterbi decoder garbles the few
//! bytes before the slip, but their values still match that copy once it is shifted back.

use crate::receive::Framing;
use crate::soft::Reliability;

/// This many bytes are compared. A later slip shows in the hard decisions.
const BYTES: usize = 8;

/// A shift must explain the values better than noise does, beyond the cost of naming it, and better
/// than the word itself does. Both leads are in bits.
const LEAD_OVER_NOISE: f64 = 10.0;
const LEAD_OVER_WORD: f64 = 14.0;

/// Whether a frame's values begin with its word, shifted by up to `most_shift` bytes. The word is
/// as it was on the air.
pub fn begins_shifted(framing: &Framing, values: &[i8], word: &[u8], most_shift: usize) -> bool {
    let (coding, marker) = (framing.signal().coding(), framing.marker());
    let size = coding.values_per_byte();
    let bits = Reliability::estimate(coding, values, word).bits();
    // log2 of twice the probability of a 0, and of a 1.
    let evidence =
        |&value: &i8| [bits(-value), bits(value)].map(|bits| 1.0 - (1.0 + (-bits).exp2()).log2());
    let evidence: Vec<[f64; 2]> = values.iter().take(BYTES * size).map(evidence).collect();
    // Under NRZ-M, the sign of all the values together is not known.
    let signs: &[i8] = if coding.nrzm { &[1, -1] } else { &[1] };

    // After each value, the evidence so far that the word begins at this byte.
    let running = |first: usize| {
        let bytes = word.iter().cycle().skip(first).take(BYTES);
        let sent = coding.encode(&marker.iter().chain(bytes).copied().collect::<Vec<_>>());
        let mut best = vec![f64::MIN; evidence.len()];
        for &sign in signs {
            let mut sum = 0.0;
            for ((best, bits), &sent) in
                best.iter_mut().zip(&evidence).zip(&sent[marker.len() * size..])
            {
                sum += bits[usize::from(sent == sign)];
                *best = best.max(sum);
            }
        }
        best
    };
    let (own, naming_bits) = (running(0), (2.0 * most_shift as f64).log2());
    (1..=most_shift).flat_map(|shift| [shift, word.len() - shift]).any(|first| {
        let mut sums = running(first).into_iter().zip(&own);
        sums.any(|(shifted, own)| {
            shifted >= (naming_bits + LEAD_OVER_NOISE).max(own + LEAD_OVER_WORD)
        })
    })
}
