use super::costs::GAP;
use super::*;

const PERIOD: i64 = 2040;
const COSTS: Costs = Costs {
    period: PERIOD,
    byte: 8,
    most_shift: 256,
    has_sync: false,
    has_gaps: false,
    is_periodic: true,
    orientations: 0,
};
const FOLLOWING: Span = Span { origin: Some(lock(0, 0)), end: None };

const fn lock(record: i64, bytes: i64) -> Lock {
    Lock { start: record * PERIOD + 8 * bytes, orientation: crate::receive::Orientation::ORDERS[0] }
}

/// A frame that lies so many bytes from its record, with a word of its own.
fn frame(record: i64, bytes: i64, gain: i32) -> Candidate {
    let word = Some((1000 * record + 500 + bytes) as u64);
    Candidate {
        entry: lock(record, bytes),
        exit: lock(record + 1, bytes),
        gain,
        word,
        is_blank: false,
    }
}

/// For each chosen frame, how many bytes it lies from its record and its lead.
fn chosen(span: Span, mut candidates: Vec<Candidate>) -> Vec<(i64, Option<i32>)> {
    candidates.sort_by_key(|candidate| candidate.entry.start);
    let shift =
        |chosen: &Chosen| Lock::default().periods_to(candidates[chosen.index].entry, PERIOD).1 / 8;
    choose(&COSTS, span, &candidates)
        .iter()
        .map(|chosen| (shift(chosen), chosen.rival.map(|(lead, _)| lead)))
        .collect()
}

#[test]
fn on_equal_fit_the_lock_stands_and_leads_by_the_accident() {
    let candidates =
        (0..3).flat_map(|record| [frame(record, 0, 100), frame(record, 1, 100)]).collect();
    assert_eq!(chosen(FOLLOWING, candidates), [(0, Some(GAP)); 3]);
}

#[test]
fn a_rival_wins_once_its_frames_have_paid_for_the_slip() {
    let twins = |count| {
        (0..count).flat_map(|record| [frame(record, 0, 90), frame(record, 1, 100)]).collect()
    };
    assert_eq!(chosen(FOLLOWING, twins(2))[0], (0, Some(GAP - 20)));
    assert_eq!(chosen(FOLLOWING, twins(4))[0], (1, Some(10)));
}

#[test]
fn one_frame_between_others_must_pay_for_the_way_back() {
    let candidates = vec![frame(0, 0, 100), frame(1, 0, 50), frame(1, 1, 100), frame(2, 0, 100)];
    assert_eq!(chosen(FOLLOWING, candidates)[1], (0, Some(GAP + GAP + PLACE - 50)));
}

#[test]
fn the_end_of_the_input_speaks_for_its_lock() {
    let candidates = vec![frame(0, 0, 80), frame(0, 1, 100)];
    assert_eq!(chosen(FOLLOWING, candidates.clone())[0].0, 0);
    assert_eq!(chosen(Span { end: Some(lock(1, 1).start), ..FOLLOWING }, candidates)[0].0, 1);
}

#[test]
fn the_same_word_is_no_rival_and_a_flip_is_named() {
    let own = frame(0, 0, 100);
    assert_eq!(
        chosen(FOLLOWING, vec![own, Candidate { word: own.word, ..frame(0, 1, 100) }]),
        [(0, None)]
    );
    let inverted = Candidate { exit: own.exit.opposite(), word: Some(0), gain: 90, ..own };
    assert_eq!(choose(&COSTS, FOLLOWING, &[own, inverted])[0].rival, Some((10, Doubt::Flip)));
}

/// Every subset of a few candidates is tried, with the same costs.
#[test]
fn the_path_is_the_best_of_all() {
    let mut state = 1u64;
    let mut random = |limit: u64| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) % limit) as i64
    };
    for _ in 0..300 {
        let mut candidates: Vec<_> =
            (0..9).map(|_| frame(random(12), random(3) - 1, random(90) as i32 - 10)).collect();
        candidates.sort_by_key(|candidate| candidate.entry.start);
        let worth = |path: Vec<Candidate>| {
            let opening = path.first().map_or(0, |first| COSTS.between(lock(0, 0), first.entry));
            let steps =
                path.windows(2).map(|pair| i64::from(step_cost(&COSTS, &pair[0], &pair[1])));
            path.iter().map(|candidate| i64::from(candidate.gain)).sum::<i64>()
                - i64::from(opening)
                - steps.sum::<i64>()
        };
        let subset = |bits: usize| {
            (0..9).filter(|index| bits >> index & 1 == 1).map(|index| candidates[index]).collect()
        };
        let path = choose(&COSTS, FOLLOWING, &candidates)
            .iter()
            .map(|chosen| candidates[chosen.index])
            .collect();
        assert_eq!(Some(worth(path)), (0..1 << 9).map(|bits| worth(subset(bits))).max());
    }
}
