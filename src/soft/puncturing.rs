//! Raising the inner code's rate by leaving code bits out.
//!
//! A receiver puts a zero in the place of each, and then decodes as at the rate 1/2.

/// Which code bits of a *period* are sent. Place 2i is C1 of the period's bit i, and 2i + 1 is C2.
#[derive(Debug, PartialEq, Eq)]
pub struct Puncturing {
    /// The number of places in a period.
    pub places: usize,
    /// The places that are sent, in the order of sending. They make whole pairs for QPSK.
    pub sent: &'static [usize],
}

impl Puncturing {
    /// The patterns of CCSDS 131.0-B. The first has two of the standard's periods, to make pairs.
    pub const RATE_2_3: Self = Self { places: 8, sent: &[0, 1, 3, 4, 5, 7] };
    pub const RATE_3_4: Self = Self { places: 6, sent: &[0, 1, 3, 4] };
    pub const RATE_5_6: Self = Self { places: 10, sent: &[0, 1, 3, 4, 7, 8] };
    pub const RATE_7_8: Self = Self { places: 14, sent: &[0, 1, 3, 5, 7, 8, 11, 12] };

    /// MetOp sends C1 first in both pairs.
    pub const METOP: Self = Self { places: 6, sent: &[0, 1, 4, 3] };

    /// The share of the code bits that is sent.
    pub fn share(&self) -> f64 {
        self.sent.len() as f64 / self.places as f64
    }

    /// What is sent of these code bits, which begin with a period.
    pub fn remove<'a, T: Copy>(&'a self, code_bits: &'a [T]) -> impl Iterator<Item = T> + 'a {
        let of_period = |period: &'a [T]| self.sent.iter().filter_map(|&place| period.get(place));
        code_bits.chunks(self.places).flat_map(of_period).copied()
    }

    /// The values of whole periods in their places, with zeros between them.
    pub fn restore(&self, sent: &[i8]) -> Vec<i8> {
        let mut values = vec![0; sent.len() / self.sent.len() * self.places];
        for (index, &place) in self.sent.iter().enumerate() {
            let periods =
                values.chunks_exact_mut(self.places).zip(sent.chunks_exact(self.sent.len()));
            periods.for_each(|(period, sent)| period[place] = sent[index]);
        }
        values
    }
}
