//! Loads from several places, with one check of the bounds for all of them.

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

/// Slices that are read side by side.
pub struct Slices<'a> {
    slices: &'a [&'a [u8]],
    shortest: usize,
}

impl<'a> Slices<'a> {
    pub fn new(slices: &'a [&'a [u8]]) -> Self {
        Self { slices, shortest: slices.iter().map(|slice| slice.len()).min().unwrap_or(0) }
    }

    /// A function that loads the two vectors at this offset of the slice with a given index. It
    /// also asks for later bytes, since the processor does not follow so many streams by itself.
    #[inline(always)]
    pub fn loader<L: Lanes>(&self, lanes: L, offset: usize) -> impl Fn(usize) -> [Vector<L>; 2] {
        const LOOKAHEAD: usize = 512;
        assert!(offset < self.shortest && self.shortest - offset >= 2 * L::WIDTH);
        let slices = self.slices;
        #[inline(always)]
        move |index| {
            // SAFETY: two vectors fit there in the shortest slice, as was checked above.
            let bytes = unsafe { slices[index].get_unchecked(offset..offset + 2 * L::WIDTH) };
            lanes.prefetch(bytes, LOOKAHEAD);
            [Vector::load(lanes, bytes), Vector::load(lanes, &bytes[L::WIDTH..])]
        }
    }
}
