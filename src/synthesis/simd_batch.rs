//! Algorithm 4 for a batch of independent problems, one in each lane. Masks take the place of
//! branches. Read [`super::efficient`] first, which has the same steps for one problem.

use crate::kernel::{Elements, LaneField, Lanes, TERMS_TOGETHER, Vector};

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
    /// Each sequence backwards, prepared for products. The padding after it may hold any values,
    /// since it meets only terms past the register's length, which are zero.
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
                let length = if const { F::HAS_CHEAP_PRODUCTS } {
                    self.iterate::<TERMS_TOGETHER>(field, sequences, delays, limit)
                } else {
                    self.iterate::<1>(field, sequences, delays, limit)
                };
                let greatest = Vector::bytes(&[length]).iter().copied().fold(0, u8::max);
                let degree = limit.min(greatest.into());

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

    /// Makes room for polynomials with this many terms after the constant one.
    #[inline(always)]
    fn reset(&mut self, field: &F, sequences: &[F::Elements], delays: &[Vector<L>], terms: usize) {
        let (lanes, longest) = (field.lanes(), sequences.len() / delays.len());
        let (zero, one) = (F::Elements::constant(lanes, 0), F::Elements::constant(lanes, 1));
        self.connection.resize(terms + 1, zero);
        self.connection.fill(zero);
        self.connection[0] = one;
        let pitch = longest + terms;
        self.shifted.resize(delays.len() * pitch, zero);
        self.shifted.fill(zero);
        self.factors.resize(delays.len() * pitch, field.factor(zero));
        self.saved.clear();
        for (h, &delay) in delays.iter().enumerate() {
            self.saved.push(Saved { stripe: delay, discrepancy: one });
            let factors = &mut self.factors[h * pitch..][..longest];
            for (factor, &symbol) in factors.iter_mut().rev().zip(&sequences[h * longest..]) {
                *factor = field.factor(symbol);
            }
        }
    }

    /// Returns the lengths. The polynomials are worked on in blocks of `TERMS` terms.
    #[inline(always)]
    fn iterate<const TERMS: usize>(
        &mut self,
        field: &F,
        sequences: &[F::Elements],
        delays: &[Vector<L>],
        limit: usize,
    ) -> Vector<L> {
        let (lanes, longest) = (field.lanes(), sequences.len() / delays.len());
        let most_terms = limit.next_multiple_of(TERMS);
        self.reset(field, sequences, delays, most_terms);
        let (factors, all_shifted) = (&self.factors[..], &mut self.shifted[..]);
        let all_saved = &mut self.saved[..delays.len()];
        // σ_0 is always 1, so it takes no products.
        let (&mut one, tail) = self.connection.split_first_mut().expect("a constant term");
        let tail = tail.as_chunks_mut::<TERMS>().0;
        let mut length = Vector::zero(lanes);
        // This many blocks hold the longest register within the limit.
        let mut blocks = 0;
        for n in 1..longest + 1 {
            let step = Vector::splat(lanes, n as u8);
            for (h, (saved, &delay)) in all_saved.iter_mut().zip(delays).enumerate() {
                let stripe = step.minus(length);
                let takes_part = !stripe.at_most(delay);
                if takes_part.bits() == 0 {
                    continue;
                }
                let place = h * (longest + most_terms) + longest - n;
                let earlier = factors[place + 1..][..most_terms].as_chunks::<TERMS>().0;
                let mut discrepancy = sequences[h * longest + n - 1];
                for (coefficients, symbols) in tail[..blocks].iter().zip(earlier) {
                    for (&coefficient, &symbol) in coefficients.iter().zip(symbols) {
                        discrepancy += field.product(field.factor(coefficient), symbol);
                    }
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
                while blocks < tail.len()
                    && (!length.at_most(Vector::splat(lanes, (blocks * TERMS) as u8))).bits() != 0
                {
                    blocks += 1;
                }

                all_shifted[place] = one.only(lengthens);
                let shifted = all_shifted[place + 1..][..most_terms].as_chunks_mut::<TERMS>().0;
                let (quotient, any_lengthens) = (field.factor(quotient), lengthens.bits() != 0);
                for (coefficients, shifted) in tail[..blocks].iter_mut().zip(shifted) {
                    for (coefficient, shifted) in coefficients.iter_mut().zip(shifted) {
                        let (before, term) = (*coefficient, *shifted);
                        *coefficient = before + field.product(field.factor(term), quotient);
                        if any_lengthens {
                            *shifted = term.replaced(lengthens, before);
                        }
                    }
                }
            }
        }
        length
    }
}
