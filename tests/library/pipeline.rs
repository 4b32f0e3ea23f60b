//! The public steps of the pipeline, beside the decoder that runs them.

use irs_codec::{Code, Decoder, Error, Fill, Options, Order, Strategy, pipeline};
use rand::prelude::*;

use crate::support::{random_symbols, rng};

/// The four steps, with the checks between them.
fn decode(code: &Code, received: &[u8], erased: &[usize]) -> Option<Vec<u8>> {
    let mut frame = received.to_vec();
    let erased = pipeline::erased_columns(code, &frame, erased).unwrap();
    let syndromes = pipeline::syndromes(code, &frame).unwrap();
    let rows = || syndromes.iter().zip(&erased);
    let sequences =
        rows().map(|(syndromes, erased)| pipeline::sequence(code, syndromes, erased).unwrap());
    let locator = pipeline::synthesize(code, &Vec::from_iter(sequences)).unwrap();
    let columns = pipeline::chien_search(code, locator.polynomial()).unwrap();
    (locator.is_unique()? && columns.len() == locator.length()).then_some(())?;
    for (row, (syndromes, erased)) in rows().enumerate() {
        if syndromes.iter().any(|&syndrome| syndrome != 0) {
            let found =
                pipeline::forney(code, syndromes, &[&columns[..], erased].concat()).unwrap()?;
            pipeline::correct(code, &mut frame, row, &found.errors).ok()?;
        }
    }
    Some(frame)
}

fn random_layout(rng: &mut SmallRng) -> Code {
    let (polynomial, longest) =
        *[(0x13, 15), (0x25, 31), (0x11d, 40), (0x409, 30)].choose(rng).unwrap();
    let spread = rng.random_range(0..3);
    let n =
        Vec::from_iter((0..rng.random_range(1..4)).map(|_| longest - rng.random_range(0..=spread)));
    let k = Vec::from_iter(n.iter().map(|n| n - rng.random_range(4..9)));
    let rows = Code::builder().polynomial(polynomial).row_lengths(n).k(k);
    let rows = rows.first_root(rng.random_range(0..9)).root_step(rng.random_range(1..=2));
    let stored = match rng.random_range(0..5) {
        0 => rows.fill(Fill::After),
        1 => rows.parity_order(Order::Rows),
        2 => rows.puncture(2),
        _ => rows,
    };
    stored.reverse(rng.random_ratio(1, 3)).build().unwrap()
}

#[test]
fn the_steps_give_what_the_joint_decoder_does_in_any_layout() {
    let (mut restored, mut lost) = (0, 0);
    for seed in 0..400 {
        let rng = &mut rng(seed);
        let code = random_layout(rng);
        let size = code.symbol_bytes();
        let data_symbols = code.data_bytes() / size;
        let length = if seed % 2 == 0 { data_symbols } else { rng.random_range(1..=data_symbols) };
        let sent = irs_codec::encode(&code, &random_symbols(&code, length * size, rng)).unwrap();
        let mut places = Vec::from_iter(0..sent.len() / size);
        places.shuffle(rng);
        places.truncate(rng.random_range(1..=code.joint_radius() + 2));
        let mut received = sent.clone();
        places.iter().for_each(|&at| received[at * size] ^= rng.random_range(1..4));
        let erased = &places[..rng.random_range(0..=places.len() / 2)];

        let options = Options::default().strategy(Strategy::Joint).risk_bits(0);
        let (mut decoder, mut decoded) =
            (Decoder::with_options(&code, options).unwrap(), received.clone());
        let is_good = decoder.decode_with_positions(&mut decoded, erased).unwrap().all_good();
        assert_eq!(
            decode(&code, &received, erased),
            is_good.then_some(decoded.clone()),
            "seed {seed}"
        );
        restored += usize::from(decoded == sent);
        lost += usize::from(!is_good);
    }
    assert!(restored > 150 && lost > 30, "{restored} and {lost}");
}

#[test]
fn bad_arguments_get_errors() {
    let code = Code::builder().polynomial(0x13).n(8).k([3, 4]).build().unwrap();
    let is_out_of_range =
        |outcome: Result<(), Error>| matches!(outcome, Err(Error::OutOfRange { .. }));
    let outcomes = [
        pipeline::syndromes(&code, &[0; 17]).map(drop),
        pipeline::syndromes(&code, &[0; 9]).map(drop),
        pipeline::erased_columns(&code, &[0; 16], &[16]).map(drop),
        pipeline::sequence(&code, &[16], &[]).map(drop),
        pipeline::sequence(&code, &[1], &[8]).map(drop),
        pipeline::synthesize(&code, &[[16]]).map(drop),
        pipeline::chien_search(&code, &[1, 16]).map(drop),
        pipeline::forney(&code, &[16], &[0]).map(drop),
        pipeline::forney(&code, &[1], &[8]).map(drop),
        pipeline::correct(&code, &mut [0; 16], 2, &[]),
        pipeline::correct(&code, &mut [0; 16], 0, &[(8, 1)]),
        pipeline::correct(&code, &mut [0; 16], 0, &[(0, 16)]),
    ];
    assert_eq!(outcomes.map(is_out_of_range), [true; 12]);
    assert!(matches!(pipeline::syndromes(&code, &[16; 16]), Err(Error::SymbolOutsideField { .. })));
    assert_eq!(pipeline::forney(&code, &[1, 2], &[0, 1, 2]), Ok(None));

    let mut short = [0; 13];
    let outcome = pipeline::correct(&code, &mut short, 0, &[(5, 1), (1, 1)]);
    assert!(matches!(outcome, Err(Error::NotStored { row: 0, column: 1, .. })) && short == [0; 13]);
}
