//! Finding a marker that no inner code covers among soft values, in either polarity.
//!
//! Packets need a search of the whole input, and not only one after an accident. So this first
//! correlates only the signs, which takes one vector instruction for each bit of the marker.

use std::ops::Range;

use super::{Sighting, evidence};
use crate::decode::log_choose;
use crate::kernel::auto_vectorized;
use crate::receive::air::Air;
use crate::receive::lock::Lock;

/// The positions whose sums are computed side by side.
const RUN: usize = 256;

/// Of a longer marker only so many bits are compared, so that their sum fits in a byte.
const MOST_BITS: usize = 127;

/// A place is examined if the signs agree by this many standard deviations of noise.
const LEAST_DEVIATIONS: f32 = 3.5;

/// A marker of 32 bits has about 20 at the weakest signals that decode.
const NOTICED_BITS: f32 = 11.0;

/// The evidence of the signs alone counts this many bits less, since their noise is the rarer kind.
const IMPULSE_BITS: f32 = 4.0;

/// As [`evidence`], but the signs alone may speak too. An FM receiver's noise comes in impulses,
/// which make values wrong and yet large.
pub fn uncoded_evidence(values: &[i8], pattern: &[i8]) -> [f32; 2] {
    let (mut right, mut wrong) = (0_u8, 0_u8);
    for (&value, &bit) in values.iter().zip(pattern) {
        right = right.wrapping_add(u8::from(value.wrapping_mul(bit) > 0));
        wrong = wrong.wrapping_add(u8::from(value.wrapping_mul(bit) < 0));
    }
    let (right, wrong, [upright, inverted]) =
        (usize::from(right), usize::from(wrong), evidence(values, pattern));
    let of_signs = (right + wrong) as f32 - log_choose(right + wrong, wrong) as f32 - IMPULSE_BITS;
    if right > wrong {
        [upright.max(of_signs), inverted]
    } else {
        [upright, inverted.max(of_signs)]
    }
}

pub struct UncodedMarker {
    /// Each +1 or −1.
    pattern: Vec<i8>,
    /// The distance from each of its bits to the next.
    stride: usize,
    /// Where its zeros lie, and where its ones do.
    places: [Vec<usize>; 2],
}

impl UncodedMarker {
    pub fn new(pattern: &[i8], stride: usize) -> Self {
        let pattern = pattern[..pattern.len().min(MOST_BITS)].to_vec();
        let places = [-1, 1].map(|sign| {
            (0..pattern.len()).filter(|&bit| pattern[bit] == sign).map(|bit| bit * stride).collect()
        });
        Self { pattern, stride, places }
    }

    /// The markers that are noticed among these starts, in order.
    pub fn find(&self, air: Air<'_>, starts: Range<i64>) -> Vec<Sighting> {
        let count = (starts.end - starts.start).max(0) as usize;
        let (span, mut found) = (self.pattern.len() * self.stride, Vec::new());
        let values = air.values(starts.start..starts.start + (count + span) as i64);
        for index in self.promising(&values, count) {
            let mut taken = [0; MOST_BITS];
            let taken = &mut taken[..self.pattern.len()];
            let marker = values[index..].iter().step_by(self.stride);
            taken.iter_mut().zip(marker).for_each(|(taken, &value)| *taken = value);
            let [upright, inverted] = uncoded_evidence(taken, &self.pattern);
            let lock = Lock { start: starts.start + index as i64, ..Lock::default() };
            let lock = if inverted > upright { lock.opposite() } else { lock };
            let bits = upright.max(inverted);
            found.extend((bits >= NOTICED_BITS).then_some(Sighting { lock, bits }));
        }
        found
    }

    /// Of the first `count` positions, those at which the signs agree well with the marker's.
    fn promising(&self, values: &[i8], count: usize) -> Vec<usize> {
        let least = (LEAST_DEVIATIONS * (self.pattern.len() as f32).sqrt()).ceil() as u8;
        let (mut signs, mut promising) = (vec![0; values.len() + RUN], Vec::new());
        auto_vectorized(
            #[inline(always)]
            || {
                signs.iter_mut().zip(values).for_each(|(sign, value)| *sign = value.signum());
                for first in (0..count).step_by(RUN) {
                    let mut sums = [0i8; RUN];
                    for places in &self.places {
                        sums.iter_mut().for_each(|sum| *sum = sum.wrapping_neg());
                        for place in places {
                            let run: &[i8; RUN] = &signs[first + place..].as_chunks().0[0];
                            for index in 0..RUN {
                                sums[index] = sums[index].wrapping_add(run[index]);
                            }
                        }
                    }
                    for (first, sums) in (first..).step_by(32).zip(sums.as_chunks::<32>().0) {
                        if sums.iter().fold(0, |most, sum| sum.unsigned_abs().max(most)) >= least {
                            let good = (0..32).filter(|&index| sums[index].unsigned_abs() >= least);
                            promising.extend(good.map(|index| first + index));
                        }
                    }
                }
            },
        );
        promising.retain(|&index| index < count);
        promising
    }
}
