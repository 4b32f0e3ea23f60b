//! The same timed calls into this tree and into the release.

use crate::common::medians;

macro_rules! contender {
    ($name:ident, $library:ident) => {
        pub mod $name {
            use $library::shards::{LocateErrors, Matrix, ShardCode, Verdict};
            use $library::{Code, Decoder, Encoder, Options, Status};

            use crate::common::seconds;
            use crate::common::support::Transmission;

            fn same_code(code: &irs_codec::Code) -> Code {
                let field = Code::builder().polynomial(code.field().polynomial());
                let roots = field.first_root(code.first_root()).root_step(code.root_step());
                let rows = roots.n(code.n()).k(code.k_pattern().iter().copied());
                rows.depth(code.depth())
                    .basis(code.basis().to_string().parse().unwrap())
                    .build()
                    .unwrap()
            }

            /// Gives the seconds for a link's frames, with this many in each call, and how many it has
            /// lost or got wrong.
            pub fn decoder(
                code: &irs_codec::Code,
                backend: irs_codec::Backend,
            ) -> impl FnMut(&Transmission, usize) -> (f64, usize) + use<> {
                let options = Options::default().backend(backend.to_string().parse().unwrap());
                let mut decoder = Decoder::with_options(&same_code(code), options).unwrap();
                move |link, frames_a_call| {
                    let (size, has_erasures) = (link.code.frame_bytes(), link.erased.any());
                    let (mut frames, mut lost) = (link.received.clone(), 0);
                    let seconds = seconds(|| {
                        for frames in frames.chunks_mut(frames_a_call * size) {
                            let reports = match has_erasures {
                                true => decoder.decode_with_erasures(frames, &link.erased).unwrap(),
                                false => decoder.decode(frames).unwrap(),
                            };
                            if !reports.all_good() {
                                lost +=
                                    reports.iter().filter(|r| r.status() == Status::Failed).count();
                            }
                        }
                    });
                    let differing =
                        frames.chunks(size).zip(link.sent.chunks(size)).filter(|(a, b)| a != b);
                    (seconds, differing.count().max(lost))
                }
            }

            /// The same for encoding the link's data.
            pub fn encoder(
                code: &irs_codec::Code,
                backend: irs_codec::Backend,
            ) -> impl FnMut(&Transmission, usize) -> f64 + use<> {
                let backend = backend.to_string().parse().unwrap();
                let mut encoder = Encoder::with_backend(&same_code(code), backend).unwrap();
                let mut frames = Vec::new();
                move |link, frames_a_call| {
                    frames.clear();
                    let data = link.data.chunks(frames_a_call * link.code.data_bytes());
                    let seconds = seconds(|| {
                        data.for_each(|data| encoder.encode(data, &mut frames).unwrap())
                    });
                    assert!(frames == link.sent);
                    seconds
                }
            }

            /// Repairs a set of 10+4 shards with ISA-L's matrix, or finds it clean.
            pub fn repair(backend: irs_codec::Backend, shards: &mut [Vec<u8>]) {
                let code = ShardCode::new(10, 4, Matrix::Cauchy).unwrap();
                let diagnosis =
                    code.backend(backend.to_string().parse().unwrap()).repair(shards).unwrap();
                assert!(matches!(diagnosis.verdict(), Verdict::Clean | Verdict::Repaired));
            }
        }
    };
}

contender!(ours, irs_codec);
contender!(release, released);

/// The median of how many times faster the first contender is than the second. `new_pass` makes the
/// input of a pass, and `time` gives a contender's seconds on it. They take turns at going first,
/// and each is timed on its second run.
pub fn gain<T>(
    passes: u64,
    mut new_pass: impl FnMut(u64) -> T,
    mut time: impl FnMut(&T, bool) -> f64,
) -> f64 {
    let ratio = |pass| {
        let (input, mut seconds) = (new_pass(pass), [0.0; 2]);
        for is_first in [pass % 2 == 0, pass % 2 == 1] {
            time(&input, is_first);
            seconds[usize::from(is_first)] = time(&input, is_first);
        }
        vec![seconds[0] / seconds[1]]
    };
    medians(passes, ratio)[0]
}
