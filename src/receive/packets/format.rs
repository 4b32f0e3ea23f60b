//! The kinds of packet, and where their parts lie on the air.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::header::{Header, Shape};
use crate::error::{Error, Result, in_range};
use crate::kernel::transpose::transpose_bytes;
use crate::receive::air::Air;
use crate::receive::lock::Lock;
use crate::receive::sync::UncodedMarker;
use crate::receive::{Framing, Inner, Orientation};
use crate::soft::{self, Coding};

/// How frames are sent one by one, with any gaps between them.
///
/// A packet's marker and header are outside the inner code, which starts anew with each codeword.
/// A [`Link`](crate::Link) names the code and the marker that go with each kind.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Packets {
    /// The frames are a stream.
    #[default]
    None,
    /// A Golay word after the marker gives the length of the codeword.
    Golay,
    /// The same word also says whether there is an inner code, a randomiser and parity.
    GolayFlags,
    /// One of two words of 64 bits gives the length, as in the Unified SPUTNIX Protocol.
    Usp,
    /// The marker and the code bits are spread over 5,200 values, as AO-40 sent them.
    #[strum(serialize = "ao40")]
    Ao40,
    /// The same over 2,652 values.
    #[strum(serialize = "ao40-short")]
    Ao40Short,
}

/// A block interleaver. The values are sent row by row, and are in order when read column by column.
/// The first column is the marker.
#[derive(Clone, Copy)]
struct Spread {
    rows: usize,
    columns: usize,
    /// The number of values before the first code bit.
    lead: usize,
}

/// In a spread packet, six zeros follow the codeword into the inner code.
const TAIL_VALUES: usize = 12;

/// Noise has a shorter marker too often.
const LEAST_MARKER_BYTES: usize = 3;

const USP_WORD: u64 = 0x719d_83c9_5342_2dfa;

impl Packets {
    fn parts(self) -> Option<(Header, Option<Spread>)> {
        const USP: [(u64, usize); 2] = [(USP_WORD, 80), (USP_WORD ^ (u64::MAX / 3), 255)];
        Some(match self {
            Self::None => return None,
            Self::Golay => (Header::Golay { has_flags: false }, None),
            Self::GolayFlags => (Header::Golay { has_flags: true }, None),
            Self::Usp => (Header::Words(&USP), None),
            Self::Ao40 => (Header::None, Some(Spread { rows: 65, columns: 80, lead: 65 })),
            Self::Ao40Short => (Header::None, Some(Spread { rows: 52, columns: 51, lead: 80 })),
        })
    }

    /// Fails if the frames of a framing cannot be sent as such packets.
    pub(in crate::receive) fn check(self, framing: &Framing) -> Result<()> {
        let Some(geometry) = Geometry::of(framing) else { return Ok(()) };
        let (code, signal) = (framing.code(), framing.signal());
        soft::check_code(code)?;
        let has_lengths = !matches!(geometry.header, Header::None);
        let conflicts = [
            (!matches!(signal.inner, Inner::None | Inner::Ccsds), "this --inner"),
            (signal.nrzm, "--nrzm"),
            (framing.uncoded().bytes() > 0, "--header or --trailer"),
            (framing.is_aligned(), "--aligned"),
            (framing.is_delimited, "--input-format hex-lines"),
            (
                code.arrangement().is_some() || code.storage() != Default::default(),
                "another layout than the plain one",
            ),
            (has_lengths && code.depth() > 1, "a --depth above 1"),
            (
                geometry.lengths().next().is_none(),
                "an --n below the lengths that their header names",
            ),
        ];
        if let Some((_, other)) = conflicts.into_iter().find(|&(applies, _)| applies) {
            return Err(Error::Conflict("sending packets, as --link or --packets says,", other));
        }
        let marker_bytes =
            geometry.spread.map_or(LEAST_MARKER_BYTES, |spread| spread.rows.div_ceil(8));
        in_range(
            "the size of a packet's marker in bytes",
            framing.marker().len(),
            marker_bytes..=16,
        )?;
        let room = geometry.spread.map_or(usize::MAX, |Spread { rows, columns, lead }| {
            (rows * columns - lead - TAIL_VALUES) / geometry.coding.values_per_byte()
        });
        in_range("the size of a packet's codeword in bytes", code.frame_bytes(), 1..=room).map(drop)
    }
}

/// The parts of a framing's packets.
#[derive(Clone, Copy)]
pub struct Geometry {
    pub(super) header: Header,
    spread: Option<Spread>,
    pub(super) coding: Coding,
    marker_bits: usize,
    /// The sizes of the shortest codeword that has data, and of a whole one.
    shortest: usize,
    pub(super) longest: usize,
}

impl Geometry {
    pub fn of(framing: &Framing) -> Option<Self> {
        let ((header, spread), code) = (framing.packets().parts()?, framing.code());
        Some(Self {
            header,
            spread,
            coding: framing.signal().coding(),
            marker_bits: spread.map_or(8 * framing.marker().len(), |spread| spread.rows),
            shortest: code.parity_bytes() + 1,
            longest: code.frame_bytes(),
        })
    }

    /// The sizes that a codeword may have, in rising order.
    pub fn lengths(self) -> impl Iterator<Item = usize> {
        (self.shortest..=self.longest).filter(move |&bytes| self.has_length(bytes))
    }

    pub fn has_length(self, bytes: usize) -> bool {
        (self.shortest..=self.longest).contains(&bytes)
            && match self.header {
                Header::None => bytes == self.longest,
                Header::Golay { .. } => true,
                Header::Words(words) => words.iter().any(|&(_, length)| length == bytes),
            }
    }

    /// The number of values in a packet whose codeword has this size.
    pub fn values(self, bytes: usize) -> usize {
        let in_order =
            self.marker_bits + self.header.bits() + bytes * self.coding.values_per_byte();
        self.spread.map_or(in_order, |spread| spread.rows * spread.columns)
    }

    pub(super) fn marker(self, framing: &Framing) -> UncodedMarker {
        UncodedMarker::new(
            &self.marker_values(framing),
            self.spread.map_or(1, |spread| spread.columns),
        )
    }

    fn marker_values(self, framing: &Framing) -> Vec<i8> {
        let mut values = Coding { is_convolutional: false, nrzm: false }.encode(framing.marker());
        values.truncate(self.marker_bits);
        values
    }

    /// Whether the inner code ends with zeros.
    pub(super) fn has_tail(self) -> bool {
        self.spread.is_some() && self.coding.is_convolutional
    }

    /// Fills `target` with the values of the header of the packet at a lock.
    pub(super) fn copy_header(self, air: Air<'_>, lock: Lock, target: &mut [i8]) {
        air.copy_values(lock.moved(self.marker_bits as i64), target);
    }

    /// What the header of the packet at a lock says, and the evidence that it is a header.
    pub(super) fn read_header(self, framing: &Framing, air: Air<'_>, lock: Lock) -> (Shape, f32) {
        let mut values = [0; 64];
        let values = &mut values[..self.header.bits()];
        self.copy_header(air, lock, values);
        self.header.read(values, Shape::usual(framing, self.longest))
    }

    /// The markers among some values, each with the evidence of its header added.
    #[cfg(feature = "cli")]
    pub fn sightings(self, framing: &Framing, air: Air<'_>) -> Vec<crate::receive::Sighting> {
        const PART: i64 = 1 << 16;
        let marker = self.marker(framing);
        let parts =
            (0..air.end()).step_by(PART as usize).map(|start| start..air.end().min(start + PART));
        let mut found = Vec::from_iter(parts.flat_map(|starts| marker.find(air, starts)));
        found.iter_mut().for_each(|seen| seen.bits += self.read_header(framing, air, seen.lock).1);
        found
    }

    /// Appends the values of a codeword of this size, with those of one byte on either side of it.
    /// Those are zeros, but for the tail.
    pub fn append_codeword(self, air: Air<'_>, lock: Lock, bytes: usize, values: &mut Vec<i8>) {
        let (byte, start) = (self.coding.values_per_byte(), values.len());
        values.resize(start + (bytes + 2) * byte, 0);
        let tail = if self.has_tail() { TAIL_VALUES } else { 0 };
        let target = &mut values[start + byte..][..bytes * byte + tail];
        let upright = if self.coding.is_convolutional {
            Orientation::STANDARD
        } else {
            Orientation::default()
        };
        let orientation = if lock.orientation.is_inverted() { upright.opposite() } else { upright };
        let Some(Spread { rows, columns, lead }) = self.spread else {
            return air.copy_values(
                Lock { start: lock.start + self.values(0) as i64, orientation },
                target,
            );
        };
        let sent = air.values(lock.start..lock.start + (rows * columns) as i64);
        let mut in_order = vec![0; rows * columns + Orientation::REACH];
        transpose_bytes(
            bytemuck::cast_slice(&sent),
            columns,
            bytemuck::cast_slice_mut(&mut in_order),
        );
        orientation.undo(&in_order[lead - 1..], target);
    }

    /// Appends the packet for a codeword as +1 and −1. The codeword has the randomiser on it.
    pub fn send(self, framing: &Framing, codeword: &[u8], sent: &mut Vec<i8>) -> Result<()> {
        if !self.has_length(codeword.len()) {
            let data_bytes = codeword.len().saturating_sub(self.shortest - 1);
            return Err(Error::PacketLength { data_bytes });
        }
        let mut code_bits = self.coding.encode(&[codeword, &[0]].concat());
        let tail = if self.has_tail() { TAIL_VALUES } else { 0 };
        code_bits.truncate(codeword.len() * self.coding.values_per_byte() + tail);
        if self.coding.is_convolutional {
            code_bits.iter_mut().skip(1).step_by(2).for_each(|c2| *c2 = -*c2);
        }
        let mut in_order = self.marker_values(framing);
        in_order.extend(self.header.values(Shape::usual(framing, codeword.len())));
        in_order.resize(self.spread.map_or(in_order.len(), |spread| spread.lead), -1);
        in_order.extend(code_bits);
        match self.spread {
            None => sent.extend(in_order),
            Some(Spread { rows, columns, .. }) => {
                in_order.resize(rows * columns, -1);
                sent.extend(
                    (0..rows * columns).map(|at| in_order[at % columns * rows + at / columns]),
                );
            }
        }
        Ok(())
    }
}
