//! What a decoder may try, and how sure it must be.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::kernel::Backend;

/// Which decoder runs.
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
pub enum Strategy {
    /// The best that the library can do: every [`Rung`](crate::Rung) that helps.
    #[default]
    Auto,
    /// The classic decoder, row by row, up to half the minimum distance.
    Rows,
    /// One locator for all rows, and nothing else. It takes for granted that errors fill columns.
    Joint,
    /// Row by row, with virtual extension where the rate is low enough.
    Power,
}

/// The first two rungs of a decoder, which the ladder and the vector path both take.
#[derive(Clone, Copy)]
pub(super) struct FirstRungs {
    /// Each row is tried by itself.
    pub rows_alone: bool,
    /// If rows are then still open, one locator is tried for all.
    pub all_rows_jointly: bool,
    /// If rows are open after that, further rungs follow.
    pub has_later_rungs: bool,
}

impl FirstRungs {
    pub fn ends_with_rows_alone(self) -> bool {
        !self.all_rows_jointly && !self.has_later_rungs
    }
}

impl Strategy {
    pub(super) fn first_rungs(self, depth: usize) -> FirstRungs {
        let (rows_alone, all_rows_jointly, has_later_rungs) = match self {
            Self::Auto => (true, depth > 1, true),
            Self::Rows => (true, false, false),
            Self::Joint => (false, true, false),
            Self::Power => (true, false, true),
        };
        FirstRungs { rows_alone, all_rows_jointly, has_later_rungs }
    }

    /// Whether the user has said that errors fill columns, by choosing the joint decoder.
    pub(super) fn trusts_columns(self) -> bool {
        self == Self::Joint
    }
}

/// How much work a frame of soft values gets if it fails at first. The work is counted and never
/// timed, so the results are the same on any machine.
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
pub enum Effort {
    /// Only the smallest search.
    Low,
    /// Some tens of milliseconds on the hardest rows.
    #[default]
    Normal,
    /// About ten times as much.
    High,
}

/// The settings of a [`Decoder`](crate::Decoder).
///
/// ```
/// use irs_codec::{Options, Strategy};
///
/// let cautious = Options::default().strategy(Strategy::Rows).max_errors(12);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) strategy: Strategy,
    pub(crate) backend: Backend,
    pub(crate) max_errors: usize,
    pub(crate) risk_bits: Option<u32>,
    pub(crate) effort: Effort,
    pub(crate) rows_count_singly: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: Strategy::Auto,
            backend: Backend::Auto,
            max_errors: usize::MAX,
            risk_bits: None,
            effort: Effort::Normal,
            rows_count_singly: false,
        }
    }
}

impl Options {
    /// The default of [`Options::risk_bits`] for strong codes such as RS(255,223), and for the
    /// steps that use soft values. Weaker codes have a lower one:
    /// [`Code::default_risk_bits`](crate::Code::default_risk_bits).
    pub const DEFAULT_RISK_BITS: u32 = 32;

    /// Chooses the decoder.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Chooses the instruction set.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Lets a row fail rather than correct more than this many errors in it. Erasures do not count.
    pub fn max_errors(self, max_errors: usize) -> Self {
        Self { max_errors, ..self }
    }

    /// Accepts an answer past the classic radius only if noise would give one as good with a chance
    /// below 2^−`risk_bits`. Zero turns the test off.
    pub fn risk_bits(self, risk_bits: u32) -> Self {
        Self { risk_bits: Some(risk_bits), ..self }
    }

    /// For callers whose frames are arbitrary runs of rows, and who use each row that decodes. The
    /// rescue of one row is then no reason to doubt the classic answer of another.
    pub(crate) fn counting_rows_singly(self) -> Self {
        Self { rows_count_singly: true, ..self }
    }

    /// The limit for the steps that use soft values. Their searches give noise many chances, so it
    /// does not fall with the strength of the code.
    pub(crate) fn soft_risk_bits(&self) -> u32 {
        self.risk_bits.unwrap_or(Self::DEFAULT_RISK_BITS)
    }

    /// Chooses how much work a [`Receiver`](crate::receive::Receiver) spends on a weak frame of
    /// soft values. It has no effect on hard input.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }
}
