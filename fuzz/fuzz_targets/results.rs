//! Simulation results: whatever parses can be merged, and gives rates inside their intervals.

#![no_main]

use irs_codec::simulate::{Part, Results, SimulationError, merge};
use irs_codec::text;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(all) = text::read(bytes).ok().and_then(|text| Results::from_json(&text).ok()) else {
        return;
    };
    for results in all {
        let part = |index| {
            let mut part = results.clone();
            part.part = Part { index, count: 2 };
            (String::new(), part)
        };
        // Results that hold several parts already may hold one of these two again.
        let merged = match merge(&[part(0), part(1)]) {
            Err(SimulationError::RepeatedPart { .. }) => continue,
            merged => merged.unwrap().0,
        };
        for result in merged.results {
            assert!(result.fer_low <= result.fer && result.fer <= result.fer_high);
            assert!(result.fer_high <= 1.0);
        }
    }
});
