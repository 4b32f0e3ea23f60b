//! Accidents that meet a coincidence which hides them, and honest damage that looks like an accident.
//! Each input is built to have its coincidence.

use irs_codec::receive::{CCSDS_MARKER, Framing, Inner, Randomizer, Signal, SignalFormat, Warning};
use irs_codec::{Code, Options, Preset, Strategy};

use crate::support::bits::{flipped, noise, spliced};
use crate::support::code;
use crate::support::content::Content;
use crate::support::dice::Dice;
use crate::support::link::{Reception, receive};
use crate::support::soft::{modulate, store};

const FRAMES: usize = 10;

struct Link {
    framing: Framing,
    data: Vec<u8>,
    sent: Vec<u8>,
    record: usize,
}

impl Link {
    fn new(depth: usize, marker: &[u8], randomizer: Randomizer, content: Content) -> Self {
        let code = Code::preset(Preset::Ccsds).depth(depth).build().unwrap();
        let data = content.generate(&code, FRAMES, &mut Dice::new("coincidences", 1));
        Self::carrying(Framing::new(code, marker, randomizer).unwrap(), data)
    }

    fn carrying(framing: Framing, data: Vec<u8>) -> Self {
        Self { sent: framing.encode(&data).unwrap(), record: framing.record_bytes(), framing, data }
    }

    /// The input after bytes were dropped at an offset, and others added there.
    fn slipped(&self, at: usize, dropped: usize, added: &[u8]) -> Vec<u8> {
        spliced(&self.sent, 8 * at, 8 * dropped, added, 8 * added.len())
    }

    /// The numbers of right frames and of wrong ones.
    fn count(&self, input: &[u8]) -> (usize, usize, Reception) {
        let reception = receive(&self.framing, Options::default(), input, usize::MAX);
        let (right, wrong) = reception.compare(&self.data, self.framing.code().data_bytes());
        (right.len(), wrong.len(), reception)
    }

    #[track_caller]
    fn assert_keeps(&self, input: &[u8], least: usize) {
        let (right, wrong, reception) = self.count(input);
        assert!(
            right >= least && wrong == 0,
            "{right} right, {wrong} wrong: {:?}",
            reception.summary
        );
    }

    #[track_caller]
    fn assert_is_not_fooled(&self, input: &[u8]) {
        let (_, wrong, reception) = self.count(input);
        let is_warned = reception
            .summary
            .warnings
            .iter()
            .any(|warning| matches!(warning, Warning::DoubtfulFrames { .. }));
        assert!(wrong == 0 || is_warned, "{:?}", reception.summary);
    }
}

#[test]
fn a_foreign_byte_that_leaves_the_first_frame_clean_is_seen() {
    let link = Link::new(2, &[], Randomizer::None, Content::Random);
    link.assert_keeps(&link.slipped(0, 0, &[link.sent[link.record - 1]]), FRAMES - 1);
}

#[test]
fn idle_frames_under_a_randomiser_are_not_passed_out_of_step() {
    for depth in [1, 4, 5] {
        let framing = Framing::new(code(&[223], depth), &[], Randomizer::Ccsds).unwrap();
        let link = Link::carrying(framing, vec![0; FRAMES * 223 * depth]);
        link.assert_keeps(&link.slipped(0, 0, &noise(37, 1)), FRAMES - 1);
    }
}

#[test]
fn a_burst_with_bytes_of_the_shifted_frame_in_it_is_only_a_burst() {
    for marker in [&CCSDS_MARKER[..], &[]] {
        let link = Link::new(3, marker, Randomizer::None, Content::Random);
        let (start, mut input) = (4 * link.record + marker.len(), link.sent.clone());
        input[start..start + 40].copy_from_slice(&noise(40, 2));
        for at in [0, 7, 19] {
            input[start + at] = link.sent[start + at + 1];
        }
        link.assert_keeps(&input, FRAMES);
    }
}

#[test]
fn a_slip_that_swallows_a_marker_or_a_border_passes_nothing_wrong() {
    for marker in [&CCSDS_MARKER[..], &[]] {
        let link = Link::new(2, marker, Randomizer::None, Content::Text);
        for (border, before, dropped) in
            [(5, 3, 9), (5, 0, 4), (FRAMES - 1, 2, 8), (FRAMES - 1, 10, 25)]
        {
            link.assert_keeps(
                &link.slipped(border * link.record - before, dropped, &[]),
                FRAMES - 2,
            );
        }
    }
}

#[test]
fn a_chance_marker_after_a_slip_does_not_confirm_the_frame() {
    let mut link = Link::new(1, &[0x47], Randomizer::None, Content::Random);
    link.data[6 * 223] = 0x47;
    let link = Link::carrying(link.framing, link.data);
    link.assert_keeps(&link.slipped(5 * link.record + 4, 1, &[]), FRAMES - 1);
}

#[test]
fn a_last_frame_that_has_lost_bytes_is_not_taken_for_a_short_one() {
    let mut link = Link::new(1, &[], Randomizer::None, Content::Random);
    link.data[(FRAMES - 1) * 223..][..6].fill(0);
    let link = Link::carrying(link.framing, link.data);
    link.assert_is_not_fooled(&link.slipped(FRAMES * link.record - 8, 2, &[]));
}

#[test]
fn a_marker_of_one_byte_that_noise_inverts_is_no_flip() {
    let link = Link::new(2, &[0x47], Randomizer::Ccsds, Content::Random);
    for frame in [0, 4, FRAMES - 1] {
        link.assert_keeps(
            &flipped(&link.sent, 8 * frame * link.record..8 * frame * link.record + 8),
            FRAMES,
        );
    }
}

#[test]
fn a_flip_that_gives_all_rows_the_same_errors_passes_nothing_wrong() {
    let link = Link::new(64, &CCSDS_MARKER, Randomizer::Ccsds, Content::Random);
    for columns in [17, 22, 30] {
        link.assert_keeps(
            &flipped(&link.sent, 8 * (3 * link.record + 4 + 64 * columns)..8 * link.sent.len()),
            FRAMES - 1,
        );
    }
}

#[test]
fn a_dropout_is_lost_where_the_randomiser_passes_for_bad_columns() {
    let link = Link::new(7, &CCSDS_MARKER, Randomizer::Ccsds, Content::Random);
    let mut input = link.sent.clone();
    input[3 * link.record + 4..4 * link.record].fill(0);
    link.assert_keeps(&input, FRAMES - 1);
}

#[test]
fn scattered_errors_in_one_row_are_not_taken_for_columns() {
    let link = Link::new(5, &CCSDS_MARKER, Randomizer::None, Content::Random);
    let mut input = link.sent.clone();
    for (record, seed) in input.chunks_mut(link.record).zip(0..) {
        let dice = &mut Dice::new("scatter", seed);
        for (row, count) in [(0, 15), (1, 4), (2, 4), (3, 4)] {
            dice.pick(count, 255)
                .into_iter()
                .for_each(|column| record[4 + 5 * column + row] ^= dice.between(1, 255) as u8);
        }
    }
    let reception =
        receive(&link.framing, Options::default().strategy(Strategy::Joint), &input, usize::MAX);
    assert!(reception.compare(&link.data, 5 * 223).1.is_empty());
    // The classic decoder corrects every one of these frames.
    let summary = reception.summary;
    assert!(summary.failed > 0 && summary.lost_by_classic == summary.beyond_classic, "{summary:?}");
}

#[test]
fn a_slip_that_few_bytes_show_is_seen_before_a_fade() {
    for content in [Content::Text, Content::Sparse, Content::Utf16] {
        let link = Link::new(2, &CCSDS_MARKER, Randomizer::None, content);
        for (at, dropped, added) in [(3, 2, &[][..]), (9, 1, &[]), (2, 0, b"ab")] {
            let mut input = link.slipped(5 * link.record + 4 + at, dropped, added);
            input.truncate(6 * link.record + added.len() - dropped);
            link.assert_is_not_fooled(&[input, noise(4 * link.record, 3)].concat());
        }
    }
}

#[test]
fn a_marker_that_is_only_a_byte_of_the_true_one_passes_nothing_wrong() {
    for (byte, content) in [(0, Content::Random), (2, Content::Telemetry), (3, Content::Text)] {
        let mut link = Link::new(1, &CCSDS_MARKER, Randomizer::None, content);
        link.framing =
            Framing::new(link.framing.code().clone(), &CCSDS_MARKER[byte..=byte], Randomizer::None)
                .unwrap();
        link.assert_keeps(&link.sent, 0);
    }
}

#[test]
fn soft_values_that_slip_or_turn_at_the_end_of_a_marker_are_seen_before_a_fade() {
    for (inner, byte) in [(Inner::None, 8), (Inner::Ccsds, 16)] {
        let mut link = Link::new(4, &CCSDS_MARKER, Randomizer::Ccsds, Content::Random);
        let signal = Signal::new(SignalFormat::S8).with_inner(inner);
        let (values, junction) =
            (modulate(signal, &link.sent[..6 * link.record]), byte * (5 * link.record + 4));
        link.framing = link.framing.with_signal(signal).unwrap();
        let slipped = [&values[..junction + byte], &values[junction + 6 * byte..]].concat();
        let mut turned = values.clone();
        turned[junction - byte / 2..].iter_mut().for_each(|value| *value = -*value);
        for values in [slipped, turned] {
            let fade = modulate(Signal::default(), &noise(byte * link.record, 4));
            link.assert_is_not_fooled(&store(&[values, fade].concat(), SignalFormat::S8, 32.0));
        }
    }
}

/// Half of all noise decodes under RS(255,251), so no single word says much about its place.
#[test]
fn weak_codes_at_their_radius_lose_nothing() {
    let tiny = Code::builder().polynomial(0xb).k([3]).build().unwrap();
    for code in [code(&[251], 1), code(&[247], 1), code(&[253], 1), tiny] {
        let dice = &mut Dice::new("weak", 0);
        let data = Content::Random.generate(&code, 1500, dice);
        let link = Link::carrying(Framing::new(code.clone(), &[], Randomizer::None).unwrap(), data);
        let mut input = link.sent.clone();
        for word in input.chunks_mut(link.record) {
            dice.pick(code.classic_radius(), code.n())
                .into_iter()
                .for_each(|at| word[at] ^= dice.between(1, code.n()) as u8);
        }
        let reception = receive(&link.framing, Options::default(), &input, usize::MAX);
        assert!(reception.good().flatten().eq(&link.data), "{:?}", reception.summary);
    }
}
