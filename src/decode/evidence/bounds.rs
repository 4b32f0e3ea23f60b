//! Lower bounds on the facts about a joint answer, from no more than each row's number of errors.

use super::{JointFacts, is_beyond_classic};

/// The bounds hold for rows without erasures, whose shortest register is unique.
///
/// A unique register of length t has met t independent equations. So the rows with independent
/// errors have at least t spare checks. For the rows with an error in one given column, subtract
/// the checks of all the rows that have a *gap*, which is a located column without an error.
pub struct CountBounds {
    located: usize,
    is_beyond_classic: bool,
    /// At most this many located columns lack an error in some row.
    gaps: usize,
    /// The spare checks of the rows that lack an error somewhere.
    spare_with_gaps: usize,
    total_spare: usize,
    least_spare: usize,
    most_spare: usize,
}

impl CountBounds {
    /// `rows` gives each row's parity and its number of errors.
    #[inline]
    pub fn new(located: usize, rows: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut bounds = Self {
            located,
            is_beyond_classic: false,
            gaps: 0,
            spare_with_gaps: 0,
            total_spare: 0,
            least_spare: usize::MAX,
            most_spare: 0,
        };
        for (parity, errors) in rows {
            let spare = parity - located;
            bounds.is_beyond_classic |= is_beyond_classic(errors, parity);
            bounds.gaps = located.min(bounds.gaps + (located - errors));
            bounds.spare_with_gaps += if errors < located { spare } else { 0 };
            bounds.total_spare += spare;
            bounds.least_spare = bounds.least_spare.min(spare);
            bounds.most_spare = bounds.most_spare.max(spare);
        }
        bounds
    }

    /// Whether some row is past its classic radius.
    pub fn is_beyond_classic(&self) -> bool {
        self.is_beyond_classic
    }
}

impl JointFacts for CountBounds {
    fn located(&self) -> usize {
        self.located
    }

    fn least_spare_beyond_classic(&self) -> Option<usize> {
        self.is_beyond_classic.then_some(self.least_spare)
    }

    fn shared_columns(&self, enough: impl Fn(usize) -> bool) -> usize {
        if enough(self.total_spare - self.most_spare) { self.located - self.gaps } else { 0 }
    }

    fn whole_has(&mut self, enough: impl Fn(usize) -> bool) -> bool {
        enough(self.located)
    }

    fn every_part_has(&mut self, enough: impl Fn(usize, usize) -> bool) -> bool {
        let spare = self.located.saturating_sub(self.spare_with_gaps).max(self.least_spare);
        enough(spare, self.gaps)
    }
}
