//! The sync word, which the options call the marker: checking it at one place, and searching for it.
//!
//! Both give *evidence*: b bits mean that noise looks so much like the sync word with a chance of
//! about 2^−b.

mod bits;
mod correlation;
mod uncoded;

use std::ops::Range;

pub use bits::Marker;
use bits::Match;
pub use correlation::SoftMarker;
use correlation::evidence;
pub use uncoded::{UncodedMarker, uncoded_evidence};

use super::Framing;
use super::air::Air;
use super::lock::{Lock, NEAR};
use crate::code::Code;

/// Without an inner code, a shorter sync word is looked for among the signs of soft values. It is
/// too weak to choose among sixteen orientations.
const LEAST_SOFT_BYTES: usize = 4;

/// A sync word of one byte has this much evidence at best, so that is enough where one is expected.
const SEEN_BITS: f32 = 8.0;

/// A place where a record may begin, and the evidence for that.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub lock: Lock,
    pub bits: f32,
}

/// What stands where a sync word is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// The sync word, with this much evidence.
    Seen(u8),
    /// The sync word in another orientation.
    Turned,
    Missing,
}

impl Check {
    pub fn bits(self) -> i32 {
        if let Self::Seen(bits) = self { bits.into() } else { 0 }
    }

    pub fn is_seen(self) -> bool {
        matches!(self, Self::Seen(_))
    }
}

pub enum SyncWord {
    /// It is compared bit by bit. `nrzm` is true if that must first be undone.
    Bits {
        marker: Marker,
        nrzm: bool,
    },
    Soft(SoftMarker),
}

impl SyncWord {
    pub fn new(framing: &Framing) -> Self {
        let (bytes, signal) = (framing.marker(), framing.signal());
        let coding = signal.coding();
        match coding.is_convolutional || (signal.is_soft() && bytes.len() >= LEAST_SOFT_BYTES) {
            true => Self::Soft(SoftMarker::new(bytes, signal)),
            false => {
                let information = bytes.iter().map(|&byte| byte_bits(framing.code(), byte)).sum();
                let marker = Marker::new(bytes).with_information(information);
                Self::Bits { marker, nrzm: signal.is_soft() && signal.nrzm }
            }
        }
    }

    /// No sighting has more evidence than this.
    pub fn most_bits(&self) -> f32 {
        match self {
            Self::Bits { marker, .. } => marker.information as f32,
            Self::Soft(marker) => marker.most_bits(),
        }
    }

    /// A check or a search reads no further than this beyond a start.
    pub fn reach(&self) -> i64 {
        match self {
            Self::Bits { marker, .. } => marker.bits.into(),
            Self::Soft(marker) => marker.reach() + 2,
        }
    }

    /// Appends the checks of `count` places that lie a period apart.
    pub fn check_all(
        &self,
        air: Air<'_>,
        first: Lock,
        period: i64,
        count: usize,
        checks: &mut Vec<Check>,
    ) {
        let mut done = 0;
        if let (Self::Bits { marker, .. }, Some(bytes)) = (self, air.stored_bits_from(first.start))
        {
            let record = period as usize / 8;
            done = count.min(bytes.len() / record);
            let records = bytes[..done * record].chunks_exact(record);
            checks.extend(records.map(|bytes| compare(marker, bytes, first)));
        }
        checks
            .extend((done..count).map(|index| self.check(air, first.moved(index as i64 * period))));
    }

    fn check(&self, air: Air<'_>, lock: Lock) -> Check {
        match self {
            Self::Bits { marker, nrzm } => check_bits(marker, *nrzm, air, lock),
            Self::Soft(marker) => check_values(marker, air, lock),
        }
    }

    /// The evidence of the sync word, if it is seen. This does not look for other orientations.
    pub fn evidence(&self, air: Air<'_>, lock: Lock) -> Option<i32> {
        match self {
            Self::Bits { .. } => {
                Some(self.check(air, lock)).filter(|check| check.is_seen()).map(Check::bits)
            }
            Self::Soft(marker) => Some(marker.look(air, lock).bits)
                .filter(|&bits| bits >= SEEN_BITS)
                .map(|bits| bits as i32),
        }
    }

    pub fn is_seen(&self, air: Air<'_>, lock: Lock) -> bool {
        self.evidence(air, lock).is_some()
    }

    /// The sightings among these starts, in order.
    pub fn find(&self, air: Air<'_>, starts: Range<i64>) -> Vec<Sighting> {
        match self {
            _ if starts.is_empty() => Vec::new(),
            Self::Bits { marker, nrzm } => find_bits(marker, *nrzm, air, starts),
            Self::Soft(marker) => marker.find(air, starts),
        }
    }
}

/// The evidence of one byte of a sync word. Where symbols do not fill their bytes, a byte that could be
/// part of one says less.
pub fn byte_bits(code: &Code, byte: u8) -> u32 {
    match code.field().degree() {
        degree @ ..=8 if u32::from(byte) >> degree == 0 => degree,
        degree @ 9.. if u32::from(byte) >> (degree - 8) == 0 => degree - 8,
        _ => 8,
    }
}

fn check_bits(marker: &Marker, nrzm: bool, air: Air<'_>, lock: Lock) -> Check {
    if lock.start + i64::from(marker.bits) > air.end() {
        return Check::Missing;
    }
    let first = Lock { start: lock.start & !7, ..Lock::default() };
    compare(marker, &air.bits(first, marker.bits as usize / 8 + 1, nrzm), lock)
}

/// `bytes` begin with the one in which the lock starts.
#[inline(always)]
fn compare(marker: &Marker, bytes: &[u8], lock: Lock) -> Check {
    match marker.read(bytes, lock.start as u64 & 7) {
        (wrong_bits, _) if wrong_bits > marker.tolerance() => Check::Missing,
        (_, is_inverted) if is_inverted != lock.orientation.is_inverted() => Check::Turned,
        (wrong_bits, _) => Check::Seen(marker.evidence(wrong_bits) as u8),
    }
}

fn check_values(marker: &SoftMarker, air: Air<'_>, lock: Lock) -> Check {
    // In a wrong orientation half of the values may still be right, so it need not look missing.
    let bits = marker.look(air, lock).bits;
    let is_better = |other: &Sighting| other.bits >= bits + SEEN_BITS;
    let nearby = lock.start - 1..lock.start + 2;
    if bits < 0.7 * marker.most_bits() && marker.find(air, nearby).iter().any(is_better) {
        Check::Turned
    } else if bits >= SEEN_BITS {
        Check::Seen(bits as u8)
    } else {
        Check::Missing
    }
}

fn find_bits(marker: &Marker, nrzm: bool, air: Air<'_>, starts: Range<i64>) -> Vec<Sighting> {
    let first = Lock { start: starts.start & !7, ..Lock::default() };
    let count = ((starts.end - first.start) as usize).div_ceil(8);
    let bytes = air.bits(first, count + marker.bits as usize / 8, nrzm);
    let mut found = Vec::<Sighting>::new();
    for Match { bit, wrong_bits, is_inverted } in marker.find(&bytes, count) {
        let upright = first.moved(bit as i64);
        let lock = if is_inverted { upright.opposite() } else { upright };
        // A sync word of all zeros would be found at each bit of a run of zeros.
        let is_repeated = found.last().is_some_and(|last| {
            last.lock.orientation == lock.orientation && lock.start - last.lock.start <= NEAR
        });
        // NRZ-M hides the polarity, so an inverted sync word is not one.
        if starts.contains(&lock.start) && !(is_repeated || (nrzm && is_inverted)) {
            found.push(Sighting { lock, bits: marker.evidence(wrong_bits) as f32 });
        }
    }
    found
}
