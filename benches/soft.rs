//! The soft receiver's speed beside other Viterbi decoders.

mod common;

use std::fs;
use std::process::{Command, Stdio};

use common::support::content::Content;
use common::support::dice::Dice;
use common::support::link::transmit;
use common::support::rng;
use common::support::soft::{add_noise, es_n0, modulate, store, turn};
use common::viterbi_peers::{Run, libfec, volk};
use common::{is_selected, medians, print_header, print_row, seconds, times};
use irs_codec::receive::{Framing, Inner, Signal, SignalFormat};
use irs_codec::{Backend, Code, Preset};

/// The peers are timed on this many of the frames.
const PEER_FRAMES: usize = 400;

fn irs(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_irs"));
    command.args(arguments.split_whitespace()).arg("-q");
    command
}

/// CADUs of depth 5 at some Eb/N0.
struct Recording {
    data: Vec<u8>,
    sent: Vec<u8>,
    file: tempfile::NamedTempFile,
    /// The first frames, as the peers want them.
    blocks: Vec<Vec<u8>>,
}

impl Recording {
    fn new(frames: usize, eb_n0_db: f32) -> Self {
        let (rng, code) = (&mut rng(1), Code::preset(Preset::Ccsds).depth(5).build().unwrap());
        let data = Content::Random.generate(&code, frames, &mut Dice::new("soft", 1));
        let framing = Framing::cadu(code);
        let sent = transmit(&framing, &data);
        let mut values = modulate(Signal::default().with_inner(Inner::Ccsds), &sent);
        add_noise(&mut values, es_n0(eb_n0_db), rng);
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, store(&values, SignalFormat::S8, 32.0)).unwrap();
        turn(&mut values, 2);
        let block = |values: &[f32]| store(values, SignalFormat::U8, 48.0);
        let blocks =
            values.chunks(16 * framing.record_bytes()).take(PEER_FRAMES).map(block).collect();
        Self { data, sent, file, blocks }
    }

    fn decode(&self, backend: Backend) -> Command {
        let flags = "--code ccsds --depth 5 --cadu --input-format s8 --inner ccsds --threads 1";
        let mut command = irs(&format!("decode {flags} --on-failure zero --backend {backend}"));
        command.arg(self.file.path());
        command
    }

    /// Checks that no frame is wrong, and that at most one in 250 is lost.
    fn check(&self, backend: Backend) {
        let decoded = self.decode(backend).output().unwrap().stdout;
        let lost: Vec<_> =
            decoded.chunks(1115).zip(self.data.chunks(1115)).filter(|(a, b)| a != b).collect();
        assert!(decoded.len() == self.data.len() && 250 * lost.len() <= self.data.len() / 1115);
        assert!(lost.iter().all(|(frame, _)| frame.iter().all(|&byte| byte == 0)));
    }

    /// A peer's speed in Mbit/s. Nine in ten of its bytes must be right.
    fn peer_speed(&self, run: Option<Run>) -> f64 {
        let Some((decoded, time)) = run else { return f64::NAN };
        let frames = decoded.iter().zip(self.sent.chunks(1279));
        let right: usize =
            frames.map(|(got, sent)| got.iter().zip(sent).filter(|(a, b)| a == b).count()).sum();
        assert!(10 * right > 9 * 1279 * decoded.len(), "{right}");
        (8 * 1279 * decoded.len()) as f64 / time / 1e6
    }
}

fn main() {
    let columns =
        ["signal", "back end", "libfec Mbit/s", "VOLK Mbit/s", "irs Mbit/s", "× libfec", "× VOLK"];
    print_header("The whole process on one thread, in bits that leave the inner decoder", &columns);
    for (name, frames, decibels, passes) in [("5 dB", 10_000, 5.0, 7), ("1.7 dB", 1_500, 1.7, 3)] {
        if !is_selected(name) {
            continue;
        }
        let recording = Recording::new(frames, decibels);
        let chosen = [Backend::Avx512Gfni, Backend::Avx2, Backend::Portable];
        for backend in chosen.into_iter().filter(|backend| backend.resolve().is_ok()) {
            recording.check(backend);
            let figures = medians(passes, |_| {
                let time = seconds(|| {
                    _ = recording.decode(backend).stdout(Stdio::null()).status().unwrap()
                });
                let ours = 8.0 * recording.sent.len() as f64 / time / 1e6;
                // A peer runs slowly just after a wait for another process.
                let [libfec, volk] = [libfec, volk].map(|peer| {
                    (0..2)
                        .map(|_| recording.peer_speed(peer(&recording.blocks)))
                        .fold(f64::NAN, f64::max)
                });
                vec![libfec, volk, ours, ours / libfec, ours / volk]
            });
            let speeds = figures[..3].iter().map(|speed| format!("{speed:.1}"));
            let ratios = figures[3..]
                .iter()
                .map(|&ratio| if ratio < 1.0 { format!("{ratio:.2}×") } else { times(ratio) });
            print_row(name, [backend.to_string()].into_iter().chain(speeds).chain(ratios));
        }
    }
}
