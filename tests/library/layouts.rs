//! Layouts other than the plain one, and the ways to hand symbols to the library.

use irs_codec::receive::{CCSDS_MARKER, Framing, Inner, Randomizer, Signal, SignalFormat};
use irs_codec::{
    Backend, BitOrder, Code, Decoder, Encoder, Error, Fill, Interleave, Options, Order, Status,
    Strategy,
};
use rand::prelude::*;

use crate::support::bits::noise;
use crate::support::dice::Dice;
use crate::support::link::receive;
use crate::support::{layouts, rng, soft};

/// Damages this many of the first 60 columns of data, in every row.
fn kill_data_columns(code: &Code, frame: &mut [u8], count: usize, rng: &mut SmallRng) {
    let start = if code.is_reversed() { code.frame_bytes() - code.data_bytes() } else { 0 };
    for column in rand::seq::index::sample(rng, 60, count) {
        let symbols = &mut frame[start + column * code.depth()..][..code.depth()];
        symbols.iter_mut().for_each(|byte| *byte ^= rng.random_range(1..=255));
    }
}

#[test]
fn the_joint_decoder_works_in_every_layout() {
    let rows = || Code::builder().n(120).k([96]).depth(6);
    let builders = [
        rows().reverse(true),
        rows().fill(Fill::After).data_order(Order::Rows),
        rows().parity_order(Order::Rows),
        rows().bit_order(BitOrder::Lsb),
        rows().punctures([0, 4, 2]).k([96, 92, 94]),
        rows().puncture(4).k([92, 96, 94]),
        rows().row_lengths([120, 118, 116]).k([96, 94, 92]).fill(Fill::After),
    ];
    for code in builders.map(|builder| builder.build().unwrap()) {
        let sent = irs_codec::encode(&code, &noise(70 * code.data_bytes(), 1)).unwrap();
        let (mut received, rng, columns) = (sent.clone(), &mut rng(2), code.joint_radius() - 1);
        assert!(columns > code.classic_radius() + 3);
        received
            .chunks_mut(code.frame_bytes())
            .for_each(|frame| kill_data_columns(&code, frame, columns, rng));
        for backend in Backend::available() {
            for strategy in [Strategy::Auto, Strategy::Joint] {
                let (mut frames, options) = (received.clone(), Options::default().backend(backend));
                let mut decoder = Decoder::with_options(&code, options.strategy(strategy)).unwrap();
                assert!(decoder.decode(&mut frames).unwrap().iter().all(|r| r.beyond_classic()));
                assert!(frames == sent, "{code:?} on {backend}");
            }
        }
    }
}

#[test]
fn a_receiver_takes_any_layout_in_pieces_of_any_size() {
    for seed in 0..60 {
        let rng = &mut rng(seed);
        let marker = if rng.random() { &CCSDS_MARKER[..] } else { &[] };
        let format = *[SignalFormat::Binary, SignalFormat::Bits].choose(rng).unwrap();
        let plain =
            Framing::new(crate::support::code(&[223], 2), marker, Randomizer::None).unwrap();
        let framing =
            layouts::varied(&plain, &mut Dice::new("pieces", seed)).with_skip(seed).unwrap();
        let framing = framing.with_signal(Signal::new(format)).unwrap();
        let data = noise(5 * framing.code().data_bytes(), seed);
        let mut input = framing.encode(&data).unwrap();
        let middle = input.len() / 2;
        input[middle] ^= 1;
        let whole = receive(&framing, Options::default(), &input, usize::MAX);
        assert!(whole.good().collect::<Vec<_>>().concat() == data, "seed {seed}");
        assert_eq!(receive(&framing, Options::default(), &input, 7), whole, "seed {seed}");
    }
}

#[test]
fn soft_values_decode_in_any_layout() {
    for seed in 0..20 {
        let rng = &mut rng(seed);
        let framing = layouts::varied(
            &Framing::cadu(crate::support::code(&[223], 2)),
            &mut Dice::new("soft", seed),
        );
        let data = noise(6 * framing.code().data_bytes(), seed);
        let bits = framing.clone().with_signal(Signal::new(SignalFormat::Bits)).unwrap();
        let mut noise = || (0..3).map(|_| rng.random_range(-14..=14)).sum::<i8>();
        let level = |bit: u8| (noise() + if bit == 1 { 38 } else { -38 }) as u8;
        let values: Vec<u8> = bits.encode(&data).unwrap().into_iter().map(level).collect();
        let soft = framing.with_signal(Signal::new(SignalFormat::S8)).unwrap();
        let reception = receive(&soft, Options::default(), &values, usize::MAX);
        assert!(reception.good().collect::<Vec<_>>().concat() == data, "seed {seed}");
    }
}

#[test]
fn symbols_erased_positions_and_a_callers_slice() {
    let code = Code::builder().polynomial(0x409).n(30).k([20]).build().unwrap();
    let (data, mut sent): (Vec<u16>, _) = ((1000..1020).collect(), Vec::new());
    Encoder::new(&code).encode_symbols(&data, &mut sent).unwrap();
    assert_eq!(sent[..20], data);

    let bytes = |symbols: &[u16]| symbols.iter().flat_map(|s| s.to_le_bytes()).collect::<Vec<_>>();
    let mut frame = [0; 60];
    Encoder::new(&code).encode_into(&bytes(&data), &mut frame).unwrap();
    assert_eq!(frame[..], bytes(&sent));
    let error = Encoder::new(&code).encode_into(&bytes(&data), &mut frame[1..]).unwrap_err();
    assert!(matches!(error, Error::FrameBuffer { due: 60, .. }) && error.clone() == error);

    let (mut decoder, mut received, erased) =
        (Decoder::new(&code), sent.clone(), Vec::from_iter(3..12));
    received[3..12].fill(0);
    for report in decoder.decode_symbols(&mut received, &erased).unwrap() {
        assert_eq!((report.status(), report.symbols_corrected()), (Status::Corrected, 9));
    }
    assert_eq!(received, sent);
    assert!(decoder.decode_with_positions(&mut frame, &[30]).is_err());
    assert!(decoder.decode_symbols(&mut [1024; 30], &[]).is_err());
}

#[test]
fn parity_can_be_kept_apart() {
    let code = Code::builder().n(40).k([24, 30]).parity_order(Order::Rows).build().unwrap();
    let (data, [mut kept, mut parity, mut joined]) = (noise(120, 3), Default::default());
    let frames = irs_codec::encode(&code, &data).unwrap();
    code.split_parity(&frames, &mut kept, &mut parity).unwrap();
    code.join_parity(&kept, &parity, &mut joined).unwrap();
    assert!(kept == data && joined == frames);
    let error = code.join_parity(&kept, &parity[1..], &mut joined).unwrap_err();
    assert!(matches!(error, Error::ParityLength { given: 77, due: 78, .. }));
}

/// Rows of different rates, stored one after another, still share their bad columns.
#[test]
fn rows_that_are_not_interleaved_are_decoded_jointly() {
    let rates = [80, 84, 88];
    let code = Code::builder().n(104).k(rates).interleave(Interleave::None).build().unwrap();
    let data = noise(code.data_bytes(), 1);
    let (sent, mut start) = (irs_codec::encode(&code, &data).unwrap(), 0);
    for (word, k) in sent.chunks(104).zip(rates) {
        let row = Code::builder().n(104).k([k]).build().unwrap();
        assert_eq!(word, irs_codec::encode(&row, &data[start..start + k]).unwrap());
        start += k;
    }
    let mut received = sent.clone();
    for (index, byte) in noise(3 * 13, 2).into_iter().enumerate() {
        received[index % 3 * 104 + index / 3 * 7] ^= byte | 1;
    }
    let mut decoder = Decoder::new(&code);
    let report = decoder.decode(&mut received).unwrap().iter().next().unwrap();
    assert!(report.beyond_classic() && report.columns().eq((0..13).map(|column| 7 * column)));
    assert_eq!(received, sent);
}

#[test]
fn each_row_corrects_what_its_own_puncturing_leaves() {
    let whole = Code::builder().n(40).k([28]).depth(2);
    let code = whole.clone().punctures([0, 8]).build().unwrap();
    let data = noise(56, 1);
    let sent = irs_codec::encode(&code, &data).unwrap();
    let unpunctured = irs_codec::encode(&whole.build().unwrap(), &data).unwrap();
    let kept = (0..80).filter(|at| at % 2 == 0 || at / 2 < 32).map(|at| unpunctured[at]);
    assert_eq!((&sent, code.classic_radius()), (&kept.collect(), 2));
    let mut decoder = Decoder::new(&code);
    assert!(decoder.decode(&mut sent.clone()).unwrap().iter().all(|r| r.status() == Status::Clean));
    let mut received = sent.clone();
    [0, 4, 8, 12, 16, 70, 21, 33].iter().for_each(|&at| received[at] ^= 0x5a);
    assert!(decoder.decode(&mut received).unwrap().iter().all(|r| r.symbols_corrected() == 8));
    assert_eq!(received, sent);
}

#[test]
fn the_lowest_bit_first_mirrors_the_whole_record() {
    let framing = |order| {
        let code =
            Code::preset(irs_codec::Preset::Ccsds).depth(3).bit_order(order).build().unwrap();
        Framing::cadu(code).with_header(2).unwrap().with_mask(&[1, 2, 3]).unwrap()
    };
    let data = noise(4 * 669, 1);
    let usual = framing(BitOrder::Msb).encode(&data).unwrap();
    let mirrored = Vec::from_iter(usual.iter().map(|byte| byte.reverse_bits()));
    assert_eq!(framing(BitOrder::Lsb).encode(&data).unwrap(), mirrored);
}

#[test]
fn the_newer_layouts_are_received_from_bytes_bits_and_soft_values() {
    let rows = || Code::builder().n(120).k([96, 100]);
    let builders = [
        rows().bit_order(BitOrder::Lsb),
        rows().interleave(Interleave::None),
        rows().punctures([6, 0]),
        rows().interleave(Interleave::None).reverse(true).punctures([2, 0]),
    ];
    for (builder, seed) in builders.into_iter().zip(0..) {
        let framing = Framing::cadu(builder.build().unwrap());
        let data = noise(8 * framing.code().data_bytes(), seed);
        let sent = framing.encode(&data).unwrap();
        for (signal, es_n0) in [
            (Signal::new(SignalFormat::S8), 5.5),
            (Signal::new(SignalFormat::F32).with_inner(Inner::Ccsds), -0.3),
        ] {
            let mut values = soft::modulate(signal, &sent);
            soft::add_noise(&mut values, es_n0, &mut rng(seed));
            let (input, framing) = (
                soft::store(&values, signal.format, 30.0),
                framing.clone().with_signal(signal).unwrap(),
            );
            let reception = receive(&framing, Options::default(), &input, 1000);
            assert!(
                reception.good().collect::<Vec<_>>().concat() == data,
                "seed {seed}, {signal:?}"
            );
        }
        let mut input = crate::support::bits::slipped(&sent, 0, 0, 3);
        input[500..504].fill(0);
        let reception = receive(&framing, Options::default(), &input, 100);
        assert!(reception.good().collect::<Vec<_>>().concat() == data, "seed {seed}");
    }
}

#[test]
fn only_the_size_of_a_frame_limits_its_depth() {
    let code = Code::builder().n(12).k([8]).depth(100_000).build().unwrap();
    let data = noise(code.data_bytes(), 1);
    let mut frame = irs_codec::encode(&code, &data).unwrap();
    frame[150_000..350_000].copy_from_slice(&noise(200_000, 2));
    assert!(irs_codec::decode(&code, &frame).unwrap() == data);
}
