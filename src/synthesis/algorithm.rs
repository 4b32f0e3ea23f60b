//! Choosing an algorithm, and checking its input.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::efficient::Synthesizer;
use super::fia::{fia, sorted_fia};
use super::mia::mia;
use super::{Matrix, ShiftRegister, Step};
use crate::error::{Error, Result};
use crate::field::{Field, check_elements};

/// About this many products take some tens of seconds.
const MOST_WORK: u64 = 1 << 32;

/// The most sequences times the longest length. This bounds the memory.
const MOST_CELLS: u64 = 1 << 22;

/// The shortest register that generates all the sequences, by [`Algorithm::Efficient`].
pub fn synthesize<F: Field>(
    field: &F,
    sequences: &[impl AsRef<[F::Element]>],
) -> Result<ShiftRegister<F::Element>> {
    Algorithm::Efficient.on_sequences(field, sequences, |_| ())
}

/// One of the paper's algorithms.
///
/// For t sequences of which the longest has N symbols, each has a measure of work, and refuses
/// input for which that exceeds 2^32. All refuse t · N above 2^22.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Algorithm {
    /// Algorithm 4, Berlekamp–Massey for sequences of varying length. Its work is t · N².
    #[default]
    Efficient,
    /// Algorithm 3, which takes the same steps on a matrix. Its work is t · N² · min(t, N).
    Mia,
    /// Algorithm 2, the sorted FIA. Its work is rows · columns², which for sequences is t · N³.
    Sfia,
    /// Algorithm 1, the FIA of Feng and Tzeng, with the same work. If the lengths vary, its answer
    /// may not be the shortest.
    Fia,
}

impl Algorithm {
    /// Finds a register that generates all the sequences. `observe` is shown every step.
    pub fn on_sequences<F: Field>(
        self,
        field: &F,
        sequences: &[impl AsRef<[F::Element]>],
        observe: impl FnMut(Step<'_, F::Element>),
    ) -> Result<ShiftRegister<F::Element>> {
        let sequences: Vec<&[F::Element]> = sequences.iter().map(AsRef::as_ref).collect();
        let (t, n) =
            (sequences.len(), sequences.iter().map(|sequence| sequence.len()).max().unwrap_or(0));
        limit("sequences × longest length", &[t, n], MOST_CELLS)?;
        match self {
            Self::Efficient => limit("sequences × longest length²", &[t, n, n], MOST_WORK)?,
            Self::Mia => limit(
                "sequences × longest length² × the lesser of the two",
                &[t, n, n, t.min(n)],
                MOST_WORK,
            )?,
            Self::Sfia | Self::Fia => {
                limit("sequences × longest length³", &[t, n, n, n], MOST_WORK)?
            }
        }
        sequences.iter().try_for_each(|sequence| check_elements(field, sequence))?;
        match self {
            Self::Efficient => {
                let mut synthesizer = Synthesizer::new();
                let (connection, unique) =
                    synthesizer.run(field, sequences.iter().copied(), observe);
                Ok(ShiftRegister::new(connection.to_vec(), Some(unique)))
            }
            Self::Mia => Ok(mia(field, &sequences, observe)),
            Self::Sfia | Self::Fia => {
                self.on_matrix(field, &Matrix::from_sequences(&sequences), observe)
            }
        }
    }

    /// Finds the first column that depends on those before it: the least l, and σ(x), such that
    /// column l + Σ_i σ_i · column (l − i) = 0. If there is none, l is the width, and σ(x) means
    /// nothing. Only [`Algorithm::Sfia`] and [`Algorithm::Fia`] take a matrix.
    pub fn on_matrix<F: Field>(
        self,
        field: &F,
        matrix: &Matrix<F::Element>,
        observe: impl FnMut(Step<'_, F::Element>),
    ) -> Result<ShiftRegister<F::Element>> {
        limit(
            "rows × columns²",
            &[matrix.rows().len(), matrix.width(), matrix.width()],
            MOST_WORK,
        )?;
        check_elements(field, matrix.symbols())?;
        match self {
            Self::Sfia => Ok(sorted_fia(field, matrix, observe)),
            Self::Fia => Ok(fia(field, matrix, observe)),
            Self::Efficient | Self::Mia => Err(Error::NeedsSequences(self.into())),
        }
    }
}

fn limit(measure: &'static str, factors: &[usize], limit: u64) -> Result<()> {
    let size = factors.iter().fold(1u64, |size, &factor| size.saturating_mul(factor as u64));
    if size > limit { Err(Error::TooLarge { measure, size, limit }) } else { Ok(()) }
}
