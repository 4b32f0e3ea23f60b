//! Algorithm 4 with another problem in every lane, and masks in place of branches.

use crate::kernel::{Lanes, Vector};

/// The lanes' form of what [`super::efficient`] saves for a sequence.
#[derive(Clone, Copy)]
struct Saved<L: Lanes> {
    /// k^(h) = n^(h) − l^(h).
    stripe: Vector<L>,
    /// 1 / d^(h).
    inverse_discrepancy: Vector<L>,
}

/// The shortest register of every lane.
pub struct LaneRegisters<'a, L: Lanes> {
    /// σ_0, σ_1, …, as far as the longest register within the limit reaches.
    pub connection: &'a [Vector<L>],
    pub length: Vector<L>,
    /// The lanes whose register is within the limit, and the only shortest one.
    pub found: u64,
}

pub struct LaneSynthesizer<L: Lanes> {
    lanes: L,
    connection: Vec<Vector<L>>,
    saved: Vec<Saved<L>>,
    /// σ^(h)(x) · x^(n − n^(h)) for every h. Each step reads them from one place further left,
    /// which multiplies by x in all lanes at no cost.
    shifted: Vec<Vector<L>>,
}

impl<L: Lanes> LaneSynthesizer<L> {
    pub fn new(lanes: L) -> Self {
        Self { lanes, connection: Vec::new(), saved: Vec::new(), shifted: Vec::new() }
    }

    /// `sequences` holds N vectors for each of the `delays`, N < 256. A lane's sequence is aligned
    /// to the right: its first N − N_h symbols, its delay, are ignored.
    pub fn run(
        &mut self,
        sequences: &[Vector<L>],
        delays: &[Vector<L>],
        limit: usize,
    ) -> LaneRegisters<'_, L> {
        let lanes = self.lanes;
        let (length, degree, found) = lanes.run(
            #[inline(always)]
            || {
                let longest = sequences.len() / delays.len();
                self.reset(delays, longest, limit);
                let (length, degree) = self.iterate(sequences, delays, longest, limit);

                let mut found = length.at_most(Vector::splat(lanes, limit as u8));
                let last_stripe = Vector::splat(lanes, longest as u8).minus(length);
                for (saved, &delay) in self.saved.iter().zip(delays) {
                    found =
                        found & (saved.stripe.at_most(last_stripe) | saved.stripe.at_most(delay));
                }
                (length, degree, found.bits())
            },
        );
        LaneRegisters { connection: &self.connection[..=degree], length, found }
    }

    #[inline(always)]
    fn reset(&mut self, delays: &[Vector<L>], longest: usize, limit: usize) {
        let (zero, one) = (Vector::zero(self.lanes), Vector::splat(self.lanes, 1));
        self.connection.resize(limit + 1, zero);
        self.connection.fill(zero);
        self.connection[0] = one;
        self.shifted.resize(delays.len() * (longest + limit), zero);
        self.shifted.fill(zero);
        self.saved.clear();
        for &delay in delays {
            self.saved.push(Saved { stripe: delay, inverse_discrepancy: one });
        }
    }

    /// Returns the lengths, and the greatest of them that is within the limit.
    #[inline(always)]
    fn iterate(
        &mut self,
        sequences: &[Vector<L>],
        delays: &[Vector<L>],
        longest: usize,
        limit: usize,
    ) -> (Vector<L>, usize) {
        let lanes = self.lanes;
        let (connection, all_shifted) = (&mut self.connection[..], &mut self.shifted[..]);
        let mut length = Vector::zero(lanes);
        let mut degree = 0;
        for n in 1..=longest {
            let step = Vector::splat(lanes, n as u8);
            for (h, saved) in self.saved.iter_mut().enumerate() {
                let mut discrepancy = Vector::zero(lanes);
                let symbols = sequences[h * longest..][..n].iter().rev();
                for (&coefficient, &symbol) in connection[..=degree].iter().zip(symbols) {
                    discrepancy += coefficient * symbol;
                }
                let stripe = step.minus(length);
                discrepancy = discrepancy & !stripe.at_most(delays[h]);
                let disagrees = !discrepancy.is_zero();
                if disagrees.bits() == 0 {
                    continue;
                }

                let lengthens = disagrees & !stripe.at_most(saved.stripe);
                let factor = discrepancy * saved.inverse_discrepancy;
                length = lengthens.select(step.minus(saved.stripe), length);
                saved.stripe = lengthens.select(stripe, saved.stripe);
                saved.inverse_discrepancy =
                    lengthens.select(discrepancy.inverse(), saved.inverse_discrepancy);
                while degree < limit
                    && (!length.at_most(Vector::splat(lanes, degree as u8))).bits() != 0
                {
                    degree += 1;
                }

                let any_lengthens = lengthens.bits() != 0;
                let shifted = &mut all_shifted[h * (longest + limit) + longest - n..];
                for (coefficient, shifted) in connection[..=degree].iter_mut().zip(shifted) {
                    let before = *coefficient;
                    *coefficient = before + *shifted * factor;
                    if any_lengthens {
                        *shifted = lengthens.select(before, *shifted);
                    }
                }
            }
        }
        (length, degree)
    }
}
