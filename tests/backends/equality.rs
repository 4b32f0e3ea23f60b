//! Every back end gives the bytes and the reports of the plain pipeline.

use irs_codec::field::BinaryField;
use irs_codec::{Backend, Basis, Code, Encoder, Options, Strategy};
use rand::prelude::*;

use super::grid::Sample;
use super::grid::cells::{
    cells_of, code_with_parity, fixed_codes, random_code as random_grid_code,
};
use super::short_codes::{random_short_code, with_structured_damage};
use super::thorough::some_of;
use super::transmission::{Transmission, code, random_symbols, rng};
use super::vector_backends;

const STRATEGIES: [Strategy; 4] =
    [Strategy::Auto, Strategy::Rows, Strategy::Joint, Strategy::Power];

fn random_code(rng: &mut SmallRng) -> Code {
    let n = *[255, 255, 204, 120, 61, 40, 14, 9].choose(rng).unwrap();
    let most_parity = if rng.random_ratio(1, 8) && n < 100 { n - 1 } else { (n - 1).min(34) };
    let depth = *[1, 2, 3, 5, 8, 15, 16, 17, 33, 64, 70, 130].choose(rng).unwrap();
    let parity: usize = rng.random_range(1..=most_parity);
    let rates = rng.random_range(1..=depth.min(3));
    let k: Vec<usize> =
        (0..rates).map(|_| n - rng.random_range(parity.div_ceil(2)..=parity)).collect();
    let polynomial = *[0x11d, 0x187, 0x12b].choose(rng).unwrap();
    let dual = polynomial == 0x187 && rng.random();
    Code::builder()
        .n(n)
        .k(k)
        .depth(depth)
        .polynomial(polynomial)
        .first_root(rng.random_range(0..255))
        .root_step(*[1, 11, 254].choose(rng).unwrap())
        .basis(if dual { Basis::Dual } else { Basis::Conventional })
        .build()
        .unwrap()
}

/// Damage of one of several kinds, around the radii.
fn damage(link: &mut Transmission, frame: usize) {
    let (depth, n) = (link.code.depth(), link.code.n());
    let (classic, joint) = (link.code.classic_radius(), link.code.joint_radius());
    let kind = link.rng.random_range(0..8);
    if kind >= 3 {
        let count = link.rng.random_range(classic..=(joint + 1).min(n));
        for (index, column) in link.pick_columns(count).into_iter().enumerate() {
            link.kill_column(frame, column);
            for row in 0..depth {
                if (kind == 6 && index == 0) || (kind == 7 && link.rng.random_ratio(1, 4)) {
                    link.erase(frame, row, column);
                }
            }
        }
    }
    for row in 0..depth {
        let errors = match kind {
            1 => link.rng.random_range(0..=classic),
            2 => link.rng.random_range(0..=classic + 1),
            5 => usize::from(link.rng.random_ratio(1, 8)),
            _ => 0,
        };
        link.hit_row(frame, row, errors);
        if kind == 2 && link.rng.random_ratio(1, 3) {
            let count = link.rng.random_range(0..=(2 * classic + 2).min(n));
            link.pick_columns(count).into_iter().for_each(|column| link.erase(frame, row, column));
        }
    }
}

#[track_caller]
pub fn assert_backends_agree(link: &Transmission, options: Options) {
    let plain = link.decode_with(options.backend(Backend::Plain));
    for backend in vector_backends() {
        let outcome = link.decode_with(options.backend(backend));
        let context = format!("{backend} {options:?} {:?} {:?}", link.code, link.code.k_pattern());
        for (got, expected) in outcome.reports.iter().zip(plain.reports.iter()) {
            assert_eq!(format!("{got:?}"), format!("{expected:?}"), "{context}");
        }
        assert!(outcome.frames == plain.frames, "{context}");
    }
}

#[test]
fn decoding_random_codes_and_damage() {
    for seed in some_of(0..120) {
        let code = random_code(&mut rng(seed));
        let mut link = Transmission::new(&code, (400 / code.depth()).clamp(8, 75), seed);
        (0..link.frames()).for_each(|frame| damage(&mut link, frame));
        let mut options = Options::default().risk_bits([32, 32, 8, 0][seed as usize % 4]);
        if seed % 7 == 0 {
            options = options.max_errors(link.rng.random_range(0..=code.joint_radius()));
        }
        for strategy in STRATEGIES {
            assert_backends_agree(&link, options.strategy(strategy));
        }
    }
}

/// The grid has the codes whose rows lie at the limits of their evidence.
#[test]
fn decoding_the_cells_of_the_grid() {
    let codes = some_of((0..40).map(random_grid_code).chain(fixed_codes()));
    for cell in codes.flat_map(|code| cells_of(&code)).filter(|cell| cell.code.depth() <= 12) {
        for Sample { code, sent, received, erased } in cell.samples(24, 1) {
            let mut link = Transmission { sent, received, ..Transmission::new(&code, 24, 0) };
            link.erased = erased.unwrap_or(link.erased);
            assert_backends_agree(&link, Options::default());
        }
    }
}

/// In each of these, a few weak rows among strong ones miscorrect, or have no check to spare.
#[test]
fn decoding_weak_rows_among_strong_ones() {
    let cases: [(u32, usize, &[usize], usize); 7] = [
        (8, 255, &[32, 8], 2),
        (8, 255, &[4], 8),
        (8, 60, &[12, 12, 4], 3),
        (8, 60, &[12, 4, 12, 12], 70),
        (8, 30, &[8, 1, 8, 8, 1], 20),
        (8, 60, &[[10; 16].as_slice(), &[4]].concat(), 17),
        (5, 31, &[12, 12, 12, 4], 4),
    ];
    for (bits, n, parity, depth) in cases {
        let code = code_with_parity(bits, n, parity, depth);
        for columns in code.classic_radius() + 1..=code.joint_radius() {
            let link = Transmission::new(&code, (1000 / depth).min(200), 9).with_columns(columns);
            assert_backends_agree(&link, Options::default());
            assert_backends_agree(&link, Options::default().strategy(Strategy::Joint));
        }
    }
}

/// Short codes have few bits of evidence, so their answers lie on both sides of every limit.
#[test]
fn decoding_short_codes_with_structured_damage() {
    for seed in some_of(0..700) {
        let mut rng = rng(seed);
        let code = random_short_code(&mut rng);
        let link = Transmission::new(&code, (300 / code.depth()).clamp(8, 64), seed);
        let link = with_structured_damage(link);
        let options = match seed % 3 {
            0 => Options::default(),
            _ => Options::default().risk_bits(seed as u32 % 50),
        };
        assert_backends_agree(&link, options);
        assert_backends_agree(&link, options.strategy(Strategy::Joint));
    }
}

/// The vector path tries the columns of earlier frames first. That must not show in the results,
/// whether the damage stays in them, shrinks, grows or moves. At depth 2048 it reads from copies.
#[test]
fn decoding_deep_frames_that_share_their_columns() {
    for (seed, n, k, depth) in some_of([(1, 14, 10, 70), (2, 30, 23, 64), (3, 255, 239, 2048)]) {
        let code = Code::builder().n(n).k([k]).depth(depth).build().unwrap();
        let (mut link, radius) = (Transmission::new(&code, 8, seed), code.classic_radius());
        let columns = link.pick_columns(radius + 1);
        let (first, all) = (0..radius, 0..radius + 1);
        let damage = [first.clone(), first.clone(), 0..1, all.clone(), all, 1..radius + 1, first];
        for (frame, dead) in damage.into_iter().enumerate() {
            columns[dead].iter().for_each(|&column| link.kill_column(frame, column));
        }
        link.kill_column(7, columns[0]);
        link.hit_row(7, depth - 1, 1);
        for options in [Options::default(), Options::default().max_errors(radius - 1)] {
            assert_backends_agree(&link, options);
            assert_backends_agree(&link, options.strategy(Strategy::Rows));
        }
    }
}

#[test]
fn decoding_other_symbol_sizes() {
    for seed in 0..150 {
        let mut rng = rng(seed);
        let degree = *[2, 3, 4, 5, 7, 9, 10, 12, 15, 16].choose(&mut rng).unwrap();
        let period = (1 << degree) - 1;
        let n: usize = rng.random_range(2..=period.min(200));
        let depth = *[1, 1, 2, 5, 70].choose(&mut rng).unwrap();
        let rates = rng.random_range(1..=depth.min(2));
        let k: Vec<usize> = (0..rates).map(|_| n - rng.random_range(1..n.min(20))).collect();
        let polynomial = BinaryField::of_degree(degree).unwrap().polynomial();
        let builder = Code::builder().polynomial(polynomial).n(n).k(k).depth(depth);
        let builder = builder.first_root(rng.random_range(0..period));
        let code =
            builder.root_step(*[1, 2, period - 1].choose(&mut rng).unwrap()).build().unwrap();
        let frames = if seed % 2 == 0 { 100 / depth } else { 200 / depth };
        let mut link = Transmission::new(&code, frames.max(3), seed);
        (0..link.frames()).for_each(|frame| damage(&mut link, frame));
        let options = Options::default().max_errors(if seed % 5 == 0 { 3 } else { usize::MAX });
        assert_backends_agree(&link, options);
        assert_backends_agree(&link, options.strategy(Strategy::Rows));
    }
}

/// A few rows do not fill the lanes, and so take other ways than a batch.
#[test]
fn decoding_a_frame_a_call() {
    for seed in some_of(0..1500) {
        let mut rng = rng(seed);
        let bits: u32 = *[4, 7, 8, 8, 8, 8, 10].choose(&mut rng).unwrap();
        let n: usize = rng.random_range(3..(1 << bits).min(300));
        let depth = rng.random_range(1..=4);
        let parity = Vec::from_iter((0..depth).map(|_| rng.random_range(1..n.min(40))));
        let mut link = Transmission::new(&code_with_parity(bits, n, &parity, depth), 1, seed);
        damage(&mut link, 0);
        assert_backends_agree(&link, Options::default());
        assert_backends_agree(&link, Options::default().strategy(Strategy::Rows));
    }
}

/// Every row fails alone, but a few neighbours share their columns. Only some attempt on a subset
/// of the rows tells these frames from noise.
#[test]
fn decoding_noise_around_a_few_rows_with_shared_columns() {
    for (seed, depth) in
        some_of([(2, 5), (0, 2), (1, 3)].into_iter().chain((3..).zip([6, 7, 9, 20, 40, 70, 140])))
    {
        let k = [40, 40, 40 + seed as usize % 3];
        let code = Code::builder().n(60).k(k.into_iter().take(depth)).depth(depth).build().unwrap();
        let mut link = Transmission::new(&code, 24, seed);
        for frame in 0..link.frames() {
            let (first, size) = (link.rng.random_range(0..depth), link.rng.random_range(1..=depth));
            let count = link.rng.random_range(11..=19);
            let shared = link.pick_columns(count);
            for row in 0..depth {
                match (row + depth - first) % depth < size {
                    true => shared.iter().for_each(|&column| link.hit(frame, row, column)),
                    false => link.hit_row(frame, row, 40),
                }
            }
        }
        for risk_bits in [0, 32, 100] {
            assert_backends_agree(&link, Options::default().risk_bits(risk_bits));
        }
    }
}

#[test]
fn decoding_at_the_edge_of_the_joint_radius() {
    let cases: [(&[usize], _, _, _); 4] = [
        (&[223], 3, 24, 600),
        (&[215, 223, 231], 3, 24, 600),
        (&[223], 5, 26, 200),
        (&[223], 100, 31, 4),
    ];
    for (k, depth, columns, frames) in cases {
        let link = Transmission::new(&code(k, depth), frames, 1).with_columns(columns);
        assert_backends_agree(&link, Options::default());
        assert_backends_agree(&link, Options::default().strategy(Strategy::Joint));
    }
}

#[test]
fn decoding_deep_frames_whose_rows_miscorrect() {
    let code = Code::builder().n(14).k([10]).depth(3000).build().unwrap();
    assert_backends_agree(&Transmission::new(&code, 4, 2).with_columns(3), Options::default());
}

#[test]
fn decoding_frames_whose_columns_lie_far_apart() {
    let mut link = Transmission::new(&code(&[239, 235], 1100), 8, 5);
    (0..link.frames()).for_each(|frame| damage(&mut link, frame));
    assert_backends_agree(&link, Options::default().strategy(Strategy::Rows));
    let heavy = Transmission::new(&code(&[223], 1100), 1, 5).with_row_errors(16);
    assert_backends_agree(&heavy, Options::default());
}

#[test]
fn decoding_a_few_damaged_frames_among_many() {
    let mut link = Transmission::new(&code(&[223], 2), 2000, 3);
    for frame in (0..2000).step_by(13) {
        damage(&mut link, frame);
    }
    assert_backends_agree(&link, Options::default());
}

#[test]
fn encoding() {
    for seed in 0..150 {
        let mut rng = rng(seed);
        let code = random_code(&mut rng);
        let size = rng.random_range(0..if seed % 3 == 0 { 4 * code.data_bytes() } else { 30_000 });
        let data = random_symbols(&code, size, &mut rng);
        let encode = |backend| {
            let mut frames = Vec::new();
            Encoder::with_backend(&code, backend).unwrap().encode(&data, &mut frames).unwrap();
            frames
        };
        let plain = encode(Backend::Plain);
        for backend in Backend::available() {
            assert!(encode(backend) == plain, "{backend} {code:?}");
        }
    }
}
