//! Algorithm 4 for a batch of independent problems, one in each lane. Masks take the place of
//! branches. Read [`super::efficient`] first, which has the same steps for one problem.

use crate::kernel::{Elements, LaneField, Lanes, TERMS_TOGETHER, Vector};

/// What is saved for a sequence when it lengthens the register, as in [`super::efficient`].
struct Saved<L: Lanes, Factor> {
    /// k^(h) = n^(h) − l^(h). The paper calls this a *stripe*, after the rows of its matrix.
    stripe: Vector<L>,
    /// 1 / d^(h).
    reciprocal: Factor,
    /// The greatest n^(h) of any lane.
    latest_step: usize,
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

    saved: Vec<Saved<L, F::Factor>>,
    /// σ^(h)(x) · x^(n − n^(h)) for every h. Each step reads them from one place further left,
    /// which multiplies by x in all lanes at no cost.
    shifted: Vec<F::Factor>,
    /// Each sequence backwards, prepared for products. The padding after it may hold any values,
    /// since it meets only terms past the register's length, which are zero.
    factors: Vec<F::Factor>,
}

impl<L: Lanes, F: LaneField<L>> BatchSynthesizer<L, F> {
    pub fn new() -> Self {
        let (connection, saved, shifted, factors) = Default::default();
        Self { connection, saved, shifted, factors }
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
        let (pitch, zero, one) = (longest + terms, field.factor(zero), field.factor(one));

        self.shifted.resize(delays.len() * pitch, zero);
        self.shifted.fill(zero);
        self.factors.resize(delays.len() * pitch, zero);
        self.saved.clear();
        for (h, &delay) in delays.iter().enumerate() {
            self.saved.push(Saved { stripe: delay, reciprocal: one, latest_step: 0 });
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
        let (one, pitch) = (self.connection[0], longest + most_terms);
        // σ_0 is always 1, so it takes no products.
        let terms = self.connection[1..].as_chunks_mut().0;
        let mut tail = Tail::<L, F, TERMS> { field, terms, blocks: 0 };
        let mut length = Vector::zero(lanes);
        let Some(mut step) = Step::first_from(lanes, (1, 0), length, delays, longest) else {
            return length;
        };
        let mut discrepancy = sequences[step.h * longest + step.n - 1];
        loop {
            let Step { n, h, takes_part } = step;
            let disagrees = takes_part & !discrepancy.zeros();
            if disagrees.bits() == 0 {
                let Some(next) = Step::first_from(lanes, (n, h + 1), length, delays, longest)
                else {
                    return length;
                };
                let earlier = &self.factors[next.h * pitch + longest - next.n + 1..][..most_terms];
                discrepancy =
                    sequences[next.h * longest + next.n - 1] + tail.products(earlier, tail.blocks);
                step = next;
                continue;
            }
            let (saved, now) = (&mut self.saved[h], Vector::splat(lanes, n as u8));
            let stripe = now.minus(length);
            let lengthens = disagrees & !stripe.at_most(saved.stripe);
            length = lengthens.select(now.minus(saved.stripe), length);

            // The pass that updates σ(x) sums the next step's discrepancy too.
            let next = Step::first_from(lanes, (n, h + 1), length, delays, longest);
            step = next.unwrap_or(step);
            let earlier = &self.factors[step.h * pitch + longest - step.n + 1..][..most_terms];
            let mut sum = sequences[step.h * longest + step.n - 1];
            let missed = field.factor(discrepancy.only(disagrees));
            let quotient = field.factor(field.product(missed, saved.reciprocal));
            let shifted = &mut self.shifted[h * pitch + longest - n..][..=most_terms];
            if lengthens.bits() == 0 {
                // In every lane, the saved polynomial has been shifted past its first terms.
                let first = ((n - saved.latest_step - 1) / TERMS).min(tail.blocks);
                sum += tail.products(earlier, first);
                sum += tail.update::<false>(quotient, shifted, first, lengthens, earlier);
            } else {
                let reciprocal = field.inverse(missed);
                *saved = Saved {
                    stripe: lengthens.select(stripe, saved.stripe),
                    reciprocal: field.replaced(saved.reciprocal, lengthens, reciprocal),
                    latest_step: n,
                };
                tail.grow_to(length);
                shifted[0] = field.factor(one.only(lengthens));
                sum += tail.update::<true>(quotient, shifted, 0, lengthens, earlier);
            }
            if next.is_none() {
                return length;
            }
            discrepancy = sum;
        }
    }
}

/// Symbol n of sequence h, and the mask of the lanes that have it.
#[derive(Clone, Copy)]
struct Step<L: Lanes> {
    n: usize,
    h: usize,
    takes_part: Vector<L>,
}

impl<L: Lanes> Step<L> {
    /// The first step from (n, h) on in which some lane takes part.
    #[inline(always)]
    fn first_from(
        lanes: L,
        (mut n, mut h): (usize, usize),
        length: Vector<L>,
        delays: &[Vector<L>],
        longest: usize,
    ) -> Option<Self> {
        while n <= longest {
            let Some(&delay) = delays.get(h) else {
                (n, h) = (n + 1, 0);
                continue;
            };
            let takes_part = !Vector::splat(lanes, n as u8).minus(length).at_most(delay);
            if takes_part.bits() != 0 {
                return Some(Self { n, h, takes_part });
            }
            h += 1;
        }
        None
    }
}

/// σ_1, σ_2, …, in blocks of `TERMS` terms.
struct Tail<'a, L: Lanes, F: LaneField<L>, const TERMS: usize> {
    field: &'a F,
    terms: &'a mut [[F::Elements; TERMS]],
    /// This many blocks hold the longest register within the limit.
    blocks: usize,
}

impl<L: Lanes, F: LaneField<L>, const TERMS: usize> Tail<'_, L, F, TERMS> {
    #[inline(always)]
    fn grow_to(&mut self, length: Vector<L>) {
        let lanes = self.field.lanes();
        while self.blocks < self.terms.len()
            && (!length.at_most(Vector::splat(lanes, (self.blocks * TERMS) as u8))).bits() != 0
        {
            self.blocks += 1;
        }
    }

    /// Σ σ_i · s_(n − i) over the first `blocks`, where `earlier` begins with s_(n − 1).
    #[inline(always)]
    fn products(&self, earlier: &[F::Factor], blocks: usize) -> F::Elements {
        let mut sum = F::Elements::constant(self.field.lanes(), 0);
        for (terms, symbols) in self.terms[..blocks].iter().zip(earlier.as_chunks::<TERMS>().0) {
            for i in 0..TERMS {
                sum += self.field.product(self.field.factor(terms[i]), symbols[i]);
            }
        }
        sum
    }

    /// σ(x) ← σ(x) − quotient · shifted(x), from the `first` block on. Returns the same sum over
    /// the new terms. With `SAVES`, the old σ(x) takes the place of the shifted polynomial in the
    /// lanes that `lengthen`.
    #[inline(always)]
    fn update<const SAVES: bool>(
        &mut self,
        quotient: F::Factor,
        shifted: &mut [F::Factor],
        first: usize,
        lengthen: Vector<L>,
        earlier: &[F::Factor],
    ) -> F::Elements {
        let (field, blocks) = (self.field, first..self.blocks);
        let shifted = &mut shifted[1..].as_chunks_mut::<TERMS>().0[blocks.clone()];
        let earlier = &earlier.as_chunks::<TERMS>().0[blocks.clone()];
        let mut sum = F::Elements::constant(field.lanes(), 0);
        for ((terms, shifted), symbols) in self.terms[blocks].iter_mut().zip(shifted).zip(earlier) {
            for i in 0..TERMS {
                let (before, term) = (terms[i], shifted[i]);
                let after = before + field.product(term, quotient);
                sum += field.product(field.factor(after), symbols[i]);
                terms[i] = after;
                if SAVES {
                    shifted[i] = field.replaced(term, lengthen, field.factor(before));
                }
            }
        }
        sum
    }
}
