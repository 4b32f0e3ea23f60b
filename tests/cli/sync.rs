//! Captures as they come off a receiver: stray bits, slips, flips, noise and destroyed markers.

use irs_codec::receive::{CCSDS_MARKER, Frame, Framing, Randomizer};
use irs_codec::stream::{DecodeJob, Emit, Endpoint, Format, OnFailure, Writer};
use irs_codec::{Code, Preset};
use serde_json::{Value, json};

use crate::harness::{Scratch, pipe};
use crate::support::bits::{inverted, noise, slipped};

const FLAGS: &str = "--code ccsds --depth 4 --cadu";
const DATA: usize = 892;
const RECORD: usize = 1024;

fn stream(frames: usize) -> Vec<u8> {
    pipe(&format!("encode {FLAGS} -"), &noise(frames * DATA, 1)).output()
}

/// What came out of a [`stream`]: the indices of the frames, which must all be right, and the
/// report.
fn recover(input: &[u8]) -> (Vec<usize>, Vec<Value>, Value) {
    let scratch = Scratch::new();
    let data =
        scratch.pipe(&format!("decode {FLAGS} - --on-failure drop --report report"), input).stdout;
    let sent = noise(40 * DATA, 1);
    let index = |frame: &[u8]| {
        sent.chunks(DATA).position(|sent| sent == frame).expect("a frame that was sent")
    };
    let (lines, summary) = scratch.report("report");
    (data.chunks(DATA).map(index).collect(), lines, summary)
}

fn all_but(frames: usize, lost: &[usize]) -> Vec<usize> {
    (0..frames).filter(|frame| !lost.contains(frame)).collect()
}

fn destroy_markers(stream: &mut [u8], frames: impl IntoIterator<Item = usize>) {
    frames
        .into_iter()
        .for_each(|frame| stream[frame * RECORD..][..4].copy_from_slice(&[0x15, 0xc0, 0xf3, 0x12]));
}

#[test]
fn the_randomisers_begin_as_the_standard_says_and_have_their_periods() {
    let zeros = |name| {
        pipe(&format!("encode --k 223 --depth 600 --randomizer {name} -"), &[0; 223 * 600]).output()
    };
    let (short, long) = (zeros("ccsds"), zeros("ccsds17"));
    assert_eq!(short[..5], [0xff, 0x48, 0x0e, 0xc0, 0x9a]);
    assert_eq!(long[..5], [0x1c, 0x71, 0xb9, 0x1b, 0xa9]);
    let period = |bytes: &[u8]| (1..).find(|&period| bytes[period..][..8] == bytes[..8]);
    assert_eq!((period(&short), period(&long)), (Some(255), Some(131_071)));
}

#[test]
fn virtual_fill_and_the_frames_layout() {
    let data = noise(3 * 2 * 168, 2);
    let encode =
        |flags| pipe(&format!("encode --code ccsds --n 200 --depth 2 {flags} -"), &data).output();
    let sent = encode("--cadu --randomizer ccsds17");
    let decode =
        "decode --code ccsds --n 200 --depth 2 --cadu --randomizer ccsds17 - --emit frames";
    assert_eq!(sent.len(), 3 * 404);
    assert_eq!(pipe(decode, &slipped(&sent, 0, 0, 5)).output(), encode("--sync 0x1acffc1d"));
}

#[test]
fn any_bit_offset_and_polarity_even_for_one_frame() {
    for frames in [1, 5] {
        let mut sent = stream(frames);
        sent[0] ^= 0x41;
        for stray in (0..=9).chain([777, 8192, 50_001]) {
            for (input, polarity) in [(&sent, "normal"), (&inverted(&sent), "inverted")] {
                let (found, lines, _) = recover(&slipped(input, 0, 0, stray));
                assert_eq!(found, all_but(frames, &[]), "{stray}");
                let last = lines.last().unwrap();
                let bit = stray + 8 * RECORD * (frames - 1);
                assert_eq!(
                    [&last["bit_offset"], &last["offset"], &last["polarity"]],
                    [&json!(bit), &json!(bit / 8), &json!(polarity)]
                );
            }
        }
    }
}

#[test]
fn a_file_that_starts_mid_frame() {
    let (found, _, summary) = recover(&stream(6)[224..]);
    assert_eq!(
        (found, &summary["skipped_bits"], &summary["failed"]),
        (all_but(6, &[0]), &json!(6400), &json!(0))
    );
    pipe(&format!("decode {FLAGS} -"), &stream(6)[224..])
        .exits(0)
        .says("skipped 800 bytes and 0 bits");
}

#[test]
fn the_lock_holds_across_destroyed_markers() {
    let mut sent = stream(20);
    destroy_markers(&mut sent, (0..4).chain(7..13).chain(17..20));
    for stray in [0, 3, 20_005] {
        let input = [slipped(&sent, 0, 0, stray), noise(stray / 8, 3)].concat();
        assert_eq!(recover(&input).0, all_but(20, &[]), "{stray}");
    }
}

#[test]
fn a_small_slip_is_undone_and_a_large_one_costs_its_frame() {
    let mut sent = stream(9);
    for destroyed in [&[][..], &[3, 5, 6]] {
        destroy_markers(&mut sent, destroyed.iter().copied());
        for (dropped, added) in [(1, 0), (0, 1), (7, 0), (8, 0), (0, 16), (3000, 0), (0, 30_001)] {
            let found = recover(&slipped(&sent, 8 * (4 * RECORD + 300), dropped, added)).0;
            let lost = if dropped + added > 100 { &[4][..] } else { &[] };
            assert_eq!(found, all_but(9, lost), "-{dropped} +{added}");
        }
    }
}

/// After a slip of whole bytes near its start, a frame decodes to a cyclic shift of what was sent.
#[test]
fn a_slip_of_whole_bytes_never_gives_a_wrong_frame() {
    let sent = stream(5);
    for at in [0, 2, 4, 5, 20, 50, 1000, 1023] {
        for (dropped, added) in [(8, 0), (0, 8), (32, 0), (0, 40)] {
            let found = recover(&slipped(&sent, 8 * (2 * RECORD + at), dropped, added)).0;
            assert!(
                [0, 1, 4].iter().all(|frame| found.contains(frame)),
                "{at}: -{dropped} +{added}: {found:?}"
            );
        }
    }
}

#[test]
fn a_polarity_flip_is_followed_and_never_guessed() {
    let mut sent = stream(8);
    let flip =
        |sent: &[u8]| [&sent[..3 * RECORD + 500], &inverted(&sent[3 * RECORD + 500..])].concat();
    let (found, _, summary) = recover(&flip(&sent));
    assert_eq!((found, &summary["inverted"]), (all_but(8, &[]), &json!(4)));
    // An inverted frame is a codeword too, so without its marker only the frames around it tell.
    destroy_markers(&mut sent, [4]);
    assert_eq!(recover(&flip(&sent)).0, all_but(8, &[]));
}

/// After a flip near its start, a frame decodes to the inverse of what was sent.
#[test]
fn a_flip_or_slip_near_the_start_of_a_frame_is_seen_past_destroyed_markers() {
    let mut sent = stream(7);
    for destroyed in [&[][..], &[3], &[4]] {
        destroy_markers(&mut sent, destroyed.iter().copied());
        let mut in_marker = [&sent[..2 * RECORD + 4], &inverted(&sent[2 * RECORD + 4..])].concat();
        in_marker[2 * RECORD + 3] ^= 0b111;
        assert!(!recover(&in_marker).0.contains(&2));
        for at in [6, 20, 60].map(|byte| 2 * RECORD + byte) {
            for input in
                [[&sent[..at], &inverted(&sent[at..])].concat(), slipped(&sent, 8 * at, 16, 0)]
            {
                // `recover` fails on a wrong frame. Frame 2 is lost, or restored to what was sent.
                let found = recover(&input).0;
                assert!([0, 1, 5, 6].iter().all(|frame| found.contains(frame)), "{found:?}");
                assert!(found.contains(&2) || at == 2 * RECORD + 6, "{at}: {found:?}");
            }
        }
    }
}

/// Zeros on the air are the randomiser's own sequence, which is a codeword at this depth.
#[test]
fn silence_is_not_a_frame() {
    let mut sent = stream(8);
    sent[2 * RECORD..4 * RECORD].fill(0);
    sent[6 * RECORD..].fill(0xff);
    let (found, lines, _) = recover(&sent);
    assert_eq!((found, lines.len()), (vec![0, 1, 4, 5], 8));
}

#[test]
fn locks_again_after_more_noise_than_it_keeps() {
    let sent = stream(4);
    let input = [&sent[..2 * RECORD], &noise(9_000_001, 4), &sent[2 * RECORD..]].concat();
    let (found, lines, summary) = recover(&input);
    assert_eq!(
        (found, lines.len(), &summary["skipped_bits"]),
        (all_but(4, &[]), 4, &json!(72_000_008))
    );
}

/// Some megabytes of noise hold a marker with one wrong bit.
#[test]
fn a_lone_marker_after_long_noise_is_no_lost_frame() {
    let mut input = [stream(2), noise(1_000_001, 4)].concat();
    let marker = [0x1a, 0xcf, 0xfc, 0x1c];
    input[900_001..][..4].copy_from_slice(&marker);
    assert_eq!(recover(&input).1.len(), 2);
    // Soon after the frames, chance does not explain it.
    input[2 * RECORD + 301..][..4].copy_from_slice(&marker);
    assert_eq!(recover(&input).1.len(), 3);
}

#[test]
fn destroyed_records_at_the_ends_are_lost_frames_however_many() {
    let input = [noise(3000 * RECORD, 4), stream(4), noise(3000 * RECORD, 5)].concat();
    let (found, lines, _) = recover(&input);
    assert_eq!((found, lines.len()), (all_but(4, &[]), 6004));
}

#[test]
fn a_marker_of_one_byte() {
    let data = noise(30 * 188, 5);
    let sent = pipe("encode --code dvb --sync 47 -", &data).output();
    assert_eq!(pipe("decode --code dvb --sync 47 -", &slipped(&sent, 0, 0, 4003)).output(), data);
}

#[test]
fn erasures_follow_the_bit_offset() {
    let mut input = slipped(&stream(2), 0, 0, 3);
    input[1100..1220].fill(0);
    let scratch = Scratch::new();
    scratch.write("erasures", "1100 120");
    scratch.pipe(&format!("decode {FLAGS} -"), &input).exits(1);
    assert_eq!(
        scratch.pipe(&format!("decode {FLAGS} - --erasures erasures"), &input).output(),
        noise(2 * DATA, 1)
    );
}

#[test]
#[ignore = "slow"]
fn input_without_frames_gets_a_clear_message() {
    let unmarked = pipe("encode --code ccsds --depth 4 -", &noise(9000, 6)).output();
    for input in [noise(300_000, 7), "Just some text.\n".repeat(999).into_bytes(), unmarked] {
        pipe(&format!("decode {FLAGS} -"), &input)
            .exits(2)
            .says("found no frame behind the sync marker");
    }
    pipe(&format!("decode {FLAGS} -"), b"").exits(2).says("the input is empty");
}

/// Gives its bytes one at a time, with an interruption between them.
struct Trickle<'a>(&'a [u8], bool);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            Err(std::io::ErrorKind::Interrupted.into())
        } else {
            self.0.read(&mut buffer[..1])
        }
    }
}

#[test]
fn reads_of_a_byte_at_a_time_change_nothing() {
    let mut sent = stream(9);
    destroy_markers(&mut sent, [0, 5]);
    let input = slipped(&slipped(&sent, 8 * (2 * RECORD + 9), 8, 0), 0, 0, 11);
    let code = Code::preset(Preset::Ccsds).depth(4).build().unwrap();
    for marker in [&CCSDS_MARKER[..], &[]] {
        let mut job =
            DecodeJob::new(Framing::new(code.clone(), marker, Randomizer::Ccsds).unwrap());
        (job.emit, job.on_failure, job.threads) = (Some(Emit::Data), OnFailure::Keep, 2);
        let run = |input: &mut (dyn std::io::Read + Send)| {
            let (mut data, mut report) = (Vec::new(), Vec::new());
            let mut observe = |frames: &mut dyn Iterator<Item = Frame<'_>>| {
                report.extend(frames.map(|frame| format!("{frame:?}")));
                Ok(())
            };
            let output = Endpoint::new(&mut data as Writer<'_>, Format::Binary);
            let summary =
                job.run(Endpoint::new(input, Format::Binary), output, Some(&mut observe)).unwrap();
            (data, report, summary)
        };
        assert!(run(&mut Trickle(&input, false)) == run(&mut &input[..]));
    }
}

#[test]
fn aligned_frames_are_taken_where_they_lie() {
    let data = noise(223 * 20, 3);
    let shifted = [&[7], &pipe("encode --k 223 -", &data).output()[..255 * 20 - 1]].concat();
    let guarded = pipe("decode --k 223 -", &shifted).says("after 1 slip").stdout;
    assert!(guarded.starts_with(&data[..223 * 19]));
    // A bare decoder finds each frame's last byte before its first.
    let bare = pipe("decode --k 223 --aligned --strict -", &shifted).output();
    assert!(bare.chunks(223).zip(data.chunks(223)).all(|(got, sent)| got[1..] == sent[..222]));
    assert_eq!(bare.len(), data.len());
}
