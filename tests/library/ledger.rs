//! A small version of `cargo bench --bench accidents`, and the promises that rest on its streams.

use std::collections::BTreeMap;

use irs_codec::receive::{CCSDS_MARKER, Framing, Randomizer, Signal, SignalFormat};
use irs_codec::{Code, Options, Preset};

use crate::support::bits::spliced;
use crate::support::content::Content;
use crate::support::dice::Dice;
use crate::support::ledger::honest::Wear;
use crate::support::ledger::links::Family;
use crate::support::ledger::record::{TEST_SEEDS, second_release, shortfalls};
use crate::support::ledger::{Counts, Entry, Fate, entries};
use crate::support::link::receive;
use crate::support::soft::{modulate, store};
use crate::support::thorough::some_of;

#[test]
#[ignore = "slow"]
fn no_kind_of_accident_fares_worse_than_in_the_second_release() {
    let mut kinds = BTreeMap::<String, Vec<[Counts; 2]>>::new();
    for entry in entries().into_iter().filter(|entry| matches!(entry.fate, Fate::Accidents(_))) {
        let both = [entry.count(TEST_SEEDS), second_release(&entry, &TEST_SEEDS).unwrap()];
        kinds.entry(entry.fate.to_string()).or_default().push(both);
    }
    let sum = |results: &[[Counts; 2]], side: usize| results.iter().map(|both| both[side]).sum();
    let misses =
        kinds.iter().flat_map(|(kind, results)| shortfalls(kind, sum(results, 0), sum(results, 1)));
    assert_eq!(Vec::from_iter(misses), [""; 0]);
}

#[test]
fn honest_frames_within_the_radius_come_out_in_their_places() {
    for family in [Family::Standard, Family::Layouts, Family::Grid] {
        for wear in [Wear::WithinRadius, Wear::Hopeless] {
            for stream in
                some_of(0..100).map(|seed| Entry { family, fate: Fate::Honest(wear) }.stream(seed))
            {
                let counts = stream.count().0;
                assert_eq!(
                    (counts.right, counts.wrong_warned + counts.wrong_silently),
                    (counts.sent, 0),
                    "{}",
                    stream.story
                );
            }
        }
    }
}

#[test]
fn aligned_frames_are_those_of_a_bare_decoder() {
    for (family, wear) in [Family::Layouts, Family::Grid]
        .into_iter()
        .flat_map(|family| Wear::ALL.map(|wear| (family, wear)))
    {
        for stream in
            some_of(0..60).map(|seed| Entry { family, fate: Fate::Honest(wear) }.stream(seed))
        {
            let frames = stream.receive_as(&stream.framing.clone().with_aligned(true), 1000).frames;
            let data =
                Vec::from_iter(frames.into_iter().map(|frame| frame.is_good.then_some(frame.data)));
            assert!(Some(data) == stream.bare, "{}", stream.story);
        }
    }
}

#[test]
fn the_size_of_the_pieces_changes_nothing() {
    let (entries, dice) = (entries(), &mut Dice::new("pieces", 0));
    for seed in some_of(0..400) {
        let stream = dice.one_of(&entries).stream(seed);
        let piece_bytes =
            if stream.input.len() < 30_000 && dice.chance(0.5) { 1 } else { dice.between(2, 3000) };
        assert!(
            stream.receive(piece_bytes) == stream.receive(usize::MAX),
            "pieces of {piece_bytes}: {}",
            stream.story
        );
    }
}

/// The frames that the same damage costs as bytes, as soft values, and with the marker as a header.
fn costs_three_ways(seed: u64, damage: fn(&mut Vec<u8>, usize, &mut Dice)) -> [usize; 3] {
    const FRAMES: usize = 12;
    let dice = &mut Dice::new("three ways", seed);
    let code = Code::preset(Preset::Ccsds).depth(dice.between(1, 5)).build().unwrap();
    let data = Content::Random.generate(&code, FRAMES, dice);
    let marked = Framing::new(code.clone(), &CCSDS_MARKER, Randomizer::None).unwrap();
    let mut input = marked.encode(&data).unwrap();
    damage(&mut input, marked.record_bytes(), dice);

    let signal = Signal::new(SignalFormat::S8);
    let values = store(&modulate(signal, &input), SignalFormat::S8, 32.0);
    let hidden = Framing::new(code.clone(), &[], Randomizer::None).unwrap().with_header(4).unwrap();
    [(marked.clone(), &input), (marked.with_signal(signal).unwrap(), &values), (hidden, &input)]
        .map(|(framing, input)| {
            let reception = receive(&framing, Options::default(), input, usize::MAX);
            let (right, wrong) = reception.compare(&data, code.data_bytes());
            assert!(wrong.is_empty(), "seed {seed}: {framing:?}");
            FRAMES - right.len()
        })
}

#[test]
fn bytes_and_soft_values_and_hidden_markers_lose_the_same_frames() {
    let slip: fn(&mut Vec<u8>, usize, &mut Dice) = |input, record, dice| {
        let (at, bits) = (8 * (5 * record + dice.below(record)), 8 * dice.between(1, 8));
        let (dropped, added) = dice.one_of(&[(bits, 0), (0, bits)]);
        *input = spliced(input, at, dropped, &dice.bytes(8), added);
    };
    let destroy: fn(&mut Vec<u8>, usize, &mut Dice) = |input, record, dice| {
        for record in input.chunks_mut(record).skip(dice.below(10)).take(dice.between(1, 4)) {
            record[..4].copy_from_slice(&dice.bytes(4));
        }
    };
    for (damage, most_lost) in [(slip, 5), (destroy, 0)] {
        let costs = Vec::from_iter(some_of(0..400).map(|seed| costs_three_ways(seed, damage)));
        let differing =
            costs.iter().filter(|costs| costs.iter().any(|&lost| lost != costs[0])).count();
        let lost: usize = costs.iter().map(|costs| costs[0]).sum();
        assert!(
            100 * differing <= 5 * costs.len() && 100 * lost <= most_lost * costs.len(),
            "{differing} differ, {lost} lost"
        );
    }
}
