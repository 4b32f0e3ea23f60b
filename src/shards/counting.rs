//! Counting bytes, in forms that compilers turn into vector instructions.

use crate::kernel::auto_vectorized;

/// At how many offsets two slices pass a test. They have fewer than 256 bytes, so that the sum can
/// stay in one byte.
#[inline(always)]
pub fn count_in_piece(old: &[u8], new: &[u8], test: impl Fn(u8, u8) -> bool) -> usize {
    let passes = old.iter().zip(new).map(|(&old, &new)| u8::from(test(old, new)));
    passes.fold(0, u8::wrapping_add).into()
}

/// The same for two equally long slices of any length.
#[inline(always)]
pub fn count([old, new]: [&[u8]; 2], test: impl Fn(u8, u8) -> bool) -> usize {
    let ((old, old_rest), (new, new_rest)) = (old.as_chunks::<224>(), new.as_chunks::<224>());
    auto_vectorized(
        #[inline(always)]
        || {
            let mut total = count_in_piece(old_rest, new_rest, &test);
            for (old, new) in old.iter().zip(new) {
                total += count_in_piece(old, new, &test);
            }
            total
        },
    )
}

pub fn count_nonzero(bytes: &[u8]) -> usize {
    count([bytes; 2], |byte, _| byte != 0)
}

pub fn count_differences(pair: [&[u8]; 2]) -> usize {
    count(pair, |old, new| old != new)
}

/// Whether three slices all have zero at some offset, or all have every bit set.
pub fn share_a_blank([a, b, c]: [&[u8]; 3]) -> bool {
    auto_vectorized(
        #[inline(always)]
        || {
            let mut least = u8::MAX;
            for ((&a, &b), &c) in a.iter().zip(b).zip(c) {
                least = least.min(a | b | c).min(!(a & b & c));
            }
            least == 0
        },
    )
}

/// At each offset, a byte that is zero unless the slices of some pair differ there.
pub fn differences(pairs: &[[&[u8]; 2]], length: usize) -> Vec<u8> {
    let mut any = vec![0; length];
    auto_vectorized(
        #[inline(always)]
        || {
            for [old, new] in pairs {
                for ((any, old), new) in any.iter_mut().zip(*old).zip(*new) {
                    *any |= old ^ new;
                }
            }
        },
    );
    any
}

pub fn count_rows_that_differ(pairs: &[[&[u8]; 2]]) -> usize {
    count_nonzero(&differences(pairs, pairs[0][0].len()))
}
