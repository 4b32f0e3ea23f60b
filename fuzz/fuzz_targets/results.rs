//! Simulation results: whatever parses can be merged, and gives rates inside their intervals.

#![no_main]

use irs_codec::simulate::{Part, Results, merge};
use irs_codec::text;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(results) = text::read(bytes).ok().and_then(|text| Results::from_json(&text).ok())
    else {
        return;
    };
    let part = |index| {
        let mut part = results.clone();
        part.part = Part { index, count: 2 };
        (String::new(), part)
    };
    for result in merge(&[part(0), part(1)]).unwrap().results {
        assert!(
            result.fer_low <= result.fer && result.fer <= result.fer_high && result.fer_high <= 1.0
        );
    }
});
