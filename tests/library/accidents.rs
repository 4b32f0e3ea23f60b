//! Accidents that land on another codeword, at depths 1 to 8 and 64, in both bases.

use irs_codec::receive::{CCSDS_MARKER, Doubt, Framing, Randomizer};
use irs_codec::{Basis, Code, Options, Preset, Strategy};

use crate::support::accidents::{Accident, add_noise, depth_of, flipped, trial};
use crate::support::bits::{noise, slipped};
use crate::support::link::{Content, Reception, receive, transmit};
use crate::support::thorough::some_of;
use crate::support::{code, honest, rng};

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
        let data =
            content.generate(framing.code(), FRAMES, &mut rng(1 + framing.record_bytes() as u64));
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
            let (lost, reception) = link.lost(&[&noise(bytes, 1)[..], &link.sent].concat());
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
fn without_a_marker_the_rhythm_is_found_again() {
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
fn other_codes_find_their_rhythm_again() {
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

#[test]
fn a_foreign_byte_at_either_end_of_a_short_frame_is_refused() {
    let framing = Framing::new(code(&[223], 1), &[], Randomizer::None).unwrap();
    let sent = transmit(&framing, b"hello");
    for input in [[b"x", &sent[..]].concat(), [&sent[..], b"\n"].concat()] {
        assert_eq!(receive(&framing, Options::default(), &input, 1).good().count(), 0);
        assert!(irs_codec::decode(framing.code(), &input).is_err());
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
                assert!([input, faded].iter().all(|input| link.lost(input).0[0] >= HIT));
            }
        }
    }
}

#[test]
fn a_flip_that_is_undone_before_the_next_marker_is_caught() {
    for link in links(&CCSDS_MARKER, Content::Random) {
        for (first, before_end) in [(2, 0), (9, 0), (1, 1), (3, 4), (0, 5)] {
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
        add_noise(&mut input, 0.002, &mut rng(4));
        let framing = Framing::new(code, marker, Randomizer::None).unwrap();
        let reception = receive(&framing, Options::default(), &input, usize::MAX);
        assert_eq!(reception.good().count(), 0);
        assert!(reception.frames.iter().any(|frame| frame.doubt == Some(Doubt::Randomizer)));
    }
}

/// A small version of `cargo bench --bench accidents`.
#[test]
fn seeded_accidents_pass_no_wrong_frame() {
    for accident in Accident::ALL {
        let trials = if accident == Accident::ForgottenMarker { 16 } else { 160 };
        for trial in some_of(0..trials).map(|seed| trial(accident, 1 + seed as usize % 8, seed)) {
            assert!(trial.wrong == 0 || trial.excuse.is_some(), "{}", trial.description);
        }
    }
}

/// Streams of that benchmark in which an accident meets a rare coincidence.
#[test]
fn rare_coincidences_pass_no_wrong_frame() {
    let cases: [(Accident, &[u64]); 15] = [
        // Idle frames under a randomiser, and a joint decoder that loses most frames.
        (Accident::Shift, &[12183, 32868, 29591]),
        // Long bursts at the start of a frame, with chance matches in them.
        (Accident::Shift, &[28692, 35839]),
        (Accident::Slip, &[1098]),
        // Slips that swallow a marker, and one that leaves a frame of zeros decodable.
        (Accident::Slip, &[1383, 31431, 12742, 19155]),
        // Slips of unconfirmed size, slips in the marker, and a last frame that seems short.
        (Accident::SlipAndFade, &[1927, 1979, 21920, 24716, 29202]),
        // Noise on a marker of one byte, and the same errors in 64 rows.
        (Accident::Flip, &[2156, 2959, 14138, 34185, 19391]),
        (Accident::FlipAndFade, &[10646, 26592]),
        // A dropout under a randomiser whose sequence passes for bad columns.
        (Accident::Dropout, &[20389]),
        // A loss across the border between the last two frames.
        (Accident::Slip, &[115_628]),
        // Slips that only a few bytes show, in text and among zeros.
        (Accident::SlipAndFade, &[5611, 6685, 7824, 10224, 13809, 25536]),
        // Noise on the markers after a flip, and on the marker that holds one.
        (Accident::Flip, &[31138]),
        (Accident::FlipAndFade, &[32601]),
        // Scattered errors that the joint decoder takes for columns.
        (Accident::Flip, &[18723]),
        // The last byte of the true marker, and that byte by chance inside a frame.
        (Accident::WrongMarker, &[3403, 29914, 26953]),
        // An inverted marker a bit away, before idle frames.
        (Accident::WrongMarker, &[32603]),
    ];
    for (accident, seeds) in cases {
        for trial in seeds.iter().map(|&seed| trial(accident, depth_of(seed), seed)) {
            assert_eq!(trial.wrong, 0, "{}", trial.description);
        }
    }
}

/// Equal frames fit every rhythm, so errors near their start must not speak for another one.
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

/// A small version of the same benchmark's other half.
#[test]
fn the_guards_cost_no_honest_frame() {
    // In these, the first frame has a burst that makes its marker look like a wrong one.
    let seeds = (0..48).chain([1790, 2177, 3024]);
    for (seed, depth) in seeds.map(|seed| (seed, 1 + seed as usize % 8)).chain([(63, 64)]) {
        assert_eq!(honest::differences(depth, seed), [""; 0]);
    }
}
