//! A framing that fits the sample.

use crate::code::Code;
use crate::error::Result;
use crate::receive::{CCSDS_MARKER, Framing, Plainness, Randomizer, Signal};

/// A framing that decodes the sample.
#[derive(Clone)]
pub struct Candidate {
    pub frames_tried: usize,
    pub frames_decoded: usize,
    /// How unlikely it is that so many frames decode by chance, in bits.
    pub(super) evidence: f64,
    pub(super) framing: Framing,
    pub(super) plainness: Plainness,
}

impl Candidate {
    pub fn framing(&self) -> &Framing {
        &self.framing
    }

    pub fn flags(&self) -> String {
        super::flags(&self.framing)
    }

    /// Whether this is the same code and framing, whatever the flags.
    pub fn is_for(&self, framing: &Framing) -> bool {
        self.has_code_of(framing) && self.framing.randomizer() == framing.randomizer()
    }

    /// Whether the two decode alike, and differ at most in their randomiser.
    pub fn is_twin_of(&self, other: &Self) -> bool {
        self.has_code_of(&other.framing) && self.evidence == other.evidence
    }

    /// Whether this one explains clearly more, as more parity does, or is the other's twin with
    /// plainly more regular data.
    pub(super) fn outdoes(&self, other: &Self) -> bool {
        0.95 * self.evidence > other.evidence
            || (self.is_twin_of(other) && self.plainness.exceeds(&other.plainness))
    }

    /// The CCSDS marker usually comes with a randomiser, and other framings with none.
    pub(super) fn is_usual(&self) -> bool {
        (self.framing.marker() == CCSDS_MARKER) != (self.framing.randomizer() == Randomizer::None)
    }

    /// The candidate for a code with the same roots and further ones.
    pub(super) fn with_more_parity(self, k: Vec<usize>, first_root: usize) -> Result<Self> {
        let framing = with_parity(&self.framing, k, first_root)?;
        let parity = |code: &Code| code.parity_bytes() as f64;
        let evidence = self.evidence * parity(framing.code()) / parity(self.framing.code());
        Ok(Self { framing, evidence, ..self })
    }

    pub(super) fn with_signal(self, signal: Signal) -> Result<Self> {
        Ok(Self { framing: self.framing.with_signal(signal)?, ..self })
    }

    fn has_code_of(&self, framing: &Framing) -> bool {
        let parameters = |code: &Code| {
            (code.n(), code.field().polynomial(), code.first_root(), code.root_step(), code.basis())
        };
        let (ours, theirs) = (self.framing.code(), framing.code());
        parameters(ours) == parameters(theirs)
            && ours.k() == theirs.k()
            && self.framing.marker() == framing.marker()
            && self.framing.signal() == framing.signal()
    }
}

/// The same framing, with other values of k and another first root.
pub fn with_parity(framing: &Framing, k: Vec<usize>, first_root: usize) -> Result<Framing> {
    let code = framing.code();
    let field = Code::builder().polynomial(code.field().polynomial()).basis(code.basis());
    let shape = field.n(code.n()).k(k).depth(code.depth());
    let code = shape.first_root(first_root).root_step(code.root_step()).build()?;
    Framing::new(code, framing.marker(), framing.randomizer())?.with_signal(framing.signal())
}
