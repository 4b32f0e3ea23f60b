//! Algorithm 4 of the paper: Berlekamp–Massey for several sequences of varying length.

use super::Step;
use crate::field::Field;
use crate::field::polynomial::{convolve, subtract_multiple};

/// What the algorithm remembers of the last time that sequence h lengthened the register.
#[derive(Debug)]
struct Saved<E> {
    /// n^(h), the step.
    step: usize,
    /// l^(h), the length before it.
    length: usize,
    /// d^(h), the discrepancy.
    discrepancy: E,
    /// σ^(h)(x), the polynomial before it. Empty stands for zero.
    connection: Vec<E>,
}

/// Algorithm 4, with buffers that serve one run after another.
#[derive(Debug)]
pub(crate) struct Synthesizer<F: Field> {
    /// σ(x), with l + 1 coefficients.
    connection: Vec<F::Element>,
    previous: Vec<F::Element>,
    saved: Vec<Saved<F::Element>>,
}

impl<F: Field> Synthesizer<F> {
    pub fn new() -> Self {
        Self { connection: Vec::new(), previous: Vec::new(), saved: Vec::new() }
    }

    /// Returns σ_0 … σ_l of a shortest register that generates every sequence, and whether it is
    /// the only one.
    pub fn run<'a>(
        &mut self,
        field: &F,
        sequences: impl Iterator<Item = &'a [F::Element]> + Clone,
        mut observe: impl FnMut(Step<'_, F::Element>),
    ) -> (&[F::Element], bool)
    where
        F::Element: 'a,
    {
        let longest = sequences.clone().map(<[_]>::len).max().unwrap_or(0);
        self.reset(sequences.clone().map(|sequence| longest - sequence.len()));
        let Self { connection, previous, saved } = self;
        let mut length = 0;

        for n in 1..=longest {
            for (h, (sequence, saved)) in sequences.clone().zip(saved.iter_mut()).enumerate() {
                // The sequences are aligned to the right, so a shorter one joins later.
                let delay = longest - sequence.len();
                if n - length <= delay {
                    continue;
                }
                let discrepancy = convolve(field, connection, &sequence[..n - delay]);
                if discrepancy != F::ZERO {
                    let lengthens = n - length > saved.step - saved.length;
                    if lengthens {
                        previous.clone_from(connection);
                    }
                    // σ(x) ← σ(x) − d/d^(h) · σ^(h)(x) · x^(n − n^(h))
                    let factor = field.div(discrepancy, saved.discrepancy);
                    subtract_multiple(field, connection, factor, n - saved.step, &saved.connection);
                    if lengthens {
                        let new_length = n - (saved.step - saved.length);
                        (saved.step, saved.length, saved.discrepancy) = (n, length, discrepancy);
                        std::mem::swap(&mut saved.connection, previous);
                        length = new_length;
                        connection.resize(length + 1, F::ZERO);
                    }
                }
                observe(Step { position: n - 1, row: h, discrepancy, length, connection });
            }
        }

        let unique = sequences.zip(saved.iter()).all(|(sequence, saved)| {
            !leaves_freedom(saved.step - saved.length, length, sequence.len(), longest)
        });
        (connection, unique)
    }

    fn reset(&mut self, delays: impl Iterator<Item = usize>) {
        self.connection.clear();
        self.connection.push(F::ONE);
        for (h, delay) in delays.enumerate() {
            let mut connection = match self.saved.get_mut(h) {
                Some(saved) => std::mem::take(&mut saved.connection),
                None => Vec::new(),
            };
            connection.clear();
            let fresh = Saved { step: delay, length: 0, discrepancy: F::ONE, connection };
            match self.saved.get_mut(h) {
                Some(saved) => *saved = fresh,
                None => self.saved.push(fresh),
            }
        }
    }
}

/// Whether a multiple of σ^(h)(x) can be added to the final σ(x) without harm. There are q^ε
/// shortest registers, with ε = Σ_h max(0, k^(h) − max(N − l, N − N_h)) and k^(h) = n^(h) − l^(h).
pub(super) fn leaves_freedom(
    stripe: usize,
    length: usize,
    sequence_length: usize,
    longest: usize,
) -> bool {
    stripe > longest - length.min(sequence_length)
}
