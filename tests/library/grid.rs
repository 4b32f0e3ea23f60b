//! A small version of the grid. `cargo bench --bench grid` runs it at full size.

use irs_codec::{Decoder, Options, Status, Strategy};

use crate::support::grid::cells::{Cell, cells_of, code_with_parity, fixed_codes, random_code};
use crate::support::grid::damage::Damage;
use crate::support::grid::record::{RECORDED_SEED, second_release};
use crate::support::grid::{Fate, Sample};
use crate::support::thorough::{is_thorough, some_of};

/// A count with this mean exceeds the result with a chance below 1 in 10,000.
fn most_by_chance(mean: f64) -> usize {
    (mean + 4.0 * mean.sqrt() + 2.0) as usize
}

fn count(fates: &[Fate], is_counted: impl Fn(Fate) -> bool) -> usize {
    fates.iter().filter(|&&fate| is_counted(fate)).count()
}

#[test]
fn auto_rescues_more_than_the_second_release_and_adds_hardly_a_wrong_frame() {
    let frames = if is_thorough() { 1000 } else { 100 };
    let (mut rescued, mut released, mut wrong, mut allowed) = (0, 0, 0, 0.0);
    for cell in fixed_codes().flat_map(|code| cells_of(&code)) {
        if cell.code.depth() > 12 && !is_thorough() {
            continue;
        }
        let counts = cell.count(frames, RECORDED_SEED);
        let in_cell = cell.allowed_wrong(counts.sent);
        assert!(cell.wrong_frames(&counts) <= most_by_chance(in_cell), "{cell}: {counts:?}");
        assert_eq!(counts.given_up, 0, "{cell}");
        if !cell.has_erasures {
            (wrong, allowed) = (wrong + cell.wrong_frames(&counts), allowed + in_cell);
        }
        if matches!(cell.damage, Damage::Bursts { .. }) {
            let [before, _] = second_release(&cell, frames).unwrap();
            assert!(before < 20 || 5 * counts.added_right >= 4 * before, "{cell}: {counts:?}");
            (rescued, released) = (rescued + counts.added_right, released + before);
        }
    }
    assert!(wrong as f64 <= allowed / 2.0, "{wrong} wrong frames");
    assert!(released > 20 * frames && 100 * rescued >= 115 * released, "{rescued} to {released}");
}

#[test]
fn up_to_the_default_radius_auto_is_as_safe_as_joint_and_loses_few_frames() {
    const FRAMES: usize = 1000;
    let shallow = fixed_codes().filter(|code| code.depth() <= 12);
    let (mut added, mut sent) = (0, 0);
    for code in some_of((0..40).map(random_code)).chain(shallow) {
        let (classic, radius) = (code.classic_radius(), code.default_radius());
        assert!((classic..=code.joint_radius()).contains(&radius));
        for columns in [classic + 1, radius].into_iter().filter(|&t| classic < t && t <= radius) {
            let damage = Damage::Columns(columns);
            let cell = Cell { code: code.clone(), damage, has_erasures: false };
            let [auto, joint] = [Strategy::Auto, Strategy::Joint]
                .map(|strategy| cell.fates(Options::default().strategy(strategy), FRAMES, 1));
            let lost = count(&auto, |fate| fate != Fate::Right);
            assert!(lost <= most_by_chance(0.01 * FRAMES as f64), "{cell}: {lost} lost");
            added += count(&auto, Fate::is_wrong).saturating_sub(count(&joint, Fate::is_wrong));
            sent += FRAMES;
        }
    }
    assert!(sent > 30 * FRAMES && added <= sent / 10_000, "{added} of {sent}");
}

#[test]
fn the_textbook_decoder_fails_less_often_than_its_bound() {
    const FRAMES: usize = 3000;
    let textbook = Options::default().strategy(Strategy::Joint).risk_bits(0);
    let mixed = fixed_codes().filter(|code| code.k_pattern().len() > 1);
    let (mut failures, mut expected) = (0, 0.0);
    for code in some_of((0..40).map(random_code)).chain(mixed) {
        for columns in code.joint_radius().max(2) - 1..=code.joint_radius() {
            let bound = code.joint_failure_bound(columns) * FRAMES as f64;
            let damage = Damage::Columns(columns);
            let cell = Cell { code: code.clone(), damage, has_erasures: false };
            let failed = count(&cell.fates(textbook, FRAMES, 2), |fate| fate != Fate::Right);
            assert!(failed <= most_by_chance(bound), "{cell}: {failed}, and the bound is {bound}");
            (failures, expected) = (failures + failed, expected + bound);
        }
    }
    assert!(failures as f64 > expected / 2.0, "the bound must be close: {failures} of {expected}");
}

#[test]
fn a_frame_is_unchecked_if_errors_and_erasures_use_up_a_row() {
    let code = code_with_parity(8, 64, &[6, 10, 14], 12);
    let damage = Damage::Bursts { share: 0.05, mean_length: 20 };
    let (mut decoder, mut used_up) = (Decoder::new(&code), 0);
    for sample in (Cell { code: code.clone(), damage, has_erasures: true }).samples(4000, 3) {
        let (mut frames, erased) = (sample.received.clone(), sample.erased.unwrap());
        let reports = decoder.decode_with_erasures(&mut frames, &erased).unwrap();
        for (index, report) in reports.iter().enumerate() {
            let is_used_up = |row: usize| {
                let symbols = (index * code.frame_bytes() + row..).step_by(12).take(64);
                let errata = symbols.filter(|&at| erased[at] || frames[at] != sample.received[at]);
                errata.count() == 64 - code.k()[row]
            };
            if report.status() != Status::Failed && (0..12).any(is_used_up) {
                assert!(report.is_unchecked(), "{report:?}");
                used_up += usize::from(report.beyond_classic());
            }
        }
    }
    assert!(used_up > 50, "{used_up}");
}

/// The ladder ends only when nothing more decodes.
#[test]
fn a_second_run_on_deep_frames_recovers_nothing_more() {
    let cases = [(223, 2032, 84), (239, 1020, 26), (223, 4080, 150), (247, 2000, 16)];
    let mut lost = 0;
    for (seed, (k, depth, sectors)) in some_of((0..).zip(cases.into_iter().cycle().take(20))) {
        let code = crate::support::code(&[k], depth);
        let cell = Cell { code, damage: Damage::Sectors(sectors), has_erasures: false };
        for Sample { code, mut received, .. } in cell.samples(3, seed) {
            let mut decoder = Decoder::new(&code);
            lost += usize::from(!decoder.decode(&mut received).unwrap().all_good());
            let again = decoder.decode(&mut received).unwrap();
            assert!(again.iter().all(|report| report.symbols_corrected() == 0), "{cell} {seed}");
        }
    }
    assert!(lost > 0, "some frames must be too hard");
}
