//! From the places of the codewords to a framing: what is skipped, and what is header or trailer.

use super::geometry::Geometry;
use super::spectra::Alphabet;
use crate::code::Code;
use crate::decode::Options;
use crate::detect::budget::{self, Search};
use crate::detect::vetting::receive_all;
use crate::error::Result;
use crate::receive::{Frame, Framing, Randomizer};

/// A sample of this size or more may be only the start of its file.
const LEAST_CUT_SAMPLE: usize = 1 << 20;

/// A frame shows that the file has begun if it decodes with this many bits of parity to spare.
const SPARE_BITS: usize = 32;

/// The receiver confirms a frame by those that follow it.
const FOLLOWING_FRAMES: usize = 4;

impl Geometry {
    pub fn code(&self, alphabet: &Alphabet) -> Result<Code> {
        let field = Code::builder().polynomial(alphabet.field.polynomial()).basis(alphabet.basis);
        let rows = field.n(self.n).k([self.n - self.roots.length]).depth(self.depth);
        rows.first_root(self.roots.first_root()).root_step(self.roots.step).build()
    }

    /// The framing for a sample that is made of whole frames, such as those behind markers.
    pub fn within_frames(&self, framing: Framing) -> Result<Framing> {
        let header = (self.first % self.record_bytes).min(self.uncoded_bytes());
        framing.with_header(header)?.with_trailer(self.uncoded_bytes() - header)
    }

    /// The framing for a file without markers.
    pub fn within_file(&self, code: Code, sample: &[u8], search: &Search) -> Result<Framing> {
        let (uncoded, size) = (self.uncoded_bytes(), self.record_bytes);
        // The end of a whole file shows which of the uncoded bytes follow their codeword.
        let tail = (sample.len() - self.first - code.frame_bytes()) % size;
        let header = match sample.len() < LEAST_CUT_SAMPLE && tail <= uncoded {
            true => (uncoded - tail).min(self.first),
            false if self.first % size <= uncoded => self.first % size,
            false => uncoded,
        };
        let framing = Framing::new(code, &[], Randomizer::None)?;
        let framing = framing.with_header(header)?.with_trailer(uncoded - header)?;
        let mut start = self.first - header;
        // What may be damaged frames is never skipped: those are better reported as lost.
        if start.is_multiple_of(size) {
            return Ok(framing);
        }
        let before = &sample[..sample.len().min(start + FOLLOWING_FRAMES * size)];
        for from in [start % size, 0] {
            let earlier =
                first_good_frame(framing.clone().with_skip(from as u64)?, before, search)?;
            start = earlier.filter(|&earlier| earlier + size / 2 <= start).unwrap_or(start);
        }
        framing.with_skip(start as u64)
    }
}

/// Where the first frame begins that is surely a codeword, and not blank.
fn first_good_frame(framing: Framing, input: &[u8], search: &Search) -> Result<Option<usize>> {
    if !search.affords(budget::receiving(&framing, input.len())) {
        return Ok(None);
    }
    let code = framing.code().clone();
    let is_sure = |frame: &Frame<'_>| {
        let spare = code.parity_bytes().saturating_sub(2 * frame.report().symbols_corrected());
        frame.is_good()
            && spare * code.field().degree() as usize >= SPARE_BITS
            && frame.codeword().iter().any(|&byte| byte != frame.codeword()[0])
    };
    let (mut input, mut first) = (input.to_vec(), None);
    code.confine_symbols(&mut input);
    receive_all(framing, Options::default().backend(search.backend), &input, |frame| {
        if first.is_none() && is_sure(&frame) {
            first = Some((frame.bit_offset() / 8) as usize);
        }
    })?;
    Ok(first)
}
