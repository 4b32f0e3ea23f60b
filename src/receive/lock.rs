//! Where frames lie. A *position* counts received bits, or soft values if the signal is soft. Under a
//! punctured code it counts those that were left out too, so that all records are equally long.

use super::Orientation;

/// Positions this close together belong to one marker. A demodulator that locks again after a fade
/// is often off by a few values, and a turn of offset QPSK moves a value by up to three.
pub const NEAR: i64 = 6;

/// Where a record begins, and how it is read. The *period* is the length of a record, so a lock
/// also says where all the records before and after it lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Lock {
    pub start: i64,

    pub orientation: Orientation,
}

impl Lock {
    #[inline]
    pub fn moved(self, distance: i64) -> Self {
        Self { start: self.start + distance, ..self }
    }

    pub fn opposite(self) -> Self {
        Self { orientation: self.orientation.opposite(), ..self }
    }

    /// The whole periods from here to `other` that come nearest to it, and the distance that is left.
    pub fn periods_to(self, other: Self, period: i64) -> (i64, i64) {
        let distance = other.start - self.start;
        let periods = (distance + period / 2).div_euclid(period);
        (periods, distance - periods * period)
    }

    /// Whether the two differ by whole periods and by nothing else.
    pub fn is_in_step(self, other: Self, period: i64) -> bool {
        self.orientation == other.orientation && (other.start - self.start) % period == 0
    }

    /// The record of this lock that lies nearest to `other`.
    pub fn nearest_to(self, other: Self, period: i64) -> Self {
        self.moved(self.periods_to(other, period).0 * period)
    }
}
