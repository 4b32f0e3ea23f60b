//! The vector path against the plain pipeline, on every back end of this processor. The feature
//! `emulated-lanes` adds one with 64 lanes.

mod crafted;
#[path = "../support/dice.rs"]
#[allow(dead_code)]
mod dice;
mod equality;
mod finishing;
#[path = "../support/grid/mod.rs"]
#[allow(dead_code)]
mod grid;
mod short_codes;
#[path = "../support/thorough.rs"]
mod thorough;
#[path = "../support/transmission.rs"]
mod transmission;

use irs_codec::Backend;

fn vector_backends() -> impl Iterator<Item = Backend> {
    Backend::available().filter(|&backend| backend != Backend::Plain)
}

/// With `--nocapture`, this says what the other tests have covered.
#[test]
fn back_ends_of_this_processor() {
    let names: Vec<String> = vector_backends().map(|backend| backend.to_string()).collect();
    println!("back ends under test: {}", names.join(" "));
    assert_eq!(names[0] == "emulated64", cfg!(feature = "emulated-lanes"));
    assert!(names.iter().any(|name| name == "portable"));
    assert_eq!(names.last(), Some(&Backend::Auto.resolve().unwrap().to_string()));
}
