//! The spectra of all the windows of a sequence at once.
//!
//! For symbols x_0, x_1, …, let P_e(i) be the sum of x_j · α^(−e·j) over j < i. Read with its
//! highest degree first, the window from a to b is zero at α^e exactly if P_e(a) = P_e(b).

use crate::code::{Basis, BitOrder, SymbolMap};
use crate::field::{BinaryField, Field};
use crate::kernel::set_lanes;

/// A symbol is split into two halves of four bits, and each half has 16 tabulated terms.
const TERMS_OF_COLUMN: usize = 32;

/// A field, and how its symbols are stored.
pub struct Alphabet {
    pub field: BinaryField,
    pub basis: Basis,
    /// The order of α. A spectrum has one byte more, which is zero, so that it fills whole vectors.
    pub period: usize,
    /// For each column j below the period, and each half of a symbol x: x · α^(−e·j) for every e.
    terms: Vec<u8>,
}

impl Alphabet {
    /// The field must have at most 8 bits.
    pub fn new(field: BinaryField, basis: Basis) -> Self {
        let (period, symbols) = (field.period(), SymbolMap::new(&field, basis, BitOrder::Msb));
        let width = period + 1;
        let multiples_of = |bit: usize| -> Vec<u8> {
            let element = if 1 << bit <= period { symbols.element(1 << bit) } else { 0 };
            (0..period)
                .map(|power| field.mul(element, field.alpha_to(power as u64)) as u8)
                .collect()
        };
        let multiples: Vec<Vec<u8>> = (0..8).map(multiples_of).collect();
        let mut terms = vec![0; period * TERMS_OF_COLUMN * width];
        for (column, terms) in terms.chunks_mut(TERMS_OF_COLUMN * width).enumerate() {
            let powers: Vec<usize> = (0..period).map(|e| e * (period - column) % period).collect();
            for (half, terms) in terms.chunks_mut(16 * width).enumerate() {
                for bit in 0..4 {
                    let multiples = &multiples[4 * half + bit];
                    let mut of_bit: Vec<u8> =
                        powers.iter().map(|&power| multiples[power]).collect();
                    of_bit.push(0);
                    let (without_bit, with_bit) = terms.split_at_mut(width << bit);
                    for (lower, higher) in without_bit.chunks(width).zip(with_bit.chunks_mut(width))
                    {
                        (0..width).for_each(|e| higher[e] = lower[e] ^ of_bit[e]);
                    }
                }
            }
        }
        Self { field, basis, period, terms }
    }

    /// x · α^(−e·column), for a column below the period.
    #[inline]
    pub fn term(&self, symbol: u8, column: usize, exponent: usize) -> u8 {
        let [low, high] = self.halves(symbol, column);
        low[exponent] ^ high[exponent]
    }

    /// Whether a word of at most one period is zero at α^e.
    pub fn is_root(&self, word: impl Iterator<Item = u8>, exponent: usize) -> bool {
        word.enumerate().fold(0, |sum, (column, x)| sum ^ self.term(x, column, exponent)) == 0
    }

    #[inline]
    fn halves(&self, symbol: u8, column: usize) -> [&[u8]; 2] {
        let width = self.period + 1;
        let halves = [usize::from(symbol & 15), 16 + usize::from(symbol >> 4)];
        halves.map(|half| &self.terms[(column * TERMS_OF_COLUMN + half) * width..][..width])
    }
}

/// P_e(i) for every e and i.
#[derive(Default)]
pub struct PrefixSums {
    sums: Vec<u8>,
    width: usize,
}

impl PrefixSums {
    #[inline(always)]
    pub fn fill(&mut self, alphabet: &Alphabet, symbols: &[u8]) {
        let width = alphabet.period + 1;
        self.width = width;
        self.sums.resize(self.sums.len().max((symbols.len() + 1) * width), 0);
        self.sums[..width].fill(0);
        for ((index, &symbol), column) in
            symbols.iter().enumerate().zip((0..alphabet.period).cycle())
        {
            let (before, next) = self.sums[index * width..][..2 * width].split_at_mut(width);
            let [low, high] = alphabet.halves(symbol, column);
            for (((next, before), low), high) in next.iter_mut().zip(&*before).zip(low).zip(high) {
                *next = before ^ low ^ high;
            }
        }
    }

    /// At how many powers of α a window is zero. It must not be all zeros.
    #[inline(always)]
    pub fn count_roots(&self, start: usize, end: usize) -> usize {
        // With a fixed width, the comparison takes a few vector instructions.
        let equal = match self.width {
            256 => self.count_equal::<256>(start, end),
            128 => self.count_equal::<128>(start, end),
            64 => self.count_equal::<64>(start, end),
            32 => self.count_equal::<32>(start, end),
            16 => self.count_equal::<16>(start, end),
            _ => self.count_equal::<8>(start, end),
        };
        usize::from(equal.wrapping_sub(1))
    }

    #[inline(always)]
    fn count_equal<const WIDTH: usize>(&self, start: usize, end: usize) -> u8 {
        let spectra = self.sums.as_chunks::<WIDTH>().0;
        let pairs = spectra[start].iter().zip(&spectra[end]);
        pairs.fold(0, |count, (a, b)| count.wrapping_add(u8::from(a == b)))
    }

    #[inline]
    pub fn is_root(&self, start: usize, end: usize, exponent: usize) -> bool {
        self.sums[start * self.width + exponent] == self.sums[end * self.width + exponent]
    }

    /// Lists the exponents of the powers of α at which the window is zero.
    pub fn list_roots(&self, start: usize, end: usize, exponents: &mut Vec<usize>) {
        const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
        exponents.clear();
        let words = self.at(start).as_chunks().0.iter().zip(self.at(end).as_chunks().0);
        for (index, (a, b)) in words.enumerate() {
            let values = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
            // The top bit of each byte that is zero.
            let zeros = !(((values & LOW_BITS) + LOW_BITS) | values | LOW_BITS);
            exponents.extend(set_lanes(zeros).map(|bit| 8 * index + bit / 8));
        }
        // The last byte is no part of the spectrum.
        exponents.pop();
    }

    #[inline]
    fn at(&self, index: usize) -> &[u8] {
        &self.sums[index * self.width..][..self.width]
    }
}

/// The exponents first, first + step, and so on, modulo the period.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Progression {
    pub first: usize,
    pub step: usize,
    pub length: usize,
    pub period: usize,
}

impl Progression {
    /// The longest one among some exponents that could be the roots of a code. Its step has no
    /// factor in common with the period. The steps S and −S give the same roots, so the lesser is
    /// taken.
    pub fn longest_among(exponents: &[usize], period: usize) -> Option<Self> {
        let mut is_member = [false; 512];
        for &exponent in exponents {
            (is_member[exponent], is_member[exponent + period]) = (true, true);
        }
        let mut longest: Option<Self> = None;
        for (&first, &second) in
            exponents.iter().flat_map(|a| exponents.iter().map(move |b| (a, b)))
        {
            let step = if second >= first { second - first } else { second + period - first };
            if step == 0 || 2 * step > period || is_member[first + period - step] {
                continue;
            }
            let next =
                |&e: &usize| Some(if e + step < period { e + step } else { e + step - period });
            let length =
                std::iter::successors(Some(first), next).take_while(|&e| is_member[e]).count();
            let is_better = |best: Self| (length, best.step) > (best.length, step);
            let shares_factor = || {
                [3, 5, 7, 17].iter().any(|&p| period.is_multiple_of(p) && step.is_multiple_of(p))
            };
            if longest.is_none_or(is_better) && !shares_factor() {
                longest = Some(Self { first, step, length, period });
            }
        }
        longest
    }

    pub fn exponents(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.length).map(move |index| (self.first + index * self.step) % self.period)
    }

    /// This many of its members, from the one with this index on.
    pub fn part(self, start: usize, length: usize) -> Self {
        Self { first: (self.first + start * self.step) % self.period, length, ..self }
    }

    /// B in the roots α^(S·(B + i)).
    pub fn first_root(self) -> usize {
        (0..self.period).find(|root| root * self.step % self.period == self.first).unwrap_or(0)
    }
}
