//! The ways in which a demodulator can give the two bits of a pair.

use std::fmt;

use crate::kernel::auto_vectorized;

/// How a frame's soft values lie in the input.
///
/// The values come in pairs. CCSDS calls the two code bits of a pair C1 and C2, and without an
/// inner code these names stand for any two bits in a row. A demodulator cannot know the carrier's
/// phase, so it may exchange the two and invert either. With offset QPSK, it may also give one of
/// them a pair late.
///
/// An orientation is shown as the values come: `C1,-C2` is the standard's own, and `-C2,C1 late`
/// has the two exchanged, with C1 three values after its C2. Under NRZ-M the common sign means
/// nothing, and C1 is shown without one. Under a punctured code, the two names stand for the first
/// and the second value of each pair that is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Orientation {
    pub(super) is_swapped: bool,
    pub(super) is_staggered: bool,
    /// Whether C1 is inverted, and whether C2 is.
    pub(super) inverted: [bool; 2],
    /// Under a punctured code: the index of the first value in the input that begins a period.
    pub(super) phase: u8,
}

impl Orientation {
    /// A pair's values lie at most so far beyond its two places.
    pub(super) const REACH: usize = 2;

    /// The four orders of the values, with none inverted.
    pub(super) const ORDERS: [Self; 4] = [
        Self { is_swapped: false, is_staggered: false, inverted: [false; 2], phase: 0 },
        Self { is_swapped: true, is_staggered: false, inverted: [false; 2], phase: 0 },
        Self { is_swapped: false, is_staggered: true, inverted: [false; 2], phase: 0 },
        Self { is_swapped: true, is_staggered: true, inverted: [false; 2], phase: 0 },
    ];

    /// The standard inverts C2, unless the code is punctured.
    pub(super) const STANDARD: Self = Self { inverted: [false, true], ..Self::ORDERS[0] };

    /// The same order of the values, with both of the other sign. Hard bits have only this
    /// orientation and the default one.
    pub(super) fn opposite(self) -> Self {
        Self { inverted: self.inverted.map(|is_inverted| !is_inverted), ..self }
    }

    /// The same order with nothing inverted, and the bits that are inverted in a byte of four pairs.
    pub(super) fn order_and_inversion(self) -> (Self, u8) {
        let [c1, c2] = self.inverted.map(u8::from);
        (Self { inverted: [false; 2], ..self }, (c1 * 0xaa) | (c2 * 0x55))
    }

    pub(super) fn is_inverted(self) -> bool {
        self.inverted[0]
    }

    /// The places of C1 and C2, counted from the start of their pair.
    #[inline(always)]
    pub(super) fn places(self) -> [usize; 2] {
        let later = if self.is_staggered { 3 } else { 1 };
        if self.is_swapped { [later, 0] } else { [0, later] }
    }

    /// Writes C1 and C2 in turn, with their true signs. `values` begin one value before the first
    /// pair, and go on for three values after the last.
    pub(super) fn undo(self, values: &[i8], target: &mut [i8]) {
        const RUN: usize = 64;
        let [first, second] = self.places();
        let (firsts, seconds) =
            (&values[1 + first..][..target.len()], &values[second..][..target.len()]);
        let is_first: [i8; RUN] = std::array::from_fn(|index| -i8::from(index % 2 == 0));
        let negates: [i8; RUN] = std::array::from_fn(|index| -i8::from(self.inverted[index % 2]));
        let pick = |index: usize, first: i8, second: i8| {
            let value = first & is_first[index] | second & !is_first[index];
            (value ^ negates[index]).wrapping_sub(negates[index])
        };
        let (runs, rest) = target.as_chunks_mut::<RUN>();
        let done = runs.len() * RUN;
        auto_vectorized(
            #[inline(always)]
            || {
                let sources = firsts.as_chunks::<RUN>().0.iter().zip(seconds.as_chunks::<RUN>().0);
                for (run, (firsts, seconds)) in runs.iter_mut().zip(sources) {
                    let mut picked = [0; RUN];
                    for index in 0..RUN {
                        picked[index] = pick(index, firsts[index], seconds[index]);
                    }
                    *run = picked;
                }
            },
        );
        for (index, value) in rest.iter_mut().enumerate() {
            *value = pick(index, firsts[done + index], seconds[done + index]);
        }
    }
}

impl fmt::Display for Orientation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            |bit: usize| format!("{}C{}", if self.inverted[bit] { "-" } else { "" }, bit + 1);
        let first = usize::from(self.is_swapped);
        let late = if self.is_staggered { " late" } else { "" };
        write!(formatter, "{},{}{late}", name(first), name(1 - first))
    }
}
