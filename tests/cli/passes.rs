//! Recordings as a station makes them, decoded with no flags: noise first, in any format.

use irs_codec::receive::{Inner, Signal, SignalFormat};

use crate::harness::{Scratch, pipe};
use crate::support::bits::noise;
use crate::support::thorough::some_of;
use crate::support::{rng, soft};

const FLAGS: &str = "--code ccsds --depth 4 --cadu";

fn data(frames: usize) -> Vec<u8> {
    (0..).flat_map(|line| format!("line {line}\n").into_bytes()).take(frames * 892).collect()
}

/// The values of these frames, with the levels ±1.
fn values(inner: Inner, frames: usize, es_n0_db: f32) -> Vec<f32> {
    let sent = pipe(&format!("encode {FLAGS} -"), &data(frames)).output();
    let mut values = soft::modulate(Signal::new(SignalFormat::F32).with_inner(inner), &sent);
    soft::add_noise(&mut values, es_n0_db, &mut rng(1));
    values
}

fn hiss(count: usize) -> Vec<f32> {
    let mut values = vec![0.0; count];
    soft::add_noise(&mut values, 0.0, &mut rng(2));
    values
}

fn wav(kind: u16, bits: u16, samples: &[u8]) -> Vec<u8> {
    let format = [kind, 1, 48_000, 0, 0, 0, bits / 8, bits].map(u16::to_le_bytes).concat();
    [
        b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0",
        &format[..],
        b"note\x01\0\0\0x\0data\xff\xff\xff\xff",
        samples,
    ]
    .concat()
}

#[test]
#[ignore = "slow"]
fn a_pass_after_more_noise_than_is_kept() {
    let late = [
        soft::store(&hiss(32 << 20), SignalFormat::S8, 30.0),
        soft::store(&values(Inner::Ccsds, 6, 0.0), SignalFormat::S8, 30.0),
    ];
    let floats =
        soft::store(&[hiss(8 << 20), values(Inner::None, 6, 7.0)].concat(), SignalFormat::F32, 1.0);
    let bytes = [
        noise(9_500_001, 1),
        pipe(&format!("encode {FLAGS} -"), &data(6)).output(),
        noise(5_000_001, 2),
    ];
    for input in [late.concat(), wav(3, 32, &floats), bytes.concat()] {
        let scratch = Scratch::new();
        scratch.write("pass", &input);
        assert!(scratch.run("decode pass --report of-file").output() == data(6));
        assert!(scratch.pipe("decode - --report of-pipe", &input).output() == data(6));
        // Floats are scaled by the noise before them, of which a pipe keeps less. That moves Es/N0 a little.
        let [of_file, of_pipe] = ["of-file", "of-pipe"].map(|name| {
            let (mut frames, summary) = scratch.report(name);
            frames.iter_mut().for_each(|frame| frame["es_n0"] = 0.into());
            (frames, summary)
        });
        assert_eq!(of_file, of_pipe);
    }
}

#[test]
fn a_pass_without_a_signal_has_a_report() {
    for flags in [FLAGS, ""] {
        let scratch = Scratch::new();
        scratch.pipe(&format!("decode {flags} - -o out --report report"), &noise(300, 1)).exits(2);
        let (frames, summary) = scratch.report("report");
        assert!(frames.is_empty() && summary["frames"] == 0 && summary["skipped_bits"] == 2400);
        assert_eq!(scratch.names(), ["report"]);
    }
}

#[test]
fn a_wav_header_gives_the_format() {
    let values = values(Inner::Ccsds, 5, 0.0);
    let wide =
        Vec::from_iter(values.iter().flat_map(|value| ((value * 5000.0) as i16).to_le_bytes()));
    let files = [
        wav(1, 16, &wide),
        wav(3, 32, &soft::store(&values, SignalFormat::F32, 0.1)),
        wav(1, 8, &soft::store(&values, SignalFormat::U8, 30.0)),
    ];
    for file in some_of(files) {
        assert!(
            pipe(&format!("decode {FLAGS} --inner ccsds --strict -"), &file).output() == data(5)
        );
        assert!(pipe("decode --strict -", &file).output() == data(5));
    }
    pipe(&format!("decode {FLAGS} --inner ccsds -"), &wav(1, 24, &wide)).exits(2).says("WAV file");
    // Without a sign of soft values, such a file is data like any other.
    let (file, code) = (wav(1, 16, &wide[..3000]), "--k 223");
    assert!(
        pipe(&format!("decode {code} -"), &pipe(&format!("encode {code} -"), &file).output())
            .output()
            == file
    );
}

#[test]
fn a_constant_offset_is_removed() {
    let cases = [
        (Inner::Ccsds, -0.5, SignalFormat::F32, 40.0),
        (Inner::None, 6.5, SignalFormat::S8, -1.5),
        (Inner::Ccsds, -0.5, SignalFormat::U8, 1.2),
    ];
    for (inner, es_n0_db, format, offset) in some_of(cases) {
        let values = [hiss(30_000), values(inner, 8, es_n0_db)].concat();
        let input =
            soft::store(&Vec::from_iter(values.iter().map(|value| value + offset)), format, 24.0);
        let flags = format!("{FLAGS} --input-format {format} --inner {inner}");
        assert!(pipe(&format!("decode {flags} -"), &input).output() == data(8), "{flags}");
        assert!(pipe("decode -", &input).output() == data(8), "{flags}");
    }
}

/// Data that is mostly zeros has a mean far from the middle, and no offset.
#[test]
fn unequal_numbers_of_ones_and_zeros_are_no_offset() {
    for limit in [1, 30, 128] {
        let data = Vec::from_iter(
            noise(223 * 20, 1).iter().map(|&byte| if byte < limit { !byte } else { 0 }),
        );
        let mut values = soft::modulate(
            Signal::new(SignalFormat::S8),
            &pipe("encode --k 223 -", &data).output(),
        );
        soft::add_noise(&mut values, 6.0, &mut rng(1));
        let input = soft::store(&values, SignalFormat::S8, 30.0);
        assert!(pipe("decode --k 223 --input-format s8 -", &input).output() == data, "{limit}");
    }
}

/// The strong part fills all that detection looks at, and is inverted.
#[test]
#[ignore = "slow"]
fn a_fade_after_a_strong_signal_is_read_with_the_right_sign() {
    let fade = Vec::from_iter(values(Inner::Ccsds, 20, -0.7).iter().map(|value| 0.3 * value));
    for (format, scale, es_n0_db) in [
        (SignalFormat::S8, -80.0, 22.0),
        (SignalFormat::U8, -80.0, 22.0),
        (SignalFormat::S8, 100.0, 12.0),
    ] {
        let strong = soft::store(&values(Inner::Ccsds, 20, es_n0_db), format, scale).repeat(26);
        let input = [strong, soft::store(&fade, format, scale)].concat();
        let output = pipe("decode - --on-failure drop", &input).stdout;
        // The first weak frame shows which format it is.
        assert!(output.ends_with(&data(20)[892..]), "{format} at {scale}");
    }
}
