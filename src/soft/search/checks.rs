//! A row's parity checks as equations over GF(2), and Gauss-Jordan elimination on them.

use crate::code::Code;
use crate::field::Field;
use crate::kernel::auto_vectorized;
use crate::kernel::transpose::transpose_bits;

/// No row has a column 255, so the lowest bit of that byte of a check holds its right-hand side.
pub const SYNDROME: usize = 255;

/// One equation. Byte j says which bits of the error in column j are added up.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Check([u8; 256]);

impl Check {
    /// What an error in a column adds to the left-hand side.
    #[inline(always)]
    fn share(&self, column: usize, error: u8) -> bool {
        (self.0[column] & error).count_ones() % 2 == 1
    }
}

pub struct Checks {
    n: usize,
    /// The checks of the row with the most parity. Those of any other row are the first of them.
    original: Vec<Check>,
    /// The present row's checks. The first of them each hold one erased direction, and no other.
    checks: Vec<Check>,
    /// The column and the XOR difference of each erased direction.
    erased: Vec<(usize, u8)>,
    /// Scratch memory for the numbers of some checks.
    chosen: Vec<usize>,
}

impl Checks {
    pub fn new(code: &Code) -> Self {
        let (field, columns) = (code.field(), code.columns());
        let mut original = vec![Check([0; 256]); 8 * code.layout().most_parity()];
        for (i, checks) in original.chunks_mut(8).enumerate() {
            for column in 0..code.n() {
                // Syndrome i is Σ y_j · v_j · X_j^i, and each of its bits is a check.
                let power = field.pow(columns.points[column], i as u64);
                let factor = field.mul(columns.multipliers[column], power);
                for bit in 0..8 {
                    let product = field.mul(code.symbols().element(1 << bit), factor);
                    for (place, check) in checks.iter_mut().enumerate() {
                        check.0[column] |= (product >> place & 1) as u8 * (1 << bit);
                    }
                }
            }
        }
        Self { n: code.n(), original, checks: Vec::new(), erased: Vec::new(), chosen: Vec::new() }
    }

    /// Starts over with the equations for the errors in these bytes.
    pub fn begin(&mut self, bytes: &[u8], parity: usize) {
        self.original[..8 * parity].clone_into(&mut self.checks);
        for check in &mut self.checks {
            let sum = check.0.iter().zip(bytes).fold(0, |sum, (check, byte)| sum ^ check & byte);
            check.0[SYNDROME] = (sum.count_ones() % 2) as u8;
        }
        self.erased.clear();
        self.chosen.resize(self.checks.len() + 1, 0);
    }

    /// The directions that have been erased, in order.
    pub fn erased(&self) -> &[(usize, u8)] {
        &self.erased
    }

    /// Spends one check on a direction, and eliminates it from all the others. Returns false if the
    /// checks that are left do not depend on it.
    pub fn erase(&mut self, column: usize, direction: u8) -> bool {
        let Self { checks, erased, chosen, .. } = self;
        let spent = erased.len();
        let Some(found) = checks[spent..].iter().position(|check| check.share(column, direction))
        else {
            return false;
        };
        checks.swap(spent, spent + found);
        auto_vectorized(
            #[inline(always)]
            || {
                // Half of the checks hold the direction. Listing them first spares a branch each.
                let mut count = 0;
                for (index, check) in checks.iter().enumerate() {
                    chosen[count] = index;
                    count += usize::from(check.share(column, direction) & (index != spent));
                }
                let pivot = checks[spent];
                for &index in &chosen[..count] {
                    checks[index].0.iter_mut().zip(&pivot.0).for_each(|(a, b)| *a ^= b);
                }
            },
        );
        erased.push((column, direction));
        true
    }

    /// All the errors of the row, if these are the ones outside the erased directions.
    pub fn solve(&self, misses: impl Iterator<Item = (usize, u8)> + Clone) -> Option<Vec<u8>> {
        let mut errors = vec![0; self.n];
        misses.clone().for_each(|(column, error)| errors[column] ^= error);
        for (index, check) in self.checks.iter().enumerate() {
            let shares = misses.clone().map(|(column, error)| check.0[column] & error);
            let rest = shares.fold(check.0[SYNDROME], |sum, share| sum ^ share).count_ones() % 2;
            match self.erased.get(index) {
                Some(&(column, direction)) => errors[column] ^= direction * rest as u8,
                None if rest != 0 => return None,
                None => (),
            }
        }
        Some(errors)
    }

    /// `chances` has the probability of each erased direction to be part of the true errors.
    pub fn digests(&self, chances: &[f32]) -> Digests {
        let key_bits = (self.checks.len() - self.erased.len()).min(32);
        let mut unlikeliest: Vec<usize> = (0..self.erased.len()).collect();
        unlikeliest.sort_by(|&a, &b| chances[a].total_cmp(&chances[b]));
        unlikeliest.truncate(64 - key_bits);
        let mean: f32 = unlikeliest.iter().map(|&index| chances[index]).sum();
        let variance: f32 = unlikeliest.iter().map(|&i| chances[i] * (1.0 - chances[i])).sum();

        let chosen: Vec<usize> = (self.erased.len()..).take(key_bits).chain(unlikeliest).collect();
        let mut words = vec![[0; 64]; 32];
        for (part, square) in words.iter_mut().enumerate() {
            for (word, &index) in square.iter_mut().zip(&chosen) {
                *word = u64::from_le_bytes(self.checks[index].0.as_chunks().0[part]);
            }
            transpose_bits(square);
        }
        let most_ones = (mean + 3.5 * variance.sqrt()) as u32 + 2;
        Digests { words, test: DigestTest { key_bits: key_bits as u32, most_ones } }
    }
}

/// The *digest* of an error is what it adds to 64 of the checks. Its lowest bits are its key. The
/// others belong to the erased directions that are least likely to be part of the true errors.
pub struct Digests {
    /// The digest of each bit of each column.
    words: Vec<[u64; 64]>,
    test: DigestTest,
}

/// What the digests of the syndrome and the true misses add up to: a key of zero, and few ones.
#[derive(Clone, Copy)]
pub struct DigestTest {
    pub key_bits: u32,
    pub most_ones: u32,
}

impl Digests {
    #[inline]
    pub fn of(&self, column: usize, error: u8) -> u64 {
        let bits = &self.words.as_flattened()[8 * column..][..8];
        (0..8).fold(0, |digest, bit| digest ^ (bits[bit] * u64::from(error >> bit & 1)))
    }

    pub fn test(&self) -> DigestTest {
        self.test
    }
}
