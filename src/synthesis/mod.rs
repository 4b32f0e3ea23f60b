//! Shift-register synthesis for several sequences of varying length, over any field.
//!
//! These are the four algorithms of Schmidt and Sidorenko, "Linear Shift-Register Synthesis for
//! Multiple Sequences of Varying Length". [`synthesize`] is the one to use; [`Algorithm`] has all.
//!
//! ```
//! use irs_codec::field::PrimeField;
//! use irs_codec::synthesis::synthesize;
//!
//! let field = PrimeField::new(101)?;
//! let (fibonacci, lucas) = (vec![1, 1, 2], vec![2, 1, 3, 4, 7]);
//! let register = synthesize(&field, &[&fibonacci, &lucas])?;
//!
//! // 1 − x − x²
//! assert_eq!(register.polynomial(), [1, 100, 100]);
//! assert_eq!(register.is_unique(), Some(true));
//! assert!(register.continuation(&field, &fibonacci).take(4).eq([3, 5, 8, 13]));
//! # Ok::<(), irs_codec::Error>(())
//! ```

mod algorithm;
pub(crate) mod efficient;
mod fia;
mod matrix;
mod mia;
mod register;
pub(crate) mod simd_batch;
pub(crate) mod simd_classic;
pub(crate) mod simd_single;
mod step;

pub use algorithm::{Algorithm, synthesize};
pub use matrix::Matrix;
pub use register::ShiftRegister;
pub use step::Step;
