//! The four steps of a joint decoder, one function for each.
//!
//! 1. [`syndromes`] sums each row up, so that only its errors are left. [`sequence`] takes the
//!    erasures out of those sums.
//! 2. [`synthesize`] finds the shortest shift register that generates all rows' sequences. Its
//!    polynomial is the *locator* Λ(x).
//! 3. [`chien_search`] finds the roots of the locator, which are the bad columns.
//! 4. [`forney()`] finds each row's errors in those columns, and [`correct`] takes them away.
//!
//! Rows of different rates, and rows with different erasures, give sequences of varying length.
//! With one row, this is the classic decoder.
//!
//! ```
//! use irs_codec::{Code, pipeline};
//!
//! // Two rows over GF(16). Each alone corrects two errors, and here both have three.
//! let code = Code::builder().polynomial(0x13).n(8).k([3, 4]).build()?;
//! let sent = irs_codec::encode(&code, &[1, 2, 3, 4, 5, 6, 7])?;
//! let mut frame = sent.clone();
//! for (position, error) in [(2, 1), (3, 6), (8, 9), (9, 2), (12, 4), (13, 7)] {
//!     frame[position] ^= error;
//! }
//!
//! let syndromes = pipeline::syndromes(&code, &frame)?;
//! let locator = pipeline::synthesize(&code, &syndromes)?;
//! let columns = pipeline::chien_search(&code, locator.polynomial())?;
//! assert_eq!(columns, [1, 4, 6]);
//! for (row, syndromes) in syndromes.iter().enumerate() {
//!     let found = pipeline::forney(&code, syndromes, &columns)?.expect("errors in those columns");
//!     pipeline::correct(&code, &mut frame, row, &found.errors)?;
//! }
//! assert_eq!(frame, sent);
//! # Ok::<(), irs_codec::Error>(())
//! ```
//!
//! A [`Decoder`](crate::Decoder) runs this same code. It also tries other sets of rows, is far
//! faster, and asks for evidence that an answer is more than chance. These functions ask for none.
//!
//! # Conventions
//!
//! A field element is a number in the conventional basis, and a polynomial is a list with its
//! constant term first. A row is the polynomial y(x). If a column holds its coefficient of x^p, the
//! column's *point* is X = α^(s·p), for the root step s. In the plain layout, column j has
//! p = n − 1 − j.
//!
//! Columns are numbered as in [`Report::columns`](crate::Report::columns). A punctured symbol counts
//! as a zero that is erased, and you need not list it.

mod arithmetic;
mod chien;
mod erasure;
mod forney;
mod row;
mod simd_single;
mod simd_wide;
mod solver;
mod stored;
mod syndrome;

pub use chien::chien_search;
pub use erasure::sequence;
pub use forney::{RowErrors, forney};
pub(crate) use row::{Answer, Correction, Member, Row, is_beyond_classic};
pub(crate) use solver::Pipeline;
pub use stored::{correct, erased_columns};
pub use syndrome::syndromes;

use crate::code::Code;
use crate::error::Result;
use crate::synthesis::{self, ShiftRegister};

/// Step 2: the shortest shift register that generates every sequence. Its polynomial is the locator
/// Λ(x) = Π (1 − X · x) over the bad columns, if those are within the joint radius and the register
/// [is unique](ShiftRegister::is_unique).
pub fn synthesize(code: &Code, sequences: &[impl AsRef<[u16]>]) -> Result<ShiftRegister<u16>> {
    synthesis::synthesize(code.field(), sequences)
}
