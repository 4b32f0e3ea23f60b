//! The library beside itself, on the fastest back end.

use irs_codec::Decoder;

use crate::common::cases::Damage;
use crate::common::support::{Transmission, code};
use crate::common::{is_selected, medians, pair, print_header, print_row, seconds, times, warmed};
use crate::library::our_decode;

pub fn print_all() {
    long_calls();
    one_call();
}

/// Each depth gets 16 MiB a call, so that none has the cache to itself.
fn long_calls() {
    let columns = ["case", "clean", "16 errors a row", "1 frame in 100 damaged"];
    print_header("16 MiB a call, in MB/s", &columns);
    for depth in [1, 5, 64, 1000, 4096, 65_536] {
        let (name, code) = (format!("depth {depth}, 16 MiB"), code(&[223], depth));
        if is_selected(&name) {
            let mut decoder = Decoder::new(&code);
            let damages = [Damage::Rows(0), Damage::Rows(16), Damage::Rare];
            let speeds = medians(7, |pass| {
                let link = Transmission::new(&code, 65_536 / depth, pass);
                let speed = |&damage: &Damage| {
                    our_decode(&mut decoder, &damage.apply(link.clone()), damage, link.frames())
                };
                damages[..if depth > 64 { 2 } else { 3 }].iter().map(speed).collect()
            });
            let cell = |index| speeds.get(index).map_or(String::new(), |s| format!("{s:.0}"));
            print_row(&format!("depth {depth}"), (0..3).map(cell));
        }
    }
}

fn one_call() {
    const FRAMES: usize = 200;
    print_header("One frame, in µs", &["case", "a kept `Decoder`", "`decode`", "ratio"]);
    for (depth, errors) in [(1, 16), (5, 0), (5, 16)] {
        let name = format!("depth {depth}, {errors} errors a row, one call");
        if !is_selected(&name) {
            continue;
        }
        let code = code(&[223], depth);
        let mut decoder = Decoder::new(&code);
        let [kept, one_call, ratio] = pair(21, |pass| {
            let link = Transmission::new(&code, FRAMES, pass).with_row_errors(errors);
            let kept = warmed(|| our_decode(&mut decoder, &link, Damage::Rows(errors), 1));
            let frames = link.received.chunks(code.frame_bytes());
            let one_call = seconds(|| {
                for (frame, data) in frames.zip(link.data.chunks(code.data_bytes())) {
                    assert!(irs_codec::decode(&code, frame).unwrap() == data);
                }
            });
            [code.data_bytes() as f64 / kept, 1e6 * one_call / FRAMES as f64]
        });
        print_row(&name, [format!("{kept:.1}"), format!("{one_call:.1}"), times(ratio)]);
    }
}
