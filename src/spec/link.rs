//! The named radio links. Each is only a set of the other options.

use super::Spec;
use crate::error::{Error, Result};
use crate::receive::{Framing, Signal, SignalFormat};

/// All that a satellite's transmitter does to its frames: the code, the marker, the randomiser, the
/// inner code and the kind of packet.
///
/// ```
/// use irs_codec::receive::{Receiver, SignalFormat};
/// use irs_codec::{Link, Options};
///
/// let framing = Link::named("ax100")?.framing(SignalFormat::Binary)?;
/// let mut receiver = Receiver::new(framing.clone(), Options::default())?;
/// receiver.push(&framing.encode(b"a short packet")?)?;
/// let (frames, _) = receiver.finish()?;
/// assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame.data())), [b"a short packet"]);
/// # Ok::<(), irs_codec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    name: &'static str,
    flags: &'static str,
    satellites: &'static str,
}

const fn link(name: &'static str, flags: &'static str, satellites: &'static str) -> Link {
    Link { name, flags, satellites }
}

/// Where two have the same flags, detection names the first.
#[rustfmt::skip]
static LINKS: [Link; 14] = [
    link("meteor-m2", "--code ccsds --depth 4 --basis conventional --cadu --inner ccsds", "Meteor-M 2"),
    link("meteor-m2-x", "--code ccsds --depth 4 --basis conventional --cadu --inner ccsds --nrzm", "Meteor-M 2-2, 2-3 and 2-4 at 72k"),
    link("meteor-m2-x-80k", "--code ccsds --depth 4 --basis conventional --cadu --inner meteor-80k --nrzm", "the same at 80k"),
    link("goes-lrit", "--code ccsds --depth 4 --cadu --inner ccsds", "GOES 13 to 15"),
    link("goes-hrit", "--code ccsds --depth 4 --cadu --inner ccsds --nrzm", "GOES 16 to 19"),
    link("gk2a-lrit", "--code ccsds --depth 4 --cadu --inner ccsds", "GK-2A"),
    link("npp-hrd", "--code ccsds --depth 4 --cadu --inner ccsds --nrzm", "Suomi NPP, NOAA-20"),
    link("jpss-hrd", "--code ccsds --depth 5 --cadu --inner ccsds --nrzm", "NOAA-21"),
    link("metop-ahrpt", "--code ccsds --depth 4 --cadu --inner metop", "MetOp-B, MetOp-C"),
    link("ax100", "--code ccsds --basis conventional --sync 930B51DE --randomizer ccsds --packets golay", "Delphini-1, VZLUSAT-2, FACSAT-1, INNOSAT-2 and other AX100 radios"),
    link("u482c", "--code ccsds --basis conventional --sync C3AA6655 --randomizer ccsds --packets golay-flags", "AISAT, GOMX-1, D-SAT and other U482C radios"),
    link("usp", "--code ccsds --sync 5072F64B2D90B1F5 --randomizer ccsds --packets usp --inner ccsds", "OrbiCraft-Zorkiy, CubeSX and others by SPUTNIX"),
    link("ao40", "--code ccsds --n 160 --depth 2 --basis conventional --sync FE1DE592044C5D6C00 --randomizer ccsds --packets ao40 --inner ccsds", "AO-73, JY1-Sat, Nayif-1, QO-100, SMOG-P"),
    link("ao40-short", "--code ccsds --n 160 --basis conventional --sync FE1DE592044C50 --randomizer ccsds --packets ao40-short --inner ccsds", "SMOG-P, SMOG-1, ATL-1"),
];

impl Link {
    /// All the links.
    pub fn all() -> &'static [Self] {
        &LINKS
    }

    /// The link with a name such as `meteor-m2-x` or `ax100`.
    pub fn named(name: &str) -> Result<Self> {
        let link = LINKS.iter().find(|link| link.name.eq_ignore_ascii_case(name));
        link.copied().ok_or_else(|| Error::UnknownLink(name.into()))
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The flags of the command line that it stands for.
    pub fn flags(self) -> &'static str {
        self.flags
    }

    /// Some satellites that use it, in words.
    pub fn satellites(self) -> &'static str {
        self.satellites
    }

    /// Its framing, for an input of this format.
    pub fn framing(self, format: SignalFormat) -> Result<Framing> {
        let framing = self.spec().build().expect("the links are valid framings");
        let signal = Signal { format, ..framing.signal() };
        framing.with_signal(signal)
    }

    pub(super) fn spec(self) -> Spec {
        Spec::parse(self.flags).expect("the links are valid flags")
    }

    /// The first link that has this framing, whatever its input's format and start.
    #[doc(hidden)]
    pub fn of(framing: &Framing) -> Option<Self> {
        let flags = |spec: Spec| Spec { input_format: None, skip: None, ..spec }.to_flags();
        let own = flags(Spec::of(framing));
        LINKS.iter().copied().find(|link| flags(link.spec()) == own)
    }
}
