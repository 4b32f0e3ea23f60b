//! Every code of the grid, at every kind of damage up to its radius, as a multiple of libfec.

use irs_codec::{Backend, Code};

use crate::common::peers::libfec_decode;
use crate::common::support::Transmission;
use crate::common::support::grid::cells::{code_name, fixed_codes};
use crate::common::{is_selected, medians, print_header, print_row, warmed};
use crate::contenders::ours;
use crate::library::{ALL_AT_ONCE, fresh};
use crate::process::Recording;
use crate::scores::Scores;

/// The least multiples of libfec, for the library and for the whole process on a file of this size.
const LIBRARY: f64 = 3.0;
const PROCESS: f64 = 2.0;
const FILE_BYTES: usize = 16 << 20;

/// Each row has this many erasures, and each frame as many bad columns or each row as many errors.
#[derive(Clone, Copy)]
enum Damage {
    Columns { erasures: usize, columns: usize },
    Rows { erasures: usize, errors: usize },
}

pub fn measure(scores: &mut Scores) {
    let backend = Backend::Auto.resolve().unwrap();
    let title = format!("The slowest damage on each code with {backend}, as a multiple of libfec");
    print_header(&title, &["code", "library", "at", "process", "at"]);
    for code in fixed_codes() {
        let name = format!("cliffs, {}", code_name(&code));
        if !is_selected(&name) {
            continue;
        }
        let mut slowest = [(f64::MAX, String::new()), (f64::MAX, String::new())];
        for damage in damages(&code) {
            let link = damage.apply(fresh(&code, 1));
            // A list of erasures is text, and would take longer to read than the frames to decode.
            let figures = [
                Some(library(&link, backend)),
                link.erased.not_any().then(|| process(&link, backend)),
            ];
            for (slowest, figure) in slowest.iter_mut().zip(figures) {
                if let Some(figure) = figure.filter(|&figure| figure < slowest.0) {
                    *slowest = (figure, damage.name());
                }
            }
        }
        let cells =
            slowest.into_iter().zip([LIBRARY, PROCESS]).flat_map(|((figure, damage), target)| {
                [scores.cell(&format!("{name}, {damage}"), figure, target), damage]
            });
        print_row(&code_name(&code), Vec::from_iter(cells));
    }
}

fn damages(code: &Code) -> Vec<Damage> {
    let (classic, radius) = (code.classic_radius(), code.default_radius());
    let parity = code.n() - code.k().iter().max().unwrap();
    let mut columns = vec![0, 1, classic, classic + 1, (classic + radius).div_ceil(2), radius];
    columns.retain(|&count| count <= radius);
    columns.sort_unstable();
    columns.dedup();
    let mut damages =
        Vec::from_iter(columns.into_iter().map(|columns| Damage::Columns { erasures: 0, columns }));
    for erasures in [0, parity.div_ceil(4), parity] {
        damages.push(Damage::Rows { erasures, errors: (parity - erasures) / 2 });
    }
    // Beside erasures, the radius is that of a code with so much less parity.
    let erasures = parity.div_ceil(4);
    let weaker =
        code.to_builder().k(code.k_pattern().iter().map(|k| k + erasures)).build().unwrap();
    damages.push(Damage::Columns { erasures, columns: weaker.default_radius() });
    damages
}

impl Damage {
    fn apply(self, link: Transmission) -> Transmission {
        let (mut link, erasures) = match self {
            Self::Columns { erasures, columns } => (link.with_columns(columns), erasures),
            Self::Rows { erasures, errors } => (link.with_row_errors(errors), erasures),
        };
        let depth = link.code.depth();
        for (frame, row) in (0..link.frames() * depth).map(|index| (index / depth, index % depth)) {
            for column in link.pick_columns(erasures) {
                link.hit(frame, row, column);
                link.erase(frame, row, column);
            }
        }
        link
    }

    fn name(self) -> String {
        let (name, erasures) = match self {
            Self::Columns { erasures, columns } => (format!("{columns} columns"), erasures),
            Self::Rows { erasures, errors } => (format!("{errors} errors a row"), erasures),
        };
        if erasures == 0 { name } else { format!("{name}, {erasures} erasures a row") }
    }
}

/// At the very radius a few frames are lost, and more where erasures fall into the bad columns.
const MOST_LOST: f64 = 0.1;

fn library(link: &Transmission, backend: Backend) -> f64 {
    let mut decoder = ours::decoder(&link.code, backend);
    let ratio = |_| {
        let theirs = warmed(|| libfec_decode(link));
        let ours = warmed(|| {
            let (seconds, lost) = decoder(link, ALL_AT_ONCE);
            assert!(lost as f64 <= MOST_LOST * link.frames() as f64, "{lost} of {:?}", link.code);
            link.data.len() as f64 / seconds / 1e6
        });
        vec![ours / theirs]
    };
    medians(5, ratio)[0]
}

fn process(link: &Transmission, backend: Backend) -> f64 {
    let recording = Recording::new(link, FILE_BYTES.div_ceil(link.received.len()));
    assert!(recording.share_lost(true, backend) <= MOST_LOST, "{:?}", link.code);
    let ratio = |_| {
        let ours =
            (link.data.len() * recording.copies) as f64 / recording.seconds(true, backend, 1) / 1e6;
        vec![ours / warmed(|| libfec_decode(link))]
    };
    medians(3, ratio)[0]
}
