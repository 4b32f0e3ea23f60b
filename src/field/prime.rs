//! GF(p): the integers modulo a prime.

use super::Field;
use crate::error::{Error, Result};

/// The field of the integers modulo a prime below 2^32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrimeField {
    modulus: u64,
}

impl PrimeField {
    /// GF(`prime`). Fails if the number is not prime.
    pub fn new(prime: u32) -> Result<Self> {
        if prime < 2 || (2..=prime.isqrt()).any(|divisor| prime.is_multiple_of(divisor)) {
            return Err(Error::NotPrime(prime));
        }
        Ok(Self { modulus: prime.into() })
    }

    fn reduce(&self, value: u64) -> u32 {
        (value % self.modulus) as u32
    }
}

impl Field for PrimeField {
    type Element = u32;
    const ZERO: u32 = 0;
    const ONE: u32 = 1;

    fn order(&self) -> u64 {
        self.modulus
    }

    fn element(&self, value: u64) -> Option<u32> {
        (value < self.modulus).then_some(value as u32)
    }

    #[inline]
    fn add(&self, a: u32, b: u32) -> u32 {
        let sum = u64::from(a) + u64::from(b);
        sum.checked_sub(self.modulus).unwrap_or(sum) as u32
    }

    #[inline]
    fn sub(&self, a: u32, b: u32) -> u32 {
        self.add(a, self.modulus as u32 - b)
    }

    #[inline]
    fn mul(&self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b))
    }

    fn div(&self, a: u32, b: u32) -> u32 {
        // Fermat: b^(p−2) = 1/b.
        self.mul(a, self.pow(b, self.modulus - 2))
    }
}
