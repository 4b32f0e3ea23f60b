//! The vector path against the plain pipeline. These tests are inside the crate, where there is an
//! emulated back end with 64 lanes, and where they can see which frames the vector path finishes.

mod crafted;
mod equality;
mod finishing;
mod short_codes;
#[path = "../../../tests/support/transmission.rs"]
mod transmission;

use crate::kernel::Backend;

fn vector_backends() -> impl Iterator<Item = Backend> {
    Backend::available().filter(|&backend| backend != Backend::Plain)
}

/// With `--nocapture`, this says what the other tests have covered.
#[test]
fn back_ends_of_this_processor() {
    let names: Vec<String> = vector_backends().map(|backend| backend.to_string()).collect();
    println!("back ends under test: {}", names.join(" "));
    assert_eq!(names[..2], ["emulated64", "portable"]);
    assert_eq!(names.last(), Some(&Backend::Auto.resolve().unwrap().to_string()));
}
