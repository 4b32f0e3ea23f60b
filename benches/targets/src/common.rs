//! What this benchmark shares with the others, and with the tests.

// It uses a part of this.
#![allow(dead_code)]

#[path = "../../common/cases.rs"]
pub mod cases;
#[path = "../../common/libfec.rs"]
mod libfec;
#[path = "../../common/peers.rs"]
pub mod peers;
#[path = "../../common/timing.rs"]
mod timing;

#[path = "../../../tests/support"]
pub mod support {
    pub mod dice;
    pub mod grid;
    mod transmission;

    pub use transmission::*;
}

pub use timing::*;
