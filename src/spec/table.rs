//! The options, in the order in which they are written.

use strum::IntoStaticStr;

use super::value::{CodeName, Hex, Polynomial, Value};
use super::{Link, SpecError};
use crate::code::{Basis, BitOrder, Fill, Interleave, Order};
use crate::decode::{Effort, Strategy};
use crate::receive::{Inner, Packets, Randomizer, SignalFormat};

/// What an option is about. The help has a heading for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
pub enum Group {
    /// The code, the marker and the randomiser.
    Code,
    /// How frames are stored.
    Layout,
    /// What the input holds.
    Signal,
    /// How it is decoded.
    Decoding,
}

/// A row of the table.
#[derive(Debug)]
pub struct OptionInfo {
    /// The flag without its dashes.
    pub name: &'static str,
    /// Its heading in the help.
    pub group: Group,
    /// What stands for its value in the help.
    pub value_name: &'static str,
    /// The lines of its help.
    pub help: &'static [&'static str],
    /// Whether it takes no value.
    pub is_switch: bool,
    /// Whether it takes values that are separated by commas.
    pub is_list: bool,
    /// The names to offer for its value, if that is one of a few.
    pub choices: fn() -> Vec<&'static str>,
}

macro_rules! table {
    ($($(#[doc = $help:literal])+ $field:ident: $kind:ty = $group:ident $name:literal $value_name:literal,)*) => {
        /// The values of those options that are given.
        #[derive(Clone, Debug, Default)]
        #[allow(rustdoc::broken_intra_doc_links, reason = "the help has brackets of its own")]
        pub struct Spec {
            $($(#[doc = $help])+ pub $field: Option<$kind>,)*
        }

        /// All the options.
        pub static OPTIONS: &[OptionInfo] = &[$(OptionInfo {
            name: $name,
            group: Group::$group,
            value_name: $value_name,
            help: &[$($help),+],
            is_switch: <$kind as Value>::IS_SWITCH,
            is_list: <$kind as Value>::IS_LIST,
            choices: <$kind as Value>::choices,
        },)*];

        impl Spec {
            /// Gives an option the value that a text stands for. That of a switch is empty.
            pub fn set(&mut self, name: &str, text: &str) -> Result<(), SpecError> {
                match name {
                    $($name => {
                        let refusal = |reason| SpecError::Value { name: $name, text: text.into(), reason };
                        self.$field = Some(<$kind as Value>::parse(text).map_err(refusal)?);
                    })*
                    _ => return Err(SpecError::Unknown(format!("--{name}"))),
                }
                Ok(())
            }

            /// The name of each option that is given, and its value as text.
            pub fn given(&self) -> impl Iterator<Item = (&'static str, String)> {
                let all = [$(($name, self.$field.as_ref().and_then(Value::show)),)*];
                all.into_iter().filter_map(|(name, text)| Some((name, text?)))
            }

            /// These options, and the other's where these are not given.
            pub fn or(self, other: Self) -> Self {
                Self { $($field: self.$field.or(other.$field),)* }
            }
        }
    };
}

table! {
    /// All the flags of a satellite's radio link, as `irs links` lists them; the other flags override
    /// them
    link: Link = Code "link" "NAME",
    /// A standard code; the other flags override its values. There are also qr-V-L (such as
    /// qr-5-q), datamatrix-RxC (such as datamatrix-16x16) and fx25-1 to fx25-11
    code: CodeName = Code "code" "NAME",
    /// Symbols per row; below 2^m − 1 the code is shortened. A list repeats to fill the depth
    /// [default: 2^m − 1]
    n: Vec<usize> = Code "n" "N[,N...]",
    /// Data symbols per row; the list repeats to fill the depth
    k: Vec<usize> = Code "k" "K[,K...]",
    /// Rows per frame [default: the preset's, else the number of --k values]
    depth: usize = Code "depth" "L",
    /// The field's primitive polynomial; its degree is the symbol size m, 2 to 16. 2^m, such as
    /// 2^10, stands for the least one of that degree [default: 0x11d]
    poly: Polynomial = Code "poly" "P",
    /// B in the generator's roots α^(S·(B+i)); libfec's fcr [default: 0]
    first_root: usize = Code "first-root" "B",
    /// S in the generator's roots; libfec's prim [default: 1]
    root_step: usize = Code "root-step" "S",
    /// How symbols are stored [default: conventional]
    basis: Basis = Code "basis" "BASIS",

    /// α, where it is not x; the polynomial then need only be irreducible [default: 2]
    generator: u16 = Layout "generator" "G",
    /// The lowest degree comes first: the parity before the data, and each row backwards
    reverse: bool = Layout "reverse" "",
    /// A shortened row has its zeros before its data, or after it [default: before]
    fill: Fill = Layout "fill" "WHERE",
    /// The last P parity symbols of each row are not stored; --n still counts them. A list repeats
    /// to fill the depth
    puncture: Vec<usize> = Layout "puncture" "P[,P...]",
    /// none: the rows are stored whole, one after another [default: columns]
    interleave: Interleave = Layout "interleave" "HOW",
    /// lsb: each byte of the frames and their markers has its lowest bit first, so that a binary file
    /// has them mirrored. The data keeps its order [default: msb]
    bit_order: BitOrder = Layout "bit-order" "ORDER",
    /// The order of the data that encode takes and decode gives: as stored, or row after row
    /// [default: columns]
    data_order: Order = Layout "data-order" "ORDER",
    /// Each frame has all its data first, and then its parity in this order
    parity_order: Order = Layout "parity-order" "ORDER",
    /// This many bytes stand before the first frame; encode writes zeros
    skip: u64 = Layout "skip" "N",
    /// This many uncoded bytes stand after each marker. They are no part of the data; encode writes
    /// zeros
    header: usize = Layout "header" "N",
    /// The same at the end of each frame
    trailer: usize = Layout "trailer" "N",
    /// Bytes that are XORed over each frame after its marker, again and again
    mask: Hex = Layout "mask" "HEX",

    /// Short for --sync 1ACFFC1D --randomizer ccsds; either flag overrides its part
    cadu: bool = Code "cadu" "",
    /// A marker of 1 to 16 bytes before each frame, outside the code
    sync: Hex = Code "sync" "HEX",
    /// A sequence XORed over each frame after encoding [default: none]
    randomizer: Randomizer = Code "randomizer" "RANDOMIZER",

    /// Each frame is sent by itself, with its length in a header or with its bits spread out. --link
    /// names the marker and the code that go with each kind [default: none]
    packets: Packets = Code "packets" "KIND",

    /// How the received bits are stored [default: binary]
    input_format: SignalFormat = Signal "input-format" "FORMAT",
    /// The code between the frames and the air. ccsds: the convolutional code with K = 7 and rate
    /// 1/2; ccsds-3/4 and the like: the same, punctured; metop: rate 3/4 in MetOp's order; meteor-80k:
    /// rate 1/2 behind Meteor-M's interleaver. Needs a marker [default: none]
    inner: Inner = Signal "inner" "CODE",
    /// The bits, marker included, are coded differentially: a change is a 1
    nrzm: bool = Signal "nrzm" "",

    /// auto: the best there is; rows: the classic decoder; joint: one locator for all rows; power:
    /// virtual extension of low-rate rows [default: auto]
    decoder: Strategy = Decoding "decoder" "DECODER",
    /// The frames lie exactly where the flags say, one after another. Nothing is searched for, and
    /// no slip, flip or dropout is noticed
    aligned: bool = Decoding "aligned" "",
    /// Let a row fail rather than correct more than T errors in it; erasures do not count
    max_errors: usize = Decoding "max-errors" "T",
    /// Past the classic radius, accept only what noise would pass with a chance below 2^−BITS; 0
    /// accepts anything [default: from 16 for weak codes to 32 for strong ones; `irs info` says]
    risk: u32 = Decoding "risk" "BITS",
    /// How much work a frame of soft values gets if it fails at first [default: normal]
    effort: Effort = Decoding "effort" "EFFORT",
}
