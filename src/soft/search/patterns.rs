//! Finding the misses of a row, by meeting in the middle.
//!
//! A *pattern* is a set of misses, and its cost is the sum of theirs. The cheapest patterns are
//! stored by their keys. Each of a longer list is then looked up, with the syndrome's key added.
//! So a search tries as many pairs of patterns as the product of the two lengths.

use super::checks::DigestTest;
use super::plan::Plan;

/// The most misses in a pattern.
const MOST_MISSES: usize = 3;

/// The misses of a larger pattern can be split between two patterns in several ways. A single miss
/// cannot, so it is listed up to a cost that is higher by this much.
const SINGLE_ALLOWANCE: u32 = 14;

/// Ends a chain of stored patterns.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Miss {
    pub digest: u64,
    pub column: u8,
    pub error: u8,
    pub cost: u8,
}

/// The numbers of a pattern's misses in the list, counted from 1, and then zeros.
type Pattern = [u16; MOST_MISSES];

#[derive(Clone, Copy)]
struct Stored {
    digest: u64,
    /// The next stored pattern in the same bucket.
    next: u32,
}

#[derive(Default)]
pub struct Patterns {
    /// The misses, the cheapest first.
    sorted: Vec<Miss>,
    /// A bit for each key that a stored pattern has. Most look-ups end here, in the cache.
    has_key: Vec<u64>,
    /// For the lowest bits of a key, the last pattern that was stored with them.
    buckets: Vec<u32>,
    stored: Vec<Stored>,
    patterns: Vec<Pattern>,
}

impl Patterns {
    /// Gives `weigh` the misses of each two patterns whose digests pass the test when they are
    /// added to the syndrome's, until it returns something.
    pub fn join<T>(
        &mut self,
        misses: &[Miss],
        syndrome: u64,
        test: DigestTest,
        plan: &Plan,
        mut weigh: impl FnMut(&[Miss]) -> Option<T>,
    ) -> Option<T> {
        let histogram = self.sort(misses);
        let key_mask = (1 << test.key_bits.min(plan.key_bits as u32)) - 1;
        self.store(cost_limit(&histogram, plan.stored), key_mask, plan.stored);

        let Self { sorted, has_key, buckets, stored, patterns } = self;
        // Weighing takes as long as some hundred look-ups, and is charged so.
        let (mut work_left, mut found) = (8 * plan.work() as isize, None);
        visit_patterns(sorted, cost_limit(&histogram, plan.probed), |digest, pattern| {
            let wanted = digest ^ syndrome;
            let key = (wanted & key_mask) as usize;
            work_left -= 1;
            if has_key[key / 64] >> (key % 64) & 1 == 0 {
                return work_left > 0;
            }
            let mut index = buckets[key & (buckets.len() - 1)];
            while let Some(other) = stored.get(index as usize) {
                let sum = wanted ^ other.digest;
                work_left -= 1;
                if sum & key_mask == 0 && sum.count_ones() <= test.most_ones {
                    let numbers = pattern.into_iter().chain(patterns[index as usize]);
                    let chosen = numbers.filter_map(|number| number.checked_sub(1));
                    let chosen: Vec<Miss> = chosen.map(|i| sorted[usize::from(i)]).collect();
                    (found, work_left) = (weigh(&chosen), work_left - 400);
                    if found.is_some() || work_left <= 0 {
                        return false;
                    }
                }
                index = other.next;
            }
            work_left > 0
        });
        found
    }

    /// Sorts the misses by counting, and returns how many have each cost.
    fn sort(&mut self, misses: &[Miss]) -> [u32; 256] {
        let mut histogram = [0; 256];
        misses.iter().for_each(|miss| histogram[usize::from(miss.cost)] += 1);
        let mut total = 0;
        let mut places = histogram.map(|count| {
            total += count;
            total - count
        });
        misses.clone_into(&mut self.sorted);
        for &miss in misses {
            let place = &mut places[usize::from(miss.cost)];
            self.sorted[*place as usize] = miss;
            *place += 1;
        }
        histogram
    }

    fn store(&mut self, most_cost: u32, key_mask: u64, wanted: usize) {
        let Self { sorted, has_key, buckets, stored, patterns } = self;
        has_key.clear();
        has_key.resize(key_mask as usize / 64 + 1, 0);
        buckets.clear();
        buckets.resize(wanted.next_power_of_two(), NONE);
        stored.clear();
        patterns.clear();
        let bucket_mask = buckets.len() - 1;
        visit_patterns(sorted, most_cost, |digest, pattern| {
            let key = (digest & key_mask) as usize;
            has_key[key / 64] |= 1 << (key % 64);
            let next = std::mem::replace(&mut buckets[key & bucket_mask], stored.len() as u32);
            stored.push(Stored { digest, next });
            patterns.push(pattern);
            stored.len() < wanted + wanted / 2
        });
    }
}

/// The least cost up to which there are about `wanted` patterns.
fn cost_limit(histogram: &[u32; 256], wanted: usize) -> u32 {
    // The patterns of k misses are counted by the k-fold convolution of the histogram, over k!.
    let singles = histogram.map(f64::from);
    let (mut pairs, mut total) =
        ([0.0; 256], singles[..SINGLE_ALLOWANCE as usize].iter().sum::<f64>());
    for cost in 0..256 {
        let convolve =
            |other: &[f64; 256]| (0..cost).map(|i| other[i] * singles[cost - i]).sum::<f64>();
        pairs[cost] = convolve(&singles) / 2.0;
        let single = singles.get(cost + SINGLE_ALLOWANCE as usize).unwrap_or(&0.0);
        total += single + pairs[cost] + convolve(&pairs) / 3.0;
        if total >= wanted as f64 {
            return cost as u32;
        }
    }
    255
}

/// Visits the digest and the misses of each pattern up to a cost, until `visit` returns false. The
/// patterns of fewer misses come first.
#[inline(always)]
fn visit_patterns(sorted: &[Miss], most_cost: u32, mut visit: impl FnMut(u64, Pattern) -> bool) {
    // The misses after the one with this number that cost at most `room`, each with its number.
    let after = |number: u16, room: u32| {
        let later = (number + 1..).zip(&sorted[number.into()..]);
        later.take_while(move |(_, miss)| u32::from(miss.cost) <= room)
    };
    let _ = visit(0, [0; MOST_MISSES])
        && after(0, most_cost + SINGLE_ALLOWANCE).all(|(i, a)| visit(a.digest, [i, 0, 0]))
        && after(0, most_cost / 2).all(|(i, a)| {
            after(i, most_cost - u32::from(a.cost))
                .all(|(j, b)| visit(a.digest ^ b.digest, [i, j, 0]))
        })
        && after(0, most_cost / 3).all(|(i, a)| {
            let room = most_cost - u32::from(a.cost);
            after(i, room / 2).all(|(j, b)| {
                let digest = a.digest ^ b.digest;
                after(j, room - u32::from(b.cost)).all(|(k, c)| visit(digest ^ c.digest, [i, j, k]))
            })
        });
}
