//! Streams with ordinary damage and no accident. A bare decoder says what must come out of them.

use irs_codec::field::Field;
use irs_codec::receive::Framing;
use irs_codec::{Code, Decoder, Options, Status};

use super::super::content::confine;
use super::super::dice::Dice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wear {
    /// No row has more errors than the classic decoder corrects, and most have that many.
    WithinRadius,
    /// Whole columns, up to the joint radius and one more.
    Columns,
    /// As within the radius, but runs of frames are noise, and so may their markers be.
    Hopeless,
}

/// Where the errors of a stream lie.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Clean,
    Few,
    Scattered,
    BurstsAtEnds,
    DeadFirstColumn,
    DeadLastColumn,
}

impl Wear {
    pub const ALL: [Self; 3] = [Self::WithinRadius, Self::Columns, Self::Hopeless];

    /// Damages a stream of records.
    pub fn apply(self, framing: &Framing, input: &mut [u8], dice: &mut Dice) {
        use Style::*;
        let style = dice.one_of(&[
            Clean,
            Few,
            Scattered,
            Scattered,
            BurstsAtEnds,
            DeadFirstColumn,
            DeadLastColumn,
        ]);
        let (code, marker) = (framing.code(), framing.marker().len());
        let (hits_markers, mut is_hopeless) = (dice.chance(0.5), false);
        let changes = dice.one_of(&[0.02, 0.1, 0.5]);
        let mut checker = Decoder::with_options(code, classic()).unwrap();
        for record in input.chunks_mut(framing.record_bytes()) {
            let (marker, frame) = record.split_at_mut(marker);
            let codeword = &mut frame[framing.header()..][..code.frame_bytes()];
            is_hopeless ^= self == Self::Hopeless && dice.chance(changes);
            let errors = match self {
                _ if is_hopeless => dice.bytes(codeword.len()),
                Self::Columns => columns(code, dice),
                _ => within_radius(code, style, &mut checker, dice),
            };
            let mut errors = errors;
            confine(code, &mut errors);
            codeword.iter_mut().zip(errors).for_each(|(byte, error)| *byte ^= error);
            for byte in marker.iter_mut().filter(|_| hits_markers) {
                *byte ^= if is_hopeless || dice.chance(0.03) { dice.bytes(1)[0] } else { 0 };
            }
        }
    }
}

fn classic() -> Options {
    Options::default().strategy(irs_codec::Strategy::Rows)
}

fn spoil(code: &Code, errors: &mut [u8], position: usize, dice: &mut Dice) {
    let (size, error) = (code.symbol_bytes(), dice.between(1, code.field().order() as usize - 1));
    errors[position * size..][..size].copy_from_slice(&error.to_le_bytes()[..size]);
}

fn columns(code: &Code, dice: &mut Dice) -> Vec<u8> {
    let (mut errors, depth) = (vec![0; code.frame_bytes()], code.depth());
    let count = dice.between(code.classic_radius(), code.joint_radius() + 1);
    for column in dice.pick(count, code.frame_bytes() / code.symbol_bytes() / depth) {
        (0..depth).for_each(|row| spoil(code, &mut errors, column * depth + row, dice));
    }
    errors
}

/// Errors that the classic decoder corrects. They are drawn as if the frame were stored column by
/// column, and thinned out where its layout then gives some row too many.
fn within_radius(code: &Code, style: Style, checker: &mut Decoder, dice: &mut Dice) -> Vec<u8> {
    let (depth, radius) = (code.depth(), code.classic_radius());
    let (symbols, mut errors) =
        (code.frame_bytes() / code.symbol_bytes(), vec![0; code.frame_bytes()]);
    let mut left = match style {
        Style::Clean => 0,
        Style::Few => dice.below(3).min(radius),
        _ => radius,
    };
    for (is_start, dead) in [(true, Style::DeadFirstColumn), (false, Style::DeadLastColumn)] {
        let count = match style {
            _ if left == 0 => 0,
            Style::BurstsAtEnds if dice.chance(0.5) => dice.size(left * depth),
            _ => depth * usize::from(style == dead),
        };
        let first = if is_start { 0 } else { symbols - count };
        (first..first + count).for_each(|position| spoil(code, &mut errors, position, dice));
        left -= count.div_ceil(depth);
    }
    for row in 0..depth {
        for column in dice.pick(left, symbols / depth) {
            spoil(code, &mut errors, column * depth + row, dice);
        }
    }
    loop {
        let mut corrected = errors.clone();
        checker.decode(&mut corrected).unwrap();
        if corrected.iter().all(|&byte| byte == 0) {
            return errors;
        }
        errors
            .iter_mut()
            .filter(|error| **error != 0)
            .for_each(|error| *error *= u8::from(dice.chance(0.7)));
    }
}

/// The data that a bare decoder gives for each record, or `None` where it fails.
pub fn bare_decoding(framing: &Framing, options: Options, input: &[u8]) -> Vec<Option<Vec<u8>>> {
    let code = framing.code();
    let hard = framing.clone().with_signal(Default::default()).unwrap();
    let mask = hard.encode(&vec![0; code.data_bytes()]).unwrap();
    let inside = framing.marker().len() + framing.header();
    let records = input.chunks(mask.len()).map(|record| record.iter().zip(&mask));
    let codewords = records.flat_map(|record| record.skip(inside).take(code.frame_bytes()));
    let mut codewords = Vec::from_iter(codewords.map(|(byte, mask)| byte ^ mask));
    let mut decoder = Decoder::with_options(code, options).unwrap();
    let reports = decoder.decode(&mut codewords).unwrap();
    let data = |codeword: &[u8]| {
        let mut data = Vec::new();
        code.extract_data(codeword, &mut data);
        data
    };
    let frames = reports.iter().zip(codewords.chunks(code.frame_bytes()));
    frames.map(|(report, word)| (report.status() != Status::Failed).then(|| data(word))).collect()
}
