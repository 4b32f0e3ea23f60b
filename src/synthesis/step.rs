//! The steps of an algorithm, for a caller that wants to follow them.

/// The state of an algorithm after it has examined one symbol.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a, E> {
    /// The symbol's position, from 0: in the sequences aligned to the right (the paper's n − 1), or
    /// the column of a matrix (s − 1).
    pub position: usize,
    /// The symbol's sequence (h − 1) or row of the matrix (r − 1), from 0, in the order given.
    pub row: usize,
    /// By how much the register missed the symbol.
    pub discrepancy: E,
    /// The register's length after the step.
    pub length: usize,
    /// The connection polynomial after the step, from σ_0 up.
    pub connection: &'a [E],
}
