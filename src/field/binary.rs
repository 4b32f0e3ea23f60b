//! GF(2^m), by tables of logarithms.

use std::fmt;

use super::Field;
use crate::error::{Error, Result, in_range};

/// The field GF(2^m), for m from 2 to 16. Bit i of an element is its coefficient of x^i.
#[derive(Clone)]
pub struct BinaryField {
    polynomial: u32,
    /// The logarithm of zero is twice the period, so that a product needs no test for zero.
    logarithms: Box<[u32]>,
    /// The generator's powers, twice over, then zeros for every sum with the logarithm of zero.
    powers: Box<[u16]>,
}

impl BinaryField {
    /// The field of the binary polynomials modulo `polynomial`, which must be irreducible.
    pub fn new(polynomial: u32) -> Result<Self> {
        let degree = degree_of(polynomial)?;
        if !is_irreducible(polynomial) {
            return Err(Error::NotIrreducible(polynomial));
        }
        let cycle = (2..1 << degree)
            .find_map(|generator| full_cycle(generator, polynomial))
            .ok_or(Error::NotIrreducible(polynomial))?;

        Ok(Self::from_powers(polynomial, &cycle))
    }

    /// As [`BinaryField::new`], with `generator` for α.
    pub(crate) fn with_generator(polynomial: u32, generator: u16) -> Result<Self> {
        let field = Self::new(polynomial)?;
        in_range("the generator", generator.into(), 2..=field.period())?;
        let refusal = Error::NotAGenerator { generator, example: field.generator() };
        Ok(Self::from_powers(polynomial, &full_cycle(generator.into(), polynomial).ok_or(refusal)?))
    }

    fn from_powers(polynomial: u32, cycle: &[u16]) -> Self {
        let period = cycle.len();
        let mut logarithms = vec![2 * period as u32; period + 1];
        for (exponent, &power) in cycle.iter().enumerate() {
            logarithms[usize::from(power)] = exponent as u32;
        }
        let mut powers = cycle.repeat(2);
        powers.resize(4 * period + 1, 0);
        Self { polynomial, logarithms: logarithms.into(), powers: powers.into() }
    }

    /// GF(2^`degree`) over the least primitive polynomial of that degree, such as 0x11d for 8.
    pub fn of_degree(degree: u32) -> Result<Self> {
        in_range("the degree of a binary field", degree as usize, 2..=16)?;
        Self::new(least_primitive(degree))
    }

    /// As [`BinaryField::new`], but x itself must generate the field.
    pub(crate) fn primitive(polynomial: u32) -> Result<Self> {
        let degree = degree_of(polynomial)?;
        if !is_primitive(polynomial) {
            return Err(Error::NotPrimitive { polynomial, example: least_primitive(degree) });
        }
        Self::new(polynomial)
    }

    /// The polynomial that defines the field.
    pub fn polynomial(&self) -> u32 {
        self.polynomial
    }

    /// α, an element whose powers run through the field. Unless a code names another, it is the
    /// least such element, which is x if the polynomial is primitive.
    pub fn generator(&self) -> u16 {
        self.alpha_to(1)
    }

    /// m, the number of bits in an element.
    pub fn degree(&self) -> u32 {
        self.polynomial.ilog2()
    }

    /// 2^m − 1, the number of non-zero elements.
    pub(crate) fn period(&self) -> usize {
        self.logarithms.len() - 1
    }

    /// α^exponent.
    pub(crate) fn alpha_to(&self, exponent: u64) -> u16 {
        self.powers[(exponent % self.period() as u64) as usize]
    }

    /// Adds first · ratio^i to `sums[i]`, with one look-up each. Neither may be zero.
    #[inline]
    pub(crate) fn add_progression(&self, first: u16, ratio: u16, sums: &mut [u16]) {
        let reduce = |exponent: usize| exponent.min(exponent.wrapping_sub(self.period()));
        let (mut exponent, one) = (self.log(first), self.log(ratio));
        let two = reduce(2 * one);
        // Four terms at a time, so that they do not wait for each other's exponents.
        let (steps, four) = ([0, one, two, reduce(one + two)], reduce(2 * two));
        let (fours, rest) = sums.as_chunks_mut::<4>();
        let mut add = |sums: &mut [u16]| {
            sums.iter_mut().zip(steps).for_each(|(sum, step)| *sum ^= self.powers[exponent + step]);
            exponent = reduce(exponent + four);
        };
        fours.iter_mut().for_each(|sums| add(sums));
        add(rest);
    }

    /// a / (b · c), where neither b nor c is zero.
    #[inline]
    pub(crate) fn divide_by_product(&self, a: u16, b: u16, c: u16) -> u16 {
        let divisor = self.log(b) + self.log(c);
        let divisor = divisor.min(divisor.wrapping_sub(self.period()));
        self.powers[self.log(a) + self.period() - divisor]
    }

    #[inline]
    fn log(&self, element: u16) -> usize {
        self.logarithms[usize::from(element)] as usize
    }
}

impl Field for BinaryField {
    type Element = u16;
    const ZERO: u16 = 0;
    const ONE: u16 = 1;

    fn order(&self) -> u64 {
        self.logarithms.len() as u64
    }

    fn element(&self, value: u64) -> Option<u16> {
        (value < self.order()).then_some(value as u16)
    }

    #[inline]
    fn add(&self, a: u16, b: u16) -> u16 {
        a ^ b
    }

    #[inline]
    fn sub(&self, a: u16, b: u16) -> u16 {
        a ^ b
    }

    #[inline]
    fn mul(&self, a: u16, b: u16) -> u16 {
        self.powers[self.log(a) + self.log(b)]
    }

    #[inline]
    fn div(&self, a: u16, b: u16) -> u16 {
        self.powers[self.log(a) + self.period() - self.log(b)]
    }

    fn pow(&self, base: u16, exponent: u64) -> u16 {
        match base {
            0 => u16::from(exponent == 0),
            _ => self.alpha_to(self.log(base) as u64 * (exponent % self.period() as u64)),
        }
    }
}

impl fmt::Debug for BinaryField {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "BinaryField({:#x})", self.polynomial)
    }
}

fn degree_of(polynomial: u32) -> Result<u32> {
    let degree = polynomial.checked_ilog2().filter(|degree| (2..=16).contains(degree));
    degree.ok_or(Error::PolynomialDegree(polynomial))
}

fn remainder(mut dividend: u32, divisor: u32) -> u32 {
    while dividend != 0 && dividend.ilog2() >= divisor.ilog2() {
        dividend ^= divisor << (dividend.ilog2() - divisor.ilog2());
    }
    dividend
}

fn is_irreducible(polynomial: u32) -> bool {
    let mut divisors = 2..2 << (polynomial.ilog2() / 2);
    divisors.all(|divisor| remainder(polynomial, divisor) != 0)
}

fn is_primitive(polynomial: u32) -> bool {
    is_irreducible(polynomial) && full_cycle(0b10, polynomial).is_some()
}

fn least_primitive(degree: u32) -> u32 {
    (1 << degree..2 << degree)
        .find(|&polynomial| is_primitive(polynomial))
        .expect("every degree has a primitive polynomial")
}

/// The powers of `generator` modulo an irreducible polynomial, or `None` if they miss some non-zero
/// element.
fn full_cycle(generator: u32, polynomial: u32) -> Option<Vec<u16>> {
    let times_generator = |element: u32| {
        let terms = (0..=generator.ilog2()).filter(|bit| generator >> bit & 1 == 1);
        remainder(terms.fold(0, |sum, bit| sum ^ element << bit), polynomial)
    };
    let next = |&power: &u32| Some(times_generator(power)).filter(|&next| next != 1);
    let cycle: Vec<u16> = std::iter::successors(Some(1), next).map(|power| power as u16).collect();
    (cycle.len() + 1 == 1 << polynomial.ilog2()).then_some(cycle)
}

#[cfg(test)]
mod tests {
    use galois_2p8::Field as _;

    use super::*;

    #[test]
    fn every_field_of_256_elements_agrees_with_galois_2p8() {
        for polynomial in galois_2p8::field::POLYNOMIALS {
            let theirs = galois_2p8::GeneralField::new(polynomial);
            let ours = BinaryField::new(polynomial.to_u16().into()).unwrap();
            assert_eq!(is_primitive(ours.polynomial), polynomial.is_primitive());
            for (a, b) in (0..=255u8).flat_map(|a| (1..=255u8).map(move |b| (a, b))) {
                assert_eq!(ours.mul(a.into(), b.into()), u16::from(theirs.mult(a, b)));
                assert_eq!(ours.div(a.into(), b.into()), u16::from(theirs.div(a, b)));
            }
        }
    }

    #[test]
    fn primitive_polynomials_number_as_theory_says() {
        // φ(2^m − 1) / m.
        for (degree, expected) in [(2, 1), (3, 2), (4, 2), (5, 6), (8, 16), (10, 60)] {
            let count = (1 << degree..2 << degree).filter(|&p| is_primitive(p)).count();
            assert_eq!(count, expected, "degree {degree}");
        }
    }
}
