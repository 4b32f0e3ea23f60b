//! The grid's codes, and the damage that each of them takes.

use std::fmt;

use irs_codec::Code;
use irs_codec::field::BinaryField;

use super::super::dice::Dice;
use super::damage::Damage;

/// The bits of a symbol, n, the parity of the rows, and the depth.
const CODES: [(u32, usize, &[usize], usize); 26] = [
    (8, 255, &[32], 1),
    (8, 255, &[32], 2),
    (8, 255, &[32], 5),
    (8, 255, &[64], 3),
    (8, 255, &[16], 3),
    (8, 204, &[16], 12),
    (8, 255, &[8], 4),
    (8, 255, &[4], 8),
    (8, 255, &[2], 4),
    (8, 20, &[3], 4),
    (8, 14, &[4], 6),
    (8, 255, &[40, 32, 24], 3),
    (8, 255, &[16, 32, 48], 3),
    (8, 120, &[24, 12, 20], 3),
    (8, 255, &[32, 16], 2),
    (8, 255, &[32, 8], 2),
    (8, 255, &[20, 20, 4, 20], 4),
    (8, 64, &[6, 10, 14], 9),
    (3, 7, &[4], 10),
    (4, 15, &[6], 5),
    (4, 15, &[10, 8, 6], 3),
    (6, 63, &[16, 10, 12, 14], 4),
    (7, 100, &[12], 6),
    (10, 544, &[30], 2),
    (10, 300, &[10, 20, 16], 3),
    (8, 255, &[32], 2040),
];

/// The wrong symbols of an average row, as multiples of what the classic decoder corrects.
const LOADS: [f64; 4] = [0.5, 0.8, 1.1, 2.0];

#[derive(Clone)]
pub struct Cell {
    pub code: Code,
    pub damage: Damage,
    /// Whether symbols are erased too: on average, a quarter of the weakest row's parity in a row.
    pub has_erasures: bool,
}

pub fn code_with_parity(bits: u32, n: usize, parity: &[usize], depth: usize) -> Code {
    let builder = Code::builder().polynomial(BinaryField::of_degree(bits).unwrap().polynomial());
    builder.n(n).k(parity.iter().map(|parity| n - parity)).depth(depth).build().unwrap()
}

pub fn fixed_codes() -> impl Iterator<Item = Code> {
    CODES.into_iter().map(|(bits, n, parity, depth)| code_with_parity(bits, n, parity, depth))
}

/// A code from the grid's ranges, for checks on codes that nobody has looked at.
pub fn random_code(seed: u64) -> Code {
    let dice = &mut Dice::new("code", seed);
    let bits = [3, 4, 5, 6, 7, 8, 8, 8, 8, 8, 9, 10][dice.below(12)];
    let full = (1 << bits) - 1;
    let n = if dice.chance(0.5) { full.min(400) } else { 7 + dice.below(full.min(400) - 6) };
    let most = [6, 12, 24, 64][dice.below(4)].min(2 * n / 3);
    let depth = if dice.chance(0.6) { 2 + dice.below(4) } else { 1 + dice.below(12) };
    let rates = if dice.chance(0.4) { 1 } else { depth.min(2 + dice.below(3)) };
    let parity: Vec<usize> = (0..rates).map(|_| 2 + dice.below(most - 1)).collect();
    code_with_parity(bits, n, &parity, depth)
}

/// Every cell of one code.
pub fn cells_of(code: &Code) -> Vec<Cell> {
    let with = |has_erasures| {
        let damages = damages(code, if has_erasures { mean_erasures(code) } else { 0.0 });
        damages.into_iter().map(move |damage| Cell { code: code.clone(), damage, has_erasures })
    };
    with(false).chain(with(true)).collect()
}

fn damages(code: &Code, erasures: f64) -> Vec<Damage> {
    let (n, depth) = (code.n(), code.depth());
    let (classic, joint) = (code.classic_radius(), code.joint_radius());
    let mut columns = vec![0, classic, classic + 1, (classic + joint) / 2, joint.max(1) - 1];
    columns.extend([joint, joint + 1, (2 * joint + 2).min(n)]);
    columns.sort_unstable();
    columns.dedup();
    let mut damages: Vec<Damage> = columns.into_iter().map(Damage::Columns).collect();

    let mean_parity = code.k().iter().map(|k| n - k).sum::<usize>() as f64 / depth as f64;
    let radius = ((least_parity(code) as f64 + mean_parity) / 2.0 - erasures) / 2.0;
    for share in LOADS.map(|load| (load * radius / n as f64).min(0.6)) {
        damages.push(Damage::Symbols(share));
        damages.extend([3, 8, 30].map(|mean_length| Damage::Bursts { share, mean_length }));
        if depth > 512 {
            damages.push(Damage::Sectors((share * (n * depth) as f64 / 512.0) as usize));
        }
    }
    damages
}

fn least_parity(code: &Code) -> usize {
    code.n() - code.k().iter().max().unwrap()
}

pub(super) fn mean_erasures(code: &Code) -> f64 {
    least_parity(code) as f64 / 4.0
}

/// Such as `8 bits, RS(255, 215 223 231) × 3`.
pub fn code_name(code: &Code) -> String {
    let k: Vec<String> = code.k_pattern().iter().map(usize::to_string).collect();
    format!("{} bits, RS({}, {}) × {}", code.field().degree(), code.n(), k.join(" "), code.depth())
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let erasures = if self.has_erasures { ", erasures" } else { "" };
        write!(formatter, "{}: {}{erasures}", code_name(&self.code), self.damage)
    }
}
