//! A code that might fit, and one that does.

use serde::Serialize;

use super::plainness::Plainness;
use crate::code::{Basis, Code, Preset};
use crate::error::Result;
use crate::stream::{CCSDS_MARKER, Framing, Randomizer};

/// A code and a randomiser to try.
#[derive(Clone)]
pub struct Guess {
    pub code: Code,
    pub randomizer: Randomizer,
    /// The preset that names the code most briefly, with its own code at the same depth.
    preset: Option<(Preset, Code)>,
}

/// Flags that decode the sample.
#[derive(Clone, Serialize)]
pub struct Candidate {
    pub flags: String,
    pub frames_tried: usize,
    pub frames_decoded: usize,
    /// How unlikely it is that so many frames decode by chance, in bits.
    #[serde(skip)]
    pub(super) evidence: f64,
    #[serde(skip)]
    pub(super) framing: Framing,
    #[serde(skip)]
    pub(super) plainness: Plainness,
}

impl Guess {
    pub fn new(code: Code, randomizer: Randomizer) -> Self {
        Self { code, randomizer, preset: None }
    }

    /// The preset with rows of `n` symbols, if it has such.
    pub fn preset(
        preset: Preset,
        n: usize,
        may_shorten: bool,
        depth: usize,
        basis: Basis,
        randomizer: Randomizer,
    ) -> Option<Self> {
        let standard = Code::preset(preset)
            .depth(depth)
            .build()
            .ok()
            .filter(|code| may_shorten || code.n() == n)?;
        let code = Code::preset(preset).depth(depth).n(n).basis(basis).build().ok()?;
        Some(Self { code, randomizer, preset: Some((preset, standard)) })
    }

    pub fn framing(&self, has_marker: bool) -> Result<Framing> {
        Framing::new(
            self.code.clone(),
            if has_marker { &CCSDS_MARKER } else { &[] },
            self.randomizer,
        )
    }

    /// The flags, without those that only repeat a default.
    pub fn flags(&self, has_marker: bool) -> String {
        let (code, randomizer) = (&self.code, self.randomizer);
        let mut flags = Vec::new();
        let mut add = |needed: bool, flag: String| flags.extend(needed.then_some(flag));
        match &self.preset {
            Some((preset, standard)) => {
                let usual_depth = Code::preset(*preset).build().map(|code| code.depth()).ok();
                add(true, format!("--code {preset}"));
                add(code.n() != standard.n(), format!("--n {}", code.n()));
                add(Some(code.depth()) != usual_depth, format!("--depth {}", code.depth()));
                add(code.basis() != standard.basis(), format!("--basis {}", code.basis()));
            }
            None => {
                add(true, format!("--k {}", code.k()[0]));
                add(code.depth() != 1, format!("--depth {}", code.depth()));
                add(true, format!("--poly {:#x}", code.field().polynomial()));
                add(
                    true,
                    format!("--first-root {} --root-step {}", code.first_root(), code.root_step()),
                );
                add(code.basis() != Basis::Conventional, format!("--basis {}", code.basis()));
            }
        }
        let is_cadu = has_marker && randomizer != Randomizer::None;
        add(is_cadu, "--cadu".into());
        add(has_marker && !is_cadu, format!("--sync {}", hex::encode_upper(CCSDS_MARKER)));
        let implied = if is_cadu { Randomizer::Ccsds } else { Randomizer::None };
        add(randomizer != implied, format!("--randomizer {randomizer}"));
        flags.join(" ")
    }
}

impl Candidate {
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

    /// A marker usually comes with a randomiser, and no marker with none.
    pub(super) fn is_usual(&self) -> bool {
        self.framing.marker().is_empty() == (self.framing.randomizer() == Randomizer::None)
    }

    fn has_code_of(&self, framing: &Framing) -> bool {
        let parameters = |code: &Code| {
            (code.n(), code.field().polynomial(), code.first_root(), code.root_step(), code.basis())
        };
        let (ours, theirs) = (self.framing.code(), framing.code());
        parameters(ours) == parameters(theirs)
            && ours.k() == theirs.k()
            && self.framing.marker() == framing.marker()
    }
}
