//! How unlikely it is that frames decode although they have no code.
//!
//! A guess with b bits of evidence is false with a chance of about 2^−b. So the evidence that a
//! guess needs grows with the number of guesses of its kind.

use std::collections::HashSet;

use super::blank::Derandomizer;
use super::budget::Search;
use super::predictor::Predictor;
use crate::code::Code;
use crate::decode::Report;
use crate::receive::Framing;

/// For a named code or a recipe. At most about 2^5 of them are tried on a sample.
pub const BITS_FOR_NAMED: f64 = 28.0;

/// For a frame of a usual size. About 2^20 such guesses can be made.
pub const BITS_FOR_USUAL: f64 = 40.0;

/// For a frame of any size, in any place. About 2^40 such guesses can be made.
pub const BITS_FOR_ANY: f64 = 50.0;

/// The bits that it takes to say which of the frames decoded.
const CHOICE_OF_FRAME: f64 = 2.0;

/// The work of predicting a byte.
const WORK_OF_BYTE: usize = 80;

/// A frame that has decoded.
pub struct Witness<'a> {
    received: &'a [u8],
    pub codeword: &'a [u8],
    /// The bits that it takes to say where it was wrong, and by how much.
    error_bits: f64,
    /// The part of those that says by how much.
    value_bits: f64,
    /// Their mean for each error.
    bits_of_error: f64,
}

impl<'a> Witness<'a> {
    pub fn new(code: &Code, received: &'a [u8], codeword: &'a [u8], report: Report<'_>) -> Self {
        let (symbols, symbol_bits) =
            (code.frame_symbols() as f64, f64::from(code.field().degree()));
        let cost = |errors: usize| -> f64 {
            (0..errors).map(|i| symbol_bits + ((symbols - i as f64) / (i + 1) as f64).log2()).sum()
        };
        let (corrected, columns) = (report.symbols_corrected(), report.columns().count());
        let by_columns = symbol_bits * (corrected - columns) as f64 + cost(columns);
        let (error_bits, count) = (cost(corrected).min(by_columns), corrected as f64);
        Self {
            received,
            codeword,
            error_bits,
            value_bits: symbol_bits * count,
            bits_of_error: error_bits / count.max(1.0),
        }
    }

    /// The evidence if the bytes were noise: the bits of the parity, less those of the errors.
    pub fn against_noise(&self, code: &Code) -> f64 {
        (parity_bits(code) - self.error_bits - CHOICE_OF_FRAME).max(0.0)
    }

    /// The same for only the rows that are not `seen` already. A row that is another plus a constant
    /// decodes whenever that one does, and constant rows show nothing.
    fn of_new_rows(&self, code: &Code, seen: &mut HashSet<Vec<u8>>) -> f64 {
        if code.arrangement().is_some() || code.symbol_bytes() > 1 {
            return self.against_noise(code);
        }
        let row = |first: usize| {
            let symbols = self.received[first..].iter().step_by(code.depth());
            Vec::from_iter(symbols.map(|symbol| symbol ^ self.received[first]))
        };
        let new_rows =
            (0..code.depth()).map(row).filter(|row| row.iter().any(|&symbol| symbol != 0));
        let share = new_rows.map(|row| seen.insert(row)).filter(|&is_new| is_new).count() as f64
            / code.depth() as f64;
        let place_bits = self.error_bits - self.value_bits;
        share * (parity_bits(code) - self.value_bits) - place_bits - CHOICE_OF_FRAME
    }

    /// The evidence if the bytes are as regular as they have been. The parity then counts only as far
    /// as it surprises the model. An error costs nothing if it surprises the model too.
    ///
    /// The model learns from `taught`, which is the received frame or the codeword.
    fn against_model(&self, code: &Code, model: &mut Predictor, taught: &[u8], mask: &[u8]) -> f64 {
        let (size, mut surprise, mut of_errors) = (self.codeword.len(), 0.0, 0.0);
        for step in 0..size {
            let at = if model.is_reversed { size - 1 - step } else { step };
            let [received, sent] =
                [self.received[at], self.codeword[at]].map(|byte| byte ^ mask[at]);
            // A byte that was foreseen counts for nothing, or the model's own doubt would add up.
            if step >= code.data_bytes()
                && let bits @ 1.0.. = model.surprise(sent)
            {
                surprise += bits.min(f64::from(code.field().degree()));
            }
            if received != sent {
                of_errors +=
                    (model.surprise(received) - model.surprise(sent)).min(self.bits_of_error);
            }
            model.learn(taught[at] ^ mask[at]);
        }
        surprise.min(parity_bits(code)) - (self.error_bits - of_errors).max(0.0) - CHOICE_OF_FRAME
    }
}

/// Whether some byte has been corrected in most of the frames.
pub fn has_constant_error(witnesses: &[Witness<'_>]) -> bool {
    let wrong_at =
        |at: usize| witnesses.iter().filter(|w| w.received[at] != w.codeword[at]).count();
    (0..witnesses.first().map_or(0, |first| first.codeword.len()))
        .any(|at| 2 * wrong_at(at) > witnesses.len())
}

fn parity_bits(code: &Code) -> f64 {
    (code.parity_bytes() / code.symbol_bytes()) as f64 * f64::from(code.field().degree())
}

/// Whether the frames give this much more evidence than their own regularity explains. The parity
/// may be at either end.
pub fn exceeds_regularity(
    framing: &Framing,
    witnesses: &[Witness<'_>],
    least_bits: f64,
    search: &Search,
) -> bool {
    let code = framing.code();
    let mask = most_revealing_mask(framing, witnesses);
    [false, true].into_iter().any(|is_reversed| {
        let order = (code.field().period() + 1).min(256);
        let model = || Predictor::new(order, code.depth(), code.frame_bytes(), is_reversed);
        let (mut models, mut seen, mut bits) = ([model(), model()], HashSet::new(), 0.0);
        let mut paid =
            witnesses.iter().take_while(|_| search.affords(WORK_OF_BYTE * code.frame_bytes()));
        paid.any(|witness| {
            // Errors can hide regularity, and so can corrections.
            let lessons = models.iter_mut().zip([witness.received, witness.codeword]);
            let by_models =
                lessons.map(|(model, taught)| witness.against_model(code, model, taught, &mask));
            bits += by_models.fold(witness.of_new_rows(code, &mut seen), f64::min).max(0.0);
            bits >= least_bits
        })
    })
}

/// What to XOR over the codewords to make them most regular. A randomiser hides regularity, whether
/// the sender applied it or the guess did.
fn most_revealing_mask(framing: &Framing, witnesses: &[Witness<'_>]) -> Vec<u8> {
    let code = framing.code();
    let mut frame = vec![0; framing.frame_bytes()];
    let inside = framing.uncoded().codeword_in(frame.len());
    framing.randomize(&mut frame[inside.clone()]);
    // The first gives the bytes as the file has them.
    let derandomizer = Derandomizer::new(frame.len());
    let masks = derandomizer.versions(&frame).map(|version| version[inside.clone()].to_vec());
    let masks = masks.take(if code.field().degree() == 8 { usize::MAX } else { 1 });
    // The number of pairs of equal bytes.
    let coincidences = |mask: &Vec<u8>| {
        let mut counts = [0_u64; 256];
        let bytes = witnesses.iter().flat_map(|witness| witness.received.iter().zip(mask));
        bytes.for_each(|(byte, mask)| counts[usize::from(byte ^ mask)] += 1);
        counts.iter().map(|count| count * count).sum::<u64>()
    };
    // Where none is clearly better, a mask would only hide a randomiser's own sequence.
    let is_better =
        |best: &Vec<u8>, mask: &Vec<u8>| 4 * coincidences(mask) > 5 * coincidences(best);
    masks.reduce(|best, mask| if is_better(&best, &mask) { mask } else { best }).unwrap_or_default()
}
