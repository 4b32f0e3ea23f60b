//! Agreement with the `fec` crate, which we did not write.

use irs_codec::{Basis, Code, Preset, Status, Strategy};
use rand::prelude::*;

use crate::support::Transmission;

#[test]
fn rows_gives_what_the_fec_crate_gives() {
    let cases = [
        (0x11d, 0, 1, 255, 32),
        (0x187, 112, 11, 255, 32),
        (0x11d, 1, 1, 255, 4),
        (0x12b, 5, 7, 255, 6),
    ];
    for (polynomial, first_root, root_step, n, parity) in cases {
        let builder = Code::builder().n(n).k([n - parity]).polynomial(polynomial.into());
        let code =
            builder.first_root(first_root.into()).root_step(root_step.into()).build().unwrap();
        let mut link = Transmission::new(&code, 1000, 1);
        for frame in 0..link.frames() {
            let errors = link.rng.random_range(0..=parity / 2 + 3);
            link.hit_row(frame, 0, errors);
        }
        let ours = link.decode(Strategy::Rows);

        let mut encoder = fec::RsEncoder::new(polynomial, first_root, root_step, parity);
        let mut decoder = fec::RsDecoder::new(polynomial, first_root, root_step, parity);
        let (mut word, mut data) = (vec![0; n], vec![0; n - parity]);
        for (frame, report) in ours.reports.iter().enumerate() {
            let range = frame * n..(frame + 1) * n;
            encoder.encode(&link.sent[range.clone()][..n - parity], &mut word).unwrap();
            assert_eq!(word, link.sent[range.clone()]);
            match decoder.decode(&link.received[range.clone()], &mut data) {
                Ok(corrected) if 2 * corrected <= parity => {
                    assert_eq!(report.symbols_corrected(), corrected);
                    assert_eq!(data, ours.frames[range][..n - parity]);
                }
                // `fec` also accepts a locator longer than r/2 if it happens to split. No codeword
                // within the radius can exist then, so the classic decoder must fail.
                _ => assert_eq!(report.status(), Status::Failed),
            }
        }
        assert!(ours.failed > 100 && ours.failed < 700, "both outcomes must occur");
    }
}

#[test]
fn the_two_bases_are_not_swapped() {
    let data: Vec<u8> = (0..223).collect();
    let encode = |basis| {
        let code = Code::preset(Preset::Ccsds).basis(basis).build().unwrap();
        irs_codec::encode(&code, &data).unwrap()
    };
    let (mut conventional, mut dual_parity) = ([0; 255], [0; 32]);
    fec::RsEncoder::new_ccsds().encode(&data, &mut conventional).unwrap();
    fec::RsEncoder::new_ccsds().encode_ccsds_dual(&data, &mut dual_parity).unwrap();
    assert_eq!(encode(Basis::Conventional), conventional);
    assert_eq!(encode(Basis::Dual)[223..], dual_parity);
    assert_eq!(Code::preset(Preset::Ccsds).build().unwrap().basis(), Basis::Dual);
}

/// The standard's generators are palindromes, which only the right first root and step give.
#[test]
fn the_ccsds_generators_are_those_of_the_standard() {
    for preset in [Preset::Ccsds, Preset::CcsdsE8] {
        let code = Code::preset(preset).basis(Basis::Conventional).build().unwrap();
        // The codeword of the data 1 is the generator.
        let generator = irs_codec::encode(&code, &[1]).unwrap();
        assert!(generator.iter().eq(generator.iter().rev()), "{preset}: {generator:?}");
    }
}
