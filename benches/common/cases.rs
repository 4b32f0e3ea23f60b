//! The codes and the damage that are timed.

use irs_codec::{Code, Preset};

use super::support::{Transmission, code};

#[derive(Clone, Copy, PartialEq)]
pub enum Damage {
    /// This many errors in every row.
    Rows(usize),
    Columns(usize),
    /// This many erased columns, and this many further errors in every row.
    Erased(usize, usize),
    /// 16 errors in every row of one frame in a hundred.
    Rare,
    /// This many columns, and in one frame in twenty nothing but noise.
    Fading(usize),
    Noise,
}

pub struct Case {
    pub name: String,
    pub code: Code,
    pub damage: Damage,
}

impl Damage {
    pub fn apply(self, mut link: Transmission) -> Transmission {
        match self {
            Self::Rows(errors) => link.with_row_errors(errors),
            Self::Columns(count) => link.with_columns(count),
            Self::Erased(columns, errors) => {
                link.with_erased_columns(columns).with_row_errors(errors)
            }
            Self::Noise => link.with_noise(),
            Self::Fading(count) => {
                let mut link = link.with_columns(count);
                for frame in link.received.chunks_mut(link.code.frame_bytes()) {
                    if rand::RngExt::random_ratio(&mut link.rng, 1, 20) {
                        rand::Rng::fill_bytes(&mut link.rng, frame);
                    }
                }
                link
            }
            Self::Rare => {
                for frame in 0..link.frames() {
                    if rand::RngExt::random_ratio(&mut link.rng, 1, 100) {
                        (0..link.code.depth()).for_each(|row| link.hit_row(frame, row, 16));
                    }
                }
                link
            }
        }
    }
}

impl Case {
    pub fn new(code_name: &str, code: Code, damage: Damage) -> Self {
        let damage_name = match damage {
            Damage::Rows(0) => "clean".into(),
            Damage::Rows(errors) => format!("{errors} errors a row"),
            Damage::Columns(count) => format!("{count} columns"),
            Damage::Erased(count, 0) => format!("{count} erased columns"),
            Damage::Erased(count, errors) => {
                format!("{count} erased columns, {errors} errors a row")
            }
            Damage::Rare => "1 frame in 100 damaged".into(),
            Damage::Fading(count) => format!("{count} columns, 5% hopeless"),
            Damage::Noise => "hopeless".into(),
        };
        Self { name: format!("{code_name}, {damage_name}"), code, damage }
    }

    /// Three rows of different rates, with this many bad columns.
    pub fn mixed(columns: usize) -> Self {
        Self::new("k 215,223,231", code(&[215, 223, 231], 3), Damage::Columns(columns))
    }

    /// RS(255,223).
    pub fn at_depth(depth: usize, damage: Damage) -> Self {
        Self::new(&format!("depth {depth}"), code(&[223], depth), damage)
    }
}

/// RS(255,223): deep frames, shallow frames, and joint decoding.
pub fn headline() -> Vec<Case> {
    let mut cases = Vec::new();
    for depth in [64, 4096] {
        cases.extend([0, 2, 16].map(|errors| Case::at_depth(depth, Damage::Rows(errors))));
    }
    for depth in [1, 4, 5] {
        cases.extend([0, 2, 16].map(|errors| Case::at_depth(depth, Damage::Rows(errors))));
    }
    let dual = Code::preset(Preset::Ccsds).depth(5).build().unwrap();
    cases.extend(
        [0, 2, 16].map(|errors| Case::new("depth 5, dual", dual.clone(), Damage::Rows(errors))),
    );
    cases.push(Case::at_depth(5, Damage::Columns(26)));
    cases.extend([23, 24].map(Case::mixed));
    cases.push(Case::at_depth(4096, Damage::Columns(31)));
    cases
}

/// The flags that name a code on the command line.
pub fn flags(code: &Code) -> String {
    let k: Vec<String> = code.k_pattern().iter().map(usize::to_string).collect();
    let field = format!("--poly {} --basis {}", code.field().polynomial(), code.basis());
    let roots = format!("--first-root {} --root-step {}", code.first_root(), code.root_step());
    format!("--n {} --k {} --depth {} {field} {roots}", code.n(), k.join(","), code.depth())
}
