//! Accidents that land on another codeword, at depths 1 to 8 and 64, in both bases.

use irs_codec::receive::{CCSDS_MARKER, Doubt, Framing, Randomizer, Warning};
use irs_codec::{Basis, Code, Options, Preset, Strategy};

use crate::support::bits::{flipped, noise, slipped};
use crate::support::code;
use crate::support::content::Content;
use crate::support::dice::Dice;
use crate::support::link::{Reception, receive, transmit};

const FRAMES: usize = 12;

/// The frame that the accidents hit.
const HIT: usize = 5;

struct Link {
    framing: Framing,
    options: Options,
    data: Vec<u8>,
    sent: Vec<u8>,
}

/// A link for each depth and basis. The decoders take turns.
fn links(marker: &'static [u8], content: Content) -> impl Iterator<Item = Link> {
    let shapes = (1..=8)
        .chain([64])
        .flat_map(|depth| [Basis::Dual, Basis::Conventional].map(|b| (depth, b)));
    let strategies =
        [Strategy::Auto, Strategy::Rows, Strategy::Auto, Strategy::Joint, Strategy::Power];
    shapes.zip(strategies.into_iter().cycle()).map(move |((depth, basis), strategy)| {
        let code = Code::preset(Preset::Ccsds).depth(depth).basis(basis).build().unwrap();
        let randomizer = if marker.is_empty() { Randomizer::None } else { Randomizer::Ccsds };
        let framing = Framing::new(code, marker, randomizer).unwrap();
        Link { options: Options::default().strategy(strategy), ..Link::new(framing, content) }
    })
}

impl Link {
    fn new(framing: Framing, content: Content) -> Self {
        let data = content.generate(
            framing.code(),
            FRAMES,
            &mut Dice::new("accidents", framing.record_bytes() as u64),
        );
        Self { sent: transmit(&framing, &data), framing, options: Options::default(), data }
    }

    /// The offset of a byte of the frame that is hit.
    fn byte(&self, index: usize) -> usize {
        HIT * self.framing.record_bytes() + self.framing.marker().len() + index
    }

    fn frame_end(&self) -> usize {
        (HIT + 1) * self.framing.record_bytes()
    }

    /// Returns the frames that are lost. None may be wrong.
    #[track_caller]
    fn lost(&self, input: &[u8]) -> (Vec<usize>, Reception) {
        let reception = receive(&self.framing, self.options, input, usize::MAX);
        let (recovered, wrong) = reception.compare(&self.data, self.framing.code().data_bytes());
        assert_eq!(wrong.len(), 0, "wrong frames of {:?}", self.framing.code());
        ((0..FRAMES).filter(|frame| !recovered.contains(frame)).collect(), reception)
    }

    #[track_caller]
    fn assert_loses_at_most(&self, input: &[u8], frames: &[usize]) {
        let lost = self.lost(input).0;
        assert!(
            lost.iter().all(|frame| frames.contains(frame)),
            "{lost:?} of {:?}",
            self.framing.code()
        );
    }
}

#[test]
#[ignore = "slow"]
fn a_header_is_skipped_and_counted() {
    for link in Content::ALL.into_iter().flat_map(|content| links(&[], content)) {
        for bytes in [1, 2, 13, 200] {
            // Idle frames behind their own last byte would be clean where they are read.
            let header = [noise(bytes - 1, 1), vec![!link.sent[link.framing.record_bytes() - 1]]];
            let (lost, reception) = link.lost(&[header.concat(), link.sent.clone()].concat());
            assert!(lost.is_empty(), "{lost:?} after {bytes} bytes, {:?}", link.framing.code());
            assert_eq!(
                (reception.summary.skipped_bits, reception.summary.failed),
                (8 * bytes as u64, 0)
            );
        }
    }
}

#[test]
fn a_late_start_costs_at_most_the_first_frame() {
    for link in [Content::Random, Content::Text].into_iter().flat_map(|content| links(&[], content))
    {
        for bytes in [1, 3, 100, 254] {
            link.assert_loses_at_most(&link.sent[bytes..], &[0]);
        }
    }
}

/// Read late, frames with a fixed header are all clean. Only their last bytes give them away, and
/// it takes a few frames to be sure.
#[test]
fn a_late_start_is_seen_even_if_every_frame_is_clean() {
    for link in links(&[], Content::Telemetry) {
        for bytes in [1, 3, 6] {
            link.assert_loses_at_most(&link.sent[bytes..], &[0, 1]);
        }
    }
}

#[test]
#[ignore = "slow"]
fn without_a_marker_the_lock_is_found_again() {
    for link in [Content::Random, Content::Telemetry].into_iter().flat_map(|c| links(&[], c)) {
        for (at, dropped, added) in [(9, 1, 0), (9, 0, 2), (100, 1, 0), (100, 0, 1), (250, 3, 0)] {
            // A small slip can even be undone in the frame that it hits.
            let input = slipped(&link.sent, 8 * link.byte(at), 8 * dropped, 8 * added);
            link.assert_loses_at_most(&input, if at == 100 { &[] } else { &[HIT] });
        }
        for (dropped, added) in [(120, 0), (0, 120), (0, 700)] {
            link.assert_loses_at_most(
                &slipped(&link.sent, 8 * link.byte(90), 8 * dropped, 8 * added),
                &[HIT],
            );
        }
    }
}

#[test]
fn a_slip_inside_a_run_of_zeros_costs_nothing() {
    for mut link in links(&[], Content::Random) {
        // The run covers two frames, and the start of the next.
        let size = link.framing.code().data_bytes();
        link.data[(HIT - 1) * size..(HIT + 1) * size + 50].fill(0);
        let (sent, at) = (transmit(&link.framing, &link.data), link.byte(7));
        for bytes in [1, 2, 40] {
            link.assert_loses_at_most(&[&sent[..at], &sent[at + bytes..]].concat(), &[]);
            link.assert_loses_at_most(&[&sent[..at], &vec![0; bytes], &sent[at..]].concat(), &[]);
        }
    }
}

#[test]
fn a_slip_that_is_undone_two_frames_later_is_seen() {
    for link in links(&[], Content::Random) {
        let later = link.byte(100) + 2 * link.framing.record_bytes();
        let input = slipped(&slipped(&link.sent, 8 * later, 0, 8), 8 * link.byte(100), 8, 0);
        link.assert_loses_at_most(&input, &[HIT, HIT + 1, HIT + 2]);
    }
}

#[test]
fn other_codes_find_their_lock_again() {
    let codes = [
        Code::preset(Preset::Dvb).build().unwrap(),
        Code::preset(Preset::DabPlus).depth(6).build().unwrap(),
        code(&[215, 223, 231], 3),
        code(&[251], 8),
        Code::builder().polynomial(0x1100b).n(300).k([280]).build().unwrap(),
    ];
    for code in codes {
        for randomizer in [Randomizer::None, Randomizer::Ccsds] {
            let link =
                Link::new(Framing::new(code.clone(), &[], randomizer).unwrap(), Content::Random);
            for (dropped, added) in [(8, 0), (0, 8), (8 * 57, 0), (0, 8 * 91)] {
                link.assert_loses_at_most(
                    &slipped(&link.sent, 8 * link.byte(60), dropped, added),
                    &[HIT],
                );
            }
        }
    }
}

#[test]
#[ignore = "slow"]
fn frames_that_are_all_alike_are_not_passed_shifted() {
    for mut link in links(&[], Content::Random).skip(2) {
        link.data = link.data[..link.framing.code().data_bytes()].repeat(FRAMES);
        let sent = transmit(&link.framing, &link.data);
        let lost = link.lost(&slipped(&sent, 8 * link.byte(200), 24, 0)).0;
        assert!(lost.len() <= 1, "{lost:?} of {:?}", link.framing.code());
    }
}

/// A short frame with a zero at that end, and an error on that zero, is the same input.
#[test]
fn a_foreign_byte_at_either_end_of_a_short_frame_gets_a_warning() {
    let framing = Framing::new(code(&[223], 1), &[], Randomizer::None).unwrap();
    let sent = transmit(&framing, b"hello");
    for input in [[b"x", &sent[..]].concat(), [&sent[..], b"\n"].concat()] {
        let summary = receive(&framing, Options::default(), &input, 1).summary;
        assert_eq!(summary.corrected, 1);
        assert!(matches!(
            summary.warnings[..],
            [Warning::DoubtfulFrames { doubt: Doubt::Slip, frames: 1, .. }]
        ));
    }
}

#[test]
fn a_forgotten_marker_gives_no_wrong_frame() {
    for marker in [&CCSDS_MARKER[..], &[0x47]] {
        for mut link in links(marker, Content::Telemetry).step_by(3) {
            link.framing =
                Framing::new(link.framing.code().clone(), &[], Randomizer::Ccsds).unwrap();
            assert!(link.lost(&link.sent).1.summary.failed > 0);
        }
    }
}

#[test]
fn a_marker_that_is_named_too_short_or_too_late_gives_no_wrong_frame() {
    for mut link in links(&CCSDS_MARKER, Content::Telemetry) {
        for marker in [0..3, 0..1, 1..5, 2..6].map(|bytes| link.sent[bytes].to_vec()) {
            link.framing =
                Framing::new(link.framing.code().clone(), &marker, Randomizer::Ccsds).unwrap();
            link.lost(&link.sent);
        }
    }
}

#[test]
fn a_dropout_behind_a_good_marker_is_a_lost_frame() {
    for link in links(&CCSDS_MARKER, Content::Random) {
        for (good_bytes, value) in [(0, 0), (0, 0xff), (1, 0), (9, 0), (9, 0xff)] {
            let mut input = link.sent.clone();
            input[link.byte(good_bytes)..link.frame_end()].fill(value);
            assert_eq!(link.lost(&input).0, [HIT]);
        }
    }
}

#[test]
fn without_a_randomiser_the_remains_of_a_frame_show_a_dropout() {
    for marker in [&CCSDS_MARKER[..], &[]] {
        for link in links(marker, Content::Random) {
            let framing =
                Framing::new(link.framing.code().clone(), marker, Randomizer::None).unwrap();
            let link = Link::new(framing, Content::Random);
            for zeroed in [link.byte(6)..link.frame_end(), link.byte(0)..link.frame_end() - 6] {
                let mut input = link.sent.clone();
                input[zeroed].fill(0);
                let (lost, reception) = link.lost(&input);
                assert_eq!((lost, reception.frames[HIT].doubt), (vec![HIT], Some(Doubt::Dropout)));
            }
        }
    }
}

#[test]
fn a_flip_or_slip_near_the_start_is_undone_if_the_next_marker_shows_it() {
    for link in links(&CCSDS_MARKER, Content::Random) {
        for at in [4, 11].map(|byte| 8 * link.byte(byte)) {
            link.assert_loses_at_most(&flipped(&link.sent, at + 3..8 * link.sent.len()), &[]);
            link.assert_loses_at_most(&slipped(&link.sent, at, 16, 0), &[]);
            link.assert_loses_at_most(&slipped(&link.sent, at, 0, 24), &[]);
        }
    }
}

#[test]
fn a_flip_or_slip_near_the_start_is_caught_with_no_marker_after_it() {
    for link in links(&CCSDS_MARKER, Content::Random) {
        for at in [1, 3, 12].map(|byte| 8 * link.byte(byte)) {
            let inputs = [
                flipped(&link.sent, at..8 * link.sent.len())[..link.frame_end()].to_vec(),
                slipped(&link.sent, at, 16, 0)[..link.frame_end() - 2].to_vec(),
                slipped(&link.sent, at, 0, 16)[..link.frame_end() + 2].to_vec(),
            ];
            for input in inputs {
                let faded = [&input[..], &noise(3 * link.framing.record_bytes(), 2)].concat();
                for input in [input, faded] {
                    let reception = receive(&link.framing, link.options, &input, usize::MAX);
                    let (right, wrong) =
                        reception.compare(&link.data, link.framing.code().data_bytes());
                    // One byte of evidence is also an ordinary error, so it gives only a warning.
                    let is_warned = matches!(
                        reception.summary.warnings[..],
                        [Warning::DoubtfulFrames { frames: 1, .. }]
                    );
                    assert!(
                        right.len() >= HIT
                            && (wrong.is_empty() || (is_warned && at == 8 * link.byte(1))),
                        "{at} {:?}",
                        link.framing.code()
                    );
                }
            }
        }
    }
}

#[test]
fn a_flip_that_is_undone_before_the_next_marker_is_caught() {
    for link in links(&CCSDS_MARKER, Content::Random) {
        // Two inverted bytes are also two ordinary errors, which the classic guarantee covers.
        for (first, before_end) in [(2, 0), (1, 1)] {
            let input =
                flipped(&link.sent, 8 * link.byte(first)..8 * (link.frame_end() - before_end));
            let warnings =
                receive(&link.framing, link.options, &input, usize::MAX).summary.warnings;
            assert!(matches!(
                warnings[..],
                [Warning::DoubtfulFrames { doubt: Doubt::Flip, frames: 1, .. }]
            ));
        }
        for (first, before_end) in [(9, 0), (3, 4), (0, 5)] {
            let input =
                flipped(&link.sent, 8 * link.byte(first)..8 * (link.frame_end() - before_end));
            let (lost, reception) = link.lost(&input);
            assert_eq!((lost, reception.frames[HIT].doubt), (vec![HIT], Some(Doubt::Flip)));
        }
    }
}

/// At these depths the sequence looks like 17 bad columns to the decoder that goes past the radius.
#[test]
fn a_randomiser_that_is_not_removed_never_passes_for_errors() {
    for (depth, marker) in [(7, &CCSDS_MARKER[..]), (7, &[]), (14, &CCSDS_MARKER)] {
        let code = Code::preset(Preset::Ccsds).depth(depth).build().unwrap();
        let data = noise(150 * code.data_bytes(), 3);
        let mut input =
            transmit(&Framing::new(code.clone(), marker, Randomizer::Ccsds).unwrap(), &data);
        let dice = &mut Dice::new("randomiser", 4);
        dice.pick(input.len() / 500, input.len())
            .into_iter()
            .for_each(|at| input[at] ^= dice.between(1, 255) as u8);
        let framing = Framing::new(code, marker, Randomizer::None).unwrap();
        let reception = receive(&framing, Options::default(), &input, usize::MAX);
        assert_eq!(reception.good().count(), 0);
        assert!(reception.frames.iter().any(|frame| frame.doubt == Some(Doubt::Randomizer)));
    }
}

/// Equal frames fit every lock, so errors near their start must not speak for another one.
#[test]
fn equal_frames_past_the_radius_are_kept() {
    let code = Code::builder().k([223]).depth(512).build().unwrap();
    let framing = Framing::new(code.clone(), &[], Randomizer::None).unwrap();
    let data = noise(code.data_bytes(), 1);
    let mut frame = transmit(&framing, &data);
    for column in (4..244).step_by(12) {
        frame[512 * column..][..512].copy_from_slice(&noise(512, column as u64));
    }
    let reception = receive(&framing, Options::default(), &frame.repeat(3), usize::MAX);
    assert_eq!((reception.summary.corrected, reception.summary.failed), (3, 0));
}

#[test]
fn a_bad_first_column_of_a_deep_frame_is_no_slip() {
    let framing = Framing::new(code(&[223], 2048), &[], Randomizer::None).unwrap();
    let data = noise(12 * framing.code().data_bytes(), 1);
    let mut input = transmit(&framing, &data);
    for (frame, seed) in input.chunks_mut(framing.record_bytes()).zip(2..).skip(1).step_by(2) {
        frame[..2048].copy_from_slice(&noise(2048, seed));
    }
    let reception = receive(&framing, Options::default(), &input, usize::MAX);
    assert!(reception.good().flatten().eq(&data), "{:?}", reception.summary);
}
