//! The compiled part of the Python package `irs_codec`. The comments on what Python sees become its
//! docstrings, and `python/irs_codec/_native.pyi` has the types.

mod arguments;
mod buffer;
mod code;
mod decoder;
mod errors;
mod json;
mod pickling;
mod receiver;
mod reedsolo;
mod shards;
mod signals;
mod simulation;
mod synthesis;
mod wording;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        code::Code,
        decoder::{Decoder, Report, Reports},
        errors::{DataWarning, UncorrectableError},
        pickling::restore,
        receiver::{Frame, Receiver, Summary},
        reedsolo::{errata_positions, extract_bytearray, listed},
        shards::{Diagnosis, ShardCode},
        simulation::simulate,
        synthesis::{ShiftRegister, synthesize},
    };
}
