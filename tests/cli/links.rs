//! `--link` on the command line.

use irs_codec::Link;
use irs_codec::receive::SignalFormat;

use crate::harness::{Scratch, pipe};
use crate::support::air::{self, PACKET_LINKS, PUNCTURED};
use crate::support::bits::noise;
use crate::support::thorough::some_of;
use crate::support::{rng, soft};

#[test]
fn each_link_is_encoded_damaged_and_decoded_by_its_name() {
    let listed = pipe("links --format json", b"").exits(0).json();
    assert_eq!(listed["links"].as_array().unwrap().len(), 14);
    for link in some_of(Link::all().iter().rev()) {
        let flags = format!("--link {}", link.name());
        let size = pipe(&format!("info {flags} --format json"), b"").json()["data_bytes"]
            .as_u64()
            .unwrap();
        let data = noise(5 * size as usize, 1);
        let sent = pipe(&format!("encode {flags} -"), &data).output();
        assert!(sent == pipe(&format!("encode {} -", link.flags()), &data).output());
        pipe(&format!("verify {flags} -"), &sent).exits(0).says("5 clean");
        for channel in [
            "columns --at 14",
            "awgn --at 6.5 --output-format s8",
            "awgn --at 7 --output-format f32",
        ] {
            let received = pipe(&format!("corrupt {flags} --channel {channel} -"), &sent).output();
            assert!(
                received != sent && pipe(&format!("decode {flags} -"), &received).output() == data,
                "{flags} {channel}"
            );
        }
    }
}

#[test]
fn a_link_reads_frames_whose_inner_code_has_been_undone() {
    let data = noise(892 * 4, 2);
    let cadus = pipe("encode --link goes-hrit --inner none -", &data).output();
    assert!(cadus == pipe("encode --code ccsds --depth 4 --cadu -", &data).output());
    assert!(pipe("decode --link goes-hrit -", &cadus).output() == data);
    let soft =
        pipe("corrupt --link metop-ahrpt --channel viterbi --at 3.5 --output-format u8 -", &cadus)
            .output();
    assert!(
        soft.len() == (4 * 8192_usize).div_ceil(3) * 4
            && pipe("decode --link metop-ahrpt -", &soft).says("format: u8").output() == data
    );
}

#[test]
fn detection_names_the_link_in_any_format() {
    let formats = [SignalFormat::S8, SignalFormat::Binary, SignalFormat::F32, SignalFormat::U8];
    for (link, format) in
        some_of(formats.into_iter().flat_map(|format| PACKET_LINKS.map(|link| (link, format))))
    {
        let rng = &mut rng(3);
        let sent = air::payloads(link, 3, rng);
        let values =
            air::noisy(link, &[vec![0.0; 5000], air::packets(link, &sent, rng)].concat(), 8.0, rng);
        let input = soft::store(&values, format, 32.0);
        assert!(
            pipe("decode -", &input).says(&format!("flags: --link {link}")).output()
                == sent.concat()
        );
        assert!(
            pipe(&format!("decode --link {link} -"), &input)
                .says(&format!("format: {format}"))
                .output()
                == sent.concat()
        );
    }
    for (name, ..) in some_of(PUNCTURED.into_iter().rev()) {
        let rng = &mut rng(4);
        let mut sent = air::frames(8, rng);
        // Random data would not show whether it is randomised.
        sent.iter_mut().for_each(|data| data[..200].fill(0));
        let input = soft::store(
            &air::noisy(name, &air::stream(name, &sent), 4.6, rng),
            SignalFormat::S8,
            32.0,
        );
        let run = pipe("decode -", &input).says(&format!("--inner {name}\n"));
        assert_eq!(run.stderr.contains("--link metop-ahrpt"), name == "metop");
        assert!(run.output() == sent.concat());
    }
}

#[test]
fn idle_cadus_are_not_taken_for_packets_behind_the_same_marker() {
    let flags = "--code ccsds --depth 8 --basis conventional --cadu";
    let data = Vec::from_iter(
        (0..40).flat_map(|count| [&[0x40, 0x3f, count][..], &[0x55; 1781]].concat()),
    );
    assert!(pipe("decode -", &pipe(&format!("encode {flags} -"), &data).output()).output() == data);
    let packets = pipe("encode --link ax100 --sync 1ACFFC1D -", &data[..500]).output();
    assert!(
        pipe("decode -", &packets).says("--link ax100 --sync 1ACFFC1D").output() == data[..500]
    );
}

#[test]
#[ignore = "slow"]
fn a_link_is_detected_after_more_noise_than_the_first_search_sees() {
    for name in ["ax100", "ao40", "metop"] {
        let rng = &mut rng(5);
        let sent =
            if name == "metop" { air::frames(150, rng) } else { air::payloads(name, 2, rng) };
        let signal =
            if name == "metop" { air::stream(name, &sent) } else { air::packets(name, &sent, rng) };
        let values = air::noisy(
            name,
            &[vec![0.0; 10_000_002], signal, vec![0.0; 400_000]].concat(),
            7.0,
            rng,
        );
        assert!(
            pipe("decode -", &soft::store(&values, SignalFormat::S8, 32.0)).output()
                == sent.concat(),
            "{name}"
        );
    }
}

#[test]
fn kiss_has_the_good_frames_with_their_escapes() {
    let mut lost = air::packet("ax100", &[7; 100]);
    lost[100..].fill(1.0);
    let values =
        [air::packet("ax100", &[1, 0xc0, 0xdb, 2]), lost, air::packet("ax100", &[3])].concat();
    let scratch = Scratch::new();
    let run = scratch.pipe(
        "decode --link ax100 - --output-format kiss --report report",
        &soft::store(&values, SignalFormat::S8, 32.0),
    );
    assert_eq!(
        run.exits(1).stdout,
        [0xc0, 0, 1, 0xdb, 0xdc, 0xdb, 0xdd, 2, 0xc0, 0xc0, 0, 3, 0xc0]
    );
    let sizes = Vec::from_iter(
        scratch.report("report").0.iter().map(|line| line["bytes"].as_u64().unwrap()),
    );
    assert_eq!(sizes, [4, 100, 1]);
}

#[test]
fn each_line_of_data_becomes_a_packet() {
    let lines = b"01\n0203040506\n";
    let sent = pipe("encode --link u482c --input-format hex-lines -", lines).output();
    assert_eq!(pipe("decode --link u482c --output-format hex-lines -", &sent).output(), lines);
}

#[test]
fn flags_that_make_no_sense_together_are_named() {
    for (arguments, message) in [
        ("decode --link ax100 --depth 2 -", "--depth"),
        ("decode --link ax100 --aligned -", "--aligned"),
        ("decode --link usp --inner ccsds-3/4 -", "--inner"),
        ("decode --link ao40 --nrzm -", "--nrzm"),
        ("decode --link ao41 -", "ao40"),
        ("decode --k 223 --input-format kiss -", "kiss"),
        ("encode --link usp -", "no packet of this link holds 3 bytes"),
        ("corrupt --link ax100 --channel viterbi --at 2 -", "--channel viterbi"),
        (
            "simulate --k 223 --inner ccsds-3/4 --channel awgn --at 2",
            "--inner does not go with --channel awgn",
        ),
    ] {
        pipe(arguments, b"abc").exits(2).says(message);
    }
}

#[test]
fn a_simulated_punctured_code_loses_what_a_transmitted_one_does() {
    let flags = "--code ccsds --depth 4 --channel viterbi --inner ccsds-3/4 --at 3 --decoder rows,soft --frames 200 --format json";
    let results = pipe(&format!("simulate {flags}"), b"").exits(0).json();
    let lost = |decoder: usize| results["results"][decoder]["failed"].as_u64().unwrap();
    assert!(
        (70..130).contains(&lost(0)) && lost(1) < 4 && results["settings"]["inner"] == "ccsds-3/4",
        "{results}"
    );
}

#[test]
fn threads_change_nothing() {
    let rng = &mut rng(6);
    let values = air::packets("usp", &air::payloads("usp", 600, rng), rng);
    let input = soft::store(&air::noisy("usp", &values, 2.8, rng), SignalFormat::S8, 32.0);
    let [one, three] = [1, 3].map(|threads| {
        pipe(&format!("verify --link usp - --report - --threads {threads}"), &input).stdout
    });
    assert!(one == three && one.len() > 100_000);
}
