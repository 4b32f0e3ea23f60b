//! A framing that fits the sample.

use super::flags::flags_of;
use crate::code::{BitOrder, Code};
use crate::error::Result;
use crate::receive::{CCSDS_MARKER, Framing, Randomizer, Regularity, Signal};
use crate::spec::{Link, Spec};
use crate::stream::Format;

/// A framing that decodes the sample.
#[derive(Clone)]
pub struct Candidate {
    pub frames_tried: usize,
    pub frames_decoded: usize,
    pub format: Format,
    /// Whether it is the twin of another candidate, with parameters that hardly any code has.
    pub is_unlikely: bool,
    /// The options by which the manual knows it, if it does.
    pub(super) recipe: Option<Spec>,
    /// How unlikely it is that so many frames of noise decode, in bits.
    pub(super) evidence: f64,
    pub(super) framing: Framing,
    /// Whether most frames decode just where the framing expects them.
    pub(super) is_in_step: bool,
    /// Whether some byte is wrong in most frames, as it is where they are read early or late.
    pub(super) has_constant_error: bool,
    pub(super) regularity: Regularity,
    /// How regular the first and the last symbols of the codewords are, in bits.
    pub(super) regularity_of_ends: [f64; 2],
    /// How regular the high and the low halves of the data's bytes are, in bits.
    pub(super) regularity_of_halves: [f64; 2],
    /// How many columns of zeros stand before and after every codeword.
    pub(super) zero_columns: [usize; 2],
}

impl Candidate {
    /// The candidate for a link, with the numbers of its packets that were tried and that decoded.
    pub(super) fn of_link(
        spec: Spec,
        framing: Framing,
        [frames_tried, frames_decoded]: [usize; 2],
    ) -> Self {
        Self {
            frames_tried,
            frames_decoded,
            format: Format::Binary,
            is_unlikely: false,
            recipe: Some(spec),
            evidence: (8 * framing.code().parity_bytes() * frames_decoded) as f64,
            framing,
            is_in_step: true,
            has_constant_error: false,
            regularity: Regularity::of(&[], 1),
            regularity_of_ends: [0.0; 2],
            regularity_of_halves: [0.0; 2],
            zero_columns: [0; 2],
        }
    }

    pub fn framing(&self) -> &Framing {
        &self.framing
    }

    /// A stream's link is named beside its flags, since it is only one of those that may have them.
    pub fn flags(&self) -> String {
        let own = Spec::of(&self.framing);
        let spec = match self.recipe.clone() {
            Some(recipe) if recipe.link.is_some() => Spec { skip: own.skip, ..recipe },
            Some(recipe) => recipe.or(Spec {
                skip: own.skip,
                inner: own.inner,
                nrzm: own.nrzm,
                ..Spec::default()
            }),
            None => Spec { link: Link::of(&self.framing), ..own },
        };
        flags_of(spec, self.format)
    }

    /// Whether this is the same code and framing, whatever the flags.
    pub fn is_for(&self, framing: &Framing) -> bool {
        self.has_code_of(framing) && self.framing.randomizer() == framing.randomizer()
    }

    /// Whether this one reads the bits of each byte in the other order.
    pub fn is_mirror_of(&self, other: &Self) -> bool {
        self.bit_order() != other.bit_order() && self.evidence == other.evidence
    }

    pub(super) fn bit_order(&self) -> BitOrder {
        self.framing.code().storage().bit_order
    }

    /// Whether the two decode alike, and differ at most in their randomiser.
    pub fn is_twin_of(&self, other: &Self) -> bool {
        self.has_code_of(&other.framing) && self.frames_decoded == other.frames_decoded
    }

    /// Whether this one explains a sample better than one that has the usual layout. The usual one
    /// can be wrong in two ways. Words end to end can be a word of a longer code, and a short
    /// header can pass for errors.
    pub(super) fn replaces(&self, usual: &Self) -> bool {
        let density =
            |of: &Self| of.evidence / (of.frames_tried * of.framing.record_bytes()) as f64;
        let parity = |of: &Self| of.framing.code().parity_bytes();
        let is_shifted = parity(self) == parity(usual) && self.is_in_step && !usual.is_in_step;
        let has_same_code = parameters(self.framing.code()) == parameters(usual.framing.code())
            && self.framing.record_bytes() == usual.framing.record_bytes();
        is_shifted || (!has_same_code && density(self) > 1.03 * density(usual))
    }

    /// Whether this one explains clearly more, as more parity does, or is the other's twin with
    /// plainly more regular data.
    pub(super) fn outdoes(&self, other: &Self) -> bool {
        match self.is_twin_of(other) || self.is_mirror_of(other) {
            true => self.regularity.exceeds(&other.regularity),
            false => 0.95 * self.evidence > other.evidence,
        }
    }

    /// The CCSDS marker usually comes with a randomiser, and other framings with none.
    pub(super) fn is_usual(&self) -> bool {
        (self.framing.marker() == CCSDS_MARKER) != (self.framing.randomizer() == Randomizer::None)
    }

    /// The candidate for a code with the same roots and further ones. A row of zeros has any roots,
    /// and under a randomiser nearly any, so it takes the parity of the weakest other row.
    pub(super) fn with_more_parity(
        self,
        k: Vec<usize>,
        first_root: usize,
        informative_rows: &[bool],
    ) -> Result<Self> {
        let rows = k.iter().copied().cycle().zip(informative_rows.iter().copied());
        let weakest =
            rows.clone().filter_map(|(k, is_informative)| is_informative.then_some(k)).max();
        let k = Vec::from_iter(
            rows.map(|(k, is_informative)| weakest.filter(|_| !is_informative).unwrap_or(k)),
        );
        if k == self.framing.code().k() {
            return Ok(self);
        }
        let framing = with_parity(&self.framing, k, first_root)?;
        let parity = |code: &Code| code.parity_bytes() as f64;
        let evidence = self.evidence * parity(framing.code()) / parity(self.framing.code());
        Ok(Self { framing, evidence, ..self })
    }

    pub(super) fn with_signal(self, signal: Signal) -> Result<Self> {
        Ok(Self {
            framing: self.framing.with_signal(signal)?,
            format: signal.format.into(),
            ..self
        })
    }

    pub(super) fn with_skip(self, bytes: u64) -> Result<Self> {
        Ok(Self { framing: self.framing.with_skip(bytes)?, ..self })
    }

    pub(super) fn with_framing(&self, framing: Framing) -> Self {
        Self { framing, ..self.clone() }
    }

    pub(super) fn has_code_of(&self, framing: &Framing) -> bool {
        parameters(self.framing.code()) == parameters(framing.code())
            && self.framing.uncoded() == framing.uncoded()
            && self.framing.marker() == framing.marker()
            && self.framing.packets() == framing.packets()
            && self.framing.signal() == framing.signal()
    }
}

/// All that decides which words belong to a code, and which of their symbols are data.
fn parameters(code: &Code) -> impl PartialEq {
    let (field, storage) = (code.field(), code.storage());
    let roots = (field.polynomial(), field.generator(), code.first_root(), code.root_step());
    (
        roots,
        code.basis(),
        code.frame_bytes(),
        code.k(),
        storage.reverse,
        storage.fill,
        storage.bit_order,
    )
}

/// The same framing, with other values of k and another first root.
pub fn with_parity(framing: &Framing, k: Vec<usize>, first_root: usize) -> Result<Framing> {
    let code = framing.code().to_builder().k(k).first_root(first_root).build()?;
    Ok(framing.around(code, framing.randomizer()))
}
