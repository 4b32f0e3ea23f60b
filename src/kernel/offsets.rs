//! Loads from a fixed list of offsets, with one check of the bounds for all of them.

use super::{Lanes, Vector};

pub struct Offsets<const COUNT: usize> {
    offsets: [usize; COUNT],
    /// The greatest of them.
    last: usize,
}

impl<const COUNT: usize> Offsets<COUNT> {
    pub fn new(offsets: [usize; COUNT]) -> Self {
        Self { offsets, last: offsets.into_iter().max().unwrap_or(0) }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> usize {
        self.offsets[index]
    }

    /// A function that loads the vector at the offset with a given index.
    #[inline(always)]
    pub fn loader<L: Lanes>(&self, lanes: L, bytes: &[u8]) -> impl Fn(usize) -> Vector<L> {
        assert!(bytes[self.last..].len() >= L::WIDTH);
        #[inline(always)]
        move |index| {
            let start = self.offsets[index];
            // SAFETY: a vector fits at the greatest offset, as was checked above.
            Vector::load(lanes, unsafe { bytes.get_unchecked(start..start + L::WIDTH) })
        }
    }
}
