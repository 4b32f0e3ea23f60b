//! Algorithm 4 for a batch of independent problems, one in each lane. Masks take the place of
//! branches. Read [`super::efficient`] first, which has the same steps for one problem.

use crate::kernel::{Elements, LaneField, Lanes, Vector};

/// What is saved for a sequence when it lengthens the register, as in [`super::efficient`].
struct Saved<L: Lanes, E> {
    /// k^(h) = n^(h) − l^(h). The paper calls this a *stripe*, after the rows of its matrix.
    stripe: Vector<L>,
    /// d^(h).
    discrepancy: E,
}

/// The shortest register of every lane.
pub struct LaneRegisters<'a, L: Lanes, E = Vector<L>> {
    /// σ_0, σ_1, …, as far as the longest register within the limit reaches.
    pub connection: &'a [E],
    pub length: Vector<L>,
    /// The lanes whose register is within the limit, and the only shortest one.
    pub found: u64,
}

pub struct BatchSynthesizer<L: Lanes, F: LaneField<L>> {
    connection: Vec<F::Elements>,
    saved: Vec<Saved<L, F::Elements>>,
    /// σ^(h)(x) · x^(n − n^(h)) for every h. Each step reads them from one place further left,
    /// which multiplies by x in all lanes at no cost.
    shifted: Vec<F::Elements>,
    /// The sequences' symbols, prepared for products.
    factors: Vec<F::Factor>,
}

impl<L: Lanes, F: LaneField<L>> BatchSynthesizer<L, F> {
    pub fn new() -> Self {
        Self { connection: Vec::new(), saved: Vec::new(), shifted: Vec::new(), factors: Vec::new() }
    }

    /// `sequences` holds N vectors for each of the `delays`, N < 256. A lane's sequence is aligned
    /// to the right: its first N − N_h symbols, its delay, are ignored.
    pub fn run(
        &mut self,
        field: &F,
        sequences: &[F::Elements],
        delays: &[Vector<L>],
        limit: usize,
    ) -> LaneRegisters<'_, L, F::Elements> {
        let lanes = field.lanes();
        let (length, degree, found) = lanes.run(
            #[inline(always)]
            || {
                let longest = sequences.len() / delays.len();
                self.reset(lanes, delays, longest, limit);
                field.factors(sequences, &mut self.factors);
                let (length, degree) = self.iterate(field, sequences, delays, limit);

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
    fn reset(&mut self, lanes: L, delays: &[Vector<L>], longest: usize, limit: usize) {
        let (zero, one) = (F::Elements::constant(lanes, 0), F::Elements::constant(lanes, 1));
        self.connection.resize(limit + 1, zero);
        self.connection.fill(zero);
        self.connection[0] = one;
        self.shifted.resize(delays.len() * (longest + limit), zero);
        self.shifted.fill(zero);
        self.saved.clear();
        for &delay in delays {
            self.saved.push(Saved { stripe: delay, discrepancy: one });
        }
    }

    /// Returns the lengths, and the greatest of them that is within the limit.
    #[inline(always)]
    fn iterate(
        &mut self,
        field: &F,
        sequences: &[F::Elements],
        delays: &[Vector<L>],
        limit: usize,
    ) -> (Vector<L>, usize) {
        let (lanes, longest) = (field.lanes(), sequences.len() / delays.len());
        // σ_0 is always 1, so it takes no products.
        let (one, tail) = self.connection.split_first_mut().expect("a constant term");
        let mut length = Vector::zero(lanes);
        let mut degree = 0;
        for n in 1..=longest {
            let step = Vector::splat(lanes, n as u8);
            for (h, saved) in self.saved.iter_mut().enumerate() {
                let stripe = step.minus(length);
                let takes_part = !stripe.at_most(delays[h]);
                if takes_part.bits() == 0 {
                    continue;
                }
                let mut discrepancy = sequences[h * longest + n - 1];
                let earlier = self.factors[h * longest..][..n - 1].iter().rev();
                for (&coefficient, &symbol) in tail[..degree].iter().zip(earlier) {
                    discrepancy += field.product(field.factor(coefficient), symbol);
                }
                let disagrees = takes_part & !discrepancy.zeros();
                if disagrees.bits() == 0 {
                    continue;
                }

                let lengthens = disagrees & !stripe.at_most(saved.stripe);
                let divisor = field.inverse(field.factor(saved.discrepancy));
                let quotient = field.product(field.factor(discrepancy.only(disagrees)), divisor);
                length = lengthens.select(step.minus(saved.stripe), length);
                saved.stripe = lengthens.select(stripe, saved.stripe);
                saved.discrepancy = saved.discrepancy.replaced(lengthens, discrepancy);
                while degree < limit
                    && (!length.at_most(Vector::splat(lanes, degree as u8))).bits() != 0
                {
                    degree += 1;
                }

                let shifted = &mut self.shifted[h * (longest + limit) + longest - n..];
                shifted[0] = one.only(lengthens);
                let (quotient, any_lengthens) = (field.factor(quotient), lengthens.bits() != 0);
                for (coefficient, shifted) in tail[..degree].iter_mut().zip(&mut shifted[1..]) {
                    let before = *coefficient;
                    *coefficient = before + field.product(field.factor(*shifted), quotient);
                    if any_lengthens {
                        *shifted = shifted.replaced(lengthens, before);
                    }
                }
            }
        }
        (length, degree)
    }
}
