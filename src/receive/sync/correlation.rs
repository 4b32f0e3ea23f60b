//! Finding a marker among soft values, in any orientation.

use std::ops::Range;
use std::sync::LazyLock;

use super::Sighting;
use crate::kernel::auto_vectorized;
use crate::receive::air::Air;
use crate::receive::lock::{Lock, NEAR};
use crate::receive::{Orientation, Signal};
use crate::soft::Puncturing;

/// Of a longer marker only the last values are compared, so that their sums fit in 16 bits.
const MOST_VALUES: usize = 128;

/// The positions whose sums are computed side by side.
const RUN: usize = 32;

/// The evidence that one value gives for the marker's bit, in 64ths of a bit. The index is the value in
/// eighths of the mean size, from −24 to 24. An entry is log2 of twice the probability that the bit
/// is right, at about −2 dB. Whatever the sizes, random signs then give a sum of R bits with a
/// chance of at most 2^−R.
static EVIDENCE: LazyLock<[i32; 49]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let log_odds = 2.8 * (index as f64 - 24.0) / 8.0;
        // Rounding hides the last digits, in which the systems' functions may differ.
        (64.0 * (2.0 / (1.0 + (-log_odds).exp())).log2()).floor() as i32
    })
});

/// The evidence that these values are those of a pattern of +1 and −1, and that they are its inverse.
pub fn evidence(values: &[i8], pattern: &[i8]) -> [f32; 2] {
    let (table, mut indices, mut sums) = (&*EVIDENCE, [0_u8; MOST_VALUES], [0; 2]);
    auto_vectorized(
        #[inline(always)]
        || {
            let sum = values
                .iter()
                .fold(0_u32, |sum, value| sum.wrapping_add(value.unsigned_abs().into()));
            let count =
                values.iter().fold(0_u32, |count, &value| count.wrapping_add((value != 0).into()));
            let eighths_per_unit = (8 * count) as f32 / sum.max(1) as f32;
            for ((index, &value), &sign) in indices.iter_mut().zip(values).zip(pattern) {
                let eighths = (f32::from(value.wrapping_mul(sign)) * eighths_per_unit)
                    .clamp(-24.0, 24.0)
                    .trunc();
                // Adding 2^23 leaves a whole number in the lowest bits of the sum.
                *index = (eighths + (24.0 + 8_388_608.0)).to_bits() as u8;
            }
        },
    );
    for &index in &indices[..values.len().min(pattern.len())] {
        sums = [sums[0] + table[usize::from(index)], sums[1] + table[48 - usize::from(index)]];
    }
    sums.map(|sum| sum as f32 / 64.0)
}

pub struct SoftMarker {
    /// The values that are the same whatever precedes the marker, each +1 or −1.
    pattern: Vec<i8>,
    /// The number of values before those.
    skipped: usize,
    /// Under NRZ-M, each marker may have either sign.
    has_either_sign: bool,
    puncturing: Option<&'static Puncturing>,
    /// One for each place in the puncturing's period at which a marker can begin.
    probes: Vec<Probe>,
}

/// Whole pairs of a marker's values, as they are sent.
struct Probe {
    pattern: Vec<i8>,
    /// From the start of a period: the positions before the marker, and the values that are sent
    /// before these.
    place: i64,
    lead: i64,
}

impl Probe {
    fn punctured(puncturing: &Puncturing, place: usize, skipped: usize, pattern: &[i8]) -> Self {
        let mut code_bits = [&vec![0; place + skipped], pattern].concat();
        code_bits.resize(code_bits.len().next_multiple_of(puncturing.places), 0);
        let sent = Vec::from_iter(puncturing.remove(&code_bits));
        let (pairs, is_known) =
            (sent.as_chunks::<2>().0.iter(), |pair: &&[i8; 2]| !pair.contains(&0));
        let lead = 2 * pairs.clone().take_while(|pair| !is_known(pair)).count();
        let known = pairs.skip(lead / 2).take_while(is_known);
        Self { pattern: known.flatten().copied().collect(), place: place as i64, lead: lead as i64 }
    }
}

impl SoftMarker {
    pub fn new(marker: &[u8], signal: Signal) -> Self {
        let (coding, puncturing) = (signal.coding(), signal.inner.puncturing());
        let mut pattern = coding.encode(marker);
        let skipped = coding.unsettled_values().max(pattern.len().saturating_sub(MOST_VALUES));
        pattern.drain(..skipped);
        let probes = match puncturing {
            None => vec![Probe { pattern: pattern.clone(), place: 0, lead: skipped as i64 }],
            Some(puncturing) => (0..puncturing.places)
                .step_by(2)
                .map(|place| Probe::punctured(puncturing, place, skipped, &pattern))
                .collect(),
        };
        Self { pattern, skipped, has_either_sign: coding.nrzm, puncturing, probes }
    }

    /// The number of values in the whole marker.
    pub fn values(&self) -> usize {
        self.skipped + self.pattern.len()
    }

    /// No marker has more evidence than this.
    pub fn most_bits(&self) -> f32 {
        self.pattern.len() as f32 * self.puncturing.map_or(1.0, Puncturing::share) as f32
    }

    /// The least evidence for which a marker is noticed where none is expected.
    pub fn noticed_bits(&self) -> f32 {
        (0.6 * self.most_bits()).min(18.0)
    }

    /// The evidence for a marker at one place.
    pub fn look(&self, air: Air<'_>, lock: Lock) -> Sighting {
        let mut buffer = [0; 256];
        let values = &mut buffer[..self.values()];
        air.copy_values(lock, values);
        let [upright, inverted] = evidence(&values[self.skipped..], &self.pattern);
        Sighting {
            lock,
            bits: if self.has_either_sign { upright.max(inverted) - 1.0 } else { upright },
        }
    }

    /// The markers that are noticed among these starts, in order.
    pub fn find(&self, air: Air<'_>, starts: Range<i64>) -> Vec<Sighting> {
        self.find_counting(air, starts, &mut 0)
    }

    /// The same, and it counts the places that needed a closer look. Regular data can have many.
    pub fn find_counting(
        &self,
        air: Air<'_>,
        starts: Range<i64>,
        looks: &mut usize,
    ) -> Vec<Sighting> {
        // The margins let a sighting near an end be compared with its neighbours.
        let (wider, mut locks) = (starts.start - NEAR..starts.end + NEAR, Vec::new());
        self.probes.iter().for_each(|probe| self.propose(probe, air, wider.clone(), &mut locks));
        locks.sort_by_key(|lock| lock.start);
        *looks += locks.len();
        let mut found: Vec<Sighting> = Vec::new();
        for sighting in locks.into_iter().map(|lock| self.look(air, lock)) {
            match found.last_mut().filter(|last| sighting.lock.start - last.lock.start <= NEAR) {
                _ if sighting.bits < self.noticed_bits() => (),
                Some(last) if sighting.bits > last.bits => *last = sighting,
                Some(_) => (),
                None => found.push(sighting),
            }
        }
        found.retain(|sighting| starts.contains(&sighting.lock.start));
        found
    }

    /// Appends the locks among these starts at which a probe correlates well.
    fn propose(&self, probe: &Probe, air: Air<'_>, starts: Range<i64>, locks: &mut Vec<Lock>) {
        let (storage, period) = (air.storage(), self.puncturing.map_or(1, |p| p.sent.len() as i64));
        let first = storage.byte_at(starts.start - probe.place);
        let count = (storage.bytes_until(starts.end - probe.place) - first) as usize;
        let length = (count + 3).next_multiple_of(RUN) + probe.pattern.len();
        let values = air.values(first + probe.lead..first + probe.lead + length as i64);
        let sums = Sums::new(&probe.pattern, &values, self.puncturing.is_some());
        for index in sums.promising(count) {
            // Among zeros, a few values correlate perfectly, and yet cannot add up to the evidence.
            let known = values[index..][..probe.pattern.len()].iter().filter(|&&value| value != 0);
            if (known.count() as f32) < self.noticed_bits() {
                continue;
            }
            let (mut orientation, at) = (sums.best_orientation(index), first + index as i64);
            if self.has_either_sign {
                orientation.inverted = [false, orientation.inverted[0] != orientation.inverted[1]];
            }
            orientation.phase = at.rem_euclid(period) as u8;
            let start = storage.positions_in(at) + probe.place;
            locks.extend(starts.contains(&start).then_some(Lock { start, orientation }));
        }
    }

    /// The last position that [`SoftMarker::find`] and [`SoftMarker::look`] read lies less than
    /// this far after a start.
    pub fn reach(&self) -> i64 {
        let period = self.puncturing.map_or(0, |puncturing| puncturing.places);
        (self.values() + Orientation::REACH + period) as i64 + NEAR + 2
    }
}

/// Sums over every other value, from each position on.
struct Sums {
    /// The correlation with the marker's C1 bits, and with its C2 bits. Any orientation's
    /// correlation is one of each, with the signs that suit it.
    by_bit: [Vec<i16>; 2],
    sizes: Vec<i16>,
    /// A punctured marker has fewer values, but decodes only where they are surer.
    is_strict: bool,
}

impl Sums {
    fn new(pattern: &[i8], values: &[i8], is_strict: bool) -> Self {
        let count = values.len() - pattern.len();
        let zeros = || vec![0; count];
        let mut sums = Self { by_bit: [zeros(), zeros()], sizes: zeros(), is_strict };
        auto_vectorized(
            #[inline(always)]
            || {
                for start in (0..count).step_by(RUN) {
                    let [mut first, mut second, mut sizes] = [[0i16; RUN]; 3];
                    for (pair, &[c1, c2]) in pattern.as_chunks().0.iter().enumerate() {
                        let run: &[i8; RUN] = &values[start + 2 * pair..].as_chunks().0[0];
                        for index in 0..RUN {
                            let value = i16::from(run[index]);
                            first[index] = first[index].wrapping_add(value.wrapping_mul(c1.into()));
                            second[index] =
                                second[index].wrapping_add(value.wrapping_mul(c2.into()));
                            sizes[index] = sizes[index].wrapping_add(value.wrapping_abs());
                        }
                    }
                    sums.by_bit[0][start..][..RUN].copy_from_slice(&first);
                    sums.by_bit[1][start..][..RUN].copy_from_slice(&second);
                    sums.sizes[start..][..RUN].copy_from_slice(&sizes);
                }
            },
        );
        sums
    }

    /// By how much the correlation exceeds 11/16 of the sum of the values' sizes, or 13/16 if the test
    /// is strict. A place without such an excess is not examined further.
    #[inline(always)]
    fn excess(is_strict: bool, [c1, c2]: [i16; 2], [size1, size2]: [i16; 2]) -> i16 {
        let sizes = size1.wrapping_add(size2);
        let allowance = (sizes >> (2 + u8::from(is_strict))).wrapping_add(sizes >> 4);
        c1.wrapping_abs()
            .wrapping_add(c2.wrapping_abs())
            .wrapping_sub(sizes)
            .wrapping_add(allowance)
    }

    /// Of the first `count` positions, those with an excess in some orientation.
    fn promising(&self, count: usize) -> Vec<usize> {
        let (mut best, is_strict) = (vec![0; count], self.is_strict);
        auto_vectorized(
            #[inline(always)]
            || {
                for [first, second] in Orientation::ORDERS.map(Orientation::places) {
                    let (c1, c2) =
                        (&self.by_bit[0][first..][..count], &self.by_bit[1][second..][..count]);
                    let (size1, size2) =
                        (&self.sizes[first..][..count], &self.sizes[second..][..count]);
                    for (i, best) in best[..count].iter_mut().enumerate() {
                        *best = Self::excess(is_strict, [c1[i], c2[i]], [size1[i], size2[i]])
                            .max(*best);
                    }
                }
            },
        );
        let mut promising = Vec::new();
        for (first, run) in (0..).step_by(RUN).zip(best.chunks(RUN)) {
            if run.iter().fold(0, |most, &excess| excess.max(most)) > 0 {
                promising.extend((first..first + run.len()).filter(|&index| best[index] > 0));
            }
        }
        promising
    }

    fn best_orientation(&self, index: usize) -> Orientation {
        let measured = Orientation::ORDERS.map(|order| {
            let [first, second] = order.places().map(|place| index + place);
            let (c1, c2) = (self.by_bit[0][first], self.by_bit[1][second]);
            let excess =
                Self::excess(self.is_strict, [c1, c2], [self.sizes[first], self.sizes[second]]);
            (excess, Orientation { inverted: [c1 < 0, c2 < 0], ..order })
        });
        measured
            .into_iter()
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
            .unwrap_or_default()
            .1
    }
}
