//! The receiver on soft values.

use irs_codec::receive::{
    CCSDS_MARKER, Erasures, Framing, Inner, Randomizer, Receiver, Signal, SignalFormat,
};
use irs_codec::{Backend, Basis, Code, Effort, Error, Options, Preset, Rung, Strategy};
use rand::prelude::*;

use crate::support::bits::noise;
use crate::support::content::Content;
use crate::support::dice::Dice;
use crate::support::link::{Reception, receive, transmit};
use crate::support::soft::{TURNS, add_noise, es_n0, modulate, store, turn};
use crate::support::{code, rng};

fn ccsds(depth: usize) -> Code {
    Code::preset(Preset::Ccsds).depth(depth).build().unwrap()
}

fn coded() -> Signal {
    Signal::new(SignalFormat::S8).with_inner(Inner::Ccsds)
}

struct Link {
    framing: Framing,
    data: Vec<u8>,
    values: Vec<f32>,
}

impl Link {
    fn new(framing: Framing, signal: Signal, frames: usize) -> Self {
        Self::carrying(Content::Telemetry, framing, signal, frames)
    }

    fn carrying(content: Content, framing: Framing, signal: Signal, frames: usize) -> Self {
        let data =
            content.generate(framing.code(), frames, &mut Dice::new("values", frames as u64));
        let values = modulate(signal, &transmit(&framing, &data));
        Self { framing: framing.with_signal(signal).unwrap(), data, values }
    }

    fn cadus(depth: usize, frames: usize) -> Self {
        Self::new(Framing::cadu(ccsds(depth)), coded(), frames)
    }

    fn at(mut self, es_n0_db: f32) -> Self {
        add_noise(&mut self.values, es_n0_db, &mut rng(7));
        self
    }

    fn record(&self) -> usize {
        self.framing.record_bytes()
            * if self.framing.signal().inner == Inner::None { 8 } else { 16 }
    }

    fn input(&self) -> Vec<u8> {
        store(&self.values, self.framing.signal().format, 32.0)
    }

    fn receive(&self, options: Options) -> Reception {
        receive(&self.framing, options, &self.input(), usize::MAX)
    }

    /// The indices of the frames that are recovered. None may be wrong.
    #[track_caller]
    fn recovered(&self, reception: &Reception) -> Vec<usize> {
        let (recovered, wrong) = reception.compare(&self.data, self.framing.code().data_bytes());
        assert_eq!(wrong.len(), 0, "wrong frames of {:?}", self.framing);
        recovered
    }

    #[track_caller]
    fn lost(&self, options: Options) -> Vec<usize> {
        let recovered = self.recovered(&self.receive(options));
        let frames = self.data.len() / self.framing.code().data_bytes();
        (0..frames).filter(|frame| !recovered.contains(frame)).collect()
    }
}

#[test]
fn every_orientation_is_found_at_either_pairing() {
    for inner in [Inner::Ccsds, Inner::None] {
        for (way, nrzm, stray) in (0..TURNS).map(|way| (way, way % 3 == 0, way % 5)) {
            let signal = Signal::new(SignalFormat::S8).with_inner(inner).with_nrzm(nrzm);
            let mut link = Link::new(Framing::cadu(ccsds(2)), signal, 3);
            link.values.extend([0.0; 2]);
            turn(&mut link.values, way);
            link.values.splice(0..0, vec![0.0; stray]);
            let link = link.at(7.0);
            let reception = link.receive(Options::default());
            assert_eq!(link.recovered(&reception), [0, 1, 2], "{inner} {way}");
            assert_eq!(reception.frames.len(), 3);
            assert_eq!(reception.frames[1].bit_offset, 8 * (stray + link.record()) as u64);
        }
    }
}

#[test]
fn the_orientation_and_the_signal_to_noise_ratio_are_reported() {
    for (way, name, decibels) in [(0, "C1,-C2", -1.5), (3, "-C1,C2", 3.0), (14, "C2,C1 late", 9.0)]
    {
        let mut link = Link::cadus(5, 3);
        turn(&mut link.values, way);
        let (orientation, hundredths) =
            link.at(decibels).receive(Options::default()).frames[1].signal.clone().unwrap();
        assert_eq!(orientation, name);
        assert!((hundredths as f32 / 100.0 - decibels).abs() < 0.8, "{hundredths} for {decibels}");
    }
}

#[test]
fn every_format_is_read_at_any_scale() {
    use SignalFormat::{F32, S8, U8};
    let values = Link::cadus(4, 6).at(es_n0(2.0)).values;
    let cases =
        [(S8, 4.0), (S8, 80.0), (U8, 6.0), (U8, 60.0), (F32, 1e-30), (F32, 1.0), (F32, 1e30)];
    for (format, scale) in cases {
        let link =
            Link::new(Framing::cadu(ccsds(4)), Signal::new(format).with_inner(Inner::Ccsds), 6);
        let reception =
            receive(&link.framing, Options::default(), &store(&values, format, scale), 999);
        assert_eq!(link.recovered(&reception).len(), 6, "{format} at {scale}");
    }
}

#[test]
fn hard_bits_may_carry_the_inner_code_or_nrzm() {
    for (inner, nrzm) in [(Inner::Ccsds, false), (Inner::Ccsds, true), (Inner::None, true)] {
        let signal = Signal::default().with_inner(inner).with_nrzm(nrzm);
        let decibels = if inner == Inner::None { 6.0 } else { es_n0(4.2) };
        let link = Link::new(Framing::cadu(ccsds(3)), signal, 6).at(decibels);
        assert_eq!(link.lost(Options::default()), [0; 0], "{signal:?}");
    }
}

#[test]
fn any_code_over_bytes_gains() {
    let conventional = Code::preset(Preset::Ccsds).basis(Basis::Conventional);
    for (code, decibels) in [
        (ccsds(1), 2.1),
        (ccsds(8), 1.8),
        (conventional.clone().depth(4).build().unwrap(), 1.8),
        (conventional.n(100).depth(2).build().unwrap(), 1.1),
        (code(&[191, 239, 223, 239, 223], 5), 1.5),
        (code(&[223], 40), 1.8),
    ] {
        let frames = (40 / code.depth()).max(2);
        let link = Link::new(Framing::cadu(code), coded(), frames).at(es_n0(decibels));
        let classic = link.lost(Options::default().strategy(Strategy::Rows));
        assert!(classic.len() > 1, "{:?}", link.framing.code());
        assert_eq!(link.lost(Options::default()), [0; 0], "{:?}", link.framing.code());
    }
}

#[test]
fn each_step_and_each_effort_adds_frames() {
    let link = Link::cadus(5, 60).at(es_n0(1.6));
    let [low, normal] =
        [Effort::Low, Effort::Normal].map(|effort| link.receive(Options::default().effort(effort)));
    for rung in [Rung::Pinning, Rung::Erasures, Rung::Search] {
        assert!(low.frames.iter().any(|frame| frame.rung == Some(rung)), "{rung}");
    }
    let classic = link.recovered(&link.receive(Options::default().strategy(Strategy::Rows)));
    let (low, normal) = (link.recovered(&low), link.recovered(&normal));
    assert!(
        classic.iter().all(|frame| low.contains(frame))
            && low.iter().all(|frame| normal.contains(frame))
    );
    assert!(
        classic.len() < 5 && low.len() < normal.len() && normal.len() >= 57,
        "{low:?} {normal:?}"
    );
}

#[test]
fn aligned_values_are_read_as_the_standard_sends_them() {
    for (inner, nrzm) in [(Inner::Ccsds, false), (Inner::Ccsds, true), (Inner::None, false)] {
        let signal = Signal::new(SignalFormat::S8).with_inner(inner).with_nrzm(nrzm);
        let link = Link::new(Framing::cadu(ccsds(2)).with_aligned(true), signal, 3).at(7.0);
        assert_eq!(link.lost(Options::default()), [0; 0], "{signal:?}");
    }
}

#[test]
fn the_limits_hold_for_soft_answers() {
    let link = Link::cadus(5, 10).at(es_n0(1.7));
    let beyond = |options| link.receive(options).summary.beyond_classic;
    assert!(beyond(Options::default()) >= 7);
    assert_eq!(beyond(Options::default().max_errors(16)), 0);
    assert_eq!(beyond(Options::default().risk_bits(240)), 0);
}

#[test]
fn frames_without_an_inner_code_gain_with_any_marker() {
    for (marker, nrzm) in
        [(&[][..], false), (&[][..], true), (&[0x47], false), (&CCSDS_MARKER, true)]
    {
        let framing = Framing::new(ccsds(2), marker, Randomizer::Ccsds).unwrap();
        let link = Link::new(framing, Signal::new(SignalFormat::F32).with_nrzm(nrzm), 40).at(4.7);
        let (classic, soft) =
            (link.lost(Options::default().strategy(Strategy::Rows)), link.lost(Options::default()));
        assert!(
            classic.len() >= 10 && 4 * soft.len() < classic.len(),
            "{marker:?}: {classic:?} {soft:?}"
        );
    }
}

#[test]
#[ignore = "slow"]
fn weak_frames_without_markers_are_not_passed_shifted() {
    for (seed, count) in [(1, 1), (2, 1), (3, 2), (4, 5)] {
        let framing = Framing::new(ccsds(1), &[], Randomizer::None).unwrap();
        let mut link =
            Link::carrying(Content::Random, framing, Signal::new(SignalFormat::S8), 30 + seed);
        link.values.drain(9000 * seed..9000 * seed + 8 * count);
        let link = link.at(4.1);
        assert!(!link.recovered(&link.receive(Options::default())).is_empty());
    }
}

#[test]
#[ignore = "slow"]
fn the_results_depend_neither_on_the_pieces_nor_on_the_back_end() {
    let unmarked = Framing::new(ccsds(1), &[], Randomizer::None).unwrap();
    let mut links = [
        Link::new(
            Framing::cadu(ccsds(3)),
            Signal::new(SignalFormat::F32).with_inner(Inner::Ccsds),
            14,
        )
        .at(es_n0(1.7)),
        Link::new(unmarked, Signal::new(SignalFormat::U8), 30).at(4.4),
    ];
    let record = links[0].record();
    turn(&mut links[0].values[3 * record + 500..], 5);
    links[0].values.drain(6 * record + 99..8 * record);
    for link in links {
        let (input, expected) = (link.input(), link.receive(Options::default()));
        assert!(expected.summary.beyond_classic > 3);
        for (backend, piece_bytes) in Backend::available().zip([1, 7, 4096, 50_001, 1 << 20]) {
            let reception =
                receive(&link.framing, Options::default().backend(backend), &input, piece_bytes);
            assert!(reception == expected, "{backend}");
        }
    }
}

#[test]
fn a_turn_or_a_small_slip_is_undone_and_a_large_one_costs_its_frame() {
    for (way, dropped) in [(3, 0), (5, 0), (6, 1), (0, 2), (12, 0), (0, 16), (0, 4001)] {
        let mut link = Link::cadus(4, 7);
        let at = 3 * link.record() + 9000;
        link.values.extend([0.0; 2]);
        turn(&mut link.values[at..], way);
        link.values.drain(at..at + dropped);
        let link = link.at(es_n0(2.0));
        let lost = if dropped > 16 { &[3][..] } else { &[] };
        assert_eq!(link.lost(Options::default()), lost, "{way} {dropped}");
        assert_eq!(link.receive(Options::default()).summary.frames, 7);
    }
}

#[test]
fn a_turn_near_the_start_of_a_frame_is_undone() {
    for way in [3, 5] {
        let mut link = Link::cadus(4, 5);
        let at = 2 * link.record() + 300;
        turn(&mut link.values[at..], way);
        let link = link.at(2.0);
        assert_eq!(link.lost(Options::default()), [0; 0]);
        assert_eq!(link.receive(Options::default()).summary.frames, 5);
    }
}

#[test]
fn the_lock_holds_through_a_fade() {
    for way in [0, 5] {
        let mut link = Link::cadus(2, 40);
        let record = link.record();
        link.values[5 * record + 4000..30 * record + 200].fill(0.0);
        turn(&mut link.values[20 * record..], way);
        let link = link.at(2.0);
        // Frame 30 has lost its marker, and few enough of its bytes.
        assert_eq!(link.lost(Options::default()), (5..30).collect::<Vec<_>>());
        assert_eq!(link.receive(Options::default()).summary.failed, 25);
    }
}

#[test]
fn weak_bursts_are_found_in_noise() {
    let (mut link, rng) = (Link::cadus(1, 30), &mut rng(3));
    let burst = |frame: &[u8]| {
        let mut values = modulate(coded(), &[&[0x55; 2], frame, &[0x55; 2]].concat());
        turn(&mut values, rng.random_range(0..8));
        [vec![0.0; rng.random_range(1000..30_000)], values].concat()
    };
    link.values = transmit(&link.framing, &link.data).chunks(259).flat_map(burst).collect();
    let link = link.at(es_n0(2.5));
    let reception = link.receive(Options::default());
    assert!(
        link.recovered(&reception).len() >= 29 && reception.frames.len() <= 30,
        "{:?}",
        reception.summary
    );
}

#[test]
fn the_interleaver_is_undone_across_a_turn_and_a_slip() {
    let signal = Signal::new(SignalFormat::S8).with_inner(Inner::Meteor80k).with_nrzm(true);
    let mut link = Link::new(Framing::cadu(ccsds(4)), signal, 30);
    turn(&mut link.values[700_000..], 6);
    turn(&mut link.values[1_500_000..], 9);
    link.values.drain(2_000_000..2_000_003);
    link.values.splice(0..0, [0.0; 57]);
    assert_eq!(link.at(es_n0(2.4)).lost(Options::default()), [0; 0]);
}

#[test]
fn erased_values_count_as_unknown() {
    let link = Link::cadus(4, 3).at(6.0);
    let (mut input, garbled) = (link.input(), (20_000..30_000).step_by(4));
    garbled.clone().for_each(|at| input[at] = input[at].wrapping_neg());
    let good = |erasures: Erasures| {
        let mut receiver =
            Receiver::with_erasures(link.framing.clone(), Options::default(), erasures).unwrap();
        receiver.push(&input).unwrap();
        3 - receiver.finish().unwrap().1.failed
    };
    assert_eq!(good(Erasures::default()), 2);
    assert_eq!(good(garbled.map(|at| at as u64..at as u64 + 1).collect()), 3);
}

#[test]
fn a_pause_releases_the_frames_that_are_whole() {
    let link = Link::cadus(2, 6).at(5.0);
    let (input, record) = (link.input(), link.record());
    let mut receiver = Receiver::new(link.framing.clone(), Options::default()).unwrap();
    let mut count = 0;
    for (bytes, expected) in
        [(0..record, 1), (record..3 * record + 99, 3), (3 * record + 99..6 * record, 6)]
    {
        count += receiver.push(&input[bytes]).unwrap().len();
        count += receiver.pause().unwrap().len();
        assert_eq!(count, expected);
    }
    let summary = receiver.finish().unwrap().1;
    assert_eq!((summary.frames, summary.failed, summary.skipped_bits), (6, 0, 0));
}

#[test]
fn inputs_without_a_signal_give_no_frame() {
    let floats = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::from_bits(1)];
    let constant = floats.map(|value| value.to_le_bytes().repeat(30_000));
    let others = [
        vec![],
        vec![1],
        vec![0; 99_999],
        vec![0x7f; 99_999],
        vec![0x80; 99_999],
        noise(199_999, 1),
    ];
    for input in constant.into_iter().chain(others) {
        for format in [SignalFormat::S8, SignalFormat::U8, SignalFormat::F32] {
            for inner in [Inner::None, Inner::Ccsds] {
                let framing =
                    Framing::cadu(ccsds(1)).with_signal(Signal::new(format).with_inner(inner));
                let reception = receive(&framing.unwrap(), Options::default(), &input, 4001);
                assert_eq!(reception.good().count(), 0);
                assert_eq!(reception.summary.bytes, input.len() as u64);
            }
        }
    }
}

#[test]
fn a_run_of_markers_gives_few_frames() {
    let framing = Framing::cadu(ccsds(1)).with_signal(coded()).unwrap();
    let values = modulate(coded(), &CCSDS_MARKER.repeat(10 * 259 / 4));
    let reception =
        receive(&framing, Options::default(), &store(&values, SignalFormat::S8, 32.0), 999);
    assert!(
        reception.good().count() == 0 && reception.frames.len() < 200,
        "{:?}",
        reception.summary
    );
}

#[test]
fn values_that_are_not_numbers_do_no_more_harm_than_noise() {
    let mut link = Link::new(
        Framing::cadu(ccsds(2)),
        Signal::new(SignalFormat::F32).with_inner(Inner::Ccsds),
        4,
    )
    .at(2.0);
    let odd = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e35].into_iter().cycle();
    link.values.iter_mut().step_by(101).zip(odd).for_each(|(value, odd)| *value = odd);
    assert_eq!(link.lost(Options::default()), [0; 0]);
}

#[test]
fn silence_behind_a_marker_and_a_frame_that_is_cut_off_are_lost() {
    for randomizer in [Randomizer::None, Randomizer::Ccsds] {
        let framing = Framing::new(ccsds(4), &CCSDS_MARKER, randomizer).unwrap();
        let mut link = Link::new(framing, coded(), 5).at(6.0);
        let record = link.record();
        link.values[2 * record + 64..3 * record].fill(0.0);
        link.values.truncate(5 * record - 40);
        let reception = link.receive(Options::default());
        assert_eq!(link.recovered(&reception), [0, 1, 3]);
        assert!(reception.frames[2].doubt.is_some() && reception.summary.cut_off);
    }
}

#[test]
fn what_cannot_be_received_is_refused() {
    let with = |code: Code, marker: &[u8]| {
        Framing::new(code, marker, Randomizer::None).unwrap().with_signal(coded())
    };
    let nibbles = Code::builder().polynomial(0x13).k([9]).build().unwrap();
    assert!(matches!(with(nibbles, &CCSDS_MARKER), Err(Error::SoftNeedsBytes(4))));
    assert!(matches!(with(ccsds(1), &[0x47]), Err(Error::InnerCodeNeedsMarker)));
    assert!(matches!(with(ccsds(257), &CCSDS_MARKER), Err(Error::OutOfRange { .. })));
    assert!(with(ccsds(256), &CCSDS_MARKER).is_ok());
}

#[test]
fn markers_of_two_to_sixteen_bytes_work() {
    for marker in [vec![0xeb, 0x90], vec![0xfa, 0xf3, 0x20], noise(8, 1), noise(16, 2)] {
        let framing = Framing::new(ccsds(2), &marker, Randomizer::Ccsds).unwrap();
        let mut link = Link::new(framing, coded(), 12);
        link.values.splice(0..0, [0.0; 5001]);
        assert_eq!(link.at(es_n0(4.0)).lost(Options::default()), [0; 0], "{marker:?}");
    }
}
