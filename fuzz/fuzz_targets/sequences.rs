//! Sequence files: whatever parses gets the same length from the three exact algorithms.

#![no_main]

use irs_codec::field::PrimeField;
use irs_codec::synthesis::Algorithm;
use irs_codec::text;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::read(bytes) else { return };
    for (prime, is_matrix) in [(2, false), (2, true), (11, false)] {
        let field = PrimeField::new(prime).unwrap();
        let Ok(sequences) = text::sequences(&field, &text, is_matrix) else { continue };
        let run =
            |algorithm: Algorithm| algorithm.on_sequences(&field, &sequences, |_| ()).unwrap();
        if sequences.iter().map(|sequence| sequence.symbols.len()).sum::<usize>() < 100 {
            let efficient = run(Algorithm::Efficient);
            assert_eq!(efficient, run(Algorithm::Mia));
            assert_eq!(efficient.length(), run(Algorithm::Sfia).length());
        }
    }
});
