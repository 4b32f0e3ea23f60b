//! Taking frames of any layout to the rectangles that the decoders work on, and back.

use bitvec::prelude::*;

use super::rectangle::RectangleDecoder;
use super::{Originals, Reports};
use crate::code::{Arrangement, Code};
use crate::error::Result;

#[derive(Default)]
pub struct Gatherer {
    rectangles: Vec<u8>,
    /// A bit for each of their symbols, or empty if there are no erasures.
    erased: BitVec,
}

fn arrangement(code: &Code) -> &Arrangement {
    code.arrangement().expect("frames in the plain layout are decoded where they lie")
}

impl Gatherer {
    pub fn gather(&mut self, code: &Code, frames: &[u8], erased: Option<&BitSlice>) {
        let (size, symbols) = (code.layout().frame_bytes(), code.layout().frame_symbols());
        let frames = frames.chunks(code.frame_bytes());
        self.erased.clear();
        let unknown = &arrangement(code).unknown;
        self.erased.resize(
            if erased.is_some() || !unknown.is_empty() { frames.len() * symbols } else { 0 },
            false,
        );
        self.rectangles.resize(frames.len() * size, 0);
        let mut masks = erased.unwrap_or_default().chunks(code.frame_symbols());
        for (index, (frame, rectangle)) in frames.zip(self.rectangles.chunks_mut(size)).enumerate()
        {
            let Some(missing) = code.missing_symbols(frame.len()) else {
                return rectangle.fill(0);
            };
            arrangement(code).gather(frame, missing, rectangle);
            unknown.iter().for_each(|&at| self.erased.set(index * symbols + at as usize, true));
            if let Some(mask) = masks.next().filter(|mask| mask.any()) {
                let positions = code.positions(missing);
                mask.iter_ones()
                    .for_each(|at| self.erased.set(index * symbols + positions[at], true));
            }
        }
    }

    pub fn decode(&mut self, decoder: &mut RectangleDecoder) -> Result<()> {
        let erased = Some(self.erased.as_bitslice()).filter(|erased| !erased.is_empty());
        decoder.run(&mut self.rectangles, erased, None)
    }

    /// Corrects the frames. One fails if it is cut off, or if its answer has an error in a symbol
    /// that is known to be zero.
    pub fn scatter(
        &self,
        code: &Code,
        frames: &mut [u8],
        reports: &mut Reports,
        mut originals: Option<&mut Originals>,
    ) {
        let rectangles = self.rectangles.chunks(code.layout().frame_bytes());
        for (index, (frame, rectangle)) in
            frames.chunks_mut(code.frame_bytes()).zip(rectangles).enumerate()
        {
            match code.missing_symbols(frame.len()) {
                Some(_) if reports.tally(index).symbols_corrected == 0 => (),
                Some(missing) if arrangement(code).has_its_zeros(rectangle, missing) => {
                    if !arrangement(code).unknown.is_empty() {
                        reports.recount(index, changed_columns(code, frame, rectangle));
                    }
                    originals.iter_mut().for_each(|originals| originals.keep(index, frame));
                    arrangement(code).scatter(rectangle, missing, frame);
                }
                _ => reports.fail_frame(index),
            }
        }
    }
}

/// The column of each stored symbol that has changed. A punctured one that was filled in does not
/// count.
fn changed_columns(code: &Code, frame: &[u8], decoded: &[u8]) -> impl Iterator<Item = usize> {
    let (layout, received, depth) = (code.layout(), code.to_rectangle(frame), code.depth());
    let has_changed = move |&at: &usize| {
        layout.read(&received, at) != layout.read(decoded, at)
            && !code.is_punctured_at(at % depth, at / depth)
    };
    (0..layout.frame_symbols()).filter(has_changed).map(move |at| at / depth)
}
