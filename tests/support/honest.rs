//! Streams with heavy but ordinary damage. The receiver's guards must cost none of their frames.

use irs_codec::Status;
use rand::prelude::*;

use super::accidents::{Accident, Scenario};
use super::link::{Content, receive, transmit};
use super::{Transmission, rng};

/// The frames in a stream.
pub const FRAMES: usize = 250;

/// Sends one stream, and describes each frame on which the receiver and a bare decoder differ.
pub fn differences(depth: usize, seed: u64) -> Vec<String> {
    let rng = &mut rng(seed);
    let Scenario { framing, options, mut content, .. } =
        Scenario::random(Accident::Slip, depth, rng);
    if content == Content::Tarball {
        // A blank frame with a burst at an end is what a dropout leaves, and is refused.
        content = Content::Sparse;
    }
    let code = framing.code();
    let data = content.generate(code, FRAMES, rng);
    let mut link = Transmission::with_data(code, data.clone(), rng.random());
    let style = rng.random_range(0..4);
    (0..FRAMES).for_each(|frame| damage(&mut link, frame, style));

    let mut input = transmit(&framing, &data);
    let errors = link.sent.iter().zip(&link.received).map(|(sent, received)| sent ^ received);
    let frames = input.chunks_mut(framing.record_bytes());
    let bytes = frames.flat_map(|record| &mut record[framing.marker().len()..]);
    bytes.zip(errors).for_each(|(byte, error)| *byte ^= error);

    let (bare, reception) =
        (link.decode_with(options), receive(&framing, options, &input, 1 << 16));
    let describe = |index: usize| {
        let (report, frame) = (bare.reports.get(index).unwrap(), reception.frames.get(index));
        let decoded = &bare.frames[index * code.frame_bytes()..][..code.data_bytes()];
        let is_same = frame.is_some_and(|frame| match report.status() {
            Status::Failed => !frame.is_good,
            _ => frame.is_good && frame.data == decoded,
        });
        (!is_same).then(|| {
            format!(
                "seed {seed}, frame {index}: {:?}; {content:?}, style {style}, depth {depth}, \
                 marker {:02x?}, {}, {options:?}",
                frame.map(|frame| frame.doubt),
                framing.marker(),
                framing.randomizer(),
            )
        })
    };
    (0..FRAMES).filter_map(describe).collect()
}

/// Damages a frame to about the radius. Most styles put some of that in bursts at its ends.
fn damage(link: &mut Transmission, frame: usize, style: u32) {
    let (depth, radius) = (link.code.depth(), link.code.classic_radius());
    let chance_of_burst = [0.0, 0.3, 1.0, 0.3][style as usize];
    let mut left = link.rng.random_range(radius - 3..=radius + 1);
    for is_start in [true, false] {
        if link.rng.random_bool(chance_of_burst) {
            let bytes = link.rng.random_range(1..=left * depth * 2 / 3 + 1);
            let first = if is_start { 0 } else { link.code.frame_bytes() - bytes };
            for position in (link.position(frame, 0, 0) + first..).take(bytes) {
                let error = link.nonzero();
                link.add(position, error);
            }
            left = left.saturating_sub(bytes.div_ceil(depth));
        }
    }
    if style == 3 {
        let further = link.code.joint_radius().min(28) - radius;
        link.pick_columns(left + further)
            .into_iter()
            .for_each(|column| link.kill_column(frame, column));
    } else {
        (0..depth).for_each(|row| link.hit_row(frame, row, left));
    }
}
