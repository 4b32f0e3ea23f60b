//! The speed of this tree beside its targets. Every pass times the contenders in turn, and every
//! output is checked.
//!
//! The first tables are multiples of the second release. The last looks for *cliffs*: codes and
//! damage on which the decoder falls far below its usual speed, as a multiple of libfec.

mod cliffs;
mod common;
mod contenders;
mod from_c;
#[path = "../../speed/isal.rs"]
mod isal;
mod library;
mod process;
mod scores;
mod shards;

use std::process::ExitCode;

use scores::Scores;

fn main() -> ExitCode {
    let scores = &mut Scores::default();
    library::measure(scores);
    from_c::measure(scores);
    shards::measure(scores);
    process::measure(scores);
    cliffs::measure(scores);
    scores.finish()
}
